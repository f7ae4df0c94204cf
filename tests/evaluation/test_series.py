"""Repeated counts, by the current edition and by that of 2010."""

import math
from statistics import mean, variance

import pytest
from scipy import stats

from radlimits import Model, load

BLANKS = [742, 655, 810, 698, 771, 624]


def series(gross, blanks, **settings):
    inputs = {
        name: {"repeats": list(repeats), "influences": "unknown"}
        for name, repeats in (("nb", gross), ("n0", blanks))
    }
    outputs = {"a": {"gross": "nb", "interpolate_from": "n0"}}
    return Model(equations="a = nb - n0", outputs=outputs, inputs=inputs, settings=settings)


def test_the_current_edition_widens_the_scatter_and_that_of_2010_does_not():
    gross = [2 * each for each in BLANKS]
    old, new = (series(gross, BLANKS, **each).evaluate()["a"] for each in ({"edition": 2010}, {}))
    assert old.uncertainty**2 == pytest.approx((variance(gross) + variance(BLANKS)) / 6)
    of_means = [(mean(each) + 5 / 3 * (mean(each) + variance(each))) / 6 for each in (gross, BLANKS)]
    assert new.uncertainty**2 == pytest.approx(sum(of_means))


@pytest.mark.parametrize("repeats", [2, 3, 4, 10])
def test_repeated_counts_scatter_at_least_as_poisson_counts(repeats):
    a = series([7] * repeats, [6] * repeats).evaluate()["a"]
    assert (a.uncertainty >= math.sqrt(13 / repeats) * (1 - 1e-9), a.detected) == (True, False)


def test_three_repeats_need_students_quantile():
    a = series([900, 700, 1100], BLANKS[:3]).evaluate()["a"]
    assert a.decision_threshold == pytest.approx(
        stats.t.ppf(0.95, 2) * math.sqrt(2 * variance(BLANKS[:3]) / 3)
    )


def test_a_clean_sample_has_the_limit_of_the_blanks():
    a = series([*BLANKS[:5], 630], BLANKS).evaluate()["a"]
    assert 2 * a.decision_threshold <= a.detection_limit < 2.3 * a.decision_threshold


@pytest.mark.parametrize("repeats", [3, 6])
def test_error_rates_estimate_the_scatter_again_in_each_trial(repeats):
    counts = BLANKS[:repeats]
    old, new = (
        series(counts, counts, **each).error_rates(trials=60_000)["a"] for each in ({"edition": 2010}, {})
    )
    assert old.false_positive_rate == pytest.approx(stats.t.sf(1.6449, repeats - 1), abs=0.005)
    assert new.false_positive_rate <= 0.053


def test_monte_carlo_draws_the_mean_of_a_series_from_students_distribution():
    values = [10.2, 9.7, 10.4, 9.9, 10.1]
    model = Model(equations="y = x", outputs={"y": {"limits": False}}, inputs={"x": {"repeats": values}})
    y = model.monte_carlo(trials=400_000, seed=1)["y"].monte_carlo
    assert y.upper - mean(values) == pytest.approx(
        stats.t.ppf(0.975, 4) * math.sqrt(variance(values) / 5), rel=0.02
    )


def test_a_table_gives_each_sample_its_own_number_of_repeats():
    columns = {"nb[1]": [900, 950], "nb[2]": [700, None], "nb[3]": [1100, 800], "nb[4]": [850, 990]}
    table = series(BLANKS, BLANKS).batch(columns)
    alone = [series(each, BLANKS).evaluate()["a"] for each in ([900, 700, 1100, 850], [950, 800, 990])]
    for key in ("value", "uncertainty", "decision_threshold"):
        assert table[f"a.{key}"].to_list() == pytest.approx([getattr(each, key) for each in alone])


@pytest.mark.parametrize("name", ["nb", "n0"])
def test_a_dead_counter_in_one_repeat_is_invalid(name):
    repeats = {f"{name}[{number}]": counts for number, counts in enumerate([910, 885, 0, 954], 1)}
    assert series(BLANKS, BLANKS).evaluate(repeats)["a"].invalid_because == ["far-below-zero"]


@pytest.mark.parametrize(
    ("repeats", "of_one"), [([410, 395, 430, 402], mean), ([410, 395, 200, 402], variance)]
)
def test_repeats_without_influences_have_their_scatter_if_chance_does_not_explain_it(repeats, of_one):
    inputs = {"x": {"repeats": repeats, "influences": "none"}}
    y = Model(equations="y = x", outputs={"y": {"limits": False}}, inputs=inputs).evaluate()["y"]
    assert y.uncertainty == pytest.approx(math.sqrt(of_one(repeats) / 4))


def test_monte_carlo_gives_the_mean_of_four_readings_students_interval(shared):
    # JCGM 101, 6.4.9
    readings = [9.8, 10.0, 10.1, 10.3]
    expected = stats.t.interval(0.95, 3, mean(readings), math.sqrt(variance(readings) / 4))
    model = load(shared / "field" / "specs" / "repeats.toml")
    y = model.monte_carlo(trials=1_000_000, seed=1)["y"].monte_carlo
    assert (y.lower, y.upper) == pytest.approx(expected, abs=0.003)
    assert y.gaussian_confirmed is False
