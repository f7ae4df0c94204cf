"""A look into a zipped workbook before it is loaded: its true size, and what loading would hide."""

import html
import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from xml.etree import ElementTree

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from radlimits.tables.headers import unit_in

# Cells that only carry a format close themselves, and take no room.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>(?!</)""")
_CELL_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_ERROR_CELL = re.compile(rb"""\st=["']e["']""")
_TEXT_RESULT = re.compile(rb"""\st=["']str["']""")
_CONTENT = re.compile(
    rb"\s*(?P<formula><(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>))?\s*(?:<(?:\w+:)?v\b[^<>]*>(?P<value>[^<]*))?"
)
# Programs that cannot calculate ask for this, and store 0 as the result of each formula.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# Excel's built-in formats 0% and 0.00%. In other formats a quoted or escaped % does not scale the number.
_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_FORMAT_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_FORMAT_SUFFIX = re.compile(r"""[0#?]((?:"[^"]*"|\\.|[ a-zA-Zµ])+)(?:;|$)""")
_ODS_ELEMENT = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^<>]*)?)>")
_LONGEST_FORMAT = 255
_ODS_NAME = re.compile(rb'table:name="([^"]*)')
_ODS_TEXT = re.compile(rb"\s*<text:p>([^<]{0,100})")
_OF_NUMBERS = "+-−0123456789.,' \u00a0\u202f"
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')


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


@dataclass(frozen=True)
class Hidden:
    """What the values of a sheet do not tell. Rows and columns count from 0.

    `texts` stand in for error cells, such as #DIV/0!, for formulas without a result, and for cells that a merged
    one covers. `percentages` are the cells that show 0.25 as 25%, and `units` those that a format writes after
    the numbers, by column and row.
    """

    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    units: dict[int, dict[int, str]] = field(default_factory=dict)


class Archive:
    """An xlsx or ods file that is known to unpack to a bearable size."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            raise bad_input(
                "the workbook unpacks to more than {limit} MB. Save the table as CSV.",
                limit=MAX_UNPACKED_BYTES // 10**6,
            )
        names = self._zip.namelist()
        # Whether cells may show as per cent without `inspect` finding them.
        self.hides_percentages = "xl/workbook.xml" not in names
        self._ods_sheets: dict[str, Hidden] = {}
        if "content.xml" in names:
            self._ods_sheets = _inspect_ods(content := self._zip.read("content.xml"))
            self.hides_percentages = b'value-type="percentage"' in content
        self._paths = self._sheet_paths() if "xl/workbook.xml" in names else {}

    def inspect(self, name: str) -> Hidden:
        """Refuse a sheet that is too large, and return what its values do not tell."""
        hidden = Hidden()
        if name not in self._paths:
            return self._ods_sheets.get(name, hidden)
        xml = self._zip.read(self._paths[name])
        percent, units = self._styles
        has_texts = any(mark in xml for mark in (b"<f", b":f>", b'"e"', b"'e'"))
        rows = 0
        columns: dict[bytes, int] = {}
        for cell in _FILLED_CELL.finditer(xml):
            if (column := columns.get(cell[1])) is None:
                column = columns[cell[1]] = _column_number(cell[1]) - 1
            rows = max(rows, row := int(cell[2]))
            if has_texts and (text := self._stand_in(cell)):
                hidden.texts[row - 1, column] = text
            if (percent or units) and (style := _CELL_STYLE.search(cell[0])):
                if style[1] in percent:
                    hidden.percentages.append((row - 1, column))
                elif style[1] in units:
                    hidden.units.setdefault(column, {})[row - 1] = units[style[1]]
        check_area(rows, max(columns.values(), default=0) + 1)
        return hidden

    def _stand_in(self, cell: re.Match[bytes]) -> str:
        content = _CONTENT.match(cell.string, cell.end())
        assert content is not None
        value = content["value"] or b""
        if _ERROR_CELL.search(cell[0]):
            return value.decode(errors="replace")
        if content["formula"] is None or _TEXT_RESULT.search(cell[0]):
            return ""
        if value.strip() and not (value == b"0" and self._is_uncalculated):
            return ""
        return tr("formula that was never calculated")

    @cached_property
    def _is_uncalculated(self) -> bool:
        return bool(_NEVER_CALCULATED.search(self._zip.read("xl/workbook.xml")))

    @cached_property
    def _styles(self) -> tuple[set[bytes], dict[bytes, str]]:
        """The numbers of the styles that show per cent, and of those that write a unit."""
        if "xl/styles.xml" not in self._zip.namelist():
            return set(), {}
        root = ElementTree.fromstring(self._zip.read("xl/styles.xml"))
        formats = _PERCENT_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in root.iterfind("{*}numFmts/{*}numFmt")
        }
        codes = {
            b"%d" % index: formats.get(style.get("numFmtId", ""), "")
            for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        }
        return (
            {style for style, code in codes.items() if "%" in _FORMAT_LITERAL.sub("", code)},
            {style: unit for style, code in codes.items() if (unit := _written_unit(code))},
        )

    def _sheet_paths(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        return {
            sheet.get("name", ""): "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            for sheet in ElementTree.fromstring(self._zip.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }


def _written_unit(code: str) -> str:
    """Return the unit of a number format such as `0.0 "mL"`."""
    suffix = _FORMAT_SUFFIX.search(code[:_LONGEST_FORMAT].replace("General", "0"))
    return unit_in(re.sub(r'["\\]', "", suffix[1])) if suffix else ""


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
            name = found[1].decode(errors="replace") if (found := _ODS_NAME.search(attributes)) else ""
            sheets[html.unescape(name)] = hidden = Hidden()
        elif kind == b"table-row":
            top, row, column = row, row + repeats, 0
        else:
            column += repeats
            if b"value-type" in attributes:
                width = max(width, column)
                check_area(max(row, 1), width)
                _note_ods_cells(hidden, element, range(top, row), range(column - repeats, column))
    return sheets


def _note_ods_cells(hidden: Hidden, element: re.Match[bytes], rows: range, columns: range) -> None:
    found = _ODS_TEXT.match(element.string, element.end())
    shown = found[1].decode(errors="replace") if found else ""
    if element[1] == b"covered-table-cell":
        hidden.texts.update(dict.fromkeys(product(rows, columns), ""))
    elif b'value-type="error"' in element[2]:
        hidden.texts.update(dict.fromkeys(product(rows, columns), shown))
    elif b'value-type="float"' in element[2] and (unit := unit_in(shown.lstrip(_OF_NUMBERS))):
        for column in columns:
            hidden.units.setdefault(column, {}).update(dict.fromkeys(rows, unit))
