"""The forms in which files store an energy scale, each turned into ours: by the centres of channels from 0."""

from bisect import insort
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import comb

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_CALIBRATION_DEGREE, MAX_DEVIATIONS
from radlimits.spectra.scales import IMPOSSIBLE_KEV, EnergyScale

# Where a format's own axis has the centre of the first channel.
FROM_EDGE, FROM_ONE = 0.5, 1.0

# Each is a true energy, and how far it lies above the energy that the scale gives there.
DeviationPairs = tuple[tuple[float, float], ...]

_CLOSE_CHANNELS = 0.05
_POINTS_OF_A_TABLE = 50
_SAMPLES = 1000
# Shares of the range of energies: what a point may scatter, a scintillator may bend, and a rough scale may miss.
_SCATTER, _BEND, _ROUGH = 0.005, 0.02, 0.03
# Spectra of X-rays reach beyond this many keV, and few others beyond this many MeV.
_LEAST_KEV = 10
_LEAST_CHANNELS = 64


def usable_scale(scale: EnergyScale | None, channels: int) -> EnergyScale | None:
    """Return the scale, or None for what programs store in place of a calibration."""
    if not scale or _is_placeholder(scale.coefficients):
        return None
    with np.errstate(all="ignore"):
        widths = np.diff(scale.energy(np.arange(channels + 1.0)))
    # From a tenth of an eV to an MeV a channel.
    return scale if np.all((widths > 1e-4) & (widths < 1e3)) else None


def _is_placeholder(coefficients: Sequence[float]) -> bool:
    is_channel = tuple(coefficients[:2]) == (0, 1) and not any(coefficients[2:])
    return is_channel or not any(coefficients[1:]) or not all(abs(each) < 1e6 for each in coefficients)


def polynomial_scale(
    coefficients: Iterable[float], channels: int, centre: float = 0.0, pairs: DeviationPairs = ()
) -> EnergyScale | None:
    """Return the scale of a polynomial whose variable is `centre` in the middle of the first channel.

    >>> polynomial_scale([0, 4, 0.01], 100, FROM_ONE).coefficients
    (4.01, 4.02, 0.01)
    """
    stored = tuple(map(float, coefficients))
    if _is_placeholder(stored) or len(stored) > _POINTS_OF_A_TABLE:
        return None
    shifted = tuple(
        float(
            f"{sum(comb(n, power) * centre ** (n - power) * stored[n] for n in range(power, len(stored))):.15g}"
        )
        for power in range(len(stored))
    )
    scale = EnergyScale(shifted if centre else stored)
    return _corrected(scale, channels, pairs) if pairs or len(stored) > MAX_CALIBRATION_DEGREE + 1 else scale


def full_range_scale(terms: Sequence[float], channels: int, pairs: DeviationPairs = ()) -> EnergyScale | None:
    """Return the scale of GADRAS: a cubic of the share x of all channels, and a fifth term over 1 + 60 x."""
    powers = [term / channels**power for power, term in enumerate(terms[:4])]
    if not any(terms[4:5]):
        return polynomial_scale(powers, channels, FROM_EDGE, pairs)
    at = _samples(channels)
    with np.errstate(all="ignore"):
        energies = EnergyScale(tuple(powers)).energy(at + FROM_EDGE) + terms[4] / (
            1 + 60 * (at + FROM_EDGE) / channels
        )
    return _corrected(scale_of_table(at, energies), channels, pairs)


def scale_of_edges(edges: Floats, channels: int, pairs: DeviationPairs = ()) -> EnergyScale | None:
    """Return the scale of the energies at which the channels begin. The end of the last one may be missing."""
    if len(edges) < channels:
        raise bad_input(
            "there are {channels} channels, but only {count} energies.", channels=channels, count=len(edges)
        )
    if len(edges) > channels + 2:
        raise bad_input(
            "there are {count} energies, but only {channels} channels.", channels=channels, count=len(edges)
        )
    edges = edges[: channels + 1]
    return _corrected(scale_of_table(np.arange(float(len(edges))) - FROM_EDGE, edges), channels, pairs)


