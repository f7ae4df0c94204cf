"""Limits against closed forms, and against roots found by SciPy from variances worked out by hand."""

from math import exp, log, sqrt
from statistics import mean, variance

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from radlimits import Model, RadlimitsError

K = norm.isf(0.05)


def limits_of(output):
    return output.decision_threshold, output.detection_limit


def solved(variance_at, highest, k_alpha=K, k_beta=K):
    threshold = k_alpha * sqrt(variance_at(0))
    root = brentq(lambda y: y - threshold - k_beta * sqrt(variance_at(y)), threshold, highest, xtol=1e-300)
    return pytest.approx((threshold, root), rel=1e-8, abs=0)


def counting(equation="y = w * (n/t - n0/t0)", output=None, settings=None, **inputs):
    defaults = {
        "n": {"counts": 150, "time": "t"},
        "t": 100,
        "n0": {"counts": 400, "time": "t0"},
        "t0": 400,
        "w": {"value": 2, "u_rel": 0.1},
    }
    settings = {"rule": "iso"} | (settings or {})
    model = Model(
        equations=equation, outputs={"y": output or {}}, inputs=defaults | inputs, settings=settings
    )
    # The limits do not depend on the gross count, which these tests vary widely.
    return model.accepting("far-below-zero", reason="a test").accepting("turning-point", reason="a test")


def codes(result):
    return [warning.code for warning in result.warnings]


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@given(
    powers(0, 9),
    powers(0, 7),
    powers(-1, 2),
    powers(-15, 15),
    st.floats(0, 0.3),
    powers(-4, -1),
    powers(-3, -1),
)
def test_the_standard_model_has_its_closed_form_limits(n, n0, ratio, w, relative, alpha, beta):
    model = counting(w={"value": w, "u_rel": relative}, settings={"alpha": alpha, "beta": beta})
    y = model.evaluate(n=n, n0=n0, t=400 * ratio)["y"]
    t, k = 400 * ratio, norm.isf(beta)
    at_zero = w**2 * n0 / 400 * (1 / t + 1 / 400)
    threshold = norm.isf(alpha) * sqrt(at_zero)
    a, b = 1 - (k * relative) ** 2, threshold + k**2 * w / t / 2
    limit = (b + sqrt(b**2 - a * (threshold**2 - k**2 * at_zero))) / a
    assert limits_of(y) == pytest.approx((threshold, limit), rel=1e-9, abs=0)


@pytest.mark.parametrize("counts", [150, 1, 1990])
def test_dead_time_is_inverted_exactly(counts):
    def variance_at(y):
        true_rate = y / 2 + 1 / 0.95
        rate = true_rate / (1 + 0.05 * true_rate)
        return 4 * (rate / 100 / (1 - 0.05 * rate) ** 4 + 1 / 400 / 0.95**4) + (0.1 * y) ** 2

    y = counting("y = w * (n/(t - 0.05*n) - n0/(t0 - 0.05*n0))").evaluate(n=counts)["y"]
    assert limits_of(y) == solved(variance_at, 5)
    assert limits_of(y) == pytest.approx((0.4075, 0.9169), abs=5e-5)


def test_a_model_may_fall_with_its_gross_count():
    y = counting("y = w * log((n0/t0) / (n/t))", {"gross": "n"}).evaluate(n=40)["y"]
    assert y.value == pytest.approx(2 * log(2.5))
    assert y.detected
    assert limits_of(y) == solved(lambda y: 4 * (exp(y / 2) / 100 + 1 / 400) + (0.1 * y) ** 2, 3)


def test_a_falling_model_whose_count_runs_out_has_no_detection_limit():
    result = counting("y = w * (n0/t0 - n/t)", {"gross": "n"}).evaluate(n=1, n0=2, t=400)
    assert result["y"].decision_threshold == pytest.approx(K * 2 * 2 / 400)
    assert result["y"].detection_limit is None
    assert "no-detection-limit" in codes(result)


