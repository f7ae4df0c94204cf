"""Monte Carlo against published figures, UncertRadio's runs, closed forms and its own scatter."""

import csv
import json
from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from radlimits import Model, RadlimitsError, load

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LIMITS = ("decision_threshold", "detection_limit")
TABULATED = ("value", "uncertainty", "best_estimate", "best_estimate_uncertainty", "lower", "upper", *LIMITS)
FIGURES = (*TABULATED, "shortest_lower", "shortest_upper")
STANDARD = {"value": 0, "u": 1}

# ISO 11929:2010, D.2, example 1a.
EXAMPLE_1A = {
    "nb": {"counts": 2591, "time": "tb"},
    "tb": 360,
    "n0": {"counts": 41782, "time": "t0"},
    "t0": 7200,
    "V": {"value": 0.5, "u": 0.005},
    "eps": {"value": 0.3, "u": 0.015},
    "f": {"value": 0.6, "half_width": 0.2},
}


def example_1a(inputs=EXAMPLE_1A, **document):
    return Model(equations="y = (nb/tb - n0/t0) / (V*eps*f)", outputs={"y": {}}, inputs=inputs, **document)


def signed(formula, correlations=(), **inputs):
    return Model(
        equations=f"y = {formula}",
        outputs={"y": {"limits": False}},
        inputs=inputs,
        correlations=list(correlations),
    )


def counting(equations="y = n/t - n0/t0", output=None, settings=None, **inputs):
    defaults = {"n": {"counts": 150, "time": "t"}, "t": 100, "n0": {"counts": 400, "time": "t0"}, "t0": 400}
    settings = {"rule": "iso"} | (settings or {})
    return Model(
        equations=equations, outputs={"y": output or {}}, inputs=defaults | inputs, settings=settings
    )


def run(model, trials=200_000, seed=1, **options):
    return model.monte_carlo(trials=trials, seed=seed, **options)["y"].monte_carlo


def figures(output, names=FIGURES):
    return tuple(getattr(output, name) for name in names)


def codes(result):
    return [warning.code for warning in result.warnings]


def rectangle(u):
    return {"value": 0, "half_width": u * sqrt(3)}


@pytest.mark.parametrize("index", range(10))
def test_uncertradios_runs_are_reproduced(shared, index):
    with (shared / "uncertradio/expected-monte-carlo.csv").open(encoding="utf-8") as table:
        row = list(csv.DictReader(table))[index]
    model = load(shared / "uncertradio/projects" / row["file"])
    found = model.monte_carlo(trials=int(row["trials"]), seed=1)[row["output"]].monte_carlo
    expected = {
        name: pytest.approx(float(row[name]), rel=0.01, abs=5 * float(row[f"mc_u_{name}"]))
        for name in TABULATED
        if row[name]
    }
    if found.best_estimate is None:  # A quantity that may be negative has none.
        assert model.to_dict()["outputs"][row["output"]]["limits"] is False
        del expected["best_estimate"], expected["best_estimate_uncertainty"]
    assert {name: getattr(found, name) for name in expected} == expected, row["file"]


def test_example_1a_has_the_figures_of_gamma_counts():
    y = run(example_1a(), 1_000_000)
    assert (y.value, y.uncertainty) == pytest.approx((16.148, 3.771), abs=0.015)
    assert figures(y, LIMITS) == pytest.approx((2.532, 5.338), abs=0.025)
    assert (y.trials, y.seed, y.lost_trials) == (1_000_000, 1, 0)
    assert y.detected
    assert not y.gaussian_confirmed


@pytest.mark.parametrize(("fourth", "u", "end"), [(1, 2.000, 3.879), (10, 10.148, 17.01)])
def test_sums_of_rectangles_follow_jcgm_101_clause_9_2(fourth, u, end):
    model = signed("a + b + c + d", a=rectangle(1), b=rectangle(1), c=rectangle(1), d=rectangle(fourth))
    y = run(model, 1_000_000)
    assert (y.uncertainty, y.lower, y.upper) == pytest.approx((u, -end, end), rel=0.005)
    assert y.best_estimate is None


