"""Finding the row of headers below any title, and naming the columns."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import option
from radlimits.base.size_limits import MAX_COLUMNS
from radlimits.tables.header_words import said_by, written_unit
from radlimits.tables.headers import parse_header, unit_in

SEARCHED_ROWS = 200

# Says how surely a cell is a header that its caller knows: 0 or False if it is none.
Recogniser = Callable[[str], int]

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
    """Unique headers with their positions in a row. `repeated` has the typed form of those renamed.

    `shown_units` has the units that a column shows outside its header: in the rows next to that, or by a
    workbook's number formats. Among them, "" says that some of its numbers have no such format.
    """

    positions: dict[str, int]
    repeated: dict[str, str]
    shown_units: dict[str, list[str]] = field(default_factory=dict)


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
    words = dict.fromkeys(cell for row in candidates for cell in row.cells if _is_word(cell))
    weights = {word: recognises(word) for word in words if len(word) <= _MAX_HEADER_LENGTH}
    known = {word for word, weight in weights.items() if weight}
    best = max(
        candidates,
        key=lambda row: (sum(weights.get(cell, 0) for cell in set(row.cells)), _wordiness(row.cells)),
    )
    if names := known.intersection(best.cells):
        # Of two tables, one below the other, the first must not pass for a title.
        best = next(row for row in candidates if row is best or _heads_a_like_table(row, best, names))
        for other in candidates:
            if abs(other.index - best.index) == 1 and other.is_all_words and best.is_all_words:
                best = _with_neighbour(best, other, known)
                if best.recognised:
                    return best
        return HeaderRow(best.index, best.cells, len(known.intersection(best.cells)))
    # A title is narrower than the table below it.
    usual = Counter(extent(row.cells) for row in reversed(candidates)).most_common(1)[0][0]
    wide = (row for row in candidates if extent(row.cells) >= usual and words.keys() & row.cells)
    return next(wide, candidates[0])


def _heads_a_like_table(row: HeaderRow, best: HeaderRow, names: set[str]) -> bool:
    shared = set(row.cells).intersection(best.cells) - {""}
    return row.index < best.index - 1 and row.is_all_words and len(shared) > 1 and bool(shared & names)


def _with_neighbour(best: HeaderRow, other: HeaderRow, known: set[str]) -> HeaderRow:
    """Join two rows of headers, which merged cells make. Return `best` if the other row names nothing new."""
    upper, lower = sorted((best, other), key=lambda row: row.index)
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    if other is upper and all(unit_in(cell) and cell not in known for cell in upper.cells if cell):
        return best
    # A sample that lacks its numbers is all words too, and may be called as an input is.
    is_sample = other is lower and all(above for above, below in pairs if below)
    new = known.intersection(other.cells[1:] if is_sample else other.cells).difference(best.cells)
    joined = [below or above for above, below in pairs]
    found = known.intersection(joined)
    if new & found and any(above in known and not below for above, below in pairs):
        if lost := sorted(known.intersection([*upper.cells, *lower.cells]) - found):
            raise bad_input(
                'the headers stand in two rows, as "{lost}" does. Write them in one.', lost=lost[0]
            )
        return HeaderRow(lower.index, joined, len(found))
    return best


def nearby_units(rows: Sequence[Sequence[str]], header: HeaderRow) -> dict[int, set[str]]:
    """Return by position the units in the rows of words next to the headers, such as `Volume [mL]` above `V`."""
    units: dict[int, set[str]] = {}
    names = set(header.cells)
    for step in (-1, 1):
        for index in (header.index + step, header.index + 2 * step):
            cells = [cleaned(cell) for cell in rows[index][:MAX_COLUMNS]] if 0 <= index < len(rows) else []
            filled = [cell for cell in cells if cell not in ("", "1")]
            # A title fills only the first cell.
            if not all(map(_is_word, filled)) or (step < 0 and not any(cells[1:])):
                break
            for position, cell in enumerate(cells):
                # Neither an input's name, such as m, nor the A of "Detector, A" is a unit.
                is_name = cell in names or re.fullmatch("[A-KM-Z]?", cell)
                if not is_name and (unit := shown_unit(cell)):
                    units.setdefault(position, set()).add(unit)
    return units


def shown_unit(cell: str) -> str:
    """Return the unit of a cell next to a header, such as `mL`, `[mL]` or `Volume [mL]`."""
    said = said_by(cell)
    # Neither "n/a" nor "6 min" describes a column.
    is_description = bool(parse_header(cell).unit) or re.search(r"[^\W\d]{3}", said.text) is not None
    return written_unit(cell) or (said.unit if is_description else "")


def extent(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last that is filled."""
    return max((position + 1 for position, cell in enumerate(cells) if cell.strip()), default=0)


def name_columns(typed: Mapping[int, str], *units: Mapping[int, set[str]]) -> Columns:
    """Give each position a unique header. `units` are those that the positions show."""
    check_width(len(typed))
    columns = Columns({}, {})
    taken = set(typed.values())
    copies: Counter[str] = Counter()
    for position, header in typed.items():
        stem = unique = header or f"column {position + 1}"  # not translated
        while unique in columns.positions or (unique != header and unique in taken) or _is_pattern(unique):
            copies[stem] += 1
            unique = f"{stem}_{copies[stem] + 1}"
        columns.positions[unique] = position
        if header and unique != header:
            columns.repeated[unique] = header
        if shown := {unit for each in units for unit in each.get(position, ())}:
            columns.shown_units[unique] = sorted(shown)
    return columns


def _is_pattern(name: str) -> bool:
    """Tell whether polars would take a column's name for a pattern that selects others."""
    return name.startswith("^") and name.endswith("$")


def check_width(columns: int) -> None:
    """Refuse a table that is too wide."""
    if columns > MAX_COLUMNS:
        raise bad_input("a table may have {limit} columns, and this one has more.", limit=MAX_COLUMNS)


def missing_header(header_row: int | None) -> RadlimitsError:
    """Return the error for a table in which no headers were found."""
    if header_row:
        return bad_input(
            "row {header_row} holds no headers. Correct {option}.",
            header_row=header_row,
            option=option("header_row"),
        )
    return bad_input("the table is empty. It needs a row of headers, and then a row for each sample.")


def _is_word(cell: str) -> bool:
    return bool(cell) and not _NUMBER_OR_DATE.fullmatch(cell)


def _wordiness(cells: Sequence[str]) -> int:
    return sum(1 if _is_word(cell) else -1 for cell in cells if cell)
