"""Reads the CSV form of a project, by laying its cells out as the sections of a `.txp` file."""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from radlimits.base.errors import RadlimitsError
from radlimits.importers.uncertradio.cells import CUT_SHORT
from radlimits.importers.uncertradio.csv_rows import (
    Row,
    check_decimal_marks,
    names_columns,
    numbered,
    rows_by_heading,
)
from radlimits.importers.uncertradio.project import Line, Project
from radlimits.importers.uncertradio.txp import read_project
from radlimits.importers.uncertradio.txp_settings import ENDS_IN_NUMBER

_Laid: TypeAlias = tuple[Row, str]  # a row, and its text in a .txp file

_REQUIRED = ("Formeltext", "Optionen", "Projektparameter", "Symbole", "Werte, Unsicherheiten", "CovarGrid")
_SECTION_OF_PARAMETER = {"knetto": "@Menu1 und Menu2", "kbrutto": "@Menu1 und Menu2", "binpoi": "@Sonstige"}
_TEXTS = ("Project", "Titeltext", "Symbole")
# The numbers of these keys count by their position, which an empty cell would shift.
_BY_POSITION = ("knetto", "kbrutto", "binpoi", "meantyp", "modpar", "unitradio", "kalpars", "pars")
_EMPTY = "-999"
# A "#" would end a .txp cell, so in labels it travels as a character that no text file holds.
_HASH = "\x01"
_TXP_PLACE = re.compile(r"(@[^,]*, )?\bline ([0-9]+)")


def read_csv_project(text: str) -> Project:
    """Return the project that `text` holds. Its lines, and those in messages, are the CSV file's."""
    parts = rows_by_heading(text)
    last = [*parts.values()][-1][-1]
    for position, heading in enumerate(_REQUIRED):
        if heading not in parts and not parts.keys().isdisjoint(_REQUIRED[position:]):
            raise RadlimitsError(f'the heading "{heading}:" is missing, or is misspelt.')
        if heading not in parts:
            raise RadlimitsError(f'the heading "{heading}:" is missing. {CUT_SHORT}', last.line.place)
    check_decimal_marks([row for heading, rows in parts.items() if heading not in _TEXTS for row in rows])
    laid = [entry for section in _sections(parts).values() for entry in section]
    origins = {number: row.line for number, (row, _) in enumerate(laid, start=1)}
    try:
        project: Project = _relocated(read_project("".join(f"{line}\n" for _, line in laid)), origins)
    except RadlimitsError as error:
        cause, *places = (_reworded(each, origins) for each in (error.cause, *error.places))
        raise RadlimitsError(cause, *places) from None
    if re.search(r"[0-9]\Z", text):
        raise RadlimitsError(ENDS_IN_NUMBER, last.line.place)
    return project


def _sections(parts: Mapping[str, Sequence[Row]]) -> dict[str, list[_Laid]]:
    """Return the lines of each .txp section, beginning with its header."""
    sections: dict[str, list[_Laid]] = {}
    opening, *parameters = parts["Projektparameter"]
    for section in ("@Symbole-GRID", *_SECTION_OF_PARAMETER.values()):
        sections[section] = [(opening, f"{section}:")]
    for row, line in _keys(parameters):
        key = line.partition("=")[0].lower()
        sections[_SECTION_OF_PARAMETER.get(key, "@Symbole-GRID")].append((row, line))
    for heading, (section, lay_out) in _LAYOUTS.items():
        if heading in parts:
            opening, *rows = parts[heading]
            is_unused = heading not in _REQUIRED and not any(row.cells for row in rows)
            if not is_unused:
                sections.setdefault(section, [(opening, f"{section}:")]).extend(lay_out(rows))
    return sections


def _title(rows: Sequence[Row]) -> Iterator[_Laid]:
    return ((row, row.text_from(int(row.is_numbered))) for row in rows)


def _equations(rows: Sequence[Row]) -> Iterator[_Laid]:
    return ((row, row.text_from(1)) for row in numbered(rows))


def _options(rows: Sequence[Row]) -> Iterator[_Laid]:
    for row in rows:
        if cells := [cell for cell in row.values() if cell]:
            if row.separator == "," and len(cells) > 2 and cells[2].isdecimal():
                raise RadlimitsError("write the number with a decimal point.", row.line.place, cells[0])
            yield row, f"{cells[0].rstrip(':=')}={''.join(cells[1:2])}"


