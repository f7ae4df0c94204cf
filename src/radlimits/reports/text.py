"""Text made safe for a terminal or a page, and measured in a terminal's columns."""

import re
import unicodedata

_SPELLED_OUT = {
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "·": "*",
    "…": "...",
    "„": '"',
    "“": '"',
    "\N{NO-BREAK SPACE}": " ",
    "²": "^2",
    "³": "^3",
    "█": "#",
    "░": "-",
    "─": "-",
    "\N{MICRO SIGN}": "u",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
}
# Control characters, those that turn or hide text, line separators, and undecodable bytes of a file name.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})

# The same on a page, which does know what to do with joiners and soft hyphens.
_MISLEADING = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff]")


def visible(text: str) -> str:
    r"""Return `text` for a report, with escapes for control characters and for those that turn text round.

    >>> print(visible("W-\u202e21"))
    W-\u202e21
    """
    plain = text.replace("\r\n", "\n").replace("\t", " ")
    return _MISLEADING.sub(lambda match: ascii(match[0])[1:-1], plain)


def displayable(text: str, encoding: str = "utf-8") -> str:
    """Return `text` with control characters as escapes, and what `encoding` lacks spelled out.

    Line feeds stay.

    >>> displayable("5 ± 1 µSv", "ascii")
    '5 +/- 1 uSv'
    """
    return "".join(_displayable_character(character, encoding) for character in text)


def _displayable_character(character: str, encoding: str) -> str:
    if character in "\n\t":
        return character.replace("\t", " ")
    if unicodedata.category(character) in _UNSAFE_CATEGORIES:
        return ascii(character)[1:-1]
    if character.encode(encoding, "ignore").decode(encoding) == character:
        return character
    if character in _SPELLED_OUT:
        return _SPELLED_OUT[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and name.count(" ") == 3:
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.lower() if character.islower() else letter.title()
    return ascii(character)[1:-1]


def columns(text: str) -> int:
    """Return how many columns `text` takes: two for an East Asian character, none for an accent."""
    return sum(
        0 if unicodedata.combining(character) else 1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
    )


def wrap(text: str, width: int) -> list[str]:
    """Break `text` into at least one line of at most `width` columns, between words where it can."""
    lines = [""]
    for word in text.split():
        if lines[-1] and columns(lines[-1]) + 1 + columns(word) <= width:
            lines[-1] += f" {word}"
            continue
        if lines[-1]:
            lines.append("")
        for character in word:
            if columns(lines[-1] + character) > width:
                lines.append("")
            lines[-1] += character
    return lines