def test_the_mass_calibration_follows_jcgm_101_clause_9_3():
    result = signed(
        "(m + dm) * (1 + (air - 1.2) * (1/weight - 1/reference)) - 100000",
        m={"value": 100000, "u": 0.05},
        dm={"value": 1.234, "u": 0.02},
        air={"value": 1.2, "half_width": 0.1},
        weight={"value": 8000, "half_width": 1000},
        reference={"value": 8000, "half_width": 50},
    ).monte_carlo(seed=1)
    y = result["y"].monte_carlo
    assert result["y"].uncertainty == pytest.approx(0.0539, abs=5e-5)
    assert (y.value, y.uncertainty) == pytest.approx((1.2341, 0.0755), abs=3e-4)
    assert (y.shortest_lower, y.shortest_upper) == pytest.approx((1.084, 1.383), abs=0.03 * 0.0755)
    assert not y.gaussian_confirmed
    assert "gaussian-not-confirmed" in codes(result)


@pytest.mark.parametrize(
    ("x1", "value", "u", "shortest"),
    [(0, 50, 50, (0, 149.8)), (0.01, 150, 111.8, (0, 366)), (0.05, 2550, 502.6, (1595, 3551))],
)
def test_the_comparison_loss_follows_jcgm_101_clause_9_4(x1, value, u, shortest):
    y = run(signed("1e6 * (a^2 + b^2)", a={"value": x1, "u": 0.005}, b={"value": 0, "u": 0.005}), 1_000_000)
    assert (y.value, y.uncertainty) == pytest.approx((value, u), abs=0.006 * u)
    assert (y.shortest_lower, y.shortest_upper) == pytest.approx(shortest, abs=0.03 * u)


def test_the_logarithm_of_a_rectangle_follows_npl_dem_es_011():
    y = run(signed("ln(x)", x={"value": 0.6, "half_width": 0.5}), 1_000_000)
    assert (y.value, y.uncertainty) == pytest.approx((-0.6649, 0.6062), abs=0.003)
    assert (y.shortest_lower, y.shortest_upper) == pytest.approx((-1.897, 0.0953), abs=0.03 * 0.6062)


def test_a_normal_sum_confirms_the_gaussian_result():
    result = signed("a + b", a=STANDARD, b=STANDARD).monte_carlo(seed=1)
    assert result["y"].monte_carlo.gaussian_confirmed
    assert not result.warnings


@pytest.mark.parametrize("value", [-1, 0.5, 5])
def test_best_estimate_and_intervals_are_those_of_a_normal_cut_at_zero(value):
    y = run(Model(equations="y = x", outputs={"y": {}}, inputs={"x": {"value": value, "u": 1}}), 1_000_000)
    cut = stats.truncnorm(-value, np.inf, value)
    assert (y.value, y.uncertainty) == pytest.approx((value, 1), abs=0.005)
    assert (y.best_estimate, y.best_estimate_uncertainty) == pytest.approx((cut.mean(), cut.std()), abs=0.005)
    assert (y.lower, y.upper) == pytest.approx(cut.ppf([0.025, 0.975]), abs=0.025)
    shortest = (0, cut.ppf(0.95)) if value < 1 else cut.ppf([0.025, 0.975])
    assert (y.shortest_lower, y.shortest_upper) == pytest.approx(shortest, abs=0.04)


@pytest.mark.parametrize(
    ("low_counts", "gross", "background"), [("zero-to-one", 2, 1), ("plus-one", 3, 1), ("as-counted", 2, 0)]
)
def test_no_background_counts_are_replaced_and_warned_of(low_counts, gross, background):
    model = counting(
        "y = (n/t - n0/t0) / eps", settings={"low_counts": low_counts}, eps={"value": 0.25, "u_rel": 0.05}
    )
    result = model.monte_carlo({"n": 2, "n0": 0, "t": 60000, "t0": 60000}, trials=200_000, seed=1)
    y = result["y"].monte_carlo
    assert y.value * 15000 == pytest.approx((gross - background) * 1.0025, abs=0.02)
    assert y.uncertainty * 15000 == pytest.approx(sqrt(gross + background), rel=0.02)
    assert "low-background" in codes(result)
    if background:
        # The difference of two exponential variables is a Laplace variable.
        assert y.decision_threshold * 15000 == pytest.approx(stats.laplace.isf(0.05), rel=0.025)
        assert y.detected is False
    else:
        assert y.detection_limit is None


