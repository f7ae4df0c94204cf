"""Matching the heading of a text spectrum to its columns, and what each name means."""

import re
from collections.abc import Iterator
from itertools import pairwise

from radlimits.spectra.readers.text_entries import Line, entries_of
from radlimits.spectra.readers.text_table import TextTable, cells_of
from radlimits.spectra.readers.text_values import ENERGY_UNIT

# The first that fits a name is its role. A pulse height is an axis that is no energy.
ROLES = {
    "rate": (
        r"(?<![a-z])(?:count ?)?rate|z(?:ä|ae)hlrate|impulsrate|c\.?p\.?[smh]\b|\bi[p/][sm]\b|\bhz\b|s\^?[-⁻][1¹]"
        r"|/ ?\(?(?:s|se[ck]\w*|min\w*|h|с|сек)\b"
        r"|(?<![a-z])(?:per|pro|par)[ _](?!ch|bin|kan|can)|(?:counts?|cts|1|n) ?/ ?[km]?ev"
        "|normali[sz]|normiert|taux|tasa|скорость|計数率|计数率"
    ),
    "other": r"^u\(|unc(?!al)|err|sigma|unsicher|fehler|fwhm|width|breite|\broi\b|^\w* ?time\b(?! ?=)",
    "energy": rf"[eé]nerg|энерг|エネルギー|能量|{ENERGY_UNIT.pattern}",
    "height": r"(?<![a-z])(?:m?v|volts?|a\.? ?u\.?|arb\w*)(?![a-z])",
    "counts": r"count|cts|cnt|impuls(?!h)|pulses|events|inhalt|content|ereignis|anzahl|coups|cuentas|conteggi|^data$"
    "|отсч[её]т|сч[её]т|имп|カウント|計数|计数",
    "channel": r"^ch\b|chan|chn|kanal|kanäle|canal|^bin|^#+$|канал|チャ[ン]?ネル|道址",
}
_HEIGHT = re.compile("height|höhe|amplitud|voltage|spannung|tension|adc")
# Words that belong to the name before them, and to the one after them.
_TRAILING = re.compile(
    rf"[(\[/#].*|{ENERGY_UNIT.pattern}|m?v|in|per|pro|of|de|der|number|no\.?|nr\.?|index|height|edge|cent(?:er|re)"
)
_LEADING = re.compile(r"/|in|per|pro|of|de|der|pulse|net|gross|raw|total|low(?:er)?|upper|high")
_DECORATION = re.compile(
    r"^(?:#(?![#,;\t])|[%!]|//)?\s*(?:(?:columns|fields|spalten)\s*[:=]\s*)?|\s*\(total ?time=.*|#\d+d\d.*"
)
_ONE_COLUMN = re.compile(r"\W*(?:col(?:umn)?|spalte)\W*(\d)\s*[:=]\s*(.+)")
_UNITS_AND_LABELS = re.compile(rf"{ENERGY_UNIT.pattern}|1/s|cp[sm]|counts|spe[ck]trum|data|daten|\W")
_MOST_LINES = 3


def role_of(name: str) -> str:
    """Return what a column of this name holds, or nothing."""
    role = next((role for role, pattern in ROLES.items() if re.search(pattern, name)), "")
    return role or ("height" if _HEIGHT.search(name) else "")


def column_names(table: TextTable) -> tuple[list[str], list[Line]]:
    """Return a name in lower case for each column, and the lines of the heading that fit no columns."""
    if table.is_printed:
        of_rates = any(
            role_of(line.text.lower()) == "rate" for line in table.above[-1:] if not entries_of(line)
        )
        return ["channel", "rate" if of_rates else "counts"], []
    names = [""] * len(table.columns)
    unmatched: list[Line] = []
    for line in reversed(table.above):
        text = _DECORATION.sub("", line.text.lower())
        if (one := _ONE_COLUMN.fullmatch(text)) and 0 < int(one[1]) <= len(names):
            names[int(one[1]) - 1] += one[2]
            continue
        is_entry = _is_entry(line._replace(text=text))
        cells = (
            None
            if is_entry
            else next((each for each in _splits(text, table) if len(each) == len(names)), None)
        )
        if len(unmatched) == _MOST_LINES or (any(names) and not _continues(cells, names)):
            break
        if cells and any(map(role_of, cells)):
            names = [f"{cell} {name}".strip() for cell, name in zip(cells, names, strict=True)]
        elif not is_entry:
            unmatched.append(line)
    return names, unmatched


def says_more_than_units(line: Line) -> bool:
    """Tell whether an unmatched line holds more than units, which are used all the same, or a label."""
    return bool(_UNITS_AND_LABELS.sub("", line.text.lower()))


def _is_entry(line: Line) -> bool:
    """Tell a line of name and value, known or not, from a heading."""
    has_value = any(re.search(r"\d", entry.value) or entry.key.endswith("unit") for entry in entries_of(line))
    return has_value or bool(re.match(r"[^:=(]+[:=]\s*\S|[^,;\t]+[,;\t]\s*[-+]?\d[^a-z]*$", line.text))


def _continues(cells: list[str] | None, names: list[str]) -> bool:
    """Tell whether a line is the upper one of a heading in two lines. A title of as many words is not."""
    if cells is None or (len(names) == 1 and role_of(names[0]) == "counts"):
        return False
    roles = [(role_of(cell), role_of(name)) for cell, name in zip(cells, names, strict=True)]
    return any(upper for upper, _ in roles) and all(
        not upper or not lower or upper == lower or lower in ("rate", "height") or upper == "rate"
        for upper, lower in roles
    )


def _splits(text: str, table: TextTable) -> Iterator[list[str]]:
    """Yield ways to cut a line into names. A heading need not have the separator of the numbers."""
    if table.separator:
        cells = cells_of(text, table.separator)
        if table.places[-1] < len(cells) and not any(cells[table.places[-1] + 1 :]):
            yield [cells[place] for place in table.places]
    if len(table.columns) == 1:
        yield [text]
    for gap in (r"[;\t|]", r",(?![^(\[]*[)\]])", r"\s{2,}", r'"\s+"'):
        yield [cell for part in re.split(gap, text) if (cell := part.strip(" \"'"))]
    text = re.sub(r"(?:number\sof|nombre\sde|anzahl\sder)\s", "", text)
    words = re.findall(r"(?:[^\s,;(\[]|[(\[][^()\[\]]*[)\]])+", text)
    names: list[str] = []
    for before, word in pairwise(["", *words]):
        if names and (
            _TRAILING.fullmatch(word) or _LEADING.fullmatch(before) or (before, word) == ("count", "rate")
        ):
            names[-1] += f" {word}"
        else:
            names.append(word)
    yield names
    yield words
