import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.spectra.calibration.curves import fit_curve, fit_efficiency
from radlimits.spectra.calibration.detector import Point
from radlimits.spectra.calibration.pattern import Landmarks, matched_scale

ENERGIES = np.array([59.5, 88.0, 122.1, 165.9, 279.2, 391.7, 661.7, 898.0, 1173.2, 1332.5, 1836.1])


def point(nuclide, energy, relative, loss=0.0):
    efficiency = 0.05 * (energy / 400) ** -0.8 * (1 - loss)
    return Point(nuclide, energy, 0, 1, 1, 1, 1, efficiency, relative * efficiency, loss > 0)


def found_at(channels):
    return Landmarks(
        channels, np.full(len(channels), 4.0), np.linspace(2e4, 1e4, len(channels)), channels * 0
    )


def test_a_widened_mean_has_the_variance_that_the_scatter_gives():
    values = np.array([1.0, 2.0, 4.0, 5.0])
    curve = fit_curve(np.ones((4, 1)), values, np.full(4, 0.01))
    assert curve.covariance[0, 0] == pytest.approx(values.var(ddof=1) / 4, rel=1e-4)


def test_the_lines_of_one_nuclide_do_not_average_its_certified_uncertainty_away():
    points = [point("Eu-152", energy, np.hypot(0.03, 0.001)) for energy in ENERGIES[2:]]
    _, loadings = fit_efficiency(points, np.full(len(points), 0.03))[0].logarithm(500)
    assert np.linalg.norm(loadings) == pytest.approx(0.03, rel=0.01)


def test_a_nuclide_that_sums_does_not_pull_the_curve_down():
    points = [point(str(energy), energy, 0.011) for energy in (166, 279, 392, 662, 835, 1116)]
    points += [point("Cs-134", energy, 0.011, loss=0.15) for energy in (569, 605, 796)]
    efficiency, _, notices = fit_efficiency(points, np.full(len(points), 0.01))
    assert np.exp(efficiency.logarithm(662)[0]) == pytest.approx(points[3].efficiency, rel=0.005)
    assert [notice.variant for notice in notices] == ["apart"]


@given(st.floats(0.12, 1.0), st.floats(-20, 20), st.integers(0, 1000))
def test_the_pattern_gives_the_scale_among_stray_peaks(gain, offset, seed):
    generator = np.random.default_rng(seed)
    channels = (np.append(ENERGIES[1:], generator.uniform(50, 1900, 6)) - offset) / gain
    scale = matched_scale(found_at(generator.permutation(channels)), ENERGIES, np.ones(11), 16384)
    assert scale.energy(channels[:10]) == pytest.approx(ENERGIES[1:], abs=1)


def test_peaks_of_another_source_give_no_scale():
    channels = np.array([121.8, 244.7, 344.3, 411.1, 444.0, 778.9, 867.4, 964.1, 1085.8, 1112.1, 1408.0]) * 4
    assert matched_scale(found_at(channels), ENERGIES, np.ones(11), 8192) is None
