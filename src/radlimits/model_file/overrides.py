"""The values that a call, a `--set` or a column gives to a model's inputs."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from radlimits.base.arrays import Values
from radlimits.base.dates import seconds_of, seconds_of_clock_times
from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import tr
from radlimits.base.parsing import parse_date, parse_number, thousands_meant
from radlimits.evaluation.scope import spread_variable
from radlimits.model.builder import check_dates
from radlimits.model.definition import Definition
from radlimits.model.inputs import HALF_WIDTH_RATIOS, Input, Spread
from radlimits.model.series import lowest_variable, scatter_variable
from radlimits.model_file.document import sample_text
from radlimits.model_file.repeats import mean_and_scatter, scatter_at, series_of

SPREAD_KEY = re.compile(r"(u|u_rel|hw)\s*\(\s*(.+?)\s*\)")
THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Seconds(NamedTuple):
    """Dates that are already seconds since 1970, and whether they are "aware" of their offset or "naive"."""

    values: Values
    kind: Any


class Overrides(NamedTuple):
    """`values` are by the names of the graph's variables. `forms` says how each uncertainty is given."""

    values: dict[str, Values]
    forms: frozenset[tuple[str, str]]
    sample: dict[str, str]


def read_overrides(definition: Definition, given: Mapping[str, Any]) -> Overrides:
    """Return what `given` sets, as numbers or as arrays of one length."""
    values: dict[str, Values] = {}
    forms, sample = {}, {}
    repeats: dict[str, list[Values]] = {}
    date_kinds = {name: entry.date for name, entry in definition.inputs.items() if entry.date}
    for typed, raw in given.items():
        key = str(typed).strip()
        if key.startswith("sample.") and key not in definition.inputs:
            field = key.removeprefix("sample.")
            sample[field] = sample_text(raw, field)
            continue
        if repeat := series_of(definition, key):
            with located(key):
                repeats.setdefault(repeat[0], []).append(
                    _given_numbers(definition, definition.inputs[repeat[0]], raw)
                )
            continue
        form, name = match.groups() if (match := SPREAD_KEY.fullmatch(key)) else ("", key)
        entry = input_named(definition, name)
        name = entry.name
        variable = spread_variable(name) if form else name
        with located(key):
            if variable in values:
                raise bad_input("{variable} is given twice.", variable=variable)
            if form:
                _check_form(definition, entry, form)
                forms[name] = form
            if entry.date and not form:
                values[name], date_kinds[name] = _dates(raw, definition.settings.time_zone, entry.date)
            else:
                values[variable] = _numbers(raw) if form else _given_numbers(definition, entry, raw)
    check_dates(date_kinds)
    _require_set_together(definition, values)
    values |= _of_series(definition, values, repeats)
    for name in values.keys() - forms.keys():
        area = definition.inputs.get(name)
        if area and area.is_area and area.spread and isinstance(area.spread.amount, float):
            raise bad_input("a new area needs its own uncertainty: set u({name}) too.", name, name=name)
    lengths = {len(column): name for name, column in values.items() if isinstance(column, np.ndarray)}
    if len(lengths) > 1:
        listed = ", ".join(
            tr("{name} has {length}", name=name, length=length) for length, name in lengths.items()
        )
        raise bad_input("the arrays differ in length: {listed}.", listed=listed)
    return Overrides(values, frozenset(forms.items()), sample)


def _require_set_together(definition: Definition, values: Mapping[str, Values]) -> None:
    """Refuse another value for an input without those that belong to it."""
    for name, value in values.items():
        entry = definition.inputs.get(name)
        if entry and entry.set_with and (np.ndim(value) or value != entry.value):
            belonging = (each for each in definition.inputs if each.partition("[")[0] in entry.set_with)
            if missing := [each for each in belonging if each not in values]:
                raise bad_input(
                    "the model's {missing} belong to its own {name}. Set them too.",
                    name,
                    missing=", ".join(missing),
                    name=name,
                )


def _of_series(
    definition: Definition, values: Mapping[str, Values], repeats: Mapping[str, list[Values]]
) -> dict[str, Values]:
    """Return the mean and the scatter of each series that is given by its repeats, or by its mean alone."""
    found = {}
    for name, given in repeats.items():
        if name in values:
            raise bad_input("give the mean {name} or its repeats, not both.", name=name)
        found[name], scatter = mean_and_scatter(definition.inputs[name], given)
        if scatter_variable(name) in definition.values:
            found[scatter_variable(name)] = scatter
        if lowest_variable(name) in definition.values:
            found[lowest_variable(name)] = reduce(np.minimum, given)
    for name, mean in values.items() if definition.settings.safeguards else ():
        entry = definition.inputs.get(name)
        if entry and entry.series and entry.series.influences == "unknown":
            found[scatter_variable(name)] = scatter_at(entry, mean)
        if lowest_variable(name) in definition.values:
            # A mean alone shows no fault in its repeats.
            found = {scatter_variable(name): 0 * mean, lowest_variable(name): mean} | found
    return found


