"""Durations, dates and energy scales, as analysers print them beside a name. What is unclear gives None."""

import re
from datetime import datetime

from radlimits.base.errors import RadlimitsError
from radlimits.base.parsing import parse_date

NUMBER = r"[-+]?(?:\d++(?:[.,]\d*+)?|\.\d++)(?:e[-+]?\d{1,3})?"
ENERGY_UNIT = re.compile(r"(?<![a-zа-я])(?:[km]?ev|[км]?эв)(?![a-zа-я])")
ZONE_NAME = re.compile(r"(?<![a-z])(?:[a-z]{1,2}[sd]t|[a-z]{2}t|msk)(?=(?: \d{4})?\W*$)(?<!sat)(?<!o[ck]t)")

_KEV = {"ev": 1e-3, "kev": 1.0, "mev": 1e3, "эв": 1e-3, "кэв": 1.0, "мэв": 1e3}
_SECONDS = {
    "d|days?|tage?": 86400.0,
    "h|hrs?|hours?|std|stunden?|heures?|ч|時間": 3600.0,
    "m|mins?|minut[eio][ns]?|мин|分": 60.0,
    "|s|se[ckg]s?|second[eis]?s?|sekunden?|segundos?|с|сек|秒": 1.0,
    "ms|msecs?|milliseconds?|мс": 1e-3,
    "[uµμ]s|usecs?|microseconds?": 1e-6,
}
_PART = re.compile(rf"({NUMBER})\s*[(\[]?([^\W\d]*+)[.)\]]?,?\s*")
_CLOCK = re.compile(r"(?:(\d+)\s*(?:d|days?|\.),?\s*)?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)(?:\s*h)?")
_MAY_GROUP = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\de])")
_TERM = re.compile(
    rf"({NUMBER})(?:[*·×]?(ch(?:annel|n)?|kanal|[cnxk])(?:(?:\^|\*\*)([1-4])|([²³])|([*·]\2))?)?(?=[-+]|$)"
)
# A spelling, and what `parse_date` takes in its place.
_DATE_FORMS = (
    (
        r"^(?:mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son)[a-z]*[.,]*\s+|^(?:mo|di|mi|do|fr|sa|so)[.,]+\s*",
        "",
    ),
    (
        r"^([a-z]{3}) (\d\d?) ([\d:.]+)( \S+)? (\d{4})$",
        r"\1 \2 \5 \3\4",
    ),  # of C and Java: May 17 08:00:00 2024
    (r"^(\d{4})(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"(?: at | um | - |_| ?; ?)(?=\d\d?:)", " "),
    (r" ?uhr\b", ""),
    (r" ?(?:gmt|utc)(?=[-+])", ""),
    ("gmt$", "utc"),
    (r" \(?(?:cet|mez)\)?$", "+01:00"),
    (r" \(?(?:cest|mesz)\)?$", "+02:00"),
    # The names of other zones are not unique, so these times count as the laboratory's, like those without one.
    (rf" \(?{ZONE_NAME.pattern}\)?$", ""),
)


def kev_per_unit(text: str) -> float | None:
    """Return the size of the unit of energy that a text in lower case names."""
    unit = ENERGY_UNIT.search(text)
    return _KEV[unit[0]] if unit else None


def is_unit_of_time(word: str) -> bool:
    """Tell whether a word in lower case can only be a unit of time."""
    return word not in ("", "m") and any(re.fullmatch(words, word) for words in _SECONDS)


def decimal_of(number: str) -> float:
    """Return the value of a match of NUMBER."""
    return float(number.replace(",", "."))


def seconds_of(text: str, unit: str, grouping: str) -> float | None:
    """Return a duration. `unit` is that beside its name, and the marks in `grouping` may group thousands.

    >>> [seconds_of(text, "", ",") for text in ("600 sec.", "1:40:00", "pt1h40m", "10:00")]
    [600.0, 6000.0, 6000.0, None]
    """
    if clock := _CLOCK.fullmatch(text):
        return sum(
            decimal_of(part or "0") * size
            for part, size in zip(clock.groups(), (86400, 3600, 60, 1), strict=True)
        )
    text = re.sub(r"^pt?|(?<=\dd)t", "", text)
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(mark in grouping for mark in _MAY_GROUP.findall(text)):
        return None
    total, last = 0.0, float("inf")
    for number, word in parts:
        word = word or (unit if len(parts) == 1 else "?")
        size = next((size for words, size in _SECONDS.items() if re.fullmatch(words, word)), last)
        if size >= last:
            return None
        total, last = total + decimal_of(number) * size, size
    return total


def moment_of(text: str) -> datetime | None:
    """Return a date with its time. Exports follow the computer's country, so 05/04/2024 is unclear.

    >>> print(moment_of("fri may 17 08:00:00 gmt-0600 2024"))
    2024-05-17 08:00:00-06:00
    """
    for spelling, usual in _DATE_FORMS:
        text = re.sub(spelling, usual, text)
    try:
        return parse_date(text) if re.search(r"\d(?:[:時]| ?h ?)\d\d", text) else None
    except RadlimitsError:
        return None


def coefficients_of(text: str) -> dict[int, float] | None:
    """Return the coefficients of a list in rising powers, or of a formula, by their power and without a unit.

    >>> coefficients_of("1.5, 5.5 kev"), coefficients_of("e = 5.5*ch - 1.5")
    ({0: 1.5, 1: 5.5}, {1: 5.5, 0: -1.5})
    """
    text = re.sub(r"^(?:e|y|energ\w+)\s*(?:\(\w*\))?\s*=|[()\[\]]", "", ENERGY_UNIT.sub("", text)).strip(" /")
    words = re.split(r"\s*;\s*|,?\s+", text) if re.search(r"[\s;]", text) else text.split(",")
    if all(re.fullmatch(NUMBER, word) for word in words):
        # Alone, 1,5 may be one number.
        return (
            dict(enumerate(map(decimal_of, words)))
            if 2 <= len(words) <= 5 and re.search(r"[\s;.]", text)
            else None
        )
    formula = re.sub(r"/ch(?:annel)?(?:\*\w+)?", "*ch", "".join(text.split()).replace("+-", "-"))
    terms = _TERM.findall(formula)
    powers = [
        int(power or ("²³".index(raised) + 2 if raised else 2 if again else bool(channel)))
        for _, channel, power, raised, again in terms
    ]
    if _TERM.sub("", formula) or 1 not in powers or len(set(powers)) < len(powers):
        return None
    return {power: decimal_of(term[0]) for power, term in zip(powers, terms, strict=True)}
