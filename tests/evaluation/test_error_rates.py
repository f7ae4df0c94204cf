"""True error rates against published sums, and against sums and simulations written out here."""

from itertools import product
from math import sqrt

import numpy as np
import pytest
from scipy import stats

from radlimits import Model, RadlimitsError

K = stats.norm.isf(0.05)
TRIALS = 50_000
SETTINGS = {
    "zero-to-one": {"rule": "iso", "low_counts": "zero-to-one"},
    "plus-one": {"rule": "iso", "low_counts": "plus-one"},
    "as-counted": {"rule": "iso", "low_counts": "as-counted"},
    "stapleton": {"rule": "stapleton"},
    "exact": {"rule": "exact"},
}


def counting(name="as-counted", equations="y = (n/t - n0/t0) / eps", **inputs):
    defaults = {
        "n": {"counts": 20, "time": "t"},
        "t": 1,
        "n0": {"counts": 4, "time": "t0"},
        "t0": 1,
        "eps": 1,
    }
    return Model(
        equations=equations, outputs={"y": {"gross": "n"}}, inputs=defaults | inputs, settings=SETTINGS[name]
    )


def false_positives(model, background, ratio=1):
    return model.error_rates({"n0": background, "t": ratio})["y"].false_positive_rate


def assert_rates_are(y, blank_detected, limit_detected):
    assert y.error_rates["method"] == "simulated"
    for found, events in [(y.false_positive_rate, blank_detected), (y.false_negative_rate, ~limit_detected)]:
        rate = events.mean()
        assert found == pytest.approx(rate, abs=4 * sqrt(rate * (1 - rate) * (1 / TRIALS + 1 / events.size)))


@pytest.mark.parametrize(
    ("background", "rate"), [(0.5, 0.239), (1, 0.240), (2, 0.160), (5, 0.098), (10, 0.087), (100, 0.060)]
)
def test_the_standards_rule_gives_too_many_false_positives(background, rate):
    y = counting().error_rates({"n0": background})["y"]
    assert y.false_positive_rate == pytest.approx(rate, abs=5e-4)
    assert y.error_rates["method"] == "summed"


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("as-counted", [0.2396, 0.1604, 0.0978, 0.0866, 0.0733]),
        ("stapleton", [0.0298, 0.0495, 0.0519, 0.0489, 0.0496]),
        ("exact", [0.0014, 0.0084, 0.0233, 0.0324, 0.0369]),
    ],
)
def test_marlaps_rules_have_their_known_rates(name, rates):
    model = counting(name)
    assert [false_positives(model, each) for each in (1, 2, 5, 10, 20)] == pytest.approx(rates, abs=5e-5)


def test_the_exact_rule_stays_at_or_below_alpha():
    model = counting("exact")
    grid = product(np.geomspace(0.01, 1000, 11), np.geomspace(0.1, 100, 7))
    assert 0.045 < max(false_positives(model, *point) for point in grid) <= 0.05


@pytest.mark.parametrize(
    ("name", "background", "ratio", "worst"),
    [
        ("zero-to-one", 2.91, 100, 0.1990),
        ("plus-one", 1.883, 0.1, 0.0839),
        ("as-counted", 0.046, 100, 0.9454),
        ("stapleton", 2.34, 100, 0.0888),
        ("exact", 1000, 100, 0.0484),
    ],
)
def test_each_rule_has_its_worst_rate(name, background, ratio, worst):
    # The places and rates come from a fine grid of Poisson sums made with SciPy.
    model = counting(name)
    assert false_positives(model, background, ratio) == pytest.approx(worst, abs=1e-4)
    grid = product(np.geomspace(0.01, 1000, 6), np.geomspace(0.1, 100, 4))
    assert max(false_positives(model, *point) for point in grid) < worst + 1e-4


@pytest.mark.parametrize("name", ["exact", "stapleton"])
@pytest.mark.parametrize(("background", "ratio"), [(0, 1), (2, 1), (30, 0.1), (5, 20)])
def test_a_rules_detection_limit_is_missed_with_probability_beta(name, background, ratio):
    y = counting(name).with_settings(beta=0.1).error_rates({"n0": background, "t": ratio})["y"]
    assert y.false_negative_rate == pytest.approx(0.1, abs=1e-5)


@pytest.mark.parametrize("background", [1, 10, 100])
@pytest.mark.parametrize("relative", [0.1, 0.25, 0.4])
def test_an_uncertain_factor_keeps_the_exact_rules_misses_near_beta(background, relative):
    model = counting("exact", eps={"value": 0.3, "u_rel": relative})
    assert 0.0465 <= model.error_rates({"n0": background})["y"].false_negative_rate < 0.0615


@pytest.mark.parametrize(("background", "ratio"), [(2, 1), (40, 0.25), (8, 5)])
def test_misses_are_summed_over_both_counts_and_the_true_factor(background, ratio):
    y = counting(eps={"value": 0.5, "half_width": 0.3}).error_rates({"n0": background, "t": ratio})["y"]
    n0, eps = np.arange(200)[:, None], 0.2 + 0.6 * (np.arange(200) + 0.5) / 200
    highest = np.floor(n0 * ratio + K * np.sqrt(n0 * ratio * (1 + ratio)))
    missed = stats.poisson.cdf(highest, ratio * (background + y.detection_limit * eps))
    expected = (stats.poisson.pmf(n0, background) * missed).sum(axis=0).mean()
    assert y.false_negative_rate == pytest.approx(expected, abs=1e-3)


