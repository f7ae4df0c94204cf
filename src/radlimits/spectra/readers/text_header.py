"""What the lines of name and value around a text spectrum state: times, start, energy scale and length."""

import re
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import cast

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.notices import Notice
from radlimits.spectra.readers import text_values as values
from radlimits.spectra.readers.text_entries import (
    CLOCK,
    NAMES_A_TIME,
    OF_ANOTHER_COUNT,
    Entry,
    Line,
    entries_of,
)
from radlimits.spectra.spectrum import RecordClass

_OF_ANOTHER_CURVE = re.compile("fwhm|shape|resolution|(?<!co)effi[cz]ien|auflösung|halbwert")
_MAY_NAME_A_TIME = re.compile(
    rf"{NAMES_A_TIME.pattern}|(?<![a-z])(?:live|real|duration|(?:mess)?dauer|messzeit|(?:meas|count|acq)\w*\W?time)"
    r"(?![a-z]).*\d"
)
_NAMES_A_START = re.compile(r"(?:start|beginn).*\d:\d\d")
_MAY_BE_THE_START = re.compile(
    r"^(?!.*(?:[ck]alib|sampl|probe|referen|bezug)).*?(?:\d[-/.]\w{1,3}[-/.]\d+|\b\d{4})[t\W]{1,3}\d\d?:\d\d"
)
_CLASS = re.compile(
    r"\W*(?:(?:spectrum|measurement|record|source|sample|spektren|mess)[ _-]?)?(?:type?|class|art)\W+"
    r"(?:(?P<background>background|bkg|blank|untergrund|hintergrund|nulleffekt)|(?P<foreground>foreground|sample|probe)"
    r"|(?P<calibration>calibration|kalibrierung)|(?P<derived>net|netto|smoothed|background.(?:subtracted|corrected)))"
    r"(?: ?(?:spectrum|measurement|spektrum|messung))?\W*"
)
_NAMES_A_SCALE = re.compile(
    r"^(?!.*dat[eu]).*?(?<![a-z])(?:[ck]al(?:ib|\b)|offset|zero|slope|coeff).*\d[.,]\d"
)
_MOST_NOTICES = 10
_TIMES = ("live", "real", "dead", "duration")
# Times may differ by this share of the count beyond their rounding, since analysers estimate the dead time.
_SLACK = 0.01
_LONGEST_PULSE = 0.01
_POWERS = ("a0", "a1", "a2", "a3", "a4")


