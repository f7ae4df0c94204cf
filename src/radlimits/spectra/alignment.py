"""The correction of an energy scale, from the pattern that strong peaks make with known lines."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from radlimits.base.arrays import Floats, Indices, Values
from radlimits.spectra.options import Parameter
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.search import Found
from radlimits.spectra.shapes import FWHM_PER_SIGMA
from radlimits.spectra.widths import ANNIHILATION, is_coarse

# The strongest lines of K-40 and of the uranium and thorium series, in keV.
_NATURAL = (238.632, 295.224, 338.32, 351.932, 583.187, 609.312, 911.196, 968.96, 1120.287, 1460.822, 1764.491,
            2204.21, 2614.511, ANNIHILATION)  # fmt: skip
_CLEAR = 5.0  # the significance of a peak that takes part
_MOST_PEAKS, _MOST_ANCHORS = 40, 10
_EVIDENCE = 2.0  # the log of the odds that a correction needs over the scale as it is


@dataclass(frozen=True)
class Alignment:
    """A scale as it is used, and the energies of the lines that confirm it.

    The covariance is that of the correction, in powers of channel/`span`.
    """

    scale: EnergyScale
    lines: Floats
    covariance: Floats
    span: float = 1.0

    @classmethod
    def unchanged(cls, scale: EnergyScale, uncertainty: float = 0.0) -> "Alignment":
        """Return a scale that no line confirms."""
        return cls(scale, np.zeros(0), np.array([[uncertainty**2]]))

    def uncertainty(self, channels: Floats) -> Values:
        """Return the standard uncertainty of the scale, in keV."""
        powers = (channels[:, None] / self.span) ** np.arange(len(self.covariance))
        return np.sqrt(((powers @ self.covariance) * powers).sum(axis=1))


def moved(scale: EnergyScale, correction: Values) -> EnergyScale:
    """Return the scale plus a polynomial of the channel."""
    pairs = zip_longest(scale.coefficients, correction, fillvalue=0.0)
    return EnergyScale(tuple(float(old + change) for old, change in pairs))


def _nearest(known: Floats, energies: Floats) -> Indices:
    return np.searchsorted((known[1:] + known[:-1]) / 2, energies)


def _log_chance(size: Values, usual: float, precision: Values) -> Values:
    """Return the log of the chance that a scale is off by `size`, to within `precision`; tails are long."""
    return np.log(np.minimum(precision / usual, 1.0)) - 1.5 * np.log1p((size / usual) ** 2)


def _trials(seen: Floats, known: Floats, slack: Floats, offset: float, gain: float) -> Floats:
    """Return offsets, gains and log priors (3, trials) that put one or two strong peaks on known lines."""
    gaps = known - seen[:_MOST_ANCHORS, None]
    near = np.abs(gaps) < 3 * offset + 6 * gain * seen[:_MOST_ANCHORS, None]
    peak, line = np.nonzero(near & (np.abs(gaps).argsort(axis=1).argsort(axis=1) < 4))
    gap, at, loose = gaps[peak, line], seen[peak], slack[peak]
    trials = [np.zeros((3, 1)), np.array([gap, 0 * gap, _log_chance(gap, offset, loose)])]
    if gain:
        trials.append(np.array([0 * gap, gap / at, _log_chance(gap / at, gain, loose / at)]))
        low, high = np.nonzero(at - at[:, None] > 0.2 * at)
        lever = at[high] - at[low]
        gains = (gap[high] - gap[low]) / lever
        offsets = gap[low] - gains * at[low]
        chance = _log_chance(offsets, offset, loose[low]) + _log_chance(gains, gain, loose[high] / lever)
        trials.append(np.array([offsets, gains, chance - 1]))
    return np.concatenate(trials, axis=1)


def align(peaks: Found, scale: EnergyScale, named: Floats, alpha: bool, shift: Parameter | None) -> Alignment:
    """Return the scale that the peaks show. It takes two lines, or one if the user set the `shift` free."""
    unchanged = Alignment.unchanged(scale, shift.uncertainty if shift else 0.0)
    natural = [] if alpha else [line for line in _NATURAL if not (np.abs(named - line) < 0.2).any()]
    known = np.unique(np.append(named, natural))
    peaks = peaks.only((peaks.significances > _CLEAR) & (scale.energy(peaks.channels) > 0))
    peaks = peaks.only(np.argsort(-peaks.significances)[:_MOST_PEAKS])
    needed = 1 if shift else 2
    if min(len(known), len(peaks.channels)) < needed:
        return unchanged
    seen = scale.energy(peaks.channels)
    widths = FWHM_PER_SIGMA * peaks.sigmas * scale.width(peaks.channels)
    coarse = not alpha and np.mean(is_coarse(seen, widths)) > 0.5
    noise = 0.6 * widths / peaks.significances
    slack = np.hypot(noise, (0.16 if coarse or alpha else 0.1) * widths)
    # How far scales are usually off, in keV and as a share of the energy.
    offset, gain = (max(widths[0], 20.0), 0.004) if alpha else (12.0, 0.02) if coarse else (1.5, 0.0015)
    if shift:
        offset, gain = shift.uncertainty or 2 * max(offset, widths[0]), 0.0

    # A peak on a known line counts for more, the fewer lines it could have met by chance.
    reach = np.maximum(150.0, 20 * widths if alpha else 0.25 * seen)
    crowding = np.maximum((np.abs(known - seen[:, None]) < reach[:, None]).sum(axis=1), 1) / (2 * reach)
    offsets, gains, priors = _trials(seen, known, slack, offset, gain)
    tried = seen + offsets[:, None] + gains[:, None] * seen
    misses = (known[_nearest(known, tried)] - tried) / slack
    scores = priors + np.log1p(np.exp(-0.5 * misses**2) / (2.5 * slack * crowding)).sum(axis=1)
    scores[1:] -= 0.0 if shift else _EVIDENCE / 2 if coarse else _EVIDENCE
    scores[1:][(np.abs(misses[1:]) < 2.5).sum(axis=1) < needed] = -np.inf
    corrected = tried[np.argmax(scores)]

    span = float(peaks.channels.max())
    sizes = (
        [offset] if shift else [2 * offset, 3 * gain * seen.max(), 0.0 if alpha else 0.4 * gain * seen.max()]
    )
    spreads = np.array([size for size in sizes if size])
    powers = (peaks.channels[:, None] / span) ** np.arange(len(spreads))
    for _ in range(3):
        lines = known[_nearest(known, corrected)]
        misses = (lines - corrected) / slack
        matched = np.abs(misses) < 3
        if len(set(lines[matched].tolist())) < needed:
            return unchanged
        weighted = powers.T * matched / ((noise**2 + (0.35 * slack) ** 2) * (1 + misses**2))
        covariance = np.linalg.inv(weighted @ powers + np.diag(spreads**-2.0))
        correction = covariance @ (weighted @ (lines - seen))
        corrected = seen + powers @ correction
    correction = correction / span ** np.arange(len(spreads))
    return Alignment(moved(scale, correction), np.unique(lines[matched]), covariance, span)
