"""Finding names and their values in the lines around a text spectrum."""

import re
from collections.abc import Iterator
from typing import NamedTuple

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
    "time_unit": (
        rf"(?:{_OF_COUNT}*(?:time|duration)|(?:li[vf]e|real|dead)_(?:time|zeit))_units?|units?_of_time"
        "|(?:all_)?times(?:_are)?|zeit_einheit|einheit_der_(?:mess_)?zeit|(?:alle_)?zeiten|zeit_angaben"
        "|unit[ée]_de_temps|unidad_de_tiempo"
    ),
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
        "|(?:время_|дата_)?начал[оа](?:_измерения)?|дата_измерения|測定開始(?:日時|時刻)?|測定日時|开始时间"
    ),
    "end": (
        rf"{_OF_COUNT}*(?:end(?:ed)?|stop(?:ped)?|finish(?:ed)?)(?:_(?:date|time|at|on|and|of|/|&|acquisition|measurement))*"
        "|(?:mess_)?ende(?:_der_messung)?|(?:end|stopp?)_(?:zeit(?:punkt)?|datum)|(?:date_de_|heure_de_)?fin"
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
    "total": "total(?:_counts)?|sum|summe|gesamt_impulse|counts(?=:)",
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
    + r")(?:[ _-]?(?:[(\[](?=\w+[)\]]))?(?P<kind>live|real)[)\]]?)?"
    + r"(?:\s*[(\[](?P<unit>[^()\[\]]*)[)\]]|(?:\s*[-/_]\s?|\sin\s|,\s(?=\S{1,4}\s?[:=;\t]))(?P<suffix>[a-zµа-я%]+))?"
    + r"(?=[\"\s.]*(?:[:=：,;\t|]|$)|\s+[-+]?\d|(?<=type)\s)[\"\s.]*?(?P<mark>[:=：,;|]|(?=[^\"\s.])|$)"
)
OF_ANOTHER_COUNT = re.compile(
    r"\W*(?:preset|vorwahl|background|bkg|untergrund|nulleffekt|remark|comment|note)"
)
NAMES_A_TIME = re.compile(r"(?<![a-z])(?:li[vf]e|real|dead)[ _-]?(?:time|zeit)")
_NAMES_A_COLUMN = re.compile(r"(?<![a-z])(?:channel|kanal|energ|(?<!total )counts)(?!s)")
CLOCK = re.compile(r"\d\d?:")
_DAY = re.compile(r"\d[-/.]\d\d?[-/.]\d+[t ,]|[a-z]{3}.* \d{4}")
_AROUND_NAME, _AROUND_UNIT = ' :"', ' "#[]()-'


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
    names = [] if OF_ANOTHER_COUNT.match(text) else list(_NAME.finditer(text))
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
        kind = name["kind"] or ""
        if both := re.fullmatch(r"(live|real)(?:[ _-]?(?:time|zeit))?(?:\W+(?:in )?(.*))?", unit):
            kind, unit = both[1], both[2] or ""
        if key == "time_unit":
            value = (value or unit).removeprefix("in ").strip("[]().")  # not translated
        if re.fullmatch("units?|einheit", name[key]) and values.is_unit_of_time(value):
            entries.append(Entry("time_unit", "", "", value, line))
        else:
            entries.append(Entry(_meant(key, kind, value), name[key], unit, value, line))
    return entries


def _meant(key: str, kind: str, value: str) -> str:
    """Return the key of a "time", which may be a duration of either kind, a moment, or a time of day."""
    if key not in ("duration", "time"):
        return key
    if kind:
        return kind
    if _DAY.search(value):
        return "start" if key == "duration" else "date"
    return "date" if key == "time" and CLOCK.match(value) else "duration"


def with_values_beside(lines: list[Line]) -> Iterator[Line]:
    """Yield the lines, but rewrite names of times that have their values, and perhaps units, in the next lines."""
    taken = 0
    for n, line in enumerate(lines):
        if n < taken:
            continue
        text = line.text[:MAX_HEADER_CHARACTERS].lower()
        if NAMES_A_TIME.search(text) and not re.search(r"\d", text) and not _NAMES_A_COLUMN.search(text):
            mark = next((mark for mark in ";\t," if mark in text), r"\s{2,}")
            names, *rows = (re.split(mark, each.text.strip(" ")) for each in lines[n : n + 3])
            units = next((row for row in rows if len(row) == len(names) and _are_units(row)), None)
            at = int(bool(rows) and rows[0] is units)
            cells = rows[at] if at < len(rows) else []
            if len(cells) == len(names) and _are_values(names, cells):
                taken = n + 2 + bool(units)
                for name, unit, cell in zip(names, units or [""] * len(names), cells, strict=True):
                    beside = f" ({bare})" if (bare := unit.strip(_AROUND_UNIT)) else ""
                    yield Line(lines[n + 1 + at].number, f"{name.strip(_AROUND_NAME)}{beside}: {cell}")
                continue
        yield line


def _are_units(cells: list[str]) -> bool:
    words = [cell.strip(_AROUND_UNIT).lower() for cell in cells]
    return any(map(values.is_unit_of_time, words)) and not any(re.search(r"\d", word) for word in words)


def _are_values(names: list[str], cells: list[str]) -> bool:
    times = (cell for name, cell in zip(names, cells, strict=True) if NAMES_A_TIME.search(name.lower()))
    return not NAMES_A_TIME.search(cells[0].lower()) and any(re.match(r'[\s"]*\d', cell) for cell in times)
