"""Damage to a time, the start or the scale, which stops the reading only if the user has not given that value."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import all_of, joined, option, tr

SCALE, START, LIVE_TIME, REAL_TIME = "energy_calibration", "start", "live_time", "real_time"

_GIVEN: ContextVar[tuple[Collection[str], Callable[[str], str]]] = ContextVar("given", default=((), option))


@contextmanager
def replacing(keys: Collection[str], named: Callable[[str], str] = option) -> Iterator[None]:
    """Read spectra whose values of `keys` the caller replaces. `named` tells how a user gives the value of a key."""
    token = _GIVEN.set((keys, named))
    try:
        yield
    finally:
        _GIVEN.reset(token)


@contextmanager
def unless_given(*keys: str) -> Iterator[None]:
    """Pass over an error in values that are all given, or else add how to give them. Without keys, none can be."""
    try:
        yield
    except RadlimitsError as error:
        given, named = _GIVEN.get()
        if not keys:
            raise
        if missing := [named(key) for key in keys if key not in given]:
            way_out = tr("To use the rest of the file, give {options}.", options=all_of(missing))
            raise RadlimitsError(joined([error.cause, way_out], " "), *error.places) from None
