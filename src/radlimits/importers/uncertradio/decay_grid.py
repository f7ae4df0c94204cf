"""Reads the switches and the measurements of a decay curve."""

import re
from contextlib import suppress
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.parsing import parse_date
from radlimits.importers.uncertradio.cells import cut_short, read_whole_number
from radlimits.importers.uncertradio.fit_sections import FitSection, GridRow, trimmed
from radlimits.importers.uncertradio.project import Line, Project

SECTION = "@Abkling-Grid"
_SWITCHES = (range(4), range(4), range(4), range(2), range(2), range(4), range(2))
_DAY_NUMBER = re.compile(r"[2-6]\d{4}(?:\.\d+)?")


class State(IntEnum):
    """What becomes of a term."""

    FITTED = 1
    FIXED = 2
    OMITTED = 3


class Measurement(NamedTuple):
    """A row of the curve, with its times in seconds."""

    start: datetime | float
    time: float
    counts: float
    background_time: float
    background_counts: float

    @property
    def background(self) -> float:
        """The background rate."""
        return self.background_counts / self.background_time

    @property
    def background_variance(self) -> float:
        """The variance of the background rate."""
        return self.background / self.background_time


class DecayGrid(NamedTuple):
    """The section of a decay curve. The starts are all dates, if there is a `reference`, or all seconds."""

    states: tuple[State, ...]
    is_weighted: bool
    uses_covariances: bool
    method: str
    has_row_equations: bool
    reference: datetime | None
    channels: list[list[Measurement]]


def read_decay_grid(project: Project) -> DecayGrid:
    """Return the decay curve of a project."""
    section = FitSection(project, SECTION, "Linfit", "ModPar")
    *states, weighted, covariances, method, by_row = section.switches("ModPar", _SWITCHES, defaults=(0, 0))
    heading = [line for line in section.lines[1:] if "#" not in line.text]
    if len(heading) not in (1, 2):
        cause = tr("the reference date and the unit of time must follow ModPar, a line each.")
        raise cut_short(cause, SECTION)
    unit = read_whole_number(heading[-1].text, heading[-1], "", tr("the unit of time"), range(1, 3))
    rows = [_read_row(row, 60 if unit == 2 else 1) for row in section.rows]
    size, rest = divmod(len(rows), project.channel_count)
    if rest or not size:
        raise bad_input(
            "{count} measurements cannot be shared out equally among nchs={channel_count} channels.",
            SECTION,
            count=len(rows),
            channel_count=project.channel_count,
        )
    reference, rows = _with_one_kind_of_start(rows, heading[0] if len(heading) == 2 else None)
    return DecayGrid(
        states=tuple(State(state or State.OMITTED) for state in states),
        is_weighted=bool(weighted),
        uses_covariances=bool(covariances),
        method=("WLS", "PLSQ", "PMLE", "WTLS")[method],
        has_row_equations=bool(by_row),
        reference=reference,
        channels=[rows[first : first + size] for first in range(0, len(rows), size)],
    )


def _read_row(row: GridRow, seconds: int) -> Measurement:
    start, *_ = row.cells(7)
    is_date = start.count(".") > 1 or ":" in start or " " in start
    return Measurement(
        _read_date(start, row) if is_date else row.value(0, tr("start")),
        trimmed(row.positive(1, tr("counting time")) * seconds),
        row.amount(2, tr("gross counts")),
        trimmed(row.positive(5, tr("background counting time")) * seconds),
        row.amount(6, tr("background counts")),
    )


def _read_date(text: str, line: Line) -> datetime:
    """A project has points, colons or blanks between any of the numbers, and its short years begin with 1950."""
    numbers = re.split("[.: ]+", text.strip())
    if len(numbers) > 2 and all(map(str.isdecimal, numbers)):
        day, month, year, *clock = numbers
        if len(year) == 2:
            year = f"20{year}" if year < "50" else f"19{year}"
        with suppress(RadlimitsError):
            return parse_date(f"{day}.{month}.{year} {':'.join(each.zfill(2) for each in clock)}")
    raise bad_input('"{text}" is not a date such as 27.03.2026 14:05.', line.place, text=text.strip()[:40])


def _with_one_kind_of_start(
    rows: list[Measurement], reference_line: Line | None
) -> tuple[datetime | None, list[Measurement]]:
    are_dates = [isinstance(row.start, datetime) for row in rows]
    if not any(are_dates):
        if reference_line and _DAY_NUMBER.fullmatch(reference_line.text.strip()):
            raise bad_input(
                "this may be a spreadsheet's day number, like the starts below it. Format them all as dates such "
                "as 27.03.2026 14:05, or empty this cell if the starts are seconds.",
                reference_line.place,
            )
        return None, rows
    if not reference_line:
        raise bad_input("the starts are dates, so the date of the separation must follow ModPar.", SECTION)
    reference = _read_date(reference_line.text, reference_line)
    if all(are_dates):
        return reference, rows
    return None, [
        row._replace(start=(row.start - reference).total_seconds())
        if isinstance(row.start, datetime)
        else row
        for row in rows
    ]