def test_rates_with_two_background_counts_match_a_simulation():
    model = counting(equations="y = n - n0 - m/2", m={"counts": 6})
    y = model.error_rates(trials=TRIALS)["y"]

    def detected(true_value):
        n, n0, m = np.random.default_rng(1).poisson([7 + true_value, 4, 6], (400_000, 3)).T
        return n - n0 - m / 2 > K * np.sqrt(2 * n0 + 0.75 * m)

    assert_rates_are(y, detected(0), detected(y.detection_limit))


def test_the_true_value_of_an_uncertain_background_varies():
    model = counting(equations="y = n - b", b={"value": 30, "half_width": 15})
    y = model.error_rates(trials=TRIALS)["y"]

    def detected(true_value):
        generator = np.random.default_rng(1)
        return generator.poisson(true_value + generator.uniform(15, 45, 400_000)) - 30 > K * sqrt(30 + 75)

    assert_rates_are(y, detected(0), detected(y.detection_limit))


RESPONSE = np.array([1, 0.62, 0.37, 0.21, 0.13])


def fitted(fit, background, **inputs):
    block = {
        "counts": [14, 9, 8, 5, 4],
        "time": 1,
        "background": background,
        "terms": {"a": RESPONSE.tolist()},
    }
    return Model(
        equations="y = m.a",
        settings={"rule": "iso", "safeguards": False, "low_counts": "zero-to-one"},
        outputs={"y": {"gross": "m.a"}},
        inputs=inputs,
        response_matrices={"m": block | {"fit": fit}},
    )


@pytest.mark.parametrize("fit", ["pearson", "poisson"])
def test_rates_of_a_fit_match_a_simulation_of_maximum_likelihood(fit):
    y = fitted(fit, 4).error_rates(trials=TRIALS)["y"]
    threshold = K * sqrt(4 / (RESPONSE @ RESPONSE))

    def detected(true_value):
        # Both fits find the root of the likelihood's slope: it lies above the threshold if that still rises.
        counts = np.random.default_rng(1).poisson(4 + true_value * RESPONSE, (400_000, 5))
        return (counts / (4 + threshold * RESPONSE) - 1) @ RESPONSE > 0

    assert_rates_are(y, detected(0), detected(y.detection_limit))


def test_rates_of_a_fit_follow_its_counted_background():
    y = fitted("unweighted", "n0/3", n0={"counts": 15}).error_rates(trials=TRIALS)["y"]

    def detected(true_value):
        generator = np.random.default_rng(1)
        background = np.maximum(generator.poisson(15, 400_000), 1) / 3
        net = generator.poisson(5 + true_value * RESPONSE, (400_000, 5)) - background[:, None]
        return net @ RESPONSE > K * np.sqrt(background * (RESPONSE @ RESPONSE + RESPONSE.sum() ** 2 / 3))

    assert_rates_are(y, detected(0), detected(y.detection_limit))


def test_a_simulation_repeats_itself_and_knows_its_standard_errors():
    model = counting(equations="y = n - n0 - m", m={"counts": 6})
    first, again, other = (model.error_rates(trials=10_000, seed=seed)["y"] for seed in (None, None, 77))
    assert first.false_positive_rate == again.false_positive_rate != other.false_positive_rate
    assert (other.error_rates["trials"], other.error_rates["seed"]) == (10_000, 77)
    rates = {name: getattr(first, name) for name in ("false_positive_rate", "false_negative_rate")}
    assert first.error_rates["standard_errors"] == pytest.approx(
        {name: sqrt(rate * (1 - rate) / 10_000) for name, rate in rates.items()}, rel=0.01
    )


def test_no_detection_limit_has_no_rate_of_misses():
    y = counting(eps={"value": 1, "u_rel": 0.61}).error_rates({"n0": 2})["y"]
    assert y.false_positive_rate == pytest.approx(0.1604, abs=5e-5)
    assert y.false_negative_rate is None


def test_only_error_rates_reports_rates():
    keys = {"false_positive_rate", "false_negative_rate", "error_rates"}
    assert keys <= counting().error_rates().to_dict()["outputs"]["y"].keys()
    assert keys.isdisjoint(counting().evaluate().to_dict()["outputs"]["y"])


def test_the_low_background_warning_names_the_command_and_the_remedy():
    (message,) = [each.message for each in counting().evaluate().warnings if each.code == "low-background"]
    assert "error-rates" in message
    assert "checked" in message


@pytest.mark.parametrize("trials", [0, -1, 20, "many", 10**9])
def test_a_bad_number_of_trials_is_an_error(trials):
    with pytest.raises(RadlimitsError, match="trials"):
        fitted("pearson", 4).error_rates(trials=trials)
