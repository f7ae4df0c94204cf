"""The numbers and texts that all formats share."""

import re

import numpy as np
from numpy.polynomial import Polynomial

from radlimits.base.arrays import Floats
from radlimits.base.file_kinds import SPECTRUM_MARK
from radlimits.spectra.spectrum import Spectrum

# A spreadsheet would run such a line, or a reader take it for a section.
_NO_TEXT = re.compile(r"[=+\-@$]")
_MOST_PAIRS = 1025


def decimal(number: float) -> str:
    """Return the shortest digits that give a number back, without an exponent.

    >>> decimal(600.0), decimal(1e-5)
    ('600', '0.00001')
    """
    return np.format_float_positional(number, trim="-")


def count_texts(counts: Floats) -> list[str]:
    """Return the counts. Three decimals get a fourth, so that they cannot pass for thousands."""
    if not np.any(counts % 1):
        return [*map(str, counts.astype(np.int64).tolist())]
    return [re.sub(r"\.\d{3}$", r"\g<0>0", decimal(count)) for count in counts]


def energy_texts(energies: Floats) -> list[str]:
    """Return a table's keV."""
    return [f"{energy:.12g}" for energy in energies.tolist()]


def edges(spectrum: Spectrum) -> Floats:
    """Return the keV at which each channel begins, and the last one ends."""
    assert spectrum.scale
    return np.asarray(spectrum.scale.energy(np.arange(len(spectrum.counts) + 1) - 0.5))


def deviation_pairs(
    spectrum: Spectrum, stored: Polynomial, lowest: float = -np.inf
) -> tuple[list[str], list[str]]:
    """Return energies from the `lowest` up, and how far each lies above a `stored` polynomial of the channel's centre.

    SandiaSpecUtils and GADRAS join such pairs by a spline, which follows the scale since they are dense.
    """
    assert spectrum.scale
    count = len(spectrum.counts)
    corners = [round(2 * channel) for channel, _ in spectrum.scale.deviations]
    at = np.union1d(np.linspace(-1, 2 * count - 1, _MOST_PAIRS).round(), corners) / 2
    energies = np.asarray(spectrum.scale.energy(at))
    kept = energies >= lowest
    return energy_texts(energies[kept]), energy_texts(np.round(energies - stored(at), 9)[kept])


def inert(title: str) -> str:
    """Return a title that stays text. Readers tell a format by words such as <Name or $NAME, wherever they stand."""
    title = re.sub(r"([<$])(?=[A-Za-z<?])", r"\1 ", title).replace(f"{SPECTRUM_MARK}/", f"{SPECTRUM_MARK} /")
    return f"'{title}" if _NO_TEXT.match(title) else title