def test_nothing_counted_is_not_detected():
    result = counting().monte_carlo({"n": 0, "n0": 1, "t": 1000, "t0": 100_000}, trials=50_000, seed=1)
    assert result["y"].detected is False
    assert result["y"].monte_carlo.detected is False


def test_limits_over_a_known_background_are_quantiles_of_gamma_distributions():
    y = run(counting("y = n - 6", n={"counts": 20}, n0=0), 500_000)
    highest = stats.gamma.isf(0.05, 6)
    at_limit = brentq(lambda shape: stats.gamma.ppf(0.05, shape) - highest, 6, 100)
    assert figures(y, LIMITS) == pytest.approx((highest - 6, at_limit - 6), rel=0.008)


def test_preset_counts_give_a_rate_with_a_gamma_distribution():
    y = run(counting("y = n/t - 3", n={"counts": 16, "time": "t", "preset": "counts"}, t=2, n0=0), 500_000)
    low, high = stats.gamma.ppf([0.05, 0.95], 16, scale=1 / 16)
    assert (y.value, y.uncertainty) == pytest.approx((5, 2), abs=0.015)
    assert figures(y, LIMITS) == pytest.approx((3 * high - 3, 3 * high / low - 3), rel=0.01)


def test_a_series_interpolates_its_scatter_between_blank_and_result():
    generator = np.random.default_rng(1)
    n, n0 = (
        {
            "repeats": generator.normal(mean, spread, 200).round().tolist(),
            "influences": "unknown",
            "time": "t",
        }
        for mean, spread in [(900, 220), (800, 100)]
    )
    y = counting("y = (n - n0) / t", {"interpolate_from": "n0"}, n=n, n0=n0).monte_carlo(
        trials=200_000, seed=1
    )["y"]
    names = ("uncertainty", *LIMITS)
    assert figures(y.monte_carlo, names) == pytest.approx(figures(y, names), rel=0.02)


@pytest.mark.parametrize("shares", [[1, 1], [3, 1], "measured"])
@pytest.mark.parametrize("formula", ["a + b", "weighted_mean(a, b)"])
def test_sums_and_means_of_many_counts_have_the_gaussian_limits(formula, shares):
    model = counting(
        f"y = {formula}\na = 2 * (n/t - n0/t0)\nb = 3 * (m/t - n0/t0)",
        {"gross": ["n", "m"], "net": ["a", "b"], "shares": shares},
        m={"counts": 12_000},
    )
    y = model.monte_carlo({"n": 15_000, "n0": 40_000}, trials=100_000, seed=1)["y"]
    names = ("value", "uncertainty", *LIMITS)
    assert figures(y.monte_carlo, names) == pytest.approx(figures(y, names), rel=0.02)


@pytest.mark.parametrize(
    "name",
    ["y90-decay-curve", "sr89-sr90-windows", "co60-gamma-lines", "tritium-quench-curve", "dates-and-units"],
)
def test_nearly_linear_examples_agree_with_propagation(name):
    model = load(EXAMPLES / f"{name}.toml")
    result = model.monte_carlo(trials=30_000, seed=1)
    for output in (result[each] for each in model.outputs):
        assert output.monte_carlo.value == pytest.approx(output.value, abs=0.15 * output.uncertainty)
        names = ("uncertainty", *LIMITS)
        assert figures(output.monte_carlo, names) == pytest.approx(figures(output, names), rel=0.05)


def response_matrix(fit, counts, **keys):
    block = {"counts": counts, "time": 1, "fit": fit, **keys}
    return Model(equations="y = m.a", outputs={"y": {"gross": "m.a"}}, response_matrices={"m": block})


@pytest.mark.parametrize("fit", ["pearson", "neyman", "poisson", "total", "unweighted"])
def test_every_fit_of_many_counts_agrees_with_propagation(fit):
    terms = {"a": [0.85, 0.55, 0.25, 0.05], "b": [0.5, 0.6, 2.1, 2]}
    y = response_matrix(fit, [9300, 7420, 12480, 10430], terms=terms).monte_carlo(trials=30_000, seed=1)["y"]
    names = ("value", "uncertainty", *LIMITS)
    assert figures(y.monte_carlo, names) == pytest.approx(figures(y, names), rel=0.035)


