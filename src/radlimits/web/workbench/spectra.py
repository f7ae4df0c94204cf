"""Spectra on the workbench: a look at one, its lines, its activities, and a detector's calibration."""

import json
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
from msgspec import field

from radlimits.api.activities import activities
from radlimits.api.calibrate import calibrate
from radlimits.api.report import lab_time_zone
from radlimits.api.spectrum import Peaks, open_spectrum
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text
from radlimits.base.language import Language
from radlimits.base.parsing import parse_date, parse_number
from radlimits.base.size_limits import MAX_ASKED_LINES
from radlimits.nuclides.tables import PHOTONS, shipped
from radlimits.spectra.calibration.calibration_file import read_calibration
from radlimits.spectra.scales import EnergyScale
from radlimits.web.workbench import spectra_shown
from radlimits.web.workbench.jobs import Outcome, Progress
from radlimits.web.workbench.reporting import Report
from radlimits.web.workbench.requests import Acceptance, FileReference, Request, with_accepted
from radlimits.web.workbench.thousands import refuse_thousands
from radlimits.web.workbench.workspace import Workspace


class SpectrumRequest(Request, kw_only=True):
    """A spectrum, with the calibration file that replaces its own energy scale. Records count from 1."""

    spectrum: FileReference
    calibration: FileReference | None = None
    record: int | None = None


class PeaksRequest(SpectrumRequest, kw_only=True):
    """The lines to fit, in keV as typed."""

    energies: list[str]
    method: str = "fit"
    shape: str = "gamma"


class ActivitiesRequest(SpectrumRequest, kw_only=True):
    """The nuclides to measure. Numbers and dates are text as typed; empty text is none."""

    nuclides: list[str]
    background: FileReference | None = None
    amount: str = ""
    amount_uncertainty: str = ""
    unit: str = ""
    reference_time: str = ""
    time_zone: str = ""
    accept: list[Acceptance] = field(default_factory=list)


class CalibrationRequest(Request, kw_only=True):
    """A standard's spectrum and its certificate. `nuclides` picks those that make the efficiency curve."""

    standard: FileReference
    certificate: FileReference
    nuclides: list[str] = field(default_factory=list)
    source: str = ""
    time_zone: str = ""


def photon_emitters() -> dict[str, Any]:
    """Return the nuclides that have lines in the shipped data."""
    return {"nuclides": sorted(shipped(PHOTONS))}


def look_at(workspace: Workspace, request: SpectrumRequest) -> dict[str, Any]:
    """Return what `spectrum info --json` prints, with the counts and, if there is a scale, their energies."""
    names, files = workspace.gathered(spectrum=request.spectrum, calibration=request.calibration)
    spectrum, info = open_spectrum(names["spectrum"], files, request.record, request.language)
    scale = spectrum.energy_calibration
    if name := names.get("calibration"):
        with located(name):
            scale = read_calibration(decode_text(files.read(name))).energy or scale
    channels = np.arange(len(spectrum.counts), dtype=float)
    return {
        "result": info,
        "counts": spectrum.counts.tolist(),
        "energies": scale and np.round(EnergyScale(scale).energy(channels), 2).tolist(),
        "shown": spectra_shown.of_spectrum(info, request.language),
    }


def peaks_job(workspace: Workspace, request: PeaksRequest, progress: Progress) -> Outcome:
    """Give the net counts of lines, as `spectrum peaks` does."""
    if not 1 <= len(request.energies) <= MAX_ASKED_LINES:
        raise RadlimitsError(f"name between 1 and {MAX_ASKED_LINES} lines.")
    for energy in request.energies:
        refuse_thousands(energy, request.language)
    names, files = workspace.gathered(spectrum=request.spectrum, calibration=request.calibration)
    peaks = Peaks(
        names["spectrum"],
        request.energies,
        files=files,
        calibration=names.get("calibration"),
        record=request.record,
        method=request.method,
        shape=request.shape,
    )
    progress(0.5)
    return _outcome(
        peaks.evaluate(request.language), f"{_stem(names['spectrum'])}-peaks.json", request.language
    )


def activities_job(workspace: Workspace, request: ActivitiesRequest, progress: Progress) -> Outcome:
    """Give the activities of nuclides and their report, as `spectrum activities` does."""
    if request.calibration is None:
        raise RadlimitsError("activities need a calibration file. Add one, or calibrate from a standard.")
    with located("reference time"):
        reference_time = parse_date(request.reference_time) if request.reference_time.strip() else None
    names, files = workspace.gathered(
        spectrum=request.spectrum, calibration=request.calibration, background=request.background
    )
    name, language = names["spectrum"], request.language
    found = activities(
        name,
        names["calibration"],
        request.nuclides,
        files=files,
        background=names.get("background"),
        amount=_amount(request),
        unit=request.unit,
        reference_time=reference_time,
        time_zone=request.time_zone.strip() or (lab_time_zone() if reference_time else None),
        record=request.record,
        accepting=partial(with_accepted, accept=request.accept),
    )
    progress(0.8)
    report = Report(name, lambda: found.document(language, workspace.letterhead, None))
    return _outcome(found.to_dict(language), f"{_stem(name)}-activities.json", language, report)


def calibration_job(workspace: Workspace, request: CalibrationRequest, progress: Progress) -> Outcome:
    """Fit a detector's curves, as `spectrum calibrate` does. The file becomes an upload and the download."""
    names, files = workspace.gathered(standard=request.standard, certificate=request.certificate)
    found = calibrate(
        names["standard"],
        names["certificate"],
        files=files,
        nuclides=request.nuclides,
        source=request.source.strip() or None,
        time_zone=request.time_zone.strip() or None,
    )
    progress(0.8)
    name, data = f"{_stem(names['standard'])}-calibration.json", found.to_bytes()
    answer = {
        "result": found.to_dict(request.language),
        "upload": workspace.add_upload(name, data),
        "name": name,
        "shown": spectra_shown.of_calibration(found.calibration, request.language),
    }
    return Outcome(answer, (name, data))


def _stem(name: str) -> str:
    return PurePath(name).stem


def _amount(request: ActivitiesRequest) -> tuple[float, float] | None:
    amount, uncertainty = request.amount.strip(), request.amount_uncertainty.strip()
    with located("amount"):
        if bool(amount) != bool(request.unit.strip()) or (uncertainty and not amount):
            raise RadlimitsError("give both the amount and its unit, or leave all its fields empty.")
        for typed in (amount, uncertainty):
            refuse_thousands(typed, request.language)
        return (parse_number(amount), parse_number(uncertainty or "0")) if amount else None


def _outcome(result: dict[str, Any], name: str, language: Language, report: Report | None = None) -> Outcome:
    answer = {"result": result, "shown": spectra_shown.of_result(result, language)}
    return Outcome(answer, (name, json.dumps(result, ensure_ascii=False, indent=2).encode()), report)
