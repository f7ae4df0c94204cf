"""The search for the threshold and the limit, on a pilot run whose random numbers stay the same.

The full run then needs one pass for each. It ends up a few standard errors of the pilot from its aim, and the
slopes that the pilot found carry it the rest of the way.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from radlimits.base.arrays import Floats
from radlimits.evaluation.sampling.summary import quantile

# In standard deviations of a blank. What is left is corrected to first order.
_TOLERANCE = 3e-3
_MOST_STEPS = 40
_MOST_DOUBLINGS = 20


class Aim(NamedTuple):
    """An assumed value of the output, and how a quantile of its trials rises with their true value there."""

    assumed: float
    probability: float
    rise: float
    # Whether the true value is the mean of the trials, or the assumed value itself.
    by_mean: bool

    def read(self, ordered: Floats) -> tuple[float, float]:
        """Return the true value and the quantile of some sorted trials."""
        true_value = float(ordered.mean()) if self.by_mean and len(ordered) else self.assumed
        return true_value, quantile(ordered, self.probability)

    def threshold(self, ordered: Floats) -> float:
        """Return the quantile at a true value of zero."""
        true_value, at_quantile = self.read(ordered)
        return at_quantile - self.rise * true_value

    def detection_limit(self, ordered: Floats, threshold: float) -> float:
        """Return the true value whose quantile is `threshold`."""
        true_value, at_quantile = self.read(ordered)
        return true_value + (threshold - at_quantile) / self.rise


class Search:
    """`trials_at` gives the sorted trials at an assumed value, and none where the model cannot reach it."""

    def __init__(self, trials_at: Callable[[float], Floats], *, by_mean: bool) -> None:
        self._trials_at = trials_at
        self._by_mean = by_mean
        self._blank = trials_at(0.0)
        self._deviation = (quantile(self._blank, 0.975) - quantile(self._blank, 0.025)) / 4

    def for_threshold(self, alpha: float) -> tuple[Aim, float] | None:
        """Return where the true value is zero, and the threshold of the pilot."""
        aim, trials = Aim(0.0, 1 - alpha, 1.0, self._by_mean), self._blank
        if not self._deviation > 0:
            return (aim, 0.0) if len(trials) else None
        mean, slope = aim.read(trials)[0], 1.0
        for _ in range(_MOST_STEPS):
            if abs(mean) <= _TOLERANCE * self._deviation:
                break
            moved = aim._replace(assumed=aim.assumed - mean / slope)
            further = self._trials_at(moved.assumed)
            if not len(further):
                slope *= 2
                continue
            new_mean = moved.read(further)[0]
            slope = max((new_mean - mean) / (moved.assumed - aim.assumed), 0.1)
            aim, trials, mean = moved, further, new_mean
        else:
            return None
        aim = self._with_rise(aim, trials, 0.1 * self._deviation)
        return aim, aim.threshold(trials)

    def for_limit(self, beta: float, threshold: float, guess: float) -> Aim | None:
        """Return where the β quantile meets the threshold, by doubling and then false position."""
        low, below = 0.0, quantile(self._blank, beta) - threshold
        high = guess if guess > 0 else 2 * threshold
        for _ in range(_MOST_DOUBLINGS):
            trials = self._trials_at(high)
            above = quantile(trials, beta) - threshold
            if not above < 0:
                break
            # Just past where a straight line would meet it.
            reach = 1.5 * above / (below - above) * (high - low) if above > below else math.inf
            low, below, high = high, above, high + min(max(reach, 0.02 * high), high)
        if not above >= 0:
            return None
        point, miss, side = high, above, 0
        for _ in range(_MOST_STEPS):
            if not abs(miss) > _TOLERANCE * self._deviation:
                break
            point = (low * above - high * below) / (above - below)
            trials = self._trials_at(point)
            miss = quantile(trials, beta) - threshold
            # The Illinois rule: an end that stays twice loses half its weight.
            if miss < 0:
                low, below, above, side = point, miss, above / 2 if side < 0 else above, -1
            else:
                high, above, below, side = point, miss, below / 2 if side > 0 else below, 1
        aim = self._with_rise(Aim(point, beta, 1.0, self._by_mean), trials, 0.03 * point)
        return aim if aim.rise > 0 else None

    def _with_rise(self, aim: Aim, trials: Floats, step: float) -> Aim:
        further = aim._replace(assumed=aim.assumed + step)
        true_value, low = aim.read(trials)
        next_value, high = further.read(self._trials_at(further.assumed))
        run = next_value - true_value
        return aim._replace(rise=(high - low) / run if run else math.nan)
