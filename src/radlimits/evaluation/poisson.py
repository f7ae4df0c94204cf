"""Sums over a Poisson count."""

import math

import numpy as np

from radlimits.base.arrays import Floats, Values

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


def at_least(counts: Values, mean: Values) -> Values:
    """Return the probability of this many counts or more."""
    from scipy.special import gammainc

    return np.where(counts > 0, gammainc(np.maximum(counts, 1), mean), 1.0)
