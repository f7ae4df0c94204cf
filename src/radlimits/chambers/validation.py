"""Checks of a fit by fitting again: without each nuclide, and on data drawn at random (7.4)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.chambers.curves import Curves
from radlimits.chambers.efficiencies import Efficiencies
from radlimits.chambers.prediction import Predictor
from radlimits.chambers.results import CrossCheck, CurveName, FittedActivity, MonteCarloCheck, SpreadCheck
from radlimits.chambers.solving import Solved, solve
from radlimits.nuclides.library import Library

_PHOTON_POINTS = 7
_ELECTRON_ENERGIES = np.array([500.0, 1000.0, 2000.0])
# The relative difference of two uncertainties that counts as agreement, beside the trials' own scatter.
_AGREEMENT = 0.1


def leave_one_out(
    solved: Solved, chamber: Efficiencies, library: Library, nuclides: Mapping[str, FittedActivity]
) -> Iterator[CrossCheck]:
    """Predict each nuclide from the others, at the same orders. One that the curves depend on is passed over."""
    problem = solved.problem
    for name, each in nuclides.items():
        others = problem.without(problem.rows_of(problem.model.nuclides.index(name)))
        again, converged = solve(others, solved.curves, solved.method, solved.prior)
        if converged:
            fitted = Efficiencies(again.curves, again.covariance, chamber.cut_offs, None, again.adjustments())
            activity, uncertainty, *_ = Predictor(fitted, library).predict({name: 1.0})
            measured, spread, error = each.measured, each.measured_uncertainty, activity / each.measured - 1
            deviation = (activity - measured) / (spread**2 + uncertainty**2) ** 0.5
            yield CrossCheck(name, measured, spread, activity, uncertainty, error, deviation)


def monte_carlo(solved: Solved, chamber: Efficiencies, trials: int, seed: int) -> MonteCarloCheck:
    """Draw measurements, nuclear data, impurities and prior, and compare the curves' scatter with the fit's."""
    normal, problem, prior = np.random.default_rng(seed).standard_normal, solved.problem, solved.prior
    drawn = []
    for _ in range(trials):
        errors = np.sqrt(problem.own) * normal(len(problem.own))
        errors += problem.shared @ normal(problem.shared.shape[1])
        trial = replace(problem, data=problem.data + errors, centre=normal(len(problem.centre)))
        moved = prior and prior._replace(mean=prior.mean + prior.root @ normal(prior.root.shape[1]))
        again, converged = solve(trial, solved.curves, solved.method, moved)
        if converged:
            drawn.append(again.curves.coefficients)
    if len(drawn) < 2:
        return MonteCarloCheck(trials, trials - len(drawn), [], agrees=False, seed=seed)
    points = list(_spreads(chamber, np.cov(np.array(drawn).T).reshape(chamber.covariance.shape)))
    allowed = _AGREEMENT + 3 / np.sqrt(2 * (len(drawn) - 1))
    close = all(abs(each.simulated - each.propagated) <= allowed * each.propagated + 1e-12 for each in points)
    agrees = bool(close and len(drawn) >= 0.95 * trials)
    return MonteCarloCheck(trials, trials - len(drawn), points, agrees, seed)


def _spreads(chamber: Efficiencies, simulated: Floats) -> Iterator[SpreadCheck]:
    curves = chamber.curves
    grids: dict[CurveName, Values] = {}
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
