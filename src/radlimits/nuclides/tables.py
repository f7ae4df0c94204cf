"""Reading tables of decay data: the shipped ones, and users' tables with the same columns."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.parsing import parse_number
from radlimits.base.size_limits import MAX_LINES_OF_A_NUCLIDE, MAX_NUCLIDE_TABLE_ROWS
from radlimits.nuclides.names import canonical

HALF_LIVES, DAUGHTERS, PHOTONS = "half-lives", "daughters", "photons"
ALPHAS, BETAS, ELECTRONS = "alphas", "betas", "conversion-electrons"
BETA_SPECTRA = "beta-spectra"

# Each table's required and optional columns. A header is of the first table whose required columns it has.
_COLUMNS = {
    HALF_LIVES: ("nuclide half_life_s", "standard_uncertainty_s as_evaluated"),
    DAUGHTERS: ("nuclide daughter branching", "mode u_branching note"),
    ALPHAS: ("nuclide alpha_energy_keV probability", "u_energy_keV u_probability"),
    BETAS: (
        "nuclide particle daughter_Z endpoint_keV probability",
        "u_endpoint_keV u_probability forbiddenness mean_energy_keV",
    ),
    BETA_SPECTRA: ("nuclide kinetic_keV density", "endpoint_keV"),
    ELECTRONS: ("nuclide shell energy_keV probability", "u_probability"),
    PHOTONS: ("nuclide energy_keV probability", "kind line u_energy_keV u_probability"),
}
_REMARKS = ("source", "note", "comment")
_TEXT_COLUMNS = {"as_evaluated", "mode", "shell", "line", *_REMARKS}
_CHOICES = {
    "kind": ("gamma", "x", "annihilation"),
    "particle": ("beta-", "beta+"),
    "forbiddenness": ("0", "1", "2", "3", "1U", "2U", "3U"),
}
_POSITIVE_COLUMNS = {"half_life_s", "energy_keV", "alpha_energy_keV", "endpoint_keV", "daughter_Z"}
_HEADER_WITHIN_ROWS = 20
_LEAST_KEV, _HIGHEST_KEV = 1e-3, 1e5
_POINT_BEFORE_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Row(NamedTuple):
    """The cells of a row by column, and where a user's row stands."""

    cells: dict[str, str]
    places: tuple[str, ...] = ()

    def text(self, column: str) -> str:
        """Return a cell, which is empty if the table lacks its column."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """Return a cell's number, or 0 for an empty cell."""
        return float(self.text(column) or 0)


@cache
def shipped(table: str) -> dict[str, list[Row]]:
    """Return the rows of a shipped table by nuclide."""
    from importlib.resources import files

    text = files("radlimits.nuclides").joinpath("data", f"{table}.csv").read_text(encoding="utf-8")
    rows: dict[str, list[Row]] = {}
    for cells in csv.DictReader(io.StringIO(text)):
        rows.setdefault(cells["nuclide"], []).append(Row(cells))
    return rows


def read_user_table(name: str, text: str) -> tuple[str, list[Row]]:
    """Return which table `text` is, and its checked rows, spelled as in the shipped tables."""
    with located(name):
        delimiter, header_line, header = _find_header(text)
        with located(f"line {header_line}"):
            table, columns = _recognise(header)
        filled = (each for each in _records(text, delimiter) if each[0] > header_line and any(each[1]))
        records = list(islice(filled, MAX_NUCLIDE_TABLE_ROWS + 1))
        if not 0 < len(records) <= MAX_NUCLIDE_TABLE_ROWS:
            raise RadlimitsError(
                f"a table of decay data must have 1 to {MAX_NUCLIDE_TABLE_ROWS:,} rows below its header."
            )
        if delimiter != ",":
            _refuse_thousands(records, columns, delimiter)
        rows = []
        for line, cells in records:
            with located(f"line {line}"):
                checked = _checked_row(table, columns, cells, decimal_comma=delimiter != ",")
            rows.append(Row({"source": name} | checked, (name, f"line {line}")))
        ((nuclide, most),) = Counter(row.text("nuclide") for row in rows).most_common(1)
        if most > MAX_LINES_OF_A_NUCLIDE and table != BETA_SPECTRA:
            raise RadlimitsError(
                f"{nuclide} has {most:,} rows; a nuclide may have {MAX_LINES_OF_A_NUCLIDE:,}."
            )
        return table, rows


