"""The English wording of every warning, by `code` or `code/variant`."""

from radlimits.base.wording_activities import ACTIVITY_WORDING
from radlimits.base.wording_chamber_files import CHAMBER_FILE_WORDING
from radlimits.base.wording_chamber_fits import CHAMBER_FIT_WORDING
from radlimits.base.wording_peaks import PEAK_WORDING
from radlimits.base.wording_plans import PLAN_WORDING
from radlimits.base.wording_projects import PROJECT_WORDING
from radlimits.base.wording_spectrum_files import SPECTRUM_FILE_WORDING

_OF_MODELS = {
    "unused-input": "No output depends on {name}.",
    "per-cent-meant": "{place}: {key} is a fraction, so {amount:g} means {amount:.0%}. Is per cent meant?",
    "double-conversion": (
        "{place}: units are converted for you here, so the literal {literal:g} may convert them a second time. "
        "If it is no conversion, make it an input."
    ),
    "theta/zero": "{reference} scatters less than Poisson counts do, so theta for {name} is taken as 0.",
    "theta/large": ('theta for {name} is {theta:.2f}. Above 0.2 ISO 11929 advises influences = "unknown".'),
    "dates-in-seconds": 'With units = "labels" two dates differ by seconds, whatever other times are in.',
    "out-of-range": "{name} is {value:.6g}, outside its range of {lower:g} to {upper:g}.",
    "summer-time": (
        "Clocks may have changed between the dates of {output}, which would move it by {change:.1%}. "
        'Add time_zone = "Europe/Berlin" (or yours, or "UTC") to [settings].'
    ),
    "vanishing-derivative/input": (
        "{output} is flat in {name} at its value, so propagation leaves out an uncertainty that matters. "
        "Use Monte Carlo."
    ),
    "vanishing-derivative/all": (
        "{output} has uncertain inputs, but their first-order effects are zero or cancel. "
        "Check the uncertainty of 0 by Monte Carlo."
    ),
    "far-below-zero": (
        "{output} is {value:.3g} with an uncertainty of {uncertainty:.2g}: too far below zero for chance. "
        "Check the background, or write limits = false if it may be negative."
    ),
}

_OF_TABLES = {
    "stale-input": "The table does not set {names}, so every row has the model's value. Is that right for each sample?",
    "absolute-uncertainty": (
        "The column {key} is taken as an absolute uncertainty, though the project states that of {name} as relative. "
        "Call it u_rel({name}) if it is relative."
    ),
    "doubtful-column/unit": 'The column "{column}" has no unit, so it is taken in {unit}, unlike the column of {name}.',
    "doubtful-column/expanded": 'The column "{column}" is taken as a standard uncertainty, not as an expanded one.',
    "doubtful-column/no-input": 'The column "{column}" is not used, since {name} is no input of the model.',
    "unused-rows": '{table} has lines for {count:,} keys that are not among the samples, such as "{first}".',
}

_OF_BLOCKS = {
    "poor-fit": (
        "{block} fits poorly: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom, which "
        "chance gives less than once in 100 times. The uncertainty does not cover this; look at the residuals."
    ),
    "lines-disagree": (
        "The lines of {block} disagree: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom. "
        "The uncertainty does not cover this; look for summing or an interfering line."
    ),
    "extrapolation": "{block} is read at x = {x:.6g}, outside its standards from {lowest:.6g} to {highest:.6g}.",
    "region-overlap": (
        "The region of {block} at {energy:.1f} keV also holds a peak at {other:.1f} keV, whose counts are in its area. "
        'Use method = "fit".'
    ),
    "extrapolated-efficiency": (
        "{term} uses the line at {energy:.1f} keV, outside the standards from {lowest:.0f} to {highest:.0f} keV."
    ),
    "assumed-equilibrium": "{nuclide} is found through {daughters}, which must be in equilibrium with it.",
    "no-summing-correction": (
        "No correction for coincidence summing was made, so {nuclides} may read low, by up to 20 % close to the "
        "detector. Give each line its factor."
    ),
    "biased-fit": (
        "{block} takes its weights from the observed counts, and a row has only {counts:g}. Value and uncertainty "
        'come out too low; use fit = "pearson".'
    ),
    "parameter-at-end": (
        "The fit of {block} stops at an end of the range of {name}. The results hold for that value only; "
        "widen the range, or give {name} an uncertainty."
    ),
    "weak-term": (
        "{block}.{term} is too weak to show the parameters that shape it, which can then fit the noise. Its "
        "uncertainty and the decision are unreliable; give the parameters an uncertainty, or make them inputs."
    ),
    "free-background": "{block} fits its background, and so ignores the uncertainty of background and blank.",
}