def test_preset_counts_make_the_time_random():
    model = counting(
        n={"counts": 16, "time": "t", "preset": "counts"}, n0={"counts": 9, "time": "t0", "preset": "counts"}
    )
    y = model.evaluate(t=2, t0=3)["y"]
    assert y.uncertainty == pytest.approx(sqrt(4 * (64 / 16 + 9 / 9) + 1))
    # ISO 11929:2010, equation 16.
    assert limits_of(y) == solved(lambda y: 4 * ((y / 2 + 3) ** 2 / 16 + 9 / 9) + (0.1 * y) ** 2, 100)
    assert model.evaluate(n=2)["y"].detection_limit is None  # Condition 18.


def test_a_ratemeter_counts_for_two_time_constants():
    y = Model(
        equations="y = R - R0",
        outputs={"y": {"unit": "1/s"}},
        inputs={
            "R": {"rate": 432, "time_constant": "tau", "unit": "cpm"},
            "R0": {"rate": 5.8, "time_constant": "tau", "unit": "1/s"},
            "tau": {"value": 1, "unit": "min"},
        },
    ).evaluate()["y"]
    assert y.uncertainty == pytest.approx(sqrt(13 / 120))
    assert limits_of(y) == solved(lambda y: (y + 11.6) / 120, 10)


def test_counts_of_a_short_lived_nuclide_are_binomial():
    n = {"counts": 150, "binomial": {"probability": 0.3, "background": "n0/t0 * t"}}
    y = counting(n=n).evaluate()["y"]
    assert y.uncertainty**2 == pytest.approx(4 * ((100 + 50 * 0.7) / 1e4 + 1 / 400) + 0.01)
    assert limits_of(y) == solved(lambda y: 4 * ((100 + 50 * y * 0.7) / 1e4 + 1 / 400) + (0.1 * y) ** 2, 5)


GROSS, BLANK = [1832, 2259, 2138, 2320, 1649], [966, 676, 911, 856, 676]


def repeated(influences, output=None, settings=None, **keys):
    n, n0 = ({"repeats": each, "influences": influences, **keys} for each in (GROSS, BLANK))
    return counting(
        output=output,
        settings={"edition": 2010} | (settings or {}),
        n=n | {"time": "t"},
        n0=n0 | {"time": "t0"},
        t=400,
    )


@pytest.mark.parametrize("output", [{}, {"interpolate_from": "n0"}])
def test_unknown_influences_interpolate_the_variance(output):
    y = repeated("unknown", output).evaluate()["y"]
    value = (mean(GROSS) - mean(BLANK)) / 200
    at_result = (variance(GROSS) + variance(BLANK)) / 5 / 200**2 + (0.1 * value) ** 2
    at_zero = 2 * variance(BLANK) / 5 / 200**2
    assert (y.value, y.uncertainty**2) == pytest.approx((value, at_result))
    assert limits_of(y) == solved(lambda y: at_zero + (at_result - at_zero) * y / value, 50)


def test_a_plain_interpolation_needs_a_result_above_zero():
    plain = repeated("unknown", settings={"safeguards": False})
    result = plain.evaluate(n=800)
    assert result["y"].detected is False
    assert result["y"].detection_limit is None
    assert codes(result) == ["no-detection-limit"]
    assert codes(plain.evaluate(n=830)) == ["extrapolated-limit"]


@pytest.mark.parametrize(("influences", "keys", "theta"), [("none", {}, 0), ("known", {"theta": 0.14}, 0.14)])
def test_known_influences_widen_the_poisson_variance(influences, keys, theta):
    def of_mean(counts):
        return (counts + (theta * counts) ** 2) / 5 / 200**2

    y = repeated(influences, **keys).evaluate()["y"]
    assert limits_of(y) == solved(lambda y: of_mean(817 + 200 * y) + of_mean(817) + (0.1 * y) ** 2, 50)


