"""From the spectrum of a standard to its energy, resolution and efficiency curves."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input
from radlimits.base.language import english, option
from radlimits.base.notices import Notice
from radlimits.spectra.calibration.curves import Curve, fit_efficiency, fit_energy_scale
from radlimits.spectra.calibration.detector import Calibration, Fits, Point
from radlimits.spectra.calibration.pattern import Landmarks, matched_scale, pairs_within
from radlimits.spectra.calibration.standard import SourceLine
from radlimits.spectra.peaks.options import FitOptions, Parameter
from radlimits.spectra.peaks.search import live_range
from radlimits.spectra.peaks.shapes import FWHM_PER_SIGMA
from radlimits.spectra.peaks.survey import Survey
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

_AS_IT_IS = FitOptions(shift=Parameter(0.0))
_USUAL_RANGE_KEV = 3000.0
_STORED_DOUBT_KEV = 3.0
_LEAST_ENERGY_DOUBT_KEV = 0.01
_NEGLIGIBLE = 0.01  # of a line, for another in or beside its peak
_MARGIN = 20  # channels, by which a correction of the scale may move a line
_BESIDE = 2.0  # FWHM
_LARGEST_AREA_DOUBT = 0.1
_BEST_DETECTED_KEV = 120.0


def calibrate_detector(
    spectrum: Spectrum,
    live_time: float,
    lines: Sequence[SourceLine],
    used: Collection[str],
    *,
    given: tuple[float, ...] | None = None,
    degree: int | None = None,
) -> tuple[Calibration, Fits, list[Notice]]:
    """Return the curves. All `lines` set the energy scale, and those of the nuclides `used` the efficiency.

    The first scale is the first that fits of: the one `given`, that of the lines' pattern, and the spectrum's own.
    """
    counts, usable = spectrum.counts, [line for line in lines if line.is_usable]
    if not any(line.nuclide in used for line in usable):
        raise bad_input(
            "the nuclide data have no gamma line of {names} to calibrate with.", names=", ".join(used)
        )
    if not counts.any():
        raise bad_input("the spectrum has no counts.")
    scale = _first_scale(counts, usable, given, spectrum.energy_calibration)
    first = Survey(counts, scale, None, FitOptions(), _within(scale, counts, usable))
    energy_fit = _energy_fit(_found(first), first.scale, lines, len(counts))
    coefficients, covariance = energy_fit.stored() if energy_fit else (first.scale.coefficients, None)
    scale = EnergyScale(coefficients)
    survey = Survey(counts, scale, None, _AS_IT_IS, _within(scale, counts, usable))
    notices = list(survey.notices)
    measured = list(_points(survey, live_time, lines, used, notices))
    if not measured:
        raise bad_input(
            "no line of the certificate shows as a clear peak. Check the certificate and the energy scale."
        )
    points = tuple(point for point, _ in measured)
    _refuse_impossible(points)
    efficiency, fit, of_fit = fit_efficiency(points, np.array([shared for _, shared in measured]), degree)
    seen = {point.nuclide for point in points}
    notices += [Notice("unused-standard", {"nuclide": nuclide}) for nuclide in used if nuclide not in seen]
    if energy_fit is None:
        notices.append(Notice("scale-kept"))
    elif not energy_fit.fit.degrees_of_freedom:
        notices.append(Notice("unchecked-curve", {"curve": english("energy curve")}))
    calibration = Calibration(scale.coefficients, survey.resolution, efficiency, covariance, points)
    return calibration, Fits(energy_fit.fit if energy_fit else None, fit), notices + of_fit


def _within(scale: EnergyScale, counts: Floats, lines: Sequence[SourceLine]) -> list[float]:
    first, last = live_range(counts)
    return [line.energy for line in lines if first + _MARGIN <= scale.channel(line.energy) <= last - _MARGIN]


def _found(survey: Survey) -> Landmarks:
    channels = np.array([peak.channel for peak in survey.peaks])
    widths = np.array([peak.fwhm for peak in survey.peaks]) / survey.scale.width(channels)
    areas = np.array([peak.area for peak in survey.peaks])
    return Landmarks(channels, widths, areas, np.array([peak.uncertainty for peak in survey.peaks]))


def _first_scale(
    counts: Floats,
    usable: Sequence[SourceLine],
    given: tuple[float, ...] | None,
    stored: tuple[float, ...] | None,
) -> EnergyScale:
    found = _found(Survey(counts, EnergyScale((0.0, _USUAL_RANGE_KEV / len(counts))), None, _AS_IT_IS, []))
    energies = np.array([line.energy for line in usable])
    # Only the order matters, so a rough efficiency will do.
    strengths = np.array([line.rate for line in usable]) / np.maximum(energies, _BEST_DETECTED_KEV)

    def if_fitting(coefficients: tuple[float, ...] | None) -> EnergyScale | None:
        if not coefficients:
            return None
        scale = EnergyScale(coefficients)
        reach = found.widths + _STORED_DOUBT_KEV / scale.width(found.channels)
        on_lines, _ = pairs_within(scale.channel(energies), found.channels, reach)
        return scale if strengths[on_lines].sum() > strengths.sum() / 2 else None

    scale = if_fitting(given) or matched_scale(found, energies, strengths, len(counts)) or if_fitting(stored)
    if scale:
        return scale
    if given is not None:
        raise bad_input(
            "under the energy scale that was given, the strong lines of the certificate fall on no peaks. Check "
            "the scale, the certificate and its dates."
        )
    raise bad_input(
        "the peaks do not show which lines of the certificate they are, which takes three or more, and no stored "
        "energy calibration fits. Check the certificate, or give the scale as {option}.",
        option=option("calibration", "A,B"),
    )


def _energy_fit(found: Landmarks, scale: EnergyScale, lines: Sequence[SourceLine], size: int) -> Curve | None:
    """Fit the scale to the lines that stand alone. A second round takes in those that curvature had hidden."""
    fit = None
    usable = [line for line in lines if line.is_usable]
    for _ in range(2):
        expected = scale.channel([line.energy for line in usable])
        on_lines, on_peaks = pairs_within(expected, found.channels, found.widths)
        widths = (found.widths * scale.width(found.channels))[on_peaks]
        doubts = found.uncertainties[on_peaks] / found.areas[on_peaks]
        alone = [not _beside(usable[at], lines, width) for at, width in zip(on_lines, widths, strict=True)]
        kept = np.array(alone, dtype=bool) & (doubts > 0) & (doubts < _LARGEST_AREA_DOUBT)
        if kept.sum() < 2:
            break
        # A Gaussian's centre is known to about its sigma times the relative uncertainty of its area.
        deviations = np.hypot(widths / FWHM_PER_SIGMA * doubts, _LEAST_ENERGY_DOUBT_KEV)
        energies = np.array([usable[at].energy for at in on_lines])
        fit = fit_energy_scale(found.channels[on_peaks][kept], energies[kept], deviations[kept], size)
        scale = EnergyScale(tuple(fit.coefficients.tolist()))
    return fit


def _beside(line: SourceLine, lines: Sequence[SourceLine], reach: float) -> list[SourceLine]:
    near = [other for other in lines if other is not line and abs(other.energy - line.energy) < reach]
    return [other for other in near if other.rate > _NEGLIGIBLE * line.rate]


def _named(survey: Survey, lines: Sequence[SourceLine], used: Collection[str]) -> list[SourceLine]:
    """Return the lines to be measured, with their neighbours, but for those at the spectrum's ends."""
    named, (first, last) = set[SourceLine](), live_range(survey.counts)
    for line in lines:
        reach = _BESIDE * float(survey.resolution.fwhm(line.energy))
        low, high = survey.scale.channel([line.energy - 2 * reach, line.energy + 2 * reach])
        if line.is_usable and line.nuclide in used and first <= low < high <= last:
            named |= {line, *_beside(line, lines, reach)}
    return sorted(named, key=lambda line: (line.energy, line.nuclide))


