"""The table of a chamber's measurements: equivalent activities or currents, impurities, shared uncertainties."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.size_limits import MAX_MEASUREMENT_ROWS
from radlimits.chambers.measurements import (
    Current,
    Impurity,
    Measurement,
    Reference,
    known_name,
    reduced,
)
from radlimits.nuclides.library import Library
from radlimits.tables.chunk import Cells, Chunk
from radlimits.tables.headers import Column, columns_by_meaning, conversion, parse_header
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import table_of_bytes

_EQUIVALENT = "equivalent_activity"
_TEXTS = ("nuclide", "laboratory", "in_reference_value", "reference_nuclide")
_DATES = ("reference_time", "start", "chamber_time")
_CURRENTS = ("current", "reference_current", "background")
_UNCERTAIN = (_EQUIVALENT, "activity", *_CURRENTS)
_UNITS = {_EQUIVALENT: "kBq", "activity": "kBq", "duration": "s"}
_NAMES = {name: name for name in (*_TEXTS, *_DATES, *_UNCERTAIN, "source_factor", "duration", "mixing")}
_NAMES |= dict.fromkeys(("standard_uncertainty", "uncertainty", "u"), f"u({_EQUIVALENT})")
_OF_A_CURRENT = ("activity", *_CURRENTS, "source_factor", "duration", *_DATES)
_FAMILY = re.compile(r"(impurity|shared)\s*[:_. ]\s*(.+)", re.IGNORECASE)
_MARKS = {
    "true": True,
    "yes": True,
    "1": True,
    "unknown": True,
    "": True,
    "false": False,
    "no": False,
    "0": False,
}
_EXAMPLE = 'The headers may be "nuclide, equivalent_activity_kBq, standard_uncertainty_kBq".'


class MeasurementTable(NamedTuple):
    """The rows to fit, the count of those marked false, and the headers of columns that mean nothing here."""

    measurements: list[Measurement]
    skipped: int
    ignored: list[str]


def read_measurements(
    name: str, data: bytes, library: Library, options: TableOptions | None = None
) -> MeasurementTable:
    """Return the measurements in the bytes of a table. Its rows count from 1, below the headers."""
    rows, ignored = _read(name, data, options)
    measurements = []
    for row in rows:
        with located(name), located(row.label):
            if row.is_wanted():
                measurements.append(row.measurement(library))
    if not measurements:
        raise RadlimitsError("every row is marked false." if rows else "the table has no rows.", name)
    return MeasurementTable(measurements, len(rows) - len(measurements), ignored)


def read_references(
    name: str, data: bytes, library: Library, options: TableOptions | None = None
) -> dict[str, Reference]:
    """Return a table's known equivalent activities, one row for each nuclide."""
    rows, _ = _read(name, data, options)
    references: dict[str, Reference] = {}
    for row in rows:
        with located(name), located(row.label):
            if not row.is_wanted():
                continue
            known, mixing = row.measurement(library), row.number("mixing", 1.0)
            if known.nuclide in references:
                raise RadlimitsError(f"{known.nuclide} is listed twice. Keep one.")
            if not 0 <= mixing <= 1:
                raise RadlimitsError(f"the mixing ratio is {mixing:g}; it must be from 0 to 1.")
            references[known.nuclide] = Reference(
                row.number(_EQUIVALENT), row.uncertainty(_EQUIVALENT), mixing
            )
    return references


