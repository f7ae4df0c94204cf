"""Results allow for a poor fit, and for what first-order propagation misses."""

import math

import numpy as np
import pytest
from scipy import stats

from radlimits import Model


def lines(net, **settings):
    block = {
        "time": 1,
        "probability": 1,
        "efficiency": 1,
        "net": {"value": net, "u": [100] * len(net)},
        "energy": [600, 800, 1000],
    }
    outputs = {"a": {"gross": "g.activity"}}
    return Model(equations="a = g.activity", outputs=outputs, gamma_lines={"g": block}, settings=settings)


def test_lines_that_disagree_widen_the_uncertainty_by_birges_ratio_and_the_limits_too():
    sound, poor = (lines([1000 - step, 1000, 1000 + step]).evaluate()["a"] for step in (200, 500))
    assert (sound.uncertainty, poor.uncertainty) == pytest.approx((100 / math.sqrt(3), 500 / math.sqrt(3)))
    assert poor.decision_threshold >= 5 * sound.decision_threshold
    assert poor.detection_limit >= 5 * sound.detection_limit


def test_without_safeguards_a_poor_fit_only_warns():
    result = lines([500, 1000, 1500], safeguards=False).evaluate()
    assert result["a"].uncertainty == pytest.approx(100 / math.sqrt(3))
    assert [each.code for each in result.warnings] == ["lines-disagree"]


def test_a_poor_calibration_curve_has_the_uncertainty_of_its_scatter():
    x, y = np.arange(6.0), np.array([0.1, 1.2, 1.9, 3.2, 3.8, 5.1])
    curve = {"x": x.tolist(), "y": {"value": y.tolist(), "u": 0.001}, "degree": 1}
    model = Model(equations="e = q(0)", outputs={"e": {"limits": False}}, calibration_curves={"q": curve})
    assert model.evaluate()["e"].uncertainty == pytest.approx(stats.linregress(x, y).intercept_stderr)


@pytest.mark.parametrize("impurity", [300, 3000, 30_000])
def test_a_short_lived_impurity_is_not_detected_as_the_nuclide(impurity):
    hours = np.array([4, 28, 52, 100, 172, 268])
    block = {
        "start": {"value": hours.tolist(), "unit": "h"},
        "time": {"value": 1, "unit": "s"},
        "counts": np.round(300 + impurity * 0.5 ** (hours / 6.15)).tolist(),
        "background": {"value": 300, "u": 10, "unit": "1/s"},
        "terms": {"Y": "decay(Y90, start)"},
    }
    outputs, inputs = {"a": {"unit": "1/s", "gross": "c.Y"}}, {"Y90": {"half_life": "Y-90"}}
    model = Model(equations="a = c.Y", outputs=outputs, inputs=inputs, decay_curves={"c": block})
    assert model.evaluate()["a"].detected is False


@pytest.mark.parametrize(
    ("equation", "moments"),
    [("x^2", (9, 9 * math.sqrt(2))), ("x * z", (0, 6)), ("5 - x*x", (-4, 9 * math.sqrt(2)))],
)
def test_a_flat_model_has_the_moments_of_its_distribution(equation, moments):
    inputs = {"x": {"value": 0, "u": 3}, "z": {"value": 0, "u": 2}}
    y = Model(equations=f"y = {equation}", outputs={"y": {"limits": False}}, inputs=inputs).evaluate()["y"]
    assert (y.value, y.uncertainty) == pytest.approx(moments)
    assert sum(line.share for line in y.budget) == pytest.approx(1)


@pytest.mark.parametrize(("value", "conforms"), [(0.45, True), (0.52, False)])
def test_a_wide_divisor_conforms_only_if_its_tail_does(value, conforms):
    # y + U is below 1 both times. The divisor is below `value` with a chance of 0 and 6.4 %.
    inputs = {"x": value, "f": {"value": 1, "half_width": 0.55}}
    outputs = {"y": {"gross": [], "conformity": {"upper": 1, "rule": "guarded-acceptance"}}}
    y = Model(equations="y = x / f", outputs=outputs, inputs=inputs).evaluate()["y"]
    assert (y.value + y.expanded_uncertainty < 1, y.conforms) == (True, conforms)


@pytest.mark.parametrize(("limit", "conforms"), [(10, None), (200, True)])
def test_a_bound_above_the_limit_is_inconclusive(limit, conforms):
    outputs = {"a": {"conformity": {"upper": limit, "rule": "simple"}}}
    inputs = {"nb": {"counts": 400}, "n0": {"counts": 400}}
    a = Model(equations="a = nb - n0", outputs=outputs, inputs=inputs).evaluate()["a"]
    assert (a.conforms, "inconclusive" in a.statement) == (conforms, conforms is None)


def test_a_weighted_mean_of_like_counts_is_their_mean():
    inputs = {f"n{number}": {"counts": counts} for number, counts in enumerate([2, 9, 5, 8])}
    model = Model(
        equations="c = weighted_mean(n0, n1, n2, n3)", outputs={"c": {"limits": False}}, inputs=inputs
    )
    c = model.evaluate()["c"]
    assert (c.value, c.uncertainty) == pytest.approx((6, math.sqrt(24) / 4))


def test_a_formula_for_an_uncertainty_follows_the_assumed_count():
    inputs = {"nb": {"counts": 100_000}, "n0": {"counts": 400}, "d": {"value": 0, "u": "0.01*nb"}}
    c = Model(equations="c = nb - n0 + d", outputs={"c": {"gross": "nb"}}, inputs=inputs).evaluate()["c"]
    assert c.decision_threshold == pytest.approx(stats.norm.ppf(0.95) * math.sqrt(400 + 400 + 4**2))