_NO_LIMITS = "{output} has no decision threshold and no detection limit: "
_OF_LIMITS = {
    "no-limits/declined": _NO_LIMITS + "the model names no gross quantity for it.",
    "no-limits/no-counts": _NO_LIMITS
    + "it depends on no count. Name the input to vary with gross, or write limits = false.",
    "no-limits/several": _NO_LIMITS
    + 'it depends on {candidates}. Name the sample\'s count with gross = "...".',
    "no-limits/unclear": _NO_LIMITS
    + 'it is not clear which of its counts ({candidates}) is the sample\'s. Name it with gross = "...".',
    "no-limits/exact-gross": _NO_LIMITS + "its gross quantity {gross} has no uncertainty. Is it a count?",
    "no-limits/unsolvable": _NO_LIMITS + "no value of {gross} was found that makes it zero.",
    "no-limits/negative-count": _NO_LIMITS
    + "a true value of zero would need {name} = {count:.4g}, below zero.",
    "no-limits/no-variance": _NO_LIMITS + "its uncertainty cannot be computed at a true value of zero.",
    "no-limits/no-uncertainty": _NO_LIMITS + "its uncertainty vanishes near a true value of zero.",
    "no-detection-limit/calibration": (
        "{output} has no detection limit: even a large result is uncertain by {relative:.1%}, mostly due to "
        "{input}, and beta = {beta:.3g} needs less than {allowed:.1%}."
    ),
    "no-detection-limit/range": (
        "{output} has no detection limit: at no value of {gross} is it certain enough to be detected."
    ),
    "no-detection-limit/interpolation": (
        "{output} has no detection limit: the interpolation of its variance needs a result well above zero."
    ),
    "extrapolated-limit": (
        "The detection limit of {output} is extrapolated from a result below the decision threshold, and may be "
        "far off. ISO 11929 advises a result above twice the threshold."
    ),
    "turning-point": (
        "{output} falls with {gross} here but rises with it at low counts, as in a paralysed counter. "
        "The result is ambiguous, and the limits are those of low counts."
    ),
    "zero-threshold": (
        "The decision threshold of {output} is 0, since a blank has no uncertainty here: any count is a detection."
    ),
    "low-background/pair": (
        "A blank gives only {counts:.3g} counts for {output}, so the standard's rule raises more false alarms "
        'than alpha = {alpha:.3g}. "radlimits error-rates" gives the true rate, and rule = "exact" keeps alpha.'
    ),
    "low-background/other": (
        "The limits of {output} rest on as few as {counts:.3g} counts, so the standard's rule may raise more false "
        'alarms than alpha = {alpha:.3g}. "radlimits error-rates" gives the true rate; a longer count lowers it.'
    ),
    "decision-as-counted": (
        "{output} lies above its decision threshold only through what was not counted. The decision rests on "
        "{gross} as counted: not detected."
    ),
    "lost-covariance": (
        "The limits of {output} cut the equation of {gross}, and so lose its covariance with other quantities. "
        "Name the count behind it as gross."
    ),
    "constant-uncertainty": (
        "The uncertainty of {gross} does not follow its value, so the limits of {output} take it as constant. "
        "For a count, write counts = ... or a formula for u."
    ),
}

_OF_TRIALS = {
    "lost-trials": (
        "{lost:,} of {trials:,} trials of {output} have no value, since they leave the domain of a function or a fit. "
        "The figures rest on the others; a distribution that keeps to its range avoids this."
    ),
    "unsettled-mean/input": (
        "The mean and standard deviation of {output} do not settle, due to the tails of {name}, as for a divisor near "
        "zero. The quantiles hold, and the limits take the model at the inputs' estimates as the true value."
    ),
    "unsettled-mean/trials": (
        "The mean and standard deviation of {output} do not settle: one trial makes up much of the variance. "
        "The intervals hold, but the limits may not."
    ),
    "gaussian-not-confirmed": (
        "Monte Carlo does not confirm the Gaussian interval of {output} to two digits (JCGM 101, clause 8). "
        "Prefer the Monte Carlo figures."
    ),
    "not-stable": "The figures of {output} are not stable to two digits after {trials:,} trials.",
    "correlation-not-reached": (
        "The distributions of {names} cannot have their stated correlations; the trials miss one by {miss:.2f}."
    ),
    "few-trials": "Only {usable:,} trials of {output} are usable: too few for a best estimate or an interval.",
    "no-limits/monte-carlo": "By Monte Carlo, "
    + _NO_LIMITS
    + "the trials of a blank have no value or do not scatter.",
    "no-limits/not-simulated": "By Monte Carlo, "
    + _NO_LIMITS
    + "uncertainty_at_zero does not say what to draw.",
    "no-detection-limit/monte-carlo": (
        "By Monte Carlo, {output} has no detection limit: at no true value do enough trials exceed the threshold."
    ),
}

