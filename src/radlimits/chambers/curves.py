"""A chamber's efficiency for photons and for electrons, in 1/kBq (Monographie BIPM-7, 3.2 and 10.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebvander
from numpy.typing import ArrayLike

from radlimits.base.arrays import Floats, Mask
from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_STORED_ORDER
from radlimits.chambers.checks import require_whole
from radlimits.nuclides.beta_spectra import ELECTRON_KEV

LEAD_K_EDGE_KEV = 88.0045


class Basis(NamedTuple):
    """At some energies, the efficiency is `factor * exp(terms @ coefficients)`.

    The slopes are by the energy in keV. Where `outside` its range, a series keeps its value at the end.
    """

    factor: Floats
    terms: Floats
    factor_slope: Floats
    term_slopes: Floats
    outside: Mask


@dataclass(frozen=True)
class Layout:
    """The form of both curves. An order counts coefficients; an electron order of 0 means no such curve.

    `photon_range` is in keV, `electron_range` in total energy W = 1 + T / 511 keV.
    """

    photon_order: int
    electron_order: int = 0
    k_edge: bool = False
    photon_range: tuple[float, float] = (20.0, 3866.14)
    electron_range: tuple[float, float] = (1.0, 7.93)

    def __post_init__(self) -> None:
        require_whole(tr("the photon order"), self.photon_order, 1, MAX_STORED_ORDER)
        require_whole(tr("the electron order"), self.electron_order, 0, MAX_STORED_ORDER)
        ranges = {"photon.range": self.photon_range, "electron.range": self.electron_range}
        for key, (low, high) in ranges.items():
            if not 0 < low < high < np.inf:
                raise bad_input("give two rising, positive energies.", key)

    @property
    def photon_size(self) -> int:
        """The number of the photon curve's coefficients, with the step."""
        return self.photon_order + self.k_edge

    @property
    def size(self) -> int:
        """The number of all coefficients."""
        return self.photon_size + self.electron_order

    def photon_basis(self, energies: Floats) -> Basis:
        """Return F = E exp(series in ln E), whose logarithm has the step added below lead's K edge."""
        low, high = np.log(self.photon_range)
        terms, slopes, outside = self._series(np.log(energies), low, high, 0, self.photon_order)
        if self.k_edge:
            terms[:, self.photon_order] = energies < LEAD_K_EDGE_KEV
        return Basis(energies, terms, np.ones_like(energies), slopes / energies[:, None], outside)

    def electron_basis(self, energies: Floats) -> Basis:
        """Return G = W exp(series in W) at kinetic energies in keV; without an electron curve, G = 0."""
        total = 1 + energies / ELECTRON_KEV
        terms, slopes, outside = self._series(
            total, *self.electron_range, self.photon_size, self.electron_order
        )
        present = np.full_like(total, self.electron_order > 0)
        return Basis(present * total, terms, present / ELECTRON_KEV, slopes / ELECTRON_KEV, outside)

    def _series(
        self, variable: Floats, low: float, high: float, first: int, order: int
    ) -> tuple[Floats, Floats, Mask]:
        terms, slopes = np.zeros((2, len(variable), self.size))
        outside = (variable < low) | (variable > high)
        if order:
            values = chebvander(np.clip((2 * variable - low - high) / (high - low), -1, 1), order - 1)
            derivatives = chebder(np.eye(order), scl=2 / (high - low))
            terms[:, first : first + order] = values
            slopes[:, first : first + order] = values[:, : len(derivatives)] @ derivatives
            slopes[outside] = 0
        return terms, slopes, outside


@dataclass(frozen=True, eq=False)
class Curves:
    """Both curves. The coefficients are the photons', the step, then the electrons'; none is halved."""

    layout: Layout
    coefficients: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", np.asarray(self.coefficients, dtype=float))
        if self.coefficients.shape != (self.layout.size,):
            raise bad_input("the orders need {size} coefficients.", size=self.layout.size)

    def photon(self, energies: ArrayLike) -> tuple[Floats, Floats]:
        """Return the efficiency at energies in keV, and on a last axis its derivatives by the coefficients."""
        return self._evaluated(self.layout.photon_basis, energies)

    def electron(self, energies: ArrayLike) -> tuple[Floats, Floats]:
        """Return the same as `photon` for electrons of these kinetic energies in keV."""
        return self._evaluated(self.layout.electron_basis, energies)

    def _evaluated(self, basis_at: Callable[[Floats], Basis], energies: ArrayLike) -> tuple[Floats, Floats]:
        basis, shape = basis_at(np.asarray(energies, dtype=float).ravel()), np.shape(energies)
        efficiency = basis.factor * np.exp(basis.terms @ self.coefficients)
        derivatives = efficiency[:, None] * basis.terms
        return efficiency.reshape(shape), derivatives.reshape(*shape, self.layout.size)


# The BIPM's chamber. The table prints twice the constant term of each series.
_PHOTONS = (-37.84 / 2, 3.91, -3.33, 2.07, -1.28, 0.71, -0.35, 0.128, -0.049)
_ELECTRONS = (-30.2 / 2, 4.76, -0.6, 0.61, -0.62)
TABLE_3 = Curves(Layout(len(_PHOTONS), len(_ELECTRONS)), np.array(_PHOTONS + _ELECTRONS))
# Outside these energies in keV, no measurement holds its photon curve.
TABLE_3_ENERGIES = (50.0, 2754.0)
