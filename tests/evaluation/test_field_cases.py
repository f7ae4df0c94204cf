"""Faults that users of other programs have met. The figures come from closed formulas."""

import pytest

from radlimits import Model

COUNTING = Model(
    equations="a = (nb/tb - n0/t0) / eps",
    outputs={"a": {}},
    inputs={
        "nb": {"counts": 530, "time": "tb"},
        "tb": 1000,
        "n0": {"counts": 4000, "time": "t0"},
        "t0": 10000,
        "eps": {"value": 0.25, "u_rel": 0.05},
    },
)


def four(output):
    return output.value, output.uncertainty, output.decision_threshold, output.detection_limit


def six_digits(expected):
    return pytest.approx(expected, rel=5e-6, abs=0)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_a_relative_uncertainty_follows_its_value():
    assert four(COUNTING.evaluate()["a"]) == six_digits((0.52, 0.0989747, 0.138011, 0.288797))
    assert four(COUNTING.evaluate(eps=0.05)["a"]) == six_digits((2.6, 0.494874, 0.690055, 1.44399))
    assert not COUNTING.evaluate().warnings


@pytest.mark.parametrize(
    ("counts", "detected", "expected"),
    [
        (445, True, (0.18, 0.0885494, 0.184571, 0.0303499, 0.354358)),
        (430, False, (0.12, 0.0869253, 0.134595, 0.0118055, 0.293599)),
        (370, False, (-0.12, 0.0812158, 0.0359019, 0.00106806, 0.117237)),
    ],
)
def test_results_near_and_below_the_threshold_keep_their_value(counts, detected, expected):
    a = COUNTING.evaluate(nb=counts)["a"]
    assert (a.value, a.uncertainty, a.best_estimate, a.lower, a.upper) == six_digits(expected)
    assert (a.decision_threshold, a.detection_limit) == six_digits((0.138011, 0.288797))
    assert a.detected is detected


@pytest.mark.parametrize(
    ("low_counts", "detected", "expected"),
    [
        ("zero-to-one", False, (6.66667e-5, 1.15518e-4, 1.55078e-4, 4.93867e-4)),
        ("plus-one", False, (1.33333e-4, 1.33500e-4, 1.55078e-4, 4.93867e-4)),
        ("as-counted", True, (1.33333e-4, 9.45163e-5, 0, 1.81598e-4)),
    ],
)
def test_no_background_counts(low_counts, detected, expected):
    result = COUNTING.with_settings(low_counts=low_counts).evaluate(nb=2, n0=0, tb=60000, t0=60000)
    assert four(result["a"]) == six_digits(expected)
    assert result["a"].detected is detected
    assert "low-background" in codes(result)


def test_zero_counts_are_no_detection():
    result = COUNTING.evaluate(nb=0, n0=1)
    assert (result["a"].value, result["a"].decision_threshold) == six_digits((3.6e-3, 2.18214e-3))
    assert result["a"].detected is False
    assert "decision-as-counted" in codes(result)


def test_a_calibration_that_is_too_uncertain_leaves_no_detection_limit():
    assert COUNTING.evaluate({"u_rel(eps)": 0.60})["a"].detection_limit == six_digits(11.0306)
    result = COUNTING.evaluate({"u_rel(eps)": 0.61})
    assert four(result["a"])[:3] == six_digits((0.52, 0.331264, 0.138011))
    assert result["a"].detection_limit is None
    (warning,) = result.warnings
    assert warning.code == "no-detection-limit"
    assert all(part in warning.message for part in ("eps", "61.0%", "60.8%"))


def test_a_long_tail_is_linearised():
    y = Model(equations="y = exp(x)", outputs={"y": {}}, inputs={"x": {"value": 0, "u": 1}}).evaluate()["y"]
    assert four(y) == (1, 1, None, None)


