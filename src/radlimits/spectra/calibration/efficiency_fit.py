"""The efficiency curve through the lines of a standard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input
from radlimits.base.language import english
from radlimits.base.notices import Notice
from radlimits.fitting.linear import probability_above
from radlimits.spectra.calibration.curves import Curve, fit_curve
from radlimits.spectra.calibration.detector import Efficiency, Point, logarithm_powers

_HIGHEST_DEGREE = 5
_DISTINCT = 0.05  # lines closer than this in ln E say nothing of the curve's shape
_CURVED_SPAN = 3.0  # over this ratio of energies no detector follows a power law
_KNEE_KEV = 100.0  # below, absorption in window and sample bends the curve more than a parabola can
_SUMMING_SPREADS = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3)
_UNLIKE_LINES = 0.5  # the share of a nuclide's summing that differs from line to line
_UNLIKELY = 0.05


class EfficiencyFit(NamedTuple):
    """The curve, the fit behind it, and its warnings."""

    efficiency: Efficiency
    curve: Curve
    notices: list[Notice]


def fit_efficiency(points: Sequence[Point], shared: Floats, degree: int | None = None) -> EfficiencyFit:
    """Return the curve through `points`. `shared` is the relative uncertainty that each has from its nuclide.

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
    curve, spread = min(fits, key=lambda fit: fit[0].criterion + 2 * (fit[1] > 0))
    efficiency = Efficiency(
        tuple(curve.coefficients.tolist()),
        tuple(map(tuple, curve.covariance.tolist())),
        float(energies.min()),
        float(energies.max()),
    )
    notices = _cautions(curve)
    if cascades.any():
        told = {"nuclides": ", ".join(dict.fromkeys(names[cascades].tolist())), "spread": spread}
        notices.append(Notice("cascade-standard", told, variant="apart" if spread else "used"))
    return EfficiencyFit(efficiency, curve, notices)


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


def _cautions(curve: Curve) -> list[Notice]:
    if not curve.degrees_of_freedom:
        return [Notice("unchecked-curve", {"curve": english("efficiency curve")})]
    if probability_above(curve.chi_squared, curve.degrees_of_freedom) < _UNLIKELY:
        told = {"chi_squared": curve.chi_squared, "freedom": curve.degrees_of_freedom, "excess": curve.excess}
        return [Notice("efficiency-scatter", told)]
    return []
