"""Minima and crossings by ever finer grids, for functions that cost little more on an array than on a number.

A function is infinite where it has no value. It need not be smooth.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from radlimits.base.arrays import Floats

Curve: TypeAlias = Callable[[Floats], Floats]

_FLAT = 1e-6
_MOST_CROSSINGS = 4


class Effort(NamedTuple):
    """How wide and fine the first grid is, and how often an interval is divided into how many points."""

    decades: int
    per_decade: int
    points: int
    minimum_rounds: int
    crossing_rounds: int


SMOOTH = Effort(decades=9, per_decade=6, points=17, minimum_rounds=7, crossing_rounds=11)
JUMPY = Effort(decades=3, per_decade=2, points=5, minimum_rounds=6, crossing_rounds=8)


class Found(NamedTuple):
    """`status` is "reached", "always-met" or "unreachable"; in the last case `point` is the best one."""

    point: float
    status: str


def minima(curves: Curve, grids: Floats, effort: Effort) -> tuple[Floats, Floats]:
    """Return for each row of `grids` where `curves` is lowest, and its value there."""
    rows = np.arange(len(grids))
    place, lowest = grids[:, 0], np.full(len(grids), np.inf)
    for _ in range(effort.minimum_rounds + 1):
        values = curves(grids)
        best = values.argmin(axis=1)
        place = np.where(values[rows, best] <= lowest, grids[rows, best], place)
        lowest = np.minimum(lowest, values[rows, best])
        left, right = (grids[rows, np.clip(best + step, 0, grids.shape[1] - 1)] for step in (-1, 1))
        grids = np.linspace(left, right, effort.points, axis=1)
    return place, lowest


def nearest_crossing(curve: Curve, grid: Floats, start: float, target: float, effort: Effort) -> Found:
    """Return the point where `curve` comes down to `target` that is fewest steps of `grid` from `start`."""
    values = curve(grid)
    if not np.any(values <= target):
        best = int(values.argmin())
        if np.isinf(values[best]):
            return Found(start, "unreachable")
        # A narrow valley may dip below the target between two points.
        around = grid[None, max(best - 1, 0) : best + 2]
        place, lowest = minima(lambda points: curve(points[0])[None], around, effort)
        if lowest[0] > target:
            ends = [end for end in (-1, 0) if values[end] <= lowest[0] * (1 + _FLAT)]
            point = start if len(ends) == 2 else grid[ends[0]] if ends else place[0]
            return Found(float(point), "unreachable")
        position = np.searchsorted(grid, place[0])
        grid, values = np.insert(grid, position, place[0]), np.insert(values, position, lowest[0])

    met, origin = values <= target, int(np.searchsorted(grid, start))
    steps = sorted(np.flatnonzero(met[:-1] != met[1:]), key=lambda step: (abs(step + 0.5 - origin), -step))
    edges = []
    for step in steps[:_MOST_CROSSINGS]:
        inside, outside = (step, step + 1) if met[step] else (step + 1, step)
        point, beyond = _narrowed(curve, grid[inside], grid[outside], values[outside], target, effort)
        if np.isfinite(beyond):
            return Found(point, "reached")
        edges.append(point)
    # The curve ends before it rises to the target.
    return Found(start if met[origin] else edges[0], "always-met")


def _narrowed(
    curve: Curve, inside: float, outside: float, beyond: float, target: float, effort: Effort
) -> tuple[float, float]:
    """Return the last point that meets the target, and the value just beyond it."""
    for _ in range(effort.crossing_rounds):
        points = np.linspace(inside, outside, effort.points)
        values = np.append(curve(points[1:-1]), beyond)
        first = int(np.argmax(values > target))
        inside, outside, beyond = points[first], points[first + 1], values[first]
    return float(inside), beyond