_MISFIT = 'rule = "{rule}" does not fit: '
_REFUSALS = {
    "rule-offset": _MISFIT
    + "a blank must give the background count times a ratio, with nothing else subtracted.",
    "rule-falling": _MISFIT + "the output must rise with its gross count.",
    "rule-uncertain": _MISFIT
    + "the ratio of gross to background counts of a blank is uncertain, and must be known.",
    "no-number": "the value is missing, or is no finite number or valid date.",
    "negative-counts": "counts cannot be negative, but these are {value:g}.",
    "ratemeter": "a reading cannot be negative and a time constant must be above zero; here {value:g} and {tau:g}.",
    "preset": "a preset count must be above zero.",
    "time": "the counting time of {counts} must be above zero, but is {value:g}.",
    "probability": "a probability must lie between 0 and 1, but this is {value:g}.",
    "negative-uncertainty": "an uncertainty cannot be negative, but this is {value:g}.",
    "support": "a {distribution} distribution needs a value above zero, not {value:g}.",
    "beta": "no beta distribution from {lower:g} to {upper:g} has the value {value:g} with u = {u:g}.",
    "correlation": "r of {names} must lie between -1 and 1, but is {r:g}.",
    "covariance": "the covariance of {names} is more than their uncertainties allow: it means r = {r:g}.",
    "not-semi-definite": (
        "the correlations of {names} contradict each other: their matrix is not positive semi-definite."
    ),
    "not-positive": "{name} must be above zero.",
    "before-separation": "the count in row {row} starts before the separation. Check the dates.",
    "negative-background": "the background, with the fixed terms, is a rate and cannot be negative.",
    "no-background": "free_background needs a background above zero.",
    "indistinct": "the rows cannot tell the terms ({terms}) apart, or one is zero in all. Fix or remove a term.",
    "undetermined-parameter": (
        "the rows cannot determine {parameters} beside the terms, or the formulas have no value at the start. "
        "Check the start value, or add its uncertainty u as a prior."
    ),
    "parameters-not-found": (
        "the search for {parameters} does not converge. Give a better start value, a range, or a prior."
    ),
    "unresolved": "the lines from {where} cannot be told apart from each other or from the continuum.",
    "interfering": "the lines of {terms} do not tell these nuclides apart. Name more lines, or leave one out.",
    "no-convergence": "the fit does not converge. Check the data, or choose another fit.",
    "area": "the uncertainty of {name} is below the root of its {net:g} counts, which no measurement can be.",
    "undetermined-curve": (
        "the points do not determine the curve: too few have different x, or some have no uncertainty and others do."
    ),
    "no-scatter": "the points have no uncertainty, and are too few to give one by their scatter.",
    "two-solutions": "the curve has the value {y:g} at more than one x among its standards. Lower the degree.",
    "no-solution": "the curve has the value {y:g} at no single x.",
    "division-by-zero": "division by zero.",
    "power": "{base:g} cannot be raised to the power {exponent:g}.",
    "domain": "{function}({argument:g}) is not defined.",
    "overflow": "the result is too large to compute.",
    "no-derivative": "the derivative by {name} is infinite or undefined here, so its uncertainty cannot be propagated.",
}

WORDING: dict[str, str] = {
    **_OF_MODELS,
    **_OF_BLOCKS,
    **_OF_TABLES,
    **_OF_LIMITS,
    **_OF_TRIALS,
    **{f"no-result/{variant}": f"{{place}}: {cause}" for variant, cause in _REFUSALS.items()},
    **PROJECT_WORDING,
    **PLAN_WORDING,
    **PEAK_WORDING,
    **CHAMBER_FIT_WORDING,
    **ACTIVITY_WORDING,
    **SPECTRUM_FILE_WORDING,
    **CHAMBER_FILE_WORDING,
}