def _refuse_thousands(records: list[tuple[int, list[str]]], columns: list[str], delimiter: str) -> None:
    """Refuse a number like 137.400 where commas mark the decimals, or may do so since semicolons part the cells."""
    numbers = [
        (line, column, cell)
        for line, cells in records
        for column, cell in zip(columns, cells, strict=False)
        if column not in _TEXT_COLUMNS
    ]
    doubtful = [each for each in numbers if _POINT_BEFORE_THOUSAND.fullmatch(each[2])]
    has_decimal_point = sum("." in cell for *_, cell in numbers) > len(doubtful)
    if doubtful and (
        any("," in cell for *_, cell in numbers) or (delimiter == ";" and not has_decimal_point)
    ):
        line, column, cell = doubtful[0]
        raise RadlimitsError(
            f'the point in "{cell}" may mark decimals or thousands. Write {cell}0 or {cell.replace(".", "")}.',
            f"line {line}",
            column,
        )


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any("\n" in cell for cell in cells):
                raise csv.Error("a quoted cell runs over several lines")
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise RadlimitsError(f"this is not a CSV table: {error}.", f"line {reader.line_num}") from None


def _find_header(text: str) -> tuple[str, int, list[str]]:
    for line, content in enumerate(text.split("\n", _HEADER_WITHIN_ROWS)[:_HEADER_WITHIN_ROWS], start=1):
        for delimiter in ";\t,":
            cells = [cell.strip().strip('"').lower() for cell in content.split(delimiter)]
            if "nuclide" in cells and sum(map(bool, cells)) > 1:
                return delimiter, line, cells
    raise RadlimitsError(f"there is no header with a column nuclide. {_expected_headers()}")


def _expected_headers() -> str:
    headers = (f"{', '.join(required.split())} ({table})" for table, (required, _) in _COLUMNS.items())
    return f"A table needs one of these sets of columns: {'; '.join(headers)}."


def _recognise(header: list[str]) -> tuple[str, list[str]]:
    for table, (required, optional) in _COLUMNS.items():
        if not set(required.lower().split()) <= set(header):
            continue
        known = {column.lower(): column for column in (*required.split(), *optional.split(), *_REMARKS)}
        for cell in filter(None, header):
            # Passing over a misspelled column would drop an uncertainty without a word.
            if cell not in known:
                raise RadlimitsError(
                    f'a table of {table} has no column "{cell[:50]}".{suggestion(cell, known.values())} '
                    f"Its columns are {', '.join(known.values())}."
                )
            if header.count(cell) > 1:
                raise RadlimitsError(f"the column {known[cell]} stands twice.")
        return table, [known.get(cell, "") for cell in header]
    raise RadlimitsError(f"a column is missing. {_expected_headers()}")


def _checked_row(table: str, columns: list[str], cells: list[str], *, decimal_comma: bool) -> dict[str, str]:
    row = {}
    for position, cell in enumerate(cells):
        column = columns[position] if position < len(columns) else ""
        if cell and not column:
            raise RadlimitsError(
                f'"{cell[:50]}" stands in no column. With decimal commas, put semicolons between the cells.'
            )
        if cell:
            with located(column):
                row[column] = _checked_cell(column, cell, decimal_comma)
    for column in _COLUMNS[table][0].split():
        if column not in row:
            raise RadlimitsError(f"{column} is empty.")
    # A positron gives two photons, and a cascade of vacancies several X-rays.
    most = 1 if row.get("kind", "gamma") == "gamma" else 2
    for column in ("branching", "probability", "u_branching", "u_probability"):
        if float(row.get(column, 0)) > most:
            raise RadlimitsError(
                f"{row[column]} is above {most}. Give it per decay, not in per cent.", column
            )
    if table == BETAS and float(row.get("mean_energy_keV", 0)) >= float(row["endpoint_keV"]):
        raise RadlimitsError("the mean energy must lie below the endpoint.", "mean_energy_keV")
    return row


def _checked_cell(column: str, cell: str, decimal_comma: bool) -> str:
    if column in _TEXT_COLUMNS:
        return cell
    if column in ("nuclide", "daughter"):
        if name := canonical(cell):
            return name
        raise RadlimitsError(f'"{cell[:50]}" is not the name of a nuclide. Write it like Sr-90 or Tc-99m.')
    if column in _CHOICES:
        for choice in _CHOICES[column]:
            if choice.lower() == cell.lower():
                return choice
        raise RadlimitsError(f'"{cell[:50]}" is none of {", ".join(_CHOICES[column])}.')
    # 661,657 is a common energy, but 1,221 seconds could have a mark between its thousands.
    is_decimal = decimal_comma and not column.endswith("_s") and cell.count(",") == 1 and "." not in cell
    number = parse_number(cell.replace(",", ".") if is_decimal else cell)
    if number < 0 or (number == 0 and column in _POSITIVE_COLUMNS):
        raise RadlimitsError(f"{cell} must be {'above' if column in _POSITIVE_COLUMNS else 'at least'} 0.")
    is_too_low = column in _POSITIVE_COLUMNS and number < _LEAST_KEV
    if column.endswith("_keV") and (number > _HIGHEST_KEV or is_too_low):
        raise RadlimitsError(f"no decay has an energy of {cell} keV. Is it in another unit?")
    return repr(number)
