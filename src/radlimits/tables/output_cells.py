"""Cells as a spreadsheet may be given them: flat, and never a formula."""

import json

import polars as pl

from radlimits.tables.chunk import durations_as_text

NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
# How the cells of a workbook that are no text are spelled in a column of text.
MOMENT = r"^(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}(?: [0-9:.]{8,15})?$"
CLOCK = r"^([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$"
NUMBER_OR_PER_CENT = NUMBER.replace("$", "%?$")
TYPED_TEXT = f"{NUMBER_OR_PER_CENT}|{MOMENT}|{CLOCK}"
_FORMULA = r"^\s*[=+\-@]"
# A signed number in any spelling, or the dashes that stand for "none".
_HARMLESS = r"^\s*([+-][.,]?[0-9][0-9.,' \u00a0\u202f]*([eE][+-]?[0-9]+)?%?|[+-]+)\s*$"


def by_header(frame: pl.DataFrame) -> dict[str, pl.Series]:
    """Return the columns under a plain name, since polars takes a name such as `*` for a pattern."""
    return {column.name: column.alias("cells") for column in frame}


def flattened(frame: pl.DataFrame) -> pl.DataFrame:
    """Return the frame with text in place of the types that only Parquet can hold."""
    return pl.DataFrame({header: _flat(column) for header, column in by_header(frame).items()})


def _flat(column: pl.Series) -> pl.Series:
    if column.dtype in (pl.Categorical, pl.Enum, pl.Null):
        return column.cast(pl.String)
    if column.dtype == pl.Binary:
        return column.bin.encode("hex")
    if column.dtype.is_nested():
        cells = (None if cell is None else json.dumps(cell, default=str) for cell in column.to_list())
        return pl.Series(column.name, cells, pl.String)
    return column


def without_formulas(frame: pl.DataFrame) -> pl.DataFrame:
    """Return the frame with times as a spreadsheet reads them, and an apostrophe before text that it would run."""
    return pl.DataFrame({header: _inert(column) for header, column in by_header(frame).items()})


def _inert(column: pl.Series) -> pl.Series:
    # Spreadsheets take a date for text if it has a T in it.
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone is None:
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
    if column.dtype == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    if column.dtype == pl.Duration:
        column = durations_as_text(column)
    if column.dtype != pl.String:
        return column
    if (empty := column == "").any():  # polars would write a pair of quotes
        column = column.set(empty.fill_null(False), None)
    suspect = column.str.contains(_FORMULA)
    if not suspect.any():
        return column
    marked = column.str.replace("^", "'")
    return marked.zip_with(suspect & ~column.str.contains(_HARMLESS), column)