@pytest.mark.parametrize(("fit", "mean"), [("pearson", np.mean), ("neyman", stats.hmean)])
def test_a_fit_is_redone_in_every_trial_with_its_own_estimator(fit, mean):
    counts = [12, 20, 15, 9]
    expected = mean(np.random.default_rng(1).gamma(counts, size=(200_000, 4)), axis=1)
    model = response_matrix(fit, counts, terms={"a": 1}, background=2)
    y = run(model.accepting("biased-fit", reason="its bias is the point"), 50_000)
    assert (y.value, y.uncertainty) == pytest.approx((expected.mean() - 2, expected.std()), abs=0.04)


def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch):
    model = example_1a()
    first = run(model, 300_001, threads=1)
    monkeypatch.setenv("RADLIMITS_THREADS", "5")
    for threads in (2, 3, None):
        other = run(model, 300_001, threads=threads)
        assert (figures(other), other.standard_errors) == (figures(first), first.standard_errors)
    assert run(model, 300_001, seed=2).value != first.value


@pytest.mark.parametrize("correlations", [[], [{"between": ["eps", "f"], "r": 0.5}]])
def test_the_order_of_inputs_changes_nothing(correlations):
    forwards, backwards = (
        run(example_1a(dict(order(EXAMPLE_1A.items())), correlations=correlations), 50_000)
        for order in (list, reversed)
    )
    assert figures(backwards) == pytest.approx(figures(forwards), rel=1e-9)


def test_a_seed_that_was_picked_repeats_its_run():
    first = run(example_1a(), 20_000, seed=None)
    assert figures(run(example_1a(), 20_000, seed=first.seed)) == figures(first)


def test_standard_errors_match_the_scatter_of_200_seeds():
    model = example_1a()
    runs = [run(model, 20_000, seed) for seed in range(200)]
    ratios = {
        name: np.mean([each.standard_errors[name] for each in runs])
        / np.std([getattr(each, name) for each in runs], ddof=1)
        for name in FIGURES
    }
    assert ratios == pytest.approx(dict.fromkeys(FIGURES, 1), abs=0.2)


def test_histograms_show_the_result_the_blank_and_the_detection_limit():
    y = run(example_1a())
    centres = {"result": y.value, "zero": 0, "detection_limit": y.detection_limit}
    assert y.histograms.keys() == centres.keys()
    for name, histogram in y.histograms.items():
        edges, counts = np.array(histogram["edges"]), histogram["counts"]
        assert 0.99 * y.trials <= sum(counts) <= y.trials
        assert np.average(edges[:-1] + np.diff(edges) / 2, weights=counts) == pytest.approx(
            centres[name], abs=0.05
        )


def test_json_holds_the_figures_of_the_run():
    result = example_1a().monte_carlo(trials=20_000, seed=1)
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))["outputs"]["y"]["monte_carlo"]
    names = (*FIGURES, "trials", "seed", "lost_trials", "gaussian_confirmed", "standard_errors")
    assert tuple(written[name] for name in names) == figures(result["y"].monte_carlo, names)
    assert example_1a().evaluate()["y"].monte_carlo is None


def test_auto_runs_until_two_digits_are_stable():
    result = example_1a().monte_carlo(trials="auto", seed=1)
    y = result["y"].monte_carlo
    assert "not-stable" not in codes(result)
    assert y.trials < 10_000_000
    # JCGM 101, 7.9.4: twice the standard error is within half the last digit of u = 3.8.
    assert all(2 * y.standard_errors[name] <= 0.05 for name in TABULATED)
    assert figures(y, ("value", *LIMITS)) == pytest.approx((16.148, 2.532, 5.338), abs=0.1)


def test_auto_warns_where_the_digits_never_become_stable():
    result = signed("exp(4 * x)", x=STANDARD).monte_carlo(trials="auto", seed=1)
    assert "not-stable" in codes(result)


