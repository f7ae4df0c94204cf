"""The headers of a further table. Taken for one bad sample, they would leave the rows below them misread."""

from collections.abc import Sequence

import polars as pl

from radlimits.base.errors import bad_input
from radlimits.tables.chunk import Chunk
from radlimits.tables.columns import row_place
from radlimits.tables.header_row import cleaned
from radlimits.tables.headers import parse_header

_STARTS_AS_NUMBER = r"^\s*[-+−.,0-9]"
_MOST_ROWS_SEARCHED = 200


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
        words = {
            header: cell for header, cell in chunk.frame.row(row, named=True).items() if isinstance(cell, str)
        }
        found = {header: _meaning(cell) for header, cell in words.items()}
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
