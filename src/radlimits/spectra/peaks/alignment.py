"""The correction of an energy scale, from the pattern that strong peaks make with known lines."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from radlimits.base.arrays import Floats, Indices, Values
from radlimits.spectra.peaks.options import Parameter
from radlimits.spectra.peaks.search import Found
from radlimits.spectra.peaks.shapes import FWHM_PER_SIGMA
from radlimits.spectra.peaks.widths import ANNIHILATION, is_coarse
from radlimits.spectra.scales import EnergyScale

# The strongest lines of the uranium and thorium series, in keV: the leading ones, then the lesser.
_SERIES = (
    ((351.932, 609.312, 1764.491), (295.224, 1120.287, 2204.21)),
    ((238.632, 583.187, 911.196, 2614.511), (338.32, 968.96)),
)
_POTASSIUM = 1460.822
_NATURAL = (_POTASSIUM, ANNIHILATION, *(line for series in _SERIES for part in series for line in part))
_SAME = 0.2  # keV between two tables' energies of one line
_CLEAR = 5.0  # the significance of a peak that takes part
_MOST_PEAKS, _MOST_ANCHORS = 100, 12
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
    return EnergyScale(tuple(float(old + change) for old, change in pairs), scale.deviations)


def _nearest(known: Floats, energies: Floats) -> Indices:
    return np.searchsorted((known[1:] + known[:-1]) / 2, energies)


def _credible(known: Floats, named: Floats, nearest: Indices, matched: Values) -> Values:
    """Tell which lines may count (trials, lines): those of a series only if two of its leading lines match."""
    met = np.zeros((len(nearest), len(known)), dtype=bool)
    met[matched.nonzero()[0], nearest[matched]] = True
    credible = np.ones_like(met)
    unnamed = ~(known[:, None] == named).any(axis=1)
    for leading, lesser in _SERIES:
        leads, follows = ((np.abs(known[:, None] - part) < _SAME).any(axis=1) for part in (leading, lesser))
        credible[:, (leads | follows) & unnamed] = (met[:, leads].sum(axis=1) >= 2)[:, None]
    return credible


def _log_chance(size: Values, usual: float, precision: Values) -> Values:
    """Return the log of the chance that a scale is off by `size`, to within `precision`; tails are long."""
    return np.log(np.minimum(precision / usual, 1.0)) - 1.5 * np.log1p((size / usual) ** 2)


def _trials(seen: Floats, known: Floats, slack: Floats, offset: float, gain: float) -> Floats:
    """Return offsets, gains and log priors (3, trials) that put one or two strong peaks on known lines."""
    gaps = known - seen[:, None]
    near = np.abs(gaps) < 3 * offset + 6 * gain * seen[:, None]
    # Natural lines have anchors of their own, since named ones may all be absent.
    natural = near & (np.abs(known[:, None] - _NATURAL) < _SAME).any(axis=1)
    for pairs in (near, natural):
        pairs &= (np.cumsum(pairs.any(axis=1)) <= _MOST_ANCHORS)[:, None]
    near |= natural
    peak, line = np.nonzero(near & (np.abs(gaps).argsort(axis=1).argsort(axis=1) < 3))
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
    natural = [] if alpha else [line for line in _NATURAL if not (np.abs(named - line) < _SAME).any()]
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
    crowding = np.maximum((np.abs(known - seen[:, None]) < reach[:, None]).sum(axis=1), 2) / (2 * reach)
    offsets, gains, priors = _trials(seen, known, slack, offset, gain)
    tried = seen + offsets[:, None] + gains[:, None] * seen
    nearest = _nearest(known, tried)
    misses = (known[nearest] - tried) / slack
    credible = _credible(known, named, nearest, np.abs(misses) < 2.5)
    matched = np.take_along_axis(credible, nearest, axis=1) & (np.abs(misses) < 3)
    odds = matched * np.exp(-0.5 * misses**2) / (2.5 * slack * crowding)
    # The chance that a peak is a known line at all: the share that match, and more for the strongest.
    known_share = np.minimum(matched.mean(axis=1, keepdims=True) + 1 / (2 + np.arange(len(seen))), 0.8)
    scores = priors + np.log1p(known_share * (odds - 1)).sum(axis=1)
    scores[1:] -= 0.0 if shift else _EVIDENCE / 2 if coarse else _EVIDENCE
    scores[1:][matched[1:].sum(axis=1) < needed] = -np.inf
    best = np.argmax(scores)
    if scores[best] < 0 and not shift:
        return unchanged
    corrected, credible = tried[best], credible[best]

    span = float(peaks.channels.max())
    bend = 0.0 if alpha else 0.4 * gain * seen.max()
    sizes = [offset] if shift else [2 * offset, 3 * gain * seen.max(), bend]
    spreads = np.array([size for size in sizes if size])
    powers = (peaks.channels[:, None] / span) ** np.arange(len(spreads))
    for _ in range(3):
        nearest = _nearest(known, corrected)
        lines = known[nearest]
        misses = (lines - corrected) / slack
        matched = credible[nearest] & (np.abs(misses) < 3)
        if len(set(lines[matched].tolist())) < needed:
            return unchanged
        weighted = powers.T * matched / ((noise**2 + (0.35 * slack) ** 2) * (1 + misses**2))
        covariance = np.linalg.inv(weighted @ powers + np.diag(spreads**-2.0))
        correction = covariance @ (weighted @ (lines - seen))
        corrected = seen + powers @ correction
    correction = correction / span ** np.arange(len(spreads))
    return Alignment(moved(scale, correction), np.unique(lines[matched]), covariance, span)
