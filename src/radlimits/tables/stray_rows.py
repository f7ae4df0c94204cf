"""Rows of units, and the headers of a further table. Taken for bad samples, they would leave the others misread."""

import math
from collections.abc import Mapping, Sequence

import polars as pl

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import joined, tr
from radlimits.tables.chunk import Chunk
from radlimits.tables.columns import row_place
from radlimits.tables.header_row import cleaned, shown_unit
from radlimits.tables.header_words import written_unit
from radlimits.tables.headers import parse_header, same_size

_MOST_ROWS_OF_UNITS = 2
_MOST_ROWS_SEARCHED = 200
_STARTS_AS_NUMBER = r"^\s*[-+−.,0-9]"


def rows_of_units(chunk: Chunk, numbers: Sequence[str], taken: Mapping[str, Sequence[str]]) -> int:
    """Return how many of the first rows describe the columns of `numbers`. Refuse a unit that is not `taken`."""
    count = 0
    for row in range(min(_MOST_ROWS_OF_UNITS, len(chunk))):
        cells = chunk.part(row, 1, 1.0)
        texts = {header: text for header in numbers if (text := cells.text(header)[0]) != "1"}
        if not all(math.isnan(cells.numbers(header).values[0]) for header in texts):
            break
        for header, text in texts.items():
            if shown_unit(text) in taken.get(header, ()) and shown_unit(text):
                count = row + 1
            elif unit := written_unit(text):
                raise _misplaced_unit(tr("the row below the headers holds units."), header, unit)
    return count


def refuse_shown_units(numbers: Sequence[str], shown_units: Mapping[str, Sequence[str]]) -> None:
    """Refuse a unit beside one of these headers that the header itself does not state."""
    for header in numbers:
        for unit in filter(None, shown_units.get(header, ())):
            if not same_size(unit, parse_header(header).unit):
                cause = tr("a row next to the headers holds units, or the cells' formats do.")
                raise _misplaced_unit(cause, header, unit)


def _misplaced_unit(cause: str, header: str, unit: str) -> RadlimitsError:
    parsed = parse_header(header)
    example = f"{parsed.key(parsed.name)} [{unit}]"
    way_out = tr('Move each into its header, as in "{example}", and delete it there.', example=example)
    return RadlimitsError(joined([cause, way_out], " "))


def refuse_further_headers(chunk: Chunk, numbers: Sequence[str], rows_before: int) -> None:
    """Raise if a row holds the table's headers again, but in another order or with other units."""
    is_words = pl.repeat(bool(numbers), len(chunk), eager=True)
    for header in numbers:
        cells = chunk.frame[header]
        if cells.dtype != pl.String:
            return
        is_words &= ~cells.str.contains(_STARTS_AS_NUMBER).fill_null(False)
        if not is_words.any():
            return
    meanings = {header: _meaning(header) for header in chunk.frame.columns}
    names = {name for name, _ in meanings.values()}
    for row in is_words.arg_true().head(_MOST_ROWS_SEARCHED):
        words = chunk.frame.row(row, named=True)
        found = {header: _meaning(cell) for header, cell in words.items() if isinstance(cell, str)}
        # One cell may well say "error" in a table that has such a column.
        if len(names.intersection(name for name, _ in found.values())) < min(2, len(names)):
            continue
        for header in numbers:
            if header in found and found[header] != meanings[header]:
                # Right below the headers, other words describe the columns.
                if not rows_before + row and found[header][0] not in names:
                    continue
                raise bad_input(
                    'another table begins here, with "{words:.40}" in the column "{header}". Give each table a '
                    "file or a sheet of its own.",
                    row_place(rows_before + row + 1),
                    words=words[header],
                    header=header,
                )


def _meaning(typed: str) -> tuple[str, str]:
    header = parse_header(cleaned(typed))
    return header.key(header.name.casefold()), header.unit