def _keys(rows: Sequence[Row]) -> Iterator[_Laid]:
    """Lay out rows of a key and its values. The key's own cell may hold `=` and a first value."""
    for row in rows:
        if cells := [cell for cell in row.values() if cell]:
            key, _, first = cells[0].partition("=")
            key = key.rstrip(": ")
            sign = ":" if key.lower().endswith("_data") else "="
            if key.lower() in _BY_POSITION and "" in row.values()[row.values().index(cells[0]) :]:
                raise RadlimitsError(
                    "a cell before the last number is empty. Fill it in.", row.line.place, key
                )
            if row.separator != ",":
                first = first.replace(",", ".") if re.fullmatch(r"\s*[0-9]+,[0-9]+", first) else first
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
    found = [(row, " ".join(cell for cell in row.values() if cell[:1].isdecimal())) for row in heads[1:]]
    found = [(row, line) for row, line in found if line]
    yield from [(heads[0], "")] * (2 - len(found)) + found
    yield from _numbers(data, 11)


def _gamma_lines(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, data = _heads_and_data(rows)
    yield from _keys(heads)
    yield from _numbers(data, 14)


def _calibration_curve(rows: Sequence[Row]) -> Iterator[_Laid]:
    heads, data = _heads_and_data(rows)
    for row, line in _keys(heads):
        if line.lower().startswith("cctitle="):
            line = "CCTitle=" + re.split("cctitle", row.text_from(0), maxsplit=1, flags=re.I)[1].lstrip(
                ":=;, "
            )
        yield row, line
    yield from _numbers(data, 4)


def _heads_and_data(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """Split a fit's rows into its settings and its numbered data."""
    first = next((at for at, row in enumerate(rows) if row.is_numbered and len(row.cells) > 2), len(rows))
    data = numbered(rows[first:])
    for position, row in enumerate(data, start=1):
        if row.values()[0].lstrip("0") != str(position):
            raise RadlimitsError(f"the row must begin with its running number, {position}.", row.line.place)
    heads = [row for row in rows[:first] if row.cells]
    for row in heads:
        if re.match(r"[+-]?\.?[0-9]", row.cells[0].strip()) and len(row.cells) > 2:
            raise RadlimitsError("the row must begin with its running number.", row.line.place)
    if heads and names_columns(heads[-1]) and not re.search("cctitle|chname", heads[-1].line.text, re.I):
        heads.pop()
    return heads, data


def _numbers(rows: Sequence[Row], count: int) -> Iterator[_Laid]:
    return ((row, _joined(row, [cell or _EMPTY for cell in _cells(row, count)])) for row in rows)


def _cells(row: Row, count: int) -> list[str]:
    """Return the `count` cells after the running number."""
    cells = row.values()[1:]
    if len(cells) > count:
        hint = " Where commas separate cells, write numbers with a decimal point." * (row.separator == ",")
        raise RadlimitsError(f"the row has {len(cells) + 1} cells, not {count + 1}.{hint}", row.line.place)
    return cells + [""] * (count - len(cells))


def _joined(row: Row, cells: Sequence[str]) -> str:
    if any("#" in cell for cell in cells):
        raise RadlimitsError('a name, number or formula cannot hold a "#".', row.line.place)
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


def _relocated(value: Any, origins: Mapping[int, Line]) -> Any:
    """Return a project, or a part of one, with the places of the CSV file and its labels' "#" restored."""
    if isinstance(value, Line):
        return origins[value.number]._replace(text=value.text)
    if isinstance(value, str):
        return value.replace(_HASH, "#")
    if isinstance(value, tuple):
        entries = (_relocated(entry, origins) for entry in value)
        return tuple(entries) if type(value) is tuple else type(value)(*entries)
    if isinstance(value, Mapping):
        return {key: _relocated(entry, origins) for key, entry in value.items()}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.replace(value, **_relocated(vars(value), origins))
    return value


def _reworded(message: str, origins: Mapping[int, Line]) -> str:
    """Return a message about the .txp sections as one about the CSV file."""

    def place(match: re.Match[str]) -> str:
        origin = origins.get(int(match[2]))
        return match[0] if origin is None else origin.place if match[1] else f"line {origin.number}"

    message = _TXP_PLACE.sub(place, message)
    headings = {section: heading for heading, (section, _) in _LAYOUTS.items()}
    for section, heading in {**headings, "@Menu1 und Menu2": "Projektparameter"}.items():
        message = re.sub(rf"{section}\b", heading, message)
    return message
