"""What the lines of name and value around a text spectrum state: times, start, energy scale and length."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_HEADER_CHARACTERS
from radlimits.spectra.readers import text_values as values

_OF_COUNT = (
    r"(?:(?:elapsed|actual|total|spectrum|acq(?:\.|uisition)?|meas(?:\.|urement|uring)?|count(?:ing)?|run) )"
)
_CHANNEL = r"(?:ch(?:an(?:nel)?)?|bin|kanal)"
# A space stands for any gap, or none. The first wording that fits is taken.
_WORDINGS = {
    "live": (
        rf"{_OF_COUNT}*li[vf]e(?: time)?|lt|t live|(?:live|life|lebend|leb) zeit|temps (?:actif|vif|vivant|utile)"
        "|t[i]?empo (?:vivo|activo)|живое время|ライブタイム|活时间"
    ),
    "real": (
        rf"{_OF_COUNT}*(?:real(?: time)?|(?:true|clock) time)|rt|t real|(?:echt|real) zeit|temps r[ée]el"
        "|t[i]?empo reale?|реальное время|リアルタイム|トゥルータイム|实时间"
    ),
    "dead": rf"{_OF_COUNT}*dead(?: time)?|dt|tot zeit|temps mort|t[i]?empo m(?:ue|o)rto|м[её]ртвое время|死时间",
    "start": (
        rf"{_OF_COUNT}*(?:start(?:ed)?|begin)(?: (?:date|time|at|on|and|of|/|&|acquisition|measurement|count))*"
        rf"|{_OF_COUNT}date(?: (?:and|/|&)? time)?|date (?:of )?(?:acquisition|measurement|mea)|acq|acquired(?: at| on)?"
        "|start (?:zeit(?:punkt)?|datum|der messung)|(?:mess )?beginn(?: der messung)?|mess (?:start|datum)"
        "|(?:date de |heure de )?d[ée]but(?: de (?:la )?mesure)?|date de mesure|(?:fecha de |hora de )?in[ií][cz]io"
        ""
        "|(?:время |дата )?начал[оа](?: измерения)?|дата измерения|測定開始(?:日時|時刻)?|測定日時|开始时间"
    ),
    "duration": (
        rf"{_OF_COUNT}+time|{_OF_COUNT}*duration|elapsed|(?:accumulation|integration|collection|exposure) time"
        "|total seconds|mess (?:zeit|dauer)|dauer|dur[ée]e(?: de (?:la )?mesure)?|temps de (?:mesure|comptage)"
        "|время (?:измерения|набора)|測定時間|测量时间"
    ),
    "date": "date(?: (?:and|/|&)? time)?|datum|fecha|дата|time stamp",
    "time": "time|uhrzeit|zeit|heure|hora|время",
    "channels": r"(?:(?:number|no\.?|num) (?:of )?|n )?channels|n points|(?:anzahl (?:der )?)?kanäle|kanal (?:an)?zahl",
    "first": "(?:start(?:ing)?|first) channel(?: number)?",
    "total": "total(?: counts)?|sum|summe|gesamt impulse",
    "edges": "equation type",
    "energy_unit": "(?:energy|calibration|x(?: axis)?) units?|x (?:axis|label)|(?:energie )?einheit",
    "count_unit": "(?:y(?: axis)?|counts?|data) units?|y (?:axis|label)|units?",
    "title": "title|sample(?: description| name| id)?|description|probe",
    "a0": r"(?:energy |cal(?:ib(?:ration)?)? )*(?:offset|intercept|zero|[ac] 0)|achsenabschnitt|nullpunkt",
    "a1": (
        r"(?:energy |cal(?:ib(?:ration)?)? )*(?:slope|linear|[ac] 1)|steigung|x per chan"
        rf"|[km]?ev (?:/|per|pro) {_CHANNEL}|(?:gain|{_CHANNEL} width)(?=.{{0,30}}ev)"
    ),
    "a2": r"(?:energy |cal(?:ib(?:ration)?)? )*(?:quad(?:ratic)?|[ac] 2)",
    "a3": r"(?:energy |cal(?:ib(?:ration)?)? )*(?:cubic|[ac] 3)",
    "a4": "[ac] 4",
    "scale": (
        r"(?:energy |e )?(?:cal(?:ib(?:ration)?)?(?: coeff?(?:icient)?s?)?|coeff?(?:icient)?s)|energy (?:fit|scale)"
        r"|(?:energie )?kalibrierung|koeffizienten|[ée]talonnage(?: en [ée]nergie)?|калибровка"
        r"|e(?:nergy)?(?=[^=,;]{0,8}=)"
    ),
}
_GAP = "[ _-]?"
_NAME = re.compile(
    # A name begins a cell or follows a value, so that "preset live time" and "sample date" are none.
    r"(?:^\W*|(?<=[,;\t|(\"])\s?|(?<=\s\s)|(?<=\d\s)|(?<=\d\ss\s)|(?<=:\s))(?:"
    + "|".join(f"(?P<{key}>{wording.replace(' ', _GAP)})" for key, wording in _WORDINGS.items())
    + r")(?:\s*[(\[](?P<unit>[^()\[\]]*)[)\]]|(?:\s*[-/_]\s?|\sin\s|,\s(?=\S{1,4}\s?[:=;\t]))(?P<suffix>[a-zµа-я%]+))?"
    + r"(?=[\"\s.]*(?:[:=：,;\t|]|$)|\s+[-+]?\d|(?<=type)\s)[\"\s.]*?(?P<mark>[:=：,;|]|(?=[^\"\s.])|$)"
)
_OF_ANOTHER_CURVE = re.compile("fwhm|shape|resolution|(?<!co)effi[cz]ien|auflösung|halbwert")
_OF_ANOTHER_COUNT = re.compile(
    r"\W*(?:preset|vorwahl|background|bkg|untergrund|nulleffekt|remark|comment|note)"
)
_NAMES_A_TIME = re.compile(r"(?<![a-z])(?:li[vf]e|real|dead)[ _-]?(?:time|zeit)")
_NAMES_A_COLUMN = re.compile(r"(?<![a-z])(?:channel|kanal|energ|(?<!total )counts)(?!s)")
_POWERS = ("a0", "a1", "a2", "a3", "a4")


class Line(NamedTuple):
    """A line of the file."""

    number: int
    text: str

    @property
    def place(self) -> str:
        """How a message names it."""
        return tr("line {line}", line=self.number)

    def doubt(self, variant: str) -> Notice:
        """Return a warning that quotes it."""
        return Notice("doubtful-spectrum", {"line": self.number, "text": self.text[:60]}, variant=variant)


class Entry(NamedTuple):
    """A name of `_WORDINGS` with its value. `unit` stands beside the name. All but a title is in lower case."""

    key: str
    name: str
    unit: str
    value: str
    line: Line


def entries_of(line: Line) -> list[Entry]:
    """Return the known names of a line, each with what follows it."""
    text = line.text.lower().replace("−", "-")
    # BecqMoni heads its counts "Count #0d1h0m0s".
    text = re.sub(r"#(?=\d+d\d+h)", "(duration=", text)
    entries: list[Entry] = []
    names = [] if _OF_ANOTHER_COUNT.match(text) else list(_NAME.finditer(text))
    for name, end in zip(names, [*(each.start() for each in names[1:]), len(text)], strict=False):
        key, value = next(key for key in _WORDINGS if name[key]), text[name.end() : end]
        if key == "title":  # The rest of the line is the user's own text.
            typed = line.text[name.end() :].strip(" \t,;")
            typed = typed[1:-1].replace('""', '"') if re.fullmatch('".*"', typed) else typed
            return [*entries, Entry(key, name[key], "", typed, line)]
        if name["mark"] == "," or value.startswith(","):
            value = re.sub(r'"([^"]*)"|,', lambda cell: cell[1] or " ", value)
        value = " ".join(re.sub(r'["|]|;(?!\s*[-+]?\d)', " ", value).split()).strip(" ,;:=")
        value = value if "(" in value else value.partition(")")[0]
        unit = (name["unit"] or name["suffix"] or "").strip(" .")
        entries.append(Entry(key, name[key], unit, value, line))
    return entries


def with_values_beside(lines: list[Line]) -> Iterator[Line]:
    """Yield the lines, but rewrite names of times that have their values in the next line."""
    values_line = None
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        if line is values_line:
            continue
        text = line.text[:MAX_HEADER_CHARACTERS].lower()
        if (
            following
            and _NAMES_A_TIME.search(text)
            and not re.search(r"\d", text)
            and not _NAMES_A_COLUMN.search(text)
        ):
            mark = next((mark for mark in ";\t," if mark in text), r"\s{2,}")
            names, cells = (re.split(mark, each.strip()) for each in (text, following.text))
            if len(names) == len(cells) and re.match(r'[\s"]*\d', cells[-1]):
                values_line = following
                for name, cell in zip(names, cells, strict=True):
                    yield Line(following.number, f"{name.strip(' :')}: {cell}")
                continue
        yield line


@dataclass
class Header:
    """The entries of a file. Reading one that is unclear leaves a warning in `notices`."""

    decimal_comma: bool
    entries: list[Entry] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    _passed_times: list[Line] = field(default_factory=list)

    def add(self, lines: list[Line]) -> None:
        """Take up the entries of some lines."""
        of_another_curve = False
        for line in lines:
            text, entries = line.text.lower(), entries_of(line)
            if _OF_ANOTHER_CURVE.search(text) or "energ" in text:
                of_another_curve = bool(_OF_ANOTHER_CURVE.search(text))
            self.entries += [
                each
                for each in entries
                if each.value and not (of_another_curve and each.key in (*_POWERS, "scale"))
            ]
            is_known = any(each.key in ("live", "real", "dead", "title") for each in entries)
            if _NAMES_A_TIME.search(text) and not is_known and not _OF_ANOTHER_COUNT.match(text):
                self._passed_times.append(line)

    def of(self, *keys: str) -> list[Entry]:
        """Return the entries with one of the keys."""
        return [each for each in self.entries if each.key in keys]

    def text(self, key: str) -> str:
        """Return the first value of a key, or nothing."""
        return next((each.value for each in self.of(key)), "")

    def whole_number(self, key: str) -> int | None:
        """Return the value of a key, if that is a whole number."""
        return int(text) if re.fullmatch("[0-9]{1,15}", text := self.text(key)) else None

    def times(self) -> tuple[float | None, float | None, float | None]:
        """Return the live time, the real time, and a duration that is not said to be either."""
        live, real = self._seconds(self.of("live")), self._seconds(self.of("real"))
        if live is not None and real is not None:
            return live, real, None
        lengths = [each for each in self.of("duration", "time") if not self._is_clock(each)]
        duration = self._seconds(lengths[:1])
        for entry in self.of("dead")[:1]:
            real = duration if real is None and live is None else real
            percent = re.fullmatch(
                rf"({values.NUMBER}) ?%", entry.value + "%" * (entry.unit == "%" and "%" not in entry.value)
            )
            if percent and 0 <= (share := values.decimal_of(percent[1]) / 100) < 1:
                return (
                    (real and real * (1 - share), real, None)
                    if live is None
                    else (live, live / (1 - share), None)
                )
            # A bare number may be per cent, and microseconds are those of one pulse.
            if re.match("s", entry.unit) or re.search(r"\d ?s", entry.value):
                if (dead := self._seconds([entry])) is not None:
                    return (real and real - dead, real, None) if live is None else (live, live + dead, None)
            else:
                self._leave_out(entry.line)
            return live, real, None
        for line in self._passed_times[:1]:
            self._leave_out(line)
        if live is None and (self._passed_times or self.of("live")):
            return None, real or duration, None
        return live, real, duration

    def start(self) -> datetime | None:
        """Return the start, whose day and time of day may stand in two lines."""
        stated = [
            each
            for each in self.of("start", "date", "duration", "time")
            if each.key in ("start", "date") or self._is_clock(each)
        ]
        stated.sort(key=lambda each: each.key in ("date", "time"))
        clocks = [each for each in stated if re.match(r"\d\d?:", each.value)]
        days = [each for each in stated if each not in clocks and re.search(r"\d\D+\d|\d{8}", each.value)]
        if not days:
            for entry in clocks[:1]:
                self._leave_out(entry.line)
            return None
        parts = days[:1] if ":" in days[0].value else days[:1] + clocks[:1]
        text = " ".join(each.value for each in parts)
        start = values.moment_of(text + " utc" * (parts[-1].unit == "utc" and text[-1].isdigit()))
        if start is None:
            self._leave_out(days[0].line)
        elif all(each.key in ("date", "time") for each in parts):
            self._warn("date", days[0].line)
        return start

    def scale(self, *, is_needed: bool) -> tuple[float, ...] | None:
        """Return the coefficients of the energy scale in keV."""
        common = next(
            filter(None, (values.kev_per_unit(each.value) for each in self.of("energy_unit", "count_unit"))),
            None,
        )
        terms: dict[int, float] = {}
        unclear = []
        for entry in self.of("scale", *_POWERS):
            factor = values.kev_per_unit(f"{entry.name} {entry.unit} {entry.value}")
            factor = factor or values.kev_per_unit(entry.line.text.lower()) or common or 1.0
            if entry.key == "scale":
                found = values.coefficients_of(entry.value)
            else:
                number = re.fullmatch(rf"({values.NUMBER})(?: ?[km]?ev\b.*)?", entry.value)
                found = number and {_POWERS.index(entry.key): values.decimal_of(number[1])}
            if not found:
                unclear += [entry] * bool(
                    re.search(r"\d[.,]\d", entry.value) or (entry.key != "scale" and terms)
                )
            for power, coefficient in (found or {}).items():
                if terms.setdefault(power, coefficient * factor) != coefficient * factor:
                    unclear.append(entry)
        if unclear and is_needed:
            self._leave_out(unclear[0].line)
        if unclear or 1 not in terms:
            return None
        return tuple(float(f"{terms.get(power, 0):.12g}") for power in range(max(terms) + 1))

    def _is_clock(self, entry: Entry) -> bool:
        """Tell whether a "time" is a moment. Beside a date, "acquisition time 08:00:00" is one."""
        if (
            re.search(r"\d[-/.]\d+[-/.]\d|\d{4}.*:|:.* \d{4}$", entry.value)
            and ":" in entry.value[4:]
            and not re.fullmatch(r"[\d:.]+", entry.value)
        ):
            return True
        has_day = any(":" not in each.value for each in self.of("start", "date"))
        has_clock = any(":" in each.value for each in self.of("start", "date"))
        return ":" in entry.value and (
            entry.key == "time" or (has_day and not has_clock and "time" in entry.name)
        )

    def _seconds(self, entries: list[Entry]) -> float | None:
        found: dict[float, Entry] = {}
        for entry in entries:
            seconds = values.seconds_of(entry.value, entry.unit, decimal_comma=self.decimal_comma)
            if seconds is None:
                self._leave_out(entry.line)
            else:
                found.setdefault(seconds, entry)
        if len(found) > 1:
            first, second, *_ = found.values()
            raise bad_input(
                "this time contradicts the one in line {line}.", second.line.place, line=first.line.number
            )
        return next(iter(found), None)

    def _leave_out(self, line: Line) -> None:
        self._warn("entry", line)

    def _warn(self, variant: str, line: Line) -> None:
        notice = line.doubt(variant)
        self.notices += [notice] * (notice not in self.notices)
