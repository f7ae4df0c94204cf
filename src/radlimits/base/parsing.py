"""Numbers and dates as people type them. What could be read in two ways is refused."""

import math
import re
from datetime import date, datetime, time, timedelta, timezone

from radlimits.base.date_grammar import DATE, FIRST_SHORT_YEAR, PRESENT_YEARS, RESPELLINGS, WORD
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_TYPED_CHARACTERS

_MINUS_SIGNS = str.maketrans("−–", "--")
_NUMBER = re.compile(r"[-+]?(?P<digits>\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_COMMA_BEFORE_THOUSAND = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[.,'’_\s]\d{3})+(?:[.,]\d+)?")


def parse_number(text: str) -> float:
    """Return the finite number that `text` spells, with a decimal point or a decimal comma.

    >>> parse_number("0,5"), parse_number("-1.2e3")
    (0.5, -1200.0)
    """
    typed = _trimmed(text)
    if _COMMA_BEFORE_THOUSAND.fullmatch(typed):
        raise bad_input(
            'the comma in "{typed}" may mark decimals or thousands. Write {decimal}0 or {whole}.',
            typed=typed,
            decimal=typed.replace(",", "."),
            whole=typed.replace(",", ""),
        )
    match = _NUMBER.fullmatch(typed)
    if not match:
        raise RadlimitsError(_why_no_number(typed))
    number = float(typed.replace(",", "."))
    if math.isinf(number) or (number == 0 and match["digits"].strip("0.,")):
        raise bad_input('"{typed}" is out of range. Numbers reach from about 1e-308 to 1e308.', typed=typed)
    return number


def parse_numbers(text: str) -> list[float]:
    """Return the numbers between semicolons or, if there is none, between commas.

    >>> parse_numbers("8,0.5"), parse_numbers("8; 0,5")
    ([8.0, 0.5], [8.0, 0.5])
    """
    return [parse_number(part) for part in text.split(";" if ";" in text else ",")]


def parse_date(text: str, order: str | None = None) -> datetime:
    """Return the moment that `text` names. A date alone is 00:00; only a typed offset gives a time zone.

    `order` is "dmy" or "mdy". Without it, a date such as 03/04/2026 is refused.

    >>> print(parse_date("27 Mar 26 1:15 PM"), parse_date("2026-03-27T10:15+01:00"))
    2026-03-27 13:15:00 2026-03-27 10:15:00+01:00
    """
    typed = usual = _trimmed(text)
    for sign, spelling, replacement in RESPELLINGS if re.search(WORD, typed) else ():
        if re.search(sign, usual):
            usual = re.sub(spelling, replacement, usual).rstrip()
    match = re.fullmatch(DATE, usual)
    if not match or match["mark"] != match["again"] or (len(match["a"]) < 4 and len(match["c"]) < 2):
        raise RadlimitsError(_why_no_date(typed))
    try:
        return datetime.combine(date(*_year_month_day(match, order, typed)), _clock(match))
    except ValueError:
        raise bad_input('"{typed}" does not exist: no calendar or clock shows it.', typed=typed) from None


def _year_month_day(match: re.Match[str], order: str | None, typed: str) -> tuple[int, int, int]:
    first, second, year = map(int, match.group("a", "b", "c"))
    if len(match["a"]) == 4:
        return first, second, year
    if match["mark"] == ".":
        order = "dmy"
    may_begin_with_year = first in PRESENT_YEARS and year <= 31
    if order is None and (may_begin_with_year or (first != second and max(first, second) <= 12)):
        raise bad_input(
            '"{typed}" is ambiguous: in this form, countries differ in the order of day, month and year. Write '
            "it like 2026-03-27 10:15.",
            typed=typed,
        )
    if len(match["c"]) == 2:
        year += 1900 if year >= FIRST_SHORT_YEAR else 2000
    is_month_first = order == "mdy" if order else second > 12
    return (year, first, second) if is_month_first else (year, second, first)


def _clock(match: re.Match[str]) -> time:
    hour, minute, hours, minutes = (int(match[name] or 0) for name in ("hour", "minute", "hours", "minutes"))
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    second, _, fraction = (match["second"] or "0").replace(",", ".").partition(".")
    offset = timedelta(hours=hours, minutes=minutes)
    zone = timezone(-offset if match["sign"] == "-" else offset) if match["offset"] else None
    return time(hour, minute, int(second), int(fraction[:6].ljust(6, "0")), zone)


def thousands_meant(typed: str, place: str) -> Notice:
    """Return the notice of a count whose point may mark thousands."""
    return Notice("thousands-meant", {"place": place, "counts": typed, "whole": typed.replace(".", "")})


def _trimmed(text: str) -> str:
    typed = " ".join(text.split()).translate(_MINUS_SIGNS)
    if not typed:
        raise bad_input("a value is needed, but nothing is given.")
    if len(typed) > MAX_TYPED_CHARACTERS:
        raise bad_input(
            "a value may have {limit} characters, and this one has {count}.",
            limit=MAX_TYPED_CHARACTERS,
            count=len(typed),
        )
    return typed


def _why_no_number(typed: str) -> str:
    if typed.lstrip("+-").lower() in ("nan", "inf", "infinity", "∞"):
        return tr('"{typed}" is not a finite number.', typed=typed)
    if _GROUPED.fullmatch(typed):
        return tr('"{typed}" has marks between its thousands. Leave them out, as in 1234567.8.', typed=typed)
    return tr('"{typed}" is not a number. Write it like 2591, 0.5 or 1.2e-3, without a unit.', typed=typed)


def _why_no_date(typed: str) -> str:
    # Spreadsheets count days from 1900 or from 1904, and the number does not tell which.
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", typed):
        return tr(
            '"{typed}" is not a date, but may be a spreadsheet\'s day number: format the cell as a date.',
            typed=typed,
        )
    return tr('"{typed}" is not a date. Write it like 2026-03-27 10:15.', typed=typed)
