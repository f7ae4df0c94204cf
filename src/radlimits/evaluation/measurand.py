"""All figures of one output."""

import numpy as np

from radlimits.base.arrays import Values, any_row
from radlimits.base.notices import Notice
from radlimits.equations.frame import Frame
from radlimits.evaluation.cautions import SummerTime, VanishingSlopes
from radlimits.evaluation.count_rules import CountRule, rule_misfit
from radlimits.evaluation.coverage import coverage, uncut_interval
from radlimits.evaluation.findings import Findings
from radlimits.evaluation.gross import choose_gross
from radlimits.evaluation.limits import StandardRule, StatedAtZero
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.screening import range_check
from radlimits.evaluation.variation import Variation
from radlimits.model.outputs import Conformity, Output

# A true value of zero gives a result this far below it once in 30 000 samples.
_FAR_BELOW = 4.0


class Measurand:
    """The nodes of one output, and the steps from them to its figures."""

    def __init__(self, scope: Scope, output: Output) -> None:
        self.output = output
        self._scope = scope
        self.value = scope.node(output.name) / output.scale
        self.variance = scope.propagation.variance(self.value)
        self.notices: list[Notice] = []
        self.variation: Variation | None = None
        self.rule = self._rule()
        self._cautions = [each(scope, output.name, self.value) for each in (VanishingSlopes, SummerTime)]
        self._checks = (
            [range_check(self.value, output.name, output.range, output.name)] if output.range else []
        )

    def _rule(self) -> StandardRule | CountRule | StatedAtZero | None:
        scope, output = self._scope, self.output
        settings = scope.definition.settings
        if not output.non_negative:
            return None
        gross = self._gross() if output.uncertainty_at_zero is None else ()
        if settings.rule != "iso" and output.gross != () and (not gross or isinstance(gross, Notice)):
            raise rule_misfit(settings, output.name, "no gross count is named, and none can be inferred")
        if isinstance(gross, Notice):
            self.notices.append(gross)
            return None
        if not gross:
            return StatedAtZero(scope, output)
        self.variation = Variation(scope, output, gross)
        if settings.rule != "iso":
            return CountRule(self.variation)
        self.notices += self.variation.notices()
        return StandardRule(self.variation)

    def _gross(self) -> tuple[str, ...] | Notice:
        inputs, output = self._scope.definition.inputs, self.output
        gross = choose_gross(self._scope, output)
        for name in () if isinstance(gross, Notice) else gross:
            if name in inputs and not (inputs[name].spread or inputs[name].preset or output.gross_u):
                return Notice("no-limits", {"gross": name}, output.name, "exact-gross")
        return gross

    def refuse(self, frame: Frame, findings: Findings) -> None:
        """Refuse the rows that have a value but no uncertainty, or that the rule does not fit."""
        failed = ~np.isfinite(frame[self.value] + frame[self.variance]) | (frame[self.variance] < 0)
        if any_row(failed):
            for name, slope in self._scope.propagation.sensitivities(self.value).items():
                findings.refuse(
                    failed & ~np.isfinite(frame[slope]), "no-derivative", self.output.place, name=name
                )
            findings.refuse(failed, "overflow", self.output.place)
        if isinstance(self.rule, CountRule):
            self.rule.refuse(frame, findings)

    def figures(self, frame: Frame, findings: Findings) -> dict[str, Values]:
        """Return the figures by their JSON keys. What is left out does not exist in any row."""
        output, definition = self.output, self._scope.definition
        value, variance = frame[self.value], frame[self.variance]
        uncertainty = np.sqrt(variance)
        figures = {"value": value, "uncertainty": uncertainty}
        findings.check(self._checks, frame)
        for caution in self._cautions:
            caution.warn(frame, uncertainty, findings)

        gamma = definition.settings.gamma
        if output.non_negative:
            figures.update(coverage(value, uncertainty, gamma=gamma)._asdict())
            far_below = value < -_FAR_BELOW * uncertainty
            findings.add(far_below, "far-below-zero", "", output.name, value=value, uncertainty=uncertainty)
        else:
            lower, upper = uncut_interval(value, uncertainty, gamma=gamma)
            figures.update(lower=lower, upper=upper, shortest_lower=lower, shortest_upper=upper)
        if self.rule:
            limits = self.rule.find(frame, value, variance, findings)
            figures.update(
                decision_threshold=limits.threshold,
                detection_limit=limits.detection_limit,
                detected=limits.detected,
            )
        return figures


def conforms(conformity: Conformity, value: Values, expanded: Values, lower: Values, upper: Values) -> Values:
    """Tell whether a result keeps its limits, under their decision rule (JCGM 106, clause 8)."""
    lowest, highest = {
        "simple": (value, value),
        "guarded-acceptance": (value - expanded, value + expanded),
        "guarded-rejection": (value + expanded, value - expanded),
        "interval": (lower, upper),
    }[conformity.rule]
    above = True if conformity.lower is None else lowest >= conformity.lower
    return above & (True if conformity.upper is None else highest <= conformity.upper)
