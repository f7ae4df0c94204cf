"""Faults that users of other programs have met. The figures come from closed formulas."""

import csv
import json
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from radlimits import Model

COUNTING_FILE = """
format = 1
equations = "a = (nb/tb - n0/t0) / eps"
[outputs.a]
[inputs]
nb = { counts = 530, time = "tb" }
tb = 1000
n0 = { counts = 4000, time = "t0" }
t0 = 10000
eps = { value = 0.25, u_rel = 0.05 }
"""
COUNTING = Model.from_dict(tomllib.loads(COUNTING_FILE))
FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit")
SAMPLE_A, SAMPLE_B = (0.52, 0.0989747, 0.138011, 0.288797), (2.6, 0.494874, 0.690055, 1.44399)
NO_BACKGROUND = {"nb": 2, "n0": 0, "tb": 60000, "t0": 60000}


@pytest.fixture
def command(tmp_path, run):
    """Run a command on the counting model, and return what it printed."""
    (tmp_path / "model.toml").write_text(COUNTING_FILE, encoding="utf-8")

    def printed(name, *arguments):
        code, out, _ = run(name, tmp_path / "model.toml", *arguments)
        assert code == 0
        return out

    return printed


@pytest.fixture
def batch(command, tmp_path):
    """Return the rows that `radlimits batch` writes for a CSV text."""

    def run(text):
        (tmp_path / "samples.csv").write_text(text, encoding="utf-8")
        command("batch", tmp_path / "samples.csv", "-o", tmp_path / "results.csv")
        return list(csv.DictReader((tmp_path / "results.csv").read_text(encoding="utf-8-sig").splitlines()))

    return run


def four(output):
    return tuple(getattr(output, key) for key in FIGURES)


def cells(row):
    return [float(row[f"a.{key}"]) for key in FIGURES]


def six_digits(expected):
    return pytest.approx(expected, rel=5e-6, abs=0)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_case_1_a_relative_uncertainty_follows_its_value():
    assert four(COUNTING.evaluate()["a"]) == six_digits(SAMPLE_A)
    assert four(COUNTING.evaluate(eps=0.05)["a"]) == six_digits(SAMPLE_B)
    assert not COUNTING.evaluate().warnings


def test_case_1_in_a_table(batch):
    rows = {row["sample"]: cells(row) for row in batch("sample,eps\nA,0.25\nB,0.05\n")}
    assert rows == {"A": six_digits(SAMPLE_A), "B": six_digits(SAMPLE_B)}


def test_case_1_with_the_set_option(command):
    a = json.loads(command("evaluate", "--set", "eps=0.05", "--json"))["outputs"]["a"]
    assert [a[key] for key in FIGURES] == six_digits(SAMPLE_B)


@pytest.mark.parametrize(
    ("counts", "detected", "expected"),
    [
        (445, True, (0.18, 0.0885494, 0.184571, 0.0303499, 0.354358)),
        (430, False, (0.12, 0.0869253, 0.134595, 0.0118055, 0.293599)),
        (370, False, (-0.12, 0.0812158, 0.0359019, 0.00106806, 0.117237)),
    ],
)
def test_case_2_results_near_and_below_the_threshold_keep_their_value(counts, detected, expected, command):
    a = COUNTING.evaluate(nb=counts)["a"]
    assert (a.value, a.uncertainty, a.best_estimate, a.lower, a.upper) == six_digits(expected)
    assert (a.decision_threshold, a.detection_limit) == six_digits((0.138011, 0.288797))
    assert a.detected is detected
    assert f"{expected[0]:.2f}" in command("evaluate", "--set", f"nb={counts}").replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("low_counts", "detected", "expected"),
    [
        ("zero-to-one", False, (6.66667e-5, 1.15518e-4, 1.55078e-4, 4.93867e-4)),
        ("plus-one", False, (1.33333e-4, 1.33500e-4, 1.55078e-4, 4.93867e-4)),
        ("as-counted", True, (1.33333e-4, 9.45163e-5, 0, 1.81598e-4)),
    ],
)
def test_case_3_no_background_counts(low_counts, detected, expected):
    result = COUNTING.with_settings(rule="iso", low_counts=low_counts).evaluate(NO_BACKGROUND)
    assert four(result["a"]) == six_digits(expected)
    assert result["a"].detected is detected
    assert "low-background" in codes(result)
    assert ("zero-threshold" in codes(result)) == detected


@pytest.mark.parametrize(("rule", "needed"), [("exact", 5), ("stapleton", 3)])
def test_case_3_a_rule_on_counts_needs_a_few_gross_counts(rule, needed):
    a = COUNTING.with_settings(rule=rule).evaluate(NO_BACKGROUND, nb=np.arange(7))["a"]
    assert list(a.detected) == [counts >= needed for counts in range(7)]


