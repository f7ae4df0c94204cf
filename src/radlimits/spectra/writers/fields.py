"""The numbers and texts that all formats share."""

import re

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.file_kinds import SPECTRUM_MARK
from radlimits.spectra.spectrum import Spectrum

# A spreadsheet would run such a line, or a reader take it for a section or for our remark.
_NO_TEXT = re.compile(rf"[=+\-@$]|(?:Remark[,;])?{SPECTRUM_MARK}")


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


def inert(title: str) -> str:
    """Return a title that stays text. Readers tell a format by words such as <Name or $NAME, wherever they stand."""
    title = re.sub(r"([<$])(?=[A-Za-z<?])", r"\1 ", title)
    return f"'{title}" if _NO_TEXT.match(title) else title
