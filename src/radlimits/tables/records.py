"""Short tables whose columns have fixed names, such as a certificate, and their rows."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from radlimits.base.errors import bad_input, located
from radlimits.base.parsing import parse_date
from radlimits.base.size_limits import MAX_SHORT_TABLE_ROWS
from radlimits.tables.cell_units import own_unit
from radlimits.tables.columns import (
    Column,
    column_place,
    coverage_columns,
    coverage_factor,
    is_coverage,
    is_open_per_cent,
    is_per_cent,
    is_stated,
    missing_coverage,
    open_per_cent,
    plain_name,
    read_column,
    row_place,
)
from radlimits.tables.glossary import COLUMN_NAMES, OF_UNCERTAINTY
from radlimits.tables.header_words import meanings_in
from radlimits.tables.headers import Header, conversion, unit_with_shown
from radlimits.tables.options import TableOptions

_FAMILY = re.compile(r"([a-zA-Z]+)\s*[:_. ]\s*(.+)")
# Words of a column that changes the sense of the others.
_BEARING = re.compile(  # not translated
    r"(?i)coverage|confiden|vertrauen|konfidenz|deckung|erweiter|distribution|verteilung|zone|utc|uhrzeit|^(?:zeit|time)$"
    r"|(?<![a-z])(?:units?|k)(?![a-z])|(?<!r)einheit|dilut|verd(?:ü|ue)nn|aliquot|correct|korrek"
)
_REMARK = re.compile(r"(?i)(?:note|remark|comment|bemerkung|kommentar|notiz)")  # not translated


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
        has_expanded = any(map(self.takes_coverage, found))
        coverages = coverage_columns(headers) or headers
        columns: dict[str, Column] = {}
        for column in found:
            form, name, _ = column.header
            if name == "coverage" and not (has_expanded and column.typed in coverages):
                continue
            if (first := columns.setdefault(f"u({name})" if form else name, column)) is not column:
                raise bad_input(
                    'the columns "{first}" and "{second}" say the same. Keep one.',
                    first=first.typed,
                    second=column.typed,
                )
        return columns

    def takes_coverage(self, column: Column) -> bool:
        """Tell whether a column of coverages belongs to this one."""
        is_u = self.is_u_expanded and bool(column.header.form) and not column.is_called_standard
        return is_u or column.takes_coverage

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
        name = "coverage" if is_coverage(name) else self.synonyms.get(name, _english(name))
        if (family := _FAMILY.fullmatch(header.name)) and f"{_english(family[1])}:" in self.numbers:
            name = f"{_english(family[1])}:{family[2]}"
        known = self.uncertain if header.form else (*self.numbers, *self.others, *self.dates, "coverage")
        return name if _entry(name) in known and not name.endswith(":") else ""


def _english(name: str) -> str:
    return COLUMN_NAMES.get(plain_name(name), name.lower())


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
            # Where the table chooses the unit, no cell may have another.
            if self.kind.unit_of(key) is None and self._unit(key) != self.columns[key].header.unit:
                raise bad_input('a number is needed, not "{text:.50}".', text=self.text(key))
            return self._value(key) * self._factor(key, self._unit(key))

    def uncertainty(self, name: str, default: float | None = None) -> float:
        """Return the standard uncertainty of a number in the same unit, whichever form its column has."""
        key = f"u({name})"
        if default is not None and not self.text(key):
            return default
        with located(self.place_of(key)):
            value = self._value(key) / coverage_factor(self.coverage(name))
            form, unit, unit_of_value = self.columns[key].header.form, self._unit(key), self._unit(name)
            if not unit and own_unit(self.text(name)):
                unit = self.columns[name].header.unit or self.kind.unit_of(name) or "1"
            if form == "hw":
                value /= math.sqrt(3)
            if form != "u_rel" and (not is_per_cent(unit) or is_per_cent(unit_of_value)):
                return value * self._factor(name, unit or unit_of_value)
            if self.kind.unit_of(name) == "" and is_open_per_cent(form, unit, unit_of_value):
                raise open_per_cent()
            value *= conversion(unit, "")
        return value * abs(self.number(name))

    def coverage(self, name: str) -> str:
        """Return what the header or the row says of the coverage of a number's uncertainty."""
        column = self.columns[f"u({name})"]
        if column.coverage and self.kind.is_u_expanded and is_stated(cell := self.text("coverage")):
            ratio = coverage_factor(cell) / coverage_factor(column.coverage)
            # Certificates give k = 2 for 95 %.
            if not math.isclose(ratio, 1, rel_tol=0.03):
                raise bad_input('the header\'s coverage contradicts "{text:.50}" in this row.', text=cell)
        if column.coverage or not self.kind.takes_coverage(column):
            return column.coverage
        # Where a `u` may be expanded, the caller takes the safe side and warns.
        is_needed = column.lacks_coverage and "coverage" in self.columns and not self.kind.is_u_expanded
        if is_needed and not is_stated(self.text("coverage")):
            raise bad_input("an expanded uncertainty needs its coverage in each row.")
        return self.text("coverage")

    def date(self, key: str) -> datetime:
        """Return a cell that must hold a date."""
        with located(self.place_of(key)):
            return parse_date(self.text(key), self.date_order)

    def place_of(self, key: str) -> str:
        """Return a column as the place of an error. The table must have it."""
        if key not in self.columns:
            raise bad_input('this row needs a column "{key}".', key=key)
        return column_place(self.columns[key].typed)

    def _unit(self, key: str) -> str:
        """Return the unit that a cell shows, or else that of its column."""
        return own_unit(self.text(key)) or self.columns[key].header.unit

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


def refuse_bearing(ignored: Iterable[str]) -> None:
    """Refuse an unknown column that may change what the known ones mean, such as one of units."""
    for typed in ignored:
        is_bearing = _BEARING.search(typed) or meanings_in(typed) & {*OF_UNCERTAINTY, "halflife"} - {
            "relative"
        }
        # A column of coverages is left over only beside standard uncertainties, or beside a factor.
        if is_bearing and not _REMARK.match(typed) and not is_coverage(typed):
            raise bad_input(
                "this column is not known, but may bear on the result. Work it into the others, or begin its header "
                'with "note" if it does not.',
                column_place(typed),
            )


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
            with_points = Chunk(replace(chunk, stored={}).normalised(list(numbers.values()), ()))
            texts = {key: with_points.text(each.typed) for key, each in columns.items()}
            values = {key: chunk.quantities(typed).values.tolist() for key, typed in numbers.items()}
            for at in range(len(chunk)):
                cells = {key: column[at] for key, column in texts.items() if column[at]}
                figures = {key: values[key][at] for key in cells if key in values}
                place, problem = row_place(len(rows) + 1), chunk.problems.get(at, "")
                rows.append(Record(kind, columns, cells, figures, place, problem, chunk.date_order))
        for key, column in columns.items():
            if column.lacks_coverage and "coverage" not in columns:
                raise missing_coverage(column)
            # Durations need no unit in their header.
            lacks_unit = kind.unit_of(key) == "s" and (not column.header.unit or ":" in column.header.unit)
            if lacks_unit and {own_unit(row.text(key)) for row in rows if row.text(key)} == {"s"}:
                columns[key] = column._replace(header=column.header._replace(unit="s"))
    used = {column.typed for column in columns.values()}
    return Records(rows, columns, [header for header in table.headers if header not in used])
