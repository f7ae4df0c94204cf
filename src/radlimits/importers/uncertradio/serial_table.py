"""Reads the table of a serial evaluation."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_number
from radlimits.base.size_limits import MAX_SERIAL_ROWS
from radlimits.importers.uncertradio.cells import MISSING
from radlimits.importers.uncertradio.csv_rows import proven_marks, refuse_thousands
from radlimits.importers.uncertradio.project import Project, Symbol
from radlimits.importers.uncertradio.result_files import Marks
from radlimits.importers.uncertradio.serial import Column, column_place, read_heading
from radlimits.tables.chunk import Chunk
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import Table, open_table


class Row(NamedTuple):
    """Cells as typed, or as the numbers that a workbook holds, and what the reader found wrong with the row."""

    cells: tuple[str | float, ...]
    problem: str | None


class SerialTable(NamedTuple):
    """`columns` are by their headings. `decimals` are the marks that cells prove, or else the one of LC=."""

    columns: Mapping[str, Column]
    rows: list[Row]
    decimals: set[str]

    def numbers(self, row: Row) -> dict[Column, float]:
        """Return what a row types into the project."""
        if row.problem:
            raise RadlimitsError(row.problem)
        numbers = {}
        for (heading, column), cell in zip(self.columns.items(), row.cells, strict=True):
            with located(column_place(heading)):
                numbers[column] = self._number(cell) if isinstance(cell, str) else cell
                if numbers[column] == MISSING:
                    raise bad_input("-999 stands for an empty cell. Enter a number.")
        return numbers

    def _number(self, text: str) -> float:
        refuse_thousands(text, self.decimals)
        return parse_number(text.replace(",", ".") if "," in self.decimals else text)


def read_serial_table(
    path: str, project: Project, inputs: Collection[str], marks: Marks | None
) -> SerialTable:
    """Return the table for a project, whose model has the `inputs`."""
    symbols = {symbol.name.lower(): symbol for symbol in project.symbols if symbol.name in inputs}

    def recognises(heading: str) -> bool:
        try:
            read_heading(heading, symbols)
        except RadlimitsError:
            return False
        return True

    options = TableOptions(separator=marks.separator if marks else None, decimal=(marks or Marks()).decimal)
    table = open_table(path, options, recognises)
    with located(path):
        columns = _columns(table, symbols)
        table.settle(list(columns), ())
        rows: list[Row] = []
        for chunk in table.chunks(MAX_SERIAL_ROWS + 1):
            if len(rows) + len(chunk) > MAX_SERIAL_ROWS:
                raise bad_input(
                    "BATSER takes at most {limit:,} rows. Use radlimits batch.", limit=MAX_SERIAL_ROWS
                )
            listed = zip(*(_cells(chunk, heading) for heading in columns), strict=True)
            rows += [Row(cells, chunk.problems.get(position)) for position, cells in enumerate(listed)]
        if not rows:
            raise bad_input("the table has no rows below its headings.")
        # A project's units are free text. As one bad row, they would leave all others in the project's units.
        if len(rows) > 1 and len(columns) > 1 and not any(map(_is_number_like, rows[0].cells)):
            raise bad_input(
                "the row below the headings has no number. BATSER converts no units: give all numbers in the "
                "project's units, and delete the row."
            )
    decimals = proven_marks(cell for row in rows for cell in row.cells if isinstance(cell, str))
    stated = {marks.decimal} if marks else set()
    return SerialTable(columns, rows, decimals or stated)


def _is_number_like(cell: str | float) -> bool:
    return not isinstance(cell, str) or re.fullmatch(r"[-+]?[\d.,]*\d[\d.,eE+-]*", cell) is not None


def _columns(table: Table, symbols: Mapping[str, Symbol]) -> dict[str, Column]:
    headings: dict[Column, str] = {}
    for heading in table.headers:
        column = read_heading(table.repeated.get(heading, heading), symbols)
        if not column.has_effect:
            raise RadlimitsError(
                Notice("ignored-column", {"column": heading, "name": column.symbol.name}).message
            )
        if headings.setdefault(column, heading) != heading:
            raise bad_input("an earlier column sets the same. Delete one.", column_place(heading))
    return {heading: column for column, heading in headings.items()}


def _cells(chunk: Chunk, heading: str) -> Iterator[str | float]:
    if heading not in chunk.native:
        are_stored = [chunk.frame[heading].dtype.is_numeric()] * len(chunk)
    else:
        are_stored = chunk.native[heading].to_list()
    numbers = chunk.numbers(heading).values.tolist()
    for text, number, is_stored in zip(chunk.text(heading), numbers, are_stored, strict=True):
        yield number if is_stored and math.isfinite(number) else text
