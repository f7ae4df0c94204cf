"""What the units say of a quantity, and how that follows through arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.units import DIMENSIONLESS, TIME, Dimension
from radlimits.model.conversion_factors import may_convert

# A number that may convert a unit by hand, after its place.
Factor: TypeAlias = tuple[str, float]


class Kind(Struct, frozen=True):
    """The dimension of a quantity, and the `scale` that it would have if no unit were converted.

    `factors` are the numbers in it that look like a conversion by hand. Where we convert too, they enter
    `doubts` beside our own factor. `constant` is the value of an expression of literals.
    """

    dimension: Dimension = DIMENSIONLESS
    scale: float = 1.0
    date: bool = False
    constant: float | None = None
    factors: frozenset[Factor] = frozenset()
    doubts: frozenset[tuple[Factor, float]] = frozenset()
    is_between_dates: bool = False

    def __str__(self) -> str:
        return tr("a date") if self.date else tr("a time") if self.dimension == TIME else str(self.dimension)


_DAY = 86_400.0
PURE = Kind()
DURATION = Kind(TIME)


def literal(value: float, place: str) -> Kind:
    """Return the kind of a number in a formula."""
    return Kind(constant=value, factors=frozenset({(place, value)} if place and may_convert(value) else ()))


def converted(kind: Kind, scale: float) -> Kind:
    """Return `kind` expressed at `scale`."""
    if math.isclose(kind.scale, scale, rel_tol=1e-9):
        return kind
    doubts = {(factor, kind.scale / scale) for factor in kind.factors}
    return replace(kind, scale=scale, doubts=kind.doubts | doubts)


def fitted(kind: Kind, target: Kind, what: str) -> Kind:
    """Return `kind` in the unit of `target`, or refuse it. A literal 0 fits every unit."""
    if kind.constant == 0 and not target.date:
        return replace(target, constant=0.0)
    if kind.dimension != target.dimension or kind.date != target.date:
        raise bad_input(
            "the units do not fit: {what} must be {target}, but is {kind}.",
            what=what,
            target=target,
            kind=kind,
        )
    return converted(kind, target.scale)


def merged(kind: Kind, parts: Sequence[Kind]) -> Kind:
    """Return `kind`, with the literals of the `parts` that it was made from."""
    factors = kind.factors.union(*[part.factors for part in parts])
    doubts = kind.doubts.union(*[part.doubts for part in parts])
    return Kind(kind.dimension, kind.scale, kind.date, None, factors, doubts)


def alike(kinds: Sequence[Kind], action: str) -> Kind:
    """Return the common kind of quantities that are added or compared. `action` is the verb for that."""
    first = next((kind for kind in kinds if kind.constant != 0), kinds[0])
    for kind in kinds:
        if kind.constant != 0 and (kind.dimension != first.dimension or kind.date != first.date):
            raise bad_input(
                "the units do not fit: cannot {action} {first} and {other}.",
                action=action,
                first=first,
                other=kind,
            )
    common = merged(first, kinds)
    for kind in kinds:
        if kind.constant != 0:
            common = replace(converted(common, kind.scale), scale=first.scale)
    # An input in only some terms, such as a number of channels, does not convert their sum.
    partial = {
        factor
        for factor in common.factors
        if factor[0].startswith("inputs.") and not all(factor in kind.factors for kind in kinds)
    }
    return replace(common, factors=common.factors - partial) if partial else common


def combined(operator: str, left: Kind, right: Kind, place: str = "") -> Kind:
    """Return the kind of `left operator right`."""
    if left.date or right.date:
        return _with_date(operator, left, right)
    if operator in "+-":
        kind = alike([left, right], tr("add") if operator == "+" else tr("subtract"))
    elif operator == "*":
        kind = merged(Kind(left.dimension * right.dimension, left.scale * right.scale), [left, right])
    elif operator == "/":
        kind = merged(Kind(left.dimension / right.dimension, left.scale / right.scale), [left, right])
    else:
        kind = raised(left, right)
    if operator in "*/" and (left.is_between_dates or right.is_between_dates):
        # In a spreadsheet, dates differ by days. Here they need no factor at all.
        doubts = {(factor, _DAY) for factor in kind.factors if factor[1] in (24, 1440, _DAY)}
        kind = replace(kind, doubts=kind.doubts | doubts, is_between_dates=kind.dimension == TIME)
    if not 1e-200 < kind.scale < 1e200:
        kind = converted(kind, 1.0)
    if left.constant is None or right.constant is None:
        return kind
    constant = _folded(operator, left.constant, right.constant)
    return replace(kind, constant=constant, factors=kind.factors | literal(constant or 0.0, place).factors)


def raised(base: Kind, exponent: Kind) -> Kind:
    """Return the kind of a power."""
    exponent = fitted(exponent, PURE, tr("an exponent"))
    if exponent.constant is None or abs(exponent.constant) > 100:
        return merged(
            fitted(base, PURE, tr("the base of a power whose exponent is no small literal")), [exponent]
        )
    power = Fraction(exponent.constant).limit_denominator(1000)
    scale = _folded("^", base.scale, exponent.constant) or 1.0
    return merged(Kind(base.dimension**power, scale), [base])


def _with_date(operator: str, left: Kind, right: Kind) -> Kind:
    if operator == "-" and left.date and right.date:
        return replace(merged(DURATION, [left, right]), is_between_dates=True)
    date, shift = (left, right) if left.date else (right, left)
    if operator == "+" or (operator == "-" and left.date):
        return merged(date, [fitted(shift, DURATION, tr("what shifts a date"))])
    raise bad_input("dates can only be subtracted from each other, or shifted by a time.")


def _folded(operator: str, left: float, right: float) -> float | None:
    try:
        if operator == "^":
            return math.pow(left, right)
        value = left / right if operator == "/" else {"+": left + right, "-": left - right}.get(operator)
    except (ArithmeticError, ValueError):
        return None
    value = left * right if value is None else value
    return value if math.isfinite(value) else None
