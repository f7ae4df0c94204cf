"""The routes and the job kinds for samples, spectra and chambers."""

from msgspec import Struct

from radlimits.api.workbench import chambers, samples
from radlimits.api.workbench.jobs import JobFunction
from radlimits.web import routes_spectra
from radlimits.web.endpoint import Endpoint

ENDPOINTS: list[Endpoint] = [
    Endpoint(
        "POST",
        "/api/chamber/predict",
        "Predict the equivalent activities of nuclides in an ionization chamber",
        chambers.PredictRequest,
        chambers.predict,
    ),
    *routes_spectra.ENDPOINTS,
]
JOBS: dict[str, tuple[type[Struct], JobFunction]] = {
    "batch": (samples.BatchRequest, samples.evaluate_samples),
    "chamber-fit": (chambers.FitRequest, chambers.fit_curves),
    **routes_spectra.JOBS,
}
