"""A background that is subtracted after the calibration, as a natural dose is, and so shares its error."""

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Values, any_row, where
from radlimits.equations.frame import Frame
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.variation import Variation

# The standard's threshold stands if it exceeds α by at most this share of α.
_TOLERATED_EXCESS = 0.3
# Below this share of a blank's variance, the calibration cannot come near that.
_LEAST_SHARE = 0.02


class ScaledBackground:
    """A factor that is truly lower raises the blank's reading by more than a higher one lowers it."""

    def __init__(self, variation: Variation) -> None:
        scope = variation.expected
        inputs = scope.definition.inputs
        self._settings = scope.settings
        self._pairs = [
            (slope, scope.uncertainty(name))
            for name, slope in variation.sensitivities.items()
            if name in inputs and inputs[name].place.startswith("inputs.")
            if name not in scope.moved and name not in scope.counts
        ]

    def allowance(self, assumption: Assumption, blank: Frame, variance: Values) -> Values:
        """Return what the threshold lacks, where that matters: k²·B·r² for a background B and a factor known to r.

        This is the first term of Fieller's solution, in which the factor's error acts on B and the threshold.
        """
        parts = [blank[slope] * blank[u] for slope, u in self._pairs]
        if not any_row(sum(part * part for part in parts) > _LEAST_SHARE * variance):
            return np.float64(0.0)
        k, step = self._settings.k_alpha, np.sqrt(variance)
        above = assumption.at(step)
        changes = (
            above[slope] * blank[u] - part for (slope, u), part in zip(self._pairs, parts, strict=True)
        )
        lacking = k * k * sum(part * change for part, change in zip(parts, changes, strict=True)) / step
        matters = normal.density(k) * lacking / step > _TOLERATED_EXCESS * self._settings.alpha
        return where(matters, lacking, 0.0)
