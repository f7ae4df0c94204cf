"""The Poisson test of a result that is linear in its counts, and when the standard's rule needs it.

The test is the modified likelihood root r* (Barndorff-Nielsen, Biometrika 73 (1986) 307).
"""

import math
from typing import NamedTuple

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Floats, Indices, Values

# The standard's rule is nearly right if it exceeds α by at most this share of α.
TOLERATED_EXCESS = 0.2
# What the count that weighs most against a detection is taken as, if it is lower.
_LEAST_BACKGROUND = 0.25
# Below this root, the correction of r* is not to be trusted, and nothing is detected.
_LEAST_ROOT = 0.5
_TOLERANCE = 1e-9
_MOST_STEPS = 80
_LONGEST_STEP = 2.0


class Blank(NamedTuple):
    """The counts of a blank, with a line for each count and a column for each sample, or one for all.

    A count adds its `slope` to the result, and rises by its `growth` for each unit of the true value. These
    counts give the result `offset`. `other_variance` is what inputs other than counts add to ũ²(0).
    """

    slopes: Floats
    counts: Floats
    growth: Floats
    other_variance: Values
    offset: Values

    def take(self, samples: Indices) -> "Blank":
        """Return the blanks of some samples."""
        return Blank(*(a[..., samples] if np.ndim(a) and a.shape[-1] > 1 else a for a in self))


def excess_rate(blank: Blank, variance: Values, k: float) -> Floats:
    """Return about how much more often than α the threshold k·ũ(0) is passed by a blank.

    The first term of the Edgeworth series has the skewness of the counts, and the scatter of a threshold that
    is estimated from them. Beside a well-known background, whole counts add steps.
    """
    squares = blank.slopes * blank.slopes
    # An empty background is not known to be empty.
    counts = blank.counts + ((blank.counts == 0) & (blank.growth == 0))
    third_moment = _total(squares * blank.slopes * counts)
    # Of several gross counts, each follows its own background, and the heaviest moves the threshold most.
    of_gross = squares * blank.counts * (blank.growth != 0)
    rise = np.fmax(_total(squares * blank.growth), _total(of_gross * blank.slopes) / _total(of_gross))
    excess = third_moment * ((k * k - 1) / 6 - k * k / 2) / variance + k * k / 2 * rise
    step, blur = _lattice(blank)
    return np.asarray(normal.density(k) * (excess + step / 2 * _sharpness(blur)) / np.sqrt(variance))


def critical_result(blank: Blank, k: float) -> tuple[Floats, Floats]:
    """Return how far the true value must rise from these counts to just pass the test at the quantile k.

    The second figure is the variance that the background adds by moving this threshold from sample to sample.

    With the multiplier λ of the likelihood, the means at a true value of zero are n/(1 + λ·slope). Given λ the
    true value follows at once, so the search is for λ alone.
    """
    unit = abs(blank.slopes).max(axis=0)
    slopes, growth = blank.slopes / unit, blank.growth * unit
    other_variance = blank.other_variance / unit**2
    constant = blank.offset / unit - _total(slopes * blank.counts)
    steepest = np.maximum(-slopes.min(axis=0), 0.0)
    is_steepest = (slopes < 0) & (slopes == -steepest)
    is_steepest &= np.cumsum(is_steepest, axis=0) == 1
    counts = blank.counts + is_steepest * np.maximum(
        _LEAST_BACKGROUND - _total(is_steepest * blank.counts), 0
    )
    at_blank, at_growth, squares = slopes * counts, slopes * growth, slopes * slopes

    def tried(position: Floats) -> tuple[Floats, Floats, Floats]:
        """Return r* - k, the true value and λ. A `position` of any size keeps every mean positive."""
        multiplier = 1 / (np.exp(-position) + steepest)
        tilt = multiplier * slopes
        kept, logarithm = 1 / (1 + tilt), np.log1p(tilt)
        shift, room = multiplier * other_variance, _total(at_growth * kept)
        true_value = (shift - constant - _total(at_blank * kept)) / room
        observed = np.maximum(counts + true_value * growth, 0.0)
        means = observed * kept
        root = np.sqrt(2 * _total(observed * logarithm - means * tilt) + multiplier * shift)
        departure = _total(slopes * means * logarithm) + shift
        departure /= np.sqrt(_total(squares * means * kept) + other_variance)
        miss = np.where(root > _LEAST_ROOT, root + np.log(departure / root) / root, np.fmin(root, 0.0)) - k
        return np.where(room > 0, miss, np.inf), true_value, multiplier

    position = np.log(k / np.sqrt(_total(squares * counts) + other_variance))
    low, high = np.full(position.shape, -np.inf), np.full(position.shape, np.inf)
    slope, previous = np.full(position.shape, k), None
    for _ in range(_MOST_STEPS):
        miss, true_value, multiplier = tried(position)
        moving = (abs(miss) > _TOLERANCE) & (high - low > _TOLERANCE) & np.isfinite(position)
        if not moving.any():
            break
        low, high = np.where(miss < 0, position, low), np.where(miss < 0, high, position)
        if previous is not None:
            secant = (miss - previous[1]) / (position - previous[0])
            slope = np.where((secant > 0) & (secant < np.inf), secant, 1e-3)
        previous = position, miss
        proposed = position - np.clip(miss / slope, -_LONGEST_STEP, _LONGEST_STEP)
        inside = (proposed > low) & (proposed < high)
        position = np.where(moving, np.where(inside, proposed, (low + high) / 2), position)
    logarithm = np.log1p(multiplier * slopes)
    pulls = logarithm / _total(logarithm * growth)
    at_limit = np.maximum(blank.counts + 2 * true_value * growth, 0.0)
    wander = np.maximum(_total((pulls * pulls - squares) * at_limit), 0.0)
    return true_value * unit + _allowance_for_steps(blank, multiplier / unit), wander * unit**2


def _allowance_for_steps(blank: Blank, multiplier: Floats) -> Floats:
    """Return what keeps the rate near α where it moves in large steps, as beside a well-known background.

    r* counts half of the critical count's own probability. That is right on average only if the scatter of the
    background moves the threshold across whole counts.
    """
    step, blur = _lattice(blank)
    rise = multiplier * step
    allowance = np.maximum(0.5 - math.log1p(TOLERATED_EXCESS / 2) / np.log1p(rise), 0.0)
    return np.asarray(np.nan_to_num(step * allowance * _sharpness(blur * (1 + rise))))


def _lattice(blank: Blank) -> tuple[Floats, Floats]:
    """Return the result's largest step for one count, and the variance that blurs its steps, in their squares."""
    step = (blank.slopes * (blank.growth != 0)).max(axis=0)
    beside = blank.slopes - step * (blank.slopes > step / 2)
    return step, (_total(beside * beside * blank.counts) + blank.other_variance) / (step * step)


def _sharpness(blur: Floats) -> Floats:
    """Return what is left of steps under a normal blur: the first term of their Fourier series."""
    return np.asarray(np.exp(-2 * np.pi**2 * np.fmin(blur, 10.0)))


def _total(terms: Floats) -> Floats:
    return np.asarray(terms.sum(axis=0))
