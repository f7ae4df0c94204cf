"""A certified source, and the photons that it emits during a count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from radlimits.base.dates import seconds_of
from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.equations.functions import MEAN_DECAY
from radlimits.nuclides.library import Library
from radlimits.nuclides.progeny import gamma_lines

_MOST_HALF_LIVES = 200
_CLOCK_DOUBT_S = 12 * 3600
_NEGLIGIBLE = 0.002
# A line serves for calibration if it is this probable, or has this share of its nuclide's strongest.
_LEAST_PROBABILITY = 0.02
_LEAST_SHARE = 0.2
_LOWEST_KEV = 40.0  # below, X-rays crowd in and absorption edges break the curve


@dataclass(frozen=True)
class Certified:
    """One nuclide of a certificate: its activity in Bq, with the relative standard uncertainty."""

    nuclide: str
    activity: float
    relative_uncertainty: float
    reference_time: datetime
    half_life: float | None = None


class SourceLine(NamedTuple):
    """A line, with the `rate` of its photons during the count.

    Of its relative uncertainties, `own` is that of the probability, and `shared` that of its nuclide.
    """

    nuclide: str
    energy: float
    probability: float
    rate: float
    own: float
    shared: float
    has_cascade: bool
    is_usable: bool


def source_lines(
    certificate: Sequence[Certified], start: datetime, duration: float, time_zone: str | None
) -> tuple[list[SourceLine], list[Notice]]:
    """Return every line of a source, by rising energy, for a count that lasts `duration` seconds."""
    library = Library()
    found: list[SourceLine] = []
    doubts = []
    for row in certificate:
        datum = library.half_life(row.nuclide)
        constant = math.log(2) / (row.half_life or datum.value)
        elapsed, is_certain = _elapsed(row.reference_time, start, time_zone)
        decays = constant * elapsed
        if abs(decays) > _MOST_HALF_LIVES * math.log(2):
            raise bad_input(
                "more than {limit} half-lives of {nuclide} lie between its reference time and the count of "
                "{start:%Y-%m-%d}. Check both dates.",
                limit=_MOST_HALF_LIVES,
                nuclide=row.nuclide,
                start=start,
            )
        if not is_certain:
            doubts.append((-math.expm1(-constant * _CLOCK_DOUBT_S), row.nuclide))
        activity = row.activity * math.exp(-decays) * float(MEAN_DECAY.compute(constant * duration))
        by_half_life = (decays + min(constant * duration / 2, 1)) * datum.uncertainty / datum.value
        shared = math.hypot(row.relative_uncertainty, by_half_life)
        found += _of_nuclide(library, row.nuclide, activity, shared)
    change, nuclide = max(doubts, default=(0.0, ""))
    notices = []
    if change > _NEGLIGIBLE:
        notices.append(Notice("assumed-time-zone", {"nuclide": nuclide, "change": change}))
    return sorted(found, key=lambda line: line.energy), notices


def _of_nuclide(library: Library, nuclide: str, activity: float, shared: float) -> list[SourceLine]:
    family = gamma_lines(library, nuclide)
    gammas = [line for line in family.lines if line.kind == "gamma" and line.energy >= _LOWEST_KEV]
    strongest = max((line.probability for line in gammas), default=0.0)
    least = min(_LEAST_PROBABILITY, _LEAST_SHARE * strongest)
    return [
        SourceLine(
            nuclide,
            line.energy,
            line.probability,
            activity * line.probability,
            line.uncertainty / line.probability,
            shared,
            family.has_cascade,
            line.probability >= least and line in gammas,
        )
        for line in family.lines
    ]


def _elapsed(reference: datetime, start: datetime, time_zone: str | None) -> tuple[float, bool]:
    """Return the seconds from `reference` to `start`, and whether it is known that they share a clock."""
    (then, first), (now, second) = seconds_of(reference, time_zone), seconds_of(start, time_zone)
    if first == second:
        return now - then, True
    return (start.replace(tzinfo=None) - reference.replace(tzinfo=None)).total_seconds(), False
