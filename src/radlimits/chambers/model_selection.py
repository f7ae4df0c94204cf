"""The choice of orders (7.1), the χ² test (7.2) and the exclusion of discrepant measurements (7.3)."""

from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.chambers.curves import TABLE_3, Curves, Layout
from radlimits.chambers.options import FitOptions
from radlimits.chambers.prediction import MAINLY_BETA
from radlimits.chambers.problem import UNSEEN, Problem
from radlimits.chambers.results import OrderTried
from radlimits.chambers.solving import MOST_STEPS, Method, Prior, Solved, solve

_DISCREPANT = 4.0
_TEST_PROBABILITY = 1e-4
_GROSS_RATIO = 10
_STEPS_OF_A_START = 3
_HIGHEST_PHOTON_ORDER, _HIGHEST_ELECTRON_ORDER = 12, 4
# A nuclide tells of the electron curve if electrons give this share of its current in a usual chamber.
_TELLING_SHARE = 0.1
# The electron curve is determined if it gives some nuclide's electron current to this relative uncertainty.
_DETERMINED = 0.3


class Choice(NamedTuple):
    """The fit at the chosen orders, and all that were tried."""

    solved: Solved
    tried: list[OrderTried]


def critical_value(degrees_of_freedom: int) -> float:
    """Return the χ² that chance exceeds once in 10,000 times."""
    from scipy.special import chdtri

    return float(chdtri(degrees_of_freedom, _TEST_PROBABILITY)) if degrees_of_freedom else 0.0


def passes(solved: Solved) -> bool:
    """Tell whether the χ² test finds nothing against the fit."""
    return not solved.degrees_of_freedom or solved.chi_squared <= critical_value(solved.degrees_of_freedom)


def judged_fit(problem: Problem, options: FitOptions, prior: Prior | None) -> Choice:
    """Choose the orders and fit, excluding discrepant measurements only while the test fails."""
    choice = _chosen(problem, options, prior)
    # A gross error hides what higher orders gain, so the orders are chosen anew after each.
    while options.exclude_outliers and choice.tried[1:] and _summary(choice.solved).ratio > _GROSS_RATIO:
        row = _most_discrepant(choice.solved)
        if row is None:
            break
        problem = problem.without(row)
        choice = _chosen(problem, options, prior)
    solved = _consistent(choice.solved, options)
    if len(solved.problem.used) < len(problem.used) and len(choice.tried) > 1:
        # Discrepant measurements mislead the choice. At better orders, each gets another chance.
        choice = _chosen(solved.problem, options, prior)
        if choice.solved.curves.layout != solved.curves.layout:
            solved = _consistent(_converged(problem, choice.solved.curves, "linearised", prior), options)
    return Choice(solved, choice.tried)


def _consistent(solved: Solved, options: FitOptions) -> Solved:
    """Exclude one measurement at a time, since a gross error makes its neighbours look discrepant too."""
    while True:
        row = _most_discrepant(solved) if options.exclude_outliers and not passes(solved) else None
        if row is not None:
            solved = _converged(solved.problem.without(row), solved.curves, solved.method, solved.prior)
        elif solved.method == options.formulation:
            return solved
        else:
            solved = _converged(solved.problem, solved.curves, options.formulation, solved.prior)


def _converged(problem: Problem, start: Curves, method: Method, prior: Prior | None) -> Solved:
    solved, converged = solve(problem, start, method, prior)
    if not converged:
        raise _undetermined(start.layout)
    return solved


def _most_discrepant(solved: Solved) -> int | None:
    """Of the rows beyond the limit, return the one whose exclusion lowers χ² most."""
    used, weights = solved.problem.used, solved.residual_weights
    beyond = np.abs(solved.residuals) > _DISCREPANT * np.sqrt(solved.noise.variances[:, 0])
    gains = (weights @ solved.residuals) ** 2 / np.maximum(weights.diagonal(), 1e-300)
    gains = np.where(beyond, gains, 0)[: len(used)]
    return int(used[gains.argmax()]) if gains.any() else None


def _undetermined(layout: Layout) -> RadlimitsError:
    return bad_input(
        "the measurements do not determine curves of photon order {photon} and electron order {electron}"
        "{step}. Check the values, lower the orders, or add nuclides of other energies.",
        photon=layout.photon_order,
        electron=layout.electron_order,
        step=tr(" with a step at the K edge") if layout.k_edge else "",
    )


