"""What a report says of a plan."""

from collections.abc import Iterator

from radlimits.base.rounding import significant
from radlimits.reports.figures import Entry, Row
from radlimits.reports.sections import Section
from radlimits.reports.terminal import TextLayout, render

_DIGITS = 5


def render_plan(result: Entry, *, encoding: str = "utf-8") -> str:
    """Return `Plan.to_dict()` as text: the plan, and then the result."""
    lines = TextLayout(encoding).section(Section(heading="Plan", rows=list(plan_rows(result))))
    return "\n".join([*lines, "", render(result, encoding=encoding)])


def plan_rows(result: Entry) -> Iterator[Row]:
    """Yield the target, and the values that reach it or the best that can be reached."""
    plan = result["plan"]
    figure, unit = plan["goal"].replace("_", " "), result["outputs"][plan["output"]]["unit"]

    def amount(number: float) -> str:
        return (
            _with_unit(100 * number, "%")
            if plan["goal"] == "relative_uncertainty"
            else _with_unit(number, unit)
        )

    wanted = "as low as possible" if plan["target"] is None else amount(plan["target"])
    yield Row("Target", f"{figure} of {plan['output']}: {wanted}")
    achieved = f"no {figure}" if plan["achieved"] is None else amount(plan["achieved"])
    yield Row("Reached", achieved if plan["reached"] else f"no; at best {achieved}")
    changes = result["solution"] or plan["best_at"] or {}
    texts = {name: f"{name} = {_with_unit(value, plan['units'][name])}" for name, value in changes.items()}
    if varied := [texts.pop(name) for name in plan["vary"] if name in texts]:
        yield Row("Solution" if plan["reached"] else "Best at", ", ".join(varied))
    if texts:
        yield Row("Expected then", ", ".join(texts.values()))
    if plan["total_time"]:
        yield Row("Total time", _with_unit(plan["total_time"], plan["units"][plan["vary"][0]]))
    if plan["limited_by"]:
        yield Row("In the way", plan["limited_by"])
    yield Row("Figures below", "at the solution" if plan["reached"] else "at the present values")


def _with_unit(value: float | str, unit: str) -> str:
    return value if isinstance(value, str) else f"{significant(value, _DIGITS)} {unit}".rstrip()
