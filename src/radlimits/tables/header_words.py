"""What a laboratory's own header says, such as `Messzeit (min)`: its words by their meaning, and its unit."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from radlimits.tables.glossary import MEANINGS, PHRASES, QUANTITIES, UNITS
from radlimits.tables.headers import converts, parse_header, unit_in

UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORD = re.compile(r"[^\W\d_]+|\d+|±")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_TRAILING_UNIT = re.compile(r"(.+?)(\s+in\s+|\s*[/_,]\s*|\s+)\{?([^\s_{}]+)\}?")
_QUANTITY_OF_UNIT = {
    "s": "time",
    "L": "volume",
    "kg": "mass",
    "m2": "area",
    "1/s": "rate",
    "L/s": "flow",
    "m/s": "speed",
    "m": "distance",
    "Sv": "dose",
    "eV": "energy",
}
_OF_ACTIVITY = re.compile(r"Bq|Ci|dp[msh]")
_LONG_QUANTITIES = [word for word, meaning in MEANINGS.items() if meaning in QUANTITIES and len(word) > 4]
_LONGEST_COMPOUND = 40
# In a header that is all capitals, these can only be the usual units.
_IN_CAPITALS = ("s", "h", "d", "ml", "mg", "g", "kg", "cm", "cm2", "cm3", "m2", "m3")
# If a text has all meanings on the left, they stand for those on the right.
_TOGETHER = (
    ({"counts", "time"}, {"counting", "time"}),
    ({"counts", "date"}, {"counting", "date"}),
    ({"counts", "start"}, {"counting", "start"}),
    ({"date", "time"}, {"date"}),
    ({"counts", "rate"}, {"rate"}),
    ({"counting", "rate"}, {"rate"}),
    ({"flow", "rate"}, {"flow"}),
    ({"counting", "efficiency"}, {"efficiency"}),
    ({"peak", "area"}, {"peak", "counts"}),
)


class Said(NamedTuple):
    """`text` is the header without its `unit`. `words` are meanings, or words that the glossary lacks."""

    text: str
    unit: str
    words: frozenset[str]


def said_by(typed: str) -> Said:
    """Return what a header says.

    >>> said = said_by("Nulleffekt-Messzeit in Min.")
    >>> sorted(said.words), said.unit
    (['background', 'counting', 'time'], 'min')
    """
    header = parse_header(typed)
    text, unit = header.key(header.name), written_unit(header.unit)
    if text.isupper() and len(text) > 3 and header.unit.lower() in _IN_CAPITALS:
        unit = header.unit.lower()
    # In "Counts (A)", the letter names a window.
    if header.unit and (not unit or re.fullmatch("[A-KM-Z]", unit)):
        text, unit = f"{text} {header.unit}", ""
    elif not unit and (parts := _TRAILING_UNIT.fullmatch(text)):
        last = written_unit(parts[3]).replace("percent", "%")
        # "Mass m" and "n_g" end in symbols, and "line at 662 keV" in a quantity.
        is_symbol = parts[2].strip() in ("", "_") and last in ("m", "t", "a", "b")
        is_symbol |= parts[2] == "_" and len(parts[1]) == len(last) == 1
        is_quantity = parts[2].isspace() and re.search(r"\s\d[\d.,]*$", parts[1])
        if not is_symbol and not is_quantity and (last == "%" or quantity_of(last)):
            text, unit = parts[1], last
    return Said(text, unit, meanings_in(text))


def unknown_unit(typed: str) -> str:
    """Return what a header has in brackets, if that is no known unit. It may be one all the same, as `gal` is."""
    return "" if said_by(typed).unit else parse_header(typed).unit


def written_unit(text: str) -> str:
    """Return the unit that a text holds, as a symbol or as a word such as `Minuten`, or else ""."""
    return unit_in(text) or UNITS.get(text.strip(" .").casefold(), "") or unit_in(text.removesuffix("."))


@lru_cache(maxsize=256)
def quantity_of(unit: str) -> str:
    """Return what a unit measures, if the glossary has a word for that."""
    found = next((name for base, name in _QUANTITY_OF_UNIT.items() if unit and converts(unit, base)), "")
    return "activity" if found == "rate" and is_of_activity(unit) else found


def is_of_activity(unit: str) -> bool:
    """Tell Bq/L from cps/L, which have one dimension."""
    return bool(_OF_ACTIVITY.search(unit))


def meanings_in(text: str) -> frozenset[str]:
    """Return the meanings of a header or a description."""
    found = set(words_in(text))
    for together, meant in _TOGETHER:
        if together <= found:
            found = (found - together) | meant
    return frozenset(found)


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """Return the meaning of each word, in order. A word without one in the glossary stands for itself."""
    text = _CAMEL_CASE.sub(" ", text[:200]).casefold().translate(UMLAUTS).replace("'s", "").replace("_", " ")
    for phrase, word in PHRASES.items():
        text = re.sub(phrase, word, text)
    return tuple(meaning for word in _WORD.findall(text) for meaning in _meanings_of(word) if meaning)


@lru_cache(maxsize=4096)
def bare(text: str) -> str:
    """Return a text without its punctuation, blanks and letter case."""
    return re.sub(r"[\W_]", "", text).casefold()


@lru_cache(maxsize=4096)
def _meanings_of(word: str) -> tuple[str, ...]:
    """Where a quantity is only a part of the word, or is misspelt, the word stays too: its sense is open."""
    if parts := _compound(word):
        return parts
    near = [each for each in _LONG_QUANTITIES if word.endswith(each)]
    if not near and 5 < len(word) < _LONGEST_COMPOUND and word != "county":
        alike = [each for each in _LONG_QUANTITIES if each[0] == word[0] and each != "count"]
        near = get_close_matches(word, alike, n=1, cutoff=0.85)
    return (word, MEANINGS[near[0]]) if near else (word,)


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[str, ...]:
    """Split a word such as "Bruttoimpulszahl" into known ones, or return nothing."""
    if word in MEANINGS:
        return (MEANINGS[word],)
    if len(word) >= _LONGEST_COMPOUND:
        return ()
    for cut in range(len(word) - 3, 2, -1):
        first, rest = word[:cut], word[cut:]
        stem = next((each for each in (first, first.rstrip("sn")) if each in MEANINGS and len(each) > 2), "")
        if stem and (others := _compound(rest)):
            return (MEANINGS[stem], *others)
    return ()
