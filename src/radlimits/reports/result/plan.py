"""A plan: its target, and the values that reach it or the best that can be reached."""

from collections.abc import Iterator

from radlimits.base.display import Row
from radlimits.base.language import localised, tr, translated
from radlimits.base.rounding import significant
from radlimits.evaluation.results import GOALS, PlannedResult

_DIGITS = 5


def plan_rows(result: PlannedResult) -> Iterator[Row]:
    """Yield what was asked, and the answer."""
    plan, goal = result.plan, GOALS[result.plan.goal]
    scale, unit = (100, "%") if plan.goal == "relative_uncertainty" else (1, result.outputs[plan.output].unit)
    target = tr("as low as possible") if plan.target is None else _amount(scale * plan.target, unit)
    yield Row(
        tr("Target"), tr("{figure} of {output}: {target}", figure=goal, output=plan.output, target=target)
    )
    best = tr("no {figure}", figure=goal) if plan.achieved is None else _amount(scale * plan.achieved, unit)
    yield Row(tr("Reached"), best if plan.reached else tr("no; at best {figure}", figure=best))
    changes = result.solution or plan.best_at or {}
    texts = {name: f"{name} = {_amount(value, plan.units[name])}" for name, value in changes.items()}
    if varied := [texts.pop(name) for name in plan.vary if name in texts]:
        yield Row(tr("Solution") if plan.reached else tr("Best at"), ", ".join(varied))
    if texts:
        yield Row(tr("Expected then"), ", ".join(texts.values()))
    if plan.total_time:
        yield Row(tr("Total time"), _amount(plan.total_time, plan.units[plan.vary[0]]))
    if plan.limited_by:
        yield Row(tr("In the way"), translated(plan.limited_by))
    yield Row(tr("Figures below"), tr("at the solution") if plan.reached else tr("at the present values"))


def _amount(value: float | str, unit: str) -> str:
    return value if isinstance(value, str) else f"{localised(significant(value, _DIGITS))} {unit}".rstrip()
