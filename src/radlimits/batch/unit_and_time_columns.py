"""Columns that complete a used one: its unit in each row, or the time of day of its dates."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from radlimits.base.arrays import Floats
from radlimits.base.language import any_of, english, tr
from radlimits.batch.columns import InputColumn
from radlimits.batch.descriptions import Descriptions
from radlimits.batch.near_miss_headers import ignoring
from radlimits.batch.result_columns import ResultColumns
from radlimits.model_file.row_reading import unreadable
from radlimits.tables.cell_kinds import CLOCK, kind_of
from radlimits.tables.chunk import Cells, Chunk
from radlimits.tables.header_words import (
    bare,
    is_of_activity,
    meanings_in,
    quantity_of,
    said_by,
    written_unit,
)
from radlimits.tables.headers import conversion, converts, same_size

_UNIT_HEADER = re.compile(r"(?i)(?<![a-z])(?:units?|uom|unités?)(?![a-z])|einheit|単位")
_MEASURED = ("rate", "time", "mass", "volume", "area")
_DAY = 86_400
_MOST_UNITS = 50


class UnitColumn(NamedTuple):
    """If it `is_certain` that the column has the units of its owner, a cell with anything else fails its row."""

    header: str
    is_certain: bool

    def factors(self, chunk: Chunk, owner: InputColumn) -> Floats:
        """Return what turns each of the owner's cells into the model's unit, or NaN."""
        cells = chunk.strings(self.header).fill_null("")
        factors = {cell: self._factor(cell.strip(), owner) for cell in cells.unique()}
        return cells.replace_strict(factors, default=None, return_dtype=pl.Float64).to_numpy()

    def _factor(self, cell: str, owner: InputColumn) -> float:
        unit = written_unit(cell)
        if unit and converts(unit, owner.declared):
            return (
                np.nan if owner.unit and not same_size(unit, owner.unit) else conversion(unit, owner.declared)
            )
        is_settled = bool(owner.unit) or not owner.declared
        return owner.factor if not self.is_certain or (cell in ("", "-", "1") and is_settled) else np.nan


class UnitAndTimeColumns:
    """`units` and the clocks are by the header that they complete. `unclear` has a sentence for each other one."""

    def __init__(
        self,
        chunk: Chunk,
        used: Mapping[str, InputColumn],
        free: Collection[str],
        counts: Collection[str],
        descriptions: Descriptions,
    ) -> None:
        self.units: dict[str, UnitColumn] = {}
        self._clocks: dict[str, str] = {}
        self.unclear: dict[str, str] = {}
        self._values = {typed: column for typed, column in used.items() if column.key == column.name}
        self._counts, left = counts, ""
        for header in chunk.frame.columns:
            if header in free and _UNIT_HEADER.search(header):
                self._add_units(chunk, header, left)
            elif header in free and any(column.is_date for column in used.values()):
                self._add_clock(chunk, header, left, descriptions)
            # A unit often follows a value and its uncertainty.
            if header in self._values or header not in used:
                left = header
        for typed, column in used.items():
            value = next((each for each in self.units if used[each].name == column.name), None)
            if value and column.key.startswith(("u(", "hw(")) and not column.unit:
                self.units[typed] = self.units[value]

    @property
    def described(self) -> dict[str, str]:
        """What each column that is read gives."""
        described: dict[str, str] = {
            each.header: english("unit of {name}", name=self._values[typed].name)
            for typed, each in self.units.items()
            if each.is_certain and typed in self._values
        }
        for typed, clock in self._clocks.items():
            described[clock] = english("time of {name}", name=self._values[typed].name)
        return described

    def completed(
        self, cells: Cells, column: InputColumn, chunk: Chunk, results: ResultColumns
    ) -> tuple[Cells, InputColumn]:
        """Return the cells with their times of day or their units from another column, and what is left to do."""
        if other := self._clocks.get(column.header):
            values = cells.values + np.where(cells.values % _DAY == 0, _seconds_of_day(chunk, other), np.nan)
        elif units := self.units.get(column.header):
            other, values = units.header, cells.values * units.factors(chunk, column)
            column = column._replace(factor=1.0)
        else:
            return cells, column
        if (bad := np.isnan(values) & ~np.isnan(cells.values)).any():
            texts = chunk.text(other)
            results.fail_cells(bad, texts, lambda text: f"{other}: {_no_completion(column, text)}.")
        return Cells(values, cells.empty, cells.has_offset), column

    def _add_units(self, chunk: Chunk, header: str, left: str) -> None:
        cells = chunk.strings(header).drop_nulls().unique(maintain_order=True).head(_MOST_UNITS)
        units = [unit for cell in cells if (unit := written_unit(cell) or written_unit(cell.lower()))]
        # A and B are rather the units of a plant.
        units = [unit for unit in units if unit not in ("A", "b", "C", "F", "a")]
        numbers = {typed: column for typed, column in self._values.items() if not column.is_date}
        rest = _UNIT_HEADER.sub("", header)
        words = meanings_in(rest)
        owners = [
            typed
            for typed, column in numbers.items()
            if bare(rest) == bare(column.name) or (words and words <= said_by(typed).words)
        ]
        if len(owners) == 1:
            self.units[owners[0]] = UnitColumn(header, is_certain=True)
            return
        fitting = [
            typed
            for typed, column in numbers.items()
            if any(_is_of_kind(unit, column.declared) for unit in units) and typed not in self.units
            # A % further away is as likely the unit of the result.
            if column.declared or (typed == left and typed not in self._counts)
        ]
        # The unit of a result or of another quantity that passes through.
        is_of_other = left and left not in numbers and "numbers" in kind_of(chunk, left)[0]
        if is_of_other and "id" not in meanings_in(left) and (not words or words & meanings_in(left)):
            return
        if words & {"result", "activity"}:
            return
        if left in fitting or len(fitting) == 1:
            self.units[left if left in fitting else fitting[0]] = UnitColumn(header, is_certain=True)
        elif fitting:
            self.unclear[header] = tr(
                'The column "{header}" may hold the unit of {owners}. '
                'Call it "{name} unit" or the like, or add {ignore} if it does not.',
                owners=any_of(fitting),
                name=numbers[fitting[0]].name,
                **ignoring(header),
            )
        elif left in numbers and left not in self.units:
            # A unit that a pure number cannot take, such as cpm for counts, must fail its row.
            is_certain = not numbers[left].declared and any(quantity_of(unit) in _MEASURED for unit in units)
            if is_certain or numbers[left].declared:
                self.units[left] = UnitColumn(header, is_certain)

    def _add_clock(self, chunk: Chunk, header: str, left: str, descriptions: Descriptions) -> None:
        if not chunk.strings(header).str.contains(CLOCK).any():
            return
        days = [
            typed
            for typed, column in self._values.items()
            if column.is_date
            and typed not in self._clocks
            and not (chunk.dates(typed).values % _DAY > 0).any()
        ]
        said = meanings_in(header)
        words = said - {"time", "clock"} - set("0123456789") - {"hh", "mm", "ss"}
        owners = [
            typed
            for typed in days
            if words - {"start"} <= meanings_in(typed) | descriptions.words_of(self._values[typed].name)
        ]
        # A counting time may be the start of the count, or its length.
        is_clear = bool(said & {"clock", "start"}) or "counting" not in words
        if is_clear and (left in owners or (len(owners) == 1 and words)):
            self._clocks[left if left in owners else owners[0]] = header
        elif left in days or owners:
            self.unclear[header] = tr(
                'The column "{header}" may hold the times of day of "{dates}". '
                "Write date and time in one cell, or add {ignore} if it does not.",
                dates=left if left in days else owners[0],
                **ignoring(header),
            )


def _no_completion(column: InputColumn, text: str) -> str:
    """Return why a cell gives `column` no time of day, or no unit."""
    if not text:
        return unreadable(text, False)
    about = {"text": text, "header": column.header, "unit": column.unit or column.declared}
    if column.is_date:
        return tr('"{text:.40}" is no time of day that can be added to "{header}"', **about)
    if about["unit"]:
        return tr('"{text:.40}" is no unit for "{header}", which takes {unit}', **about)
    return tr('"{text:.40}" is no unit for "{header}", which takes a pure number', **about)


def _seconds_of_day(chunk: Chunk, header: str) -> Floats:
    """Return a column of times such as 18:30 as seconds since midnight, or NaN."""
    parts = chunk.strings(header).str.extract_groups(CLOCK).struct.unnest().get_columns()
    hour, minute, second = (part.cast(pl.Float64).to_numpy() for part in parts[:3])
    half = parts[3].str.to_uppercase().fill_null("").to_numpy()
    is_possible = np.where(half == "", hour < 24, (hour >= 1) & (hour <= 12))
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "P"))
    return np.where(is_possible, 3600 * hour + 60 * minute + np.nan_to_num(second), np.nan)


def _is_of_kind(unit: str, declared: str) -> bool:
    return converts(unit, declared) and is_of_activity(unit) == is_of_activity(declared)
