"""Calibrating a detector with the spectrum of a standard and its certificate."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from radlimits.api.plots import plot_format
from radlimits.base.dates import zone_named
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.source import Source
from radlimits.model.files import Files
from radlimits.nuclides.names import canonical
from radlimits.spectra.calibration.calibrating import Calibrated, calibrate_detector
from radlimits.spectra.calibration.calibration_file import (
    calibration_document,
    read_calibration,
    write_calibration,
)
from radlimits.spectra.calibration.certificate import read_certificate
from radlimits.spectra.calibration.curves import Curve
from radlimits.spectra.calibration.standard import source_lines
from radlimits.spectra.readers.reading import read_spectrum
from radlimits.spectra.scales import EnergyScale, typed_scale
from radlimits.tables.options import TableOptions


class CalibrationResult:
    """A detector's curves, with the figures of their fits and the warnings."""

    def __init__(self, calibrated: Calibrated, notices: Sequence[Notice]) -> None:
        self._calibrated = calibrated
        self.calibration = calibrated.calibration
        self.warnings = [*notices, *calibrated.notices]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the calibration file."""
        if Path(path).suffix.lower() != ".json":
            raise RadlimitsError("give the calibration file a name that ends in .json.", os.fspath(path))
        write_whole(path, self.to_bytes(), Kind.CALIBRATION)

    def to_bytes(self) -> bytes:
        """Return the calibration file."""
        text = write_calibration(self.calibration)
        read_calibration(text)  # A file that would be refused later is refused now.
        return text.encode()

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write a picture of the curves and their residuals."""
        from radlimits.reports.plots.calibration import calibration_figure
        from radlimits.reports.plots.figures import as_bytes

        write_whole(path, as_bytes(calibration_figure(self.calibration), plot_format(path)), Kind.PLOT)

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return what `--json` prints: the content of the file, the fits and the warnings."""
        return {
            **calibration_document(self.calibration),
            "fits": {
                "energy": _figures(self._calibrated.energy_fit),
                "efficiency": _figures(self._calibrated.efficiency_fit),
            },
            "warnings": [notice.to_dict(language) for notice in self.warnings],
        }


def calibrate(
    standard: str | os.PathLike[str],
    certificate: str | os.PathLike[str],
    *,
    energy: Sequence[float] | None = None,
    nuclides: Sequence[str] = (),
    exclude: Sequence[str] = (),
    source: str | None = None,
    degree: int | None = None,
    time_zone: str | None = None,
    start: datetime | None = None,
    record: int | None = None,
    options: TableOptions | None = None,
    files: Files | None = None,
) -> CalibrationResult:
    """Return the energy, resolution and efficiency curves from a standard's spectrum.

    `energy` holds the coefficients of a first energy scale. `nuclides` and `exclude` pick those of the
    certificate that make the efficiency curve. `start` replaces the file's start of the count.
    """
    name, table, files = os.fspath(standard), os.fspath(certificate), (files or Files()).branch()
    if time_zone is not None:
        zone_named(time_zone)
    with located("--calibration"):
        given = None if energy is None else typed_scale(energy)
    spectrum = read_spectrum(name, files.read, record)
    sources = [Source("standard", Path(each).name, digest) for each, digest in files.digests.items()]
    certified, notices = read_certificate(table, files.read(table), Path(name).name, source, options)
    sources.append(Source("certificate", Path(table).name, files.digests[table]))
    with located(table):
        used = _used([row.nuclide for row in certified], nuclides, exclude)
    with located(name):
        if not spectrum.live_time:
            raise RadlimitsError(
                "the file has no live time, which an efficiency needs. Use a format with times."
            )
        if spectrum.live_time > (spectrum.real_time or spectrum.live_time):
            raise RadlimitsError("the live time is above the real time, so one of them is wrong.")
        if (start := start or spectrum.start) is None:
            raise RadlimitsError("the file does not say when the count began. Give --start.")
        lines, of_dates = source_lines(certified, start, spectrum.real_time or spectrum.live_time, time_zone)
        calibrated = calibrate_detector(
            spectrum.counts,
            spectrum.live_time,
            lines,
            used,
            given=given,
            stored=EnergyScale(spectrum.energy_calibration) if spectrum.energy_calibration else None,
            degree=degree,
        )
    calibrated = calibrated._replace(calibration=replace(calibrated.calibration, sources=tuple(sources)))
    return CalibrationResult(calibrated, [*spectrum.notices, *notices, *of_dates])


def _used(certified: list[str], nuclides: Sequence[str], exclude: Sequence[str]) -> list[str]:
    for typed in (*nuclides, *exclude):
        if canonical(typed) not in certified:
            raise RadlimitsError(f'the source has no "{typed[:50]}". It has {", ".join(certified)}.')
    kept = set(map(canonical, nuclides or certified)) - set(map(canonical, exclude))
    if not kept:
        raise RadlimitsError("every nuclide of the source is excluded.")
    return [nuclide for nuclide in certified if nuclide in kept]


def _figures(curve: Curve | None) -> dict[str, float] | None:
    if curve is None:
        return None
    return {
        "degree": len(curve.coefficients) - 1,
        "chi_squared": curve.chi_squared,
        "degrees_of_freedom": curve.degrees_of_freedom,
        "excess": curve.excess,
    }
