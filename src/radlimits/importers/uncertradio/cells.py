"""Cells and `key=value` lines of a project, read strictly."""

import math
import re
from collections.abc import Iterable, Sequence

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import english, joined, tr
from radlimits.importers.uncertradio.project import Line, Symbol

MISSING = -999.0
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,9})(?:\.0+)?")
_FAILED_RESULT = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
CUT_SHORT = english("The project may have been cut short: copy or save it again.")


def cut_short(cause: str, *places: str) -> RadlimitsError:
    """Return the error about something that the end of a file may have taken away."""
    return RadlimitsError(joined([cause, CUT_SHORT], " "), *places)


def read_number(cell: str, line: Line, name: str) -> float:
    """Return the finite number in `cell`, which belongs to the symbol or key `name`."""
    cell = cell.strip()
    if _NUMBER.fullmatch(cell) and math.isfinite(number := float(cell)):
        return number
    if not cell:
        raise cut_short(tr("the number is missing."), line.place, name)
    cause = tr('"{text}" is not a number.', text=cell[:40])
    if "," in cell and _NUMBER.fullmatch(with_point := cell.replace(",", ".")):
        cause = tr("{cause} Write it with a decimal point: {number}.", cause=cause, number=with_point)
    raise RadlimitsError(cause, line.place, name)


def read_optional_number(cell: str, line: Line, name: str) -> float | None:
    """Return None for an empty cell, and NaN for the stored result of a run that failed."""
    cell = cell.strip()
    if not cell:
        return None
    if _FAILED_RESULT.fullmatch(cell):
        return math.nan
    number = read_number(cell, line, name)
    return None if number == MISSING else number


def read_whole_number(cell: str, line: Line, name: str, what: str, allowed: range) -> int:
    """Return the whole number in `cell`; `what` says what it means."""
    cell = cell.strip()
    if (match := _WHOLE_NUMBER.fullmatch(cell)) and int(match[1]) in allowed:
        return int(match[1])
    values = {"what": what, "least": allowed.start, "most": allowed.stop - 1, "text": cell[:40]}
    raise bad_input(
        '{what} must be a whole number from {least} to {most}, not "{text}".', line.place, name, **values
    )


def read_row_number(cell: str, line: Line, key: str, symbols: Sequence[Symbol]) -> Symbol | None:
    """Return the symbol in the row that `cell` numbers, or None for 0."""
    row = read_whole_number(cell, line, key, tr("a row of the symbol table"), range(len(symbols) + 1))
    return symbols[row - 1] if row else None


def split_row(line: Line, count: int) -> list[str]:
    """Return the first `count` cells of a table's row, with their blanks."""
    cells = line.text.split("#")
    if len(cells) <= count:
        cause = tr(
            'the row needs {count} cells that each end with "#", and has {found}.',
            count=count,
            found=len(cells) - 1,
        )
        raise cut_short(cause, line.place, cells[0].strip()[:40])
    return cells[:count]


class Keys(dict[str, Line]):
    """The lines that set one of `keys`, each cut down to its value.

    The first line of a key counts: what follows it is a leftover of an older, longer file.
    """

    def __init__(self, section: str, lines: Iterable[Line], *keys: str) -> None:
        self.section = section
        spelling = {key.lower(): key for key in keys}
        for line in lines:
            typed, equals, value = line.text.partition("=")
            if equals and (key := spelling.get(typed.strip().lower())):
                self.setdefault(key, line._replace(text=value.strip()))

    def __missing__(self, key: str) -> Line:
        raise cut_short(tr('the line "{key}=" is missing.', key=key), self.section)

    def whole_number(self, key: str, what: str, allowed: range, default: int | None = None) -> int:
        """Return the whole number in the line of `key`, which may be missing if there is a `default`."""
        if default is not None and key not in self:
            return default
        return read_whole_number(self[key].text, self[key], key, what, allowed)


def tidy(number: float) -> float:
    """Return a whole number as an integer, which is how a person would type it."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
