"""Refusals of single numbers. `what` names the number, as in "the activity"."""

import math
from numbers import Integral, Real

from radlimits.base.errors import bad_input


def require_positive(what: str, value: float, *, or_zero: bool = False) -> None:
    """Refuse what is no finite number above zero, or with `or_zero` from zero."""
    if not isinstance(value, Real):
        raise bad_input("{what} is {value!r:.40}; it must be a number.", what=what, value=value)
    if or_zero and not 0 <= value < math.inf:
        raise bad_input("{what} is {value:g}; it must be zero or more.", what=what, value=value)
    if not or_zero and not 0 < value < math.inf:
        raise bad_input("{what} is {value:g}; it must be above zero.", what=what, value=value)


def require_whole(what: str, value: int, low: int, high: int) -> None:
    """Refuse what is no whole number from `low` to `high`."""
    if isinstance(value, bool) or not (isinstance(value, Integral) and low <= value <= high):
        numbers = {"value": value, "low": low, "high": high}
        raise bad_input(
            "{what} is {value!r:.40}. Give a whole number from {low} to {high:,}.", what=what, **numbers
        )