@pytest.mark.parametrize(("r", "expected"), [(1, 0.1), (0, 0.5), (1e-12, 0.5), (-1e-12, 0.5), (-1, 0.7)])
def test_singular_and_empty_correlations(r, expected):
    y = Model(
        equations="y = p - q + s",
        outputs={"y": {}},
        inputs={"p": {"value": 10, "u": 0.3}, "q": {"value": 4, "u": 0.4}, "s": {"value": 1, "u": 0}},
        correlations=[{"between": ["p", "q"], "r": r}, {"between": ["p", "s"], "covariance": 0}],
    ).evaluate()["y"]
    assert (y.value, y.uncertainty) == pytest.approx((7, expected), rel=1e-11)
    assert sum(line.share for line in y.budget) == pytest.approx(1)
    assert y.correlation_terms[0].share == pytest.approx(-2 * r * 0.12 / expected**2, abs=1e-12)


def test_inputs_of_very_different_size():
    d = Model(
        equations="d = m2 - m1",
        outputs={"d": {}},
        inputs={
            "m1": {"value": 3.0e-9, "u": 2e-12},
            "m2": {"value": 3.1e-9, "u": 2e-12},
            "big": {"value": 4e17, "u": 1e15},
        },
        correlations=[{"between": ["m1", "m2"], "r": 0.999}, {"between": ["m1", "big"], "r": 0.001}],
    ).evaluate()["d"]
    assert (d.value, d.uncertainty) == six_digits((1e-10, 8.94427e-14))


def test_a_shared_input_cancels():
    ratio = Model(
        equations="ratio = a1 / a2\na1 = n1 / eps\na2 = n2 / eps",
        outputs={"ratio": {"gross": "n1"}},
        inputs={"n1": {"counts": 900}, "n2": {"counts": 400}, "eps": {"value": 0.3, "u_rel": 0.1}},
    ).evaluate()["ratio"]
    assert (ratio.value, ratio.uncertainty) == six_digits((2.25, 0.135208))
    assert {line.input: line.share for line in ratio.budget}["eps"] == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize("equation", ["y = x^2", "y = x*x + z", "y = 1 - cos(x) + z"])
def test_a_vanishing_derivative_draws_a_warning(equation):
    inputs = {"x": {"value": 0, "u": 3}, "z": {"value": 0, "u": 0.1}}
    model = Model(equations=equation, outputs={"y": {}}, inputs=inputs)
    assert model.evaluate()["y"].uncertainty == (0.1 if "z" in equation else 0)
    assert "vanishing-derivative" in codes(model.evaluate())
    assert "vanishing-derivative" not in codes(model.evaluate(x=1))


def test_a_common_factor_does_not_average_away():
    inputs = {f"r{n}": {"value": 100, "u": 1} for n in range(1, 5)} | {"f": {"value": 1, "u_rel": 0.03}}
    for equation in ("(r1 + r2 + r3 + r4) / (4 * f)", "weighted_mean(r1/f, r2/f, r3/f, r4/f)"):
        a = Model(equations=f"a = {equation}", outputs={"a": {}}, inputs=inputs).evaluate()["a"]
        assert (a.value, a.uncertainty) == six_digits((100, 3.04138))


def test_awkward_but_valid_equations():
    result = Model(
        equations="\n\na = a0 * 2^(-t/T)     # after two empty lines\nb = a0 * exp(-log(2) * t/T)\n",
        outputs={"a": {"unit": "Bq"}, "b": {"unit": "Bq"}},
        inputs={
            "a0": {"value": 100, "unit": "Bq"},
            "t": {"value": 288, "unit": "h"},
            "T": {"value": 8, "u": 0.01, "unit": "d"},
        },
    ).evaluate()
    for output in result.outputs.values():
        assert (output.value, output.uncertainty) == six_digits((35.35534, 0.0459496))
        assert [line.input for line in output.budget] == ["T"]
    assert result.correlation["a"]["b"] == pytest.approx(1)
