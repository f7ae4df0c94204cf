"""Checks of a fit by fitting again: without each nuclide, and on data drawn at random (7.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.chambers.chamber import Chamber
from radlimits.chambers.curves import Curves
from radlimits.chambers.prediction import Predictor
from radlimits.chambers.results import CrossCheck, MonteCarloCheck, NuclideResult, SpreadCheck
from radlimits.chambers.solving import Solved, solve
from radlimits.nuclides.library import Library

_PHOTON_POINTS = 7
_ELECTRON_ENERGIES = np.array([500.0, 1000.0, 2000.0])
# The relative difference of two uncertainties that counts as agreement, beside the trials' own scatter.
_AGREEMENT = 0.1


def leave_one_out(
    solved: Solved, chamber: Chamber, library: Library, nuclides: Sequence[NuclideResult]
) -> Iterator[CrossCheck]:
    """Predict each nuclide from the others, at the same orders. One that the curves depend on is passed over."""
    problem = solved.problem
    for each in nuclides:
        others = problem.without(problem.rows_of(problem.model.nuclides.index(each.nuclide)))
        again, converged = solve(others, solved.curves, solved.method, solved.prior)
        if converged:
            fitted = Chamber(again.curves, again.covariance, chamber.cut_offs, None, again.adjustments())
            activity, uncertainty, *_ = Predictor(fitted, library).predict({each.nuclide: 1.0})
            yield CrossCheck(each.nuclide, each.measured, each.measured_uncertainty, activity, uncertainty)


def monte_carlo(solved: Solved, chamber: Chamber, trials: int, seed: int) -> MonteCarloCheck:
    """Draw measurements, nuclear data, impurities and prior, and compare the curves' scatter with the fit's."""
    normal, problem, prior = np.random.default_rng(seed).standard_normal, solved.problem, solved.prior
    drawn = []
    for _ in range(trials):
        errors = np.sqrt(problem.own) * normal(len(problem.own)) + problem.shared @ normal(
            problem.shared.shape[1]
        )
        trial = replace(problem, data=problem.data + errors, centre=normal(len(problem.centre)))
        moved = prior and prior._replace(mean=prior.mean + prior.root @ normal(prior.root.shape[1]))
        again, converged = solve(trial, solved.curves, solved.method, moved)
        if converged:
            drawn.append(again.curves.coefficients)
    if len(drawn) < 2:
        return MonteCarloCheck(trials, trials - len(drawn), (), agrees=False)
    points = tuple(_spreads(chamber, np.cov(np.array(drawn).T).reshape(chamber.covariance.shape)))
    allowed = _AGREEMENT + 3 / np.sqrt(2 * (len(drawn) - 1))
    close = all(abs(each.simulated - each.propagated) <= allowed * each.propagated + 1e-12 for each in points)
    return MonteCarloCheck(trials, trials - len(drawn), points, bool(close and len(drawn) >= 0.95 * trials))


def _spreads(chamber: Chamber, simulated: Floats) -> Iterator[SpreadCheck]:
    curves = chamber.curves
    grids: dict[Literal["photon", "electron"], Values] = {}
    if chamber.energies:
        grids["photon"] = np.geomspace(*chamber.energies, _PHOTON_POINTS)
    if curves.layout.electron_order:
        grids["electron"] = _ELECTRON_ENERGIES
    for name, energies in grids.items():
        values, slopes = (Curves.photon if name == "photon" else Curves.electron)(curves, energies)
        for energy, slope in zip(energies, slopes / values[:, None], strict=True):
            spreads = (
                float(np.sqrt(max(slope @ each @ slope, 0))) for each in (chamber.covariance, simulated)
            )
            yield SpreadCheck(name, float(energy), *spreads)