def test_a_stated_uncertainty_at_zero_is_interpolated_as_in_the_standard():
    output = {"uncertainty_at_zero": 1.0}
    y = Model(equations="y = x", outputs={"y": output}, inputs={"x": {"value": 8, "u": 1.5}}).evaluate()["y"]
    # ISO 11929-8:2005, equation 13.
    assert limits_of(y) == pytest.approx((K, 2 * (K + K**2 / 16 * (1.5**2 - 1))))


@pytest.mark.parametrize(("shares", "first"), [([1, 1], 0.5), ([3, 1], 0.75), ("measured", 0.625)])
def test_a_sum_of_counts_keeps_the_ratio_of_its_shares(shares, first):
    output = {"gross": ["n", "m"], "net": ["a", "b"], "shares": shares}
    model = counting("y = a + b\na = w * (n/t - n0/t0)\nb = 3 * (m/t - n0/t0)", output, m={"counts": 120})

    def variance_at(y):
        a, b = first * y, (1 - first) * y
        return 4 * (1 + a / 2) / 100 + 9 * (1 + b / 3) / 100 + 25 / 400 + (0.1 * a) ** 2

    assert limits_of(model.evaluate()["y"]) == solved(variance_at, 10)


def test_nets_that_share_counts_are_solved_together():
    output = {"gross": ["n", "m"], "net": ["a", "b"], "shares": [1, 1]}
    model = counting("y = a + b\na = n - 0.2*m - 50\nb = m - 0.3*n - 20", output, m={"counts": 120})

    def variance_at(y):
        n, m = np.linalg.solve([[1, -0.2], [-0.3, 1]], [y / 2 + 50, y / 2 + 20])
        return 0.7**2 * n + 0.8**2 * m

    assert limits_of(model.evaluate()["y"]) == solved(variance_at, 100)


def test_a_weighted_mean_of_equal_counts_has_the_limits_of_the_pooled_count():
    output = {"gross": ["n", "m"], "net": ["a", "b"], "shares": [1, 1]}
    model = counting(
        "y = weighted_mean(a, b)\na = w*(n/t - n0/t0)\nb = w*(m/t - n0/t0)", output, m={"counts": 120}
    )
    assert limits_of(model.evaluate()["y"]) == solved(
        lambda y: 4 * ((1 + y / 2) / 200 + 1 / 400) + y**2 / 100, 5
    )


def test_a_computed_gross_quantity_gives_the_limits_of_its_count():
    output = {"gross": "R", "gross_u": "sqrt(R/t)"}
    result = counting("y = w * (R - n0/t0)\nR = n/t", output).evaluate()
    assert limits_of(result["y"]) == pytest.approx(limits_of(counting().evaluate()["y"]))
    assert not result.warnings
    with pytest.raises(RadlimitsError, match="Name the count behind it"):
        counting("y = w * (R - n0/t0) + 0.001*n\nR = n/t", output)


def test_uval_keeps_its_measured_value_and_has_no_derivative():
    y = counting("y = w * (n/t - n0/t0) * uval(a)\na = n/t").evaluate()["y"]
    plain, factor = counting().evaluate()["y"], sqrt(150) / 100
    assert (y.uncertainty, y.detection_limit) == pytest.approx(
        (factor * plain.uncertainty, factor * plain.detection_limit)
    )


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (counting("y = w * (n/t - n0/t0) + 10"), "below zero"),
        (counting("y = exp(n/t)"), "no value of n was found"),
        (counting("y = n + m - n0", m={"counts": 5}), "n, m, n0"),
        (counting("y = n + n0"), "not clear"),
        (counting("y = w"), "no count"),
        (counting(output={"gross": "n"}, n=150), "no uncertainty"),
        (counting("y = w * n", {"gross": "n"}, n={"value": 5, "u_rel": 0.1}), "vanishes"),
    ],
)
def test_an_output_without_limits_says_why(model, reason):
    result = model.evaluate()
    assert (*limits_of(result["y"]), result["y"].detected) == (None, None, None)
    assert result["y"].uncertainty > 0
    assert any(each.code == "no-limits" and reason in each.message for each in result.warnings)


