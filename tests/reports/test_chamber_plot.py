"""The picture of a chamber's fit."""

import numpy as np
import pytest

from radlimits.chambers.curves import TABLE_3
from radlimits.chambers.efficiencies import PUBLISHED_CHAMBER, Efficiencies
from radlimits.chambers.results import MeasurementResult
from radlimits.reports.plots.chamber import chamber_figure


def test_both_curves_show_their_uncertainty_and_an_excluded_row_its_residual():
    # An error of 0.02 in a series' constant term is 2 % of its curve at every energy.
    variances = np.zeros(TABLE_3.layout.size)
    variances[[0, 9]] = 0.02**2, 0.05**2
    row = MeasurementResult(
        "", "Co-60", "", 103, 1, impurity_factor=1, modelled=100, deviation=3, excluded=True
    )
    figure = chamber_figure(Efficiencies(TABLE_3, np.diag(variances)), [row])
    axes = {each.get_label(): each for each in figure.axes}
    assert axes["u(photon)"].lines[0].get_ydata() == pytest.approx(2)
    assert axes["u(electron)"].lines[0].get_ydata() == pytest.approx(5)
    (points,) = axes["residuals"].containers
    assert (points.get_label(), points[0].get_ydata()[0]) == ("excluded", pytest.approx(3))


def test_curves_without_a_covariance_keep_their_logarithmic_energies():
    for axes in chamber_figure(PUBLISHED_CHAMBER, []).axes:
        low, middle, high = axes.transData.transform([(30, 1), (300, 1), (3000, 1)])[:, 0]
        assert middle - low == pytest.approx(high - middle)
