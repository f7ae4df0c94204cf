"""Columns of dates written as text: ISO, German, slashed or with a month's name, with or without a time."""

import re

import polars as pl

_TIME = (
    r"(?:(?:T|,?\s+)(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r"\s*(?P<half>[AP]M)?\s*"
    r"(?P<offset>Z|UTC|(?P<sign>[-+])(?P<hours>[01][0-9]|2[0-3])(?::?(?P<minutes>[0-5][0-9]))?)?)?"
)
_DATE = r"(?P<a>[0-9]{4}|[0-9]{1,2})(?P<mark>[-/.]) ?(?P<b>[0-9]{1,2})(?P<again>[-/.]) ?(?P<c>[0-9]{4}|[0-9]{1,2})"
# Forms in which countries differ in the order of day and month. With points, the day is always first.
OPEN_ORDER = r"^\s*[0-9]{1,2}[-/]"
# As POSIX has it, 69 is 1969 and 68 is 2068.
_FIRST_SHORT_YEAR = 69
_MONTHS = (
    "jan(?:uary?|v|vier)?",
    "feb(?:ruary?)?|f[ée]vr(?:ier)?",
    "mar(?:ch|s)?|märz?|mrz",
    "a[pv]r(?:il)?",
    "ma[yi]",
    "jun[ei]?|juin",
    "jul[yi]?|juil(?:let)?",
    "aug(?:ust)?|ao[ûu]t",
    "sep(?:t|tember|tembre)?",
    "o[ck]t(?:ober|obre)?",
    "nov(?:ember|embre)?",
    "d[eé][cz](?:ember|embre)?",
)
# Japanese dates, and the times 9時05分, 9h05 and 9:05 Uhr.
_RESPELLINGS = {
    r"^([0-9]{4})年\s*([0-9]{1,2})月\s*([0-9]{1,2})日\s*": "${1}-${2}-${3} ",
    r"(\s[0-9]{1,2})(?:時| ?h ?)([0-9]{2})分?$": "${1}:${2}",
    r"\s*Uhr$": "",
}
_DAYS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}
_CLOCKS = ("", " %H:%M", " %H:%M:%S", "T%H:%M", "T%H:%M:%S")
_FIELDS = {
    "%Y": "[12][0-9]{3}",
    "%m": "[0-9]{2}",
    "%d": "[0-9]{2}",
    "%H": "[0-9]{2}",
    "%M": "[0-9]{2}",
    "%S": "[0-5][0-9]",
    ".": "[.]",
}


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
            pattern = "^" + re.sub(r"%.|\.", lambda field: _FIELDS[field[0]], day + clock) + "$"
            if re.match(pattern, first):
                return day + clock if cells.str.contains(pattern).all() else None
    return None


def _any_form(cells: pl.Series, order: str) -> pl.DataFrame:
    cells = cells.str.strip_chars()
    for spelling, usual in _RESPELLINGS.items() if cells.str.contains("[年h]").any() else ():
        cells = cells.str.replace(spelling, usual).str.strip_chars_end()
    parts = _with_numbered_months(cells).str.extract_groups(f"(?i)^{_DATE}{_TIME}$").struct.unnest()
    a, b, c = (pl.col(name).cast(pl.Int64) for name in "abc")
    year_first = pl.col("a").str.len_bytes() == 4
    month_first = (pl.col("mark") != ".") & (order == "mdy")
    digits = pl.col("c").str.len_bytes()
    century = pl.when(c >= _FIRST_SHORT_YEAR).then(1900).otherwise(2000)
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
        .then(hour % 12 + 12 * (half == "PM").cast(pl.Int64))
    )
    offset = (60 * hours + minutes) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
    clock = ((60 * (60 * hour + minute - offset) + second) * 1e6).round().cast(pl.Int64)
    moment = midnight.cast(pl.Datetime("us")) + clock.cast(pl.Duration("us"))
    return parts.select(
        moment=pl.when((pl.col("mark") == pl.col("again")) & (year >= 1000)).then(moment),
        has_offset=pl.col("offset").is_not_null(),
    )


def _with_numbered_months(cells: pl.Series) -> pl.Series:
    """Respell 27-Mar-2026, 27. März 2026 and March 27, 2026 as 27.3.2026."""
    for number, name in enumerate(_MONTHS, 1):
        if cells.str.contains(f"(?i){name}").any():
            for form in (rf"([0-9]{{1,2}})\.?[-/ ](?:{name})\.?,?[-/ ]", rf"(?:{name})\.? ([0-9]{{1,2}}),? "):
                cells = cells.str.replace(f"(?i)^{form}", f"${{1}}.{number}.")
    return cells
