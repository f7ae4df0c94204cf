"""What the sections of the four fits have in common: their rows and their numbers."""

import math
from collections.abc import Sequence
from typing import TypeVar

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.importers.uncertradio.cells import (
    cut_short,
    read_keys,
    read_optional_number,
    read_whole_number,
    required_key,
)
from radlimits.importers.uncertradio.draft import tidy
from radlimits.importers.uncertradio.project import Line, Project

_Entry = TypeVar("_Entry")


def section_lines(project: Project, section: str, function: str) -> tuple[Line, ...]:
    """Return the lines of a section that `function` cannot do without."""
    if not project.fit_sections.get(section):
        raise bad_input(
            '{function} needs the section "{section}:", which is missing or empty.',
            function=function,
            section=section,
        )
    return project.fit_sections[section]


def read_switches(
    lines: Sequence[Line], key: str, allowed: Sequence[range], *, defaults: Sequence[int] = ()
) -> list[int]:
    """Return the whole numbers of the line `key=`. Older files lack the last, which have `defaults`."""
    line = required_key(read_keys(lines, (key,)), key, lines[0].section)
    cells = line.text.split()
    if len(cells) < (fewest := len(allowed) - len(defaults)):
        cause = tr("{fewest} numbers are needed, not {count}.", fewest=fewest, count=len(cells))
        raise cut_short(cause, line.place, key)
    stated = [
        read_whole_number(cell, line, key, tr("item {position}", position=position), choices)
        for position, (cell, choices) in enumerate(zip(cells, allowed, strict=False), start=1)
    ]
    return [*stated, *defaults[len(stated) - fewest :]]


def row_cells(line: Line, count: int) -> list[str]:
    """Return the first `count` cells of a row, whose last "#" may be missing."""
    cells = [cell.strip() for cell in line.text.split("#")]
    if len(cells) < count:
        cause = tr("the row needs {count} cells, and has {found}.", count=count, found=len(cells))
        raise cut_short(cause, line.place)
    return cells[:count]


def read_cell(cell: str, line: Line, what: str, default: float | None = None) -> float:
    """Return the number in a cell, or `default` for an empty one."""
    number = read_optional_number(cell, line, what)
    number = default if number is None else number
    if number is None or math.isnan(number):
        raise bad_input("the cell has no number. Enter one.", line.place, what)
    return tidy(float(number))


def read_amount(cell: str, line: Line, what: str, default: float | None = None) -> float:
    """Return the number in a cell that cannot be negative."""
    number = read_cell(cell, line, what, default)
    if number < 0:
        raise bad_input("this cannot be negative, and is {number:g}.", line.place, what, number=number)
    return number


def read_positive(cell: str, line: Line, what: str, default: float | None = None) -> float:
    """Return the number in a cell that must be above zero."""
    number = read_cell(cell, line, what, default)
    if number <= 0:
        raise bad_input("this must be above zero, and is {number:g}.", line.place, what, number=number)
    return number


def trimmed(number: float) -> float:
    """Return a converted number without the rounding error in its last digits."""
    return tidy(float(f"{number:.14g}"))


def one_or_all(entries: Sequence[_Entry]) -> _Entry | list[_Entry]:
    """Return the value that all rows have, or else the list of them."""
    return entries[0] if all(entry == entries[0] for entry in entries) else list(entries)
