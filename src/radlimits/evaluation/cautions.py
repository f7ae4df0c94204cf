"""Warnings that come from trying a sample with slightly other inputs."""

import numpy as np

from radlimits.base.arrays import Values, any_row, stacked, take
from radlimits.equations.frame import Frame
from radlimits.equations.graph import INPUT, Node, Operation, ancestors
from radlimits.evaluation.findings import Findings
from radlimits.evaluation.samples import chunk_length
from radlimits.evaluation.scope import Scope
from radlimits.model.dates import SUMMER_TIMES, between_changes

_TURNING = frozenset({"^", "abs", "sin", "cos", "cosh"})


class VanishingSlopes:
    """Finds inputs that move an output, though its derivative by them is zero, as x = 0 does in x²."""

    def __init__(self, scope: Scope, output: str, value: Node) -> None:
        self._scope, self._output, self._value = scope, output, value
        slopes = scope.propagation.sensitivities(value)
        self._is_uncertain = bool(slopes)
        turning = [
            node.arguments[0]
            for node in ancestors([value], lambda node: node.operation.pullback is not None)
            if node.operation.name in _TURNING
            or (node.operation.name == "*" and len(set(node.arguments)) == 1)
        ]
        names = [str(node.label) for node in ancestors(turning) if node.operation is INPUT]
        self._suspects = {name: slopes[name] * scope.uncertainty(name) for name in names if name in slopes}

    def warn(self, frame: Frame, uncertainty: Values, findings: Findings) -> None:
        """Note the rows in which a second-order term is not small beside `uncertainty`."""
        warned = np.zeros(findings.length, dtype=bool) if self._suspects else np.False_
        if self._suspects:
            linear = stacked([uncertainty, *frame.values(self._suspects.values())])
            flat = abs(linear[..., 1:]) <= 1e-2 * linear[..., :1]
            rows, suspects = np.nonzero(np.broadcast_to(flat, (findings.length, len(self._suspects))))
            step = chunk_length(len(self._scope.graph.nodes))
            for start in range(0, len(rows), step):
                some = slice(start, start + step)
                hidden = (
                    self._second_order(frame, rows[some], suspects[some]) > take(uncertainty, rows[some]) / 4
                )
                for position, name in enumerate(self._suspects):
                    mask = findings.spread_out(rows[some][hidden & (suspects[some] == position)], True, False)
                    findings.add(mask, "vanishing-derivative", "input", self._output, name=name)
                    warned |= mask
        if self._is_uncertain:
            findings.add((uncertainty == 0) & ~warned, "vanishing-derivative", "all", self._output)

    def _second_order(self, frame: Frame, rows: Values, suspects: Values) -> Values:
        """Return the standard deviation that the curvature adds (JCGM 100, note to 5.1.2)."""
        scope, frame = self._scope, frame.take(rows)
        shifts = {
            scope.graph.variable(name): frame[scope.uncertainty(name)] * (suspects == position)
            for position, name in enumerate(self._suspects)
        }
        above, below = (
            frame.varied({node: frame[node] + sign * shift for node, shift in shifts.items()})[self._value]
            for sign in (1, -1)
        )
        value = frame[self._value]
        bend = abs(above + below - 2 * value)
        return np.where(bend > 1e-13 * abs(value), bend / np.sqrt(2), 0.0)


def _seasons(*dates: Values) -> list[Values]:
    """For each of the SUMMER_TIMES that parts the dates of some row: which of them lie between its changes."""
    clock_times = stacked(dates)
    seasons = [between_changes(clock_times, changes) for changes in SUMMER_TIMES]
    return [season.T for season in seasons if (season != season[..., :1]).any()]


_SEASONS = Operation("seasons", _seasons)


class SummerTime:
    """Finds results that would change, if clocks changed between dates that have no time zone."""

    def __init__(self, scope: Scope, output: str, value: Node) -> None:
        inputs = scope.definition.inputs
        naive = {name for name, entry in inputs.items() if entry.date == "naive"}
        below = scope.definition.in_order([output]) if naive else []
        self._dates = [scope.graph.variable(name) for name in below if name in naive]
        self._seasons = _SEASONS(*self._dates) if len(self._dates) > 1 else None
        self._output, self._value = output, value

    def warn(self, frame: Frame, uncertainty: Values, findings: Findings) -> None:
        """Note the rows that an hour moves by more than 0.1 %."""
        if self._seasons is None:
            return
        value, change = frame[self._value], np.float64(0.0)
        for season in frame[self._seasons]:
            shifted = {
                date: frame[date] - 3600.0 * summer for date, summer in zip(self._dates, season, strict=True)
            }
            change = np.fmax(change, abs(frame.varied(shifted)[self._value] - value))
        size = np.maximum(abs(value), uncertainty)
        if any_row(change > 1e-3 * size):
            findings.add(change > 1e-3 * size, "summer-time", "", self._output, change=change / size)
