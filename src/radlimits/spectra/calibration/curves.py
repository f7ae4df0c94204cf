"""Polynomials through a standard's points, with the degree and the scatter that the points demand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input
from radlimits.fitting.linear import Solution, fit_linear
from radlimits.fitting.noise import Noise
from radlimits.spectra.calibration.detector import Fit

_HALVINGS = 20


class Curve(NamedTuple):
    """A fitted polynomial. `chi_squared` is from before each point got the standard deviation `excess`.

    Of several curves through the same points, the one with the lowest `criterion` (Akaike's) is the best.
    """

    coefficients: Floats
    covariance: Floats
    chi_squared: float
    degrees_of_freedom: int
    excess: float
    criterion: float

    @property
    def fit(self) -> Fit:
        """How well it fits."""
        return Fit(len(self.coefficients) - 1, self.chi_squared, self.degrees_of_freedom, self.excess)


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
    return Curve(
        solution.parameters, covariance, float(stated.chi_squared), freedom, excess, float(criterion)
    )


def best_of(curves: Iterable[Curve]) -> Curve:
    """Return the curve that the points favour."""
    return min(curves, key=lambda curve: curve.criterion)


def fit_energy_scale(channels: Floats, energies: Floats, deviations: Floats, size: int) -> Curve:
    """Return keV in rising powers of the channel: a line, or a parabola if five or more points ask for one.

    A parabola through the lowest third of the `size` channels would stray in the rest, and is not tried.
    """
    reach = channels.max()
    powers = (channels / reach)[:, None] ** np.arange(3)
    counts = (2, 3) if len(channels) >= 5 and reach > size / 3 else (2,)
    curve = best_of(fit_curve(powers[:, :count], energies, deviations**2) for count in counts)
    units = reach ** -np.arange(len(curve.coefficients), dtype=float)
    return curve._replace(
        coefficients=curve.coefficients * units, covariance=curve.covariance * np.outer(units, units)
    )
