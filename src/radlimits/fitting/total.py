"""Weighted total least squares: the variables of the model are uncertain too."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.fitting.algebra import batch_first, batch_last, combine, project
from radlimits.fitting.linear import Solution
from radlimits.fitting.noise import Noise

_MOST_ITERATIONS = 200
_TOLERANCE = 1e-9


class Curve(NamedTuple):
    """A model that is linear in its parameters, as functions of arrays with the batch last.

    `design` maps the variables (q, n) to (p, n). `slopes` gives, from variables and parameters, the
    derivative of each point's model by each of its variables (q, n).
    """

    design: Callable[[Floats], Floats]
    slopes: Callable[[Floats, Floats], Floats]


# Each entry of the design is a variable.
UNCERTAIN_DESIGN = Curve(lambda variables: variables, lambda variables, parameters: parameters[:, None])


def polynomial(powers: range) -> Curve:
    """Return the curve Σ parameter·x^power of one variable."""

    def slopes(x: Floats, parameters: Floats) -> Values:
        return combine(np.array([power * x[0] ** max(power - 1, 0) for power in powers]), parameters)[None]

    return Curve(lambda x: np.array([x[0] ** power for power in powers]), slopes)


class TotalSolution(Solution):
    """One linearised step. Its noise holds that of the variables too."""

    slopes: Floats

    def slopes_by_variables(self, multipliers: Floats, by_model: Floats) -> Values:
        return -self.slopes * by_model


def fit_total(curve: Curve, variables: Values, data: Values, noise: Noise) -> TotalSolution:
    """Return the fit that moves `data` (n) and `variables` (n, q) as little as their covariance allows.

    `noise` is that of the data, followed by that of each column of the variables. This is the Gauss-Helmert
    iteration; its covariance is (X̂ᵀV⁻¹X̂)⁻¹, with the design at the adjusted variables.
    """
    measured, data = batch_last(variables, 2), batch_last(data, 1)
    shape = (len(measured) + 1, len(data))
    own = noise.own.reshape(*shape, -1)
    loadings = noise.loadings.reshape(len(noise.loadings), *shape, noise.loadings.shape[-1])

    adjusted, settled = measured, np.False_
    parameters = Solution(curve.design(measured), data, _starting_noise(own, loadings)).solved
    for _ in range(_MOST_ITERATIONS):
        slopes = curve.slopes(adjusted, parameters)
        shared = loadings[:, 0] - (slopes * loadings[:, 1:]).sum(axis=1)
        effective = Noise.loaded(own[0] + (slopes**2 * own[1:]).sum(axis=0), shared).conditioned()
        design = curve.design(adjusted)
        solution = TotalSolution(design, data - (slopes * (measured - adjusted)).sum(axis=0), effective)
        solution.slopes = slopes

        score = solution.score
        moved = measured + own[1:] * slopes * score
        if len(loadings):
            moved = moved - (loadings[:, 1:] * project(shared, score)[:, None, None]).sum(axis=0)
        by_variables = abs(slopes * (moved - adjusted)).sum(axis=0)
        change = abs(combine(design, solution.solved - parameters)) + by_variables
        allowed = _TOLERANCE * np.sqrt(effective.variances) + 1e-13 * abs(data)
        settled = settled | ~(change > allowed).any(axis=0)
        if settled.all():
            break
        parameters = np.where(settled, parameters, solution.solved)
        adjusted = np.where(settled, adjusted, moved)
    solution.converged = batch_first(settled)[()]
    return solution


def _starting_noise(own: Floats, loadings: Floats) -> Noise:
    """Return that of the data alone, or equal weights where some datum is exact."""
    variances = Noise.loaded(own[0], loadings[:, 0]).variances
    return Noise.of(batch_first(np.where((variances > 0).all(axis=0), variances, 1.0)))
