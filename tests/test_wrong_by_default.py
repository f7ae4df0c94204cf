"""The files of ../shared/field/defaults give the figures that their README calls right."""

import json

import pytest

import radlimits
from radlimits import RadlimitsError


@pytest.fixture
def load(shared):
    return lambda name: radlimits.load(shared / "field" / "defaults" / f"{name}.toml")


def first(result):
    return next(iter(result.outputs.values()))


@pytest.mark.parametrize(
    ("name", "values", "figures"),
    [
        ("dates", {}, {"value": 140.0, "conforms": False}),
        ("iso11929-4-ch14", {}, {"decision_threshold": 0.234, "detection_limit": 0.561, "suitable": False}),
        ("repeats3", {}, {"detected": False}),
        ("repeated-clean", {}, {"suitable": True}),
        ("zero", {}, {"value": -0.00333, "detected": False}),
        ("zero-threshold", {}, {"detected": None}),
        ("y90-only-ac228", {}, {"detected": False}),
        ("poor-quench", {}, {"uncertainty": 0.0076}),
        ("flat", {}, {"value": 9, "uncertainty": 12.73}),
        ("simple-rule", {}, {"conforms": None, "inconclusive": True}),
        ("u-names-gross", {}, {"decision_threshold": 156.6}),
        ("wmean", {}, {"value": 6}),
        ("lost-cov", {}, {"detection_limit": 0.0856}),
        ("cpm-constant-u", {"Rb": 6.7}, {"value": 4.02, "detected": True}),
    ],
)
def test_figures(load, name, values, figures):
    output = first(load(name).evaluate(values))
    assert output.status == "valid"
    for key, right in figures.items():
        assert getattr(output, key) == (right if right is None else pytest.approx(right, rel=3e-3)), key


def test_lines_that_disagree_cover_what_the_others_give(load):
    a = load("lines-disagree").evaluate()["a"]
    assert a.lower < 3.43 < a.upper


@pytest.mark.parametrize(
    ("name", "values", "code"),
    [
        ("tritium-real-curve", {"nb": 960, "q": 700, "waited": 21}, "extrapolation"),
        ("tritium-real-curve", {"nb": 960, "q": 900, "waited": 21}, "extrapolation"),
        ("dates", {"sampled": "2026-04-03T09:00"}, "time-reversed"),
    ],
)
def test_invalid(load, name, values, code):
    output = first(load(name).evaluate(values))
    assert (output.status, output.invalid_because[0], output.value) == ("invalid", code, None)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sixty", "a second time"),
        ("point-six", "a second time"),
        ("thousands", "thousands"),
        ("percent", "300%"),
        ("halflife", "half-life of 2.668 d"),
        ("summer", "time_zone"),
    ],
)
def test_refused(load, name, words):
    with pytest.raises(RadlimitsError, match=words):
        load(name).evaluate()


def test_summer_time_in_berlin(load):
    c = load("summer").with_settings(time_zone="Europe/Berlin").evaluate()["c"]
    assert c.value == pytest.approx(3.877, abs=5e-4)


@pytest.mark.parametrize(("name", "background"), [("few", 5), ("zero", 9)])
def test_few_counts_keep_alpha(shared, run, name, background):
    path = shared / "field" / "defaults" / f"{name}.toml"
    _, printed, _ = run("error-rates", path, "--set", f"n0={background}", "--json")
    assert json.loads(printed)["outputs"]["c"]["false_positive_rate"] <= 0.06


def test_three_repeats_under_the_edition_of_2010(load):
    c = load("repeats3").with_settings(edition=2010).error_rates(trials=100_000)["c"]
    assert c.false_positive_rate == pytest.approx(0.121, abs=0.004)
