"""What a chamber's fit and its predictions give, as `--json` prints it. Activities are in kBq."""

from typing import Literal

from msgspec import Struct

from radlimits.base.json_output import Digest, WordedNotice
from radlimits.base.language import english

Formulation = Literal["full", "partial"]
CurveName = Literal["photon", "K edge", "electron"]  # not translated
Reason = Literal["gas", "positron emitter"]  # not translated
# How a reader is told the names of curves and the reasons.
_CURVES = english("photon"), english("K edge"), english("electron")
WORDS = {str(word): word for word in (*_CURVES, english("gas"), english("positron emitter"))}


class ModelledActivity(Struct, frozen=True):
    """An equivalent activity; of a mixture, that of all its nuclides together.

    The two parts of the uncertainty are correlated for a nuclide of the fit, and then do not add up to it.
    """

    unit: str
    value: float
    uncertainty: float
    from_curve: float
    from_nuclear_data: float
    electron_share: float


class ImpurityFactor(Struct, frozen=True):
    """The current with the impurities, over that of the pure nuclide."""

    value: float
    uncertainty: float


class PredictedActivity(ModelledActivity, frozen=True):
    """A chamber's response to a nuclide or a mixture."""

    impurity_factor: ImpurityFactor | None


class Predictions(Struct, frozen=True, kw_only=True):
    """What `radlimits chamber predict --json` prints."""

    format: int
    version: str
    chamber: str
    outputs: dict[str, PredictedActivity]
    nuclide_data: list[str]
    files: list[Digest]
    warnings: list[WordedNotice]


class FittedActivity(ModelledActivity, frozen=True):
    """The model beside the weighted mean of a nuclide's measurements (8.3).

    `unadjusted` is the model with the nuclear data as published. `adjustment` is the relative change that the fit
    made to the response through those data, whose relative uncertainty before the fit is `nuclear_uncertainty`.
    """

    measurements: int
    measured: float
    measured_uncertainty: float
    unadjusted: float
    adjustment: float
    nuclear_uncertainty: float


class OrderTried(Struct, frozen=True):
    """A pair of orders; `ratio` is χ² over its critical value (7.1)."""

    photon_order: int
    electron_order: int
    chi_squared: float
    degrees_of_freedom: int
    ratio: float
    reduced_chi_squared: float | None


class Coefficient(Struct, frozen=True):
    """A coefficient of a curve's series, counted from 1, or the step at the K edge."""

    curve: CurveName
    number: int
    value: float
    uncertainty: float


class MeasurementResult(Struct, frozen=True):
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


class LeftOut(Struct, frozen=True):
    """A nuclide that the model does not describe, and the rows that measured it."""

    nuclide: str
    reason: Reason
    rows: list[str]


class CrossCheck(Struct, frozen=True):
    """A nuclide as predicted by a fit without it. `error` is relative, `deviation` in standard deviations of both."""

    nuclide: str
    measured: float
    measured_uncertainty: float
    predicted: float
    predicted_uncertainty: float
    error: float
    deviation: float


class SpreadCheck(Struct, frozen=True):
    """A curve's relative uncertainty at an energy in keV: as propagated, and as the trials scatter."""

    curve: CurveName
    energy: float
    propagated: float
    simulated: float


class MonteCarloCheck(Struct, frozen=True):
    """Refits of data drawn at random (7.4). `failed` of the `trials` did not converge."""

    trials: int
    failed: int
    points: list[SpreadCheck]
    agrees: bool
    seed: int


class ChamberFitResult(Struct, frozen=True, kw_only=True):
    """What `radlimits chamber fit --json` prints. χ² allows for the nuclear data in both formulations (7.1)."""

    format: int
    version: str
    formulation: Formulation
    photon_order: int
    electron_order: int
    chi_squared: float
    degrees_of_freedom: int
    reduced_chi_squared: float | None
    critical_value: float
    passed: bool
    excluded: list[MeasurementResult]
    left_out: list[LeftOut]
    orders: list[OrderTried]
    coefficients: list[Coefficient]
    outputs: dict[str, FittedActivity]
    measurements: list[MeasurementResult]
    leave_one_out: list[CrossCheck]
    monte_carlo: MonteCarloCheck | None
    skipped: int = 0
    ignored_columns: list[str] = []
    nuclide_data: list[str]
    files: list[Digest] = []
    warnings: list[WordedNotice] = []