def scale_of_points(points: Floats, channels: int, pairs: DeviationPairs = ()) -> EnergyScale | None:
    """Return the scale through rows of a channel and its energy."""
    at, energies = np.unique(np.reshape(points, (-1, 2)), axis=0).T
    if len(at) >= _POINTS_OF_A_TABLE:
        return _corrected(scale_of_table(at, energies), channels, pairs)
    if not (scale := straight_scale(at, energies)):
        return None
    refuse_stray_point(points)
    width = abs(float(scale.width(0.0)))
    # A parabola through points that only scatter would go far astray beyond them.
    if np.abs(energies - scale.energy(at)).max() > width / 2:
        scale = usable_scale(_fitted(at, energies, 2), channels) or scale
    misses = energies - scale.energy(at)
    if np.abs(misses).max() > _CLOSE_CHANNELS * width:
        scale = EnergyScale(scale.coefficients, tuple(zip(at.tolist(), misses.tolist(), strict=True)))
    return _corrected(scale, channels, pairs)


def refuse_stray_point(points: Floats) -> None:
    """Refuse a few points of which one falls, or lies far off the straight line that those around it keep."""
    at, energies = np.unique(np.reshape(points, (-1, 2)), axis=0).T
    if not 3 <= len(at) < _POINTS_OF_A_TABLE or not straight_scale(at, energies):
        return
    width, steps = np.ptp(energies) / np.ptp(at), np.diff(energies)
    far = max(3 * width, _SCATTER * np.ptp(energies))
    strays = [int(steps.argmin()) + 1] if steps.min() < -far and steps.max() > 0 else []
    for n in range(1, len(at) - 1) if len(at) > 3 else ():
        misses = np.abs(energies - _fitted(np.delete(at, n), np.delete(energies, n), 1).energy(at))
        if np.delete(misses, n).max() < width / 2 and misses[n] > max(far, _ROUGH * energies[n]):
            strays.append(n)
    if strays:
        raise bad_input(
            "the point of {energy:g} keV does not fit the other points of the energy scale. Correct the points.",
            energy=energies[strays[-1]],
        )


def doubt_of_points(points: Floats) -> tuple[Notice, ...]:
    """Return a warning if a few points bend a scale more than a detector does."""
    at, energies = np.unique(np.reshape(points, (-1, 2)), axis=0).T
    if not 3 <= len(at) < _POINTS_OF_A_TABLE or not straight_scale(at, energies):
        return ()
    degree, share = (1, _BEND) if len(at) == 3 else (2, _SCATTER)
    miss = float(np.abs(energies - _fitted(at, energies, degree).energy(at)).max())
    is_bent = miss > np.ptp(energies) * max(share, 1 / np.ptp(at))
    return (Notice("doubtful-spectrum", {"miss": miss}, variant="points"),) if is_bent else ()


def contradiction(used: EnergyScale, other: EnergyScale, channels: int, at: Floats) -> float:
    """Return the keV by which two scales differ at some channels, or 0 if one may be a rough form of the other."""
    whole = np.linspace(0, channels - 1, 33)
    bend, other_bend = (
        np.abs(each - np.linspace(each[0], each[-1], len(each))).max()
        for each in (used.energy(whole), other.energy(whole))
    )
    # A tangent misses a parabola by four times as much as its chord does.
    allowed = _ROUGH * np.ptp(used.energy(whole)) + max(4 * (bend - other_bend), other_bend - bend)
    miss, miss_of_line = (
        float(np.abs(each.energy(at) - other.energy(at)).max())
        for each in (used, EnergyScale(used.coefficients[:2]))
    )
    return miss if min(miss, miss_of_line) > allowed else 0.0


def in_kev(scale: EnergyScale | None, channels: int) -> EnergyScale | None:
    """Return a scale for which a file states no unit, unless it looks like MeV."""
    usable = usable_scale(scale, channels)
    if (
        usable
        and channels >= _LEAST_CHANNELS
        and 0 < (last := float(usable.energy(channels - 1))) < _LEAST_KEV
    ):
        raise bad_input(
            "the energy scale has no unit and ends at {last:.3g}, so it may be in MeV.", last=last
        )
    return scale


