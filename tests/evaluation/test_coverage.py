"""Best estimates and intervals against the normal distribution cut at zero, in 90 digits."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.evaluation.coverage import coverage, uncut_interval

SCORES = [-1e6, -1e3, -40, -10, -6.001, -5.999, -3, -1, 0, 0.5, 1.66, 1.67, 4, 7.9, 8.1, 9, 40, 1e6, 1e15]


def of_numbers(value, uncertainty, gamma=0.05):
    return coverage(np.float64(value), np.float64(uncertainty), gamma=gamma)


def root(falling, high):
    """Return the zero of a function that falls between 0 and `high`."""
    return mpmath.findroot(falling, (0, high), solver="bisect", tol=1e-25, maxsteps=200, verify=False)


@mpmath.workdps(90)
def exact(score, gamma):
    """Return the figures for an uncertainty of 1, from the definitions of the intervals."""
    score, gamma = mpmath.mpf(score), mpmath.mpf(gamma)
    omega = mpmath.ncdf(score)
    high = max(score, 0) + 10

    def above(x):
        return mpmath.ncdf(score - x) / omega

    def passed_with(probability):
        return root(lambda x: above(x) - probability, high)

    mean = score + mpmath.npdf(score) / omega
    shortest = 0, passed_with(gamma)
    if shortest[1] < 2 * score:  # the density is higher at the upper end than at zero
        reach = root(lambda x: 1 - gamma - (above(score - x) - above(score + x)), 10)
        shortest = score - reach, score + reach
    spread = mpmath.sqrt(1 - (mean - score) * mean)
    return [float(x) for x in (mean, spread, passed_with(1 - gamma / 2), passed_with(gamma / 2), *shortest)]


@pytest.mark.parametrize("gamma", [0.05, 0.5, 1e-4])
@pytest.mark.parametrize("score", SCORES)
def test_figures_are_those_of_a_normal_cut_at_zero(score, gamma):
    expected = exact(score, gamma)
    assert of_numbers(score, 1, gamma) == pytest.approx(expected, rel=1e-9, abs=0)
    of_long_array = np.array(coverage(np.full(100, float(score)), np.float64(1), gamma=gamma))
    assert of_long_array[:, -1] == pytest.approx(expected, rel=1e-9, abs=0)


def test_iso_11929_example_1a():
    figures = of_numbers(15.49074, 3.475502)
    assert figures[:2] == pytest.approx([15.4908, 3.4754], abs=5e-5)
    assert figures[2:] == pytest.approx([8.679, 22.303, 8.679, 22.302], abs=5e-4)


def test_endlessly_far_below_zero_the_distribution_is_exponential():
    expected = np.array([1, 1, -np.log(0.975), -np.log(0.025), 0, -np.log(0.05)]) * 1e-200
    assert of_numbers(-1e200, 1) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("value", "expected"), [(2.5, 2.5), (0.0, 0.0), (-0.0, 0.0), (-3.0, 0.0)])
def test_an_exact_value_is_its_own_interval_but_never_negative(value, expected):
    figures = of_numbers(value, 0)
    assert figures == (expected, 0, expected, expected, expected, expected)
    assert not np.signbit(figures).any()


@pytest.mark.parametrize(("value", "uncertainty"), [(np.nan, 1), (1, np.nan), (np.nan, 0), (0, np.nan)])
def test_a_missing_result_stays_missing_without_a_warning(value, uncertainty):
    assert np.isnan(of_numbers(value, uncertainty)).all()


@pytest.mark.parametrize("copies", [0, 1, 30])
def test_each_row_of_a_mixed_array_is_as_it_would_be_alone(copies):
    rows = [*((score, 1.0) for score in SCORES), (np.nan, 1), (1, np.nan), (0, 0), (-1, 0), (1, 0)] * copies
    values, uncertainties = np.reshape(rows, (-1, 2)).T
    expected = np.reshape([of_numbers(*row) for row in rows], (-1, 6)).T
    np.testing.assert_allclose(coverage(values, uncertainties, gamma=0.05), expected, rtol=1e-10)


def test_one_value_goes_with_many_uncertainties():
    figures = coverage(np.float64(-1), np.array([0.1, 1.0]), gamma=0.05)
    np.testing.assert_allclose(np.transpose(figures), [of_numbers(-1, 0.1), of_numbers(-1, 1)], rtol=1e-14)


@given(st.floats(-60, 60), st.sampled_from([1e-200, 1e-15, 3.7, 1e15, 1e200]))
def test_figures_scale_with_the_unit(score, scale):
    expected = np.array(of_numbers(score, 1)) * scale
    assert of_numbers(score * scale, scale) == pytest.approx(expected, rel=1e-9, abs=0)


@given(st.floats(-60, 60), st.floats(1e-4, 0.5))
def test_the_shortest_interval_is_no_longer_than_the_symmetric_one(score, gamma):
    figures = of_numbers(score, 1, gamma)
    assert 0 < figures.lower < figures.best_estimate < figures.upper
    assert 0 <= figures.shortest_lower <= figures.lower + 1e-12
    assert figures.shortest_upper - figures.shortest_lower <= figures.upper - figures.lower + 1e-12


def test_the_uncut_interval_may_reach_below_zero():
    assert uncut_interval(1.0, 2.0, gamma=0.05) == pytest.approx([1 - 2 * 1.959964, 1 + 2 * 1.959964])
