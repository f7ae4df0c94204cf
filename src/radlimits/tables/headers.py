"""The header of a column: what it sets, and in which unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.units import parse_unit

_FORM = re.compile(r"(u_?rel|u|hw)\s*\(\s*([^()]+?)\s*\)", re.IGNORECASE)
_LOOSE_FORM = re.compile(r"(u_?rel|u|hw)[\W_]+(.+?)\W*", re.IGNORECASE)
# A whole number in square brackets is a row, unless a blank stands before it.
_WITH_UNIT = re.compile(r"(.+?)(?:\s*\[(?!\d+\]$)([^\[\]]*)\]|\s+\[(1)\]|\s*\(((?:[^()]|\([^()]*\))*)\))")
_NO_UNIT = ("-", "1")
# Japanese and Chinese keyboards type full-width letters and brackets, and have two more pairs of brackets.
_TO_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u3010\u3011\u3014\u3015", "[][]"
)
# A unit may hold a factor, but a cell such as 0.338 or 6 min is a sample's.
_QUANTITY = re.compile(r"(?!1\s*/|10\^)[-+.,]*\d")
# These say "not available", "no sample" or "not measured" far more often than they are units.
_NO_VALUE = ("N/A", "N/C", "kA", "nb", "nm", "ns")


class Header(NamedTuple):
    """`form` is "" for a value, or "u", "u_rel" or "hw" for an uncertainty."""

    form: str
    name: str
    unit: str

    def key(self, name: str) -> str:
        """Return the key that sets the same of the input `name`."""
        return f"{self.form}({name})" if self.form else name

    def loosely(self) -> "Header":
        """Return the header with any punctuation taken for the brackets of its form, as in `u.eps`."""
        spelled = None if self.form else _LOOSE_FORM.fullmatch(self.name)
        return Header(_form(spelled[1]), spelled[2], self.unit) if spelled else self


def _form(typed: str) -> str:
    return typed.lower().replace("urel", "u_rel")


def parse_header(typed: str) -> Header:
    """Return the parts of a header.

    >>> parse_header(" u( V ) [mL] "), parse_header("y90.time[3] (min)").name
    (Header(form='u', name='V', unit='mL'), 'y90.time[3]')
    """
    text, unit = typed.strip()[:200].translate(_TO_ASCII), ""
    if not _FORM.fullmatch(text) and (match := _WITH_UNIT.fullmatch(text)):
        text, unit = match[1], (match[2] or match[4] or "").strip()
    unit = "" if unit in _NO_UNIT else unit
    form = _FORM.fullmatch(text)
    return Header(_form(form[1]), form[2], unit) if form else Header("", text, unit)


# Finding that a text is no unit is slow, since the error looks for a similar one.
@lru_cache(maxsize=4096)
def unit_in(text: str) -> str:
    """Return the unit that a cell such as `mL`, `[mL]` or `in mL` holds, or "" if it holds anything else."""
    text = re.sub(r"^(?:in|en|/)\s+", "", text.strip())
    if text in _NO_VALUE or _QUANTITY.match(text):
        return ""
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    try:
        parse_unit(text)
    except RadlimitsError:
        return ""
    return "" if text in _NO_UNIT else text


def conversion(unit: str, declared: str) -> float:
    """Return what turns a number in a column's `unit`, if it states one, into the `declared` unit."""
    if not unit or unit == declared:
        return 1.0
    try:
        given, wanted = parse_unit(unit.removesuffix(".")), parse_unit(declared)
    except RadlimitsError:
        # In a header of capitals, only an M can be either of two prefixes.
        if unit == declared.upper() and not unit.startswith("M"):
            return 1.0
        hint = " " + tr("Letter case counts in units.") if unit.isupper() else ""
        raise bad_input(
            '"{unit}" is no unit that converts to "{declared}".{hint} Correct the header.',
            unit=unit,
            declared=declared or 1,
            hint=hint,
        ) from None
    if given.dimension != wanted.dimension:
        if declared:
            raise bad_input(
                'the unit "{unit}" does not convert to "{declared}". Correct the header.',
                unit=unit,
                declared=declared,
            )
        raise bad_input(
            'the unit "{unit}" does not convert to a pure number, since the model gives it no unit. Correct the '
            "header.",
            unit=unit,
        )
    return float(given.scale / wanted.scale)


@lru_cache(maxsize=4096)
def converts(unit: str, declared: str) -> bool:
    """Tell whether `conversion` knows a factor."""
    try:
        conversion(unit, declared)
    except RadlimitsError:
        return False
    return True


def same_size(unit: str, other: str) -> bool:
    """Tell whether two units are one, as mL and cm3 are."""
    return converts(unit, other) and conversion(unit, other) == 1


def unit_with_shown(unit: str, shown: Sequence[str], declared: str) -> str:
    """Return a column's unit, given that of its header and those `shown` beside it or by its cells' formats.

    Among the latter, "" stands for cells that show none, and are therefore in the header's or the `declared` unit.
    """
    units = [unit] if unit else []
    units += [each or unit or declared or "1" for each in shown]
    if other := next((each for each in units if not same_size(each, units[0])), None):
        raise bad_input(
            "the table shows both {one} and {other} for this column. Give all its cells in one unit, "
            "and write that in the header.",
            one=units[0],
            other=other,
        )
    return units[0] if units else ""