def straight_scale(channels: Floats, energies: Floats) -> EnergyScale | None:
    """Return the straight line that fits the energies at some channels best."""
    if len(channels) < 2 or not np.all(np.abs([channels, energies]) < IMPOSSIBLE_KEV) or np.ptp(channels) < 1:
        return None
    return _fitted(channels, energies, 1)


def scale_of_table(channels: Floats, energies: Floats) -> EnergyScale | None:
    """Return the scale that follows a table of the energies at rising channels, as closely as it is rounded.

    >>> scale_of_table(np.arange(4.0), np.array([1.5, 4.5, 7.5, 10.5]))
    EnergyScale(coefficients=(1.5, 3.0), deviations=())
    """
    if not straight_scale(channels, energies) or not np.ptp(energies):
        return None
    rounding = next((step for step in (1, 0.1, 0.01) if _are_multiples(energies, step)), 0.0)
    energies = _continued(channels, energies)
    close = max(_CLOSE_CHANNELS * np.ptp(energies) / np.ptp(channels), 0.6 * rounding)
    for degree in range(1, min(MAX_CALIBRATION_DEGREE, len(channels) - 1) + 1):
        scale = _fitted(channels, energies, degree)
        misses = energies - scale.energy(channels)
        if np.abs(misses).max() <= close:
            return scale
    # Each new corner is the channel that the straight lines so far miss most.
    corners = [0, len(channels) - 1]
    while len(corners) < MAX_DEVIATIONS:
        left = np.abs(misses - np.interp(channels, channels[corners], misses[corners]))
        if left.max() <= max(close, rounding):
            break
        insort(corners, int(left.argmax()))
    return EnergyScale(scale.coefficients, tuple((float(channels[n]), float(misses[n])) for n in corners))


def _are_multiples(numbers: Floats, step: float) -> bool:
    return bool(np.all(np.abs(numbers / step - np.rint(numbers / step)) < 1e-6))


def _continued(channels: Floats, energies: Floats) -> Floats:
    """Return the energies with the negative ones restored, which some tables give as zero."""
    first = int(np.argmax(energies != 0))
    near = slice(first, first + 10)
    line = straight_scale(channels[near], energies[near]) if first > 1 else None
    return np.concatenate([line.energy(channels[:first]), energies[first:]]) if line else energies


def _fitted(channels: Floats, energies: Floats, degree: int) -> EnergyScale:
    curve = np.polynomial.Polynomial.fit(channels, energies, degree, full=True)[0].convert()
    return EnergyScale(tuple(round(float(f"{each:.10g}"), 9 + 5 * n) for n, each in enumerate(curve.coef)))


def _samples(channels: int) -> Floats:
    """Return channels enough to follow a smooth scale, which bends most at its low end."""
    return np.unique(np.rint(np.linspace(0, 1, _SAMPLES) ** 2 * channels))


@lru_cache(maxsize=64)  # The records of a file mostly share their scales.
def _corrected(scale: EnergyScale | None, channels: int, pairs: DeviationPairs) -> EnergyScale | None:
    """Return the scale with deviation pairs applied, and with no more coefficients than a calibration has."""
    if not scale or not (pairs or len(scale.coefficients) > MAX_CALIBRATION_DEGREE + 1):
        return scale
    at = _samples(channels)
    with np.errstate(all="ignore"):
        energies = scale.energy(at)
        return scale_of_table(at, energies + _deviation(pairs, energies))


def _deviation(pairs: DeviationPairs, energies: Floats) -> Floats:
    """Return the cubic spline of GADRAS through the pairs. It ends level, and holds its values beyond them."""
    from scipy.interpolate import CubicSpline

    if not any(offset for _, offset in pairs):
        return np.zeros_like(energies)
    true, offsets = np.unique([*pairs, (0, 0)] if len(pairs) == 1 else pairs, axis=0).T
    if len(true) < 2 or not (
        np.all(np.abs([true, offsets]) < 1e6) and np.all(np.diff(true - offsets) > 1e-3)
    ):
        raise bad_input("the deviation pairs of the energy scale contradict each other.")
    spline = CubicSpline(true - offsets, offsets, bc_type=("natural", "clamped"))
    return np.asarray(spline(np.clip(energies, spline.x[0], spline.x[-1])))
