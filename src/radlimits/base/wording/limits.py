"""The warnings about thresholds, detection limits and decisions."""

NO_LIMITS = "{output} has no decision threshold and no detection limit: "

ENGLISH = {
    "no-limits/declined": NO_LIMITS + "the model names no gross quantity for it.",
    "no-limits/no-counts": NO_LIMITS
    + "it depends on no count. Name the input to vary with gross, or write limits = false.",
    "no-limits/several": NO_LIMITS
    + 'it depends on {candidates}. Name the sample\'s count with gross = "...".',
    "no-limits/unclear": NO_LIMITS
    + 'it is not clear which of its counts ({candidates}) is the sample\'s. Name it with gross = "...".',
    "no-limits/exact-gross": NO_LIMITS + "its gross quantity {gross} has no uncertainty. Is it a count?",
    "no-limits/unsolvable": NO_LIMITS
    + "no value of {gross} was found that makes it zero, with a slope. If the equations cut the net rate off, "
    "as max(x, 0) does, remove that; if they raise it to a power, make the net rate an output.",
    "no-limits/negative-count": NO_LIMITS
    + "a true value of zero would need {name} = {count:.4g}, below zero.",
    "no-limits/no-variance": NO_LIMITS + "its uncertainty cannot be computed at a true value of zero.",
    "no-limits/no-uncertainty": NO_LIMITS + "its uncertainty vanishes near a true value of zero.",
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
        "{output} falls with {gross} here but rises with it at low counts, as in a saturated counter. Check the "
        "count rate and the dead time; count a weaker sample."
    ),
    "turning-point/dead-time": (
        "{place}: the share of time that is lost, such as count rate times dead time, is {share:.3g}, and cannot "
        "pass 1. Check the counts, the counting time and the dead time."
    ),
    "zero-threshold": (
        "The decision threshold of {output} is 0, since a blank has no uncertainty here: any count is a detection."
    ),
    "zero-threshold/undecided": (
        "{output} has no limits and no decision: a blank has no uncertainty here, so any count would be a "
        "detection. Give a background as it was counted, even if that was 0."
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
        "The model gives {gross} an uncertainty that does not follow its value, and the limits of {output} take "
        "it so. For a count write counts, and for a count rate rate with its time."
    ),
    "low-background": (
        "A blank gives so few counts for {output} that the standard's rule raises more false alarms than alpha = "
        '{alpha:.3g}. "radlimits error-rates" gives the true rate, and rule = "checked" keeps alpha.'
    ),
}
