"""The error that every bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from radlimits.base.language import Text, filled, joined, tr, translated


class RadlimitsError(Exception):
    """Bad input. The text gives the place, the cause and, where there is one, the way out."""

    # Of a slip in a model file or in an equation, from 1.
    line: int | None = None
    column: int | None = None

    def __init__(self, cause: str, *places: str) -> None:
        super().__init__(cause, *places)
        self.cause = cause
        self.places = tuple(place for place in places if place)

    def __str__(self) -> str:
        return f"{joined(self.places)}: {self.cause}" if self.places else translated(self.cause)


def bad_input(template: str, /, *places: str, **values: object) -> RadlimitsError:
    """Return the error whose cause is `template`, translated and filled as by `tr`."""
    return RadlimitsError(Text(partial(filled, template, values)), *places)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the places of any RadlimitsError raised inside."""
    try:
        yield
    except RadlimitsError as error:
        if place and place not in error.places:
            error.places = (place, *error.places)
        raise


def suggestion(typed: str, known: Iterable[str]) -> str:
    """Return ' Did you mean "…"?' for the known name nearest to `typed`, or nothing if none is near."""
    from difflib import get_close_matches

    spellings: dict[str, list[str]] = {}
    for name in known:
        spellings.setdefault(name.casefold(), []).append(name)
    typed = typed[:100]
    for folded in get_close_matches(typed.casefold(), spellings, n=1, cutoff=0.5):
        nearest = get_close_matches(typed, spellings[folded], n=1, cutoff=0)[0]
        return joined(["", tr('Did you mean "{name}"?', name=nearest)], " ")
    return ""
