"""Reads the CSV form of a project, by laying its cells out as the sections of a `.txp` file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.importers.uncertradio.cells import cut_short
from radlimits.importers.uncertradio.csv_rows import (
    Row,
    check_decimal_marks,
    names_columns,
    numbered,
    rows_by_heading,
)
from radlimits.importers.uncertradio.project import Line, Project, Symbol
from radlimits.importers.uncertradio.txp import SELECTION, project_of
from radlimits.importers.uncertradio.txp_settings import ENDS_IN_NUMBER

_Laid: TypeAlias = tuple[Row, str]  # a row, and its text in a .txp file

_REQUIRED = ("Formeltext", "Optionen", "Projektparameter", "Symbole", "Werte, Unsicherheiten", "CovarGrid")
_SECTION_OF_PARAMETER = {"knetto": SELECTION, "kbrutto": SELECTION, "binpoi": "@Sonstige"}
_TEXTS = ("Project", "Titeltext", "Symbole")
# The numbers of these keys count by their position, which an empty cell would shift.
_BY_POSITION = ("knetto", "kbrutto", "binpoi", "meantyp", "modpar", "unitradio", "kalpars", "pars")
_EMPTY = "-999"
# A "#" would end a .txp cell, so in labels it travels as a character that no text file holds.
_HASH = "\x01"


def read_csv_project(text: str) -> Project:
    """Return the project that `text` holds. Its lines, and those in messages, are the CSV file's."""
    parts = rows_by_heading(text, ["Projektparameter", *_LAYOUTS])
    last = [*parts.values()][-1][-1]
    for position, heading in enumerate(_REQUIRED):
        if heading not in parts and not parts.keys().isdisjoint(_REQUIRED[position:]):
            raise bad_input('the heading "{heading}:" is missing, or is misspelt.', heading=heading)
        if heading not in parts:
            raise cut_short(tr('the heading "{heading}:" is missing.', heading=heading), last.line.place)
    check_decimal_marks([row for heading, rows in parts.items() if heading not in _TEXTS for row in rows])
    try:
        project = project_of(_sections(parts))
    except RadlimitsError as error:
        headings = {section: heading for heading, (section, _) in _LAYOUTS.items()}
        headings[SELECTION] = "Projektparameter"
        raise RadlimitsError(error.cause, *(headings.get(each, each) for each in error.places)) from None
    if re.search(r"[0-9]\Z", text):
        raise RadlimitsError(ENDS_IN_NUMBER, last.line.place)
    return replace(project, symbols=tuple(map(_with_hashes, project.symbols)))


def _with_hashes(symbol: Symbol) -> Symbol:
    unit, description = (label.replace(_HASH, "#") for label in (symbol.unit, symbol.description))
    return symbol._replace(unit=unit, description=description)


def _sections(parts: Mapping[str, Sequence[Row]]) -> dict[str, list[Line]]:
    """Return the lines of each .txp section, at their places in the CSV file."""
    laid: dict[str, list[_Laid]] = {SELECTION: []}
    for row, text in _keys(parts["Projektparameter"][1:]):
        section = _SECTION_OF_PARAMETER.get(text.partition("=")[0].lower(), "@Symbole-GRID")
        laid.setdefault(section, []).append((row, text))
    for heading, (section, lay_out) in _LAYOUTS.items():
        rows = parts.get(heading, ())[1:]
        if heading in _REQUIRED or any(row.cells for row in rows):
            laid.setdefault(section, []).extend(lay_out(rows))
    return {
        section: [
            row.line._replace(text=text) for row, text in rows if text.strip() or section == "@Titeltext"
        ]
        for section, rows in laid.items()
    }


def _title(rows: Sequence[Row]) -> Iterator[_Laid]:
    return ((row, row.text_from(int(row.is_numbered))) for row in rows)


def _equations(rows: Sequence[Row]) -> Iterator[_Laid]:
    return ((row, row.text_from(1)) for row in numbered(rows))


def _options(rows: Sequence[Row]) -> Iterator[_Laid]:
    for row in rows:
        if cells := [cell for cell in row.values() if cell]:
            if row.separator == "," and len(cells) > 2 and cells[2].isdecimal():
                raise bad_input("write the number with a decimal point.", row.line.place, cells[0])
            yield row, f"{cells[0].rstrip(':=')}={''.join(cells[1:2])}"


def _keys(rows: Sequence[Row]) -> Iterator[_Laid]:
    """Lay out rows of a key and its values. The key's own cell may hold `=` and a first value."""
    for row in rows:
        if cells := [cell for cell in row.values() if cell]:
            key, _, first = cells[0].partition("=")
            key = key.rstrip(": ")
            sign = ":" if key.lower().endswith("_data") else "="
            if key.lower() in _BY_POSITION and "" in row.values()[row.values().index(cells[0]) :]:
                raise bad_input("a cell before the last number is empty. Fill it in.", row.line.place, key)
            if row.separator != "," and re.fullmatch(r"\s*[0-9]+,[0-9]+", first):
                first = first.replace(",", ".")
            yield row, key + sign + " ".join([first, *cells[1:]]).strip()


