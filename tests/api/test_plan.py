"""Plans against closed forms."""

import json
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import radlimits
from radlimits import Model, RadlimitsError, plan
from radlimits.api.plan import detection_limit_curve
from radlimits.cli.main import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
K = 1.6448536269514722
INPUTS = {
    "nb": {"counts": 900, "time": "tb"},
    "n0": {"counts": 1000, "time": "t0"},
    "tb": 100,
    "t0": 1000,
    "w": {"value": 2, "u_rel": 0.1},
}


def model(equations="a = w * (nb/tb - n0/t0)", **inputs):
    outputs = {"a": {"gross": "nb"}}
    return Model(equations=equations, outputs=outputs, inputs=INPUTS | inputs, settings={"rule": "iso"})


def limit(tb, t0=1000, w=2):
    """ISO 11929's closed form for alpha = beta, at a background rate of 1."""
    return w * (2 * K * math.sqrt(1 / tb + 1 / t0) + K**2 / tb) / (1 - (0.1 * K) ** 2)


def codes(found):
    return [notice.code for notice in found.warnings]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(1, 1e5))
def test_the_counting_time_is_that_of_the_closed_form(tb):
    found = plan(model(), "tb", detection_limit=limit(tb))
    assert found.solution == pytest.approx({"tb": tb, "nb": 9 * tb}, rel=1e-8)


@pytest.mark.parametrize("equations", ["a = w*(nb/tb - n0/t0)", "a = w*net/tb\nnet = nb - n0*(tb/t0)"])
def test_counts_without_a_time_follow_the_time_that_divides_them(equations):
    untimed = model(equations, nb={"value": 900, "u": "sqrt(nb)"}, n0={"counts": 1000})
    assert plan(untimed, "tb", detection_limit=limit(400)).solution == pytest.approx({"tb": 400, "nb": 3600})


def test_a_rate_keeps_its_value():
    rates = model("a = w * (nb - n0/t0)", nb={"value": 9, "u": "sqrt(nb/tb)"})
    assert plan(rates, "tb", detection_limit=limit(400)).solution == pytest.approx({"tb": 400})


def test_a_preset_count_takes_its_time_along():
    preset = model(nb={"counts": 900, "time": "tb", "preset": "counts"})
    found = plan(preset, "nb", relative_uncertainty=math.sqrt(0.01 + (81 / 3600 + 0.001) / 64))
    assert found.solution == pytest.approx({"nb": 3600, "tb": 400})


def test_the_least_total_time_is_split_as_the_roots_of_the_rates():
    found = plan(model(), ["tb", "t0"], relative_uncertainty=math.sqrt(0.01 + (3 + 1) ** 2 / 400 / 64))
    assert found.solution == pytest.approx({"tb": 300, "t0": 100, "nb": 2700, "n0": 100}, rel=1e-5)


def test_no_other_split_of_a_total_has_a_lower_limit():
    found = plan(model(), ["tb", "t0"], total_time=400)
    lowest = min(limit(tb / 100, 400 - tb / 100) for tb in range(100, 39900))
    assert found["a"].detection_limit == pytest.approx(lowest, rel=1e-8)


def test_an_unreachable_limit_names_the_floor_and_the_background():
    found = plan(model(), "tb", detection_limit=0.1)
    assert (found.solution, found.summary["limited_by"], codes(found)) == (None, "n0", ["target-unreachable"])
    assert found.summary["achieved"] == pytest.approx(limit(math.inf))


def test_an_input_stays_within_its_range():
    found = plan(model(tb={"value": 100, "range": [10, 200]}), "tb", detection_limit=limit(400))
    assert found.summary["best_at"] == pytest.approx({"tb": 200, "nb": 1800})


def test_a_missing_limit_is_blamed_on_the_calibration():
    found = plan(model(w={"value": 2, "u_rel": 0.7}), "tb", detection_limit=1)
    assert (found.summary["achieved"], found.summary["limited_by"]) == (None, "w")


