"""Numbers and dates as people type them. What could be read in two ways is refused."""

import math
import re
from datetime import UTC, datetime, timedelta, timezone

from radlimits.base.errors import RadlimitsError
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_TYPED_CHARACTERS

_MINUS_SIGNS = str.maketrans("−–", "--")
_NUMBER = re.compile(r"[-+]?(?P<digits>\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_COMMA_BEFORE_THOUSAND = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[.,'’_\s]\d{3})+(?:[.,]\d+)?")

_TIME = (
    r"(?:(?:T|,?\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"\s*(?P<offset>Z|UTC|(?P<sign>[-+])(?P<hours>[01]\d|2[0-3])(?::?(?P<minutes>[0-5]\d))?)?)?"
)
_YEAR_FIRST = r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)"
_DAY_FIRST = r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})"
_DATE_FORM = "2026-03-27 10:15"


def parse_number(text: str) -> float:
    """Return the finite number that `text` spells, with a decimal point or a decimal comma.

    >>> parse_number("0,5"), parse_number("-1.2e3")
    (0.5, -1200.0)
    """
    typed = _trimmed(text, "number")
    if _COMMA_BEFORE_THOUSAND.fullmatch(typed):
        raise RadlimitsError(
            f'the comma in "{typed}" may mark decimals or thousands. '
            f"Write {typed.replace(',', '.')}0 or {typed.replace(',', '')}."
        )
    match = _NUMBER.fullmatch(typed)
    if not match:
        raise RadlimitsError(_why_no_number(typed))
    number = float(typed.replace(",", "."))
    if math.isinf(number) or (number == 0 and match["digits"].strip("0.,")):
        raise RadlimitsError(f'"{typed}" is out of range. Numbers reach from about 1e-308 to 1e308.')
    return number


def parse_numbers(text: str) -> list[float]:
    """Return the numbers between semicolons or, if there is none, between commas.

    >>> parse_numbers("8,0.5"), parse_numbers("8; 0,5")
    ([8.0, 0.5], [8.0, 0.5])
    """
    return [parse_number(part) for part in text.split(";" if ";" in text else ",")]


def parse_date(text: str) -> datetime:
    """Return the moment that `text` names. A date alone is 00:00; only a typed offset gives a time zone.

    >>> print(parse_date("27.03.2026 10:15"), parse_date("2026-03-27T10:15+01:00"))
    2026-03-27 10:15:00 2026-03-27 10:15:00+01:00
    """
    typed = _trimmed(text, "date")
    flags = re.ASCII | re.IGNORECASE
    match = re.fullmatch(_YEAR_FIRST + _TIME, typed, flags) or re.fullmatch(_DAY_FIRST + _TIME, typed, flags)
    if not match:
        raise RadlimitsError(f"{_why_no_date(typed)} Write it like {_DATE_FORM}.")
    year, month, day, hour, minute, second = (
        int(match[field] or 0) for field in ("year", "month", "day", "hour", "minute", "second")
    )
    microsecond = int((match["fraction"] or "")[:6].ljust(6, "0"))
    try:
        return datetime(year, month, day, hour, minute, second, microsecond, _time_zone(match))
    except ValueError as error:
        raise RadlimitsError(f'"{typed}" does not exist: {error}.') from None


def thousands_meant(typed: str, place: str) -> Notice:
    """Return the notice of a count whose point may mark thousands."""
    return Notice("thousands-meant", {"place": place, "counts": typed, "whole": typed.replace(".", "")})


def _trimmed(text: str, kind: str) -> str:
    typed = " ".join(text.split()).translate(_MINUS_SIGNS)
    if not typed:
        raise RadlimitsError(f"a {kind} is needed, but nothing is given.")
    if len(typed) > MAX_TYPED_CHARACTERS:
        raise RadlimitsError(
            f"a {kind} may have {MAX_TYPED_CHARACTERS} characters, and this one has {len(typed)}."
        )
    return typed


def _why_no_number(typed: str) -> str:
    if typed.lstrip("+-").lower() in ("nan", "inf", "infinity", "∞"):
        return f'"{typed}" is not a finite number.'
    if _GROUPED.fullmatch(typed):
        return f'"{typed}" has marks between its thousands. Leave them out, as in 1234567.8.'
    return f'"{typed}" is not a number. Write it like 2591, 0.5 or 1.2e-3, without a unit.'


def _why_no_date(typed: str) -> str:
    if re.match(r"\d\d?[-/]\d\d?[-/]\d", typed):
        return f'"{typed}" is ambiguous: in this form, countries differ in the order of day and month.'
    if re.match(r"\d\d?\.\d\d?\.\d\d(?!\d)", typed):
        return f'"{typed}" needs a year of four digits.'
    # Spreadsheets count days from 1900 or from 1904, and the number does not tell which.
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", typed):
        return f'"{typed}" is not a date, but may be a spreadsheet\'s day number: format the cell as a date.'
    return f'"{typed}" is not a date.'


def _time_zone(match: re.Match[str]) -> timezone | None:
    if not match["sign"]:
        return UTC if match["offset"] else None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(-offset if match["sign"] == "-" else offset)
