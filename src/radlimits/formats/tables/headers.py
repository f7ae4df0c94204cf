"""Finding the row of headers below any title, and naming the columns."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from radlimits.base.errors import RadlimitsError

MAX_COLUMNS = 5000
SEARCHED_ROWS = 200

Recogniser = Callable[[str], bool]

_MAX_HEADER_LENGTH = 200
_NUMBER_OR_DATE = re.compile(r"[-+−]?[.,]?\d[-+\d.,:/eET\s]*")


@dataclass(frozen=True)
class HeaderRow:
    """The position and the cleaned cells of a row of headers, and how many of them are recognised."""

    index: int
    cells: list[str]
    recognised: int

    @property
    def is_all_words(self) -> bool:
        """Whether no cell is a number or a date."""
        return all(_is_word(cell) for cell in self.cells if cell)


@dataclass(frozen=True)
class Columns:
    """Unique headers with their positions in a row. `repeated` has the typed form of those renamed."""

    positions: dict[str, int]
    repeated: dict[str, str]


def cleaned(header: str) -> str:
    """Return a header without padding, line breaks and invisible characters."""
    return " ".join(re.sub("[\ufeff\u200b]", "", header).split())


def find_header(rows: Sequence[Sequence[str]], recognises: Recogniser, index: int | None) -> HeaderRow | None:
    """Return the row at `index`, or else the one most like headers. Without any text, return None."""
    candidates = [
        HeaderRow(position, cells, 0)
        for position, row in enumerate(rows)
        if index in (None, position) and any(cells := [cleaned(cell) for cell in row[: MAX_COLUMNS + 1]])
    ]
    if not candidates:
        return None
    words = {cell for row in candidates for cell in row.cells if _is_word(cell)}
    known = {word for word in words if len(word) <= _MAX_HEADER_LENGTH and recognises(word)}
    best = max(candidates, key=lambda row: (len(known.intersection(row.cells)), _wordiness(row.cells)))
    if recognised := len(known.intersection(best.cells)):
        return HeaderRow(best.index, best.cells, recognised)
    # A title is narrower than the table below it.
    usual = Counter(extent(row.cells) for row in reversed(candidates)).most_common(1)[0][0]
    wide = (row for row in candidates if extent(row.cells) >= usual and words.intersection(row.cells))
    return next(wide, candidates[0])


def extent(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last that is filled."""
    return max((position + 1 for position, cell in enumerate(cells) if cell.strip()), default=0)


def name_columns(typed: Mapping[int, str]) -> Columns:
    """Give each position a unique header."""
    check_width(len(typed))
    columns = Columns({}, {})
    taken = set(typed.values())
    copies: Counter[str] = Counter()
    for position, header in typed.items():
        stem = unique = header or f"column {position + 1}"
        while unique in columns.positions or (unique != header and unique in taken):
            copies[stem] += 1
            unique = f"{stem}_{copies[stem] + 1}"
        columns.positions[unique] = position
        if header and unique != header:
            columns.repeated[unique] = header
    return columns


def check_width(columns: int) -> None:
    """Refuse a table that is too wide."""
    if columns > MAX_COLUMNS:
        raise RadlimitsError(f"a table may have {MAX_COLUMNS} columns, and this one has more.")


def missing_header(header_row: int | None) -> RadlimitsError:
    """Return the error for a table in which no headers were found."""
    if header_row:
        return RadlimitsError(f"row {header_row} holds no headers. Correct --header-row.")
    return RadlimitsError("the table is empty. It needs a row of headers, and then a row for each sample.")


def _is_word(cell: str) -> bool:
    return bool(cell) and not _NUMBER_OR_DATE.fullmatch(cell)


def _wordiness(cells: Sequence[str]) -> int:
    return sum(1 if _is_word(cell) else -1 for cell in cells if cell)
