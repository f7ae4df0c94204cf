"""The text and the picture of a spectrum block."""

import pytest

from radlimits import Model
from radlimits.base.display import in_short
from radlimits.base.panels import MOST_PANELS
from radlimits.blocks.spectrum.diagnostics import (
    MOST_UNEXPLAINED,
    LineArea,
    PeakArea,
    SpectrumDiagnostics,
    WindowFit,
    WindowPeak,
)
from radlimits.reports.plots.figures import as_bytes, panel_figure


def spectrum_figure(block, name="spectrum"):
    return panel_figure(block.panels(name))


@pytest.fixture
def block():
    area = {"area": 14.0, "uncertainty": 5.0}
    window = WindowFit(
        first=10,
        last=12,
        energies=[661.0, 662.0, 663.0],
        counts=[6, 20, 3],
        fitted=[4, 16, 9],
        continuum=[4, 4, 4],
        chi_squared=6.0,
        degrees_of_freedom=1,
        peaks=[
            WindowPeak(**area, energy=661.66, terms=["Cs137"], fwhm=1.5, counts=[0, 12, 2]),
            WindowPeak(**area, energy=663.0, terms=[], fwhm=1.5, counts=[0, 0, 3]),
        ],
    )
    factors = {"background": 0.0, "efficiency": 0.02, "probability": 0.85, "activity": 8.2}
    return SpectrumDiagnostics(
        kind="spectrum",
        fit="fit",
        energy_calibration=[651.0, 1.0],
        windows=[window],
        lines=[LineArea(**area, **factors, energy=661.66, term="Cs137", emitter="Ba-137m")],
        unexplained=[PeakArea(energy=100.0 + n, area=50.0 + n, uncertainty=9.0) for n in range(20)],
    )


def test_the_text_names_lines_unnamed_peaks_and_the_largest_unexplained_ones(block):
    lines, windows, unexplained = (each.rows for each in in_short(block.tables()))
    assert lines[0].text.startswith("Ba-137m, 14.0 ± 5.0 counts, efficiency 0.02")
    assert ["unnamed" in row.text for row in windows] == [False, False, True]
    assert (len(unexplained), unexplained[-1][0]) == (MOST_UNEXPLAINED, "119.00 keV")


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
    block.windows[0].peaks[0].terms = [r"$\nothing{$ 試"]
    first, second = (as_bytes(spectrum_figure(block, r"$\frac$"), kind) for _ in range(2))
    assert first == second


def test_a_figure_says_when_it_leaves_windows_out(block):
    block.windows *= MOST_PANELS + 1
    assert spectrum_figure(block).get_suptitle() == "The first 36 of 37 fits"


def test_a_region_is_not_drawn_as_a_fit(block):
    block.windows[0].chi_squared = None
    above, _ = spectrum_figure(block).axes
    assert above.get_legend_handles_labels()[1] == ["data", "continuum", "net area", "net area"]


def test_a_spectrum_without_an_energy_scale_is_drawn_over_its_channels(block):
    assert spectrum_figure(block).axes[1].get_xlabel() == "energy in keV"
    block.energy_calibration = None
    assert spectrum_figure(block).axes[1].get_xlabel() == "channel"


def test_a_region_without_an_energy_scale_is_placed_by_its_channel():
    table = {"counts": [5, 5, 5, 40, 90, 40, 5, 5, 5], "terms": {"a": {"channels": [3, 5]}}}
    block = Model(spectra={"s": table}, outputs={"s.a": {}}).evaluate().data().blocks["s"]
    assert "channel 4.00: 155" in str(in_short(block.tables()))
    assert "keV" not in str(in_short(block.tables()))
    assert "Energy" not in str(block.tables())
