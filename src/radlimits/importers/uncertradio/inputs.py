"""The inputs of a project as the `[inputs]` of a model."""

import math

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.equations.syntax import Binary, Call, Name
from radlimits.importers.uncertradio.cells import tidy
from radlimits.importers.uncertradio.draft import Doubt, Draft
from radlimits.importers.uncertradio.project import Code, Kind, Symbol, Table
from radlimits.importers.uncertradio.series import series_table
from radlimits.importers.uncertradio.system import System
from radlimits.model_file.overrides import THOUSANDS

_DISTRIBUTIONS = {
    Code.RECTANGULAR: "rectangular",
    Code.TRIANGULAR: "triangular",
    Code.LOG_NORMAL: "log-normal",
    Code.GAMMA: "gamma",
    Code.BETA: "beta",
}


def add_inputs(draft: Draft) -> None:
    """Add every input that has a value."""
    system = draft.system
    for name, symbol in system.symbols.items():
        if name not in system.equations and (table := _input_table(draft, symbol)):
            draft.inputs[name] = table
    # A count may be divided by several times; that of a gross rate comes first.
    for name in sorted(system.rates, key=lambda name: name not in system.gross_names):
        _link_time(draft, *system.rates[name])


def check_values(draft: Draft) -> None:
    """Refuse a project that uses an input without a value. One that nothing uses is a leftover."""
    system = draft.system
    defined = {*draft.inputs, *system.equations, *draft.right_sides}
    for name, symbol in system.symbols.items():
        if name in system.used and name not in defined:
            raise bad_input("the input has no value. Enter one.", symbol.place)


def _input_table(draft: Draft, symbol: Symbol) -> Table | None:
    if symbol.is_always_one:
        return {"value": 1}
    if symbol.kind == Kind.MEAN:
        return series_table(draft.system, symbol)
    value = symbol.value
    if value is None or math.isnan(value):
        return None
    if symbol.kind == Kind.TRIGGER:
        if value not in (0, 1):
            raise bad_input("a trigger is 0 or 1, not {value:g}.", symbol.place, value=value)
        return {"value": tidy(value)}
    if symbol.code in (Code.COUNT, Code.BINOMIAL_COUNT):
        if value < 0:
            raise bad_input("a count cannot be negative, and this is {value:g}.", symbol.place, value=value)
        # Fractions such as 2.125 are more likely meant as they stand.
        if THOUSANDS.fullmatch(str(value)) and not (8 * value).is_integer():
            raise bad_input(
                "the count {value} is no whole number, and its point may mark thousands. Write {whole}, or "
                "round it to two decimals if it is a scaled count.",
                symbol.place,
                value=value,
                whole=str(value).replace(".", ""),
            )
        return _count_table(draft, symbol, value)
    uncertainty = _uncertainty(draft, symbol)
    if uncertainty and symbol.code in _DISTRIBUTIONS:
        uncertainty["distribution"] = _DISTRIBUTIONS[symbol.code]
    return {"value": tidy(value), **uncertainty}


def _uncertainty(draft: Draft, symbol: Symbol) -> Table:
    """Return the keys that state the uncertainty of an input that is neither a count nor a series."""
    if symbol.formula:
        return {"u": draft.system.uncertainty_formula(symbol)}
    by_half_width = symbol.is_by_half_width
    stated = symbol.half_width if by_half_width else symbol.uncertainty
    if not stated or symbol.code == Code.PRESET_TIME:
        if symbol.code == Code.PRESET_TIME or symbol.uncertainty or symbol.half_width:
            _warn_exact(draft, symbol)
        return {}
    if not stated > 0:
        what = tr("the half-width") if by_half_width else tr("the uncertainty")
        raise bad_input(
            "{what} must be 0 or a positive number, not {stated:g}.", symbol.place, what=what, stated=stated
        )
    # A skewed distribution may well be wider than its mean.
    if symbol.is_relative and stated > 1 and symbol.code not in (Code.LOG_NORMAL, Code.GAMMA):
        raise bad_input(
            "a relative uncertainty of {stated:g} is {per_cent:g} %. Write {fraction:g} for {stated:g} %, or state "
            "it as absolute if it is that large.",
            symbol.place,
            stated=stated,
            per_cent=100 * stated,
            fraction=stated / 100,
        )
    coverage_factor = draft.system.project.settings.input_coverage_factor
    suffix = "_rel" if symbol.is_relative else ""
    if by_half_width:
        return {f"half_width{suffix}": tidy(stated / coverage_factor)}
    if coverage_factor == 1:
        return {f"u{suffix}": tidy(stated)}
    return {f"U{suffix}": tidy(stated), "k": tidy(coverage_factor)}