def _symbols(rows: Sequence[Row]) -> Iterator[_Laid]:
    for row in numbered(rows):
        name, kind, unit = [*row.cells, "", ""][1:4]
        yield row, _joined(row, [name, kind, unit.replace("#", _HASH), row.text_from(4).replace("#", _HASH)])


def _values(rows: Sequence[Row]) -> Iterator[_Laid]:
    for row in numbered(rows):
        yield row, _joined(row, _cells(row.with_formula_at(4), 8))


def _covariances(rows: Sequence[Row]) -> Iterator[_Laid]:
    for row in numbered([row for row in rows if "ncov" not in row.text_from(0).lower()[:6]]):
        yield row, _joined(row, _cells(row.with_formula_at(4), 5))


def _chain(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, members = _heads_and_data(rows)
    yield from _keys(heads)
    for row in members:
        # A member's number may serve as its running number too.
        has_own_number = row.values()[1].isdecimal()
        yield row, _joined(row, _cells(row if has_own_number else row._replace(cells=("", *row.cells)), 7))


def _decay_curve(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, data = _heads_and_data(rows)
    if not heads:
        return
    yield from _keys(heads[:1])
    # The reference date, which may be empty, and the unit of time stand with or without a label.
    for row in heads[1:]:
        yield row, " ".join(cell for cell in row.values() if cell[:1].isdecimal())
    yield from _numbers(data, 11)


def _gamma_lines(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, data = _heads_and_data(rows)
    yield from _keys(heads)
    yield from _numbers(data, 14)


def _calibration_curve(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, data = _heads_and_data(rows)
    for row, line in _keys(heads):
        if line.lower().startswith("cctitle="):
            title = re.split("cctitle", row.text_from(0), maxsplit=1, flags=re.I)[1]
            line = "CCTitle=" + title.lstrip(":=;, ")
        yield row, line
    yield from _numbers(data, 4)


def _heads_and_data(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """Split a fit's rows into its settings and its numbered data."""
    first = next((at for at, row in enumerate(rows) if row.is_numbered and len(row.cells) > 2), len(rows))
    data = numbered(rows[first:])
    for position, row in enumerate(data, start=1):
        if row.values()[0].lstrip("0") != str(position):
            raise bad_input(
                "the row must begin with its running number, {position}.", row.line.place, position=position
            )
    heads = [row for row in rows[:first] if row.cells]
    for row in heads:
        if re.match(r"[+-]?\.?[0-9]", row.cells[0].strip()) and len(row.cells) > 2:
            raise bad_input("the row must begin with its running number.", row.line.place)
    if heads and names_columns(heads[-1]) and not re.search("cctitle|chname", heads[-1].line.text, re.I):
        heads.pop()
    return heads, data


def _numbers(rows: Sequence[Row], count: int) -> Iterator[_Laid]:
    return ((row, _joined(row, [cell or _EMPTY for cell in _cells(row, count)])) for row in rows)


def _cells(row: Row, count: int) -> list[str]:
    """Return the `count` cells after the running number."""
    cells = row.values()[1:]
    if len(cells) > count:
        cause = tr("the row has {found} cells, not {count}.", found=len(cells) + 1, count=count + 1)
        if row.separator == ",":
            cause = tr(
                "{cause} Where commas separate cells, write numbers with a decimal point.", cause=cause
            )
        raise RadlimitsError(cause, row.line.place)
    return cells + [""] * (count - len(cells))


def _joined(row: Row, cells: Sequence[str]) -> str:
    if any("#" in cell for cell in cells):
        raise bad_input('a name, number or formula cannot hold a "#".', row.line.place)
    return "".join(f"{cell} #" for cell in cells)


_LAYOUTS: dict[str, tuple[str, Callable[[Sequence[Row]], Iterator[_Laid]]]] = {
    "Titeltext": ("@Titeltext", _title),
    "Formeltext": ("@Formeltext", _equations),
    "FormeltextFit": ("@FormeltextFit", _equations),
    "Optionen": ("@Sonstige", _options),
    "Symbole": ("@Symbole-GRID", _symbols),
    "Werte, Unsicherheiten": ("@Unc-Grid", _values),
    "CovarGrid": ("@Covar-Grid", _covariances),
    "DCHAIN": ("@DChain", _chain),
    "AbklingGrid": ("@Abkling-Grid", _decay_curve),
    "Gamspk1-Grid": ("@Gamspk1-Grid", _gamma_lines),
    "Kalfit-Grid": ("@Kalfit-Grid", _calibration_curve),
    "Means": ("@means", _keys),
}
