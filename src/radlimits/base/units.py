"""Units: a table of exact scales and dimensions, and the reading of a unit as labs type it."""

import math
import operator
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from radlimits.base.errors import RadlimitsError, bad_input, suggestion
from radlimits.base.language import quoted, tr
from radlimits.base.size_limits import MAX_UNIT_CHARACTERS, MAX_UNIT_POWER

_MAX_SCALE_BITS = 1000  # keeps every scale, and its reciprocal, within the range of a float

# Sv is a base so that only a weighting factor in Sv/Gy turns a dose into a dose equivalent. °C is one
# because its zero is not that of K, so no factor converts it.
_BASES = ("Sv", "kg", "m", "s", "A", "K", "mol", "°C")


@dataclass(frozen=True, slots=True)
class Dimension:
    """A product of powers of the base units."""

    exponents: tuple[int | Fraction, ...]  # whole ones as int, which adds many times faster

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(map(operator.add, self.exponents, other.exponents)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(map(operator.sub, self.exponents, other.exponents)))

    def __pow__(self, power: int | Fraction) -> "Dimension":
        factor = power.numerator if power.denominator == 1 else power
        products = (exponent and exponent * factor for exponent in self.exponents)
        return Dimension(tuple(each.numerator if each.denominator == 1 else each for each in products))

    def __str__(self) -> str:
        pairs = list(zip(_BASES, self.exponents, strict=True))
        above = [_power_text(base, exponent) for base, exponent in pairs if exponent > 0]
        below = [_power_text(base, -exponent) for base, exponent in pairs if exponent < 0]
        if not below:
            return " ".join(above) or format(tr("a pure number"))
        denominator = below[0] if len(below) == 1 else f"({' '.join(below)})"
        return f"{' '.join(above) or 1}/{denominator}"


def _power_text(base: str, exponent: int | Fraction) -> str:
    if exponent == 1:
        return base
    return f"{base}^{exponent}" if exponent.denominator == 1 else f"{base}^({exponent})"


def _dimension(**exponents: int) -> Dimension:
    return Dimension(tuple(exponents.get(base, 0) for base in _BASES))


DIMENSIONLESS = _dimension()
TIME = _dimension(s=1)
# A time, a mass, an area and a volume.
AMOUNTS = (TIME, _dimension(kg=1), _dimension(m=2), _dimension(m=3))


@dataclass(frozen=True, slots=True)
class Unit:
    """A number in this unit, times `scale`, is the number in SI base units."""

    scale: Fraction
    dimension: Dimension


_PREFIX_POWERS = dict(
    zip("afpnμumcdhkMGTPE", (-18, -15, -12, -9, -6, -6, -3, -2, -1, 2, 3, 6, 9, 12, 15, 18), strict=True)
)
_SMALL = "afpnμum"
_LARGE = "kMGTPE"
_RATE = _dimension(s=-1)
_DOSE = _dimension(m=2, s=-2)
_ENERGY = _dimension(kg=1, m=2, s=-2)
_PRESSURE = _dimension(kg=1, m=-1, s=-2)

