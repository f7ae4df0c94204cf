"""The routes for spectra and chambers that answer at once."""

from radlimits.web import answers
from radlimits.web.endpoint import Endpoint
from radlimits.web.workbench import chambers, spectra

ENDPOINTS = [
    Endpoint(
        "POST",
        "/api/spectrum",
        "A spectrum's facts, counts and energies",
        spectra.SpectrumRequest,
        spectra.look_at,
        answers.Spectrum,
    ),
    Endpoint(
        "GET",
        "/api/nuclides",
        "The nuclides that emit photons",
        None,
        lambda *_: spectra.photon_emitters(),
        answers.Nuclides,
    ),
    Endpoint(
        "POST",
        "/api/chamber/predict",
        "Predict the equivalent activities of nuclides in an ionization chamber",
        chambers.PredictRequest,
        chambers.predict,
        answers.Predicted,
    ),
]
