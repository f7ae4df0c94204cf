"""What is said and drawn of a detector's calibration."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from msgspec.structs import asdict

from radlimits.base.arrays import Values
from radlimits.base.display import Element, Facts, Table
from radlimits.base.json_output import WordedNotice, worded
from radlimits.base.language import localised, tr
from radlimits.base.notices import Notice
from radlimits.base.panels import Curve, Panel, Points
from radlimits.reports.warnings import warnings_reminder
from radlimits.spectra.calibration.calibration_file import CalibrationFile, calibration_file
from radlimits.spectra.calibration.detector import Calibration, Fits, Point
from radlimits.spectra.given import Given, given_rows
from radlimits.spectra.scales import EnergyScale, polynomial_text


class CalibrationResult(CalibrationFile, kw_only=True):
    """What `radlimits spectrum calibrate --json` prints: the calibration file, its fits and their warnings."""

    fits: Fits
    given: Given
    warnings: list[WordedNotice]


def calibration_result(
    calibration: Calibration, fits: Fits, given: Given, notices: Iterable[Notice]
) -> CalibrationResult:
    """Return the figures of a calibration, with its warnings in the current language."""
    return CalibrationResult(
        **asdict(calibration_file(calibration)), fits=fits, given=given, warnings=worded(notices)
    )


def calibration_elements(result: CalibrationResult) -> Iterator[Element]:
    """Yield the curves and the points."""
    rows = []
    if result.energy:
        rows.append((tr("Energy"), localised(f"keV = {polynomial_text(result.energy.coefficients)}")))
    if widths := result.resolution:
        rows.append((tr("Resolution"), localised(f"FWHM² = {polynomial_text(widths.coefficients, 'E')}")))
    if curve := result.efficiency:
        values = {"degree": len(curve.coefficients) - 1, "low": curve.lowest, "high": curve.highest}
        rows.append(
            (tr("Efficiency"), tr("degree {degree} in ln E, from {low:.1f} to {high:.1f} keV", **values))
        )
    if fit := result.fits.efficiency:
        values = {"figure": fit.chi_squared, "freedom": fit.degrees_of_freedom}
        rows.append((tr("Fit"), tr("chi-squared {figure:.1f} for {freedom} degrees of freedom", **values)))
    yield Facts([*rows, *given_rows(result.given)])
    header = [tr("nuclide"), "keV", tr("channel"), "FWHM", tr("area"), tr("efficiency"), "u [%]", ""]
    yield Table(header, [_cells(point) for point in result.points], "lrrrrrrl")
    yield from warnings_reminder(result.warnings)


def _cells(point: Point) -> list[str]:
    figures = [f"{point.energy:.2f}", f"{point.channel:.2f}", f"{point.fwhm:.2f}", f"{point.area:.0f}"]
    figures += [f"{point.efficiency:#.4g}", f"{100 * point.uncertainty / point.efficiency:.1f}"]
    return [point.nuclide, *map(localised, figures), tr("cascade") if point.has_cascade else ""]


def calibration_panels(calibration: Calibration) -> Iterator[Panel]:
    """Yield the curves that a calibration has, each above the residuals of the standard's lines."""
    if not (points := calibration.points):
        return
    if efficiency := calibration.efficiency:
        labels = tr("Efficiency"), tr("counts per photon")
        yield _panel(points, "efficiency", lambda at: np.exp(efficiency.logarithm(at)[0]), *labels)
    if calibration.resolution:
        yield _panel(points, "fwhm", calibration.resolution.fwhm, tr("Resolution"), tr("FWHM in keV"))
    if calibration.energy:
        scale = EnergyScale(calibration.energy)
        yield _panel(points, "channel", scale.channel, tr("Energy scale"), tr("channel"))


def _panel(
    points: Sequence[Point], key: str, curve: Callable[[Values], Values], title: str, label: str
) -> Panel:
    energies, values, doubts, cascades = (
        np.array([getattr(point, name) for point in points])
        for name in ("energy", key, "uncertainty", "has_cascade")
    )
    grid = np.geomspace(0.95 * energies.min(), 1.05 * energies.max(), 200)
    is_relative, is_efficiency = key != "channel", key == "efficiency"
    scale = 100 / curve(energies) if is_relative else np.ones(len(points))
    observed, residuals = [], []
    for is_cascade, name in ((False, tr("line")), (True, tr("line of a cascade"))):
        if (chosen := cascades == is_cascade).any():
            at, bars = energies[chosen], (doubts * scale)[chosen] if is_efficiency else None
            observed.append(Points(at, values[chosen], name, is_hollow=is_cascade))
            misfit = (values[chosen] - curve(at)) * scale[chosen]
            residuals.append(Points(at, misfit, bars=bars, is_hollow=is_cascade))
    return Panel(
        title=title,
        x_label=tr("energy in keV"),
        y_label=label,
        series=[Curve(grid, curve(grid), tr("curve")), *observed],
        residuals=residuals,
        residual_label=tr("residual in %") if is_relative else tr("residual"),
        is_x_logarithmic=is_efficiency,
        is_y_logarithmic=is_efficiency,
    )
