"""Finding an energy scale by matching a standard's lines to the peaks of its spectrum, as a pattern."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Indices
from radlimits.spectra.scales import EnergyScale

_STRONGEST = 12  # of the peaks, and of the lines
_FEWEST_MATCHES = 3  # any two lines fit any two peaks
_LEAST_SHARE = 0.6
_LARGEST_OFFSET = 0.1  # of the highest energy
_NON_LINEARITY = 0.001  # of the channel


class Landmarks(NamedTuple):
    """The peaks of a spectrum. Widths are full widths at half maximum, in channels."""

    channels: Floats
    widths: Floats
    areas: Floats
    uncertainties: Floats


def pairs_within(expected: Floats, channels: Floats, reach: Floats) -> tuple[Indices, Indices]:
    """Return the positions of the lines and peaks that are each other's nearest, within the peak's `reach`."""
    if not (len(expected) and len(channels)):
        return np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp)
    distances = np.nan_to_num(np.abs(expected[:, None] - channels), nan=np.inf)
    lines, peaks = np.arange(len(expected)), distances.argmin(axis=1)
    kept = (distances.argmin(axis=0)[peaks] == lines) & (distances[lines, peaks] <= reach[peaks])
    return lines[kept], peaks[kept]


def matched_scale(found: Landmarks, energies: Floats, strengths: Floats, size: int) -> EnergyScale | None:
    """Return the straight scale that puts most of the strong lines on peaks, or None if none convinces.

    `strengths` rank the lines, and `size` is the number of channels.
    """
    lines = np.sort(energies[np.argsort(-strengths)[:_STRONGEST]])
    ranked = np.argsort(-found.areas)[: 2 * _STRONGEST]
    channels = found.channels[ranked]
    reach = found.widths[ranked] / 2 + _NON_LINEARITY * channels
    if min(len(lines), len(channels)) < _FEWEST_MATCHES:
        return None
    low, high = np.array(list(combinations(lines, 2))).T[:, :, None]
    left, right = np.array(list(combinations(np.unique(channels[:_STRONGEST]), 2))).T
    gains = (high - low) / (right - left)
    offsets = low - gains * left
    possible = (gains > 0) & (np.abs(offsets) < _LARGEST_OFFSET * lines[-1])
    if not possible.any():
        return None
    gains, offsets = gains[possible], offsets[possible]
    expected = (lines - offsets[:, None]) / gains[:, None]
    # Each peak counts once, however many lines a coarse scale heaps on it.
    misses = (np.abs(expected[:, :, None] - channels) / reach).min(axis=1)
    best = np.maximum(1 - misses**2 / 2, 0).sum(axis=1, where=misses <= 1).argmax()
    on_lines, on_peaks = pairs_within(expected[best], channels, reach)
    in_range = np.count_nonzero((expected[best] >= 0) & (expected[best] < size))
    if len(on_lines) < max(_FEWEST_MATCHES, _LEAST_SHARE * in_range):
        return None
    fitted = np.polynomial.polynomial.polyfit(channels[on_peaks], lines[on_lines], 1)
    return EnergyScale(tuple(fitted.tolist()))
