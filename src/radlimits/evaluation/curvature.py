"""What first-order propagation misses where an output is flat in its inputs (JCGM 100, note to 5.1.2)."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Values, any_row, where
from radlimits.equations.frame import Frame
from radlimits.equations.graph import INPUT, MULTIPLY, Node, ancestors
from radlimits.evaluation.scope import Scope

_TURNING = frozenset({"^", "sin", "cos", "cosh"})
# Three points at this distance give the moments of a normal distribution up to the fifth.
_REACH = math.sqrt(3)
# Below this share of the first-order uncertainty, a term would add under 12 % to it.
_NOTABLE = 0.5
_MOST_FACTORS = 12


class SecondOrder(NamedTuple):
    """What the curvature adds to a result and to its variance."""

    shift: Values
    variance: Values


NONE = SecondOrder(np.float64(0.0), np.float64(0.0))


class Curvature:
    """Tries the inputs under a power, as x = 0 in x², and those near zero that multiply each other."""

    def __init__(self, scope: Scope, value: Node, *, with_counts: bool) -> None:
        self._scope = scope
        inputs = scope.definition.inputs
        uncertain = scope.sensitivities(value)
        below = ancestors([value], lambda node: node.operation.pullback is not None)
        turning = [
            node.arguments[0]
            for node in below
            if node.operation.name in _TURNING
            or (node.operation is MULTIPLY and len(set(node.arguments)) == 1)
        ]
        tried = [n for n in uncertain if not inputs[n].spread_from and (with_counts or n not in scope.counts)]
        under_turn = {node.label for node in ancestors(turning) if node.operation is INPUT}
        self._turning = [name for name in tried if name in under_turn]
        # What a block adds are small errors in standard deviations, whose products do not matter.
        own = (inputs[name] for name in tried if inputs[name].place.startswith("inputs."))
        self._factors = [entry.name for entry in own if not entry.count_like and not entry.date]

    def terms(self, frame: Frame, result: Node, variance: Values) -> SecondOrder:
        """Return the terms of `result` in the rows where one of them is not small beside its `variance`."""
        shift, added, largest = NONE.shift, NONE.variance, np.float64(0.0)
        for name in self._turning:
            above, below = (self._moved(frame, result, {name: step}) for step in (_REACH, -_REACH))
            mean = np.nan_to_num(above + below - 2 * frame[result]) / 6
            shift, added, largest = shift + mean, added + 2 * mean * mean, np.fmax(largest, 2 * mean * mean)
        near_zero = [name for name in self._factors if any_row(self._is_near_zero(frame, name))]
        for first, second in combinations(near_zero[:_MOST_FACTORS], 2):
            corners = (
                one * other * self._moved(frame, result, {first: one, second: other})
                for one in (1, -1)
                for other in (1, -1)
            )
            are_near = self._is_near_zero(frame, first) & self._is_near_zero(frame, second)
            mixed = where(are_near, np.nan_to_num(sum(corners)) / 4, 0.0) ** 2
            added, largest = added + mixed, np.fmax(largest, mixed)
        if not any_row(largest > 0):
            return NONE
        matters = (largest > _NOTABLE**2 * variance) & (largest > (1e-13 * frame[result]) ** 2)
        return SecondOrder(where(matters, shift, 0.0), where(matters, added, 0.0))

    def _is_near_zero(self, frame: Frame, name: str) -> Values:
        return abs(frame[self._scope.declared(name)]) < frame[self._scope.uncertainty(name)]

    def _moved(self, frame: Frame, result: Node, steps: dict[str, float]) -> Values:
        """Return the result with some inputs moved by so many of their uncertainties."""
        moved = {}
        for name, step in steps.items():
            variable = self._scope.graph.variable(name)
            moved[variable] = frame[variable] + step * frame[self._scope.uncertainty(name)]
        return frame.varied(moved)[result]