@pytest.mark.parametrize(("alpha", "detected"), [(0.2499, False), (0.25, True)])
def test_case_3_two_counts_have_an_exact_probability_of_a_quarter(alpha, detected):
    assert COUNTING.with_settings(rule="exact", alpha=alpha).evaluate(NO_BACKGROUND)["a"].detected is detected


def test_case_3_zero_counts_are_no_detection():
    result = COUNTING.with_settings(rule="iso", low_counts="zero-to-one").evaluate(nb=0, n0=1)
    assert (result["a"].value, result["a"].decision_threshold) == six_digits((3.6e-3, 2.18214e-3))
    assert result["a"].detected is False
    assert "decision-as-counted" in codes(result)


def test_case_4_a_calibration_that_is_too_uncertain_leaves_no_detection_limit():
    assert COUNTING.evaluate({"u_rel(eps)": 0.60})["a"].detection_limit == six_digits(11.0306)
    result = COUNTING.evaluate({"u_rel(eps)": 0.61})
    assert four(result["a"])[:3] == six_digits((0.52, 0.331264, 0.138011))
    assert result["a"].detection_limit is None
    (warning,) = result.warnings
    assert warning.code == "no-detection-limit"
    assert all(part in warning.message for part in ("eps", "61.0%", "60.8%"))


def test_case_5_a_long_tail_counts():
    model = Model(equations="y = exp(x)", outputs={"y": {}}, inputs={"x": {"value": 0, "u": 1}})
    y = model.monte_carlo(trials=1_000_000, seed=1)["y"]
    assert four(y) == (1, 1, None, None)
    assert y.monte_carlo.value == pytest.approx(1.64872, abs=0.01)
    assert y.monte_carlo.uncertainty == pytest.approx(2.16120, abs=0.06)


@pytest.mark.parametrize(("r", "expected"), [(1, 0.1), (0, 0.5), (1e-12, 0.5), (-1e-12, 0.5), (-1, 0.7)])
def test_case_6_singular_and_empty_correlations(r, expected):
    y = Model(
        equations="y = p - q + s",
        outputs={"y": {}},
        inputs={"p": {"value": 10, "u": 0.3}, "q": {"value": 4, "u": 0.4}, "s": {"value": 1, "u": 0}},
        correlations=[{"between": ["p", "q"], "r": r}, {"between": ["p", "s"], "covariance": 0}],
    ).monte_carlo(trials=200_000, seed=1)["y"]
    assert (y.value, y.uncertainty) == pytest.approx((7, expected), rel=1e-11)
    assert four(y.monte_carlo)[:2] == pytest.approx((7, expected), abs=0.01 * expected)
    assert sum(line.share for line in y.budget) == pytest.approx(1)
    assert y.correlation_terms[0].share == pytest.approx(-2 * r * 0.12 / expected**2, abs=1e-12)


@pytest.mark.parametrize("with_big", [False, True])
def test_case_7_inputs_of_very_different_size(with_big):
    inputs = {"m1": {"value": 3.0e-9, "u": 2e-12}, "m2": {"value": 3.1e-9, "u": 2e-12}}
    correlations = [{"between": ["m1", "m2"], "r": 0.999}]
    if with_big:
        inputs["big"] = {"value": 4e17, "u": 1e15}
        correlations.append({"between": ["m1", "big"], "r": 0.001})
    model = Model(equations="d = m2 - m1", outputs={"d": {}}, inputs=inputs, correlations=correlations)
    d = model.monte_carlo(trials=200_000, seed=1)["d"]
    assert (d.value, d.uncertainty) == six_digits((1e-10, 8.94427e-14))
    assert four(d.monte_carlo)[:2] == pytest.approx((1e-10, 8.94427e-14), abs=9e-16)


def test_case_8_a_shared_input_cancels():
    ratio = Model(
        equations="ratio = a1 / a2\na1 = n1 / eps\na2 = n2 / eps",
        outputs={"ratio": {"gross": "n1"}},
        inputs={"n1": {"counts": 900}, "n2": {"counts": 400}, "eps": {"value": 0.3, "u_rel": 0.1}},
    ).evaluate()["ratio"]
    assert (ratio.value, ratio.uncertainty) == six_digits((2.25, 0.135208))
    assert {line.input: line.share for line in ratio.budget}["eps"] == pytest.approx(0, abs=1e-20)


def test_case_9_monte_carlo_finds_the_spread_that_a_vanishing_derivative_hides():
    model = Model(equations="y = x^2", outputs={"y": {}}, inputs={"x": {"value": 0, "u": 3}})
    y = model.monte_carlo(seed=1)["y"]
    assert four(y.monte_carlo)[:2] == pytest.approx((9, 12.7279), rel=0.008)
    assert y.monte_carlo.gaussian_confirmed is False


