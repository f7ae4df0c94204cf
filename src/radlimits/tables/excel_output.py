"""A workbook that is ready to hand on: the results on one sheet, and what made them on another."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from radlimits.base.errors import bad_input
from radlimits.base.library_stream import library_stream
from radlimits.base.size_limits import MAX_EXCEL_CHARACTERS, MAX_EXCEL_COLUMNS, MAX_EXCEL_ROWS
from radlimits.tables.columns import column_place
from radlimits.tables.output_cells import CLOCK, MOMENT, NUMBER, NUMBER_OR_PER_CENT, by_header

_LARGEST_EXACT_INTEGER = 10**15
_FIRST_YEAR = 1901

# The same results give the same file, and so keep the SHA-256 that their report states.
_NO_DATE = datetime.datetime(1980, 1, 1, tzinfo=datetime.UTC)
_SHOWN_DIGITS = 5
_NARROWEST, _WIDEST = 12, 60
_FILTER_BUTTON = 4
_RESULT_HEADER = re.compile(r"\w+(\.\w+)+")
_TIME_FORMATS = {  # not translated
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[hh]:mm:ss",
}
# As numbers, these would lose their leading zeros or their last digits.
_LABEL = r"^0[0-9]|^[0-9]{16,}$"

_Writer = Callable[[int, int, Any, Any], object]


def check_fit(frame: pl.DataFrame, *, rows_before: int) -> None:
    """Refuse a frame that Excel would cut short."""
    if rows_before + frame.height > MAX_EXCEL_ROWS:
        raise bad_input(
            "an Excel sheet holds at most {limit:,} samples. Write a .csv or .parquet file.",
            limit=MAX_EXCEL_ROWS,
        )
    if frame.width > MAX_EXCEL_COLUMNS:
        raise bad_input(
            "an Excel sheet holds at most {limit:,} columns. Write a .csv or .parquet file.",
            limit=MAX_EXCEL_COLUMNS,
        )
    for header, column in by_header(frame).items():
        if column.dtype == pl.String and _has_long_cell(column):
            raise bad_input(
                "an Excel cell holds at most {limit:,} characters. Write a .csv or .parquet file.",
                column_place(header),
                limit=MAX_EXCEL_CHARACTERS,
            )


def _has_long_cell(column: pl.Series) -> bool:
    """Excel counts as UTF-16 does, so an emoji is two characters."""
    suspects = column.filter(column.str.len_bytes() > MAX_EXCEL_CHARACTERS)
    return any(len(cell.encode("utf-16-le")) > 2 * MAX_EXCEL_CHARACTERS for cell in suspects)


def write_workbook(
    path: Path,
    frames: Iterable[pl.DataFrame],
    *,
    numeric_text: Sequence[str],
    about: Sequence[tuple[str, str]],
    model_text: str,
    scratch: Path,
) -> None:
    """Write the frames row by row, keeping what is done in the folder `scratch`."""
    options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
    try:
        with library_stream(path) as stream, xlsxwriter.Workbook(stream, options) as book:
            book.set_properties({"created": _NO_DATE})
            results = _Results(book, numeric_text)
            for frame in frames:
                results.add(frame)
            results.finish()
            _add_model_sheet(book, about, model_text)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, which the caller words


class _Results:
    def __init__(self, book: Any, numeric_text: Sequence[str]) -> None:
        self._book = book
        self._sheet = book.add_worksheet("Results")
        self._numeric_text = set(numeric_text)
        self._formats: dict[str, Any] = {}
        self._widths: list[int] = []
        self._row = 0

    def add(self, frame: pl.DataFrame) -> None:
        if not self._widths:
            self._add_header(frame.columns)
        columns = by_header(frame)
        self._widths = [max(pair) for pair in zip(self._widths, map(_width, columns.values()), strict=True)]
        writers, cells, styles = zip(*map(self._prepared, columns, columns.values()), strict=True)
        for row, styles_of_row in zip(zip(*cells, strict=True), zip(*styles, strict=True), strict=True):
            self._row += 1
            for column, cell in enumerate(row):
                if cell is not None:
                    writers[column](self._row, column, cell, styles_of_row[column])

    def finish(self) -> None:
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, min(width, _WIDEST))
        self._sheet.freeze_panes(1, 0)
        self._sheet.repeat_rows(0)
        self._sheet.autofilter(0, 0, self._row, len(self._widths) - 1)

    def _add_header(self, headers: Sequence[str]) -> None:
        style = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEEEEE"})
        for column, header in enumerate(headers):
            _write_text(self._sheet, 0, column, header, style)
        self._widths = [max(len(header) + _FILTER_BUTTON, _NARROWEST) for header in headers]

    def _prepared(self, header: str, column: pl.Series) -> tuple[_Writer, list[Any], list[Any]]:
        """Return what writes a column's cells, the cells and their styles. Deciding for each cell is slow."""
        cells, styles = column.to_list(), [None] * len(column)
        if column.dtype == pl.Boolean:
            return self._sheet.write_boolean, cells, styles
        if column.dtype.is_float():
            if _RESULT_HEADER.fullmatch(header):
                powers = column.abs().log10().floor().cast(pl.Int16, strict=False).fill_null(0)
                of_power = {power: self._format(_number_format(power)) for power in powers.unique()}
                styles = [of_power[power] for power in powers.to_list()]
            return self._sheet.write_number if column.is_finite().all() else self._write, cells, styles
        if column.dtype != pl.String:
            return self._write, cells, styles
        if header not in self._numeric_text:
            return partial(_write_text, self._sheet), cells, styles
        numbers = column.cast(pl.Float64, strict=False)
        usable = column.str.contains(NUMBER) & numbers.is_finite() & ~column.str.contains(_LABEL)
        if usable.all():
            return self._sheet.write_number, numbers.to_list(), styles
        mixed = [number if good else cell for cell, number, good in zip(cells, numbers, usable, strict=True)]
        return self._write_spelled, mixed, styles

    def _write_spelled(self, row: int, column: int, cell: float | str, style: Any) -> None:
        """Write a cell of a column in which text stands for numbers, per cent, times and dates."""
        if isinstance(cell, str):
            if cell.endswith("%") and re.match(NUMBER_OR_PER_CENT, cell) and abs(float(cell[:-1])) < math.inf:
                decimals = min(len(cell[:-1].partition(".")[2]), _SHOWN_DIGITS)
                style = self._format(f"{0:.{decimals}f}%")
                cell = float(f"{float(cell[:-1]) / 100:.15g}")
            elif (clock := re.match(CLOCK, cell)) and (clock[3] or int(clock[1]) < 24):
                style = self._format("[hh]:mm:ss" if clock[3] else "hh:mm")  # not translated
                cell = int(clock[1]) / 24 + int(clock[2]) / 1440 + float(clock[3] or 0) / 86_400
            elif re.match(MOMENT, cell):
                with suppress(ValueError):
                    kind = datetime.datetime if " " in cell else datetime.date
                    return self._write(row, column, kind.fromisoformat(cell), style)
        return self._write(row, column, cell, style)

    def _write(self, row: int, column: int, cell: Any, style: Any) -> None:
        if isinstance(cell, float) and math.isfinite(cell):
            self._sheet.write_number(row, column, cell, style)
        elif isinstance(cell, int | Decimal) and abs(float(cell)) < _LARGEST_EXACT_INTEGER:
            self._sheet.write_number(row, column, cell)
        elif type(cell) in _TIME_FORMATS and _fits_excel(cell):
            self._sheet.write_datetime(row, column, cell, self._format(_TIME_FORMATS[type(cell)]))
        else:
            _write_text(self._sheet, row, column, str(cell))

    def _format(self, code: str) -> Any:
        if code not in self._formats:
            self._formats[code] = self._book.add_format({"num_format": code})
        return self._formats[code]


