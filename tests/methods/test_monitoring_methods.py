"""The methods for monitoring, dosimetry, neutrons and clearance, against calculations by hand."""

from importlib.resources import files
from math import exp, hypot, log, sqrt
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import radlimits

K = NormalDist().inv_cdf(0.95)


def method(name):
    return radlimits.load(str(files("radlimits") / "methods" / f"{name}.toml"))


def assert_figures(output, value, variance, variance_at, k_alpha=K):
    """Compare with ISO 11929's limits for `variance_at`, the variance at an assumed true value."""
    threshold = k_alpha * sqrt(variance_at(0))
    limit = 2 * threshold
    for _ in range(100):
        limit = threshold + K * sqrt(variance_at(limit))
    found = (output.value, output.uncertainty, output.decision_threshold, output.detection_limit)
    assert found == pytest.approx((value, sqrt(variance), threshold, limit), rel=1e-6)


def assert_net_signal(output, *, gross, gross_variance, blank, blank_variance, factor, u_rel, k_alpha=K):
    """Compare with factor · (gross − blank), where `u_rel` belongs to the factor."""

    def variance_at(true):
        return factor**2 * (gross_variance(blank + true / factor) + blank_variance) + (true * u_rel) ** 2

    value = factor * (gross - blank)
    assert_figures(output, value, variance_at(value), variance_at, k_alpha)


def poisson(counts):
    return counts


def assert_wipe(output, counts):
    assert_net_signal(
        output,
        gross=counts / 600,
        gross_variance=lambda rate: rate / 600,
        blank=540 / 3600,
        blank_variance=540 / 3600**2,
        factor=1 / (100 * 0.2 * 0.62 * 0.5),
        u_rel=hypot(0.1, 0.5 / sqrt(3), 0.04, 0.1),
    )


def test_wipe_test_agrees_with_the_closed_form():
    output = method("wipe-test").evaluate()["a"]
    assert_wipe(output, 612)
    assert output.conforms


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(1, 10**6))
def test_wipe_test_agrees_with_the_closed_form_at_any_count(counts):
    model = method("wipe-test").accepting("far-below-zero", reason="The closed form holds at any count.")
    assert_wipe(model.evaluate(nb=counts, tb=10, S=100)["a"], counts)


def test_a_ratemeter_scatters_like_a_count_of_two_time_constants():
    assert_net_signal(
        method("surface-ratemeter").evaluate()["a"],
        gross=31,
        gross_variance=lambda rate: rate / 6,
        blank=12,
        blank_variance=12 / 30,
        factor=1 / (170 * 0.45 * 0.5 * 0.9),
        u_rel=hypot(2 / 170, 0.05, 0.15, 0.1 / 0.9 / sqrt(3)),
    )


@pytest.mark.parametrize(
    ("name", "blank", "blank_variance"),
    [("c", 14350, 14350), ("rise", 14350 * 25 / 24 - 6190 / 24, 14350 * (25 / 24) ** 2 + 6190 / 24**2)],
)
def test_a_filter_has_its_earlier_cycles_as_background(name, blank, blank_variance):
    assert_net_signal(
        method("aerosol-filter").evaluate()[name],
        gross=15960,
        gross_variance=poisson,
        blank=blank,
        blank_variance=blank_variance,
        factor=1 / (3600 * 0.28 * 0.85 * 3),
        u_rel=hypot(0.04, 0.06, 0.1 / 0.85 / sqrt(3)),
    )


def test_a_portal_monitor_agrees_with_the_inverse_square_law_integrated_along_the_lane():
    def over_window(function):
        return quad(function, -1.25, 1.25)[0]

    def squared_distance(time):
        return 2**2 + (2.2 * time) ** 2

    exposure = over_window(lambda time: 1 / squared_distance(time))
    by_speed = over_window(lambda time: 2 * 2.2 * time**2 / squared_distance(time) ** 2) / exposure
    by_distance = over_window(lambda time: 2 * 2 / squared_distance(time) ** 2) / exposure
    empty_lane = 252000 * 2.5 / 100
    assert_net_signal(
        method("portal-monitor").evaluate()["A"],
        gross=7150,
        gross_variance=poisson,
        blank=0.92 * empty_lane,
        blank_variance=empty_lane**2 * (0.92**2 / 252000 + 0.015**2),
        factor=1e-3 / (0.0016 * 2**2 * exposure),
        u_rel=hypot(0.06, 0.2 * by_speed, 0.5 / sqrt(3) * by_distance),
        k_alpha=NormalDist().inv_cdf(0.999),
    )


def test_a_dosimeter_has_the_calibration_of_its_natural_dose_in_the_threshold():
    factor = 0.1e-3 * 1.02 * 1.03
    u_rel = hypot(0.025, 0.015 / 1.02, 0.3 / sqrt(6), 0.03 / 1.03 / sqrt(3))
    natural = 2e-3 * 42

    def variance_at(true):
        reading = 120 + (true + natural) / factor
        return hypot(factor * hypot(25, 0.03 * reading, 10), (true + natural) * u_rel, 0.3e-3 * 42) ** 2

    value = factor * (4850 - 120) - natural
    standard = method("dosimeter").with_settings(rule="iso").evaluate()["H"]
    assert_figures(standard, value, variance_at(value), variance_at)


