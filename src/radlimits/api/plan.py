"""Planning a measurement: `radlimits.plan`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from msgspec.structs import asdict, replace

from radlimits.api.model import Model
from radlimits.api.output_result import OutputResult
from radlimits.api.result import Result
from radlimits.base.arrays import Floats, Values
from radlimits.base.dates import text_of
from radlimits.base.errors import bad_input
from radlimits.base.json_output import to_builtins, to_json, worded
from radlimits.base.language import all_of, english, joined, tr
from radlimits.base.notices import Notice
from radlimits.evaluation.counting_times import Scaling
from radlimits.evaluation.planning import Axis, Goal, Outcome, Planner
from radlimits.evaluation.results import GOALS, PlannedResult, PlanSummary
from radlimits.model.definition import Definition
from radlimits.model_file.compiled import Evaluated
from radlimits.model_file.overrides import SPREAD_KEY, input_named


@dataclass(frozen=True)
class Plan:
    """`solution` is what to give `Model.evaluate`, or None if the target cannot be reached.

    `result` is evaluated at the solution, or else at the present values.
    """

    solution: Mapping[str, float | str] | None
    _summary: PlanSummary
    result: Result
    warnings: Sequence[Notice]

    def __getitem__(self, name: str) -> OutputResult:
        return self.result[name]

    @property
    def summary(self) -> dict[str, Any]:
        """The question, and how near the plan comes to its target: the JSON's "plan"."""
        return dict(to_builtins(self._summary))

    def data(self) -> PlannedResult:
        """Return the plan as a struct, in the current language. It may change with any version."""
        fields = asdict(replace(self.result.data(), warnings=worded(self.warnings)))
        return PlannedResult(None if self.solution is None else dict(self.solution), self._summary, **fields)

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return dict(to_builtins(self.data()))

    def to_json(self) -> str:
        """Return `to_dict()` as strict JSON."""
        return to_json(self.data())


def plan(
    model: Model,
    vary: str | Sequence[str],
    *,
    output: str | None = None,
    detection_limit: float | None = None,
    relative_uncertainty: float | None = None,
    total_time: float | None = None,
    values: Mapping[str, Any] | None = None,
) -> Plan:
    """Return the value of the input `vary` that gives a detection limit or a relative standard uncertainty.

    With two times in `vary`, return the least total that does, or the best split of `total_time`, which is in
    the unit of the first. Counts scale with their time. `values` are set first, as in `Model.evaluate`.
    """
    names = [vary] if isinstance(vary, str) else list(vary)
    _check_question(names, detection_limit, relative_uncertainty, total_time)
    goal: Goal = "detection_limit" if relative_uncertainty is None else "relative_uncertainty"
    target = detection_limit or relative_uncertainty
    evaluated = _evaluated(model, values)
    planner = _planner(evaluated, names, output, goal)
    if total_time is None:
        assert target is not None
        outcome = planner.reach(target)
    else:
        outcome = Outcome(planner.best_split(total_time), "reached")
    figure = float(planner.figures(*(np.array([value]) for value in outcome.values))[0])
    if math.isinf(figure) or (total_time and target and figure > target):
        outcome = outcome._replace(status="unreachable")

    definition, reached = evaluated.method.definition, outcome.status != "unreachable"
    changes = _as_typed(definition, planner, outcome.values)
    summary = PlanSummary(
        output=planner.output,
        goal=goal,
        target=target,
        reached=reached,
        achieved=figure if math.isfinite(figure) else None,
        vary=[member.name for axis in planner.axes for member in axis.members],
        units={key: _unit(definition, key) for key in changes},
        total_time=total_time or (planner.total(outcome.values) if reached and len(names) > 1 else None),
        best_at=None if reached or outcome.open_ended or math.isinf(figure) else changes,
        limited_by=None if reached else planner.obstacle(outcome.values),
    )
    notices = [*planner.scaling.notices, *_notices(summary, outcome, names)]
    replaced = {_variable(definition, key) for key in changes}
    kept = {key: raw for key, raw in (values or {}).items() if _variable(definition, key) not in replaced}
    at_solution = _evaluated(model, kept | changes) if reached else evaluated
    # Counts that are scaled from made-up ones are made up too.
    evaluation = replace(at_solution.evaluation, examples=evaluated.evaluation.examples)
    result = Result(at_solution._replace(evaluation=evaluation))
    return Plan(changes if reached else None, summary, result, [*result.warnings, *notices])


def detection_limit_curve(
    model: Model,
    vary: str,
    points: Sequence[float] | Floats,
    output: str | None = None,
    values: Mapping[str, Any] | None = None,
) -> Floats:
    """Return the detection limit at each of the `points` of an input, with counts scaled; NaN where none exists."""
    planner = _planner(_evaluated(model, values), [vary], output, "detection_limit")
    limits = planner.figures(np.asarray(points, dtype=np.float64))
    return np.where(np.isfinite(limits), limits, np.nan)


def _evaluated(model: Model, values: Mapping[str, Any] | None) -> Evaluated:
    return model.compiled.for_questions.evaluate(values or {}, is_sample=False)