def _warn_exact(draft: Draft, symbol: Symbol) -> None:
    if symbol.code in (Code.PRESET_TIME, Code.BINOMIAL_COUNT):
        draft.warn("exact-input/formula", name=symbol.name)
        return
    lacking, key = ("half-width", "u") if symbol.is_by_half_width else ("uncertainty", "half_width")
    draft.warn(f"exact-input/{lacking}", name=symbol.name)
    if symbol.is_relative:
        key += "_rel"
    mended = {symbol.name: {"value": symbol.value, key: symbol.uncertainty or symbol.half_width}}
    draft.doubts.append(Doubt("input", symbol.name, lambda document: document["inputs"].update(mended)))


def _count_table(draft: Draft, symbol: Symbol, count: float) -> Table:
    system = draft.system
    table: Table = {"counts": tidy(count)}
    if symbol.formula and not system.is_poisson(symbol.name):
        table["u"] = system.uncertainty_formula(symbol)
    if symbol.code == Code.COUNT:
        return table
    if not symbol.formula:
        table["u"] = "0"  # a count takes its own uncertainty only as a formula
        _warn_exact(draft, symbol)
    elif binomial := system.project.settings.binomial:
        background = f"{binomial.background_rate.name} * {binomial.time.name}"
        table["binomial"] = {"probability": binomial.probability.name, "background": background}
        system.used.update(named.name for named in binomial[:3])
    if count + system.project.settings.added_counts != 0:
        return table
    ratio, background_count = _stand_in(system, symbol)
    if ratio != 1:
        table |= {"counts": ratio, "low_counts": "as-counted"}
        draft.warn("replaced-count", name=symbol.name, count=ratio)
        # The stand-in is worth one count of the background, so it is detected only if that has none.
        if not background_count >= 1:
            for output in draft.outputs_using(symbol.name):
                draft.without_decision(output, "replaced", symbol.name)
    return table


def _stand_in(system: System, symbol: Symbol) -> tuple[float, float]:
    """Return the ratio of the times, which stands in for a binomial count of 0, and the background's count."""
    binomial = system.project.settings.binomial
    if binomial and (background := system.rates.get(binomial.background_rate.name)):
        gross_time, background_time = binomial.time, system.symbols[background.time]
        are_inputs = system.equations.keys().isdisjoint((gross_time.name, background_time.name))
        if are_inputs and gross_time.value and background_time.value:
            return gross_time.value / background_time.value, system.symbols[background.counts].value or 0.0
    raise bad_input(
        "a binomial count of 0 is replaced by the gross time over the background time. For that, BinPoi must "
        "name a background rate of the form count / time, and both times must be inputs.",
        symbol.place,
    )


def _link_time(draft: Draft, count: str, time: str) -> None:
    """Say over which time a count was collected, and whether it was preset."""
    system = draft.system
    table = draft.inputs.get(count)
    if not table or time not in draft.inputs or "time" in table:
        return
    if "counts" in table or "influences" in table:
        table["time"] = time
        return
    timer = system.symbols[time]
    preset_formula = Binary("/", Name(time), Call("sqrt", (Name(count),)))
    is_preset = timer.code == Code.PRESET_TIME and system.has_formula(timer, preset_formula)
    if is_preset and table.keys() == {"value"} and table["value"] > 0:
        draft.inputs[count] = {"counts": table["value"], "time": time, "preset": "counts"}
        if system.project.settings.added_counts:
            draft.inputs[count]["low_counts"] = "as-counted"
        draft.inputs[time].pop("u", None)
        draft.preset_times.add(time)
