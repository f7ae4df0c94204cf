"""Short tables whose columns have fixed names, such as a certificate, and their rows."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from radlimits.base.errors import bad_input, located
from radlimits.base.parsing import parse_date
from radlimits.base.size_limits import MAX_SHORT_TABLE_ROWS
from radlimits.tables.columns import (
    COVERAGE,
    Column,
    column_place,
    coverage_factor,
    is_per_cent,
    read_column,
    row_place,
)
from radlimits.tables.headers import Header, conversion, unit_with_shown
from radlimits.tables.options import TableOptions

_FAMILY = re.compile(r"([a-zA-Z]+)\s*[:_. ]\s*(.+)")


@dataclass(frozen=True, kw_only=True)
class TableKind:
    """The columns that a kind of table may have, by their keys. That of any uncertainty of `x` is `u(x)`."""

    # The unit in which each is wanted: "" for a pure number, and None for the one that the table has.
    # A key such as "impurity:" stands for all that begin so.
    numbers: Mapping[str, str | None]
    # The numbers that may have an uncertainty. A bare `u` belongs to the first.
    uncertain: Sequence[str] = ()
    others: Collection[str] = ()
    dates: Collection[str] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    # Whether a column of coverages belongs to a `u` too, and not only to a `U`.
    is_u_expanded: bool = False

    def column(self, typed: str) -> Column | None:
        """Return what a header names, if anything."""
        column = read_column(typed, self._name, next(iter(self.uncertain), ""), any_suffix=True)
        if column is None:
            return None
        name, unit = self._name(column.header), column.header.unit
        wanted = self.unit_of(name) or ""
        unit = wanted if unit.lower() == wanted.lower() else unit
        return column._replace(header=Header(column.header.form, name, unit))

    def columns(self, headers: Sequence[str]) -> dict[str, Column]:
        """Return the columns that name something, by key."""
        found = list(filter(None, map(self.column, headers)))
        has_expanded = self.is_u_expanded or any(column.lacks_coverage for column in found)
        columns: dict[str, Column] = {}
        for column in found:
            form, name, _ = column.header
            if name == "coverage" and not has_expanded:
                continue
            if (first := columns.setdefault(f"u({name})" if form else name, column)) is not column:
                raise bad_input(
                    'the columns "{first}" and "{second}" say the same. Keep one.',
                    first=first.typed,
                    second=column.typed,
                )
        return columns

    def check_units(self, columns: Mapping[str, Column]) -> None:
        """Refuse a quantity without its unit, and an uncertainty without its quantity."""
        for typed, (form, name, unit), _ in columns.values():
            with located(column_place(typed)):
                if name not in columns:
                    raise bad_input('there is no column "{name}" for it.', name=name)
                if not form and not unit and (wanted := self.unit_of(name)):
                    raise bad_input('state the unit, as in "{name} [{unit}]".', name=name, unit=wanted)

    def unit_of(self, name: str) -> str | None:
        """Return the unit in which a number is wanted."""
        return self.numbers.get(_entry(name))

    def is_number(self, name: str) -> bool:
        """Tell whether a column holds numbers."""
        return _entry(name) in self.numbers

    def _name(self, header: Header) -> str:
        name = header.name.lower()
        name = "coverage" if name in COVERAGE else self.synonyms.get(name, name)
        if (family := _FAMILY.fullmatch(header.name)) and f"{family[1].lower()}:" in self.numbers:
            name = f"{family[1].lower()}:{family[2]}"
        known = self.uncertain if header.form else (*self.numbers, *self.others, *self.dates, "coverage")
        return name if _entry(name) in known and not name.endswith(":") else ""


def _entry(name: str) -> str:
    return "".join(name.partition(":")[:2])


@dataclass(frozen=True)
class Record:
    """A row. `values` are its numbers as they stand, with NaN for a bad cell, and `problem` is why it is unusable."""

    kind: TableKind
    columns: Mapping[str, Column]
    texts: Mapping[str, str]
    values: Mapping[str, float]
    place: str = ""
    problem: str = ""
    date_order: str | None = None

    def text(self, key: str) -> str:
        """Return a cell, which is empty if the table lacks its column."""
        return self.texts.get(key, "")

    def number(self, key: str, default: float | None = None) -> float:
        """Return a cell in the unit that is wanted. Without a `default`, it must not be empty."""
        if default is not None and not self.text(key):
            return default
        with located(self.place_of(key)):
            return self._value(key) * self._factor(key, self.columns[key].header.unit)

    def uncertainty(self, name: str, default: float | None = None) -> float:
        """Return the standard uncertainty of a number in the same unit, whichever form its column has."""
        key = f"u({name})"
        if default is not None and not self.text(key):
            return default
        with located(self.place_of(key)):
            value = self._value(key) / coverage_factor(self.coverage(name))
            (form, _, unit), unit_of_value = self.columns[key].header, self.columns[name].header.unit
            if form == "hw":
                value /= math.sqrt(3)
            if form != "u_rel" and (not is_per_cent(unit) or is_per_cent(unit_of_value)):
                return value * self._factor(name, unit or unit_of_value)
            if form != "u_rel" and self.kind.unit_of(name) == "":
                raise bad_input(
                    "per cent may be absolute or relative here. Give both columns one unit, or write u_rel."
                )
            value *= conversion(unit, "")
        return value * abs(self.number(name))

    def coverage(self, name: str) -> str:
        """Return what the header or the row says of the coverage of a number's uncertainty."""
        column = self.columns[f"u({name})"]
        is_expanded = self.kind.is_u_expanded or column.lacks_coverage
        return column.coverage or (self.text("coverage") if is_expanded else "")

    def date(self, key: str) -> datetime:
        """Return a cell that must hold a date."""
        with located(self.place_of(key)):
            return parse_date(self.text(key), self.date_order)

    def place_of(self, key: str) -> str:
        """Return a column as the place of an error. The table must have it."""
        if key not in self.columns:
            raise bad_input('this row needs a column "{key}".', key=key)
        return column_place(self.columns[key].typed)

    def _value(self, key: str) -> float:
        if not self.text(key):
            raise bad_input("a number is needed, but the cell is empty.")
        if not math.isfinite(self.values[key]):
            raise bad_input('a number is needed, not "{text:.50}".', text=self.text(key))
        return self.values[key]

    def _factor(self, name: str, unit: str) -> float:
        wanted = self.kind.unit_of(name)
        return conversion(unit, self.columns[name].header.unit if wanted is None else wanted)