def _points(
    survey: Survey,
    live_time: float,
    lines: Sequence[SourceLine],
    used: Collection[str],
    notices: list[Notice],
) -> Iterator[tuple[Point, float]]:
    """Yield each clear peak of one nuclide, with the relative uncertainty that it shares with its others."""
    named = _named(survey, lines, used)
    for window in survey.windows([line.energy for line in named]):
        for peak in window.peaks:
            members = [named[at] for at in peak.members]
            if not members or not 0 < peak.uncertainty < _LARGEST_AREA_DOUBT * peak.area:
                continue
            main = max(members, key=lambda line: line.rate)
            is_mixed = any(line.nuclide != main.nuclide for line in members)
            if is_mixed or not (main.is_usable and main.nuclide in used):
                continue
            rate = sum(line.rate for line in members)
            of_probability = sum(line.own * line.rate for line in members) / rate
            efficiency = float(peak.area) / (rate * live_time)
            point = Point(
                main.nuclide,
                main.energy,
                float(peak.channel),
                float(peak.fwhm),
                float(peak.area),
                float(peak.uncertainty),
                sum(line.probability for line in members),
                efficiency,
                efficiency * math.hypot(peak.uncertainty / peak.area, of_probability, main.shared),
                main.has_cascade,
            )
            notices += [notice for notice in window.notices if notice not in notices]
            yield point, main.shared


def _refuse_impossible(points: Sequence[Point]) -> None:
    best = max(points, key=lambda point: point.efficiency)
    if best.efficiency > 1:
        raise bad_input(
            "{nuclide} at {energy:.1f} keV gives an efficiency of {efficiency:.3g}, above 1. Check the unit of "
            "its activity, and its reference time.",
            nuclide=best.nuclide,
            energy=best.energy,
            efficiency=best.efficiency,
        )