def _chosen(problem: Problem, options: FitOptions, prior: Prior | None) -> Choice:
    if options.prior is not None:
        solved = _converged(problem, options.prior.curves, "linearised", prior)
        return Choice(solved, [_summary(solved)])
    ladder = _Ladder(problem, options.k_edge)
    telling = int((ladder.usual_shares > _TELLING_SHARE).sum())
    needed = bool((ladder.usual_shares > MAINLY_BETA).any())
    if options.electron_order is None:
        electron_orders = list(range(1, min(telling, _HIGHEST_ELECTRON_ORDER) + 1))
    else:
        electron_orders = [options.electron_order] if 0 < options.electron_order <= telling else []
    if needed and not electron_orders:
        name = problem.model.nuclides[problem.measured[ladder.usual_shares.argmax()]]
        raise bad_input(
            "{name} needs an electron curve, and the measurements determine one of order 1 to {telling}. Give "
            "such an order, or leave {name} out.",
            name=name,
            telling=telling,
        )
    fits = [
        fit
        for order in electron_orders
        for fit in ladder.series(options.photon_order, order)
        if needed or _electrons_determined(fit)
    ]
    if not fits and not needed:
        fits = ladder.series(options.photon_order, 0)
    if not fits:
        layout = Layout(options.photon_order or 1, min(electron_orders) if needed else 0, options.k_edge)
        if layout.size > len(problem.measured):
            raise bad_input(
                "{size} coefficients need at least as many nuclides, but there are {count}. Lower the orders, or "
                "add nuclides.",
                size=layout.size,
                count=len(problem.measured),
            )
        raise _undetermined(layout)
    # Akaike's criterion finds where χ² saturates. Scatter that no curve removes raises a coefficient's price.
    scatter = max(1.0, min(fit.chi_squared / max(fit.degrees_of_freedom, 1) for fit in fits))
    best = min(fits, key=lambda fit: fit.chi_squared / scatter + 2 * fit.curves.layout.size)
    return Choice(best, list(map(_summary, fits)))


def _summary(solved: Solved) -> OrderTried:
    layout, total, freedom = solved.curves.layout, solved.chi_squared, solved.degrees_of_freedom
    ratio, reduced = total / critical_value(freedom) if freedom else 0.0, solved.reduced_chi_squared
    return OrderTried(layout.photon_order, layout.electron_order, total, freedom, ratio, reduced)


def _electrons_determined(solved: Solved) -> bool:
    last, measured = slice(-solved.curves.layout.electron_order, None), solved.problem.measured
    slopes = solved.point.responses_by_coefficients[measured, last]
    variances = np.einsum("ni,ij,nj->n", slopes, solved.covariance[last, last], slopes)
    return bool((variances < (_DETERMINED * solved.point.electron_shares[measured]) ** 2).any())


class _Ladder:
    """Fits of rising orders, each started from the one below, and the lowest from the data (5.4)."""

    def __init__(self, problem: Problem, k_edge: bool) -> None:
        self._problem, self._k_edge = problem, k_edge
        self._rungs: dict[tuple[int, int], tuple[Solved, bool]] = {}
        self.usual_shares = problem.model.at(TABLE_3, problem.centre).electron_shares[problem.measured]

    def series(self, photon_order: int | None, electron_order: int) -> list[Solved]:
        """Return the fits that converge: of one photon order, or of all that leave a nuclide to spare."""
        room = len(self._problem.measured) - electron_order - self._k_edge
        highest = min(max(room - 1, 1), _HIGHEST_PHOTON_ORDER)
        orders = range(1, highest + 1) if photon_order is None else [photon_order]
        fits: list[Solved] = []
        for order in (order for order in orders if order <= room):
            solved, converged = self._rung(order, electron_order, MOST_STEPS)
            if converged:
                fits.append(solved)
            elif fits:  # the data determine higher orders still less
                break
        return fits

    def _rung(self, photon: int, electron: int, steps: int = _STEPS_OF_A_START) -> tuple[Solved, bool]:
        if (photon, electron) not in self._rungs or steps > _STEPS_OF_A_START:
            layout = Layout(photon, electron, self._k_edge)
            if photon > max(electron, 1):
                start = np.insert(self._rung(photon - 1, electron)[0].curves.coefficients, photon - 1, 0.0)
            elif electron > 1:
                start = np.append(self._rung(photon, electron - 1)[0].curves.coefficients, 0.0)
            else:
                start = self._scales(layout)
            self._rungs[photon, electron] = solve(
                self._problem, Curves(layout, start), "linearised", steps=steps
            )
        return self._rungs[photon, electron]

    def _scales(self, layout: Layout) -> Floats:
        """Return the constants with which each curve alone meets the nuclides that it matters for."""
        problem, start = self._problem, np.zeros(layout.size)
        point = problem.model.at(Curves(layout, start), problem.centre)
        main = problem.model.main[problem.used]
        usual = self.usual_shares[np.searchsorted(problem.measured, main)]
        curves = [(0, 1 - point.electron_shares, 1 - usual), (-1, point.electron_shares, usual)]
        for place, shares, wanted in curves[: 1 + layout.electron_order]:
            rows = wanted >= wanted.max() / 2
            unscaled = np.maximum((shares * point.responses)[main], UNSEEN)
            start[place] = np.median(
                (np.log(np.maximum(wanted, UNSEEN) / unscaled) - problem.data[problem.used])[rows]
            )
        return start
