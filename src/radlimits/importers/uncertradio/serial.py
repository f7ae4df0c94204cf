"""The columns of a serial evaluation, which replace cells of a project's uncertainty table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from radlimits.base.errors import bad_input, suggestion
from radlimits.base.language import tr
from radlimits.importers.uncertradio.project import Code, Kind, Project, Symbol

_HEADING = re.compile(r"(u|hw)\s*\(\s*(.*?)\s*\)", re.IGNORECASE)
_WITHOUT_NUMBER = (Code.COUNT, Code.BINOMIAL_COUNT, Code.PRESET_TIME)


class Column(NamedTuple):
    """The cell that a column replaces: `form` is "u", "hw", or empty for the value."""

    symbol: Symbol
    form: str

    @property
    def has_effect(self) -> bool:
        """Whether the project reads that cell."""
        symbol = self.symbol
        if symbol.kind == Kind.MEAN or symbol.is_always_one:
            return False
        if not self.form:
            return True
        if symbol.formula or symbol.kind == Kind.TRIGGER or symbol.code in _WITHOUT_NUMBER:
            return False
        return (self.form == "hw") == symbol.is_by_half_width


def column_place(heading: str) -> str:
    """Return a column as messages name it."""
    return tr('column "{name}"', name=heading)


def read_heading(heading: str, symbols: Mapping[str, Symbol]) -> Column:
    """Return what a heading sets. `symbols` are the project's inputs, by their names in lower case."""
    typed = heading.strip()
    form, name = match.groups() if (match := _HEADING.fullmatch(typed)) else ("", typed)
    if name.lower() not in symbols:
        place = column_place(typed)
        if any(part.strip().lower() in symbols for part in re.split("[;,\t]", typed)):
            raise bad_input("the table has another separator. State it in LC=.", place)
        hint = suggestion(name, (symbol.name for symbol in symbols.values()))
        raise bad_input(
            'the project has no input "{name}".{hint} Only radlimits batch takes units and other columns.',
            place,
            name=name,
            hint=hint,
        )
    return Column(symbols[name.lower()], form.lower())


def with_cells(project: Project, cells: Mapping[Column, float]) -> Project:
    """Return the project as if these numbers had been typed into it."""
    symbols = {symbol.name: symbol for symbol in project.symbols}
    # The factor coverin does not apply to a table, and the translation divides by it.
    factor = project.settings.input_coverage_factor
    for column, number in cells.items():
        symbol = symbols[column.symbol.name]
        if column.form == "u":
            symbols[symbol.name] = symbol._replace(uncertainty=number * factor)
        elif column.form == "hw":
            symbols[symbol.name] = symbol._replace(half_width=number * factor)
        else:
            symbols[symbol.name] = symbol._replace(value=number)
    return replace(project, symbols=tuple(symbols.values()))
