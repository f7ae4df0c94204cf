"""Users' tables of decay data. They are split without polars, which would slow the start of every evaluation."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, zip_longest

from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import english, joined, tr
from radlimits.base.parsing import parse_number
from radlimits.base.size_limits import MAX_LINES_OF_A_NUCLIDE, MAX_NUCLIDE_TABLE_ROWS
from radlimits.nuclides.names import canonical
from radlimits.nuclides.tables import (
    ALPHAS,
    BETA_SPECTRA,
    BETAS,
    DAUGHTERS,
    ELECTRONS,
    HALF_LIVES,
    PHOTONS,
    Row,
)
from radlimits.tables.cell_units import seconds_in
from radlimits.tables.columns import Column, missing_coverage
from radlimits.tables.records import Record, TableKind

# Each table's required and optional columns. A header is of the first table whose required columns it has.
_COLUMNS = {
    HALF_LIVES: (("half_life_s",), ("standard_uncertainty_s", "as_evaluated")),
    DAUGHTERS: (("daughter", "branching"), ("mode", "u_branching")),
    ALPHAS: (("alpha_energy_keV", "probability"), ("u_energy_keV", "u_probability")),
    BETAS: (
        ("particle", "daughter_Z", "endpoint_keV", "probability"),
        ("u_endpoint_keV", "u_probability", "forbiddenness", "mean_energy_keV"),
    ),
    BETA_SPECTRA: (("kinetic_keV", "density"), ("endpoint_keV",)),
    ELECTRONS: (("shell", "energy_keV", "probability"), ("u_probability",)),
    PHOTONS: (("energy_keV", "probability"), ("kind", "line", "u_energy_keV", "u_probability")),
}
_REMARKS = ("source", "note", "comment")
_TEXTS = {"as_evaluated", "mode", "shell", "line", *_REMARKS}
_CHOICES = {
    "kind": ("gamma", "x", "annihilation"),
    "particle": ("beta-", "beta+"),
    "forbiddenness": ("0", "1", "2", "3", "1U", "2U", "3U"),
}
_DECAY_DATA = TableKind(
    numbers={"half_life": "s", "density": None}
    | dict.fromkeys(("energy", "alpha_energy", "endpoint", "mean_energy", "kinetic"), "keV")
    | dict.fromkeys(("branching", "probability", "daughter_z"), ""),
    uncertain=("half_life", "energy", "alpha_energy", "endpoint", "branching", "probability"),
    others=("nuclide", "daughter", *_TEXTS, *_CHOICES),
)
_ALPHA_DATA = replace(_DECAY_DATA, synonyms={"energy": "alpha_energy"})
_POSITIVE = {"half_life_s", "energy_keV", "alpha_energy_keV", "endpoint_keV", "daughter_Z"}
_HEADER_WITHIN_ROWS = 20
_LEAST_KEV, _HIGHEST_KEV = 1e-3, 1e5
_POINT_BEFORE_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def read_user_table(name: str, text: str) -> tuple[str, list[Row]]:
    """Return which table `text` is, and its checked rows, spelled as in the shipped tables."""
    with located(name):
        delimiter, header_line, header = _find_header(text)
        with located(_line(header_line)):
            table, kind = _recognise(header)
            columns = kind.columns(header)
            names = _shipped_names(table, kind, columns, header)
        filled = (each for each in _records(text, delimiter) if each[0] > header_line and any(each[1]))
        records = list(islice(filled, MAX_NUCLIDE_TABLE_ROWS + 1))
        if not 0 < len(records) <= MAX_NUCLIDE_TABLE_ROWS:
            raise bad_input(
                "a table of decay data must have 1 to {limit:,} rows below its header.",
                limit=MAX_NUCLIDE_TABLE_ROWS,
            )
        key_of = {column.typed: key for key, column in columns.items()}
        keys = [key_of.get(cell, "") for cell in header]
        numbers = {key for key, column in columns.items() if kind.is_number(column.header.name)}
        if delimiter != ",":
            _refuse_thousands(records, [names[key] if key in numbers else "" for key in keys], delimiter)
        rows = []
        for line, cells in records:
            with located(_line(line)):
                texts = _cells_by_key(cells, keys)
                values = {key: _number(names[key], texts[key], delimiter) for key in texts if key in numbers}
                checked = _checked_row(table, names, Record(kind, columns, texts, values))
            rows.append(Row({"source": name} | checked, (name, _line(line))))
        ((nuclide, most),) = Counter(row.text("nuclide") for row in rows).most_common(1)
        if most > MAX_LINES_OF_A_NUCLIDE and table != BETA_SPECTRA:
            raise bad_input(
                "{nuclide} has {most:,} rows; a nuclide may have {limit:,}.",
                nuclide=nuclide,
                most=most,
                limit=MAX_LINES_OF_A_NUCLIDE,
            )
        return table, rows


def _refuse_thousands(records: list[tuple[int, list[str]]], columns: list[str], delimiter: str) -> None:
    """Refuse a number like 137.400 where commas mark the decimals, or may do so since semicolons part the cells."""
    numbers = [
        (line, column, cell)
        for line, cells in records
        for column, cell in zip(columns, cells, strict=False)
        if column
    ]
    doubtful = [each for each in numbers if _POINT_BEFORE_THOUSAND.fullmatch(each[2])]
    has_decimal_point = sum("." in cell for *_, cell in numbers) > len(doubtful)
    if doubtful and (
        any("," in cell for *_, cell in numbers) or (delimiter == ";" and not has_decimal_point)
    ):
        line, column, cell = doubtful[0]
        raise bad_input(
            'the point in "{cell}" may mark decimals or thousands. Write {cell}0 or {whole}.',
            _line(line),
            column,
            cell=cell,
            whole=cell.replace(".", ""),
        )


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any("\n" in cell for cell in cells):
                raise bad_input("a quoted cell runs over several lines.", _line(reader.line_num))
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise bad_input("this is not a CSV table.", _line(reader.line_num)) from None


def _find_header(text: str) -> tuple[str, int, list[str]]:
    for line, content in enumerate(text.split("\n", _HEADER_WITHIN_ROWS)[:_HEADER_WITHIN_ROWS], start=1):
        for delimiter in ";\t,":
            cells = [cell.strip().strip('"') for cell in content.split(delimiter)]
            if "nuclide" in map(str.lower, cells) and sum(map(bool, cells)) > 1:
                return delimiter, line, cells
    raise _unrecognised(tr("there is no header with a column nuclide."))


def _line(number: int) -> str:
    return english("line {line}", line=number)


def _unrecognised(cause: str) -> RadlimitsError:
    sets = (f"nuclide, {', '.join(required)} ({table})" for table, (required, _) in _COLUMNS.items())
    way_out = tr("A table needs one of these sets of columns: {headers}.", headers="; ".join(sets))
    return RadlimitsError(joined([cause, way_out], " "))


def _recognise(header: list[str]) -> tuple[str, TableKind]:
    keys = _DECAY_DATA.columns(header).keys()
    for table, (required, _) in _COLUMNS.items():
        if _DECAY_DATA.columns(required).keys() <= keys:
            return table, _ALPHA_DATA if table == ALPHAS else _DECAY_DATA
    raise _unrecognised(tr("a column is missing."))


def _shipped_names(
    table: str, kind: TableKind, columns: Mapping[str, Column], header: list[str]
) -> dict[str, str]:
    """Return what the shipped table calls each column, by key."""
    required, optional = _COLUMNS[table]
    known = kind.columns(("nuclide", *required, *optional, *_REMARKS))
    names = {key: known[key].typed if key in known else key for key in columns if key in (*known, "coverage")}
    # Passing over a misspelled column would drop an uncertainty without a word.
    for cell in filter(None, header):
        if cell not in (columns[key].typed for key in names):
            listed = [column.typed for column in known.values()]
            raise bad_input(
                'a table of the kind "{table}" has no column "{cell:.50}".{hint} Its columns are {listed}.',
                table=table,
                cell=cell,
                hint=suggestion(cell, listed),
                listed=joined(listed),
            )
    for column in columns.values():
        # U_PROBABILITY is a shipped name in capitals.
        if column.lacks_coverage and "coverage" not in columns and not column.typed.startswith("U_"):
            raise missing_coverage(column)
    kind.check_units(columns)
    return names


def _cells_by_key(cells: list[str], keys: list[str]) -> dict[str, str]:
    for cell, key in zip_longest(cells, keys):
        if cell and not key:
            raise bad_input(
                '"{cell:.50}" stands in no column. With decimal commas, put semicolons between the cells.',
                cell=cell,
            )
    return {key: cell for key, cell in zip(keys, cells, strict=False) if cell}


def _checked_row(table: str, names: Mapping[str, str], record: Record) -> dict[str, str]:
    row = {}
    for key, cell in record.texts.items():
        form, name, _ = record.columns[key].header
        with located(names[key]):
            if key in record.values:
                number = record.uncertainty(name) if form else record.number(key)
                row[names[key]] = _checked_number(names[key], number)
            else:
                row[names[key]] = _checked_text(key, cell)
    for column in ("nuclide", *_COLUMNS[table][0]):
        if column not in row:
            raise bad_input("{column} is empty.", column=column)
    # A positron gives two photons, and a cascade of vacancies several X-rays.
    most = 1 if row.get("kind", "gamma") == "gamma" else 2
    for column in ("branching", "probability", "u_branching", "u_probability"):
        if float(row.get(column, 0)) > most:
            raise bad_input(
                "{value} is above {most}. Give it per decay, not in per cent.",
                column,
                value=row[column],
                most=most,
            )
    if table == BETAS and float(row.get("mean_energy_keV", 0)) >= float(row["endpoint_keV"]):
        raise bad_input("the mean energy must lie below the endpoint.", "mean_energy_keV")
    return row


def _checked_text(key: str, cell: str) -> str:
    if key in ("nuclide", "daughter"):
        if name := canonical(cell):
            return name
        raise bad_input(
            '"{cell:.50}" is not the name of a nuclide. Write it like Sr-90 or Tc-99m.', cell=cell
        )
    if key not in _CHOICES:
        return cell
    for choice in _CHOICES[key]:
        if choice.lower() == cell.lower():
            return choice
    raise bad_input('"{cell:.50}" is none of {choices}.', cell=cell, choices=joined(_CHOICES[key]))


def _number(name: str, cell: str, delimiter: str) -> float:
    if (seconds := seconds_in(cell)) is not None:
        return seconds
    cell = cell.removesuffix("%").rstrip()
    # 661,657 is a common energy, but 1,221 seconds could have a mark between its thousands.
    is_decimal = delimiter != "," and not name.endswith("_s") and cell.count(",") == 1 and "." not in cell
    with located(name):
        return parse_number(cell.replace(",", ".") if is_decimal else cell)


def _checked_number(name: str, number: float) -> str:
    if name in _POSITIVE and not 0 < number < math.inf:
        raise bad_input("{number:g} must be above 0.", number=number)
    if not 0 <= number < math.inf:
        raise bad_input("{number:g} must be at least 0.", number=number)
    if name.endswith("_keV") and (number > _HIGHEST_KEV or (name in _POSITIVE and number < _LEAST_KEV)):
        raise bad_input("no decay has an energy of {number:g} keV. Is it in another unit?", number=number)
    return repr(number)
