"""Student's distribution, for means of a few repeats."""

import math


def upper_quantile(tail: float, degrees_of_freedom: int) -> float:
    """Return the t that is exceeded with the probability `tail`.

    >>> [round(upper_quantile(0.05, each), 3) for each in (1, 2, 5)]
    [6.314, 2.92, 2.015]
    """
    # The closed forms spare the usual cases the import of SciPy.
    if degrees_of_freedom == 1:
        return 1 / math.tan(math.pi * tail)
    if degrees_of_freedom == 2:
        return (1 - 2 * tail) / math.sqrt(2 * tail * (1 - tail))
    from scipy.special import stdtrit

    return -float(stdtrit(degrees_of_freedom, tail))
