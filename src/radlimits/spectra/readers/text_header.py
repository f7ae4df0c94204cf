"""What the lines of name and value around a text spectrum state: times, start, energy scale and length."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_HEADER_CHARACTERS
from radlimits.spectra.readers import text_values as values

_OF_COUNT = (
    r"(?:(?:elapsed|actual|total|spectrum|acq(?:\.|uisition)?|meas(?:\.|urement|uring)?"
    r"|count(?:ing)?|collection|run)_)"
)
_CHANNEL = r"(?:ch(?:an(?:nel)?)?|bin|kanal)"
# An underscore stands for any gap, or none. The first wording that fits is taken.
_WORDINGS = {
    "live": (
        rf"{_OF_COUNT}*li[vf]e(?:_time)?|lt|t_live|(?:live|life|lebend|leb)_zeit|temps_(?:actif|vif|vivant|utile)"
        "|t[i]?empo_(?:vivo|activo)|живое_время|ライブタイム|活时间"
    ),
    "real": (
        rf"{_OF_COUNT}*(?:real(?:_time)?|(?:true|clock)_time)|rt|t_real|(?:echt|real)_zeit|temps_r[ée]el"
        "|t[i]?empo_reale?|реальное_время|リアルタイム|トゥルータイム|实时间"
    ),
    "dead": rf"{_OF_COUNT}*dead(?:_time)?|dt|tot_zeit|temps_mort|t[i]?empo_m(?:ue|o)rto|м[её]ртвое_время|死时间",
    "start": (
        rf"{_OF_COUNT}*(?:start(?:ed)?|begin)(?:_(?:date|time|at|on|and|of|/|&|acquisition|measurement|count))*"
        rf"|{_OF_COUNT}date(?:_(?:and|/|&)?_time)?"
        "|date_(?:of_)?(?:acquisition|measurement|mea)|acq|acquired(?:_at|_on)?"
        "|start_(?:zeit(?:punkt)?|datum|der_messung)|(?:mess_)?beginn(?:_der_messung)?|mess_(?:start|datum)"
        "|(?:date_de_|heure_de_)?d[ée]but(?:_de_(?:la_)?mesure)?|date_de_mesure|(?:fecha_de_|hora_de_)?in[ií][cz]io"
        ""
        "|(?:время_|дата_)?начал[оа](?:_измерения)?|дата_измерения|測定開始(?:日時|時刻)?|測定日時|开始时间"
    ),
    "duration": (
        rf"{_OF_COUNT}+time|{_OF_COUNT}*duration|elapsed|(?:accumulation|integration|exposure)_time"
        "|total_seconds|mess_(?:zeit|dauer)|dauer|dur[ée]e(?:_de_(?:la_)?mesure)?|temps_de_(?:mesure|comptage)"
        "|время_(?:измерения|набора)|測定時間|测量时间"
    ),
    "date": "date(?:_(?:and|/|&)?_time)?|datum|fecha|дата|time_stamp",
    "zone": "time_zone|zeit_zone",
    "time": "time|uhrzeit|zeit|heure|hora|время",
    "channels": r"(?:(?:number|no\.?|num)_(?:of_)?|n_)?channels|n_points|(?:anzahl_(?:der_)?)?kanäle|kanal_(?:an)?zahl",
    "first": "(?:start(?:ing)?|first)_channel(?:_number)?",
    "total": "total(?:_counts)?|sum|summe|gesamt_impulse",
    "edges": "equation_type",
    "energy_unit": "(?:energy|calibration|x(?:_axis)?)_units?|x_(?:axis|label)|(?:energie_)?einheit",
    "count_unit": "(?:y(?:_axis)?|counts?|data)_units?|y_(?:axis|label)|units?",
    "title": "title|sample(?:_description|_name|_id)?|description|probe",
    "a0": r"(?:energy_|cal(?:ib(?:ration)?)?_)*(?:offset|intercept|zero|[ac]_0)|achsenabschnitt|nullpunkt",
    "a1": (
        r"(?:energy_|cal(?:ib(?:ration)?)?_)*(?:slope|linear|[ac]_1)|steigung|x_per_chan"
        rf"|[km]?ev_(?:/|per|pro)_{_CHANNEL}|(?:gain|{_CHANNEL}_width)(?=.{{0,30}}ev)"
    ),
    "a2": r"(?:energy_|cal(?:ib(?:ration)?)?_)*(?:quad(?:ratic)?|[ac]_2)",
    "a3": r"(?:energy_|cal(?:ib(?:ration)?)?_)*(?:cubic|[ac]_3)",
    "a4": "[ac]_4",
    "scale": (
        r"(?:energy_|e_)?(?:cal(?:ib(?:ration)?)?(?:_coeff?(?:icient)?s?)?|coeff?(?:icient)?s)|energy_(?:fit|scale)"
        r"|(?:energie_)?kalibrierung|koeffizienten|[ée]talonnage(?:_en_[ée]nergie)?|калибровка"
        r"|e(?:nergy)?(?=[^=,;]{0,8}=)"
    ),
}
_GAP = "[ _-]?"
_NAME = re.compile(
    # A name begins a cell or follows a value, so that "preset live time" and "sample date" are none.
    r"(?:^\W*|(?<=[,;\t|(\"])\s?|(?<=\s\s)|(?<=\d\s)|(?<=\d\ss\s)|(?<=\ds\s)|(?<=:\s))(?:"
    + "|".join(f"(?P<{key}>{wording.replace('_', _GAP)})" for key, wording in _WORDINGS.items())
    + r")(?:\s*[(\[](?P<unit>[^()\[\]]*)[)\]]|(?:\s*[-/_]\s?|\sin\s|,\s(?=\S{1,4}\s?[:=;\t]))(?P<suffix>[a-zµа-я%]+))?"
    + r"(?=[\"\s.]*(?:[:=：,;\t|]|$)|\s+[-+]?\d|(?<=type)\s)[\"\s.]*?(?P<mark>[:=：,;|]|(?=[^\"\s.])|$)"
)
_OF_ANOTHER_CURVE = re.compile("fwhm|shape|resolution|(?<!co)effi[cz]ien|auflösung|halbwert")
_OF_ANOTHER_COUNT = re.compile(
    r"\W*(?:preset|vorwahl|background|bkg|untergrund|nulleffekt|remark|comment|note)"
)
_NAMES_A_TIME = re.compile(r"(?<![a-z])(?:li[vf]e|real|dead)[ _-]?(?:time|zeit)")
_NAMES_A_COLUMN = re.compile(r"(?<![a-z])(?:channel|kanal|energ|(?<!total )counts)(?!s)")
_NAMES_A_START = re.compile(r"(?:start|beginn).*\d:\d\d")
_NAMES_A_SCALE = re.compile(
    r"^(?!.*dat[eu]).*?(?<![a-z])(?:[ck]al(?:ib|\b)|offset|zero|slope|coeff).*\d[.,]\d"
)
_CLOCK = re.compile(r"\d\d?:")
_DAY = re.compile(r"\d[-/.]\d\d?[-/.]\d+[t ,]|[a-z]{3}.* \d{4}")
_MOST_NOTICES = 10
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
        value = re.sub(r" ?\([^()]*%\)$", "", value) if "(" in value else value.partition(")")[0]
        unit = (name["unit"] or name["suffix"] or "").strip(" .")
        wording, key = name[key], _meant(key, unit, value)
        entries.append(Entry(key, wording, "" if unit == key else unit, value, line))
    return entries


def _meant(key: str, unit: str, value: str) -> str:
    """Return the key of a "time", which may be a duration of either kind, a moment, or a time of day."""
    if key not in ("duration", "time"):
        return key
    if unit in ("live", "real"):
        return unit
    if _DAY.search(value):
        return "start" if key == "duration" else "date"
    return "date" if key == "time" and _CLOCK.match(value) else "duration"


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


class Header:
    """The entries of a file. Reading one that is unclear leaves a warning in `notices`.

    `grouping` holds the marks that may stand between thousands in this file.
    """

    def __init__(self, lines: list[Line], grouping: str) -> None:
        self.notices: list[Notice] = []
        self._grouping = grouping
        self._entries: dict[str, list[Entry]] = {}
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
                and not _OF_ANOTHER_COUNT.match(text)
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
        return int(text) if re.fullmatch("[0-9]{1,15}", text := self.text(key)) else None

    def times(self) -> tuple[float | None, float | None, float | None]:
        """Return the live time, the real time, and a duration that is not said to be either."""
        live, real = self._agreed("live"), self._agreed("real")
        if live is not None and real is not None:
            return live, real, None
        clocks = set(self._twins_of_dates())
        durations = {self._seconds(each): each for each in self.of("duration") if each not in clocks}
        duration = next(iter(durations)) if len(durations) == 1 else None
        if dead := self.of("dead"):
            return *self._with_dead_time(dead[0], live, duration if live is real is None else real), None
        unclear = self._lines_naming(_NAMES_A_TIME) + [each.line for each in durations.values()][1:]
        self._leave_out(unclear)
        if live is None and (unclear or self.of("live")):
            return None, real or duration, None
        return live, real, duration

    def start(self) -> datetime | None:
        """Return the start, whose day and time of day may stand in two lines."""
        stated = (
            self.of("start") + (self._twins_of_dates() if self.of("live", "real") else []) + self.of("date")
        )
        clocks = [each for each in stated if _CLOCK.match(each.value)]
        days = [each for each in stated if not _CLOCK.match(each.value)]
        if not days:
            self._leave_out([each.line for each in clocks] + self._lines_naming(_NAMES_A_START))
            return None
        day = days[0]
        for other in days:
            if day.key == "start" and other.name == day.name and other.value != day.value:
                raise _contradiction(day, other)
        parts = [day] if ":" in day.value else [day, *clocks[:1]]
        text = " ".join(each.value for each in parts)
        zone = re.fullmatch(r"(?:utc|gmt)?(?:[-+][\d:]+)?", parts[-1].unit or self.text("zone"))
        start = (zone and values.moment_of(text + zone[0])) or values.moment_of(text)
        if start is None:
            self._leave_out([day.line])
        elif all(each.key == "date" for each in parts):
            self.notices.append(day.line.doubt("date"))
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

    def _twins_of_dates(self) -> list[Entry]:
        """Beside an "acquisition date", an "acquisition time" of 08:00:00 may be the time of day."""
        names = {each.name.replace("date", "time") for each in self.of("start") if ":" not in each.value}
        return [each for each in self.of("duration") if each.name in names and _CLOCK.match(each.value)]

    def _agreed(self, key: str) -> float | None:
        found = {seconds: each for each in self.of(key) if (seconds := self._seconds(each)) is not None}
        if len(found) > 1:
            raise _contradiction(*list(found.values())[:2])
        return next(iter(found), None)

    def _seconds(self, entry: Entry) -> float | None:
        seconds = values.seconds_of(entry.value, entry.unit, self._grouping)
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
