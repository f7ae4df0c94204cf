"""Means of repeated data: their uncertainty, and how it goes on in the limits."""

import math

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import english, tr
from radlimits.equations.syntax import Binary, Expression, Name, Unary, names_in, to_text
from radlimits.importers.uncertradio.cells import tidy
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.project import Code, Kind, Series, Symbol, Table, VarianceMode
from radlimits.importers.uncertradio.slopes import ONE, slope
from radlimits.importers.uncertradio.system import System, bracketed

_FEWEST_BAYESIAN = 4


def series_table(system: System, symbol: Symbol) -> Table:
    """Return the input that is the mean of a series."""
    project = system.project
    series = project.series[symbol.name]
    table: Table = {"repeats": [tidy(datum) for datum in series.data]}
    reference = next((name for name, other in project.series.items() if other.is_reference), symbol.name)
    fewest = 2
    if not project.settings.has_limits:
        pass  # every series gets s²/m
    elif reference != symbol.name:
        table |= {"influences": "known", "theta": reference}
        fewest = 1
    elif series.mode != VarianceMode.CLASSICAL:
        if series.mode == VarianceMode.BAYESIAN_COUNTS:
            table["influences"] = "unknown"
        table["variance"] = "bayesian"
        if symbol.code == Code.STUDENT:
            table["distribution"] = "t"
        fewest = _FEWEST_BAYESIAN
    if "theta" not in table:
        table.setdefault("variance", "classical")
    if len(series.data) < fewest:
        cause = tr(
            "the series needs at least {fewest} values, and has {found}.",
            fewest=fewest,
            found=len(series.data),
        )
        if fewest == _FEWEST_BAYESIAN:
            cause = tr("{cause} Add some, or choose meantyp 3.", cause=cause)
        raise RadlimitsError(cause, series.line.place, symbol.name)
    if symbol.formula and symbol.name in system.gross_names:
        table["u"] = system.uncertainty_formula(symbol)
    return table


def gross_mean(system: System, gross: str) -> str | None:
    """Return the series that is the gross quantity or its count, if that sets the limits' variance."""
    name, _ = _count_and_time(system, gross)
    return name if _is_series(system, name) and system.symbols[name].code == Code.STUDENT else None


def mean_limits(draft: Draft, output: str, net: str, gross: str) -> Table:
    """Return the keys of an output whose gross quantity is a mean.

    With unknown influences the variance is interpolated between the background's scatter at zero and the
    sample's at the result (ISO 11929:2010, 5.3.3).
    """
    system = draft.system
    mean, time = _count_and_time(system, gross)
    table = draft.inputs[mean]
    if table.get("influences") == "known":
        if "u" in table:
            draft.warn("changed-interpolation/formula", output, name=mean)
        return {"gross": mean}

    below_net = set(system.below(net)) - {mean}
    blanks = [name for name in system.symbols if name in below_net and _is_series(system, name)]
    blank = blanks[-1] if blanks else None
    series = system.project.series
    ratio = _variance_ratio(series[mean], series[blank]) if blank else 1.0
    is_counted = series[mean].mode == VarianceMode.BAYESIAN_COUNTS
    has_other_end = blank and is_counted and series[blank].mode != VarianceMode.BAYESIAN_COUNTS
    has_offset = not _is_proportional(system, output, net)
    if has_other_end or "u" in table or (has_offset and _holds(system, slope(system, output, net), net)):
        draft.warn("changed-interpolation/line", output, name=mean)

    background = _subtrahend(system, net, gross)
    counted, blank_time = _count_and_time(system, background) if background else (None, None)
    # The ratio applies to the blank's scatter, and not to the uncertainty of its time.
    is_scalable = ratio == 1 or not blank_time or not draft.is_uncertain(blank_time)
    if blank and background and counted == blank and is_scalable:
        if not has_offset and _pair_up(draft, gross, background):
            return {"gross": mean, "interpolate_from": blank}
        at_zero = f"uval({background})" if ratio == 1 else f"{math.sqrt(ratio)!r} * uval({background})"
    else:
        at_zero = _gross_uncertainty_at_zero(draft, net, gross, blank, ratio)
    if has_offset:
        return {"uncertainty_at_zero": _uncertainty_with_offset(draft, output, net, gross, at_zero)}
    return {"gross": mean, "gross_u": f"{at_zero} * {time}" if time else at_zero, "interpolate": True}


def _is_series(system: System, name: str) -> bool:
    return system.symbols[name].kind == Kind.MEAN and name not in system.equations


def _count_and_time(system: System, name: str) -> tuple[str, str | None]:
    return system.rates.get(name) or (name, None)