class Records(NamedTuple):
    """The rows of a table, its columns by key, and the headers that mean nothing to its kind."""

    rows: list[Record]
    columns: dict[str, Column]
    ignored: list[str]


def read_records(name: str, data: bytes, kind: TableKind, options: TableOptions | None) -> Records:
    """Read the bytes of a short table. Its rows count from 1, below the headers."""
    from radlimits.tables.chunk import Chunk
    from radlimits.tables.reading import table_of_bytes

    table = table_of_bytes(name, data, options or TableOptions(), lambda typed: bool(kind.column(typed)))
    with located(name):
        columns = kind.columns([table.repeated.get(header, header) for header in table.headers])
        numbers = {key: each.typed for key, each in columns.items() if kind.is_number(each.header.name)}
        for key, typed in numbers.items():
            header = columns[key].header
            with located(column_place(typed)):
                unit = unit_with_shown(header.unit, table.shown_units.get(typed, ()), "")
            columns[key] = columns[key]._replace(header=header._replace(unit=unit))
        dates = [columns[key].typed for key in kind.dates if key in columns]
        table.settle(list(numbers.values()), dates, takes_shown_units=True)
        rows: list[Record] = []
        for chunk in table.chunks(MAX_SHORT_TABLE_ROWS):
            if len(rows) + len(chunk) > MAX_SHORT_TABLE_ROWS:
                raise bad_input("this table may have {limit:,} rows at most.", limit=MAX_SHORT_TABLE_ROWS)
            with_points = Chunk(chunk.normalised(list(numbers.values()), ()))
            texts = {key: with_points.text(each.typed) for key, each in columns.items()}
            values = {key: chunk.numbers(typed).values.tolist() for key, typed in numbers.items()}
            for at in range(len(chunk)):
                cells = {key: column[at] for key, column in texts.items() if column[at]}
                figures = {key: values[key][at] for key in cells if key in values}
                place, problem = row_place(len(rows) + 1), chunk.problems.get(at, "")
                rows.append(Record(kind, columns, cells, figures, place, problem, chunk.date_order))
    used = {column.typed for column in columns.values()}
    return Records(rows, columns, [header for header in table.headers if header not in used])
