"""Spectra on the workbench: a look at one, its lines, its activities, and a detector's calibration."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct

from radlimits.api.activities import MAX_NUCLIDES, activities
from radlimits.api.calibrate import calibrate
from radlimits.api.spectrum import Peaks, spectrum_info
from radlimits.api.workbench import spectra_shown
from radlimits.api.workbench.jobs import Outcome, Progress
from radlimits.api.workbench.workspace import Workspace
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text
from radlimits.base.language import Language
from radlimits.base.typed import parse_date, parse_number
from radlimits.formats.calibration_file import read_calibration
from radlimits.formats.model_file.files import Files
from radlimits.formats.spectra.reading import read_spectrum
from radlimits.nuclides.tables import PHOTONS, shipped
from radlimits.spectra.scales import EnergyScale

MAX_LINES = 200

Reference = Annotated[dict[str, str], Meta(description='{"upload": id} or {"path": a file in the folder}')]


class SpectrumRequest(Struct, kw_only=True, forbid_unknown_fields=True):
    """A spectrum, with the calibration file that replaces its own energy scale. Records count from 1."""

    spectrum: Reference
    calibration: Reference | None = None
    record: int | None = None
    language: Language = "en"


class PeaksRequest(SpectrumRequest, kw_only=True):
    """The lines to fit, in keV as typed."""

    energies: Annotated[list[str], Meta(min_length=1, max_length=MAX_LINES)]
    method: str = "fit"
    shape: str = "gamma"


class ActivitiesRequest(SpectrumRequest, kw_only=True):
    """The nuclides to measure. Numbers and dates are text as typed; empty text is none."""

    nuclides: Annotated[list[str], Meta(max_length=MAX_NUCLIDES)]
    background: Reference | None = None
    amount: str = ""
    amount_uncertainty: str = ""
    unit: str = ""
    reference_time: str = ""
    time_zone: str = ""


class CalibrationRequest(Struct, kw_only=True, forbid_unknown_fields=True):
    """A standard's spectrum and its certificate. `nuclides` picks those that make the efficiency curve."""

    standard: Reference
    certificate: Reference
    nuclides: list[str] = []
    source: str = ""
    time_zone: str = ""
    language: Language = "en"


def photon_emitters() -> dict[str, Any]:
    """Return the nuclides that have lines in the shipped data."""
    return {"nuclides": sorted(shipped(PHOTONS))}


def look_at(workspace: Workspace, request: SpectrumRequest) -> dict[str, Any]:
    """Return what `spectrum info --json` prints, with the counts and, if there is a scale, their energies."""
    with _copies(workspace) as copies:
        path = copies.spectrum(request.spectrum)
        spectrum = read_spectrum(path, Files().read, request.record)
        info, scale = copies.named(spectrum_info(path, request.record)), spectrum.energy_calibration
    if request.calibration is not None:
        name, data = workspace.read(request.calibration)
        with located(name):
            scale = read_calibration(decode_text(data)).energy or scale
    channels = np.arange(len(spectrum.counts), dtype=float)
    return {
        "result": info,
        "counts": spectrum.counts.tolist(),
        "energies": scale and np.round(EnergyScale(scale).energy(channels), 2).tolist(),
        "shown": spectra_shown.of_spectrum(info, request.language),
    }


def peaks_job(workspace: Workspace, request: PeaksRequest, progress: Progress) -> Outcome:
    """Give the net counts of lines, as `spectrum peaks` does."""
    with _copies(workspace) as copies:
        peaks = Peaks(
            copies.spectrum(request.spectrum),
            request.energies,
            calibration=None if request.calibration is None else copies.file(request.calibration),
            record=request.record,
            method=request.method,
            shape=request.shape,
        )
        progress(0.5)
        with peaks._in_users_words():
            result = copies.named(peaks._renamed(peaks._model.evaluate().to_dict(request.language)))
    return _outcome(result, "peaks.json", request.language)