# Spellings, scale, dimension, prefixes. A unit takes only the prefixes that are in use with it, so that
# a slip of the shift key (ML, MSv, PCi) is an error and not a factor of 1e9.
_TABLE: tuple[tuple[str, int | str | Fraction, Dimension, str], ...] = (  # not translated
    ("count counts cts Imp decay decays atom atoms radian sr", 1, DIMENSIONLESS, ""),
    ("% percent", "1e-2", DIMENSIONLESS, ""),
    ("‰", "1e-3", DIMENSIONLESS, ""),
    ("ppm", "1e-6", DIMENSIONLESS, ""),
    ("ppb", "1e-9", DIMENSIONLESS, ""),
    ("deg degree degrees °", Fraction(math.pi) / 180, DIMENSIONLESS, ""),
    ("s", 1, TIME, _SMALL + "k"),
    ("sec second seconds", 1, TIME, ""),
    ("min minute minutes", 60, TIME, ""),
    ("h hr hour hours", 3600, TIME, ""),
    ("d day days", 86400, TIME, ""),
    ("week weeks", 7 * 86400, TIME, ""),
    ("a", 31557600, TIME, "kMG"),  # 365.25 d
    ("y yr year years", 31557600, TIME, ""),
    ("Bq Hz", 1, _RATE, _SMALL + _LARGE),
    ("cps dps ips", 1, _RATE, "mkM"),
    ("cpm dpm ipm", "1/60", _RATE, "k"),
    ("cph dph", "1/3600", _RATE, ""),
    ("Ci", "3.7e10", _RATE, _SMALL + "k"),
    ("m", 1, _dimension(m=1), _SMALL + "cdk"),
    ("inch", "0.0254", _dimension(m=1), ""),
    ("ha", "1e4", _dimension(m=2), ""),
    ("b barn", "1e-28", _dimension(m=2), "nμumk"),
    ("L l", "1e-3", _dimension(m=3), "pnμumcdhk"),
    ("litre litres liter liters", "1e-3", _dimension(m=3), ""),
    ("g", "1e-3", _dimension(kg=1), _SMALL + "k"),
    ("t", 1000, _dimension(kg=1), "kM"),
    ("mol", 1, _dimension(mol=1), _SMALL + "k"),
    ("K", 1, _dimension(K=1), "μum"),
    ("°C degC", 1, _dimension(**{"°C": 1}), ""),
    ("Sv", 1, _dimension(Sv=1), _SMALL),
    ("rem", "1e-2", _dimension(Sv=1), _SMALL),
    ("Gy", 1, _DOSE, _SMALL + "ckM"),
    ("rad", "1e-2", _DOSE, _SMALL + "kM"),
    ("R", "2.58e-4", _dimension(A=1, s=1, kg=-1), "nμumk"),
    ("J", 1, _ENERGY, _SMALL + "kMG"),
    ("eV", "1.602176634e-19", _ENERGY, "mkMGT"),
    ("W", 1, _ENERGY / TIME, _SMALL + "kMG"),
    ("N", 1, _dimension(kg=1, m=1, s=-2), "μumk"),
    ("Pa", 1, _PRESSURE, "μumhkMG"),
    ("bar", "1e5", _PRESSURE, "μum"),
    ("atm", 101325, _PRESSURE, ""),
    ("Torr", "101325/760", _PRESSURE, "m"),
    ("mmHg", "133.322387415", _PRESSURE, ""),
    ("A", 1, _dimension(A=1), _SMALL + "k"),
    ("C", 1, _dimension(A=1, s=1), _SMALL),
    ("V", 1, _dimension(kg=1, m=2, s=-3, A=-1), _SMALL + "kM"),
    ("F", 1, _dimension(kg=-1, m=-2, s=4, A=2), _SMALL),
    ("Ω ohm Ohm", 1, _dimension(kg=1, m=2, s=-3, A=-2), "μumkMGT"),
)

# Spelling -> its prefix's power of ten, and its row's scale and dimension. Few are ever used, so their
# fractions are worked out on demand.
_SPELLINGS = {
    prefix + name: (_PREFIX_POWERS.get(prefix, 0), scale, dimension)
    for names, scale, dimension, prefixes in _TABLE
    for name in names.split()
    for prefix in ("", *prefixes)
}

