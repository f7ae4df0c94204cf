"""A few of the random models of tools/second_opinion.py."""

import runpy
from pathlib import Path

import pytest

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "second_opinion.py"))


@pytest.mark.parametrize("seed", range(40))
def test_a_random_model_agrees_with_gtc_and_mpmath(seed):
    differences = dict(TOOL["differences"](TOOL["Case"](seed)))
    assert differences == pytest.approx(dict.fromkeys(differences, 0), abs=TOOL["TOLERANCE"])


def test_the_comparison_notices_an_uncertainty_that_is_slightly_off():
    case = TOOL["Case"](0)
    case.uncertainties["n0"] *= 1.001
    differences = dict(TOOL["differences"](case))
    assert min(differences["uncertainty"], differences["decision_threshold"]) > TOOL["TOLERANCE"]
