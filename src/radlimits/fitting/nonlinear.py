"""Poisson maximum likelihood for a model that is not linear in its parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radlimits.base.arrays import Floats, Values

_RIDGE = 1e-11
_MOST_DAMPING = 1e7
_STALLED = 50  # tolerances that a full step may still promise where steps gain next to nothing


@dataclass(frozen=True)
class Unknowns:
    """The start of each parameter, its bounds, and its normal prior; an infinite `spread` is no prior."""

    start: Floats
    lower: Values = -np.inf
    upper: Values = np.inf
    centre: Values = 0.0
    spread: Values = np.inf


@dataclass(frozen=True)
class Optimum:
    """The most likely parameters. The covariance is the inverse of the information, priors included."""

    parameters: Floats
    covariance: Floats
    expected: Floats
    converged: bool


def least_variances(counts: Floats) -> Floats:
    """Return the expectations below which the variances are held.

    Empty bins then keep a model near zero from both sides, and a start far below the counts does no harm.
    A model that fits is hardly ever that low.
    """
    return np.maximum(counts / 3 - 1, 0.01)


def _cost(counts: Floats, expected: Floats, least: Floats) -> float:
    """Return minus the log-likelihood, up to a constant, continued as a parabola below the least variance."""
    held = np.maximum(expected, least)
    below = (expected - held) @ ((expected + held - 2 * counts) / (2 * least))
    return float((held - counts).sum() - counts @ np.log(held / np.maximum(counts, 1.0)) + below)


def inverse(information: Floats) -> Floats:
    """Return the covariance of some information. What the data leave open gets a huge variance."""
    sizes = np.sqrt(np.maximum(information.diagonal(), 1e-100))
    scales = sizes[:, None] * sizes
    covariance: Floats = np.linalg.inv(information / scales + _RIDGE * np.eye(len(sizes))) / scales
    return covariance


def fit_poisson(
    model: Callable[[Floats], tuple[Floats, Floats]],
    counts: Floats,
    unknowns: Unknowns,
    tolerance: float = 1e-8,
    steps: int = 100,
) -> Optimum:
    """Fit by Levenberg and Marquardt's method. `model` gives expected counts (n) and derivatives (p, n).

    It has converged when a full step promises to gain less than `tolerance` in χ².

    >>> def level(logarithm):
    ...     expected = np.exp(logarithm) * np.ones(3)
    ...     return expected, expected[None]
    >>> fit_poisson(level, np.array([2.0, 3.0, 7.0]), Unknowns(np.zeros(1))).expected.round(3).tolist()
    [4.0, 4.0, 4.0]
    """
    parameters = np.clip(unknowns.start, unknowns.lower, unknowns.upper)
    precisions = np.zeros(len(parameters)) + 1 / np.square(unknowns.spread)
    identity, least = np.eye(len(parameters)), least_variances(counts)

    def evaluate(at: Floats) -> tuple[Floats, Floats, float]:
        expected, slopes = model(at)
        return expected, slopes, _cost(counts, expected, least) + precisions @ (at - unknowns.centre) ** 2 / 2

    expected, slopes, cost = evaluate(parameters)
    damping, gain, converged = 0.0, np.inf, False
    for remaining in range(steps, -1, -1):
        variances = np.maximum(expected, least)
        weighted = slopes / variances
        # Steps by the expected information alone overshoot where a count fell though next to none was due.
        curvature = (
            weighted * np.where(expected < least, 1.0, 0.5 + counts / (2 * variances))
        ) @ slopes.T + identity * precisions
        score = weighted @ (counts - expected) - precisions * (parameters - unknowns.centre)
        # A parameter that presses against its bound stays out of the step.
        movable = np.where(score > 0, parameters < unknowns.upper, parameters > unknowns.lower)
        scales = movable / np.sqrt(np.maximum(curvature.diagonal(), 1e-100))
        matrix, right = curvature * scales * scales[:, None], score * scales
        step = np.linalg.solve(matrix + _RIDGE * identity, right)
        promise = step @ right
        converged = bool(promise < tolerance or (gain < tolerance and promise < _STALLED * tolerance))
        if converged or not remaining:
            break
        while damping < _MOST_DAMPING:
            if damping:
                step = np.linalg.solve(matrix + damping * identity, right)
            trial = np.clip(parameters + step * scales, unknowns.lower, unknowns.upper)
            outcome = evaluate(trial)
            if outcome[2] < cost:
                gain = 2 * (cost - outcome[2])
                parameters, (expected, slopes, cost) = trial, outcome
                damping = damping / 10 if damping > 1e-5 else 0.0
                break
            damping = max(10 * damping, 1e-3)
        else:
            converged = bool(promise < _STALLED * tolerance)
            break
    return Optimum(parameters, inverse(weighted @ slopes.T + identity * precisions), expected, converged)