def test_a_result_far_below_zero_has_a_positive_interval_and_a_warning():
    result = counting(w=2).evaluate(n=100, n0=4000)
    y = result["y"]
    assert y.value / y.uncertainty < -40
    assert 0 < y.lower < y.best_estimate < y.upper
    assert y.best_estimate == pytest.approx(y.uncertainty**2 / -y.value, rel=2e-3)
    assert codes(result) == ["far-below-zero"]


@pytest.mark.parametrize(("n0", "warns"), [(0, True), (24, True), (25, False)])
def test_the_low_background_warning_starts_where_its_formula_says(n0, warns):
    assert ("low-background" in codes(counting().evaluate(n=40, n0=n0, t=400))) is warns


def test_other_models_warn_of_a_blank_with_few_counts():
    model = counting("y = w * (n/t - n0/t0 - m/t0)", {"gross": "n"}, m={"counts": 4})
    assert "low-background" in codes(model.evaluate(n0=8))
    assert not model.evaluate(n0=400).warnings


def test_no_counts_beneath_a_computed_gross_quantity_are_no_detection():
    model = counting("y = R - n0/t0\nR = n/t / (1 - 1e-6*n/t)", {"gross": "R", "gross_u": "sqrt(R/t)"})
    result = model.with_settings(low_counts="zero-to-one").evaluate(n=0, n0=0, t=1)
    assert result["y"].value > result["y"].decision_threshold
    assert result["y"].detected is False


@pytest.mark.parametrize("rate", ["n/t * exp(-0.001 * n/t)", "n/t / (1 - 0.001 * n/t)"])
@pytest.mark.parametrize("counts", [0, 100_000.5, 150_000, 900_000])
def test_a_saturated_counter_keeps_the_limits_of_low_counts(rate, counts):
    model = counting(f"y = w * ({rate} - n0/t0)", {"gross": "n"}, {"low_counts": "as-counted"})
    result = model.evaluate(n=counts)
    assert limits_of(result["y"]) == pytest.approx(limits_of(model.evaluate()["y"]))
    assert ("turning-point" in codes(result)) is (counts > 0)


def test_the_uncertainty_of_a_preset_time_cannot_be_replaced():
    with pytest.raises(RadlimitsError, match="preset counts"):
        counting(n={"counts": 16, "time": "t", "preset": "counts"}).evaluate({"u(t)": 0.01})


@pytest.mark.parametrize(("formula", "slope"), [("-log(net / 5)", 1 / 5), ("(5 / net)^2 - 1", 2 / 5)])
def test_a_falling_model_has_limits_though_it_breaks_down_below_the_background(formula, slope):
    model = counting(f"y = w * ({formula})\nnet = n/t - n0/t0", {"gross": "n"})
    result = model.evaluate(n=np.geomspace(105, 5000, 40))
    # A blank has a net rate of 5, and so 600 gross counts.
    assert result["y"].decision_threshold == pytest.approx(K * 2 * slope * sqrt(600 / 100**2 + 400 / 400**2))
    assert result["y"].detection_limit == pytest.approx(model.evaluate(n=590)["y"].detection_limit)
    assert "turning-point" not in codes(result)


@pytest.mark.parametrize("formula", ["max(0, n/t - n0/t0)", "max(n/t - n0/t0, 0)"])
def test_a_cut_off_at_zero_leaves_the_limits_as_they_are(formula):
    counts = {"n": np.arange(150, 190), "n0": np.arange(400, 440)}
    cut, plain = counting(f"y = w * {formula}").evaluate(counts), counting().evaluate(counts)
    assert np.array(limits_of(cut["y"])) == pytest.approx(np.array(limits_of(plain["y"])), rel=1e-6)


@pytest.mark.parametrize("exponent", [0.8, 1.05, 1.2, 2])
def test_a_power_of_the_net_rate_has_no_slope_to_give_limits(exponent):
    result = counting(f"y = w * (n/t - n0/t0)^{exponent}").evaluate()
    assert limits_of(result["y"]) == (None, None)
    assert "no-limits" in codes(result)
