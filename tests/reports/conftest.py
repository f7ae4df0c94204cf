import msgspec
import pytest

from radlimits.evaluation.results import SampleResult
from radlimits.reports.result.elements import result_elements
from radlimits.reports.terminal import as_text


@pytest.fixture(scope="session")
def typed():
    """Return a function that turns a result's JSON into its struct."""
    return lambda result: msgspec.convert(result, SampleResult)


@pytest.fixture(scope="session")
def render(typed):
    """Return a function that gives a result's JSON as the terminal shows it."""
    return lambda result, encoding="utf-8": as_text(result_elements(typed(result)), encoding)


@pytest.fixture
def result():
    """ISO 11929's example 1a as `Result.to_dict()` gives it, with a shortened budget."""
    budget = [
        {
            "input": "f",
            "value": 0.6,
            "uncertainty": 0.11547,
            "sensitivity": -25.8,
            "share": 0.75,
            "unit": "",
            "description": "",
        },
        {
            "input": "V",
            "value": 0.5,
            "uncertainty": 0.005,
            "sensitivity": -31.0,
            "share": 0.25,
            "unit": "L",
            "description": "volume",
        },
    ]
    output = {
        "unit": "Bq/L",
        "label": "",
        "status": "valid",
        "value": 15.49074,
        "uncertainty": 3.475502,
        "gross": "nb",
        "decision_threshold": 2.3777,
        "detection_limit": 5.4202,
        "detected": True,
        "iso_decision_threshold": None,
        "iso_detection_limit": None,
        "guideline": 10.0,
        "suitable": True,
        "best_estimate": 15.4908,
        "best_estimate_uncertainty": 3.4754,
        "lower": 8.679,
        "upper": 22.303,
        "shortest_lower": 8.679,
        "shortest_upper": 22.302,
        "expanded_uncertainty": 6.951,
        "k": 2.0,
        "conformity": None,
        "conforms": None,
        "statement": "(15.5 ± 7.0) Bq/L, k = 2",
        "inconclusive": False,
        "invalid_because": [],
        "accepted": [],
        "example_values": [],
        "budget": budget,
        "correlation_terms": [],
    }
    settings = {
        "alpha": 0.05,
        "beta": 0.1,
        "gamma": 0.05,
        "k_alpha": 1.645,
        "k_beta": 1.282,
        "rule": "checked",
        "edition": 2019,
    }
    settings |= {"safeguards": True, "low_counts": "zero-to-one", "units": "convert", "time_zone": None}
    return {
        "format": 1,
        "version": "1",
        "model_sha256": None,
        "title": "Alpha activity",
        "settings": settings,
        "sample": {"id": "W-0412"},
        "outputs": {"c": output},
        "correlation": {"c": {"c": 1.0}},
        "covariance": {"c": {"c": 12.08}},
        "blocks": {},
        "nuclide_data": [],
        "files": [],
        "warnings": [],
    }
