"""The regions of named lines, with sides that keep clear of the other peaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radlimits.base.errors import bad_input
from radlimits.spectra.peaks import regions
from radlimits.spectra.peaks.regions import Span
from radlimits.spectra.peaks.survey import Survey

# The reach of an alpha line's region below and above its energy, in FWHM.
_ALPHA_REACH = (6.0, 2.0)


class LineRegion(NamedTuple):
    """`members` are positions among the energies asked for, and `intruders` the keV of other peaks in it."""

    peak: Span
    sides: Sequence[Span]
    members: list[int]
    intruders: list[float]


def line_regions(
    survey: Survey, energies: Sequence[float], *, alpha: bool, sides: int | None
) -> Iterator[LineRegion]:
    """Yield disjoint regions. `sides` fixes the channels on each side."""
    channels = len(survey.counts)

    def span_of(energy: float) -> Span:
        centre = float(survey.scale.channel(energy))
        if not 0 <= centre < channels:
            raise bad_input("{energy:g} keV lies outside the spectrum.", energy=energy)
        fwhm = float(survey.resolution.fwhm(energy) / survey.scale.width(centre))
        if alpha:
            below, above = _ALPHA_REACH
            return max(0, round(centre - below * fwhm)), min(channels - 1, round(centre + above * fwhm))
        return regions.around([centre], fwhm)

    groups: list[tuple[Span, list[int]]] = []
    for position in sorted(range(len(energies)), key=energies.__getitem__):
        first, last = span_of(energies[position])
        if groups and first <= groups[-1][0][1]:
            groups[-1] = (groups[-1][0][0], last), [*groups[-1][1], position]
        else:
            groups.append(((first, last), [position]))
    peaks = [(peak, span_of(peak.energy)) for peak in survey.peaks if 0 <= peak.channel < channels - 1]
    count = 0 if alpha and sides is None else sides
    for span, members in groups:
        others = {
            peak: its
            for peak, its in peaks
            if all(abs(peak.energy - energies[member]) > peak.fwhm / 2 for member in members)
        }
        taken = [*others.values(), *(each for each, _ in groups if each != span)]
        yield LineRegion(
            span,
            regions.clear_sides(span, taken, channels) if count is None else regions.beside(span, count),
            members,
            [peak.energy for peak in others if span[0] - 1 <= peak.channel <= span[1] + 1],
        )
