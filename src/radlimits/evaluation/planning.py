"""The values of inputs at which an output reaches a detection limit or a relative uncertainty."""

from collections.abc import Container, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.base.errors import bad_input
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.budget import budget_of
from radlimits.evaluation.counting_times import Scaling
from radlimits.evaluation.evaluator import Evaluator
from radlimits.evaluation.grid_search import JUMPY, SMOOTH, Found, minima, nearest_crossing
from radlimits.model.inputs import Input

Goal: TypeAlias = Literal["detection_limit", "relative_uncertainty"]

_WIDEST_LOGIT = 16.0  # a split of 1 to 9 million
_LARGE = 1e9


class Axis(NamedTuple):
    """What is varied: one input, or the sum of a column's `members`, which keep their `shares` of it."""

    name: str
    members: Sequence[Input]
    shares: Sequence[float]
    present: float

    @property
    def bounds(self) -> tuple[float, float]:
        """The values that keep every member within its range, and a fraction within 1."""
        lowest, highest = -np.inf, np.inf
        for each, share in zip(self.members, self.shares, strict=True):
            if each.range:
                lowest, highest = max(lowest, each.range[0] / share), min(highest, each.range[1] / share)
            if each.kind == "fraction":
                lowest, highest = max(lowest, 0.0), min(highest, 1 / each.scale / share)
        return lowest, highest


class Outcome(NamedTuple):
    """The value of each axis; `status` is as in `Found`. `open_ended`: the search ended, not the input's range."""

    values: Sequence[float]
    status: str
    open_ended: bool = False


