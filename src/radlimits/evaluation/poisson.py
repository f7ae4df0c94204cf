"""Sums over a Poisson count."""

import math
from collections.abc import Callable

import numpy as np

from radlimits.base.arrays import Floats, Values, any_row

_MOST_TERMS = 2001


def likely_counts(mean: float) -> tuple[Floats, Floats]:
    """Return the counts that hold all but 1e-13 of the probability, and the probability of each.

    Above a mean of 15 000 only every second or further count is taken, and stands for its neighbours.
    """
    from scipy.special import gammaln, xlogy

    reach = 8 * math.sqrt(mean) + 12
    lowest, highest = max(0, math.floor(mean - reach)), math.ceil(mean + reach)
    counts = np.arange(lowest, highest + 1, math.ceil((highest - lowest + 1) / _MOST_TERMS), dtype=np.float64)
    # For large means the exact logarithm is lost in round-off, and the normal one is as good.
    logarithms = (
        xlogy(counts, mean) - gammaln(counts + 1) if mean < 1e9 else -((counts - mean) ** 2) / (2 * mean)
    )
    weights = np.exp(logarithms - logarithms.max())
    return counts, weights / weights.sum()


def lowest_count(holds: Callable[[Values], Values], least: int, high: Values) -> Values:
    """Return by bisection the count from which on `holds` is true, between `least` and `high`."""
    low = np.full_like(high, least - 1)
    while any_row(high - low > np.maximum(1, 1e-15 * high)):
        middle = np.maximum(np.floor((low + high) / 2), least)
        does_hold = holds(middle)
        low, high = np.where(does_hold, low, middle), np.where(does_hold, middle, high)
    return high


def at_least(counts: Values, mean: Values) -> Values:
    """Return the probability of this many counts or more."""
    from scipy.special import gammainc

    return np.where(counts > 0, gammainc(np.maximum(counts, 1), mean), 1.0)
