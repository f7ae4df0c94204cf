"""Fits and sources of data in reports."""

import pytest

from radlimits.reports.notebook import html_table
from radlimits.reports.terminal import render


def words(result):
    return " ".join(render(result).split())


def row(number, residual):
    return {
        "row": str(number),
        "x": 1173.2,
        "observed": 2,
        "uncertainty": 0.25,
        "fitted": 1.5,
        "residual": residual,
    }


@pytest.fixture
def block(result):
    result["blocks"] = {
        "y90": {
            "kind": "decay_curve",
            "description": "<b>second</b> milking",
            "fit": "pearson",
            "chi_squared": 19.7,
            "degrees_of_freedom": 16,
            "reduced_chi_squared": 1.23143,
            "probability": 0.234,
            "results": {"Y90": {"value": 2.8319e-3, "uncertainty": 3.5544e-4}},
            "skipped": ["19"],
            "rows": [row(number, -number / 10) for number in range(1, 19)],
        }
    }
    return result["blocks"]["y90"]


def test_a_fit_shows_its_goodness_results_and_largest_residuals(result, block):
    text = words(result)
    assert "Fit pearson Chi-squared 19.7 for 16 degrees of freedom (reduced 1.23), probability 23.4 %" in text
    assert "y90.Y90 0.00283 ± 0.00036 Skipped rows 19" in text
    assert (
        "of 18 rows; residuals are in standard deviations 13 2.00 ± 0.25, fitted 1.50, residual -1.3" in text
    )
    assert "residual -1.2" not in text
    assert "&lt;b&gt;second" in html_table(result)


def test_a_fit_with_no_freedom_says_that_it_is_untested(result, block):
    block.update(degrees_of_freedom=0, reduced_chi_squared=None, probability=None)
    assert "cannot be tested" in words(result)


def test_gamma_lines_show_both_uncertainties_and_their_weights(result, block):
    block.update(kind="gamma_lines", internal_uncertainty=0.123, external_uncertainty=0.456, probability=1e-9)
    block["rows"] = [{**row(1, 2.0), "weight": 0.4}]
    text = words(result)
    assert "probability below 0.1 %" in text
    assert "0.12 internal, 0.46 external" in text
    assert "1: 1173.2 keV 2.00 ± 0.25, weight 40.0 %, residual 2.0" in text


def test_nuclide_data_and_files_are_named(result):
    result["nuclide_data"] = [{"nuclide": "Y-90", "datum": each, "source": "DDEP"} for each in ("a", "b")]
    result["files"] = [{"name": "mine.csv", "sha256": "ab" * 32}]
    assert "Y-90 a, b: DDEP File mine.csv, SHA-256 abab" in words(result)


def test_the_rows_of_a_column_make_one_bar(result):
    output = result["outputs"]["c"]
    line = output["budget"][0] | {"share": 0.1}
    output["budget"] = [line, *({**line, "input": f"y90.counts[{n}]", "share": 0.05} for n in range(1, 19))]
    output["correlation_terms"] = [{"between": ["g.eps[1]", f"g.eps[{n}]"], "share": 0.1} for n in (2, 3)]
    assert "variance y90.counts[1..18] 90.0 %" in words(result)
    assert "within g.eps 20.0 %" in words(result)
