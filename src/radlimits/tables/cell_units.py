"""Cells that show a unit of their own: per cent, as in 25%, and durations, as in 1:40:00."""

import math
import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from radlimits.base.language import tr
from radlimits.tables.columns import is_per_cent
from radlimits.tables.headers import Header, conversion, converts

PER_CENT = r"\s*%\s*$"
# Two parts may be hours and minutes, or minutes and seconds. Python and pandas write the days in front.
DURATION = r"^\s*(?:([0-9]{1,6}) days?,? )?([0-9]{1,9}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]{1,9})?)\s*$"
SECONDS_OF_PARTS = (86_400, 3600, 60, 1)
_START = re.compile(r"(?:^|\.)start(?:\[\d+\])?$")


class Shown(IntEnum):
    """What a cell shows beside its number."""

    NOTHING = 0
    PER_CENT = 1
    DURATION = 2


class CellFactors(NamedTuple):
    """What turns a cell into its column's unit, in the order of `Shown`. It is NaN for those that do not fit."""

    plain: float = 1.0
    per_cent: float = math.nan
    seconds: float = math.nan


def seconds_in(text: str) -> float | None:
    """Return the length of a duration, or None for any other text.

    >>> seconds_in("1:40:00"), seconds_in("1:40")
    (6000.0, None)
    """
    if not (parts := re.match(DURATION, text)):
        return None
    numbers = (float(part.replace(",", ".")) for part in parts.groups("0"))
    return sum(number * seconds for number, seconds in zip(numbers, SECONDS_OF_PARTS, strict=True))


def duration_text(seconds: float) -> str:
    """Return a length of time as hours, minutes and seconds.

    >>> duration_text(108_000.5)
    '30:00:00.5'
    """
    minutes, micros = divmod(round(abs(seconds) * 1e6), 60_000_000)
    rest = f"{micros / 1e6:09.6f}".rstrip("0").rstrip(".")
    sign = "-" if seconds < 0 else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{rest}"


def own_unit(text: str) -> str:
    """Return the unit that a cell shows: "%", "s" for a duration, or ""."""
    return "%" if text.rstrip().endswith("%") else "" if seconds_in(text) is None else "s"


def with_cell_units(
    header: Header, declared: str, first: Sequence[str], *, is_count: bool = False
) -> tuple[Header, CellFactors]:
    """Return how a column is read, given its `first` cells and the unit that holds if the header has none."""
    # A plain number under such a header may be a spreadsheet's fraction of a day.
    if re.fullmatch(r"(?i)h+:m+(?:in)?:s+", header.unit):
        return header._replace(unit="s"), CellFactors(math.nan, seconds=1.0)
    is_spread = header.form in ("u", "hw")
    # Per cent change what an uncertainty means, so its column has them in all cells or in none.
    if is_spread and not header.unit and "%" in map(own_unit, first):
        return header._replace(unit="%"), CellFactors(math.nan, 1.0)
    unit = header.unit or ("" if header.form == "u_rel" else declared)
    takes_per_cent = is_per_cent(unit) if is_spread else converts("%", unit) and not is_count
    # A start of 10:15:00 is rather a time of day.
    may_be_clock = not header.unit and not header.form and _START.search(header.name)
    is_clock = may_be_clock and all((seconds_in(text) or 0) < SECONDS_OF_PARTS[0] for text in first)
    return header, CellFactors(
        per_cent=conversion("%", unit) if takes_per_cent else math.nan,
        seconds=conversion("s", unit) if converts("s", unit) and not is_clock else math.nan,
    )


def misfit(shown: int) -> str:
    """Return why a cell that shows this has no factor."""
    if shown == Shown.NOTHING:
        return tr("this column holds per cent or durations, but the cell is a plain number.")
    if shown == Shown.PER_CENT:
        return tr("the cell shows per cent, which do not fit this column.")
    return tr(
        "the cell shows a time of day or a duration. For a duration, state a unit of time in the header and "
        "in the model."
    )