class Planner:
    """Searches one sample's neighbourhood. `evaluator` takes the uncertainties that `scaling` sets."""

    def __init__(
        self,
        evaluator: Evaluator,
        present: Mapping[str, Values],
        axes: Sequence[Axis],
        scaling: Scaling,
        output: str,
        goal: Goal,
        accepted: Container[str],
    ) -> None:
        self._accepted = accepted
        self.axes, self.scaling, self.output, self.goal = axes, scaling, output, goal
        self._evaluator, self._present = evaluator, present
        self._effort = SMOOTH if evaluator.definition.settings.has_standard_limits else JUMPY
        # The second time, in the unit of the first.
        self._conversion = axes[-1].members[0].scale / axes[0].members[0].scale

    def changes(self, values: Sequence[Values]) -> dict[str, Values]:
        """Return all that changes when the axes have these values."""
        varied = {
            member.name: value * share
            for axis, value in zip(self.axes, values, strict=True)
            for member, share in zip(axis.members, axis.shares, strict=True)
        }
        return self.scaling.applied(varied)

    def figures(self, *values: Floats) -> Floats:
        """Return the goal's figure at many values of the axes; infinity where it does not exist."""
        with np.errstate(all="ignore"):
            changes = self.changes([each.ravel() for each in values])
            evaluation = self._evaluator.evaluate({**self._present, **changes})
            found = evaluation.figures[self.output]
            if self.goal == "detection_limit":
                figure = found.get("detection_limit", np.full(values[0].size, np.nan))
            else:
                figure = found["uncertainty"] / abs(found["value"])
        figure = np.where(figure >= 0, figure, np.inf)
        for finding in evaluation.spoiling[self.output]:
            if finding.code not in self._accepted:
                figure[finding.rows] = np.inf
        return figure.reshape(values[0].shape)

    def total(self, values: Sequence[float]) -> float:
        """Return the sum of two times, in the unit of the first."""
        return values[0] + values[1] * self._conversion

    def reach(self, target: float) -> Outcome:
        """Return the value nearest the present one that gives `target`, or the least total of two times."""
        if len(self.axes) == 1:
            axis = self.axes[0]
            start = float(np.clip(axis.present, *axis.bounds))
            grid = self._grid(start, axis.bounds, is_date=bool(axis.members[0].date))
            found = nearest_crossing(self.figures, grid, start, target, self._effort)
            return Outcome([found.point], found.status, _is_open_end(found, grid, axis.bounds))
        bounds = self._total_bounds()
        start = float(np.clip(self.total([axis.present for axis in self.axes]), *bounds))
        grid = self._grid(start, bounds, is_date=False)
        grid = grid[grid > 0]
        found = nearest_crossing(lambda totals: self._splits(totals)[1], grid, start, target, self._effort)
        return Outcome(self.best_split(found.point), found.status, _is_open_end(found, grid, bounds))

    def best_split(self, total: float) -> list[float]:
        """Return the two times of this sum that give the lowest figure."""
        lowest, highest = self._total_bounds()
        if not lowest <= total <= highest:
            raise bad_input(
                "the ranges of the two times allow a total of {low:g} to {high:g}.", low=lowest, high=highest
            )
        totals = np.array([total])
        return [float(time[0]) for time in self._times(totals, self._splits(totals)[0])]

    def obstacle(self, values: Sequence[float]) -> str | None:
        """Return the input that adds most to the variance there: of the result, or at the detection limit."""
        evaluation = self._evaluator.evaluate({**self._present, **self.changes(values)})
        variation = self._evaluator.measurands[self.output].variation
        if self.goal == "relative_uncertainty" or variation is None or variation.interpolates:
            return next((line.input for line in budget_of(evaluation, self.output).lines), None)
        figures = evaluation.figures[self.output]
        limit = figures["detection_limit"]
        contributions = variation.expected.contributions(variation.result)
        with np.errstate(all="ignore"):
            assumed = limit if np.isfinite(limit) else _LARGE * figures["uncertainty"]
            frame = Assumption(variation, evaluation.samples.constants).at(assumed)
            parts = np.nan_to_num(np.ravel(frame.values(contributions.values())))
        return list(contributions)[int(parts.argmax())] if parts.any() else None

    def _grid(self, start: float, bounds: tuple[float, float], *, is_date: bool) -> Floats:
        """Return factors on the present value, which keeps its sign; or steps both ways from zero or a date."""
        decades, per_decade = self._effort.decades, self._effort.per_decade
        if is_date or start == 0:
            lowest, highest = (0, 9) if is_date else (-decades - 3, decades + 3)  # 1e9 s are 32 years
            steps = np.logspace(lowest, highest, (highest - lowest) * per_decade + 1)
            points = start + np.concatenate([-steps, steps])
        else:
            points = start * np.logspace(-decades, decades, 2 * decades * per_decade + 1)
        if np.isfinite(bounds).all():
            points = np.append(points, np.linspace(*bounds, self._effort.points))
        return np.unique(np.clip(np.append(points, start), *bounds))

    def _time_bounds(self) -> tuple[Floats, Floats]:
        first, second = (np.maximum(axis.bounds, 0.0) for axis in self.axes)
        return first, second * self._conversion

    def _total_bounds(self) -> tuple[float, float]:
        lowest, highest = np.add(*self._time_bounds())
        return float(lowest), float(highest)

    def _times(self, totals: Floats, logits: Floats) -> tuple[Floats, Floats]:
        """Return the two times, with the first anywhere between the ends that both ranges leave to it."""
        first, second = self._time_bounds()
        lowest, highest = np.maximum(first[0], totals - second[1]), np.minimum(first[1], totals - second[0])
        time = lowest + (highest - lowest) / (1 + np.exp(-logits))
        return time, (totals - time) / self._conversion

    def _splits(self, totals: Floats) -> tuple[Floats, Floats]:
        """Return the logit of the best split of each total, and its figure."""
        widest = min(_WIDEST_LOGIT, self._effort.points - 1.0)
        logits = np.tile(np.linspace(-widest, widest, self._effort.points), (len(totals), 1))
        return minima(lambda grid: self.figures(*self._times(totals[:, None], grid)), logits, self._effort)


def _is_open_end(found: Found, grid: Floats, bounds: tuple[float, float]) -> bool:
    return found.point in (grid[0], grid[-1]) and found.point not in bounds
