"""A stretch of a spectrum with its peaks, and the signs that an area is less certain than its fit says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.notices import Notice

# In FWHM. Clean lines of real germanium spectra stay within both.
_MOST_MOVED, _MOST_WIDENED = 0.35, 0.2
_CLEARLY = 4.0  # standard uncertainties
# In NaI and LaBr3 spectra of natural samples, areas at random energies are about this share of the continuum.
_UNRESOLVED_SHARE = 0.05
_USUAL_SHIFT_KEV = 5.0
_ALPHA_GROUP_KEV = 100.0  # the strong lines of most alpha emitters lie within this


@dataclass(frozen=True)
class Peak:
    """A peak, with its energy and FWHM in keV. `members` are positions among the energies asked for."""

    energy: float
    channel: float
    fwhm: float
    area: float
    uncertainty: float
    members: tuple[int, ...] = ()
    is_free: bool = False


@dataclass(frozen=True, eq=False)
class Window:
    """The channels `first` to `last`, and the design that is fitted to them: peaks first, then continuum.

    `variations` (causes, channels, columns) is what one standard deviation of each cause adds to the design.
    """

    first: int
    last: int
    peaks: list[Peak]
    design: Floats
    variations: Floats
    notices: list[Notice]


def doubts_of_lone_line(peak: Peak, energy: float, fwhm: float) -> Iterator[Notice]:
    """Warn if the fitted `peak` is not where, or not as narrow as, a line of this `energy` and `fwhm`."""
    values = {"energy": energy, "found": peak.energy, "seen": peak.fwhm, "usual": fwhm}
    widened = peak.fwhm / fwhm - 1
    if abs(peak.energy - energy) > _MOST_MOVED * fwhm:
        yield Notice("doubtful-line", values, variant="moved")
    # A Gaussian's width is known about as well as its area.
    elif widened > _MOST_WIDENED and widened * peak.area > _CLEARLY * peak.uncertainty:
        yield Notice("doubtful-line", values, variant="wide")


def doubts_of_unchecked_scale(peaks: Sequence[Peak]) -> Iterator[Notice]:
    """Warn of a larger peak beside a named one: it may be that line, on a scale that is off."""
    for peak in (peak for peak in peaks if peak.members):
        for other in peaks:
            near = abs(other.energy - peak.energy) < max(_USUAL_SHIFT_KEV, 1.5 * peak.fwhm)
            if near and not other.members and other.area > peak.area:
                values = {"energy": peak.energy, "other": other.energy}
                yield Notice("energy-unchecked", values, variant="beside")


def doubts_of_alpha_groups(peaks: Sequence[Peak]) -> Iterator[Notice]:
    """Warn of unnamed peaks close to a named one: most nuclides spread their alphas over several lines."""
    named = [peak for peak in peaks if peak.members]
    beside: dict[int, list[Peak]] = {}
    for other in (other for other in peaks if not other.members and other.area > 0):
        distance, nearest = min((abs(peak.energy - other.energy), at) for at, peak in enumerate(named))
        if distance < _ALPHA_GROUP_KEV:
            beside.setdefault(nearest, []).append(other)
    for nearest, others in beside.items():
        peak, counts = named[nearest], sum(other.area for other in others)
        if counts > peak.uncertainty:
            largest = max(others, key=lambda other: other.area)
            values = {"energy": peak.energy, "other": largest.energy, "counts": counts}
            yield Notice("doubtful-line", values, variant="group")


def doubts_of_scintillator(
    counts: Floats, energies: Floats, channels: Floats, widths: Floats
) -> Iterator[Notice]:
    """Warn where the lines that a scintillator cannot resolve outweigh the counting uncertainty."""
    sums = np.append(0.0, np.cumsum(counts))
    # Three stretches of 1.5 FWHM, which is as much continuum as a fitted Gaussian takes in.
    edges = channels[:, None] + 0.5 + widths[:, None] * np.array([-2.25, -0.75, 0.75, 2.25])
    below, gross, above = np.diff(np.interp(edges, np.arange(len(sums)), sums)).T
    continuum = np.minimum((below + above) / 2, gross)
    ratios = _UNRESOLVED_SHARE * continuum / np.sqrt(gross + continuum + 1)
    if (ratios > 1).any():
        worst = np.argmax(ratios)
        values = {"energy": float(energies[worst]), "share": _UNRESOLVED_SHARE, "ratio": float(ratios[worst])}
        yield Notice("unresolved-continuum", values)
