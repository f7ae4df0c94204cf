"""Output quantities, and the settings under which they are judged and reported."""

from typing import Literal, TypeAlias

from msgspec import Struct

from radlimits.base.units import DIMENSIONLESS, Dimension
from radlimits.model.formula import Formula
from radlimits.model.inputs import LowCounts

Rule: TypeAlias = Literal["checked", "iso", "exact", "stapleton"]
Edition: TypeAlias = Literal[2010, 2019]


class Conformity(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Limits that a sample must keep, and the decision rule that ISO/IEC 17025 asks for."""

    rule: Literal["simple", "guarded-acceptance", "guarded-rejection", "interval"]
    upper: float | None = None
    lower: float | None = None
    source: str = ""


class Output(Struct, frozen=True, kw_only=True):
    """One measurand. A `gross` of None is to be inferred; an empty one asks for no limits."""

    name: str
    unit: str = ""
    scale: float = 1.0
    dimension: Dimension = DIMENSIONLESS
    label: str = ""
    description: str = ""

    non_negative: bool = True
    gross: tuple[str, ...] | None = None
    gross_u: tuple[Formula, ...] = ()
    net: tuple[str, ...] = ()
    shares: tuple[Formula, ...] | Literal["measured"] = ()
    interpolate: bool = False
    interpolate_from: str | None = None
    uncertainty_at_zero: float | Formula | None = None
    decides: bool = True

    guideline: float | None = None
    conformity: Conformity | None = None
    range: tuple[float, float] | None = None

    @property
    def place(self) -> str:
        """Where it stands in a model file."""
        return f"outputs.{self.name}"

    @property
    def formulas(self) -> list[Formula]:
        """The formulas that only its limits use."""
        optional = (*self.gross_u, self.uncertainty_at_zero, *self.shares)
        return [formula for formula in optional if isinstance(formula, Formula)]


class Settings(Struct, frozen=True, kw_only=True):
    """Each probability stands beside its quantile, whichever of the two was given."""

    alpha: float
    beta: float
    gamma: float
    k_alpha: float
    k_beta: float
    rule: Rule
    edition: Edition
    safeguards: bool
    low_counts: LowCounts
    units: Literal["convert", "labels"]
    time_zone: str | None

    @property
    def has_standard_limits(self) -> bool:
        """Whether the rule starts from the standard's threshold, and so serves any model."""
        return self.rule in ("checked", "iso")


class Reporting(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """How a result is stated."""

    k: float = 2.0
    not_detected: Literal["detection-limit", "threshold", "value"] = "detection-limit"
