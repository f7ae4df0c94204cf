"""What the sections of the four fits have in common: their rows and their numbers."""

import math
from collections.abc import Sequence

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.importers.uncertradio.cells import (
    Keys,
    cut_short,
    read_optional_number,
    read_whole_number,
    tidy,
)
from radlimits.importers.uncertradio.project import Line, Project


class GridRow(Line):
    """A row of a fit's table. Its cells count from 0, and `what` names one in messages."""

    def cells(self, count: int) -> list[str]:
        """Return the first `count` cells. The last "#" may be missing."""
        cells = [cell.strip() for cell in self.text.split("#")]
        if len(cells) < count:
            cause = tr("the row needs {count} cells, and has {found}.", count=count, found=len(cells))
            raise cut_short(cause, self.place)
        return cells[:count]

    def cell(self, position: int) -> str:
        """Return the text of a cell."""
        return self.cells(position + 1)[position]

    def value(self, position: int, what: str, default: float | None = None) -> float:
        """Return the number in a cell, or `default` for an empty one."""
        number = read_optional_number(self.cell(position), self, what)
        number = default if number is None else number
        if number is None or math.isnan(number):
            raise bad_input("the cell has no number. Enter one.", self.place, what)
        return tidy(float(number))

    def amount(self, position: int, what: str, default: float | None = None) -> float:
        """Return the number in a cell that cannot be negative."""
        if (number := self.value(position, what, default)) < 0:
            raise bad_input("this cannot be negative, and is {number:g}.", self.place, what, number=number)
        return number

    def positive(self, position: int, what: str, default: float | None = None) -> float:
        """Return the number in a cell that must be above zero."""
        if (number := self.value(position, what, default)) <= 0:
            raise bad_input("this must be above zero, and is {number:g}.", self.place, what, number=number)
        return number

    def whole_number(self, position: int, what: str, allowed: range) -> int:
        """Return the whole number in a cell."""
        return read_whole_number(self.cell(position), self, "", what, allowed)


def grid_rows(lines: Sequence[Line]) -> list[GridRow]:
    """Return the lines that have cells."""
    return [GridRow(*line) for line in lines if "#" in line.text]


class FitSection:
    """A section that `function` cannot do without, with its `keys` and its `rows`."""

    def __init__(self, project: Project, section: str, function: str, *keys: str) -> None:
        self.lines = project.fit_sections.get(section, ())
        if not self.lines:
            raise bad_input(
                '{function} needs the section "{section}:", which is missing or empty.',
                function=function,
                section=section,
            )
        self.keys = Keys(self.lines[0].section, self.lines, *keys)
        self.rows = grid_rows(self.lines)

    def switches(self, key: str, allowed: Sequence[range], *, defaults: Sequence[int] = ()) -> list[int]:
        """Return the whole numbers of the line `key=`. Older files lack the last, which have `defaults`."""
        line = self.keys[key]
        cells = line.text.split()
        if len(cells) < (fewest := len(allowed) - len(defaults)):
            cause = tr("{fewest} numbers are needed, not {count}.", fewest=fewest, count=len(cells))
            raise cut_short(cause, line.place, key)
        stated = [
            read_whole_number(cell, line, key, tr("item {position}", position=position), choices)
            for position, (cell, choices) in enumerate(zip(cells, allowed, strict=False), start=1)
        ]
        return [*stated, *defaults[len(stated) - fewest :]]


def trimmed(number: float) -> float:
    """Return a converted number without the rounding error in its last digits."""
    return tidy(float(f"{number:.14g}"))