def activities_job(workspace: Workspace, request: ActivitiesRequest, progress: Progress) -> Outcome:
    """Give the activities of nuclides, as `spectrum activities` does."""
    if request.calibration is None:
        raise RadlimitsError("activities need a calibration file. Add one, or calibrate from a standard.")
    with located("reference time"):
        reference_time = parse_date(request.reference_time) if request.reference_time.strip() else None
    with _copies(workspace) as copies:
        found = activities(
            copies.spectrum(request.spectrum),
            copies.file(request.calibration),
            request.nuclides,
            background=None if request.background is None else copies.spectrum(request.background),
            amount=_amount(request),
            unit=request.unit,
            reference_time=reference_time,
            time_zone=request.time_zone.strip() or None,
            record=request.record,
        )
        progress(0.8)
        result = found.to_dict()
        for entry, notice in zip(result["warnings"], (*found.result.warnings, *found.notices), strict=True):
            if request.language != "en":
                entry["message"] = notice.worded(request.language)
        result = copies.named(result)
    return _outcome(result, "activities.json", request.language)


def calibration_job(workspace: Workspace, request: CalibrationRequest, progress: Progress) -> Outcome:
    """Fit a detector's curves, as `spectrum calibrate` does. The file becomes an upload and the download."""
    with _copies(workspace) as copies:
        standard = copies.spectrum(request.standard)
        found = calibrate(
            standard,
            copies.file(request.certificate),
            nuclides=request.nuclides,
            source=request.source.strip() or None,
            time_zone=request.time_zone.strip() or None,
        )
        progress(0.8)
        saved = copies.folder / f"{Path(standard).stem}-calibration.json"
        found.save(saved)
        data, warnings = saved.read_bytes(), [notice.to_dict(request.language) for notice in found.warnings]
        result = copies.named({**found.to_dict(), "warnings": warnings})
    answer = {
        "result": result,
        "upload": workspace.add_upload(saved.name, data),
        "name": saved.name,
        "shown": spectra_shown.of_calibration(found.calibration, request.language),
    }
    return Outcome(answer, (saved.name, data))


def _amount(request: ActivitiesRequest) -> tuple[float, float] | None:
    amount, uncertainty = request.amount.strip(), request.amount_uncertainty.strip()
    with located("amount"):
        if bool(amount) != bool(request.unit.strip()) or (uncertainty and not amount):
            raise RadlimitsError("give both the amount and its unit, or leave all its fields empty.")
        return (parse_number(amount), parse_number(uncertainty or "0")) if amount else None


def _outcome(result: dict[str, Any], name: str, language: Language) -> Outcome:
    answer = {"result": result, "shown": spectra_shown.of_result(result, language)}
    return Outcome(answer, (name, json.dumps(result, ensure_ascii=False, indent=2).encode()))


class _Copies:
    """A request's files on disk, for functions that take paths. Each has its own folder, so names may repeat."""

    def __init__(self, workspace: Workspace, folder: Path) -> None:
        self._workspace, self.folder = workspace, folder
        self._folders: list[Path] = []

    def file(self, reference: Reference) -> str:
        name, data = self._workspace.read(reference)
        return self._written({name: data})

    def spectrum(self, reference: Reference) -> str:
        """Copy a spectrum, with any file beside it that holds its times."""
        name, data = self._workspace.read(reference)
        files = self._workspace.files().branch({name: data})
        read_spectrum(name, files.read)
        return self._written(files.contents)

    def named(self, entry: Any) -> Any:
        """Return a document or a text with the files' own names in place of the copies' paths."""
        if isinstance(entry, dict):
            return {key: self.named(value) for key, value in entry.items()}
        if isinstance(entry, list):
            return [self.named(each) for each in entry]
        if isinstance(entry, str):
            for folder in (*self._folders, self.folder):
                entry = entry.replace(f"{folder}{os.sep}", "")
        return entry

    def _written(self, contents: dict[str, bytes]) -> str:
        folder = self.folder / str(len(self._folders))
        self._folders.append(folder)
        folder.mkdir()
        paths = [folder / Path(name).name for name in contents]
        for path, (name, data) in zip(paths, contents.items(), strict=True):
            try:
                path.write_bytes(data)
            except (OSError, ValueError):
                cause = "no working copy can be written under this name. Rename the file, or free disk space."
                raise RadlimitsError(cause, name) from None
        return str(paths[0])


@contextmanager
def _copies(workspace: Workspace) -> Iterator[_Copies]:
    with workspace.scratch() as folder:
        copies = _Copies(workspace, Path(folder))
        try:
            yield copies
        except RadlimitsError as error:
            raise RadlimitsError(copies.named(error.cause), *map(copies.named, error.places)) from None