def _fits_excel(time: Any) -> bool:
    is_negative = getattr(time, "days", 0) < 0
    return (
        getattr(time, "year", _FIRST_YEAR) >= _FIRST_YEAR
        and not getattr(time, "tzinfo", None)
        and not is_negative
    )


def _number_format(power: int) -> str:
    """Return the format that shows the leading digits at this power of ten, so that no result reads as zero."""
    if not -4 < power < 9:
        return f"0.{'0' * (_SHOWN_DIGITS - 1)}E+00"
    return f"0.{'0' * (_SHOWN_DIGITS - 1 - power)}".rstrip(".")


def _width(column: pl.Series) -> int:
    if column.dtype in (pl.String, pl.Date, pl.Datetime):
        longest = column.cast(pl.String).str.len_chars().max()
        return longest + 2 if isinstance(longest, int) else 0
    return 0


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would copy this as its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _add_model_sheet(book: Any, about: Sequence[tuple[str, str]], model_text: str) -> None:
    sheet = book.add_worksheet("Model")
    bold, code = book.add_format({"bold": True}), book.add_format({"font_name": "Consolas"})
    sheet.set_column(0, 0, max((len(label) + 2 for label, _ in about), default=_NARROWEST))
    sheet.set_column(1, 1, 2 * _WIDEST)
    for row, (label, text) in enumerate(about):
        _write_text(sheet, row, 0, label, bold)
        _write_text(sheet, row, 1, text)
    pieces = (
        line[start : start + MAX_EXCEL_CHARACTERS]
        for line in model_text.splitlines()
        for start in range(0, max(len(line), 1), MAX_EXCEL_CHARACTERS)
    )
    for row, piece in enumerate(pieces, start=len(about) + 1):
        _write_text(sheet, row, 1, piece, code)
