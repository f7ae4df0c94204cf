"""A look into a zipped workbook before it is loaded: its true size, and what loading would hide."""

import html
import io
import posixpath
import re
import zipfile
from contextlib import suppress
from functools import cached_property
from itertools import product
from xml.etree import ElementTree

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from radlimits.tables.headers import unit_in
from radlimits.tables.number_formats import BUILT_IN, Hidden, NumberFormat, number_format

# Without a reference, a row or a cell follows the one before it (ECMA-376, 18.3.1.4 and 18.3.1.73).
_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(?:(row)|c)(?=[\s/>])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})["'])?[^<>]*>"""
    rb"(?=(</)?)"
)
_CELL_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d{1,9})""")
_CELL_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)""")
_CONTENT = re.compile(
    rb"\s*(?P<formula><(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>))?\s*(?:<(?:\w+:)?v\b[^<>]*>(?P<value>[^<]*))?"
)
# Programs that cannot calculate ask for this, and store 0 as the result of each formula.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ODS_ELEMENT = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^<>]*)?)>")
_ODS_ATTRIBUTE = re.compile(rb"""([\w:-]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_ODS_TEXT = re.compile(
    rb"\s*(?:<office:annotation\b.{0,5000}?</office:annotation>\s*)?<text:p>([^<]{0,100})", re.DOTALL
)
_ODS_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_OF_NUMBERS = "+-−0123456789.,' \u00a0\u202f"
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,12})""")
_WORKBOOK = "xl/workbook.xml"


def check_area(rows: int, columns: int) -> None:
    """Refuse a sheet whose filled cells lie so far apart that it would not fit in memory."""
    if rows * columns > MAX_SHEET_CELLS:
        raise bad_input(
            "the cells span {rows} rows and {columns} columns, and at most {limit} cells are read. Delete stray "
            "cells, or save the table as CSV.",
            rows=rows,
            columns=columns,
            limit=MAX_SHEET_CELLS,
        )


