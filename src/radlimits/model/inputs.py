"""Input quantities: their values, uncertainties and distributions."""

import math
from typing import Literal, TypeAlias

from msgspec import Struct

from radlimits.base.units import DIMENSIONLESS, Dimension
from radlimits.equations.syntax import Call, Name
from radlimits.model.formula import Formula

LowCounts: TypeAlias = Literal["zero-to-one", "plus-one", "plus-half", "as-counted"]
Distribution: TypeAlias = Literal["normal", "rectangular", "triangular", "t", "log-normal", "gamma", "beta"]
Influences: TypeAlias = Literal["none", "unknown", "known"]

# Half-width over standard uncertainty (JCGM 100, 4.3.7 and 4.3.9).
HALF_WIDTH_RATIOS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6)}


class Spread(Struct, frozen=True):
    """A standard uncertainty: `amount / divisor`, times the size of the value if `relative`.

    An amount of None is given with each sample.
    """

    amount: float | Formula | None
    relative: bool = False
    divisor: float = 1.0


class Series(Struct, frozen=True):
    """Repeated observations. `influences` is None unless they are counts."""

    observations: tuple[float, ...]
    influences: Influences | None = None
    bayesian: bool = False

    @property
    def mean(self) -> float:
        """The arithmetic mean."""
        return math.fsum(self.observations) / len(self.observations)

    @property
    def scatter(self) -> float:
        """The sample variance s²."""
        mean = self.mean
        return math.fsum((x - mean) * (x - mean) for x in self.observations) / (len(self.observations) - 1)

    @property
    def excess_scatter(self) -> float:
        """The relative variance beyond that of Poisson counts, ϑ² (ISO 11929-1:2019, annex A)."""
        return (self.scatter - self.mean) / self.mean / self.mean

    def variance_terms(self) -> tuple[float, float]:
        """Return (a, b), so that the variance of a mean x̄ of this many repeats is a·s² + b·x̄."""
        m = len(self.observations)
        if not self.bayesian:
            return 1 / m, 0.0
        widening = (m - 1) / (m - 3)
        return widening / m, (1 + widening) / m if self.influences else 0.0


class Binomial(Struct, frozen=True):
    """Counts of a nuclide that decays during the count, on top of `background` Poisson counts."""

    probability: Formula
    background: Formula


class NuclearDatum(Struct, frozen=True):
    """Which datum of which nuclide an input is."""

    nuclide: str
    what: str


class Input(Struct, frozen=True, kw_only=True):
    """One input quantity. `value` is in `unit`, but that of a date is in seconds since 1970 (UTC)."""

    name: str
    place: str
    value: float
    spread: Spread | None = None
    unit: str = ""
    unit_scale: float = 1.0
    dimension: Dimension = DIMENSIONLESS
    date: Literal["naive", "aware"] | None = None

    distribution: Distribution = "normal"
    dof: float | None = None
    bounds: tuple[float, float] = (0.0, 1.0)

    counted: bool = False
    low_counts: LowCounts | None = None
    time: str | None = None
    preset: bool = False
    series: Series | None = None
    binomial: Binomial | None = None
    time_constant: Formula | None = None
    # Its uncertainty follows its value as a count's does, so it may be a gross quantity.
    count_like: bool = False
    # Inputs from which its uncertainty was derived, though no formula names them.
    also_uses: tuple[str, ...] = ()

    # The block that gives its uncertainty, in place of `spread`.
    spread_from: str | None = None
    # The channels whose counting error it is. Trials draw those in its place.
    stands_for: str | None = None
    # A net area in counts: as it varies, its variance less itself stays as measured.
    is_area: bool = False
    datum: NuclearDatum | None = None

    per_sample: bool = False
    range: tuple[float, float] | None = None
    description: str = ""
    source: str = ""

    @property
    def scale(self) -> float:
        """What turns `value` into SI units."""
        return 1.0 if self.date else self.unit_scale

    @property
    def is_poisson(self) -> bool:
        """Whether it is a number of counts whose variance is that number."""
        amount = self.spread.amount if self.spread else None
        if not isinstance(amount, Formula) or amount.names != [self.name] or self.spread != Spread(amount):
            return False
        return amount.expression == Call("sqrt", (Name(amount.typed_names[0]),))

    @property
    def formulas(self) -> list[Formula]:
        """The formulas that describe it."""
        amount = self.spread.amount if self.spread else None
        stated = [amount] if isinstance(amount, Formula) else []
        stated += [self.time_constant] if self.time_constant else []
        return [*stated, self.binomial.probability, self.binomial.background] if self.binomial else stated


class Correlation(Struct, frozen=True):
    """The correlation coefficient of any two of `between`, or the covariance of a pair."""

    between: tuple[str, ...]
    amount: float | Formula
    is_covariance: bool
    place: str
