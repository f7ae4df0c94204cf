"""The routes and jobs of spectra."""

from msgspec import Struct

from radlimits.api.workbench import spectra
from radlimits.api.workbench.jobs import JobFunction
from radlimits.web.endpoint import Endpoint

ENDPOINTS = [
    Endpoint(
        "POST",
        "/api/spectrum",
        "A spectrum's facts, counts and energies",
        spectra.SpectrumRequest,
        spectra.look_at,
    ),
    Endpoint(
        "GET", "/api/nuclides", "The nuclides that emit photons", None, lambda *_: spectra.photon_emitters()
    ),
]
JOBS: dict[str, tuple[type[Struct], JobFunction]] = {
    "peaks": (spectra.PeaksRequest, spectra.peaks_job),
    "activities": (spectra.ActivitiesRequest, spectra.activities_job),
    "calibration": (spectra.CalibrationRequest, spectra.calibration_job),
}