class Header:
    """The entries of a file. Reading one that is unclear leaves a warning in `notices`.

    `grouping` holds the marks that may stand between thousands in this file.
    """

    def __init__(self, lines: list[Line], grouping: str) -> None:
        self.notices: list[Notice] = []
        self._grouping = grouping
        self._entries: dict[str, list[Entry]] = {}
        self._lines = lines
        self._unknown: list[Line] = []
        of_another_curve = False
        for line in lines:
            text, entries = line.text.lower(), entries_of(line)
            if _OF_ANOTHER_CURVE.search(text) or "energ" in text:
                of_another_curve = bool(_OF_ANOTHER_CURVE.search(text))
            for entry in entries:
                if entry.value and not (of_another_curve and entry.key in (*_POWERS, "scale")):
                    self._entries.setdefault(entry.key, []).append(entry)
            if (
                not entries
                and not OF_ANOTHER_COUNT.match(text)
                and not (of_another_curve and "time" not in text)
            ):
                self._unknown.append(line)

    def of(self, *keys: str) -> list[Entry]:
        """Return the entries of each key in turn."""
        return [entry for key in keys for entry in self._entries.get(key, ())]

    def text(self, key: str) -> str:
        """Return the first value of a key, or nothing."""
        return next((each.value for each in self.of(key)), "")

    def whole_number(self, key: str) -> int | None:
        """Return the value of a key, if that is a whole number."""
        return int(text) if re.fullmatch("[0-9]{1,15}", text := self.text(key).partition(", ")[0]) else None

    def record_class(self) -> RecordClass:
        """Return what a line such as "Type: background" calls the spectrum."""
        named = (found.lastgroup for line in self._lines if (found := _CLASS.fullmatch(line.text.lower())))
        return cast("RecordClass", next(named, ""))

    def times(self) -> tuple[float | None, float | None, float | None]:
        """Return the live time, the real time, and a duration that is not said to be either."""
        live, real = self._agreed("live"), self._agreed("real")
        if live is not None and real is not None:
            slack = _SLACK * real + max(map(self._rounding, self.of("live", "real")))
            for each in self.of("dead"):
                self._check_dead_time(each, live, real, slack)
            return live, real, None
        clocks = set(self._twins_of_dates())
        durations = {self._seconds(each): each for each in self.of("duration") if each not in clocks}
        duration = next(iter(durations)) if len(durations) == 1 else None
        unclear = self._lines_naming(_MAY_NAME_A_TIME) + [each.line for each in durations.values()][1:]
        self._leave_out(unclear)
        if dead := self.of("dead"):
            return *self._with_dead_time(dead[0], live, duration if live is real is None else real), None
        if live is None and (unclear or self.of("live")):
            return None, real or duration, None
        return live, real, duration

    def start(self) -> datetime | None:
        """Return the start, whose day and time of day may stand in two lines."""
        stated = (
            self.of("start") + (self._twins_of_dates() if self.of("live", "real") else []) + self.of("date")
        )
        clocks = [each for each in stated if CLOCK.match(each.value)]
        days = [each for each in stated if not CLOCK.match(each.value)]
        if not days:
            self._leave_out(
                [each.line for each in clocks] + self._lines_naming(_NAMES_A_START) + self._dated()
            )
            return None
        day = days[0]
        for other in days:
            if day.key == "start" and other.name == day.name and other.value != day.value:
                raise _contradiction(day, other)
        parts = [day] if ":" in day.value else [day, *clocks[:1]]
        if (start := self._moment(parts)) is None:
            self._leave_out([day.line])
            return None
        if all(each.key == "date" for each in parts):
            self.notices.append(day.line.doubt("date"))
        else:
            self._check_end(start, parts)
        if not start.tzinfo:
            zoned = [each for each in parts if values.ZONE_NAME.search(f"{each.value} {each.unit}")]
            self.notices += [each.line.doubt("zone") for each in zoned + self.of("zone")][:1]
        return start

    def scale(self, *, is_needed: bool) -> tuple[float, ...] | None:
        """Return the coefficients of the energy scale in keV."""
        common = values.kev_per_unit(f"{self.text('energy_unit')} {self.text('count_unit')}") or 1.0
        terms: dict[int, float] = {}
        unclear = []
        for entry in self.of("scale", *_POWERS):
            own = values.kev_per_unit(f"{entry.name} {entry.unit} {entry.value}")
            factor = own or values.kev_per_unit(entry.line.text.lower()) or common
            if entry.key == "scale":
                found = values.coefficients_of(entry.value)
            else:
                number = re.fullmatch(rf"({values.NUMBER})(?: ?[km]?ev\b.*)?", entry.value)
                found = {_POWERS.index(entry.key): values.decimal_of(number[1])} if number else None
            # "Calibration: none" says nothing, but a scale that lacks one of its terms is wrong.
            if not found and (re.search(r"\d[.,]\d", entry.value) or (entry.key != "scale" and terms)):
                unclear.append(entry.line)
            for power, coefficient in (found or {}).items():
                if terms.setdefault(power, coefficient * factor) != coefficient * factor:
                    unclear.append(entry.line)
        if not {0, 1} <= terms.keys():
            unclear += self._lines_naming(_NAMES_A_SCALE)
        self._leave_out(unclear if is_needed else [])
        if unclear or 1 not in terms:
            return None
        return tuple(float(f"{terms.get(power, 0):.12g}") for power in range(max(terms) + 1))

    def _with_dead_time(
        self, dead: Entry, live: float | None, real: float | None
    ) -> tuple[float | None, float | None]:
        stated = f"{dead.value} {dead.unit}"
        if (percent := re.match(rf"({values.NUMBER}) ?%", stated)) and 0 <= values.decimal_of(
            percent[1]
        ) < 100:
            share = 1 - values.decimal_of(percent[1]) / 100
            return (real and real * share, real) if live is None else (live, live / share)
        # A bare number may be per cent, and microseconds are those of one pulse.
        if re.search(r"\d ?s|:", stated) and (seconds := self._seconds(dead)) is not None:
            return (real and real - seconds, real) if live is None else (live, live + seconds)
        self._leave_out([dead.line])
        return live, real

    def _check_dead_time(self, dead: Entry, live: float, real: float, slack: float) -> None:
        lost = real - live
        if percent := re.match(rf"({values.NUMBER}) ?%", f"{dead.value} {dead.unit}"):
            # Some programs refer it to the live time.
            stated = [values.decimal_of(percent[1]) / 100 * each for each in (real, live)]
        elif not dead.unit and re.fullmatch(values.NUMBER, dead.value):
            # Seconds, per cent or a share. If it is none of them, it may be that of one pulse.
            number = values.decimal_of(dead.value)
            fits = any(abs(number * each - lost) <= slack for each in (1, real / 100, real))
            self._leave_out([] if fits else [dead.line])
            return
        else:
            seconds = values.seconds_of(dead.value, dead.unit, self._grouping) or 0
            stated = [seconds] if seconds > _LONGEST_PULSE else []
            slack += self._rounding(dead)
        if stated and all(abs(each - lost) > slack for each in stated):
            raise bad_input(
                "this dead time contradicts the live time of {live:g} s and the real time of {real:g} s. "
                "Delete the wrong line.",
                dead.line.place,
                live=live,
                real=real,
            )

    def _check_end(self, start: datetime, of_start: list[Entry]) -> None:
        """Refuse a count that lasts longer than from its start to its end. One that was paused is shorter."""
        parts = sorted(self.of("end"), key=lambda each: bool(CLOCK.match(each.value)))[:2]
        parts = parts[:1] if parts and ":" in parts[0].value else parts
        if has_no_day := bool(parts and CLOCK.match(parts[0].value)):
            parts.insert(0, parts[0]._replace(value=start.date().isoformat()))
        if not parts or (end := self._moment(parts)) is None:
            return
        are_zoned = bool(start.tzinfo and end.tzinfo)
        span = end - start if are_zoned else end.replace(tzinfo=None) - start.replace(tzinfo=None)
        clocks = set(self._twins_of_dates())
        longest = max(
            (
                (values.seconds_of(each.value, self._unit(each), self._grouping) or 0) - self._rounding(each)
                for each in self.of("live", "real") or self.of("duration")
                if each not in clocks
            ),
            default=0,
        )
        if has_no_day:
            span = span % timedelta(days=1) + timedelta(days=min(longest // 86400, 1e6))
        slack = _SLACK * longest + (2 if start.second and end.second else 60)
        excess = longest - span.total_seconds()
        # Clocks go back by an hour when summer time ends.
        if excess > slack and (are_zoned or abs(excess - 3600) > slack):
            raise bad_input(
                "this end is {span:g} s after the start in line {line}, which is too soon for the times of the count. "
                "Delete the wrong line.",
                parts[-1].line.place,
                span=span.total_seconds(),
                line=of_start[0].line.number,
            )

    def _moment(self, parts: list[Entry]) -> datetime | None:
        text, zone = " ".join(each.value for each in parts), parts[-1].unit or self.text("zone")
        return values.moment_of(f"{text} {zone}".strip()) or values.moment_of(text)

    def _dated(self) -> list[Line]:
        """Return the lines with a date and time that may tell when the count was."""
        titles = {each.line for each in self.of("title")}
        return [
            line
            for line in self._lines
            if line not in titles
            and _MAY_BE_THE_START.match(text := line.text.lower())
            and not OF_ANOTHER_COUNT.match(text)
        ]

    @cached_property
    def _units(self) -> dict[str, set[str]]:
        """The units that stand on lines of their own, by the time that they name, if they name one."""
        timed = {each.line.number for each in self.of(*_TIMES)}
        of_others = {
            line.number
            for before, line in pairwise(self._lines)
            if before.number not in timed and re.search(r"[:=,;\t]\W*\d[\d.,]*\W*$", before.text)
        }
        units: dict[str, set[str]] = {}
        for each in self.of("time_unit"):
            # A bare "unit" below another number may be that of this number.
            is_unclear = not each.name and each.line.number in of_others - timed and each.value != "s"
            key = next((key for key in _TIMES if key in each.name.replace("life", "live")), "")
            units.setdefault(key, set()).add("?" if is_unclear else each.value)
        return units

    def _unit(self, entry: Entry) -> str:
        """Return the unit of a time, from beside its name or else from a line of its own."""
        # With a unit for the live time alone, that of the real time is anyone's guess.
        others = {"?" for units in self._units.values() if units != {"s"}}
        units = self._units.get(entry.key) or self._units.get("") or others
        return entry.unit or ("?" if len(units) > 1 else "".join(units))

    def _rounding(self, entry: Entry) -> float:
        """Return the seconds that the last digit of a time is worth."""
        last_digit = re.sub(r"0(?=\D*$)", "1", re.sub(r"\d", "0", entry.value))
        return values.seconds_of(last_digit, self._unit(entry), "") or 0.0

    def _twins_of_dates(self) -> list[Entry]:
        """Beside an "acquisition date", an "acquisition time" of 08:00:00 may be the time of day."""
        names = {each.name.replace("date", "time") for each in self.of("start") if ":" not in each.value}
        return [each for each in self.of("duration") if each.name in names and CLOCK.match(each.value)]

    def _agreed(self, key: str) -> float | None:
        found = {seconds: each for each in self.of(key) if (seconds := self._seconds(each)) is not None}
        if len(found) > 1:
            raise _contradiction(*list(found.values())[:2])
        return next(iter(found), None)

    def _seconds(self, entry: Entry) -> float | None:
        seconds = values.seconds_of(entry.value, self._unit(entry), self._grouping)
        self._leave_out([entry.line] if seconds is None else [])
        return seconds

    def _lines_naming(self, subject: re.Pattern[str]) -> list[Line]:
        return [line for line in self._unknown if subject.search(line.text.lower())]

    def _leave_out(self, lines: list[Line]) -> None:
        if (
            lines
            and len(self.notices) < _MOST_NOTICES
            and (notice := lines[0].doubt("entry")) not in self.notices
        ):
            self.notices.append(notice)


def _contradiction(first: Entry, second: Entry) -> RadlimitsError:
    return bad_input(
        "this time contradicts the one in line {line}.", second.line.place, line=first.line.number
    )
