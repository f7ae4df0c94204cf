"""Whether a result keeps its limits (JCGM 106, clause 8)."""

from functools import cached_property

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Floats, Values, any_row, take, where
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Node
from radlimits.evaluation.findings import Findings
from radlimits.evaluation.scope import Scope
from radlimits.model.outputs import Conformity, Output, Reporting

# With factors that are better known than this, a normal result misstates the risk by less than a half.
_NARROW = 0.06
_TRIALS = 8192


def conforms(conformity: Conformity, value: Values, expanded: Values, lower: Values, upper: Values) -> Values:
    """Tell whether a result keeps its limits, under their decision rule."""
    lowest, highest = {
        "simple": (value, value),
        "guarded-acceptance": (value - expanded, value + expanded),
        "guarded-rejection": (value + expanded, value - expanded),
        "interval": (lower, upper),
    }[conformity.rule]
    above = True if conformity.lower is None else lowest >= conformity.lower
    return above & (True if conformity.upper is None else highest <= conformity.upper)


def stated_bound(
    reporting: Reporting, value: Values, uncertainty: Values, threshold: Values, limit: Values
) -> Values:
    """Return the highest value that the statement of an undetected result leaves open."""
    bound = {"detection-limit": limit, "threshold": threshold}.get(reporting.not_detected, np.nan)
    return where(bound > 0, bound, value + reporting.k * uncertainty)


class SkewedResult:
    """Holds the rule's risk against the simulated distribution, where wide factors give a result a long tail."""

    def __init__(self, scope: Scope, output: Output, value: Node, relative_variance: Node) -> None:
        assert output.conformity is not None
        self._scope, self._output, self._conformity = scope, output, output.conformity
        self._value, self._relative_variance = value, relative_variance
        k, gamma = scope.definition.reporting.k, scope.settings.gamma
        self._k = -float(normal.quantile(gamma / 2)) if self._conformity.rule == "interval" else k
        tail = float(normal.cdf(-self._k))
        self._allowed = 1 - tail if self._conformity.rule == "guarded-rejection" else tail

    def overturned(self, frame: Frame, figures: dict[str, Values], findings: Findings) -> Values:
        """Return the rows that conform as normal results, but pass a limit more often than the rule allows."""
        conformity, value, reach = self._conformity, figures["value"], self._k * figures["uncertainty"]
        spread = np.sqrt(frame[self._relative_variance])
        if not any_row(spread > _NARROW):
            return np.False_
        expanded = self._scope.definition.reporting.k * figures["uncertainty"]
        passes = conforms(conformity, value, expanded, figures["lower"], figures["upper"])
        # No divisor moves a quantile further than this.
        stretch = 1 / np.maximum(1 - 1.2 * self._k * spread, 0.02)
        stretch = 1 / stretch if conformity.rule == "guarded-rejection" else stretch
        is_safe = conforms(conformity, value, reach * stretch, value - reach, value + reach * stretch)
        doubtful = passes & ~is_safe & (spread > _NARROW) & ~findings.refused
        chance = np.zeros(findings.length)
        for row in np.flatnonzero(np.broadcast_to(doubtful, findings.length)).tolist():
            chance[row] = self._chance_outside(frame.take(row), take(value, row))
        overturned = chance > self._allowed
        findings.add(overturned, "skewed-result", "", self._output.name, chance=chance, allowed=self._allowed)
        return overturned if np.ndim(value) else overturned[0]

    def _chance_outside(self, sample: Frame, value: float) -> float:
        node, numbers = self._trials
        trials = sample.varied(numbers)[node] + (value - sample[self._value])
        upper, lower = self._conformity.upper, self._conformity.lower
        above = 0.0 if upper is None else np.mean(trials > upper)
        return float(max(above, 0.0 if lower is None else np.mean(trials < lower)))

    @cached_property
    def _trials(self) -> tuple[Node, dict[Node, Floats]]:
        """The output in a trial, and a Latin hypercube of its random numbers that is the same for every sample."""
        from radlimits.evaluation.sampling.draws import Draws
        from radlimits.evaluation.sampling.streams import hypercube

        node = Draws(self._scope).of_result(self._scope, self._output.name)
        return node, hypercube(node, _TRIALS)
