import pytest


@pytest.fixture
def result():
    """ISO 11929's example 1a as `Result.to_dict()` gives it, with a shortened budget."""
    budget = [
        {"input": "f", "value": 0.6, "uncertainty": 0.11547, "share": 0.75, "unit": None, "description": ""},
        {
            "input": "V",
            "value": 0.5,
            "uncertainty": 0.005,
            "share": 0.25,
            "unit": "L",
            "description": "volume",
        },
    ]
    output = {
        "unit": "Bq/L",
        "label": None,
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
    return {
        "title": "Alpha activity",
        "settings": {"alpha": 0.05, "beta": 0.1, "gamma": 0.05},
        "sample": {"id": "W-0412"},
        "outputs": {"c": output},
        "correlation": {"c": {"c": 1.0}},
        "warnings": [],
    }
