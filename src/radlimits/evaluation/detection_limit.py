"""The smallest solution of y# = y* + k(1-β)·ũ(y#) (ISO 11929-8:2005, 5.3)."""

from typing import Protocol

import numpy as np

from radlimits.base.arrays import Indices, Values, any_row, take, where

_TOLERANCE = 1e-9
_MOST_PARABOLAS = 8
# The search for a solution ends at about 1e10 times its start.
_SCAN_FACTORS = (1.25,) * 12 + (2.0,) * 10 + (10.0,) * 6
_BISECTIONS = 48


class VarianceCurve(Protocol):
    """ũ² as a function of the assumed true value."""

    def variance(self, true_value: Values) -> Values:
        """Return ũ² in every row."""

    def take(self, rows: Indices) -> "VarianceCurve":
        """Return the curve of some of the rows."""


def detection_limit(
    curve: VarianceCurve, threshold: Values, at_zero: Values, scale: Values, *, k_beta: float
) -> Values:
    """Return the detection limit, or NaN where there is none.

    `at_zero` is ũ²(0). `scale` is some small positive value of the output, to start from if that is zero.
    """
    if k_beta == 0:
        return threshold
    if np.ndim(threshold) and 2 * len(rows := np.flatnonzero(np.isfinite(threshold))) < len(threshold):
        limit = np.full(len(threshold), np.nan)
        of_rows = (take(each, rows) for each in (threshold, at_zero, scale))
        limit[rows] = detection_limit(curve.take(rows), *of_rows, k_beta=k_beta) if len(rows) else np.nan
        return limit
    start = where(at_zero > 0, threshold + k_beta * np.sqrt(at_zero), threshold + scale)
    limit, found = _by_parabolas(curve, threshold, at_zero, start, k_beta)
    unsolved = ~found & np.isfinite(start + threshold)
    if not any_row(unsolved):
        return where(found, limit, np.nan)
    if not isinstance(unsolved, np.ndarray):
        return _by_bracketing(curve, threshold, start, k_beta)
    limit = np.where(found, limit, np.full(unsolved.shape, np.nan))
    rows = np.flatnonzero(unsolved)
    limit[rows] = _by_bracketing(curve.take(rows), take(threshold, rows), take(start, rows), k_beta)
    return limit


def _by_parabolas(
    curve: VarianceCurve, threshold: Values, at_zero: Values, start: Values, k: float
) -> tuple[Values, Values]:
    """Solve with the parabola through the last three points of ũ², until the solution stands still.

    In the standard's model ũ² is a parabola, so the third point gives the solution and the fourth checks it.
    """
    older = previous = np.float64(0.0)
    previous_variance, previous_slope = at_zero, None
    point, limit, found = start, start, np.False_
    for _ in range(_MOST_PARABOLAS):
        variance = curve.variance(point)
        slope = (variance - previous_variance) / (point - previous)
        bend = 0.0 if previous_slope is None else (slope - previous_slope) / (point - older)
        # The parabola around the threshold: ũ² = c + b·d + bend·d², where d = ỹ - y* must equal k·ũ.
        back = threshold - point
        tangent = slope + bend * (point - previous)
        b = (tangent + 2 * bend * back) * k**2
        c = (variance + back * (tangent + bend * back)) * k**2
        a = 1 - bend * k**2
        root = np.sqrt(b * b + 4 * a * c)
        distance = where(b > 0, (b + root) / (2 * a), 2 * c / (root - b))
        solution = threshold + where(distance > 0, distance, np.nan)

        limit = where(found, limit, solution)
        # Each step shrinks faster than the one before, so the next is below step² / last step.
        step = abs(solution - point)
        left = step if previous_slope is None else step * np.minimum(step / abs(point - previous), 1.0)
        found = found | (left <= _TOLERANCE * point)
        if not any_row(~found & np.isfinite(solution)):
            break
        older, previous, previous_variance, previous_slope = previous, point, variance, slope
        point = solution
    return limit, found & np.isfinite(limit)


def _by_bracketing(curve: VarianceCurve, threshold: Values, start: Values, k: float) -> Values:
    def exceeds(true_value: Values) -> Values:
        return true_value - threshold >= k * np.sqrt(curve.variance(true_value))

    low, high, bracketed = threshold, threshold + (start - threshold) / 2, np.False_
    for factor in _SCAN_FACTORS:
        bracketed = bracketed | exceeds(high)
        if not any_row(~bracketed):
            break
        low, high = where(bracketed, low, high), where(bracketed, high, high * factor)
    if not any_row(bracketed):
        return high * np.nan
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = exceeds(middle)
        low, high = where(above, low, middle), where(above, middle, high)
    return where(bracketed, where(low > 0, high, 0.0), np.nan)