def may_hold_thousands(definition: Definition, entry: Input) -> bool:
    """Tell whether 9.001 for this input would more likely be a count of 9001."""
    return entry.holds_counts and not entry.meant and definition.settings.safeguards


def _given_numbers(definition: Definition, entry: Input, raw: Any) -> Values:
    if isinstance(raw, str) and THOUSANDS.fullmatch(raw.strip()) and may_hold_thousands(definition, entry):
        raise RadlimitsError(thousands_meant(raw.strip(), "").message.removeprefix(": "))
    return _numbers(raw)


def input_named(definition: Definition, name: str) -> Input:
    """Return an input, or say what the name is instead."""
    for spelling in (name, name.replace(".inputs.", ".")):
        if spelling in definition.inputs:
            return definition.inputs[spelling]
    if name in definition.needs:
        raise bad_input("{name} is computed, and only inputs can be set.", name=name)
    if rows := [each for each in definition.inputs if each.startswith(f"{name.partition('[')[0]}[")]:
        raise bad_input(
            'the model has no input "{name}"; the rows are {first} to {last}.',
            name=name,
            first=rows[0],
            last=rows[-1],
        )
    raise bad_input(
        'the model has no input "{name}".{hint}', name=name, hint=suggestion(name, definition.inputs)
    )


def with_given_spread(entry: Input, form: str) -> Input:
    """Return `entry` with an uncertainty that comes with each sample."""
    divisor = HALF_WIDTH_RATIOS[entry.distribution] if form == "hw" else 1.0
    return replace(entry, spread=Spread(None, form == "u_rel", divisor), spread_from=None)


def _check_form(definition: Definition, entry: Input, form: str) -> None:
    if any(each.preset and entry.name in (each.name, each.time) for each in definition.inputs.values()):
        raise bad_input("with preset counts, the uncertainties of count and time follow from the count.")
    if entry.counted and "." in entry.name and entry.name.rpartition(".")[2].startswith("counts"):
        raise bad_input("the counts of a fit are Poisson counts; their uncertainty cannot be set.")
    if form == "hw" and entry.distribution not in HALF_WIDTH_RATIOS:
        raise bad_input("{name} is not rectangular or triangular; set u({name}).", name=entry.name)
    if form == "u_rel" and entry.date:
        raise bad_input("a date has no relative uncertainty.")


def _numbers(raw: Any) -> Values:
    if isinstance(raw, str):
        return parse_number(raw)
    try:
        numbers = np.asarray(raw)
        if raw is None or numbers.dtype.kind not in "iufO" or numbers.ndim > 1:
            raise TypeError
        numbers = numbers.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise bad_input("a number or a list of numbers is expected, not {raw!r:.60}.", raw=raw) from None
    if isinstance(raw, np.ndarray) and np.ma.isMaskedArray(raw):
        numbers = np.where(np.ma.getmaskarray(raw), np.nan, numbers)
    return numbers if numbers.ndim else float(numbers)


def _dates(raw: Any, time_zone: str | None, kind: str) -> tuple[Values, Any]:
    """Return seconds since 1970, and whether their offset from UTC is known."""
    if isinstance(raw, Seconds):
        return raw
    if isinstance(raw, str | date):
        return seconds_of(parse_date(raw) if isinstance(raw, str) else raw, time_zone)
    # NumPy has no offsets, and would drop that of a polars column in silence.
    has_zone = getattr(getattr(raw, "dtype", None), "time_zone", None) is not None
    moments = np.asarray(raw)
    if moments.dtype.kind == "M" and moments.ndim <= 1:
        seconds = np.atleast_1d((moments - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"))
        if time_zone and not has_zone:
            seconds = seconds_of_clock_times(seconds, time_zone)
        return seconds if moments.ndim else float(seconds[0]), "aware" if time_zone or has_zone else "naive"
    if moments.ndim != 1 or moments.dtype.kind not in "OU":
        raise bad_input("a date is expected, such as 2026-03-27T10:15, not {raw!r:.60}.", raw=raw)
    seconds, kinds = np.full(len(moments), np.nan), dict[str, Any]()
    for row, moment in enumerate(moments.tolist()):
        # An entry that is no date loses only its own sample.
        with suppress(RadlimitsError, ValueError):
            seconds[row], kinds[tr("index {row}", row=row)] = _dates(moment, time_zone, kind)
    check_dates(kinds)
    return seconds, next(iter(kinds.values()), kind)
