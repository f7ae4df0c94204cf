"""Tables in text files: CSV, TSV and the like."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl
from numpy.typing import NDArray

from radlimits.base.errors import bad_input
from radlimits.base.files import encoding_of
from radlimits.base.language import tr, trn
from radlimits.base.size_limits import MAX_LINE_LENGTH
from radlimits.tables.chunk import Chunk
from radlimits.tables.decoding import Opener, pieces
from radlimits.tables.header_row import (
    SEARCHED_ROWS,
    HeaderRow,
    Recogniser,
    check_width,
    extent,
    find_header,
    missing_header,
    name_columns,
    nearby_units,
)
from radlimits.tables.options import TableOptions

_SEPARATORS = "\t;,|"
# Stands in for the separator in a file of one column.
_NO_SEPARATOR = "\x1f"
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|: ])"?[,;\t]*\n', re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_QUOTED = '"[^"]*(?:""[^"]*)*"'
# Beyond this, the expression that proves a piece regular grows too large.
_MAX_REGULAR_WIDTH = 300


@dataclass(frozen=True)
class _Trial:
    """The start of a file as one separator splits it. `below` are the filled rows under the headers."""

    separator: str
    header: HeaderRow
    below: list[list[str]]
    data_start: int
    units: dict[int, set[str]]

    @property
    def merit(self) -> tuple[int, bool, int, int]:
        width = len(self.header.cells)
        fitting = sum(extent(row) <= width <= len(row) for row in self.below)
        return self.header.recognised, width > 1, fitting, width


class DelimitedSource:
    """A text file, which is read anew for each pass over its rows."""

    def __init__(self, opener: Opener, size: int, options: TableOptions, recognises: Recogniser) -> None:
        self._opener, self._size = opener, size
        with opener() as stream:
            self._encoding = options.encoding or encoding_of(stream)
        start, _ = next(pieces(opener, self._encoding), ("", 0))
        trial = _best_trial(start, options, recognises)
        cells = trial.header.cells
        check_width(len(cells))
        self.separator = trial.separator if len(cells) > 1 or options.separator else None
        if self.separator is None and trial.separator != "," and any(len(row) > 1 for row in trial.below):
            self.separator = trial.separator
        self._mark = self.separator or _NO_SEPARATOR
        self._data_start = trial.data_start
        self._first_line = start.count("\n", 0, trial.data_start) + 1
        self._least_cells = extent(cells)
        usual = Counter(map(len, trial.below)).most_common(1)
        self._usual_cells = max(self._least_cells, usual[0][0] if usual and self.separator else 0)
        self._most_cells = max(len(cells), self._usual_cells)
        filled = {position for row in trial.below for position, cell in enumerate(row) if cell.strip()}
        self.columns = name_columns(
            {at: cell for at, cell in enumerate(cells[: self._least_cells]) if cell or at in filled},
            trial.units,
        )

    def chunks(self) -> Iterator[Chunk]:
        """Yield the rows below the headers."""
        skipped, held, line = self._data_start, "", self._first_line
        for piece, position in pieces(self._opener, self._encoding):
            text, skipped, held = held + piece[skipped:], 0, ""
            if not text:
                continue
            done = min(position / self._size, 1.0)
            if (chunk := self._regular(text, done, line)) is None:
                lines, held = self._lines(text, hold=True)
                chunk = self._irregular(lines, done, line)
            line += text.count("\n") - held.count("\n")
            yield self._checked(chunk) if '"' in text else chunk
        if held:
            yield self._checked(self._irregular(self._lines(held, hold=False)[0], 1.0, line))

    def is_longer_than(self, lines: int) -> bool:
        """Count the ends of lines, only as far as is needed to tell."""
        if self._size <= lines:
            return False
        skipped = self._data_start
        for piece, _ in pieces(self._opener, self._encoding):
            lines, skipped = lines - piece.count("\n", skipped), 0
            if lines < 0:
                return True
        return False

    def _checked(self, chunk: Chunk) -> Chunk:
        """Mark the rows in which two stray quotes, such as ditto marks, have joined several rows."""
        mark = _escaped(self._mark)
        with_number = rf"(?m)\n(?:.*{mark})?[-+]?[0-9][0-9.,]*(?:{mark}|$)"
        for column in chunk.frame:
            if not column.str.contains("\n", literal=True).any():
                continue
            is_wide = column.str.count_matches(mark) >= max(self._least_cells - 1, 1)
            for row in (is_wide & column.str.contains(with_number)).arg_true():
                chunk.problems[row] = tr(
                    'a quote in column "{name}" encloses what looks like further rows. Remove it.',
                    name=column.name,
                )
        return chunk

    def _regular(self, text: str, done: float, first_line: int) -> Chunk | None:
        """Read at full speed, if every line has the usual cells, proper quotes and something in it."""
        if self._usual_cells > _MAX_REGULAR_WIDTH:
            return None
        mark = _escaped(self._mark)
        used = set(self.columns.positions.values())
        cell = f'(?:{_QUOTED}|[^"{mark}\\n]*)'
        line = mark.join(cell if position in used else "" for position in range(self._usual_cells))
        whole = pl.Series([text])
        is_regular = whole.str.contains(rf"\A(?:{line}\n)*\z")[0]
        if not is_regular or whole.str.contains(rf'(?:\A|\n)[\s"{mark}]*\n')[0]:
            return None
        schema = {str(position): pl.String for position in range(self._usual_cells)}
        # The first line keeps polars from taking the start of the data for a compressed file's mark.
        data = (self._mark.join(schema) + "\n" + text).encode()
        cells = pl.read_csv(data, separator=self._mark, schema=schema).get_columns()
        frame = pl.DataFrame({header: cells[at] for header, at in self.columns.positions.items()})
        lines = _line_numbers(first_line, frame.height, cells if '"' in text else [])
        return Chunk(frame, done, lines=lines)

    def _lines(self, text: str, *, hold: bool) -> tuple[pl.Series, str]:
        """Split into rows. With `hold`, keep back the last ones: a quote there may close in the next piece."""
        if '"' not in text:
            return pl.Series(text.split("\n"), dtype=pl.String), ""
        lines = pl.Series(re.findall(_line_pattern(self._mark), text), dtype=pl.String)
        is_held = (lines.str.len_chars().cum_sum(reverse=True) < MAX_LINE_LENGTH) & hold
        return lines.filter(~is_held).str.strip_suffix("\n"), "".join(lines.filter(is_held))

    def _irregular(self, lines: pl.Series, done: float, first_line: int) -> Chunk:
        mark = _escaped(self._mark)
        is_filled = ~lines.str.contains(rf'^(?:[\s{mark}]|"\s*")*$')
        numbers = _line_numbers(first_line, len(lines), [lines])[is_filled.to_numpy()]
        lines = lines.filter(is_filled)
        if lines.str.contains('"', literal=True).any():
            cell = pl.element().str.strip_suffix(self._mark)
            inside = cell.str.strip_chars(" ").str.slice(1).str.strip_suffix('"').str.replace_all('""', '"')
            unquoted = pl.when(cell.str.contains(f"^ *{_QUOTED} *$")).then(inside).otherwise(cell)
            rows = (lines + self._mark).str.extract_all(_cell_pattern(self._mark) + mark).list.eval(unquoted)
        else:
            rows = lines.str.split(self._mark)
        cells = {
            header: rows.list.get(position, null_on_oob=True).replace("", None)
            for header, position in self.columns.positions.items()
        }
        return Chunk(pl.DataFrame(cells), done, self._problems(rows), lines=numbers)

    def _problems(self, rows: pl.Series) -> dict[int, str]:
        counts, least = rows.list.len(), self._least_cells
        problems: dict[int, str] = {}
        for position in set(range(least)) - set(self.columns.positions.values()):
            is_filled = rows.list.get(position, null_on_oob=True).str.contains(r"\S")
            cause = tr("column {position} has a cell, but no header.", position=position + 1)
            problems |= dict.fromkeys(is_filled.arg_true(), cause)
        is_ragged = counts < least
        is_ragged |= rows.list.slice(least).list.join("").str.contains(r"\S")
        if self._mark == ",":
            # A decimal comma shifts the cells after it, even where the last of them is empty.
            is_ragged |= counts > self._most_cells
        for row, count in zip(is_ragged.arg_true(), counts.filter(is_ragged), strict=True):
            if count < least:
                problems[row] = trn(
                    "the row has {count} cell, but the header has {cells}. Look for a separator too few.",
                    "the row has {count} cells, but the header has {cells}. Look for a separator too few.",
                    count,
                    cells=least,
                )
            else:
                problems[row] = tr(
                    "the row has {count} cells, but the header has {cells}. Look for a separator too many.",
                    count=count,
                    cells=least,
                )
        return problems


def _line_numbers(first: int, rows: int, columns: list[pl.Series]) -> NDArray[np.int64]:
    """Return the line on which each row begins, given the columns that may hold line breaks."""
    heights = np.ones(rows, dtype=np.int64)
    for column in columns:
        heights += column.str.count_matches("\n", literal=True).fill_null(0).to_numpy()
    return first + np.cumsum(heights) - heights


def _best_trial(text: str, options: TableOptions, recognises: Recogniser) -> _Trial:
    sample = text[:4096]
    if len(_CONTROL_CHARACTER.findall(sample)) > max(len(sample) / 50, 2):
        raise bad_input("this is not a table in CSV, Excel or Parquet form. Save it as one of these.")
    declared = _SEPARATOR_LINE.match(text)
    start = declared.end() if declared else 0
    if options.header_row:
        start = sum(len(line) + 1 for line in text.split("\n")[: options.header_row - 1])
    separators = options.separator or (declared[1] if declared else "")
    separators = separators or "".join(mark for mark in _SEPARATORS if mark in text) or ","
    trials = [_trial(text, start, mark, recognises, 0 if options.header_row else None) for mark in separators]
    best = max(filter(None, trials), key=lambda trial: trial.merit, default=None)
    if best is None:
        raise missing_header(options.header_row)
    return best


def _trial(text: str, start: int, separator: str, recognises: Recogniser, index: int | None) -> _Trial | None:
    matches = re.compile(_line_pattern(separator)).finditer(text, start)
    lines = list(islice((line for line in matches if index == 0 or line[0].strip()), SEARCHED_ROWS))
    cell = re.compile(f"({_cell_pattern(separator)}){_escaped(separator)}")
    rows = [[_unquoted(typed) for typed in cell.findall(line[0][:-1] + separator)] for line in lines]
    header = find_header(rows, recognises, index)
    if header is None:
        return None
    below = [row for row in rows[header.index + 1 :] if extent(row)]
    return _Trial(separator, header, below, lines[header.index].end(), nearby_units(rows, header))


def _cell_pattern(separator: str) -> str:
    """A quote that does not enclose a whole cell is an ordinary character, so it cannot swallow other rows."""
    padding = "" if separator == " " else " *"
    return f"(?:{padding}{_QUOTED}{padding}|[^{_escaped(separator)}\\n]*)"


def _line_pattern(separator: str) -> str:
    cell = _cell_pattern(separator)
    return f"{cell}(?:{_escaped(separator)}{cell})*\\n"


def _unquoted(cell: str) -> str:
    return cell.strip(" ")[1:-1].replace('""', '"') if re.fullmatch(f" *{_QUOTED} *", cell) else cell


def _escaped(separator: str) -> str:
    return f"\\x{ord(separator):02x}"