class Archive:
    """An xlsx or ods file that is known to unpack to a bearable size.

    `data` is the file packed anew. The loader would refuse flaws that harm no cell, such as an entry with two
    time stamps.
    """

    def __init__(self, data: bytes) -> None:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(packed, "w") as plain:
            if sum(entry.file_size for entry in given.infolist()) > MAX_UNPACKED_BYTES:
                raise bad_input(
                    "the workbook unpacks to more than {limit} MB. Save the table as CSV.",
                    limit=MAX_UNPACKED_BYTES // 10**6,
                )
            entries = {entry.filename.replace("\\", "/").lstrip("/"): entry for entry in given.infolist()}
            for name, entry in entries.items():
                if name and not re.search(r"(?i)\.(?:png|jpe?g|gif|emf|wmf)$|/$", name):
                    with given.open(entry) as part:
                        plain.writestr(name, part.read(entry.file_size))
        self.data = packed.getvalue()
        self._zip = zipfile.ZipFile(io.BytesIO(self.data))
        # The names of parts are the same in any letter case.
        self._names = {name.lower(): name for name in self._zip.namelist()}
        is_ods = "content.xml" in self._names
        # Whether cells may show as per cent without `inspect` finding them.
        self.hides_percentages = not is_ods and _WORKBOOK not in self._names
        self._ods_sheets = _inspect_ods(self._part("content.xml")) if is_ods else {}

    def inspect(self, name: str) -> Hidden:
        """Refuse a sheet that is too large, and return what its values do not tell."""
        hidden = Hidden()
        if _WORKBOOK not in self._names:
            return self._ods_sheets.get(name, hidden)
        xml, formats = self._part(self._sheet_paths[name]), self._formats
        has_texts = any(mark in xml for mark in (b"<f", b":f>", b'"e"', b"'e'"))
        row, column, height, width = -1, -1, 0, 0
        columns: dict[bytes, int] = {}
        for cell in _ROW_OR_CELL.finditer(xml):
            is_row, letters, digits, is_empty = cell.groups()
            if is_row:
                row, column = int(digits) - 1 if digits else row + 1, -1
                continue
            if not letters:
                column += 1
            elif (column := columns.get(letters, -1)) < 0:
                column = columns[letters] = _column_number(letters.upper()) - 1
            # Cells that only carry a format take no room.
            if is_empty or cell[0].endswith(b"/>"):
                continue
            at = int(digits) - 1 if digits else row
            height, width = max(height, at + 1), max(width, column + 1)
            style = _CELL_STYLE.search(cell[0]) if formats else None
            if (form := formats.get(int(style[1]) if style else 0)) or has_texts:
                self._note(hidden, at, column, cell, form)
        check_area(height, width)
        return hidden

    def _note(
        self, hidden: Hidden, row: int, column: int, cell: re.Match[bytes], form: NumberFormat | None
    ) -> None:
        content = _CONTENT.match(cell.string, cell.end())
        assert content is not None
        value, kind = (content["value"] or b"").strip(), _CELL_TYPE.search(cell[0])
        kind_name = kind[1] if kind else b"n"
        is_missing = not value or (value == b"0" and self._is_uncalculated)
        if kind_name == b"e":
            hidden.texts[row, column] = value.decode(errors="replace")
        elif content["formula"] and kind_name != b"str" and is_missing:
            hidden.texts[row, column] = tr("formula that was never calculated")
        elif form and kind_name == b"n":
            with suppress(ValueError):
                hidden.note(row, column, float(value), form)

    def _part(self, name: str) -> bytes:
        return self._zip.read(self._names[name.lower()])

    @cached_property
    def _is_uncalculated(self) -> bool:
        return bool(_NEVER_CALCULATED.search(self._part(_WORKBOOK)))

    @cached_property
    def _formats(self) -> dict[int, NumberFormat]:
        """The formats that matter, by the number of their style."""
        if "xl/styles.xml" not in self._names:
            return {}
        root = ElementTree.fromstring(self._part("xl/styles.xml"))
        codes = {str(key): code for key, code in BUILT_IN.items()} | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in root.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            index: form
            for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
            if (form := number_format(codes.get(style.get("numFmtId", ""), "")))
        }

    @cached_property
    def _sheet_paths(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._part("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "").replace("\\", "/") for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath("xl/" + targets[link].lstrip("/").removeprefix("xl/"))
            for sheet in ElementTree.fromstring(self._part(_WORKBOOK)).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _inspect_ods(xml: bytes) -> dict[str, Hidden]:
    """Refuse a sheet that is too large, and return what the values of each do not tell."""
    sheets, hidden = {}, Hidden()
    top = row = column = width = 0
    for element in _ODS_ELEMENT.finditer(xml):
        kind, attributes = element.groups()
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table":
            top = row = width = 0
            sheets[html.unescape(_attributes(attributes).get(b"table:name", ""))] = hidden = Hidden()
        elif kind == b"table-row":
            top, row, column = row, row + repeats, 0
        else:
            column += repeats
            if b"value-type" in attributes:
                width = max(width, column)
                check_area(max(row, 1), width)
                _note_ods_cells(hidden, element, range(top, row), range(column - repeats, column))
    return sheets


def _attributes(tag: bytes) -> dict[bytes, str]:
    return {name: (one or other).decode(errors="replace") for name, one, other in _ODS_ATTRIBUTE.findall(tag)}


def _note_ods_cells(hidden: Hidden, element: re.Match[bytes], rows: range, columns: range) -> None:
    found = _ODS_TEXT.match(element.string, element.end())
    shown = html.unescape(found[1].decode(errors="replace")) if found else ""
    attributes = _attributes(element[2])
    kind, value = attributes.get(b"office:value-type"), attributes.get(b"office:value", "")
    digits = re.sub(r"\D", "", shown)
    form = text = None
    if element[1] == b"covered-table-cell":
        text = ""
    elif attributes.get(b"calcext:value-type") == "error":
        text = shown
    elif kind == "percentage":
        form = NumberFormat(is_per_cent=True)
    elif kind == "time" and (parts := _ODS_DURATION.fullmatch(attributes.get(b"office:time-value", ""))):
        days, hours, minutes, seconds = map(float, parts.groups("0")[1:])
        value = f"{parts[1]}{days + hours / 24 + minutes / 1440 + seconds / 86_400}"
        is_short = re.fullmatch(f"0?{hours:.0f}:{minutes:02.0f}", shown) and hours < 24
        form = NumberFormat(clock=2 if is_short else 3)
    elif kind == "float" and (unit := unit_in(shown.lstrip(_OF_NUMBERS))):
        form = NumberFormat(unit=unit)
    elif (
        kind == "float"
        and re.fullmatch(r"(?:[^\W\d][^\d.,]*|0)[\d/ -]+", shown)
        and digits.lstrip("0") == value
    ):
        text = shown
    for row, column in product(rows, columns) if form or text is not None else ():
        if form:
            hidden.note(row, column, float(value), form)
        else:
            hidden.texts[row, column] = text or ""
