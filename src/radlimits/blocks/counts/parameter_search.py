"""The search for the parameters on which a fit's responses depend: damped steps after Gauss and Newton."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Indices, Values, stacked, take
from radlimits.equations.frame import Frame
from radlimits.equations.graph import INPUT, VARIABLE, Node, Operation, ancestors
from radlimits.fitting.algebra import Factors, batch_first, batch_last
from radlimits.fitting.linear import Solution

# The squared length, in standard deviations, of the step that ends the search.
_SETTLED = 1e-10
_MOST_STEPS = 100


class _Point(NamedTuple):
    """Values of the parameters, with the batch last, and the fit there. `score` is the slope of -χ²/2."""

    parameters: Floats
    chi_squared: Floats
    score: Floats
    step: Floats


def search(fit: Node, linearised: Node, ranges: Mapping[Node, tuple[float, float]]) -> Node:
    """Return the node of a search that starts at the values of the nodes in `ranges`, and varies them.

    `fit` holds the parameters, and `linearised` has their steps as its last unknowns. The result's part k is
    the k-th parameter, or NaN if none was found; "stuck" tells that not even the first step could be taken.
    """

    def is_given(node: Node) -> bool:
        return node in ranges or node.operation in (INPUT, VARIABLE)

    below = ancestors([linearised], lambda node: not is_given(node))
    given = [*ranges, *(node for node in below if is_given(node) and node not in ranges)]
    return Operation("search", partial(_search, fit, linearised, ranges, given))(*given)


def _search(
    fit: Node,
    linearised: Node,
    ranges: Mapping[Node, tuple[float, float]],
    given: Sequence[Node],
    *values: Values,
) -> dict[int | str, Values]:
    lower, upper = np.array(list(ranges.values())).T[..., None]
    # The draws of Monte Carlo follow from the measured fit, and so from the starts, but must not move with these.
    following = fit.graph.dependents(frozenset(ranges), linearised)
    held = [node for node in given if node in following]

    def frame_of(problems: Indices) -> Frame:
        return Frame({node: take(value, problems) for node, value in zip(given, values, strict=True)})

    def point_at(parameters: Floats) -> _Point:
        tried = {n: batch_first(each)[()] for n, each in zip(ranges, parameters, strict=True)}
        varied = frame.varied({node: frame[node] for node in held} | tried)
        return _point(parameters, varied[fit], varied[linearised], parameters <= lower, parameters >= upper)

    problems = np.arange(max(np.size(value) for value in values))
    frame = frame_of(problems)
    start = np.clip(batch_last(stacked(values[: len(ranges)]), 1), lower, upper)
    here = point_at(start + np.zeros(len(problems)))
    stuck = ~np.isfinite(here.step).all(axis=0)
    found, fraction = np.full_like(here.parameters, np.nan), np.ones(len(problems))
    for _ in range(_MOST_STEPS):
        length = (here.step * here.score).sum(axis=0)
        settled = length <= _SETTLED
        found[:, problems[settled]] = np.clip(here.parameters + here.step, lower, upper)[:, settled]
        # What has settled is left alone, so that no result depends on the others in its batch.
        kept = np.flatnonzero(length > _SETTLED)
        if not len(kept):
            break
        if len(kept) < len(problems):
            problems, fraction, here = problems[kept], fraction[kept], _Point(*(a[..., kept] for a in here))
            frame = frame_of(problems)
        trial = point_at(np.clip(here.parameters + fraction * here.step, lower, upper))
        here, fraction = _advanced(here, trial, fraction)
    parts: dict[int | str, Values] = {index: batch_first(each)[()] for index, each in enumerate(found)}
    return parts | {"stuck": batch_first(stuck)[()]}


def _point(
    parameters: Floats, fit: Solution, linearised: Solution, lowest: Values, highest: Values
) -> _Point:
    count, batch = len(parameters), np.zeros(parameters.shape[-1])
    identity = np.eye(count)[..., None]
    curvature = Factors(batch_last(linearised.covariance, 2)[-count:, -count:] + batch).solve(identity)
    score = (curvature * linearised.solved[-count:]).sum(axis=1)
    # A parameter that presses against an end of its range stays there.
    free: Values = ~(((score < 0) & lowest) | ((score >= 0) & highest))
    step = Factors(np.where(free & free[:, None], curvature, identity)).solve(score * free)
    return _Point(parameters, fit.chi_squared + batch, score, step)


def _advanced(here: _Point, trial: _Point, fraction: Floats) -> tuple[_Point, Floats]:
    """Return the trial where it is no worse, and the fraction of the next step to try.

    The weights move with the parameters, so the solution is not quite where χ² is least. Hence slopes judge a
    step, and χ² only rules out a leap into another valley.
    """
    move = trial.parameters - here.parameters
    before, after = (move * here.score).sum(axis=0), (move * trial.score).sum(axis=0)
    accepted = (before > 0) & (after > -0.8 * before) & (trial.chi_squared < 1.1 * here.chi_squared + 1)
    accepted &= np.isfinite(trial.step).all(axis=0)
    # The secant tells where the slope would have vanished.
    better = np.minimum(fraction * before / np.maximum(before - after, before / 2), 4.0)
    point = _Point(*(np.where(accepted, new, old) for new, old in zip(trial, here, strict=True)))
    return point, np.where(accepted, better, fraction / 3)
