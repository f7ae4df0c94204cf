"""The exact rule and Stapleton's, against MARLAP (NUREG-1576, chapter 20) and SciPy's binomial test."""

from math import hypot, sqrt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from radlimits import Model, RadlimitsError, load

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
K = stats.norm.isf(0.05)
RULES = ("exact", "stapleton")


def net_counts(rule, equations="y = w * (n - n0 * t/t0)", output=None, settings=None, **inputs):
    defaults = {"n": {"counts": 60, "time": "t"}, "t": 1, "n0": {"counts": 4, "time": "t0"}, "t0": 1, "w": 1}
    return Model(
        equations=equations,
        outputs={"y": output or {}},
        inputs=defaults | inputs,
        settings={"rule": rule, "low_counts": "as-counted"} | (settings or {}),
    )


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("rule", "n0", "ratio", "critical"),
    [
        ("iso", 4, 1, 4.6523),
        ("stapleton", 4, 1, 6.2322),
        ("exact", 4, 1, 11 - 4),
        ("iso", 108, 0.5, 14.8037),
        ("stapleton", 108, 0.5, 15.6457),
        ("exact", 108, 0.5, 70 - 54),
    ],
)
def test_thresholds_are_those_of_marlap_examples_20_10_and_20_11(rule, n0, ratio, critical):
    y = net_counts(rule).evaluate(n0=n0, t=ratio)["y"]
    assert y.decision_threshold == pytest.approx(critical, abs=1e-4)


def test_the_exact_rule_detects_from_one_count_above_its_threshold():
    highest = np.array([4, 6, 8, 9, 11, 12, 14, 15, 17, 18, 19, 21, 22, 23, 25, 26, 27, 29, 30, 31, 32])
    model, n0 = net_counts("exact"), np.arange(21)
    at, above = (model.evaluate(n=highest + more, n0=n0)["y"] for more in (0, 1))
    assert at.decision_threshold == pytest.approx(highest - n0)
    assert not any(at.detected)
    assert all(above.detected)


@pytest.mark.parametrize(
    ("background", "stapleton", "exact"),
    [
        (0, 6.296, 9.154),
        (1, 10.095, 11.846),
        (2, 12.010, 13.450),
        (5, 15.930, 17.091),
        (10, 20.170, 21.297),
        (20, 26.252, 27.420),
    ],
)
def test_detection_limits_are_the_true_ones_of_marlap_table_20_3(background, stapleton, exact):
    limits = [net_counts(rule).evaluate(n0=background)["y"].detection_limit for rule in RULES]
    assert limits == pytest.approx([exact, stapleton], abs=6e-4)


@given(st.integers(0, 3000), st.floats(-1, 2), st.floats(-1, 5), st.sampled_from([0.05, 0.01, 0.00135]))
def test_each_rule_decides_by_its_definition(n0, exponent, excess, alpha):
    r, z = 10**exponent, stats.norm.isf(alpha)
    n = max(0, round(n0 * r + excess * sqrt((n0 + 1) * r * (1 + r))))
    exact, stapleton = (
        net_counts(rule, settings={"alpha": alpha}).evaluate(n=n, n0=n0, t=r)["y"] for rule in RULES
    )
    assert exact.detected == (stats.binom.sf(n - 1, n + n0, r / (1 + r)) <= alpha)
    d = z / 4.112
    critical = d * (r - 1) + z**2 * (1 + r) / 4 + z * sqrt((n0 + d) * r * (1 + r))
    assert stapleton.decision_threshold == pytest.approx(max(critical, 0))
    assert stapleton.detected == (n - n0 * r > critical)


@pytest.mark.parametrize("low_counts", ["zero-to-one", "plus-one", "as-counted"])
@pytest.mark.parametrize(("rule", "needed"), [("exact", 5), ("stapleton", 3)])
def test_counts_are_taken_as_counted_in_the_value_too(rule, needed, low_counts):
    model = net_counts(rule, "y = (n/t - n0/t0) / 0.25", settings={"low_counts": low_counts}, t=6e4, t0=6e4)
    for n in range(7):
        result = model.evaluate(n=n, n0=0)
        assert result["y"].value == pytest.approx(n / 15000)
        assert result["y"].detected is (n >= needed)
        assert "low-background" not in codes(result)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("relative", [0.05, 0.4, 0.6])
def test_an_uncertain_factor_widens_the_detection_limit_alone(rule, relative):
    certain = net_counts(rule, w=3).evaluate()["y"]
    y = net_counts(rule, w={"value": 3, "u_rel": relative}).evaluate()["y"]
    assert y.decision_threshold == pytest.approx(certain.decision_threshold)
    assert y.detection_limit - y.decision_threshold == pytest.approx(
        hypot(certain.detection_limit - y.decision_threshold, K * relative * y.detection_limit)
    )


@pytest.mark.parametrize("rule", RULES)
def test_too_uncertain_a_factor_leaves_no_detection_limit(rule):
    result = net_counts(rule, w={"value": 3, "u_rel": 0.61}).evaluate()
    assert result["y"].detected
    assert result["y"].detection_limit is None
    assert "no-detection-limit" in codes(result)


@pytest.mark.parametrize("rule", RULES)
def test_times_in_different_units_give_the_same_limits(rule):
    times = {"t": {"value": 3000, "unit": "s"}, "t0": {"value": 100, "unit": "min"}}
    y = net_counts(rule, "y = n/t - n0/t0", {"unit": "Bq"}, **times).evaluate(n0=108)["y"]
    plain = net_counts(rule).evaluate(n0=108, t=0.5)["y"]
    assert (3000 * y.decision_threshold, 3000 * y.detection_limit) == pytest.approx(
        (plain.decision_threshold, plain.detection_limit)
    )


@pytest.mark.parametrize("rule", RULES)
def test_monte_carlo_keeps_the_limits_and_the_decision_of_the_rule(rule):
    y = net_counts(rule).monte_carlo({"n": 10}, trials=20_000, seed=1)["y"]
    assert y.monte_carlo.decision_threshold == y.decision_threshold
    assert y.monte_carlo.detection_limit == y.detection_limit
    assert y.monte_carlo.detected is y.detected is False


UNFIT = {
    "no background count": {"equations": "y = n - 4"},
    "two background counts": {"equations": "y = n - n0 - m", "m": {"counts": 3}},
    "a background that is no count": {"n0": {"value": 4, "u": 1}},
    "a further background": {"equations": "y = n - n0 - b", "b": {"value": 3, "u": 1}},
    "a ratio of counts": {"equations": "y = n / n0"},
    "preset counts": {"equations": "y = n/t - n0/t0", "n": {"counts": 20, "time": "t", "preset": "counts"}},
    "a series": {"n": {"repeats": [20, 31, 12, 25], "influences": "known", "theta": 0.2, "time": "t"}},
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", UNFIT)
def test_a_model_that_a_rule_does_not_fit_is_refused(rule, name):
    model = net_counts("iso", output={"gross": "n"}, **UNFIT[name])
    with pytest.raises(RadlimitsError, match=f"(?i){rule}"):
        model.with_settings(rule=rule).evaluate()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", ["y90-decay-curve", "co60-gamma-lines", "sum-of-four"])
def test_blocks_and_sums_are_refused(rule, name):
    model = load(EXAMPLES / f"{name}.toml")
    with pytest.raises(RadlimitsError, match="background"):
        model.with_settings(rule=rule).evaluate()


def test_an_unknown_rule_is_refused_with_the_known_one():
    with pytest.raises(RadlimitsError, match="stapleton"):
        net_counts("stapelton")
