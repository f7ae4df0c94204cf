"""The best estimate and the coverage intervals of a measurand that cannot be negative.

All are figures of the normal distribution of the result, cut at zero. ISO 11929-8:2005 has the
symmetric interval in 5.4 and the best estimate in 6.3; the shortest interval came with ISO 11929-1:2019.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Values

# Below this many uncertainties the standard's formulas begin to cancel.
_FAR_BELOW = -6.0
# Enough at _FAR_BELOW, where both converge most slowly.
_FRACTION_TERMS = 20
_NEWTON_STEPS = 2


class Coverage(NamedTuple):
    """Figures in the unit of the result. `lower` and `upper` bound the symmetric interval."""

    best_estimate: Values
    best_estimate_uncertainty: Values
    lower: Values
    upper: Values
    shortest_lower: Values
    shortest_upper: Values


def uncut_interval(value: Values, uncertainty: Values, *, gamma: float) -> tuple[Values, Values]:
    """Return the interval of probability 1 - gamma for a measurand that may have either sign."""
    half_width = -normal.quantile(gamma / 2) * uncertainty
    return value - half_width, value + half_width


def coverage(value: Values, uncertainty: Values, *, gamma: float) -> Coverage:
    """Return the best estimate and the intervals of probability 1 - gamma, given a true value >= 0.

    A row with NaN in either argument gets NaN throughout.

    >>> np.round(coverage(np.float64(15.49074), np.float64(3.475502), gamma=0.05), 3).tolist()
    [15.491, 3.475, 8.679, 22.303, 8.679, 22.302]
    """
    with np.errstate(all="ignore"):
        score = np.divide(value, uncertainty)
        far_above = score > _far_above(gamma)
        at_zero = (score == -np.inf) | ((value == 0) & (uncertainty == 0))
        far_below = (score < _FAR_BELOW) & ~at_zero
        ranges = (
            (far_above, _uncut),
            (~(far_above | far_below | at_zero), _cut),
            (far_below, _tail),
            (at_zero, _zero),
        )
        if score.ndim == 0:
            return next(formula for applies, formula in ranges if applies)(value, uncertainty, gamma)

        value, uncertainty = np.broadcast_arrays(value, uncertainty)
        figures = Coverage(*np.empty((len(Coverage._fields), score.size)))
        for applies, formula in ranges:
            if applies.any():
                rows = slice(None) if applies.all() else np.flatnonzero(applies)
                for figure, part in zip(figures, formula(value[rows], uncertainty[rows], gamma), strict=True):
                    figure[rows] = part
        return figures


@lru_cache(maxsize=16)
def _far_above(gamma: float) -> float:
    """Return the value/uncertainty above which the cut takes away less than a rounding error of gamma."""
    return float(-normal.quantile(gamma * 1e-14))


def _uncut(value: Values, uncertainty: Values, gamma: float) -> Coverage:
    lower, upper = uncut_interval(value, uncertainty, gamma=gamma)
    return Coverage(value, uncertainty, lower, upper, lower, upper)


def _cut(value: Values, uncertainty: Values, gamma: float) -> Coverage:
    """Apply the standard's formulas, with k(1 - p) written as -k(p) to keep the digits of a small p."""
    score = value / uncertainty
    omega = normal.cdf(score)
    shift = normal.density(score) / omega
    # The shortest interval is centred on the value, or else starts at zero and leaves all of gamma above
    # it. The smaller of the two upper tails is always that of the case that holds.
    reach = -uncertainty * normal.quantile(np.minimum((1 - omega * (1 - gamma)) / 2, omega * gamma))
    return Coverage(
        best_estimate=value + uncertainty * shift,
        best_estimate_uncertainty=uncertainty * np.sqrt(1 - shift * (score + shift)),
        lower=value - uncertainty * normal.quantile(omega * (1 - gamma / 2)),
        upper=value - uncertainty * normal.quantile(omega * (gamma / 2)),
        shortest_lower=np.maximum(value - reach, 0.0),
        shortest_upper=value + reach,
    )


def _tail(value: Values, uncertainty: Values, gamma: float) -> Coverage:
    """Measure from zero instead of from the value, so that no large numbers cancel."""
    depth = -value / uncertainty
    mean, remainder = _mean_excess(depth)
    return Coverage(
        best_estimate=uncertainty * mean,
        best_estimate_uncertainty=uncertainty * mean * np.sqrt(remainder / mean - 1),
        lower=uncertainty * _excess_quantile(depth, mean, math.log1p(-gamma / 2)),
        upper=uncertainty * _excess_quantile(depth, mean, math.log(gamma / 2)),
        shortest_lower=0.0 * depth,
        shortest_upper=uncertainty * _excess_quantile(depth, mean, math.log(gamma)),
    )


def _zero(value: Values, uncertainty: Values, gamma: float) -> Coverage:
    """An exact result that is not positive leaves zero as the only true value."""
    return _uncut(np.maximum(value, 0.0) + 0.0, np.minimum(uncertainty, 0.0), gamma)


def _mean_excess(depth: Values) -> tuple[Values, Values]:
    """Return the mean of X - depth for a standard normal X > depth, and the remainder 1/mean - depth.

    The mean is Laplace's continued fraction 1/(depth + 2/(depth + 3/(depth + …))).
    """
    remainder = 0.0
    for term in range(_FRACTION_TERMS, 1, -1):
        remainder = term / (depth + remainder)
    return 1 / (depth + remainder), remainder


def _excess_quantile(depth: Values, mean: Values, log_tail: float) -> Values:
    """Return the excess over `depth` that a standard normal X > depth passes with probability exp(log_tail).

    Newton's method on the logarithm of the tail, whose slope is minus the hazard φ(x)/Φ(-x) = x + mean.
    """
    hazard = depth + mean
    # The start would be exact if the hazard grew with slope 1. The true slope is between 0.97 and 1.
    excess = -log_tail / hazard * 2 / (1 + np.sqrt(1 - 2 * log_tail / hazard / hazard))
    for _ in range(_NEWTON_STEPS):
        growth = excess + (_mean_excess(depth + excess)[0] - mean)
        miss = excess * (depth + excess / 2) + np.log1p(growth / hazard) + log_tail
        excess = excess - miss / (hazard + growth)
    return excess
