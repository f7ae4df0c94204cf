"""`radlimits validate`, its shipped cases and a laboratory's own."""

import json
import tomllib
from functools import partial
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

import radlimits
from radlimits.api.validation import SHIPPED, half_last_digit, run_cases, shipped_cases
from radlimits.base.language import speaking
from radlimits.blocks.registry import BLOCK_KEYS
from radlimits.equations.functions import FUNCTIONS
from radlimits.model.inputs import LowCounts
from radlimits.model.outputs import Rule
from radlimits.model.series import Influences
from radlimits.reports.validation import validation_text

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def validate(run):
    return partial(run, "validate")


@pytest.fixture
def own(validate, tmp_path):
    def run(text, *arguments):
        (tmp_path / "expected.csv").write_text(text, encoding="utf-8-sig")
        return validate("--projects", EXAMPLES, "--expected", tmp_path / "expected.csv", *arguments)

    return run


def test_every_shipped_case_passes_and_the_pdf_shows_its_figures(validate, tmp_path):
    code, out, _ = validate("--report", tmp_path / "v.pdf")
    assert (code, "Validation passed" in out, "FAILED" in out) == (0, True, False)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "v.pdf").pages)
    assert all(figure in text for figure in ("0.232506", "0.23247", "50000838", "n0 = 108, r = 0.5"))


def test_validation_fails_when_a_formula_is_wrong(validate, monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "cos", FUNCTIONS["sin"])
    code, out, _ = validate("--json")
    failed = [case for case in json.loads(out)["cases"] if not case["passed"]]
    assert (code, [(case["file"], case["error"]) for case in failed]) == (1, [("impedance.toml", None)])


def test_gaussian_limits_would_fail_each_case_of_monte_carlo_limits():
    cases = [case for case in shipped_cases() if "y.monte_carlo.detection_limit" in case.expected]
    assert len(cases) == 2
    for case in cases:
        gaussian = radlimits.load(SHIPPED / case.file).evaluate(case.values)["y"].detection_limit
        name = "y.monte_carlo.detection_limit"
        assert abs(gaussian - float(case.expected[name])) > 3 * case.tolerance[name]


def test_the_chambers_case_fails_when_a_measurement_is_wrong(tmp_path):
    (case,) = (case for case in shipped_cases() if case.chamber_orders)
    lines = (SHIPPED / case.file).read_text().splitlines()
    (tmp_path / case.file).write_text("\n".join([*lines[:-1], "Na-24,4700,46.413"]))
    (judged,) = run_cases([case], tmp_path).cases
    assert (judged.error, judged.passed) == (None, False)


def test_the_cases_cover_every_kind_of_input_block_and_rule():
    cases = shipped_cases()
    assert {case.file for case in cases} | {"cases.toml", "chamber.json"} == {
        path.name for path in SHIPPED.iterdir()
    }
    texts = [(SHIPPED / case.file).read_text(encoding="utf-8") for case in cases if not case.chamber_orders]
    models = [tomllib.loads(text) for text in texts]
    assert {*BLOCK_KEYS, "correlations"} <= {key for model in models for key in model}
    inputs = [each for model in models for each in model.get("inputs", {}).values() if isinstance(each, dict)]
    kinds = {"u", "u_rel", "U", "half_width", "counts", "preset", "half_life", "rate", "binomial", "repeats"}
    assert kinds <= {key for each in inputs for key in each}
    assert {case.settings.get("rule", "iso") for case in cases} == set(get_args(Rule))
    choices = {
        "influences": get_args(Influences),
        "low_counts": get_args(LowCounts),
        "distribution": ("normal", "rectangular", "triangular", "t", "log-normal", "gamma", "beta"),
        "fit": ("pearson", "neyman", "poisson", "total", "unweighted"),
        "rule": ("simple", "guarded-acceptance", "guarded-rejection", "interval"),
    }
    wanted = [f'{key} = "{word}"' for key, words in choices.items() for word in words]
    assert [line for line in wanted if line not in "".join(texts)] == []


def test_a_wider_tolerance_states_its_reason():
    assert all(
        case.note and case.tolerance.keys() <= case.expected.keys()
        for case in shipped_cases()
        if case.tolerance
    )


@given(st.floats(-1e6, 1e6), st.integers(0, 6))
def test_a_rounded_figure_is_within_half_its_last_digit(number, digits):
    printed = f"{number:.{digits}f}"
    assert half_last_digit(printed) == pytest.approx(0.5 / 10**digits)
    assert abs(float(printed) - number) <= half_last_digit(printed) + 1e-9


def test_own_cases_with_decimal_commas_give_a_german_report(own, tmp_path):
    table = "File;Output;Value;Detection limit;value_old\nalpha-in-water.toml;c;15,49;5,420;15\n"
    code, _, err = own(table, "--report", tmp_path / "v.html", "--language", "de")
    assert (code, err) == (0, "Nicht verglichene Spalten: value_old.\n")
    page = (tmp_path / "v.html").read_text(encoding="utf-8")
    assert "2 von 2 Werten" in page
    assert "5,42015" in page


def test_a_wrong_figure_a_missing_file_and_an_unknown_output_each_fail_alone(own):
    rows = [
        "alpha-in-water.toml,c,15.48",
        "gone.toml,c,1",
        "alpha-in-water.toml,x,1",
        "alpha-in-water.toml,c,15.49",
    ]
    code, out, _ = own("\n".join(["file,output,value", *rows]), "--json")
    assert (code, [case["passed"] for case in json.loads(out)["cases"]]) == (1, [False, False, False, True])


def test_page_one_names_the_cases_that_failed(own, tmp_path):
    own("file,output,value\nalpha-in-water.toml,c,15.49\ngone.toml,c,1\n", "--report", tmp_path / "v.html")
    front = (tmp_path / "v.html").read_text(encoding="utf-8").partition('<section class="body">')[0]
    assert ("Failed: gone.toml: c<" in front, "alpha-in-water" in front) == (True, False)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("file,output,value\n", "no cases"),
        ("file,output,valeu\na,c,1\n", "at least one of"),
        ("file,output,value\na,c,nan\n", "a number is needed"),
        ("file,output,value\na,c,1e400\n", "a number is needed"),
        ("file,output,value\na,c,\n", "at least one figure"),
        ("file,output,value,Value\na,c,1,2\n", "say the same"),
    ],
)
def test_a_table_that_would_check_nothing_is_refused(own, table, cause):
    code, _, err = own(table)
    assert (code, cause in err) == (2, True)


def test_a_folder_without_a_table_is_refused(validate):
    assert validate("--projects", EXAMPLES)[0] == 2


def test_a_german_run_words_the_shipped_cases_but_keeps_their_json():
    outcome = run_cases([case for case in shipped_cases() if case.file == "end-gauge.toml"])
    with speaking("de"):
        text = validation_text(outcome)
    assert "\nEndmaß\n  JCGM 100:2008, H.1 [veröffentlichte Werte]" in text
    assert "Validierung bestanden." in text
    assert outcome.cases[0].title == "End gauge"
