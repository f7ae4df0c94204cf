"""The text and the picture of a spectrum block."""

import pytest

from radlimits.reports.plots.figures import MOST_PANELS, as_bytes, result_figure
from radlimits.reports.spectra import MOST_UNEXPLAINED, line_rows, unexplained_rows, window_rows


def spectrum_figure(block):
    return result_figure({"blocks": {"spectrum": block}})


@pytest.fixture
def block():
    peak = {"energy": 661.66, "terms": ["Cs137"], "area": 14.0, "uncertainty": 5.0, "fwhm": 1.5}
    window = {
        "first": 10,
        "last": 12,
        "energies": [661.0, 662.0, 663.0],
        "counts": [6, 20, 3],
        "fitted": [4, 16, 9],
        "continuum": [4, 4, 4],
        "chi_squared": 6.0,
        "degrees_of_freedom": 1,
        "peaks": [
            {**peak, "counts": [0, 12, 2]},
            {**peak, "energy": 663.0, "terms": [], "counts": [0, 0, 3]},
        ],
    }
    line = {**peak, "emitter": "Ba-137m", "efficiency": 0.02, "probability": 0.85, "activity": 8.2}
    unexplained = [{"energy": 100.0 + n, "area": 50.0 + n, "uncertainty": 9.0} for n in range(20)]
    return {
        "kind": "spectrum",
        "fit": "fit",
        "windows": [window],
        "lines": [line],
        "unexplained": unexplained,
    }


def test_the_text_names_lines_unnamed_peaks_and_the_largest_unexplained_ones(block):
    assert next(line_rows(block)).text.startswith("Ba-137m, 14.0 ± 5.0 counts, efficiency 0.02")
    assert ["unnamed" in row.text for row in window_rows(block)] == [False, False, True]
    labels = [row.label for row in unexplained_rows(block)]
    assert (len(labels), labels[-1]) == (MOST_UNEXPLAINED, "119.00 keV")


def test_the_figure_has_data_fit_components_and_residuals_in_styles_of_their_own(block):
    above, below = spectrum_figure(block).axes
    lines = {line.get_label(): line for line in above.lines if not line.get_label().startswith("_")}
    assert {label: line.get_ydata().tolist() for label, line in lines.items()} == {
        "data": [6, 20, 3],
        "fit": [4, 16, 9],
        "continuum": [4, 4, 4],
    }
    assert len({line.get_linestyle() for line in lines.values()}) == 3
    peaks = [
        (area.get_label(), area.get_hatch(), area.get_paths()[0].vertices[:, 1].max())
        for area in above.collections
    ]
    assert peaks == [("line", None, 16), ("unnamed peak", "////", 7)]
    assert below.lines[-1].get_ydata().tolist() == [1, 1, -2]


@pytest.mark.parametrize("kind", ["svg", "png", "pdf"])
def test_users_text_is_never_mathematics_and_one_result_gives_one_file(block, kind):
    block["windows"][0]["peaks"][0]["terms"] = [r"$\nothing{$ 試"]
    result = {"blocks": {r"$\frac$": block}}
    assert as_bytes(result_figure(result), kind) == as_bytes(result_figure(result), kind)


def test_a_figure_says_when_it_leaves_windows_out(block):
    block["windows"] *= MOST_PANELS + 1
    assert spectrum_figure(block).get_suptitle() == "The first 36 of 37 fits"


def test_a_region_is_not_drawn_as_a_fit(block):
    above, _ = spectrum_figure({**block, "fit": "region"}).axes
    assert above.get_legend_handles_labels()[1] == ["data", "continuum", "net area", "net area"]