def test_progress_rises_to_one():
    fractions = []
    run(example_1a(), progress=fractions.append)
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] == 1


def test_an_interrupt_ends_the_run_and_leaves_the_model_usable():
    def interrupt(_):
        raise KeyboardInterrupt

    model = example_1a()
    with pytest.raises(KeyboardInterrupt):
        run(model, progress=interrupt)
    assert figures(run(model, 20_000)) == figures(run(example_1a(), 20_000))


def test_trials_outside_a_domain_are_counted_and_reported():
    result = signed("sqrt(x)", x={"value": 2, "u": 1}).monte_carlo(trials=200_000, seed=1)
    y = result["y"].monte_carlo
    assert y.lost_trials == pytest.approx(200_000 * stats.norm.cdf(-2), rel=0.06)
    assert y.upper == pytest.approx(sqrt(stats.truncnorm.isf(0.025, -2, np.inf, 2)), rel=0.005)
    assert "lost-trials" in codes(result)


def test_an_unsettled_mean_warns_and_keeps_its_quantiles():
    result = signed("1/x", x={"value": 1, "u": 0.3}).monte_carlo(trials=500_000, seed=1)
    y = result["y"].monte_carlo
    negative = stats.norm.cdf(0, 1, 0.3)
    assert "unsettled-mean" in codes(result)
    assert (y.lower, y.upper) == pytest.approx(
        1 / stats.norm.isf(np.array([0.025, 0.975]) - negative, 1, 0.3), rel=0.012
    )


def test_limits_with_an_unsettled_mean_do_not_run_between_seeds():
    model = example_1a(EXAMPLE_1A | {"eps": {"value": 0.3, "u_rel": 0.3}})
    limits = [run(model, 100_000, seed).detection_limit for seed in range(6)]
    assert max(limits) / min(limits) < 1.04


@pytest.mark.parametrize(("u", "warns"), [(0.1, False), (0.2, True)])
def test_a_normal_divisor_is_unsettled_within_six_uncertainties_of_zero(u, warns):
    result = signed("1/x", x={"value": 1, "u": u}).monte_carlo(trials=20_000, seed=1)
    assert ("unsettled-mean" in codes(result)) is warns


@pytest.mark.parametrize(
    ("trials", "settings"),
    [(100, {}), (399, {}), (5000, {"alpha": 0.001}), (5000, {"beta": 0.001}), (5000, {"gamma": 0.001})],
)
def test_too_few_trials_for_a_quantile_are_an_error(trials, settings):
    with pytest.raises(RadlimitsError, match="trials"):
        run(example_1a(settings=settings), trials)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *[("trials", each) for each in (0, -5, 20_000.5, "many", 10**9, float("nan"))],
        *[("seed", each) for each in (-1, 1.5, "one")],
        *[("threads", each) for each in (0, -1, "all")],
    ],
)
def test_a_bad_option_is_named(key, value):
    with pytest.raises(RadlimitsError, match=key):
        run(example_1a(), **{key: value})


def test_many_samples_at_once_are_refused():
    with pytest.raises(RadlimitsError, match="one sample"):
        example_1a().monte_carlo({"nb": [2591, 2600]}, trials=20_000)


def test_the_counts_of_a_fit_are_drawn_as_counted_even_if_they_are_zero():
    # With one constant term the fit is the mean count, whose sum is gamma with shape 40.
    block = {"counts": [0, 25, 15, 0], "time": 1, "terms": {"a": 1}}
    model = Model(
        outputs={"m.a": {"gross": []}}, response_matrices={"m": block}, settings={"safeguards": False}
    )
    trials = model.monte_carlo(trials=100_000, seed=1)["m.a"].monte_carlo
    assert trials.lost_trials == 0
    assert (trials.value, trials.uncertainty) == pytest.approx((10, 40**0.5 / 4), rel=0.01)


def test_a_result_far_below_zero_leaves_too_few_trials_for_an_interval():
    model = Model(equations="y = x", outputs={"y": {}}, inputs={"x": {"value": -5, "u": 1}})
    result = model.monte_carlo(trials=10_000, seed=1)
    assert result["y"].monte_carlo.upper is None
    assert "few-trials" in [warning.code for warning in result.warnings]