def _read(name: str, data: bytes, options: TableOptions | None) -> tuple[list["_Row"], list[str]]:
    with table_of_bytes(
        name, data, options or TableOptions(), lambda typed: bool(_meaning(typed)[0])
    ) as table:
        with located(name):
            columns = _columns([table.repeated.get(header, header) for header in table.headers])
        numbers = {key: column.header for key, column in columns.items() if key not in _TEXTS + _DATES}
        dates = {key: columns[key].header for key in _DATES if key in columns}
        table.settle(list(numbers.values()), list(dates.values()))
        rows: list[_Row] = []
        for chunk in table.chunks(MAX_MEASUREMENT_ROWS):
            if len(rows) + len(chunk) > MAX_MEASUREMENT_ROWS:
                raise RadlimitsError(f"a chamber is fitted to {MAX_MEASUREMENT_ROWS} rows at most.", name)
            cells = {key: chunk.numbers(header) for key, header in numbers.items()}
            cells |= {key: chunk.dates(header) for key, header in dates.items()}
            texts = {key: chunk.text(column.header) for key, column in columns.items()}
            rows += [
                _Row(f"row {len(rows) + at + 1}", at, chunk, columns, cells, texts)
                for at in range(len(chunk))
            ]
    used = {column.header for column in columns.values()}
    return rows, [header for header in table.headers if header not in used]


def _meaning(typed: str) -> tuple[str, str]:
    """Return what a header names, or "", and its unit, which may also follow an underscore."""
    form, name, unit = parse_header(typed)
    if family := _FAMILY.fullmatch(name):
        key = f"{family[1].lower()}:{family[2]}"
    else:
        name = re.sub(r"[\s-]+", "_", name)
        if name.lower() not in _NAMES and not unit:
            name, _, unit = name.rpartition("_")
        key = _NAMES.get(name.lower(), "")
    if form and key:
        is_allowed = form == "u" and (key in _UNCERTAIN or key.startswith("impurity:"))
        key = f"u({key})" if is_allowed else ""
    return key, "%" if unit.lower() == "percent" else unit


def _columns(headers: Sequence[str]) -> dict[str, Column]:
    columns = columns_by_meaning(headers, _meaning)
    for header in headers:
        if parse_header(header).form and not _meaning(header)[0]:
            raise RadlimitsError(
                'this is the uncertainty of no known column. Write it like "u(current)" or "u(current) [%]".',
                f'column "{header}"',
            )
    if "nuclide" not in columns or not (_EQUIVALENT in columns or "current" in columns):
        missing = "nuclide" if "nuclide" not in columns else f"{_EQUIVALENT}_kBq"
        raise RadlimitsError(f'the table needs a column "{missing}". {_EXAMPLE}')
    for key, (header, unit) in columns.items():
        if key in _UNITS and not unit:
            raise RadlimitsError(f'state the unit, as in "{key} [{_UNITS[key]}]".', f'column "{header}"')
        if key.startswith("u(") and key[2:-1] not in columns:
            raise RadlimitsError(f'there is no column "{key[2:-1]}" for it.', f'column "{header}"')
    if len({columns[key].unit for key in _CURRENTS if key in columns}) > 1:
        raise RadlimitsError("give the current, the reference current and the background in one unit.")
    return columns


