"""The builder, which collects the inputs of a model and of its blocks."""

import math
from collections.abc import Mapping, Sequence, Set
from datetime import date
from typing import Any, cast

from msgspec.structs import replace

from radlimits.base.arrays import Floats
from radlimits.base.dates import seconds_of
from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.parsing import thousands_meant
from radlimits.base.units import DIMENSIONLESS, TIME, parse_unit
from radlimits.equations.syntax import Name, substituted
from radlimits.model.files import Files
from radlimits.model.formula import Formula
from radlimits.model.half_lives import OWN_SOURCE, Nuclides
from radlimits.model.input_keys import (
    SPREAD_KEYS,
    check_keys,
    read_date_unit,
    read_distribution,
    read_range,
    read_series,
    read_unit,
)
from radlimits.model.inputs import (
    HALF_LIFE,
    HALF_WIDTH_RATIOS,
    Binomial,
    Correlation,
    Distribution,
    Input,
    NuclearDatum,
    Spread,
    deviation_input,
)
from radlimits.model.outputs import Settings
from radlimits.model.schema import BinomialTable, InputTable, given_keys, read_table
from radlimits.model.series import Series

# `#` cannot be typed in a name, so these never meet a name of the user's.
_OWN = "#value"
_COUNT_RATE_UNITS = ("cps", "cpm", "1/s", "1/min", "1/h", "s^-1", "min^-1", "/s", "/min")
_POISSON = Formula.parse("sqrt(x)", "")
_PRESET_TIME = Formula.parse("t / sqrt(n)", "")  # ISO 11929:2010, 5.3.2


