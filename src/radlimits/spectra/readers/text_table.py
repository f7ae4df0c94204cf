"""Finding the numbers of a text spectrum among the lines above and below them."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import trn
from radlimits.base.size_limits import MAX_HEADER_CHARACTERS, MAX_HEADER_LINES
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.text_entries import Line, with_values_beside

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*+(?:[eE][-+]?\d++)?")
_OF_NUMBERS = re.compile(r"""[-+−\s.,;|"']*+\d[-+−\s\d.,;|"'eE]*+""")
_PRINTED_ROW = re.compile(r"\s*(\d{1,9}):(?:\s|$)")
_RULE = re.compile(r"""[-=_*#+~─═\s;,|:"]*""")
_REMARK = re.compile(r"(?i)\s*(?:#(?![A-Z/0]+[!?]|N/A)|[%!<\[]|//|end|eof)|\W*(?!nan|inf)[^\W\d].*[:=,;\s]\S")
_LEAST_CHANNELS = 4


class TextTable(NamedTuple):
    """`places` says where each column stands between the separators, since some may be empty."""

    above: list[Line]
    columns: list[list[str]]
    below: list[Line]
    separator: str | None = None
    places: tuple[int, ...] = ()
    is_printed: bool = False


def read_table(text: str) -> TextTable:
    """Return the columns of numbers. Printed rows such as "8: 5 0 7 1" become channels and counts."""
    fields.limit_channels(text.count("\n") // 2)
    numbered = [Line(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t;,|"\xa0')]
    lines = [line for line in numbered if not _RULE.fullmatch(line.text)]
    if len(printed := [n for n, line in enumerate(lines) if _PRINTED_ROW.match(line.text)]) > 1:
        top, end = printed[0], printed[-1] + 1
        above, columns = _remarks(lines[:top]), _printed_columns(lines[top:end])
        return TextTable(above, columns, _below(lines[end:], 1), is_printed=True)
    lines = [*with_values_beside(lines[:MAX_HEADER_LINES]), *lines[MAX_HEADER_LINES:]]
    separator = _separator([line.text for line in lines if _OF_NUMBERS.fullmatch(line.text)])
    rows = [[cell for cell in cells_of(line.text, separator) if cell] for line in lines]
    numeric = [n for n, row in enumerate(rows) if row and all(map(_NUMBER.fullmatch, row))]
    if len(numeric) == 1 and not fields.doubt_of_length(len(rows[top := numeric[0]])):
        return TextTable(_remarks(lines[:top]), [rows[top]], _below(lines[top + 1 :], 1))
    if len(numeric) < _LEAST_CHANNELS or numeric[0] > MAX_HEADER_LINES:
        raise _no_spectrum()
    top, end, are_numbers = numeric[0], numeric[-1] + 1, set(numeric)
    width = len(rows[top])
    if top and len(rows[top - 1]) <= width > 1 and any(map(_NUMBER.fullmatch, rows[top - 1][:1])):
        raise _no_row(lines[top - 1], width)
    for n in range(top, end):
        if n not in are_numbers and _repeats_header(lines[:top], lines[n:end][:MAX_HEADER_LINES]):
            raise bad_input("a second spectrum begins here. Save each in its own file.", lines[n].place)
        if n not in are_numbers or len(rows[n]) != width:
            raise _no_row(lines[n], width)
    # Among the rows, ##### or ***** is no rule, but a number that was too wide.
    for line in sorted(set(numbered) - set(lines)):
        if lines[top].number < line.number < lines[end - 1].number:
            raise _no_row(line, width)
    columns = [list(cells) for cells in zip(*rows[top:end], strict=True)]
    places = tuple(n for n, cell in enumerate(cells_of(lines[top].text, separator)) if cell)
    return TextTable(_remarks(lines[:top]), columns, _below(lines[end:], width), separator, places)


def cells_of(text: str, separator: str | None) -> list[str]:
    """Return the cells of a line, with the empty ones."""
    # A comma within quotes marks decimals.
    parts = (
        re.split(r',(?![^",]*+"\s*+(?:,|$))', text)
        if separator == "," and '"' in text
        else text.split(separator)
    )
    return [part.strip(" \t\"'\xa0") for part in parts]


def numbers_of(cells: list[str]) -> fields.Numbers:
    """Return the values of a column. No axis reaches 1e100, and sums of larger numbers would overflow."""
    return np.array([min(max(fields.read_decimal(cell), -1e100), 1e100) for cell in cells])


def _separator(rows: list[str]) -> str | None:
    tail = rows[len(rows) // 2 :]
    if mark := next((mark for mark in ";\t|" if any(mark in row for row in tail)), None):
        return mark
    has_commas = tail and all("," in row for row in tail[:-1] or tail)
    return "," if has_commas and not re.search(r'\d"? +"?\d', tail[0]) else None


def _repeats_header(header: list[Line], following: list[Line]) -> bool:
    """Tell whether the words of a line of the header come again before the next row of numbers."""
    between = takewhile(lambda line: not _OF_NUMBERS.fullmatch(line.text), following)
    first, second = ({re.sub(r"[\W\d]", "", line.text) for line in lines} for lines in (header, between))
    return any(first & second)


def _printed_columns(lines: list[Line]) -> list[list[str]]:
    channels: list[int] = []
    counts: list[str] = []
    for line in lines:
        row = _PRINTED_ROW.match(line.text)
        words = line.text[row.end() :].split() if row else []
        if not row or not words or not all(map(_NUMBER.fullmatch, words)):
            raise _no_row(line, 1)
        channels += range(int(row[1]), int(row[1]) + len(words))
        counts += words
        fields.limit_channels(len(counts))
    return [list(map(str, channels)), counts]


def _remarks(lines: list[Line]) -> list[Line]:
    if len(lines) > MAX_HEADER_LINES:
        raise _no_spectrum()
    return [Line(number, text.strip()[:MAX_HEADER_CHARACTERS]) for number, text in lines]


def _below(lines: list[Line], width: int) -> list[Line]:
    """A line that is neither a comment nor a name with its value is a row gone wrong."""
    remarks = _remarks(lines)
    if wrong := [line for line in remarks if not _REMARK.match(line.text)]:
        raise _no_row(wrong[0], width)
    return remarks


def _no_spectrum() -> RadlimitsError:
    return bad_input("this is no spectrum in a known format. Export it as SPE, N42 or columns of numbers.")


def _no_row(line: Line, width: int) -> RadlimitsError:
    cause = trn(
        'one number is expected, not "{text}". Is the file truncated or edited?',
        '{count} numbers are expected, not "{text}". Is the file truncated or edited?',
        width,
        text=line.text.strip()[:40],
    )
    return RadlimitsError(cause, line.place)