class _Row(NamedTuple):
    label: str
    position: int
    chunk: Chunk
    columns: dict[str, Column]
    cells: dict[str, Cells]
    texts: dict[str, list[str]]

    def text(self, key: str) -> str:
        return self.texts[key][self.position].strip() if key in self.texts else ""

    def is_wanted(self) -> bool:
        if problem := self.chunk.problems.get(self.position):
            raise RadlimitsError(problem)
        mark = self.text("in_reference_value")
        if mark.lower() not in _MARKS:
            hint = suggestion(mark, ("true", "false", "unknown")) or " Write true, false or unknown."
            raise RadlimitsError(f'"{mark[:50]}" is no mark.{hint}', self._place("in_reference_value"))
        return _MARKS[mark.lower()]

    def measurement(self, library: Library) -> Measurement:
        has_activity = bool(self.text(_EQUIVALENT)) or "current" not in self.columns
        has_current = "current" in self.columns and any(map(self.text, _OF_A_CURRENT))
        measurement = Measurement(
            known_name(self.text("nuclide"), library),
            self.label,
            self.text("laboratory"),
            self.number(_EQUIVALENT) if has_activity else None,
            self.uncertainty(_EQUIVALENT) if has_activity else None,
            self._current() if has_current else None,
            tuple(self._impurities()),
            dict(self._shared()),
        )
        reduced(measurement, library)
        return measurement

    def number(self, key: str, default: float | None = None) -> float:
        """Return a cell in the unit of the fit. Without a `default`, it must not be empty."""
        if default is not None and not self.text(key):
            return default
        value = self._cell(key)
        with located(self._place(key)):
            return (
                value if key in _CURRENTS else value * conversion(self.columns[key].unit, _UNITS.get(key, ""))
            )

    def uncertainty(self, key: str, default: float | None = None) -> float:
        """Return the absolute uncertainty of `key`. Its column has that of the value's, or another, or %."""
        own = f"u({key})"
        if default is not None and not self.text(own):
            return default
        value, unit = self._cell(own), self.columns[own].unit or self.columns[key].unit
        with located(self._place(own)):
            if unit == "%" and not key.startswith("impurity:"):
                return value / 100 * abs(self.number(key))
            if unit == "%" != self.columns[key].unit:
                raise RadlimitsError("per cent of the ratio, or of the activity? Give both columns one unit.")
            return value * conversion(
                unit, self.columns[key].unit if key in _CURRENTS else _UNITS.get(key, "")
            )

    def _cell(self, key: str) -> float:
        if key not in self.columns:
            name = "standard_uncertainty_kBq" if key == f"u({_EQUIVALENT})" else key
            raise RadlimitsError(f'this row needs a column "{name}".')
        value = float(self.cells[key].values[self.position])
        if not math.isfinite(value):
            wanted = "a date such as 2026-03-27 10:15" if key in _DATES else "a number"
            found = f'not "{self.text(key)[:50]}"' if self.text(key) else "but the cell is empty"
            raise RadlimitsError(f"{wanted} is needed, {found}.", self._place(key))
        return value

    def _place(self, key: str) -> str:
        return f'column "{self.columns[key].header}"'

    def _current(self) -> Current:
        return Current(
            activity=self.number("activity"),
            activity_uncertainty=self.uncertainty("activity"),
            current=self.number("current"),
            current_uncertainty=self.uncertainty("current", 0.0),
            reference_current=self.number("reference_current"),
            reference_uncertainty=self.uncertainty("reference_current", 0.0),
            background=self.number("background", 0.0),
            background_uncertainty=self.uncertainty("background", 0.0),
            source_factor=self.number("source_factor", 1.0),
            elapsed=self._seconds_since("reference_time"),
            duration=self.number("duration", 0.0),
            reference_elapsed=self._seconds_since("chamber_time"),
            reference_nuclide=self.text("reference_nuclide") or Current.reference_nuclide,
        )

    def _seconds_since(self, key: str) -> float:
        """Return the time from a date to the start. A table without that column needs no decay correction."""
        if key not in self.columns:
            return 0.0
        seconds = self._cell("start") - self._cell(key)
        offsets = (self.cells[each].has_offset for each in ("start", key))
        if (
            key == "reference_time"
            and len({bool(each is not None and each[self.position]) for each in offsets}) > 1
        ):
            raise RadlimitsError("only one of start and reference_time has a time zone. Give it to both.")
        return seconds

    def _impurities(self) -> Iterator[Impurity]:
        for key in self.columns:
            if key.startswith("impurity:") and (self.text(key) or self.text(f"u({key})")):
                yield Impurity(key.partition(":")[2], self.number(key), self.uncertainty(key, 0.0))

    def _shared(self) -> Iterator[tuple[str, float]]:
        for key in self.columns:
            family, _, cause = key.partition(":")
            if family == "shared" and self.text(key):
                if cause.lower() == "laboratory":
                    if not self.text("laboratory"):
                        raise RadlimitsError("name the laboratory that shares it.", self._place(key))
                    cause = f"laboratory {self.text('laboratory').casefold()}"
                yield cause, self.number(key)