class ModelBuilder:
    """Collects the inputs of one model, the equations and correlations that they imply, and their warnings."""

    def __init__(
        self, settings: Settings, files: Files, nuclides: Nuclides, prepared: Mapping[str, Any]
    ) -> None:
        self.settings = settings
        self.files = files
        self.nuclides = nuclides
        self.prepared = prepared
        self._inputs: dict[str, Input] = {}
        self._equations: dict[str, Formula] = {}
        self._correlations: dict[str, Correlation] = {}
        self._channels: dict[str, Floats] = {}
        self._optional: set[str] = set()
        self._notices: list[Notice] = []
        # Blocks read these, and add to them through the methods below.
        self.inputs: Mapping[str, Input] = self._inputs
        self.equations: Mapping[str, Formula] = self._equations
        self.correlations: Mapping[str, Correlation] = self._correlations
        self.channels: Mapping[str, Floats] = self._channels
        self.optional: Set[str] = self._optional
        self.notices: Sequence[Notice] = self._notices
        # Over all blocks so far: rows times keys, and the names, numbers and operators in the rows' formulas.
        self.cell_count = self.formula_part_count = 0
        self._own_half_lives: set[str] = set()
        self._thetas: dict[str, float | str] = {}

    def add(self, name: str, raw: object, place: str, local: Mapping[str, str] | None = None) -> Input:
        """Read one input. Its formulas may use the `local` names."""
        if isinstance(raw, dict):
            table = read_table(raw, InputTable, place)
            with located(place):
                check_keys(table)
        else:
            table = InputTable(value=raw)
        if table.half_life is not None:
            with located(place):
                return self._add_half_life(name, table, place)
        local = local or {}
        table.time = local.get(table.time or "", table.time)
        entry = self._with_value(name, table, place)
        if isinstance(raw, dict):
            entry = self._with_spread(entry, table, local)
        self._inputs[name] = entry
        return entry

    def add_input(self, entry: Input) -> str:
        """Add an input that is ready, and return its name."""
        self._inputs[entry.name] = entry
        return entry.name

    def add_deviation(self, name: str, place: str, description: str, block: str | None = None) -> str:
        """Add an input of 0 ± 1, and return its name. If it is a `block`'s, that gives it another uncertainty."""
        return self.add_input(deviation_input(name, place, description, block))

    def amend(self, name: str, **changes: Any) -> None:
        """Change some fields of an input."""
        self._inputs[name] = replace(self._inputs[name], **changes)

    def add_equation(self, name: str, formula: Formula) -> None:
        """Define a quantity by a formula."""
        self._equations[name] = formula

    def add_channels(self, name: str, counts: Floats) -> Floats:
        """Return the counts that are kept under a name, which are these unless it has some already."""
        return self._channels.setdefault(name, counts)

    def defines(self, name: str) -> bool:
        """Tell whether a name is an input or has an equation."""
        return name in self._inputs or name in self._equations

    def make_optional(self, name: str) -> None:
        """Let a quantity go unused without a warning."""
        self._optional.add(name)

    def correlate(self, names: Sequence[str], r: float, place: str, group: str) -> None:
        """Correlate inputs with each other, and with the earlier ones of their `group`."""
        earlier = self._correlations.get(group)
        between = tuple(dict.fromkeys([*(earlier.between if earlier else ()), *names]))
        if len(between) > 1:
            self._correlations[group] = Correlation(between, r, False, place)

    def warn(self, *notices: Notice) -> None:
        """Give the model some warnings."""
        self._notices += notices

    def _add_half_life(self, name: str, table: InputTable, place: str) -> Input:
        """Read an input that the decay data fill in. All names of one nuclide are one quantity."""
        nuclide = self.nuclides.name(table.half_life or "")
        if table.daughters is not None:
            self.nuclides.replace_daughters(nuclide, table.daughters)
        holder = self.inputs.get(self.nuclides.half_lives.get(nuclide, ""))
        is_own = bool(given_keys(table, "value", *SPREAD_KEYS))
        if holder and is_own and nuclide in self._own_half_lives:
            raise bad_input(
                "{name} already gives the half-life of {nuclide}.", name=holder.name, nuclide=nuclide
            )
        if holder and self.settings.units == "labels" and (table.unit or "s") != (holder.unit or "s"):
            raise bad_input(
                '{name} is the same half-life, so with units = "labels" it must have the same unit.',
                name=holder.name,
            )
        if holder and not is_own:
            self._equations[name] = Formula.naming(holder.name, place)
            return holder
        if holder:
            self._equations[self._inputs.pop(holder.name).name] = Formula.naming(name, holder.place)
        if is_own:
            self._own_half_lives.add(nuclide)
        if table.value is None:
            table.unit = table.unit or "s"
            unit = parse_unit(table.unit)
            if unit.dimension != TIME:
                raise bad_input('a half-life is a time, and cannot be in "{unit}".', unit=table.unit)
            value, uncertainty, source = self.nuclides.library.half_life(table.half_life or "")
            table.value, table.source = value / float(unit.scale), table.source or source
            table.u = table.u if is_own else uncertainty / float(unit.scale)
        table.source = table.source or OWN_SOURCE
        entry = self._with_spread(self._with_value(name, table, place), table, {})
        if entry.date or (self.settings.units == "convert" and entry.dimension != TIME):
            raise bad_input('a half-life needs the unit of its value, as in unit = "d".')
        self.nuclides.half_lives[nuclide] = name
        library, tabulated = self.nuclides.library, None
        if entry.dimension == TIME and library.knows(nuclide):
            tabulated = library.half_life(nuclide).value / entry.scale
        self._inputs[name] = replace(entry, datum=NuclearDatum(nuclide, HALF_LIFE, tabulated))
        return self.inputs[name]

    def finish(self, gross: Sequence[str]) -> dict[str, Input]:
        """Return the inputs, now that those which refer to others, or are `gross` quantities, can be completed."""
        for name in gross if self.settings.safeguards else ():
            if name in self.inputs and (worth := _worth_of_count(self.inputs[name])):
                self.amend(name, count_worth=worth, count_like=True)
        for name, theta in self._thetas.items():
            self._add_known_influences(self.inputs[name], theta)
        for entry in [entry for entry in self.inputs.values() if entry.preset]:
            self._make_time_random(entry)
        check_dates({name: entry.date for name, entry in self.inputs.items() if entry.date})
        return self._inputs

    def _with_value(self, name: str, table: InputTable, place: str) -> Input:
        scale, dimension = read_unit(table.unit, self.settings, place)
        value, kind, series = table.value, None, None
        if isinstance(value, date):
            with located(place):
                value, kind = seconds_of(value, self.settings.time_zone)
                scale, dimension = read_date_unit(table), TIME
        elif table.repeats is not None:
            with located(place):
                series = read_series(table, self.settings)
            value = series.mean
        elif value is None:
            value = next((v for v in (table.counts, table.rate) if v is not None), math.nan)
        elif isinstance(value, bool) or not isinstance(value, int | float):
            hint = ""
            if isinstance(value, str):
                hint = tr(" Write it without quotes; a formula belongs among the equations.")
            raise bad_input(
                "a number or a date is expected, not {value!r:.60}.{hint}", place, value=value, hint=hint
            )
        if (table.counts is not None or table.influences) and (scale, dimension) != (1.0, DIMENSIONLESS):
            raise bad_input('counts are a pure number, and cannot be in "{unit}".', place, unit=table.unit)
        if not table.meant:
            for counts in [table.counts] if table.counts else (table.influences and table.repeats) or ():
                self._doubt_thousands(counts, place)
        if table.after and not kind:
            raise bad_input("after goes only with a date.", place)
        if table.kind == "fraction" and dimension != DIMENSIONLESS:
            raise bad_input('a fraction is a pure number, and cannot be in "{unit}".', place, unit=table.unit)
        if table.time == name:
            raise bad_input("time must name another input, the counting time.", place)
        return Input(
            name=name,
            place=place,
            value=float(value),
            unit=table.unit,
            unit_scale=scale,
            dimension=dimension,
            date=kind,
            series=series,
            counted=table.counts is not None,
            low_counts=table.low_counts,
            time=table.time,
            preset=table.preset == "counts",
            is_rate=table.rate is not None and table.time_constant is None,
            per_sample=table.per_sample,
            kind=table.kind,
            after=table.after,
            set_with=tuple(table.set_with),
            meant=table.meant,
            range=read_range(table.range, f"{place}.range"),
            description=table.description,
            source=table.source,
        )

    def _doubt_thousands(self, counts: float, place: str) -> None:
        """Note 2.591 counts. Fractions such as 2.59 or 2.125 are more likely meant as they stand."""
        has_three_decimals = round(counts, 3) == counts != round(counts, 2) and not (8 * counts).is_integer()
        # A block's own inputs are backgrounds, which are often scaled to another time.
        is_doubtful = ".inputs." not in place and 1 < counts < 1000 and has_three_decimals
        if is_doubtful and not any(notice.code == "thousands-meant" for notice in self.notices):
            self.warn(thousands_meant(f"{counts:.3f}", place))

    def _with_spread(self, entry: Input, table: InputTable, local: Mapping[str, str]) -> Input:
        place = entry.place
        distribution = read_distribution(table, place)
        is_estimated = entry.series and entry.series.by_scatter and entry.series.floored
        if is_estimated and table.distribution is None:
            distribution = "t"
        binomial, tau = None, table.time_constant
        if table.binomial is not None:
            parts = read_table(table.binomial, BinomialTable, f"{place}.binomial")
            binomial = Binomial(
                Formula.parse(parts.probability, f"{place}.binomial.probability").bound(local),
                Formula.parse(parts.background, f"{place}.binomial.background").bound(local),
            )
        spread = self._stated_spread(table, distribution, place, local) or self._own_spread(
            entry, table, local
        )
        if spread and spread.amount == 0 and not entry.series:
            spread = None
        names_itself = bool(
            spread and isinstance(spread.amount, Formula) and entry.name in spread.amount.names
        )
        return replace(
            entry,
            spread=spread,
            distribution=distribution,
            dof=table.dof,
            bounds=read_range(table.bounds, f"{place}.bounds") or (0.0, _whole(entry)),
            binomial=binomial,
            time_constant=None if tau is None else Formula.parse(tau, f"{place}.time_constant").bound(local),
            count_like=entry.counted or names_itself or table.influences is not None,
        )

    def _stated_spread(
        self, table: InputTable, distribution: Distribution, place: str, local: Mapping[str, str]
    ) -> Spread | None:
        key = next(iter(given_keys(table, *SPREAD_KEYS)), None)
        if key is None:
            return None
        amount, relative = getattr(table, key), key.endswith("_rel")
        divisor = HALF_WIDTH_RATIOS[distribution] if key.startswith("half_width") else table.k or 1.0
        if isinstance(amount, str):
            return Spread(Formula.parse(amount, f"{place}.{key}").bound(local), relative, divisor)
        if amount < 0:
            raise bad_input(
                "an uncertainty cannot be negative, but {key} is {amount:g}.", place, key=key, amount=amount
            )
        # A skewed distribution may well be wider than its mean.
        if relative and amount > 1 and not table.meant and distribution not in ("log-normal", "gamma"):
            self.warn(Notice("per-cent-meant", {"place": place, "key": key, "amount": amount}))
        return Spread(amount, relative, divisor)

    def _own_spread(self, entry: Input, table: InputTable, local: Mapping[str, str]) -> Spread | None:
        """Return the uncertainty that follows from the kind of input."""
        if entry.preset:
            return None
        if table.binomial is not None:
            p, background = table.binomial["probability"], table.binomial["background"]
            return _law(entry, "sqrt(x * (1 - p) + p * b)", local, p=p, b=background)
        if entry.counted:
            return Spread(_POISSON.bound({"x": entry.name}, entry.place))
        if entry.is_rate:
            counts = "max(x * t, 1)" if self.settings.low_counts != "as-counted" else "x * t"
            return _law(entry, f"sqrt({counts}) / t", {}, t=Name(cast(str, entry.time)))
        if table.rate is not None:
            # A linear ratemeter in its steady state (ISO 11929-1:2019, annex B).
            return _law(entry, "sqrt(x / (2 * tau))", local, tau=cast(float | str, table.time_constant))
        if entry.series is None:
            return None
        if table.theta is not None:
            self._thetas[entry.name] = table.theta
            return None
        if table.influences == "none":
            return _law(
                entry, f"sqrt({_mean_count(entry.series)} / m)", local, m=len(entry.series.observations)
            )
        # The scope builds the uncertainty from the series of each sample. This amount only says that it has one.
        return Spread(0.0)

    def _add_known_influences(self, entry: Input, theta: float | str) -> None:
        assert entry.series is not None
        reference = self.inputs.get(theta) if isinstance(theta, str) else None
        if reference and reference.series:
            if len(reference.series.observations) < 2 or reference.series.mean <= 0:
                raise bad_input(
                    "{theta} needs two or more counts above zero to give theta.", entry.place, theta=theta
                )
            entry = replace(entry, also_uses=(reference.name,))
            excess = reference.series.excess_scatter
            if excess < 0:
                self.warn(Notice("theta", {"name": entry.name, "reference": theta}, variant="zero"))
            theta = math.sqrt(max(excess, 0.0))
        if isinstance(theta, float) and theta < 0:
            raise bad_input("theta cannot be negative.", entry.place)
        if isinstance(theta, float) and theta > 0.2:
            self.warn(Notice("theta", {"name": entry.name, "theta": theta}, variant="large"))
        assert entry.series is not None
        law = f"sqrt(({_mean_count(entry.series)} + (theta * x)^2) / m)"
        spread = _law(entry, law, {}, theta=theta, m=len(entry.series.observations))
        self._inputs[entry.name] = replace(entry, spread=spread)

    def _make_time_random(self, count: Input) -> None:
        timer = self.inputs.get(count.time or "")
        if timer is None:
            raise bad_input("with preset counts, time must name the input that holds the time.", count.place)
        if timer.spread is not None:
            raise bad_input(
                "{name} gets its uncertainty from the preset {count}, but already has one.",
                timer.place,
                name=timer.name,
                count=count.name,
            )
        formula = _PRESET_TIME.bound({"t": timer.name, "n": count.name}, timer.place)
        self.amend(timer.name, spread=Spread(formula))


