"""Valid, example and invalid results, and what overrides a finding."""

import json
from datetime import datetime

import numpy as np
import pytest

import radlimits
from radlimits import Model, RadlimitsError

FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit", "best_estimate", "lower", "upper")
VERDICTS = ("detected", "suitable", "conforms")
WATER = """
format = 1
equations = "c = (nb/t - n0/t) / (eps * V)\\nrate = nb/t"
[outputs.c]
unit = "Bq/L"
gross = "nb"
guideline = 10
conformity = { upper = 100, rule = "simple" }
[outputs.rate]
unit = "1/s"
limits = false
[inputs]
nb = { counts = 1300, time = "t" }
n0 = { counts = 1000, time = "t" }
t = { value = 1000, unit = "s" }
eps = { value = 0.3, u_rel = 0.03, kind = "fraction", description = "efficiency" }
V = { value = 0.1, unit = "L" }
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "water.toml").write_text(WATER)
    return tmp_path / "water.toml"


def counting(factor="eps", top=None, **inputs):
    counts = {"nb": {"counts": 1300}, "n0": {"counts": 1000}}
    return Model(
        equations=f"a = (nb - n0) / ({factor})",
        outputs={"a": {"gross": "nb"}},
        inputs=counts | inputs,
        **top or {},
    )


def test_an_invalid_output_has_nothing_to_copy_and_the_others_go_on(run, path):
    code, printed, messages = run("evaluate", path, "--set", "eps=30", "--monte-carlo", "2000", "--json")
    result = json.loads(printed)
    c, rate = result["outputs"].values()
    assert (code, c["status"], rate["status"], rate["value"]) == (1, "invalid", "valid", 1.3)
    for entry in (c, c["monte_carlo"]):
        assert {entry[key] for key in (*FIGURES, *VERDICTS)} == {None}
    assert not c["monte_carlo"]["histograms"]
    assert {line["input"]: line["sensitivity"] for line in c["budget"]} == dict.fromkeys(("nb", "n0", "eps"))
    assert result["covariance"]["c"] == {"c": None, "rate": None}
    assert "eps (efficiency) is 30" in c["statement"]
    assert "per cent" in messages


def test_each_row_has_its_own_status(path):
    c = radlimits.load(path).evaluate(nb=[1300, 0, 1300], eps=[0.3, 0.3, -0.3])["c"]
    assert c.status.tolist() == ["valid", "invalid", "invalid"]
    assert c.conforms.tolist() == [True, None, None]
    assert c.value[0] == pytest.approx(10)


def test_an_accepted_finding_gives_the_figures_and_its_reason(run, path):
    flags = ("--set", "eps=3", "--accept", "out-of-range", "--reason", "three alphas a decay")
    code, printed, _ = run("evaluate", path, *flags, "--json", "--report", path.with_suffix(".html"))
    c = json.loads(printed)["outputs"]["c"]
    assert (code, c["status"], c["value"]) == (0, "valid", pytest.approx(1))
    assert c["accepted"] == [{"code": "out-of-range", "reason": "three alphas a decay"}]
    assert radlimits.load(path.with_suffix(".html")).evaluate()["c"].accepted == c["accepted"]


def test_accepting_one_code_leaves_the_others(path):
    model = radlimits.load(path).accepting("out-of-range", reason="meant")
    assert model.evaluate(nb=0, eps=3)["c"].invalid_because == ["far-below-zero"]


def test_an_impossible_input_alone_explains_a_negative_result(path):
    result = radlimits.load(path).evaluate(eps=-0.3)
    assert (
        [each.code for each in result.warnings if each.effect]
        == result["c"].invalid_because
        == ["out-of-range"]
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--accept", "out-of-range"], "say why"),
        (["--accept", "out-of-range", "--reason", " "], "say why"),
        (["--reason", "so"], "Add --accept"),
        (["--accept", "out-of-rang", "--reason", "so"], 'Did you mean "out-of-range"'),
    ],
)
def test_a_finding_is_accepted_only_by_its_code_and_with_a_reason(run, path, flags, words):
    code, _, messages = run("evaluate", path, *flags)
    assert (code, words in messages) == (2, True)


def test_a_table_names_its_invalid_rows_and_what_was_accepted(run, path, tmp_path):
    (tmp_path / "s.csv").write_text("id,nb,eps\nA,1300,0.3\nB,0,0.3\nC,1300,3\n")
    command = ("batch", path, tmp_path / "s.csv", "-o", tmp_path / "r.csv", "--json")
    code, printed, messages = run(*command, "--accept", "out-of-range", "--reason", "three alphas")
    summary = json.loads(printed)
    assert (code, summary["invalid"], summary["failed"]) == (1, 1, 0)
    assert summary["accepted"] == [{"code": "out-of-range", "reason": "three alphas", "rows": 1}]
    assert "Invalid in line 3 of s.csv (B): nb is far below" in messages


def test_the_german_report_of_a_table_says_what_is_invalid_accepted_and_made_up(run, path, tmp_path):
    path.write_text('example_values = ["V"]' + WATER)
    (tmp_path / "s.csv").write_text("id,nb,eps\nA,1300,0.3\nB,0,0.3\nC,1300,3\n")
    flags = ("--accept", "out-of-range", "--reason", "drei Alphas", "--language", "de")
    run("batch", path, tmp_path / "s.csv", "-o", tmp_path / "r.csv", *flags, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    told = (
        "1 ungültig",
        "nb liegt weit unter",
        "1 Zeile: drei Alphas",
        "stehen noch in: V.",
        "Beispiel: (10,0",
    )
    assert [words for words in told if words not in page] == []


def test_a_plan_needs_no_sound_gross_count_and_gives_it_no_conformity(path):
    c = radlimits.load(path).error_rates({"nb": 0})["c"]
    assert (c.false_positive_rate, c.conforms) == (pytest.approx(0.05, abs=0.005), None)


@pytest.mark.parametrize("relative", [0.01, 0.3, 0.5])
def test_a_dead_counter_is_invalid_however_wide_the_calibration(relative):
    model = counting(eps={"value": 0.3, "u_rel": relative}, n0={"counts": 90})
    assert [model.evaluate(nb=nb)["a"].status for nb in (0, 70)] == ["invalid", "valid"]


@pytest.mark.parametrize(("value", "status"), [(1, "valid"), (1.08, "valid"), (1.1, "invalid"), (0, None)])
def test_a_measured_yield_may_pass_one_by_three_uncertainties(value, status):
    model = counting(eps={"value": 0.9, "u": 0.03, "kind": "fraction"})
    assert model.evaluate(eps=[value])["a"].status[0] == (status or "invalid")


@pytest.mark.parametrize("values", [{"x": -2}, {"x": -2, "y": -3}, {"y": -1e-3}])
def test_a_divisor_that_changes_sign_is_no_calibration_though_the_model_does_not_say_so(values):
    model = counting("x * y", x={"value": 2, "u_rel": 0.01}, y=3)
    assert model.evaluate(values)["a"].invalid_because == ["impossible-calibration"]


def test_a_computed_quantity_has_a_kind_too():
    model = counting("eta)\neta = (found / 10", {"kinds": {"eta": "fraction"}}, found={"value": 8, "u": 0.1})
    assert model.evaluate(found=[8, 12, -1])["a"].status.tolist() == ["valid", "invalid", "invalid"]


def dated(first, second, **keys):
    dates = {first: {"value": datetime(2026, 3, 4)} | keys, second: datetime(2026, 3, 6)}
    return counting(f"decay(Rn, {second} - {first})", Rn={"half_life": "Rn-222"}, **dates)


@pytest.mark.parametrize("names", [("sampled", "counted"), ("Probenahme", "Messung"), ("t1", "t2")])
def test_decay_runs_forward(names):
    assert dated(*names).evaluate({names[0]: "2026-03-07"})["a"].invalid_because == ["time-reversed"]


def test_swapped_day_and_month_are_named_before_the_change_of_clocks_between_them():
    a = dated("sampled", "counted").evaluate(sampled="2026-04-03")["a"]
    assert a.invalid_because == ["time-reversed", "summer-time"]


@pytest.mark.parametrize(("name", "keys"), [("reference", {}), ("t1", {"kind": "any"})])
def test_a_reference_date_may_follow_the_count(name, keys):
    a = dated(name, "counted", **keys).evaluate({name: "2026-03-07"})["a"]
    assert a.value == pytest.approx(300 * 0.5 ** (1 / 3.8232), rel=1e-3)


def test_a_saturated_counter_is_invalid():
    model = counting("1 - nb * 1e-5")
    assert model.evaluate(nb=[50_000, 101_000])["a"].status.tolist() == ["valid", "invalid"]


def test_example_values_are_marked_until_each_is_replaced():
    model = counting(top={"example_values": ["nb", "eps"]}, eps=0.3)
    left = [model.evaluate(values)["a"] for values in ({}, {"nb": 1200}, {"nb": 1200, "eps": 0.3})]
    assert [(a.status, a.example_values) for a in left] == [
        ("example", ["nb", "eps"]),
        ("example", ["eps"]),
        ("valid", []),
    ]
    assert [a.statement.startswith("Example") for a in left] == [True, True, False]
    assert model.evaluate(nb=0)["a"].status == "invalid"
    assert model.batch({"nb": [1200]})["a.status"].to_list() == ["example"]


@pytest.mark.parametrize("value", [1200, np.array([1200, 1100])])
def test_per_sample_inputs_are_all_given_or_none(value):
    model = counting(nb={"counts": 1300, "per_sample": True}, eps={"value": 0.3, "per_sample": True})
    assert model.evaluate(n0=900).is_valid
    with pytest.raises(RadlimitsError, match="this sample lacks eps"):
        model.evaluate(nb=value)


@pytest.mark.parametrize(
    ("factor", "name"),
    [
        ("Wirkungsgrad", "Wirkungsgrad"),
        ("Zählausbeute", "Zählausbeute"),
        ("eta)\neta = (found / 2", "found"),
        ("Wiederfindung)\nWiederfindung = (found - 0.01", "found"),
    ],
)
def test_an_efficiency_in_per_cent_is_known_by_its_name(factor, name):
    model = counting(factor, **{name: {"value": 0.4, "u_rel": 0.03}})
    assert model.evaluate({name: [0.4, 40]})["a"].status.tolist() == ["valid", "invalid"]


@pytest.mark.parametrize(
    ("factor", "keys"),
    [("eta / 100", {}), ("eta", {"description": "Anreicherungsfaktor"}), ("eta", {"kind": "positive"})],
)
def test_a_high_divisor_stays_valid_where_the_model_means_it(factor, keys):
    assert counting(factor, eta={"value": 18, "u": 1} | keys).evaluate().is_valid


def test_an_efficiency_in_per_cent_is_found_in_the_term_of_a_fit():
    block = {
        "counts": [900, 500, 300],
        "time": 1,
        "start": [0, 1, 2],
        "terms": {"A": "eps * exp(-0.55 * start)"},
    }
    inputs = {"eps": {"value": 0.4, "u_rel": 0.03}}
    model = Model(
        equations="a = c.A", outputs={"a": {"gross": "c.A"}}, inputs=inputs, decay_curves={"c": block}
    )
    assert model.evaluate(eps=[0.4, 40])["a"].status.tolist() == ["valid", "invalid"]


@pytest.mark.parametrize(
    ("values", "code"),
    [({"T": -64}, "time-reversed"), ({"dt": -2}, "time-reversed"), ({"dt": 3000}, "impossible-calibration")],
)
def test_a_decay_written_by_hand_runs_forward_and_leaves_something(values, code):
    times = {"T": {"value": 64, "unit": "h"}, "dt": {"value": 2, "unit": "h"}}
    assert counting("exp(-ln(2) * dt / T)", **times).evaluate(values)["a"].invalid_because == [code]
