"""Whether a number in a model repeats a conversion that its units make."""

import math
from collections.abc import Iterator

_TIME_FACTORS = (24, 60, 365, 365.25, 1440, 3600, 8760, 8766, 86400, 525_960, 31_557_600)
# Between becquerels and curies, and between decays a minute and curies.
_CURIE, _CURIE_BY_MINUTES = 3.7, 2.22
_CURIE_FACTORS = (0.037, 37, 3.7e4, 3.7e7, 3.7e10, 2.22, 2220, 2.22e6, 2.22e9, 2.22e12)
_PER_CENT = 2


def may_convert(number: float) -> bool:
    """Tell whether a number could be a conversion by hand, between some units."""
    if not 1e-13 < number < 1e13:
        return False
    return number in _CURIE_FACTORS or abs(_decades(number) or 0) >= 2 or any(_as_times(number))


def repeats_conversion(number: float, conversion: float, *, per_cent_by_hand: bool) -> bool:
    """Tell whether `number` is `conversion`, its part for times or for prefixes, or a product of such parts.

    If some input may be in per cent, `number` may hold that factor of 100 too.

    >>> [repeats_conversion(each, 1000 / 60, per_cent_by_hand=False) for each in (60, 1000, 6e4, 24, 100, 0.6)]
    [True, True, True, False, False, False]
    """
    time, decades, has_curie = _parts(conversion)
    if number in _CURIE_FACTORS:
        return has_curie or (time == 60 and _decades(number / _CURIE_BY_MINUTES) is not None)
    if (own := _decades(number)) is not None:
        if own % 3 == 0:
            return 0 < abs(own) <= abs(decades)
        return abs(own) in (abs(decades), abs(decades - 3), abs(decades + 3))
    allowed = {0, abs(decades), *((3, 6) if number > 1000 else ())}
    if per_cent_by_hand:
        allowed |= {abs(each + sign * _PER_CENT) for each in allowed for sign in (1, -1)}
    return any(abs(own) in allowed and _divides(factor, time) for factor, own in _as_times(number))


def _parts(conversion: float) -> tuple[float, int, bool]:
    """Return a conversion's factor between times, its power of ten, and whether it has a curie in it."""
    for curie in (1, _CURIE, 1 / _CURIE):
        if (decades := _decades(conversion / curie)) is not None:
            return 1, decades, curie != 1
        for time, decades in _as_times(conversion / curie):
            return time, decades, curie != 1
    return 1, 0, False


def _as_times(number: float) -> Iterator[tuple[float, int]]:
    """Yield each way to write a number as a factor between times, or its reciprocal, and a power of ten."""
    for factor in _TIME_FACTORS:
        for rest in (number / factor, number * factor):
            if (decades := _decades(rest)) is not None:
                yield factor, decades


def _divides(factor: float, time: float) -> bool:
    return any(math.isclose(factor * each, time, rel_tol=2e-3) for each in (1, *_TIME_FACTORS))


def _decades(number: float) -> int | None:
    """Return n if the number is 10ⁿ, to the three digits in which 1/60 is typed."""
    exponent = math.log10(number)
    return round(exponent) if abs(exponent - round(exponent)) < 1e-3 else None
