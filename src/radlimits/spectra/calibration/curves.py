"""The energy and efficiency curves through a standard's points, with the degree and scatter that these demand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Matrix
from radlimits.base.errors import bad_input
from radlimits.base.language import english
from radlimits.base.notices import Notice
from radlimits.fitting.linear import Solution, fit_linear, probability_above
from radlimits.fitting.noise import Noise
from radlimits.spectra.calibration.detector import Efficiency, Fit, Point, logarithm_powers

_HALVINGS = 20
_HIGHEST_DEGREE = 5
_DISTINCT = 0.05  # lines closer than this in ln E say nothing of the curve's shape
_CURVED_SPAN = 3.0  # over this ratio of energies no detector follows a power law
_KNEE_KEV = 100.0  # below, absorption in window and sample bends the curve more than a parabola can
_SUMMING_SPREADS = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3)
_UNLIKE_LINES = 0.5  # the share of a nuclide's summing that differs from line to line
_UNLIKELY = 0.05
_MOST_SCATTER = 0.5  # in ln efficiency; summing alone stays far below it


class Curve(NamedTuple):
    """A fitted polynomial. Of several through the same points, the lowest `criterion` (Akaike's) marks the best."""

    coefficients: Floats
    covariance: Floats
    fit: Fit
    criterion: float

    def stored(self) -> tuple[tuple[float, ...], Matrix]:
        """Return the coefficients and their covariance as a calibration holds them."""
        return tuple(self.coefficients.tolist()), tuple(map(tuple, self.covariance.tolist()))


def fit_curve(design: Floats, values: Floats, variances: Floats, loadings: Floats | None = None) -> Curve:
    """Return the generalised fit, with all points widened alike until χ² is no more than expected.

    This is the rule of Mandel and Paule. Scaling the covariance would also inflate the errors that the points
    share (`loadings`), of which their scatter says nothing.
    """

    def widened(excess: float) -> Solution:
        return fit_linear(design, values, Noise.of(variances + excess**2, loadings))

    solution = stated = widened(0.0)
    if stated.singular:
        raise bad_input("the lines lie too close together for a curve of this degree. Lower the degree.")
    freedom, excess = stated.degrees_of_freedom, 0.0
    if freedom and stated.chi_squared > freedom:
        low, excess = 0.0, float(np.sqrt(np.sum(stated.residuals**2) / freedom))
        for _ in range(_HALVINGS):
            middle = (low + excess) / 2
            low, excess = (middle, excess) if widened(middle).chi_squared > freedom else (low, middle)
        solution = widened(excess)
    noise = np.diag(variances + excess**2) + (0 if loadings is None else loadings @ loadings.T)
    criterion = solution.chi_squared + np.linalg.slogdet(noise)[1] + 2 * design.shape[1]
    covariance = (solution.covariance + solution.covariance.T) / 2
    fit = Fit(design.shape[1] - 1, float(stated.chi_squared), freedom, excess)
    return Curve(solution.parameters, covariance, fit, float(criterion))


def fit_energy_scale(channels: Floats, energies: Floats, deviations: Floats, size: int) -> Curve:
    """Return keV in rising powers of the channel: a line, or a parabola if five or more points ask for one.

    A parabola through the lowest third of the `size` channels would stray in the rest, and is not tried.
    """
    reach = channels.max()
    powers = (channels / reach)[:, None] ** np.arange(3)
    counts = (2, 3) if len(channels) >= 5 and reach > size / 3 else (2,)
    curves = [fit_curve(powers[:, :count], energies, deviations**2) for count in counts]
    curve = min(curves, key=lambda curve: curve.criterion)
    units = reach ** -np.arange(len(curve.coefficients), dtype=float)
    return curve._replace(
        coefficients=curve.coefficients * units, covariance=curve.covariance * np.outer(units, units)
    )


def fit_efficiency(
    points: Sequence[Point], shared: Floats, degree: int | None = None
) -> tuple[Efficiency, Fit, list[Notice]]:
    """Return the curve, its fit and warnings. `shared` is the relative uncertainty of each point's nuclide.

    Nuclides with cascades lose counts to summing. If they stray from the others, they get the further
    uncertainty that the points favour, so that they guide the curve only where nothing else does.
    """
    energies = np.array([point.energy for point in points])
    values = np.log([point.efficiency for point in points])
    own = np.maximum(np.array([p.uncertainty / p.efficiency for p in points]) ** 2 - shared**2, 1e-12)
    names = np.array([point.nuclide for point in points])
    members = names[:, None] == np.unique(names)
    cascades = np.array([point.has_cascade for point in points])

    def fitted(degree: int, spread: float) -> Curve:
        summing = spread * cascades
        loadings = members * np.hypot(shared, summing)[:, None]
        variances = own + (_UNLIKE_LINES * summing) ** 2
        return fit_curve(logarithm_powers(energies, degree), values, variances, loadings)

    spreads = (0.0, *_SUMMING_SPREADS) if cascades.any() and not cascades.all() else (0.0,)
    fits = [(fitted(each, spread), spread) for each in _degrees(energies, degree) for spread in spreads]
    # A spread is one more parameter in Akaike's criterion.
    curve, spread = min(fits, key=lambda fit: fit[0].criterion + (2 if fit[1] else 0))
    if curve.fit.excess > _MOST_SCATTER:
        raise bad_input(
            "the lines of the standard disagree by a factor of {factor:.2g}, so they give no efficiency curve. "
            "Check the certificate's dates, activities and units, and the start of the count.",
            factor=np.exp(curve.fit.excess),
        )
    efficiency = Efficiency(*curve.stored(), float(energies.min()), float(energies.max()))
    notices = _cautions(curve.fit)
    if cascades.any():
        told = {"nuclides": ", ".join(dict.fromkeys(names[cascades].tolist())), "spread": spread}
        notices.append(Notice("cascade-standard", told, variant="apart" if spread else "used"))
    return efficiency, curve.fit, notices


def _degrees(energies: Floats, asked: int | None) -> range:
    distinct = 1 + int(np.count_nonzero(np.diff(np.log(np.sort(energies))) > _DISTINCT))
    if asked is not None:
        if not 0 <= asked < distinct:
            values = {"count": distinct, "most": distinct - 1}
            raise bad_input(
                "the standard has lines at {count} distinct energies, so the degree may be 0 to {most}.",
                **values,
            )
        return range(asked, asked + 1)
    lowest = 1
    if energies.max() / energies.min() > _CURVED_SPAN:
        lowest = 3 if energies.min() < _KNEE_KEV else 2
    lowest = min(lowest, distinct - 1)
    return range(lowest, max(lowest, min(distinct - 3, _HIGHEST_DEGREE)) + 1)


def _cautions(fit: Fit) -> list[Notice]:
    if not fit.degrees_of_freedom:
        return [Notice("unchecked-curve", {"curve": english("efficiency curve")})]
    if probability_above(fit.chi_squared, fit.degrees_of_freedom) < _UNLIKELY:
        told = {"chi_squared": fit.chi_squared, "freedom": fit.degrees_of_freedom, "excess": fit.excess}
        return [Notice("efficiency-scatter", told)]
    return []
