"""What a standard tells of a detector: its energy scale, resolution and efficiency."""

import math
from dataclasses import dataclass

import numpy as np

from radlimits.base.arrays import Floats, Matrix, Values
from radlimits.base.source import Source
from radlimits.spectra.scales import Resolution

# Near the middle of the usual range, so that the powers of the logarithm stay apart.
PIVOT_KEV = 400.0


def logarithm_powers(energy: Values, degree: int) -> Floats:
    """Return the rising powers of ln(energy / PIVOT_KEV), along a last axis."""
    logarithm = np.log(np.asarray(energy, dtype=float) / PIVOT_KEV)
    return np.asarray(logarithm[..., None] ** np.arange(degree + 1))


@dataclass(frozen=True)
class Efficiency:
    """The logarithm of the full-energy peak efficiency, as a polynomial in ln(energy / PIVOT_KEV).

    `lowest` and `highest` are the energies between which it had standards.
    """

    coefficients: tuple[float, ...]
    covariance: Matrix
    lowest: float
    highest: float

    def covers(self, energy: float) -> bool:
        """Tell whether an energy lies among the standards, or within 3 % of the outermost."""
        return 0.97 * self.lowest <= energy <= 1.03 * self.highest

    def at(self, energy: float) -> float:
        """Return the counts per photon at an energy in keV; far from the standards, no more than 1."""
        logarithm = float(logarithm_powers(energy, len(self.coefficients) - 1) @ self.coefficients)
        return math.exp(min(max(logarithm, -200), 0))

    def nearest(self, energy: float) -> float:
        """Return the efficiency at an energy, or at the outermost standard if it lies beyond that."""
        return self.at(min(max(energy, self.lowest), self.highest))

    def logarithm(self, energy: Values) -> tuple[Values, Floats]:
        """Return ln efficiency, and along a last axis what one standard deviation of each cause adds to it.

        The causes are independent, and the same at every energy.
        """
        powers = logarithm_powers(energy, len(self.coefficients) - 1)
        variances, directions = np.linalg.eigh(np.array(self.covariance))
        return (powers @ self.coefficients)[()], powers @ (directions * np.sqrt(np.maximum(variances, 0)))


@dataclass(frozen=True)
class Point:
    """One line of a standard. Energies and widths are in keV; `uncertainty` is that of the efficiency."""

    nuclide: str
    energy: float
    channel: float
    fwhm: float
    area: float
    area_uncertainty: float
    probability: float
    efficiency: float
    uncertainty: float
    has_cascade: bool


@dataclass(frozen=True)
class Fit:
    """How well a curve fits. `chi_squared` is from before each point got the standard deviation `excess`."""

    degree: int
    chi_squared: float
    degrees_of_freedom: int
    excess: float


@dataclass(frozen=True)
class Fits:
    """The fits behind the curves of a calibration, as far as they are known."""

    energy: Fit | None = None
    efficiency: Fit | None = None


@dataclass(frozen=True)
class Calibration:
    """The curves of one detector and geometry. `energy` holds keV in rising powers of the channel."""

    energy: tuple[float, ...] | None = None
    resolution: Resolution | None = None
    efficiency: Efficiency | None = None
    energy_covariance: Matrix | None = None
    points: tuple[Point, ...] = ()
    sources: tuple[Source, ...] = ()
