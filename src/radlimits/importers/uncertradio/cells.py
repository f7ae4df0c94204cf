"""Cells and `key=value` lines of a project, read strictly."""

import math
import re
from collections.abc import Iterable, Sequence

from radlimits.base.errors import RadlimitsError
from radlimits.importers.uncertradio.project import Line, Symbol

CUT_SHORT = "The project may have been cut short: copy or save it again."

MISSING = -999.0
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,9})(?:\.0+)?")
_FAILED_RESULT = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)


def read_number(cell: str, line: Line, name: str) -> float:
    """Return the finite number in `cell`, which belongs to the symbol or key `name`."""
    cell = cell.strip()
    if _NUMBER.fullmatch(cell) and math.isfinite(number := float(cell)):
        return number
    if not cell:
        raise RadlimitsError(f"the number is missing. {CUT_SHORT}", line.place, name)
    has_comma = "," in cell and _NUMBER.fullmatch(cell.replace(",", "."))
    hint = f" Write it with a decimal point: {cell.replace(',', '.')}." if has_comma else ""
    raise RadlimitsError(f'"{cell[:40]}" is not a number.{hint}', line.place, name)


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
    raise RadlimitsError(
        f'{what} must be a whole number from {allowed.start} to {allowed.stop - 1}, not "{cell[:40]}".',
        line.place,
        name,
    )


def read_row_number(cell: str, line: Line, key: str, symbols: Sequence[Symbol]) -> Symbol | None:
    """Return the symbol in the row that `cell` numbers, or None for 0."""
    row = read_whole_number(cell, line, key, "a row of the symbol table", range(len(symbols) + 1))
    return symbols[row - 1] if row else None


def split_row(line: Line, count: int) -> list[str]:
    """Return the first `count` cells of a table's row, with their blanks."""
    cells = line.text.split("#")
    if len(cells) <= count:
        raise RadlimitsError(
            f'the row needs {count} cells that each end with "#", and has {len(cells) - 1}. {CUT_SHORT}',
            line.place,
            cells[0].strip()[:40],
        )
    return cells[:count]


def read_keys(lines: Iterable[Line], keys: Iterable[str]) -> dict[str, Line]:
    """Return the lines that set one of `keys`, each cut down to its value.

    The first line of a key counts: what follows it is a leftover of an older, longer file.
    """
    spelling = {key.lower(): key for key in keys}
    found: dict[str, Line] = {}
    for line in lines:
        typed, equals, value = line.text.partition("=")
        if equals and (key := spelling.get(typed.strip().lower())):
            found.setdefault(key, Line(line.section, line.number, value.strip()))
    return found


def required_key(found: dict[str, Line], key: str, section: str) -> Line:
    """Return the line of a key that every project has."""
    if key not in found:
        raise RadlimitsError(f'the line "{key}=" is missing. {CUT_SHORT}', section)
    return found[key]
