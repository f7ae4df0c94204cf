"""A look into a zipped workbook before it is loaded: its true size, and the error cells that loading blanks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from radlimits.base.errors import RadlimitsError

MAX_WORKBOOK_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 10_000_000

# Cells that only carry a format close themselves, and take no room.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>(?!</)""")
_CELL_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?\bt="e"[^<>]*(?<!/)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
# Excel's built-in formats 0% and 0.00%. In other formats a quoted or escaped % does not scale the number.
_PERCENT_FORMATS = {"9", "10"}
_FORMAT_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_ODS_ELEMENT = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^<>]*)?)>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a message."""
    try:
        yield
    except (RadlimitsError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    # A panic in a Rust library is not an Exception.
    except BaseException as error:
        raise RadlimitsError(f"this is no {kind}, or it is damaged or cut short. Save it again.") from error


def check_area(rows: int, columns: int) -> None:
    """Refuse a sheet whose filled cells lie so far apart that it would not fit in memory."""
    if rows * columns > MAX_CELLS:
        raise RadlimitsError(
            f"the cells span {rows} rows and {columns} columns, and at most {MAX_CELLS} cells are read. "
            "Delete stray cells, or save the table as CSV."
        )


class Archive:
    """An xlsx or ods file that is known to unpack to a bearable size."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            raise RadlimitsError(
                f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB. Save the table as CSV."
            )
        names = self._zip.namelist()
        # Whether cells may show as per cent without `percent_cells` finding them.
        self.hides_percentages = "xl/workbook.xml" not in names
        if "content.xml" in names:
            _check_ods(content := self._zip.read("content.xml"))
            self.hides_percentages = b'value-type="percentage"' in content
        self._paths = self._sheet_paths() if "xl/workbook.xml" in names else {}

    def check_sheet(self, name: str) -> dict[tuple[int, int], str]:
        """Refuse a sheet that is too large. Return its error cells, such as #DIV/0!, by row and column."""
        if name not in self._paths:
            return {}
        xml = self._zip.read(self._paths[name])
        rows, letters = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            letters.add(cell[1])
            rows = max(rows, int(cell[2]))
        check_area(rows, max(map(_column_number, letters), default=0))
        return {
            (int(place[2]) - 1, _column_number(place[1]) - 1): cell[1].decode(errors="replace")
            for cell in (_ERROR_CELL.finditer(xml) if b't="e"' in xml else ())
            if (place := _FILLED_CELL.match(cell[0]))
        }

    def percent_cells(self, name: str) -> list[tuple[int, int]]:
        """Return the row and column of the cells of an xlsx sheet that show 0.25 as 25%."""
        if name not in self._paths or "xl/styles.xml" not in self._zip.namelist():
            return []
        styles = ElementTree.fromstring(self._zip.read("xl/styles.xml"))
        formats = _PERCENT_FORMATS | {
            each.get("numFmtId", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
            if "%" in _FORMAT_LITERAL.sub("", each.get("formatCode", ""))
        }
        in_percent = {
            b"%d" % index
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if style.get("numFmtId") in formats
        }
        return [
            (int(cell[2]) - 1, _column_number(cell[1]) - 1)
            for cell in (_FILLED_CELL.finditer(self._zip.read(self._paths[name])) if in_percent else ())
            if (style := _CELL_STYLE.search(cell[0])) and style[1] in in_percent
        ]

    def _sheet_paths(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        return {
            sheet.get("name", ""): "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            for sheet in ElementTree.fromstring(self._zip.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_ods(xml: bytes) -> None:
    row = column = width = 0
    for element in _ODS_ELEMENT.finditer(xml):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(element[2])) else 1
        if element[1] == b"table":
            row = width = 0
        elif element[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type" in element[2]:
                width = max(width, column)
                check_area(row, width)
