"""Slips in a model file are refused, and what is plainly meant is not."""

import math
from datetime import datetime

import pytest

import radlimits
from radlimits import Model, RadlimitsError

INPUTS = {
    "nb": {"counts": 9000, "time": "t"},
    "n0": {"counts": 720, "time": "t"},
    "t": {"value": 120, "unit": "min"},
    "eps": {"value": 0.29, "u_rel": 0.03},
    "V": {"value": 10, "unit": "mL"},
}
RIGHT = (9000 - 720) / 7200 / (0.29 * 0.01)


def water(divisor="eps * V", **inputs):
    equation = f"c = (nb/t - n0/t) / ({divisor})"
    return Model(equations=equation, outputs={"c": {"unit": "Bq/L", "gross": "nb"}}, inputs=INPUTS | inputs)


@pytest.mark.parametrize(
    ("divisor", "inputs"),
    [
        ("60 * eps * V", {}),
        ("6e4 * eps * V", {}),
        ("eps * V / 1000", {}),
        ("k * eps * V", {"k": 60}),
        ("0.6 * eps * V", {"eps": {"value": 29, "u_rel": 0.03}}),
    ],
)
def test_a_second_conversion_is_refused(divisor, inputs):
    with pytest.raises(RadlimitsError, match="a second time"):
        water(divisor, **inputs)


@pytest.mark.parametrize(
    ("divisor", "inputs", "factor"),
    [
        ("k * eps * V", {"k": {"value": 60, "meant": True}}, 60),
        ("k * eps * V", {"k": {"value": 60, "u": 1}}, 60),
        ("2 * eps * V", {}, 2),
        ("24 * eps * V", {}, 24),
    ],
)
def test_a_factor_that_repeats_no_conversion_stays(divisor, inputs, factor):
    assert water(divisor, **inputs).evaluate()["c"].value == pytest.approx(RIGHT / factor)


@pytest.mark.parametrize("counts", ["9.001", "9.000", "12.500"])
def test_a_point_that_may_mark_thousands_is_refused_in_a_file_and_as_text(tmp_path, counts):
    (path := tmp_path / "m.toml").write_text(
        'format = 1\nequations = "a = nb - n0"\n[outputs.a]\n'
        f"[inputs]\nnb = {{ counts = {counts} }}\nn0 = {{ counts = 5 }}\n"
    )
    with pytest.raises(RadlimitsError, match="thousands"):
        radlimits.load(path)
    with pytest.raises(RadlimitsError, match="thousands"):
        water().evaluate(nb=counts)


def test_a_relative_uncertainty_in_per_cent_is_refused():
    with pytest.raises(RadlimitsError, match="300%"):
        water(eps={"value": 0.29, "u_rel": 3})
    with pytest.raises(RadlimitsError, match="300%"):
        water().evaluate({"u_rel(eps)": 3})


def test_a_half_life_in_the_wrong_unit_is_refused():
    inputs = {"Y90": {"half_life": "Y-90"}, "w": {"value": 48, "unit": "h"}}
    with pytest.raises(RadlimitsError, match="half-life"):
        water("eps * V * decay(Y90, w)", **inputs).evaluate(Y90=64.05)
    inputs["Y90"] |= {"value": 64.05, "unit": "d"}
    with pytest.raises(RadlimitsError, match="half-life"):
        water("eps * V * decay(Y90, w)", **inputs).evaluate()


def test_the_time_zone_is_asked_for_once_it_matters_and_the_lab_file_may_hold_it(tmp_path):
    (path := tmp_path / "m.toml").write_text(
        'format = 1\nequations = "f = decay(T, counted - milked)"\n[outputs.f]\nlimits = false\n[inputs]\n'
        'T = { value = 24, unit = "h" }\nmilked = 2026-03-28T09:00:00\ncounted = 2026-03-29T09:00:00\n'
    )
    (lab := tmp_path / "lab.toml").write_text('time_zone = "Europe/Berlin"')
    with pytest.raises(RadlimitsError, match="time_zone"):
        radlimits.load(path).evaluate()
    assert radlimits.load(path).evaluate(counted=datetime(2026, 3, 28, 21))["f"].value == pytest.approx(
        0.5**0.5
    )
    assert radlimits.load(path, lab=lab).evaluate()["f"].value == pytest.approx(0.5 ** (23 / 24))


def test_the_gross_count_of_a_ratio_is_asked_for():
    inputs = {"n0": {"counts": 1000}, "nb": {"counts": 900}}
    result = Model(equations="c = ln(n0/nb)", outputs={"c": {}}, inputs=inputs).evaluate()
    assert (result["c"].gross, result["c"].detected) == (None, None)
    assert "gross" in result.warnings[0].message
    named = Model(equations="c = ln(n0/nb)", outputs={"c": {"gross": "nb"}}, inputs=inputs).evaluate()
    assert named["c"].decision_threshold == pytest.approx(1.6449 * math.sqrt(2 / 1000), rel=1e-3)


def test_a_rate_with_its_time_is_the_count_behind_it():
    rates = {"Rb": {"rate": 75, "unit": "cpm", "time": "t"}, "R0": {"rate": 6, "unit": "cpm", "time": "t"}}
    inputs = {name: INPUTS[name] for name in ("t", "eps", "V")} | rates
    model = Model(equations="c = (Rb - R0) / (eps * V)", outputs={"c": {"unit": "Bq/L"}}, inputs=inputs)
    keys = ("value", "uncertainty", "decision_threshold", "detection_limit", "detected")
    for gross, background in ((804, 720), (9, 2)):
        of_rates = model.evaluate(Rb=gross / 120, R0=background / 120)["c"]
        of_counts = water().evaluate(nb=gross, n0=background)["c"]
        assert [getattr(of_rates, key) for key in keys] == pytest.approx(
            [getattr(of_counts, key) for key in keys]
        )


def test_the_assumed_rate_of_a_blank_may_be_below_one_count():
    rates = {"Rb": {"rate": 0.03, "time": "tb"}, "R0": {"rate": 0.005, "time": "t0"}, "tb": 100, "t0": 400}
    model = Model(equations="a = Rb - R0", outputs={"a": {}}, inputs=rates, settings={"rule": "iso"})
    threshold = 1.64485 * math.sqrt(0.005 * (1 / 100 + 1 / 400))
    assert model.evaluate()["a"].decision_threshold == pytest.approx(threshold, rel=1e-5)


@pytest.mark.parametrize("exponent", ["(b - a) * 24 / T", "ln(2) * (b - a) * 1440 / T"])
def test_dates_do_not_differ_by_days_as_in_a_spreadsheet(exponent):
    inputs = {"a": datetime(2026, 1, 1), "b": datetime(2026, 1, 2), "T": {"value": 64, "unit": "h"}}
    with pytest.raises(RadlimitsError, match="a second time"):
        water(f"eps * V * exp(-{exponent})", **inputs)
