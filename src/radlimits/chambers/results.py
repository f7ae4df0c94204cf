"""The options of a chamber's fit, and what it returns. Activities are in kBq."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from radlimits.base.notices import Notice
from radlimits.chambers.chamber import Chamber
from radlimits.chambers.emissions import CutOffs
from radlimits.chambers.measurements import Reference


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """How to fit. An order of None is chosen from the data, and an electron order of 0 leaves that curve out.

    A `prior` sets the orders, and must come from other measurements. Its coefficients without a variance are
    held. `references` serve the impurity corrections. `trials` is the size of the Monte Carlo check.
    `progress` is told the share of the work that is done, and may raise to cancel.
    """

    photon_order: int | None = None
    electron_order: int | None = None
    formulation: Literal["full", "partial"] = "full"
    k_edge: bool = False
    cut_offs: CutOffs = field(default_factory=CutOffs)
    exclude_outliers: bool = True
    prior: Chamber | None = None
    references: Mapping[str, Reference] = field(default_factory=dict)
    leave_one_out: bool = False
    trials: int = 0
    seed: int = 0
    progress: Callable[[float], None] | None = None


class OrderTried(NamedTuple):
    """A pair of orders; `ratio` is χ² over its critical value (7.1)."""

    photon_order: int
    electron_order: int
    chi_squared: float
    degrees_of_freedom: int
    ratio: float


class MeasurementResult(NamedTuple):
    """A measured equivalent activity, corrected by `impurity_factor` (8.2).

    `modelled` uses the nuclear data as published. `deviation` is measured less modelled, in standard deviations
    of measurement and nuclear data together.
    """

    row: str
    nuclide: str
    laboratory: str
    activity: float
    uncertainty: float
    impurity_factor: float
    modelled: float
    deviation: float
    excluded: bool


class NuclideResult(NamedTuple):
    """The weighted mean of a nuclide's measurements beside the model (8.3).

    `modelled` is the chamber's prediction, and `unadjusted` the same with the nuclear data as published.
    `adjustment` is the relative change that the fit made to the response through the nuclear data, whose
    relative uncertainty before the fit is `nuclear_uncertainty`. `energy` is the photons' mean, by response.
    """

    nuclide: str
    measurements: int
    measured: float
    measured_uncertainty: float
    modelled: float
    modelled_uncertainty: float
    unadjusted: float
    adjustment: float
    nuclear_uncertainty: float
    electron_share: float
    energy: float | None


class LeftOut(NamedTuple):
    """A nuclide that the model does not describe, and the rows that measured it."""

    nuclide: str
    reason: Literal["gas", "positron emitter"]
    rows: tuple[str, ...]


class CrossCheck(NamedTuple):
    """A nuclide as predicted by a fit without it."""

    nuclide: str
    measured: float
    measured_uncertainty: float
    predicted: float
    predicted_uncertainty: float

    @property
    def error(self) -> float:
        """The relative error of the prediction."""
        return self.predicted / self.measured - 1

    @property
    def deviation(self) -> float:
        """The error in standard deviations of both."""
        variance = self.measured_uncertainty**2 + self.predicted_uncertainty**2
        return float((self.predicted - self.measured) / variance**0.5)


class SpreadCheck(NamedTuple):
    """A curve's relative uncertainty at an energy in keV: as propagated, and as the trials scatter."""

    curve: Literal["photon", "electron"]
    energy: float
    propagated: float
    simulated: float


class MonteCarloCheck(NamedTuple):
    """Refits of data drawn at random (7.4). `failed` of the `trials` did not converge."""

    trials: int
    failed: int
    points: tuple[SpreadCheck, ...]
    agrees: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A fitted chamber, and how well it fits. χ² allows for the nuclear data in both formulations (7.1)."""

    chamber: Chamber
    formulation: Literal["full", "partial"]
    chi_squared: float
    degrees_of_freedom: int
    critical_value: float
    passed: bool
    orders: tuple[OrderTried, ...]
    left_out: tuple[LeftOut, ...]
    nuclides: tuple[NuclideResult, ...]
    measurements: tuple[MeasurementResult, ...]
    leave_one_out: tuple[CrossCheck, ...]
    monte_carlo: MonteCarloCheck | None
    notices: tuple[Notice, ...]

    @property
    def excluded(self) -> tuple[MeasurementResult, ...]:
        """The measurements that were excluded as discrepant (7.3)."""
        return tuple(row for row in self.measurements if row.excluded)
