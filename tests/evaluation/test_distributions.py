"""What Monte Carlo draws for each kind of input, against the distributions of SciPy."""

from math import log1p, sqrt

import pytest
from scipy import stats

from radlimits import Model, RadlimitsError

TRIALS = 200_000


def simulated(formula, inputs, gamma=0.05, r=None):
    return Model(
        equations=f"y = {formula}",
        outputs={"y": {"limits": False}},
        inputs=inputs,
        settings={"gamma": gamma},
        correlations=[] if r is None else [{"between": list(inputs), "r": r}],
    ).monte_carlo(trials=TRIALS, seed=1)


def assert_drawn_from(expected, formula, inputs, r=None):
    for gamma in (0.002, 0.05, 0.4):
        y = simulated(formula, inputs, gamma, r)["y"].monte_carlo
        tail = gamma / 2
        assert (expected.cdf(y.lower), expected.sf(y.upper)) == pytest.approx(
            (tail, tail), abs=4.5 * sqrt(tail * (1 - tail) / TRIALS)
        )
    assert y.value == pytest.approx(expected.mean(), abs=4.5 * expected.std() / sqrt(TRIALS))
    assert y.uncertainty == pytest.approx(expected.std(), rel=0.025)


SHAPES = {
    "normal": ({"value": 2, "u": 0.4}, stats.norm(2, 0.4)),
    "rectangular": ({"value": 2, "half_width": 3}, stats.uniform(-1, 6)),
    "triangular": ({"value": 2, "half_width": 0.5, "distribution": "triangular"}, stats.triang(0.5, 1.5, 1)),
    "log-normal": (
        {"value": 2, "u": 1, "distribution": "log-normal"},
        stats.lognorm(sqrt(log1p(0.25)), scale=2 / sqrt(1.25)),
    ),
    "gamma": ({"value": 2, "u": 1, "distribution": "gamma"}, stats.gamma(4, scale=0.5)),
    "beta": ({"value": 0.8, "u": 0.1, "distribution": "beta"}, stats.beta(12, 3)),
    "bounded beta": (
        {"value": 9, "u": 1, "distribution": "beta", "bounds": [1, 11]},
        stats.beta(12, 3, 1, 10),
    ),
    "count": ({"counts": 3}, stats.gamma(3)),
}
OTHER_KINDS = {
    "certificate": ({"value": 2, "U_rel": 0.3, "k": 3}, stats.norm(2, 0.2)),
    "rectangle by u": (
        {"value": 0, "u": 1, "distribution": "rectangular"},
        stats.uniform(-(3**0.5), 12**0.5),
    ),
    "formula": ({"value": 4, "u": "sqrt(x)"}, stats.norm(4, 2)),
    "ratemeter": ({"rate": 400, "time_constant": 50}, stats.norm(400, 2)),
    # JCGM 101, 6.4.9: the stated uncertainty is the scale of a t distribution.
    "t": ({"value": 2, "u": 0.4, "distribution": "t", "dof": 6}, stats.t(6, 2, 0.4)),
    "repeats": ({"repeats": [1, 2, 3, 4, 5, 6, 7], "distribution": "t"}, stats.t(6, 4, sqrt(2 / 3))),
    "bayesian repeats": (
        {"repeats": [1, 2, 3, 4, 5, 6, 7], "distribution": "t", "variance": "bayesian"},
        stats.t(6, 4, sqrt(2 / 3)),
    ),
}


@pytest.mark.parametrize("name", SHAPES | OTHER_KINDS)
def test_an_input_has_the_quantiles_of_its_distribution(name):
    declared, expected = (SHAPES | OTHER_KINDS)[name]
    assert_drawn_from(expected, "x", {"x": declared})


@pytest.mark.parametrize("counts", [0.3, 1, 2.5, 10, 30, 100, 1000, 1e4, 1e6])
def test_counts_have_the_quantiles_of_a_gamma_distribution(counts):
    assert_drawn_from(stats.gamma(counts), "x", {"x": {"counts": counts, "low_counts": "as-counted"}})


def test_a_preset_count_gives_its_rate_a_gamma_distribution():
    inputs = {"n": {"counts": 5, "time": "t", "preset": "counts"}, "t": 2}
    assert_drawn_from(stats.gamma(5, scale=0.5), "n/t", inputs)


def test_counts_of_a_short_lived_nuclide_keep_their_binomial_variance():
    inputs = {"n": {"counts": 150, "binomial": {"probability": 0.6, "background": 50}}}
    y = simulated("n", inputs)["y"].monte_carlo
    assert (y.value, y.uncertainty) == pytest.approx((150, sqrt(50 + 100 * 0.4)), abs=0.1)


def test_inputs_that_are_declared_alike_are_independent():
    assert_drawn_from(stats.gamma(6), "a + b", {"a": {"counts": 3}, "b": {"counts": 3}})


@pytest.mark.parametrize("name", SHAPES)
def test_a_correlated_input_keeps_its_distribution(name):
    declared, expected = SHAPES[name]
    assert_drawn_from(expected, "x + 1e-9 * a", {"a": {"value": 0, "u": 1}, "x": declared}, r=0.7)


@pytest.mark.parametrize("r", [-0.7, 0.3, 0.85])
@pytest.mark.parametrize(
    "names",
    [
        ("rectangular", "rectangular"),
        ("normal", "log-normal"),
        ("log-normal", "gamma"),
        ("triangular", "beta"),
        ("count", "count"),
    ],
    ids="-".join,
)
def test_inputs_of_any_shape_reach_their_stated_correlation(names, r):
    (a, first), (b, second) = (SHAPES[name] for name in names)
    product = f"(a - {first.mean()}) * (b - {second.mean()}) / {first.std() * second.std()}"
    result = simulated(product, {"a": a, "b": b}, r=r)
    y = result["y"].monte_carlo
    assert y.value == pytest.approx(r, abs=4 * y.uncertainty / sqrt(TRIALS))
    assert "correlation-not-reached" not in [warning.code for warning in result.warnings]


def test_fully_correlated_rectangles_add_to_a_rectangle():
    inputs = {"a": {"value": 0, "half_width": 1}, "b": {"value": 0, "half_width": 2}}
    assert_drawn_from(stats.uniform(-3, 6), "a + b", inputs, r=1)


def test_a_correlation_that_the_shapes_cannot_have_is_refused():
    # Two exponential variables have a correlation of at least 1 - pi²/6, which misses -0.9 by 0.26.
    with pytest.raises(RadlimitsError, match=r"miss one by 0\.26"):
        simulated("a + b", {"a": {"counts": 1}, "b": {"counts": 1}}, r=-0.9)
