"""A calibrated chamber: all that a prediction needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.base.errors import RadlimitsError
from radlimits.chamber.curves import Curves
from radlimits.chamber.emissions import CutOffs


@dataclass(frozen=True, eq=False)
class Adjustments:
    """What a fit learned of the nuclear data: a relative shift in the response of each of its q nuclides.

    `directions` gives, by nuclide, the shift from one standard deviation of each cause. `shifts` (q) has the
    `covariance` (q, q), and `with_coefficients` (coefficients, q) is its covariance with the curves.
    """

    directions: Mapping[str, Mapping[str, float]]
    shifts: Floats
    covariance: Floats
    with_coefficients: Floats


@dataclass(frozen=True, eq=False)
class Chamber:
    """Efficiency curves, the covariance of their coefficients, and the photon `energies` (keV) they rest on."""

    curves: Curves
    covariance: Floats
    cut_offs: CutOffs = field(default_factory=CutOffs)
    energies: tuple[float, float] | None = None
    adjustments: Adjustments | None = None

    @property
    def joint_covariance(self) -> Floats:
        """The covariance of the coefficients, followed by the adjustments if there are any."""
        if self.adjustments is None:
            return self.covariance
        across = self.adjustments.with_coefficients
        return np.block([[self.covariance, across], [across.T, self.adjustments.covariance]])

    @classmethod
    def from_coefficients(
        cls,
        curves: Curves,
        covariance: Values = None,
        cut_offs: CutOffs | None = None,
        energies: tuple[float, float] | None = None,
    ) -> "Chamber":
        """Return the chamber with given curves. Without a covariance, predictions warn that they lack it."""
        size = curves.layout.size
        matrix = np.zeros((size, size)) if covariance is None else np.asarray(covariance, dtype=np.float64)
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise RadlimitsError(f"the covariance of the coefficients must be {size} by {size} numbers.")
        scale = np.sqrt(np.abs(matrix.diagonal())) + 1e-100
        correlation = matrix / np.outer(scale, scale)
        if (
            not np.allclose(correlation, correlation.T, atol=1e-6)
            or np.linalg.eigvalsh(correlation)[0] < -1e-6
        ):
            raise RadlimitsError(
                "the covariance of the coefficients is not symmetric and positive semidefinite."
            )
        return cls(curves, matrix, cut_offs or CutOffs(), energies)


def covariance_root(covariance: Floats) -> Floats:
    """Return independent columns A with A·Aᵀ = covariance, whose variances may differ widely or be zero."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), 0))
    divisor = np.where(scale > 0, scale, np.inf)
    values, vectors = np.linalg.eigh(covariance / divisor / divisor[:, None])
    kept = values > 1e-15
    return np.asarray(scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))
