"""What the number formats of a sheet make of its cells."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from radlimits.tables.cell_units import duration_text
from radlimits.tables.headers import unit_in

# Those of Excel's built-in formats that matter here (ECMA-376, 18.8.30).
BUILT_IN = {9: "0%", 10: "0.00%", 20: "h:mm", 21: "h:mm:ss", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0"}

_LONGEST_FORMAT = 255
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
# Colours, conditions and locales.
_BRACKETS = re.compile(r"(?i)\[(?![hms]+\])[^\]]*\]")
_SUFFIX = re.compile(r"""[0#?]((?:"[^"]*"|\\.|[ a-zA-Zµ])+)(?:;|$)""")
_MASK_PART = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|0')
_LONGEST_DURATION = 1e12


class Formatted(str):
    """A number as its format spells it, such as 25% or 01:40:00. Any decimal mark is a point."""

    __slots__ = ()


class NumberFormat(NamedTuple):
    """`clock` counts the parts of a time. `mask` is the format of a label with leading zeros, such as `000`."""

    is_per_cent: bool = False
    clock: int = 0
    unit: str = ""
    mask: str = ""


@dataclass(frozen=True)
class Hidden:
    """What the values of a sheet do not tell. Rows and columns count from 0.

    `texts` stand in for error cells, such as #DIV/0!, for formulas without a result, for cells that a merged
    one covers, and for numbers whose format changes their sense. `units` are those that a format writes after
    the numbers, by column and row.
    """

    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    units: dict[int, dict[int, str]] = field(default_factory=dict)

    def note(self, row: int, column: int, number: float, form: NumberFormat) -> None:
        """Take in a number that has a format."""
        if form.is_per_cent:
            self.texts[row, column] = Formatted(f"{Decimal(f'{number:.15g}').scaleb(2):f}%")
        elif form.clock and abs(number) < _LONGEST_DURATION:
            # A spreadsheet's fraction of a day is good to a millisecond.
            text = duration_text(round(86_400 * number, 3))
            # Whoever types 6:00 for six minutes gets six hours, and sees no difference.
            self.texts[row, column] = Formatted(text.removesuffix(":00") if form.clock == 2 else text)
        elif form.unit:
            self.units.setdefault(column, {})[row] = form.unit
        elif form.mask and number >= 0 and number.is_integer():
            self.texts[row, column] = _masked(int(number), form.mask)


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat | None:
    """Return what a format such as `0.0%` does to the sense of a number, if anything."""
    code = _BRACKETS.sub("", code[:_LONGEST_FORMAT]).replace("General", "0")
    # A quoted or escaped % does not scale the number.
    symbols = _LITERAL.sub("", code).partition(";")[0].lower().strip()
    if "%" in symbols:
        return NumberFormat(is_per_cent=True)
    if re.fullmatch(r"[\[\]hms:.,0]+", symbols) and re.search(r"[hs\[]", symbols):
        return NumberFormat(clock=2 if re.fullmatch("h+:?m+", symbols) else 3)
    suffix = _SUFFIX.search(code)
    if suffix and (unit := unit_in(re.sub(r'["\\]', "", suffix[1]))):
        return NumberFormat(unit=unit)
    if symbols.count("0") > 1 and not _MASK_PART.sub("", code):
        return NumberFormat(mask=code)
    return None


def _masked(number: int, mask: str) -> str:
    """Return a number as a format such as `"S-"000` shows it."""
    places = sum(part[0] == "0" for part in _MASK_PART.finditer(mask))
    text = f"{number:0{places}}"
    surplus = len(text) - places + 1
    digits = iter([text[:surplus], *text[surplus:]])
    return _MASK_PART.sub(lambda part: next(digits) if part[0] == "0" else "".join(part.groups("")), mask)