_PURE = Unit(Fraction(1), DIMENSIONLESS)
_NAME = re.compile(r"\s*([^\W\d_]*°(?:\s?C)?|[%‰]|[^\W\d_]+)")
_NUMBER = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2}(?![0-9]))?)")
_ATTACHED_EXPONENT = re.compile(r"(-?[0-9]+)(?!\.?[0-9])")
_DECIMAL = r"[-+]?[0-9]+(?:\.[0-9]+)?"
_EXPONENT = re.compile(rf"\s*\^\s*({_DECIMAL}|\( *(?:[-+]?[0-9]+/[1-9][0-9]*|{_DECIMAL}) *\))")
_OPERATOR = re.compile(r"\s*([*/·]|\.(?![0-9]))")
_OPENING = re.compile(r"\s*(\()")
_CLOSING = re.compile(r"\s*(\))")
_LOOK_ALIKES = str.maketrans("−–⋅∙•×∕", "--···*/")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Return the unit that `text` spells. No text, "1" and "-" are a pure number.

    >>> unit = parse_unit("mBq/m³")
    >>> print(unit.scale, unit.dimension)
    1/1000 1/(m^3 s)
    """
    if len(text) > MAX_UNIT_CHARACTERS:
        raise bad_input(
            "a unit may have {limit} characters, and this one has {count}.",
            limit=MAX_UNIT_CHARACTERS,
            count=len(text),
        )
    return _UnitReader(text).read()


def _plain(text: str) -> str:
    """Return `text` with one spelling for powers, micro, minus and degree signs."""
    text = re.sub("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text.replace("º", "°").replace("**", "^"))
    text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).strip()
    return "1" + text if text.startswith("/") else text


class _UnitReader:
    """Reads the text of one unit from left to right."""

    def __init__(self, typed: str) -> None:
        self._typed = typed
        self._rest = _plain(typed)

    def read(self) -> Unit:
        if self._rest in ("", "-"):
            return _PURE
        unit = self._product()
        if self._rest:
            raise self._unreadable()
        return unit

    def _product(self) -> Unit:
        unit = self._factor()
        divided = False
        while self._rest and not _CLOSING.match(self._rest):
            sign = self._take(_OPERATOR)
            if not sign and _NUMBER.match(self._rest):  # "cm 2" is a power that came loose, not 2 cm
                raise self._unreadable()
            factor = self._factor()
            # People write "Bq/m2 s" for Bq/(m2 s), which is not what it says. "*" reads as in equations.
            if divided and sign not in ("/", "*"):
                raise bad_input(
                    'the unit "{typed}" does not show where its denominator ends. Use brackets, as in "Bq/(m2 '
                    's)" or "(Bq/m2) s".',
                    typed=self._typed,
                )
            divided = divided or sign == "/"
            unit = self._times(unit, factor, -1 if sign == "/" else 1)
        return unit

    def _factor(self) -> Unit:
        if self._take(_OPENING):
            unit = self._product()
            if not self._take(_CLOSING):
                raise self._unreadable()
            return self._raised(unit, self._take(_EXPONENT))
        if name := self._take(_NAME):
            return self._raised(self._named(name), self._take(_ATTACHED_EXPONENT) or self._take(_EXPONENT))
        number = Fraction(self._take(_NUMBER) or 0)
        if not number:
            raise self._unreadable()
        unit = self._raised(Unit(number, DIMENSIONLESS), self._take(_EXPONENT))
        # A number belongs to the unit after it: dpm/100 cm2.
        return self._times(unit, self._factor(), 1) if _NAME.match(self._rest) else unit

    def _named(self, name: str) -> Unit:
        name = "".join(name.split())
        if name not in _SPELLINGS:
            unit = (
                quoted(name)
                if name == self._typed
                else tr('"{name}" in "{unit}"', name=name, unit=self._typed)
            )
            raise bad_input(
                'unknown unit {unit}.{hint} With units = "labels" in [settings], units are only shown, not '
                "checked or converted.",
                unit=unit,
                hint=suggestion(name, _SPELLINGS),
            )
        power_of_ten, scale, dimension = _SPELLINGS[name]
        return Unit(Fraction(scale) * Fraction(10) ** power_of_ten, dimension)

    def _raised(self, unit: Unit, exponent: str) -> Unit:
        return self._times(_PURE, unit, Fraction(exponent.strip("() "))) if exponent else unit

    def _times(self, unit: Unit, factor: Unit, power: int | Fraction) -> Unit:
        """Return unit · factor^power. Only a root makes the scale inexact."""
        bits = max(factor.scale.numerator, factor.scale.denominator).bit_length()
        if max(power, -power) <= min(MAX_UNIT_POWER, _MAX_SCALE_BITS / bits):
            scale = unit.scale * Fraction(factor.scale**power)
            if max(scale.numerator, scale.denominator).bit_length() <= _MAX_SCALE_BITS:
                return Unit(scale, unit.dimension * factor.dimension**power)
        raise bad_input('the unit "{typed}" has too high a power.', typed=self._typed)

    def _take(self, pattern: re.Pattern[str]) -> str:
        """Remove and return what `pattern` finds at the start of the remaining text, or return nothing."""
        match = pattern.match(self._rest)
        if not match:
            return ""
        self._rest = self._rest[match.end() :]
        return match[1]

    def _unreadable(self) -> RadlimitsError:
        return bad_input(
            'cannot read the unit "{typed}". Write it like "Bq/L", "mBq/m3" or "1/(cm^2 s)", or put units = '
            '"labels" in [settings] to have units only shown.',
            typed=self._typed,
        )