def test_an_input_that_is_zero_can_be_varied():
    delayed = model("a = w * exp(wait/50) * (nb/tb - n0/t0)", wait=0)
    assert plan(delayed, "wait", detection_limit=2 * limit(100)).solution == pytest.approx(
        {"wait": 50 * math.log(2)}
    )


def test_a_series_with_unknown_influences_is_refused():
    series = model(n0={"repeats": [900, 1000, 1150], "time": "t0", "influences": "unknown"})
    with pytest.raises(RadlimitsError, match="unknown influences"):
        plan(series, "t0", detection_limit=1)


def test_the_curve_is_the_closed_form():
    assert detection_limit_curve(model(), "tb", [10, 500]) == pytest.approx([limit(10), limit(500)])


@pytest.mark.parametrize(
    ("example", "vary", "scaled"),
    [
        ("y90-decay-curve", "y90.time", "y90.counts[8]"),
        ("y90-decay-curve", "separated", "separated"),
        ("co60-gamma-lines", "t_live", "u(co60.net[2])"),
        ("co60-gamma-lines", "m", "m"),
    ],
)
def test_evaluating_at_the_solution_gives_the_target(example, vary, scaled):
    loaded = radlimits.load(EXAMPLES / f"{example}.toml")
    output = loaded.outputs[0]
    target = 1.3 * loaded.evaluate()[output].detection_limit
    solution = plan(loaded, vary, detection_limit=target).solution
    assert scaled in solution
    typed = {name: str(value) for name, value in solution.items()}
    assert loaded.evaluate(typed)[output].detection_limit == pytest.approx(target, rel=1e-9)


@pytest.mark.parametrize(
    "question",
    [{}, {"detection_limit": -1}, {"detection_limit": 1, "relative_uncertainty": 0.2}, {"total_time": 5}],
)
def test_an_unclear_question_is_refused(question):
    with pytest.raises(RadlimitsError):
        plan(model(), "tb", **question)


@pytest.mark.parametrize(("target", "code"), [("3", 0), ("0,01", 1)])
def test_the_exit_code_tells_whether_there_is_a_solution(target, code, capsys):
    with pytest.raises(SystemExit) as stop:
        main(
            [
                "plan",
                str(EXAMPLES / "alpha-in-water.toml"),
                "--vary=tb",
                "--detection-limit",
                target,
                "--json",
            ]
        )
    assert stop.value.code == code
    assert (json.loads(capsys.readouterr().out)["solution"] is None) == bool(code)


def test_the_report_gives_the_time_and_the_count_to_expect(capsys):
    with pytest.raises(SystemExit):
        main(["plan", str(EXAMPLES / "alpha-in-water.toml"), "--vary=tb", "--detection-limit=5.420154"])
    report = capsys.readouterr().out
    assert "tb = 360.00 s" in report
    assert "nb = 2591.0" in report


def test_a_plan_from_a_report_is_for_the_sample_of_that_report(tmp_path):
    model().evaluate(w=10).report(tmp_path / "report.html")
    found = plan(radlimits.load(tmp_path / "report.html"), "tb", detection_limit=limit(400, w=10))
    assert found.solution["tb"] == pytest.approx(400, rel=1e-6)
    assert found["a"].detection_limit == pytest.approx(limit(400, w=10), rel=1e-6)


def test_a_plan_is_for_the_rows_of_a_file_that_is_set(tmp_path):
    def curve(counts):
        block = {"start": [0, 1, 2], "time": 100, "counts": counts, "terms": {"A": "decay(1, start)"}}
        return Model(outputs={"c.A": {}}, decay_curves={"c": block})

    (tmp_path / "rows.csv").write_text("counts\n400\n200\n100\n", encoding="utf-8")
    values = {"c.file": str(tmp_path / "rows.csv")}
    found = plan(curve([40, 20, 10]), "c.time", relative_uncertainty=0.01, values=values)
    # 10,000 counts give 1 %, and 100 s gave 700.
    assert found.solution["c.time"] == pytest.approx(100 * 10_000 / 700, rel=1e-6)
