"""Some rows of a table, and their cells as numbers, dates or text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from radlimits.base.arrays import Floats, Mask
from radlimits.tables.cell_units import (
    DURATION,
    PER_CENT,
    SECONDS_OF_PARTS,
    CellFactors,
    Shown,
    duration_text,
)
from radlimits.tables.dates import moments
from radlimits.tables.numbers import respelled


@dataclass(frozen=True)
class Cells:
    """A column's values, NaN where a cell is empty or bad.

    Dates are seconds since 1970, with the clock's time taken as UTC unless `has_offset`. If some cells
    show a unit of their own, `shown` has a `Shown` for each, and the values of those are in per cent or seconds.
    """

    values: Floats
    empty: Mask
    has_offset: Mask | None = None
    shown: NDArray[np.int8] | None = None

    def in_one_unit(self, factors: CellFactors) -> tuple["Cells", dict[int, int]]:
        """Return the cells in the unit of their column, and by row what each shows that does not fit it."""
        if self.shown is None and factors.plain == 1:
            return self, {}
        shown = np.zeros(len(self.values), dtype=np.int8) if self.shown is None else self.shown
        values = self.values * np.array(factors)[shown]
        misfits = np.flatnonzero(np.isnan(values) & ~np.isnan(self.values))
        return Cells(values, self.empty), dict(zip(misfits.tolist(), shown[misfits].tolist(), strict=True))


@dataclass(frozen=True)
class Chunk:
    """Rows of a table. `done` is the fraction read so far, and `problems` the causes by row position.

    `native` marks the cells that a workbook or a frame stores as numbers: their text has a decimal point.
    `stored` has those columns of a workbook whose cells are of one type, and `mixed` names those with several.
    `lines` are the rows' numbers in a text file or a sheet. In the `ungrouped` columns, a number that has a mark
    of thousands but no decimals is no number.
    """

    frame: pl.DataFrame
    done: float = 1.0
    problems: dict[int, str] = field(default_factory=dict)
    native: Mapping[str, pl.Series] = field(default_factory=dict)
    decimal: str = "."
    date_order: str = "dmy"
    stored: Mapping[str, pl.Series] = field(default_factory=dict)
    mixed: frozenset[str] = frozenset()
    lines: NDArray[np.int64] | None = None
    ungrouped: frozenset[str] = frozenset()
    # A column is respelled for its values, and is wanted again for the table of results.
    _respelled: dict[str, pl.Series] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return self.frame.height

    def part(self, start: int, rows: int, done: float) -> "Chunk":
        """Return at most `rows` rows from `start` on."""
        return replace(
            self,
            frame=self.frame.slice(start, rows),
            done=done,
            problems={row - start: why for row, why in self.problems.items() if 0 <= row - start < rows},
            native={header: marks.slice(start, rows) for header, marks in self.native.items()},
            stored={header: cells.slice(start, rows) for header, cells in self.stored.items()},
            lines=None if self.lines is None else self.lines[start : start + rows],
        )

    def numbers(self, header: str) -> Cells:
        """Return a column as finite numbers."""
        column = self.frame[header]
        if not column.dtype.is_numeric():
            column = self._number_text(header)
        values = column.cast(pl.Float64, strict=False).to_numpy(writable=True)
        values[np.isinf(values)] = np.nan
        return Cells(values, self._empty(header, values))

    def quantities(self, header: str) -> Cells:
        """Return a column as numbers, with those that show a unit of their own, as 25% and 1:40:00 do."""
        cells = self.numbers(header)
        if not (np.isnan(cells.values) & ~cells.empty).any():
            return cells
        values, texts = cells.values, self.strings(header)
        shown = np.zeros(len(self), dtype=np.int8)
        if (rows := texts.str.contains(PER_CENT).fill_null(False).to_numpy()).any():
            bare = replace(self, frame=texts.str.replace(PER_CENT, "").to_frame(header))
            values[rows], shown[rows] = bare.numbers(header).values[rows], Shown.PER_CENT
        if (rows := texts.str.contains(DURATION).fill_null(False).to_numpy()).any():
            parts = texts.filter(rows).str.extract_groups(DURATION).struct.unnest()
            numbers = parts.select(pl.all().str.replace(",", ".").cast(pl.Float64).fill_null(0))
            values[rows], shown[rows] = numbers.to_numpy() @ SECONDS_OF_PARTS, Shown.DURATION
        return Cells(values, cells.empty, shown=shown)

    def may_be_thousands(self, header: str, values: Floats) -> Mask:
        """Tell which cells, such as 250.000, were read with three decimals that may have been meant as thousands."""
        is_small = values < 1000
        if not is_small.any() or (self.frame[header].dtype.is_numeric() and not (values[is_small] % 1).any()):
            return np.zeros(len(self), dtype=bool)
        cells = self.strings(header).fill_null("")
        # Beside 2591.000, all are plainly printed with three decimals.
        is_format = cells.str.contains(r"^\s*(?:0|\d{4,})[.,]\d{3}\s*$").any()
        has_three = cells.str.contains(r"^\s*[1-9]\d{0,2}[.,]\d{3}\s*$").to_numpy()
        return np.asarray(is_small & has_three & (not is_format))

    def dates(self, header: str) -> Cells:
        """Return a column as moments."""
        column = self.frame[header]
        if isinstance(column.dtype, pl.Datetime | pl.Date):
            has_offset = np.full(len(self), getattr(column.dtype, "time_zone", None) is not None)
        else:
            column, offsets = moments(self.strings(header), self.date_order).get_columns()
            has_offset = offsets.to_numpy()
        values = column.dt.epoch("us").cast(pl.Float64).to_numpy() / 1e6
        return Cells(values, self._empty(header, values), has_offset)

    def has_dates(self, header: str) -> bool:
        """Tell whether any cell of a column of text is a date, in either order of day and month."""
        cells = self.strings(header)
        return any(moments(cells, order)["moment"].is_not_null().any() for order in ("dmy", "mdy"))

    def text(self, header: str) -> list[str]:
        """Return a column as text without padding, with "" for an empty cell."""
        return self.strings(header).str.strip_chars().fill_null("").to_list()

    def strings(self, header: str) -> pl.Series:
        """Return a column of any type as text, with null for an empty cell."""
        column = self.frame[header]
        if column.dtype == pl.Duration:
            return durations_as_text(column)
        if column.dtype == pl.Time:
            return column.dt.to_string("%H:%M:%S%.f")
        if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
            return pl.Series(header, [None if cell is None else str(cell) for cell in column], pl.String)
        return column.cast(pl.String)

    def typed(self, header: str) -> pl.Series:
        """Return those cells of a column that the file holds as text."""
        if not _is_text(self.frame[header]):
            return pl.Series(dtype=pl.String)
        cells = self.strings(header)
        return cells.filter(~self.native[header]) if header in self.native else cells

    def normalised(self, numbers: Sequence[str], dates: Sequence[str]) -> pl.DataFrame:
        """Return the frame with decimal points and ISO dates in these columns. Bad cells stay as typed.

        The columns of a workbook that have one type get it back.
        """
        columns = {header: self._number_text(header) for header in numbers if _is_text(self.frame[header])}
        columns |= {header: self._date_text(header) for header in dates if _is_text(self.frame[header])}
        for header, cells in columns.items():
            if cells.has_nulls():
                columns[header] = cells.zip_with(cells.is_not_null(), self.strings(header))
        columns |= self.stored
        return self.frame.with_columns(cells.alias(header) for header, cells in columns.items())

    def _number_text(self, header: str) -> pl.Series:
        if header not in self._respelled:
            cells = self.strings(header)
            text = respelled(cells, self.decimal, has_groups=header not in self.ungrouped)
            self._respelled[header] = (
                cells.zip_with(self.native[header], text) if header in self.native else text
            )
        return self._respelled[header]

    def _date_text(self, header: str) -> pl.Series:
        zone = pl.when("has_offset").then(pl.lit("Z")).otherwise(pl.lit(""))
        text = pl.col("moment").dt.to_string("%Y-%m-%d %H:%M:%S%.f") + zone
        return moments(self.strings(header), self.date_order).select(text).to_series()

    def _empty(self, header: str, values: Floats) -> Mask:
        if not np.isnan(values).any():
            return np.zeros(len(self), dtype=bool)
        return (self.strings(header).str.strip_chars().fill_null("") == "").to_numpy()


def durations_as_text(column: pl.Series) -> pl.Series:
    """Return a column of the type Duration as hours, minutes and seconds."""
    seconds = column.dt.total_microseconds() / 1e6
    texts = {each: duration_text(each) for each in seconds.drop_nulls().unique()}
    return seconds.replace_strict(texts, default=None, return_dtype=pl.String)


def _is_text(column: pl.Series) -> bool:
    return isinstance(column.dtype, pl.String | pl.Categorical | pl.Enum)