def _check_question(names: Sequence[str], limit: object, relative: object, total_time: object) -> None:
    for label, number in zip((*GOALS.values(), tr("total time")), (limit, relative, total_time), strict=True):
        if number is not None and not (isinstance(number, Real) and 0 < float(number) < math.inf):
            raise bad_input(
                "the {figure} must be a number above zero, not {number!r:.60}.", figure=label, number=number
            )
    if isinstance(relative, Real) and float(relative) > 1:
        raise bad_input(
            "the relative uncertainty is a fraction: write {fraction} for {per_cent:g} %.",
            fraction=f"{float(relative) / 100:g}",
            per_cent=relative,
        )
    if len(names) not in (1, 2):
        raise bad_input("vary one input, or two counting times.")
    if limit is not None and relative is not None:
        raise bad_input("give a detection limit or a relative uncertainty as the target, not both.")
    if total_time is not None and len(names) != 2:
        raise bad_input("a total time is split between two counting times. Vary both.")
    if limit is None and relative is None and total_time is None:
        raise bad_input("give a target: a detection limit, a relative uncertainty, or a total time to split.")


def _planner(evaluated: Evaluated, names: Sequence[str], output: str | None, goal: Goal) -> Planner:
    """The sample is that of `evaluated`, which holds the values of a report and the rows of a given file too."""
    compiled, overrides = evaluated.method, evaluated.overrides
    definition = compiled.definition
    if any(isinstance(each, np.ndarray) for each in overrides.values.values()):
        raise bad_input("a plan is for one sample; give numbers, not arrays.")
    present = {**definition.values, **overrides.values}
    axes = [_axis(definition, str(name).strip(), present) for name in names]
    if len(axes) == 2:
        _check_times(*axes)
    area_times = {net: time for block in definition.blocks for net, time in block.area_times.items()}
    varied = [member.name for axis in axes for member in axis.members]
    if definition.channels and (timed := [name for name in varied if name in definition.optional]):
        raise bad_input(
            'the channels of a fitted spectrum cannot be scaled with {name}; use method = "region".',
            name=timed[0],
        )
    scaling = Scaling(compiled.evaluator(overrides.forms), present, varied, area_times)
    forms = dict(overrides.forms) | {each.name: each.form for each in scaling.followers if each.form}
    evaluator = compiled.evaluator(frozenset(forms.items()))
    result = Result(evaluated)
    name = _output(result, output, goal)
    if result[name].status == "invalid":
        raise bad_input(
            "{name} cannot be planned from an invalid measurement. {reason}",
            name=name,
            reason=result[name].reason_notices()[0].message,
        )
    return Planner(evaluator, present, axes, scaling, name, goal, evaluated.evaluation.accepted)


def _axis(definition: Definition, name: str, present: Mapping[str, Values]) -> Axis:
    column = [entry for each, entry in definition.inputs.items() if each.startswith(f"{name}[")]
    if column and all(present[entry.name] > 0 and not entry.date for entry in column):
        total = math.fsum(present[entry.name] for entry in column)
        return Axis(name, column, [present[entry.name] / total for entry in column], total)
    entry = input_named(definition, name)
    return Axis(name, [entry], [1.0], float(present[entry.name]))


def _check_times(first: Axis, second: Axis) -> None:
    one, other = first.members[0], second.members[0]
    if {each.name for each in first.members} & {each.name for each in second.members}:
        raise bad_input("{name} is varied twice.", name=second.name)
    if one.date or other.date or one.dimension != other.dimension or min(first.present, second.present) <= 0:
        raise bad_input(
            "two inputs are varied only as counting times, and {first} and {second} are not.",
            first=first.name,
            second=second.name,
        )


def _output(result: Result, name: str | None, goal: Goal) -> str:
    """Return the output that is named, or the only one that can have the goal's figure."""
    able = [
        each
        for each in result.outputs
        if goal == "relative_uncertainty" or result[each].gross or result[each].decision_threshold is not None
    ]
    if name is not None:
        if result[name].name not in able:
            raise bad_input(
                "{name} has no detection limit. Name its gross count, or plan a relative uncertainty.",
                name=name,
            )
        return name
    if not able:
        raise bad_input(
            "the model has no detection limit. Name its gross count, or plan a relative uncertainty."
        )
    if len(able) > 1:
        raise bad_input("name the output to plan for: {names}.", names=joined(able))
    return able[0]


def _as_typed(definition: Definition, planner: Planner, values: Sequence[float]) -> dict[str, float | str]:
    """Return the changed inputs as `--set` takes them."""
    keys = {each.variable: f"{each.form}({each.name})" for each in planner.scaling.followers if each.form}
    typed: dict[str, float | str] = {}
    for variable, value in planner.changes(values).items():
        kind = definition.inputs[variable].date if variable in definition.inputs else None
        key, number = keys.get(variable, variable), float(value)
        typed[key] = text_of(number, kind, definition.settings.time_zone) if kind else number
    return typed


def _variable(definition: Definition, key: str) -> tuple[bool, str]:
    """Return whether a key sets an uncertainty, and of which input, however it is spelled."""
    key = str(key).strip()
    match = SPREAD_KEY.fullmatch(key)
    name = match[2] if match else key
    is_input = not (name.startswith("sample.") or name.endswith(".file"))
    return bool(match), input_named(definition, name).name if is_input else name


def _unit(definition: Definition, key: str) -> str:
    entry = definition.inputs.get(key)
    return entry.unit if entry and not entry.date else ""


def _notices(summary: PlanSummary, outcome: Outcome, names: Sequence[str]) -> list[Notice]:
    values = {
        "figure": GOALS[summary.goal],
        "vary": all_of(names),
        "target": summary.target,
        "best": summary.achieved,
        "input": summary.limited_by or english("no single input"),
    }
    if outcome.status == "always-met":
        return [Notice("target-always-met", values, summary.output)]
    if outcome.status == "unreachable":
        variant = "approached" if outcome.open_ended else "best"
        if summary.achieved is None:
            variant = "none"
        return [Notice("target-unreachable", values, summary.output, variant)]
    return []
