"""Frames of polars and pandas, which needs no more than NumPy between them."""

import sys
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import polars as pl

from radlimits.base.errors import bad_input
from radlimits.tables.headers import parse_header


def is_pandas(table: Any) -> bool:
    """Tell whether `table` is a pandas frame, without importing pandas."""
    return "pandas" in sys.modules and isinstance(table, sys.modules["pandas"].DataFrame)


def as_polars(table: Any) -> pl.DataFrame:
    """Return a frame, or a dictionary of columns, as a polars frame."""
    if isinstance(table, pl.LazyFrame):
        table = table.collect()
    if isinstance(table, pl.DataFrame):
        return pl.DataFrame([_series(column.name, column) for column in table])
    if not is_pandas(table) and not isinstance(table, Mapping):
        raise bad_input(
            "a frame, a dictionary of columns or a path is expected, not {given!r:.60}.", given=table
        )
    try:
        return pl.DataFrame([_series(str(name), column) for name, column in table.items()])
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        reason = str(error).splitlines()[0]
        raise bad_input("the columns do not make a table: {reason}", reason=reason) from None


def numbers_among_text(table: Any, frame: pl.DataFrame) -> dict[int, pl.Series]:
    """Mark, by the position of their column, the numbers of `table` that `as_polars` has made text in `frame`."""
    if isinstance(table, pl.DataFrame):
        table = {column.name: column if column.dtype == pl.Object else () for column in table}
    columns = (column for _, column in table.items()) if hasattr(table, "items") else ()
    return {
        position: pl.Series([_is_number(cell) for cell in column], dtype=pl.Boolean)
        for position, (column, dtype) in enumerate(zip(columns, frame.dtypes, strict=False))
        if dtype == pl.String and any(map(_is_number, column))
    }


def refuse_indexed_inputs(table: Any, inputs: Collection[str]) -> None:
    """Refuse a pandas frame that has an input in its index only, since that would keep the model's value."""
    for name in table.index.names:
        if isinstance(name, str) and parse_header(name).name in inputs and name not in table.columns:
            raise bad_input("the index sets no input. Make it a column with reset_index().", name)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool)


def _series(name: str, column: Any) -> pl.Series:
    if isinstance(column, pl.Series):
        return _series(name, column.to_list()) if column.dtype == pl.Object else column.alias(name)
    if getattr(getattr(column, "dtype", None), "tz", None) is not None:
        in_utc = column.dt.tz_convert(None).to_numpy("datetime64[us]")
        return pl.Series(name, in_utc).dt.replace_time_zone("UTC")
    if np.ma.isMaskedArray(column) and column.ndim == 1:
        return _series(name, column.data).scatter(np.flatnonzero(np.ma.getmaskarray(column)), None)
    # A list keeps the type of each entry; NumPy would turn them all into text.
    values = np.array(column, dtype=object) if isinstance(column, list | tuple) else np.asarray(column)
    if values.ndim != 1:
        raise bad_input("a column of values is expected, not {given!r:.60}.", name, given=column)
    if values.dtype.kind in "Mm":
        return pl.Series(name, values.astype(f"{values.dtype.kind}8[us]"))
    if values.dtype.kind != "O":
        return pl.Series(name, values, nan_to_null=True)
    missing = column.isna() if hasattr(column, "isna") else [each is None for each in values]
    cells = [None if gap else each for each, gap in zip(values.tolist(), missing, strict=True)]
    if all(each is None for each in cells):
        return pl.Series(name, cells, dtype=pl.Float64)
    if all(each is None or _is_number(each) for each in cells):
        return pl.Series(name, cells, strict=False)
    return pl.Series(name, [each if each is None else str(each) for each in cells], dtype=pl.String)


def to_pandas(frame: pl.DataFrame, original: Any) -> Any:
    """Return the pandas frame `original`, with its index and types, and the further columns of `frame`."""
    pandas, width = sys.modules["pandas"], original.shape[1]
    renamed = zip(original.columns, frame.columns, strict=False)
    given = original.set_axis([new if str(old).strip() != new else old for old, new in renamed], axis=1)
    results = {
        series.name: series.to_numpy()
        if series.dtype == pl.Float64
        else pandas.array(series.to_list(), dtype="boolean" if series.dtype == pl.Boolean else "string")
        for series in frame.get_columns()[width:]
    }
    return pandas.concat([given, pandas.DataFrame(results, index=original.index)], axis=1)