def _subtrahend(system: System, net: str, gross: str) -> str | None:
    """Return B, if the net equation is just `gross - B`."""
    match system.tree_of(net):
        case Binary("-", Name(first), Name(second)) if first == gross:
            return second
    return None


def _variance_ratio(gross: Series, blank: Series) -> float:
    """Return the variance of a gross mean that scatters like the blank, over that of the blank's mean."""
    if blank.mode == VarianceMode.BAYESIAN_COUNTS:
        return 1.0
    return _variance_factor(gross) / _variance_factor(blank)


def _variance_factor(series: Series) -> float:
    size = len(series.data)
    if series.mode == VarianceMode.BAYESIAN:
        return (size - 1) / (size - 3) / size
    return 1 / size if series.mode == VarianceMode.CLASSICAL else 1.0


def _pair_up(draft: Draft, gross: str, background: str) -> bool:
    """Tell whether `interpolate_from` says all about these two means, and give them their times if so."""
    system = draft.system
    pair = _count_and_time(system, gross), _count_and_time(system, background)
    series = [system.project.series[name] for name, _ in pair]
    modes = {each.mode for each in series}
    if len(modes) > 1 or VarianceMode.BAYESIAN_COUNTS in modes or "u" in draft.inputs[pair[0][0]]:
        return False
    if all(time is None for _, time in pair):
        return True
    # Only counts can have a time, and for counts "bayesian" means another formula.
    are_counts = VarianceMode.CLASSICAL in modes and all(min(each.data) >= 0 for each in series)
    if not are_counts or any(time not in draft.inputs or draft.is_uncertain(time or "") for _, time in pair):
        return False
    for name, time in pair:
        draft.inputs[name] |= {"influences": "unknown", "time": time}
    return True


def _gross_uncertainty_at_zero(draft: Draft, net: str, gross: str, blank: str | None, ratio: float) -> str:
    """Return the formula for u(gross) without an effect: that of the whole background, as measured."""
    system = draft.system
    # In the limits uval() of the gross quantity follows it, while that of a copy stays.
    measured = draft.add_equation(
        f"{gross}_measured", gross, english("keeps the measured uncertainty of {name}", name=gross)
    )
    variance = f"uval({net})^2 - {_squared_slope(system, net, gross)}uval({measured})^2"
    if blank and ratio != 1:
        own_times = [rate.time for rate in system.rates.values() if rate.counts == blank]
        time = own_times[0] if own_times else _count_and_time(system, gross)[1]
        scatter = f"(uval({blank}) / {time})" if time else f"uval({blank})"
        variance += f" {'+' if ratio > 1 else '-'} {abs(ratio - 1)!r} * {scatter}^2"
    return f"sqrt(max({variance}, 0))"


def _uncertainty_with_offset(draft: Draft, output: str, net: str, gross: str, gross_at_zero: str) -> str:
    """Return the formula for ũ(0) of y = w * net + offset.

    The straight line starts where the net quantity is zero, not the output, and ends at the result.
    """
    system = draft.system
    factor = bracketed(to_text(slope(system, output, net)))
    offset = draft.add_equation(
        f"{output}_offset",
        f"{output} - {net} * {factor}",
        english("{output} at {net} = 0", output=output, net=net),
    )
    change = f"{_squared_slope(system, net, gross)}(({gross_at_zero})^2 - uval({gross})^2)"
    start = f"{_squared_slope(system, output, net)}(uval({net})^2 + {change}) + uval({offset})^2"
    return f"sqrt(uval({output})^2 + {output} / ({output} - {offset}) * ({start} - uval({output})^2))"


def _squared_slope(system: System, name: str, by: str) -> str:
    """Return the start of a product with the squared derivative, or nothing if that is 1."""
    factor = slope(system, name, by)
    return "" if factor in (ONE, Unary(ONE)) else f"{bracketed(to_text(factor), before_power=True)}^2 * "


def _holds(system: System, part: Expression, net: str) -> bool:
    return any(name == net or net in system.below(name) for name in names_in(part))


def _is_proportional(system: System, output: str, net: str) -> bool:
    """Tell from the equations' form whether the output is the net quantity times a factor."""
    part: Expression = Name(output)
    passed = set()
    while part != Name(net):
        match part:
            case Name(name) if name in system.equations and name not in passed:
                passed.add(name)
                part = system.equations[name].right.tree
            case Unary(operand):
                part = operand
            case Binary("*" | "/", left, right) if not _holds(system, right, net):
                part = left
            case Binary("*", left, right) if not _holds(system, left, net):
                part = right
            case _:
                return False
    return True
