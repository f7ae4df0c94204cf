"""Tables whose columns have types of their own: Parquet files and frames in memory."""

from collections.abc import Iterator, Mapping

import polars as pl

from radlimits.base.language import tr
from radlimits.tables.chunk import Chunk
from radlimits.tables.damage import refusing_damage
from radlimits.tables.header_row import cleaned, missing_header, name_columns

_CELLS_AT_ONCE = 2_000_000
_TICKS_A_DAY = {"d": 1, "ms": 864e5, "us": 864e8, "ns": 864e11}
# The years 1 to 9999, counted from 1970.
_DAYS_OF_THE_CALENDAR = (-719_162, 2_932_897)


class FrameSource:
    """A frame, or a scan of a Parquet file. Rows of nulls stay, so that results line up with the frame."""

    # Programs write these tables, so 1.234 in a column of text has a decimal point, as in plain CSV.
    separator = ","

    def __init__(self, frame: pl.LazyFrame, native: Mapping[int, pl.Series] | None = None) -> None:
        self._frame, self._native = frame, native or {}
        with refusing_damage("Parquet"):
            names = frame.collect_schema().names()
            self._rows: int = frame.select(pl.len()).collect().item()
        if not names:
            raise missing_header(None)
        self.columns = name_columns(dict(enumerate(map(cleaned, names))))

    def is_longer_than(self, lines: int) -> bool:
        """Tell whether there are more rows."""
        return self._rows > lines

    def chunks(self) -> Iterator[Chunk]:
        """Yield the rows."""
        step = _CELLS_AT_ONCE // len(self.columns.positions)
        for start in range(0, max(self._rows, 1), step):
            with refusing_damage("Parquet"):
                frame = self._frame.slice(start, step).collect()
            frame.columns = list(self.columns.positions)
            problems: dict[int, str] = {}
            for position, column in enumerate(frame.get_columns()):
                if rows := _beyond_the_calendar(column):
                    frame.replace_column(position, column.clone().scatter(rows, None))
                    cause = tr("{name}: this date or time is out of range.", name=column.name)
                    problems |= dict.fromkeys(rows, cause)
            done = (start + frame.height) / self._rows if self._rows else 1.0
            native = {frame.columns[at]: marks.slice(start, step) for at, marks in self._native.items()}
            yield Chunk(frame, done, problems, native)


def _beyond_the_calendar(column: pl.Series) -> list[int]:
    """Return the rows that cannot be spelled, such as those where a database wrote the date "infinity"."""
    if not column.dtype.is_temporal():
        return []
    unit = "d" if column.dtype == pl.Date else getattr(column.dtype, "time_unit", "ns")
    days = column.to_physical().cast(pl.Float64) / _TICKS_A_DAY[unit]
    first, last = (0, 1) if column.dtype == pl.Time else _DAYS_OF_THE_CALENDAR
    return ((days < first) | (days >= last)).arg_true().to_list()
