"""Figures as text. All rounding happens here, in decimal, with halves going away from zero."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from typing import Literal, TypeAlias

Direction: TypeAlias = Literal["nearest", "up", "down"]

_MODES = {"nearest": ROUND_HALF_UP, "up": ROUND_CEILING, "down": ROUND_FLOOR}
_CONTEXT = Context(prec=700)  # from the largest float's first digit to the smallest's last
_UNCERTAINTY_DIGITS = 2  # GUM 7.2.6
_LIMIT_DIGITS = 2
_EXACT_DIGITS = 12
_TRUSTED_DIGITS = 15  # later digits of a float are noise, which must not round 0.1 + 0.2 up to 0.31
_PLAIN_POWERS = range(-4, 6)


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Return the value and its uncertainty, both rounded to the uncertainty's second digit.

    >>> with_uncertainty(15.49074, 6.951), with_uncertainty(1.549e-15, 6.951e-16)
    ('15.5 ± 7.0', '(1.55 ± 0.70)e-15')
    """
    pair, power = _pair(value, uncertainty)
    return f"({pair}){power}" if power else pair


def measured(value: float, uncertainty: float, unit: str | None) -> str:
    """Return the value and its uncertainty with their unit, if they have one.

    >>> measured(15.49074, 6.951, "Bq/L")
    '(15.5 ± 7.0) Bq/L'
    """
    if not shown_unit(unit):
        return with_uncertainty(value, uncertainty)
    pair, power = _pair(value, uncertainty)
    return f"({pair}){power} {unit}"


def shown_unit(unit: str | None) -> str:
    """Return the unit, but not the "1" of a pure number, which would read as a digit."""
    return unit if unit and unit != "1" else ""


def with_unit(figure: str, unit: str | None) -> str:
    """Return a rounded figure with its unit, if it has one."""
    return f"{figure} {unit}" if shown_unit(unit) else figure


def to_uncertainty(x: float, uncertainty: float, direction: Direction = "nearest") -> str:
    """Return `x` rounded to the place of the uncertainty's second digit. "up" is towards +∞.

    >>> to_uncertainty(8.679, 3.4755, "down"), to_uncertainty(22.303, 3.4755, "up")
    ('8.6', '22.4')
    """
    if not math.isfinite(x):
        return f"{x:g}"
    if uncertainty == 0 or not math.isfinite(uncertainty):
        return _text(_exact(x, direction))
    return _text(_to_place(x, _last_place(_to_digits(uncertainty, _UNCERTAINTY_DIGITS)), direction))


def limit(x: float) -> str:
    """Return two significant digits, rounded up so that "less than" stays true.

    >>> limit(5.4202), limit(5.4)
    ('5.5', '5.4')
    """
    return _text(_to_digits(x, _LIMIT_DIGITS, "up")) if math.isfinite(x) else f"{x:g}"


def significant(x: float, digits: int) -> str:
    """Return so many significant digits, trailing zeros included.

    >>> significant(2.3777, 3), significant(0.5, 3), significant(1.26e-9, 2)
    ('2.38', '0.500', '1.3e-9')
    """
    return _text(_to_digits(x, digits)) if math.isfinite(x) else f"{x:g}"


def per_cent(share: float) -> str:
    """Return a share as a percentage, to a tenth.

    >>> per_cent(0.75)
    '75.0 %'
    """
    return f"{to_uncertainty(100 * share, 1.0)} %"


def _pair(value: float, uncertainty: float) -> tuple[str, str]:
    """Return "value ± uncertainty", and the text of the power of ten that they share, if any."""
    if uncertainty == 0 or not math.isfinite(value) or not math.isfinite(uncertainty):
        return f"{to_uncertainty(value, uncertainty)} ± {significant(uncertainty, _UNCERTAINTY_DIGITS)}", ""
    spread = _to_digits(uncertainty, _UNCERTAINTY_DIGITS)
    centre = _to_place(value, _last_place(spread))
    power = _power(max(centre.copy_abs(), spread))
    return f"{_mantissa(centre, power)} ± {_mantissa(spread, power)}", f"e{power}" if power else ""


def _to_place(x: float, place: int, direction: Direction = "nearest") -> Decimal:
    """Return `x` as a multiple of 10^place."""
    number = Decimal(f"{x:.{_TRUSTED_DIGITS}g}")
    if number.adjusted() - place >= _TRUSTED_DIGITS - 1:
        number = Decimal(repr(float(x)))
    rounded = number.quantize(Decimal(f"1e{place}"), _MODES[direction], _CONTEXT)
    return rounded if rounded else rounded.copy_abs()


def _to_digits(x: float, digits: int, direction: Direction = "nearest") -> Decimal:
    if x == 0:
        return Decimal(0)
    first_place = Decimal(repr(float(x))).adjusted()
    rounded = _to_place(x, first_place - digits + 1, direction)
    # 9.96 has become 10.0, which is one digit too many.
    return Context(prec=digits).plus(rounded)


def _exact(x: float, direction: Direction) -> Decimal:
    """Return a figure that has no uncertainty to be rounded to, without trailing zeros."""
    return _to_digits(x, _EXACT_DIGITS, direction).normalize(_CONTEXT)


def _last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def _power(number: Decimal) -> int:
    """Return the power of ten to take out of a number that would otherwise be padded with many zeros."""
    first_place = number.adjusted()
    if not number or first_place in _PLAIN_POWERS or _last_place(number) <= 0 <= first_place:
        return 0
    return first_place


def _mantissa(number: Decimal, power: int) -> str:
    return f"{number.scaleb(-power, _CONTEXT):f}"


def _text(number: Decimal) -> str:
    if not number and _last_place(number) < _PLAIN_POWERS.start - 1:
        return "0"
    power = _power(number)
    return _mantissa(number, power) + (f"e{power}" if power else "")
