"""Net areas from the counts in a region and beside it (ISO 11929-8:2005, A.3.3)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from radlimits.base.errors import bad_input

# The first and the last channel.
Span: TypeAlias = tuple[int, int]

# A Gaussian has 0.04 % of its area beyond this many FWHM from its centre.
HALF_WIDTH = 1.5
_FEWEST_SIDE_CHANNELS = 2


class Region(NamedTuple):
    """The continuum under `peak` is Σ weight × the counts in `sides`."""

    peak: Span
    sides: Sequence[Span]
    weights: Sequence[float]
    degree: int

    @property
    def whole_sides(self) -> Sequence[Span]:
        """The sides as they were given, before a cubic continuum halved them."""
        sides = self.sides
        return sides if len(sides) < 4 else [(sides[0][0], sides[1][1]), (sides[2][0], sides[3][1])]


def region(peak: Span, sides: Sequence[Span], degree: int, channels: int) -> Region:
    """Return the region whose continuum is the polynomial that has the counts of the sides (A.16 and A.17)."""
    spans = sorted([peak, *sides])
    for first, last in spans:
        if not 0 <= first <= last < channels:
            values = {"first": first, "last": last, "end": channels - 1}
            raise bad_input(
                "channels {first} to {last} are no range within the spectrum's 0 to {end}.", **values
            )
    if any(before[1] >= after[0] for before, after in pairwise(spans)):
        raise bad_input("the region and its sides must not overlap.")
    if not sides:
        return Region(peak, (), (), degree)
    if degree == 0:
        return Region(peak, sides, [_length(peak) / sum(map(_length, sides))] * len(sides), degree)
    if degree == 3:
        if min(map(_length, sides)) < 2:
            raise bad_input("a cubic continuum needs at least 2 channels on each side.")
        sides = [
            half
            for first, last in sides
            for half in ((first, (first + last - 1) // 2), ((first + last + 1) // 2, last))
        ]
    elif degree != 1:
        raise bad_input("the continuum of a region has the degree 0, 1 or 3.")
    centre, reach = sum(peak) / 2, spans[-1][1] - spans[0][0] + 1
    powers = np.arange(1, degree + 2)

    def integrals(span: Span) -> np.ndarray:
        return np.asarray(
            (((span[1] + 0.5 - centre) / reach) ** powers - ((span[0] - 0.5 - centre) / reach) ** powers)
            / powers
        )

    return Region(
        peak,
        sides,
        np.linalg.solve(np.array([integrals(side) for side in sides]).T, integrals(peak)).tolist(),
        degree,
    )


def beside(peak: Span, count: int) -> list[Span]:
    """Return the sides that have `count` channels each, and none for 0."""
    return [(peak[0] - count, peak[0] - 1), (peak[1] + 1, peak[1] + count)] if count else []


def around(centres: Sequence[float], fwhm: float) -> Span:
    """Return the channels that hold some lines."""
    return math.ceil(min(centres) - HALF_WIDTH * fwhm - 0.5), math.floor(
        max(centres) + HALF_WIDTH * fwhm + 0.5
    )


def clear_sides(peak: Span, others: Sequence[Span], channels: int) -> list[Span]:
    """Return sides of half the region's width, each cut short by a neighbouring peak, or else moved beyond it."""
    taken = np.zeros(channels + 2, dtype=bool)
    for first, last in others:
        taken[max(first, 0) + 1 : max(last + 2, 0)] = True
    taken[[0, -1]] = True
    wanted, sides = max(math.ceil(_length(peak) / 2), _FEWEST_SIDE_CHANNELS), []
    for edge, step in ((peak[0], -1), (peak[1], 1)):
        run: list[int] = []
        for channel in range(edge + step, -2 if step < 0 else channels + 1, step):
            if not taken[channel + 1]:
                run.append(channel)
            if len(run) == wanted or (
                taken[channel + 1] and len(run) >= max(wanted // 3, _FEWEST_SIDE_CHANNELS)
            ):
                break
            run = [] if taken[channel + 1] else run
        if not run:
            raise bad_input("there is no room for a side region before the end of the spectrum.")
        sides.append((min(run), max(run)))
    return sides


def _length(span: Span) -> int:
    return span[1] - span[0] + 1
