"""Columns of dates written as text, in the spellings of `base.date_grammar`."""

import re

import polars as pl

from radlimits.base.date_grammar import DATE, FIRST_SHORT_YEAR, RESPELLINGS, WORD

_DAYS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}
_CLOCKS = ("", " %H:%M", " %H:%M:%S", "T%H:%M", "T%H:%M:%S")
# Any other field has two digits.
_FIELDS = {"%Y": "[12][0-9]{3}", "%S": "[0-5][0-9]", ".": "[.]"}


def moments(cells: pl.Series, order: str) -> pl.DataFrame:
    """Return `moment` (null where a cell is no date; in UTC if it has an offset) and `has_offset`."""
    form = _common_form(cells, order)
    if form is None:
        return _any_form(cells, order)
    moment = cells.str.to_datetime(form, time_unit="us", strict=False, cache=False)
    return moment.to_frame("moment").with_columns(has_offset=False)


def _common_form(cells: pl.Series, order: str) -> str | None:
    """Return the form that all cells share, if it is a usual one. Those are read ten times as fast."""
    first = next(iter(cells.drop_nulls().head(1)), "")
    for day in ("%Y-%m-%d", "%d.%m.%Y", _DAYS[order]):
        for clock in _CLOCKS:
            pattern = (
                "^" + re.sub(r"%.|\.", lambda field: _FIELDS.get(field[0], "[0-9]{2}"), day + clock) + "$"
            )
            if re.match(pattern, first):
                return day + clock if cells.str.contains(pattern).all() else None
    return None


def _any_form(cells: pl.Series, order: str) -> pl.DataFrame:
    cells = cells.str.strip_chars()
    has_words = cells.str.contains(WORD).any()
    for sign, spelling, usual in RESPELLINGS:
        if has_words and cells.str.contains(sign).any():
            cells = cells.str.replace(spelling, usual.replace("\\", "$")).str.strip_chars_end()
    parts = cells.str.extract_groups(DATE).struct.unnest()
    a, b, c = (pl.col(name).cast(pl.Int64) for name in "abc")
    year_first = pl.col("a").str.len_bytes() == 4
    month_first = (pl.col("mark") != ".") & (order == "mdy")
    digits = pl.col("c").str.len_bytes()
    century = pl.when(c >= FIRST_SHORT_YEAR).then(1900).otherwise(2000)
    year = pl.when(year_first).then(a).when(digits == 4).then(c).when(digits == 2).then(century + c)
    month = pl.when(month_first & ~year_first).then(a).otherwise(b)
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    midnight = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)

    hour, minute, hours, minutes = (
        pl.col(name).cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "hours", "minutes")
    )
    half = pl.col("half").str.to_uppercase()
    hour = (
        pl.when(half.is_null() & (hour < 24))
        .then(hour)
        .when(half.is_not_null() & hour.is_between(1, 12))
        .then(hour % 12 + pl.when(half == "PM").then(12).otherwise(0))
    )
    offset = (60 * hours + minutes) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
    clock = ((60 * (60 * hour + minute - offset) + second) * 1e6).round().cast(pl.Int64)
    moment = midnight.cast(pl.Datetime("us")) + clock.cast(pl.Duration("us"))
    return parts.select(
        moment=pl.when((pl.col("mark") == pl.col("again")) & (year >= 1000)).then(moment),
        has_offset=pl.col("offset").is_not_null(),
    )
