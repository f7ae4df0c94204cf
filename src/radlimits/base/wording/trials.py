"""The warnings about Monte Carlo runs and simulations."""

from radlimits.base.wording.limits import NO_LIMITS

ENGLISH = {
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
    "unsettled-mean/quantiles": (
        "The mean and standard deviation of {output} do not settle, since single trials dominate them. Its value "
        "is the median, and twice its uncertainty covers the central 95 % of the trials."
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
    + NO_LIMITS
    + "the trials of a blank have no value or do not scatter.",
    "no-limits/not-simulated": "By Monte Carlo, "
    + NO_LIMITS
    + "uncertainty_at_zero does not say what to draw.",
    "no-detection-limit/monte-carlo": (
        "By Monte Carlo, {output} has no detection limit: at no true value do enough trials exceed the threshold."
    ),
}