def _mean_count(series: Series) -> str:
    """Return the mean as it enters a variance: a series without any count has the variance of one."""
    return "max(x, 1/m)" if series.floored else "x"


def _worth_of_count(entry: Input) -> float | None:
    """Return what one count adds to an input whose fixed uncertainty is evidently that of counting."""
    spread = entry.spread
    if entry.count_like or entry.series or spread is None or spread.relative or not entry.value > 0:
        return None
    if not isinstance(spread.amount, float) or entry.distribution != "normal":
        return None
    worth = (spread.amount / spread.divisor) ** 2 / entry.value
    is_count = entry.unit in ("", "1") and abs(worth - 1) < 0.05
    return worth if is_count or entry.unit.replace(" ", "").lower() in _COUNT_RATE_UNITS else None


def _whole(entry: Input) -> float:
    """Return the default upper bound of a beta distribution: 1, which is 100 in per cent."""
    return 1 / entry.scale if entry.dimension == DIMENSIONLESS else 1.0


def check_dates(kinds: Mapping[str, str]) -> None:
    """Refuse dates with an offset beside dates without one."""
    one_of_each = {kind: name for name, kind in kinds.items()}
    if len(one_of_each) > 1:
        raise bad_input(
            "{with_offset} has an offset from UTC and {without} has none. Give both one, or add time_zone = "
            '"Europe/Berlin" (or yours) to [settings].',
            with_offset=one_of_each["aware"],
            without=one_of_each["naive"],
        )


def _law(entry: Input, text: str, local: Mapping[str, str], **parts: Any) -> Spread:
    """Return the uncertainty `text`, in which x is the input and the other letters are the user's formulas."""
    trees = {
        letter: part if isinstance(part, Name) else Formula.parse(part, entry.place).expression
        for letter, part in parts.items()
    }
    expression = substituted(Formula.parse(text, entry.place).expression, {**trees, "x": Name(_OWN)})
    return Spread(Formula.of(expression, entry.place).bound({**local, _OWN: entry.name}))