@pytest.mark.parametrize(
    ("equation", "spread", "expected"),
    [
        ("y = x^2", 3, (9, 9 * 2**0.5)),
        ("y = x*x + z", 3, (9, (162 + 0.1**2) ** 0.5)),
        ("y = x*z", 3, (0, 0.3)),
        # The moments of cos x for a normal x are exp(-u²/2) and (1 - exp(-u²))/√2.
        ("y = cos(x)", 0.2, (0.980199, 0.027726)),
    ],
)
def test_case_9_a_vanishing_derivative_gets_its_second_order(equation, spread, expected):
    inputs = {"x": {"value": 0, "u": spread}, "z": {"value": 0, "u": 0.1}}
    model = Model(equations=equation, outputs={"y": {}}, inputs=inputs)
    y = model.evaluate()["y"]
    assert (y.value, y.uncertainty) == pytest.approx(expected, rel=0.011)
    assert sum(line.share for line in y.budget) == pytest.approx(1)
    assert "vanishing-derivative" in codes(model.evaluate())
    assert "vanishing-derivative" not in codes(model.evaluate(x=4 * spread))


def test_case_10_a_common_factor_does_not_average_away():
    inputs = {f"r{n}": {"value": 100, "u": 1} for n in range(1, 5)} | {"f": {"value": 1, "u_rel": 0.03}}
    for equation in ("(r1 + r2 + r3 + r4) / (4 * f)", "weighted_mean(r1/f, r2/f, r3/f, r4/f)"):
        a = Model(equations=f"a = {equation}", outputs={"a": {}}, inputs=inputs).evaluate()["a"]
        assert (a.value, a.uncertainty) == six_digits((100, 3.04138))


@pytest.mark.parametrize("mean", ["least-squares", "weighted"])
def test_case_10_four_gamma_lines_with_one_efficiency_keep_its_uncertainty(mean):
    block = {
        "net": {"value": [1e4] * 4, "u": 100},
        "time": 100,
        "efficiency": {"value": 1, "u_rel": 0.03},
        "probability": 1,
        "mean": mean,
    }
    a = Model(equations="a = lines.activity", outputs={"a": {}}, gamma_lines={"lines": block}).evaluate()["a"]
    assert (a.value, a.uncertainty) == six_digits((100, 3.04138))


def test_case_11_awkward_but_valid_equations():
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


def test_case_12_a_table_of_one_column(batch):
    rows = [cells(row)[:2] for row in batch("nb\n530\n445\n")]
    assert rows == [six_digits([0.52, 0.0989747]), six_digits([0.18, 0.0885494])]


def daughters(half_lives, days):
    """Return the activity of each daughter in an unbranched chain, some days after 1 Bq of pure parent."""
    names = [f"member{letter}" for letter in "ABCDE"[: len(half_lives)]]
    inputs = {
        name: {"half_life": name, "value": value, "unit": "d"}
        for name, value in zip(names, half_lives, strict=True)
    }
    for parent, daughter in pairwise(names):
        inputs[parent]["daughters"] = {daughter: 1}
    result = Model(
        equations="\n".join(f"of_{name} = chain({names[0]}, {name}, t)" for name in names[1:]),
        outputs={f"of_{name}": {} for name in names[1:]},
        inputs=inputs | {"t": {"value": days, "unit": "d"}},
    ).evaluate()
    return [output.value for output in result.outputs.values()]


def test_case_13_a_long_chain_keeps_its_digits_and_its_sign():
    found = daughters([4.468e9 * 365.25, 24.10, 245500 * 365.25, 75380 * 365.25, 1600 * 365.25], 10)
    assert found == pytest.approx([0.24994815, 1.0123038e-8, 8.6947211e-16, 2.6143496e-21], rel=5e-8, abs=0)


def test_case_13_parent_and_daughter_of_equal_half_life():
    assert daughters([3, 3], 3) == six_digits([0.346574])


@pytest.mark.parametrize("factor", ["(1 - exp(-x)) / x", "fd(0, t, log(2) / T)", "decay(T, 0, t)"])
def test_case_13_a_long_lived_nuclide_does_not_decay_during_a_count(factor):
    result = Model(
        equations=f"x = log(2) * t / T\nf = {factor}",
        outputs={"x": {}, "f": {}},
        inputs={"T": {"value": 1.405e10, "unit": "a"}, "t": {"value": 3600, "unit": "s"}},
    ).evaluate()
    assert result["x"].value == six_digits(5.62792e-15)
    assert result["f"].value == pytest.approx(1, abs=1e-14)