def test_a_dosimeter_keeps_alpha_though_its_response_scales_the_natural_dose():
    random, size = np.random.default_rng(1), 40_000
    response = random.normal(0.1, 0.0025, size) * random.normal(1.02, 0.015, size)
    response *= random.triangular(0.7, 1, 1.3, size) * random.uniform(1, 1.06, size)
    mean = random.normal(120, 10, size) + random.normal(2, 0.3, size) * 42 / response
    blanks = {"M": random.normal(mean, np.hypot(25, 0.03 * mean)), "k_ind": 1.02, "t": 42}
    checked, standard = (
        method("dosimeter").with_settings(rule=rule).evaluate(blanks)["H"].detected.mean()
        for rule in ("checked", "iso")
    )
    assert 0.045 < checked < 0.06 < 0.07 < standard


def test_repeated_counts_interpolate_the_variance_from_the_blanks_to_the_result():
    portions = np.array([2410, 2785, 2236, 2654, 2902, 2497])
    blanks = np.array([742, 655, 810, 698, 771, 624])
    factor = 1 / (30000 * 0.1 * 0.41 * 0.75)
    value = factor * (portions.mean() - blanks.mean())
    # ISO 11929-1:2019, annex A, for six repeats.
    of_portions, of_blanks = ((x.mean() + 5 / 3 * (x.mean() + x.var(ddof=1))) / 6 for x in (portions, blanks))
    at_zero = factor**2 * 2 * of_blanks
    at_result = factor**2 * (of_portions + of_blanks)
    at_result += (value * hypot(0.005, 0.03, 0.04)) ** 2
    output = method("repeated-counts").evaluate()["a"]
    assert_figures(output, value, at_result, lambda true: at_zero + (at_result - at_zero) * true / value)


def test_activation_agrees_with_the_ratio_of_the_decays_in_both_counts():
    def decay_ratio(half_life):
        rate = log(2) / half_life
        return (exp(-rate * 25) - exp(-rate * (25 + 1 / 3))) / (exp(-rate * 23) - exp(-rate * 24))

    by_half_life = log(decay_ratio(14.960) / decay_ratio(14.956)) / 2
    assert_net_signal(
        method("neutron-activation").evaluate()["w"],
        gross=9420,
        gross_variance=poisson,
        blank=5260 / 2,
        blank_variance=5260 / 4,
        factor=1000 * 50.2 / 152.4 / 48300 * decay_ratio(14.958),
        u_rel=hypot(0.003, 0.1 / 50.2, 0.1 / 152.4, sqrt(1.1 / 48300), 0.01, 0.012, by_half_life),
    )


SPHERES = np.array(
    [
        [3.00, 1.35, 0.75, 0.25, 0.11, 0.05],
        [0.35, 2.20, 2.30, 0.95, 0.42, 0.18],
        [0.01, 0.55, 2.15, 2.35, 1.85, 1.30],
    ]
).T


def sphere_weights(fluences):
    """The inverse covariance of the net rates; all spheres share one background."""
    return np.linalg.inv(np.diag((SPHERES @ fluences + 0.02) / 600) + 0.004**2)


def fluence_covariance(fluences):
    return np.linalg.inv(SPHERES.T @ sphere_weights(fluences) @ SPHERES)


def unfolded_fluences():
    net = np.array([4310, 6940, 10790, 8830, 6090, 4080]) / 600 - 0.02
    fluences = np.ones(3)
    for _ in range(30):
        fluences = fluence_covariance(fluences) @ SPHERES.T @ sphere_weights(fluences) @ net
    return fluences


@pytest.mark.parametrize(("group", "name"), list(enumerate(["thermal", "intermediate", "fast"])))
def test_bonner_spheres_agree_with_generalised_least_squares(group, name):
    fluences = unfolded_fluences()

    def variance_at(true):
        assumed = np.where(np.arange(3) == group, true, fluences)
        return fluence_covariance(assumed)[group, group] + (0.04 * true) ** 2

    value = fluences[group]
    assert_figures(method("bonner-spheres").evaluate()[name], value, variance_at(value), variance_at)


def test_the_neutron_dose_rate_carries_the_covariances_of_the_groups():
    fluences = unfolded_fluences()
    coefficients = np.array([11, 15, 350]) * 3600e-6
    value = coefficients @ fluences

    def variance_at(true):
        assumed = fluences * true / value
        conversion = np.sum((coefficients * assumed * [0.05, 0.3, 0.12]) ** 2)
        return coefficients @ fluence_covariance(assumed) @ coefficients + conversion + (0.04 * true) ** 2

    assert_figures(
        method("bonner-spheres").with_settings(rule="iso").evaluate()["H"],
        value,
        variance_at(value),
        variance_at,
    )


def test_the_sum_of_fractions_shares_mass_and_geometry_between_its_nuclides():
    gross, continuum = np.array([1240, 2310]), np.array([210, 760])
    scaled = np.array([3 / 100, 0.5 / 1])
    per_activity = 1 / 0.1 + scaled
    factors = per_activity / (1800 * np.array([1.1e-4, 1.3e-4]) * 240e3)

    def variance_of(parts):
        counting = factors**2 * (parts / factors + 2 * continuum)
        own = parts**2 * (0.05**2 + (0.4 * scaled / per_activity) ** 2)
        return np.sum(counting + own) + (parts.sum() * hypot(2 / 240, 0.25 / sqrt(3))) ** 2

    parts = factors * (gross - continuum)
    output = method("clearance").evaluate()["S"]
    assert_figures(output, parts.sum(), variance_of(parts), lambda true: variance_of(np.full(2, true / 2)))
    assert output.conforms


def test_a_sum_just_below_one_is_not_cleared():
    output = method("clearance").evaluate(nb_Cs=4400, nb_Co=1240, n0_Co=210, n0_Cs=760, t=30, m=240)["S"]
    assert output.value < 1
    assert not output.conforms
