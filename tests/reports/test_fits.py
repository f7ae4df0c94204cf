"""The blocks of a result as text, tables and plots."""

from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from radlimits.api.plots import plot_blocks
from radlimits.base.display import Picture, Table, in_full
from radlimits.base.json_output import to_builtins
from radlimits.base.language import speaking
from radlimits.base.panels import Panel, Points
from radlimits.blocks.calibration_curve.block import CurveDiagnostics
from radlimits.blocks.counts.block import DecayDiagnostics
from radlimits.blocks.gamma_lines.block import LinesDiagnostics
from radlimits.model.diagnostics import Diagnostics, Estimate, FittedRow
from radlimits.reports.fits import block_elements, shown_blocks
from radlimits.reports.notebook import as_html
from radlimits.reports.plots.figures import panel_figure
from radlimits.reports.terminal import as_text

INVALID = {"a": SimpleNamespace(status="invalid", gross="y90.Y90", unit="Bq")}


def words(block, outputs=None):
    return " ".join(as_text(block_elements({"y90": block}, outputs or {})).split())


def row(number, residual, x=1173.2):
    return FittedRow(str(number), x, 2.0, 0.25, 1.5, residual)


def curve(kind=DecayDiagnostics, **changes):
    fields = {
        "description": "<b>second</b> milking",
        "fit": "pearson",
        "chi_squared": 19.7,
        "degrees_of_freedom": 16,
        "results": {"Y90": Estimate(2.8319e-3, 3.5544e-4)},
        "skipped": ["19"],
        "rows": [row(number, -number / 10, 3600.0 * number) for number in range(1, 19)],
    }
    return kind(**fields | changes)


def test_a_fit_shows_its_goodness_results_and_largest_residuals():
    text = words(curve())
    assert "Fit pearson Chi-squared 19.7 for 16 degrees of freedom (reduced 1.23), probability 23.4 %" in text
    assert "y90.Y90 0.00283 ± 0.00036 Skipped rows 19" in text
    assert (
        "of 18 rows; residuals are in standard deviations 13 2.00 ± 0.25, fitted 1.50, residual -1.3" in text
    )
    assert "residual -1.2" not in text
    assert "&lt;b&gt;second" in as_html(block_elements({"y90": curve()}, {}), "")


def test_a_fit_with_no_freedom_says_that_it_is_untested():
    assert "cannot be tested" in words(curve(degrees_of_freedom=0))


@pytest.fixture
def lines():
    rows = [replace(row(1, 2.0), weight=0.4)]
    return curve(
        LinesDiagnostics, rows=rows, internal_uncertainty=0.123, external_uncertainty=0.456, chi_squared=90.0
    )


def test_gamma_lines_show_both_uncertainties_and_their_weights(lines):
    text = words(lines)
    assert "probability below 0.1 %" in text
    assert "0.12 internal, 0.46 external" in text
    assert "1: 1173.2 keV 2.00 ± 0.25, weight 40.0 %, residual 2.0" in text


def test_an_invalid_output_takes_with_it_the_rows_that_are_results_too(lines):
    assert "Not shown for an invalid measurement." in words(lines, INVALID)
    assert not any(figure in words(lines, INVALID) for figure in ("0.00283", "2.00 ±", "internal"))
    assert "1.50" not in words(curve(Diagnostics), INVALID)
    assert "2.00 ± 0.25, fitted 1.50" in words(curve(), INVALID)


def test_a_calibration_curve_stays_beside_an_invalid_output():
    (shown,) = shown_blocks({"y90": curve(CurveDiagnostics, scatter=None, log=[])}, INVALID)
    assert (shown.is_withheld, list(shown.diagnostics.results)) == (False, ["Y90"])


def test_a_kind_that_describes_nothing_has_its_heading_results_rows_and_plot(tmp_path):
    block = Diagnostics(kind="plain_mean", results={"mean": Estimate(10.0, 2.5, "s")}, rows=[row(1, 2.0)])
    assert words(block).startswith("Plain mean y90")
    assert "y90.mean 10.0 ± 2.5 s" in words(block)
    assert "Chi-squared" not in words(block)
    *_, picture, table = in_full(block_elements({"y90": block}, {}))
    assert (type(picture), type(table)) == (Picture, Table)
    assert table.rows == [["1", "2.00 ± 0.25", "1.50", "2.0"]]
    plot_blocks({"y90": block}, tmp_path / "mean.png")
    assert (tmp_path / "mean.png").read_bytes().startswith(b"\x89PNG")


def test_diagnostics_hold_numpys_values_as_json_does():
    held = FittedRow("1", np.int64(3), np.float64(2.5), np.float64("inf"), float("nan"), np.array(1.0))
    assert (held.x, held.observed, held.uncertainty, held.fitted, held.residual) == (3, 2.5, None, None, 1)
    assert type(held.observed) is float
    assert "weight" not in to_builtins(held)


def test_a_german_fit_has_german_words_and_decimal_commas_but_the_same_data():
    block = curve(fit="unweighted")
    with speaking("de"):
        text, data = words(block), to_builtins(block)
        above, below = panel_figure(block.panels("y90")).axes
    assert "Abklingkurve y90" in text
    assert "Anpassung ungewichtet Chi-Quadrat 19,7 bei 16 Freiheitsgraden" in text
    assert data["fit"] == "unweighted"
    assert below.get_xlabel() == "Zeit seit der ersten Messung in h"
    assert "1,6" in [label.get_text() for label in above.get_yticklabels()]


def test_a_logarithmic_axis_of_one_decade_has_several_labels():
    x = np.array([150.0, 1500.0])
    points = Points(x, 9 / x, "line")
    labels = {"title": "", "x_label": "", "y_label": ""}
    panel = Panel(**labels, series=[points], residuals=[points], is_x_logarithmic=True, is_y_logarithmic=True)
    above, below = panel_figure([panel]).axes
    assert [label.get_text() for label in below.get_xticklabels()] == ["200", "500", "1000"]
    assert [label.get_text() for label in above.get_yticklabels()] == ["0.01", "0.02", "0.05"]
