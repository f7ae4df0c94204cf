import json
from pathlib import Path

import pytest

import radlimits
from radlimits.base.language import speaking
from radlimits.web.workbench.result_view import result_view
from radlimits.web.workbench.view import view_of
from radlimits.web.workbench.workspace import Workspace

EXAMPLES = Path(__file__).parents[3] / "examples"
MODEL = EXAMPLES / "alpha-in-water.toml"


def view(text, language="en"):
    with speaking(language):
        return view_of(Workspace(EXAMPLES), text, None)


def of_equations(equations, rest=""):
    return view(f'format = 1\nequations = """\n{equations}\n"""\n[outputs.c]\n{rest}')


def test_example_1a_is_shown_with_the_figures_of_the_standard():
    seen = view(MODEL.read_text(encoding="utf-8"), "de")
    (output,) = seen["shown"]["outputs"]
    assert dict(output["rows"])["Nachweisgrenze"].startswith("5,5 Bq/L")
    assert output["detected"] is True
    assert sum(line["share"] for line in output["budget"]) == pytest.approx(1)
    assert seen["times"] == ["tb", "t0"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_a_sound_model_lacks_no_input(path):
    seen = view(path.read_text(encoding="utf-8"))
    assert (seen["error"], seen["undefined"]) == (None, [])
    assert json.loads(json.dumps(seen, allow_nan=False))["result"] == seen["result"]


def test_an_unfinished_model_has_maths_and_names_what_it_lacks():
    seen = of_equations("c = R / V * pi\nR = n", '[inputs]\nn = { counts = 5, time = "t" }')
    assert (seen["computed"], seen["undefined"], seen["result"]) == (["c", "R"], ["V", "t"], None)
    assert "<mfrac>" in seen["equations"][0]["mathml"]
    assert [seen["error"][key] for key in ("where", "name", "line")] == ["equations", "c", 1]


def test_a_slip_is_placed_and_leaves_the_other_equations():
    seen = of_equations("c = R\nR = a * * b\nd = 2")
    assert [seen["error"][key] for key in ("where", "line", "column")] == ["equations", 2, 9]
    assert [(each["name"], each["line"]) for each in seen["equations"]] == [("c", 1), ("d", 3)]


def test_a_fault_of_an_input_names_it():
    error = of_equations("c = a", "[inputs]\na = { value = 1, u = -1 }")["error"]
    assert (error["where"], error["name"]) == ("inputs", "a")


def test_broken_toml_has_a_line_and_no_document():
    seen = view("format = 1\na = 0,5\n")
    assert (seen["document"], seen["error"]["where"], seen["error"]["line"]) == (None, "text", 2)


@pytest.mark.parametrize(
    "text", ["", "inputs = 3\nequations = 4", "decay_curves.a = [nan]", "inputs.a = inf"]
)
def test_a_misshapen_model_is_an_error_in_the_view(text):
    assert json.loads(json.dumps(view(text), allow_nan=False))["error"]["message"]


def test_a_run_is_shown_by_its_own_rows():
    model = radlimits.load(MODEL)
    rows = dict(result_view(model.monte_carlo(trials=20_000, seed=1).data())["outputs"][0]["rows"])
    assert rows["Monte Carlo"] == "20,000 trials, seed 1"
    assert "Gaussian: 5.42" in rows["Detection limit"]
    assert (
        "where alpha states 5 %"
        in result_view(model.error_rates(trials=20_000).data())["outputs"][0]["rows"][0][1]
    )


def test_the_budget_of_a_block_is_in_german():
    seen = view((EXAMPLES / "y90-decay-curve.toml").read_text(encoding="utf-8"), "de")
    assert seen["shown"]["outputs"][0]["budget"][0]["text"] == "8 Zeilen zusammen"


def test_a_slip_far_into_a_line_has_its_own_column():
    line = "c = " + "a + " * 40 + "* b"
    assert of_equations(line)["error"]["column"] == line.index("*") + 1


def test_the_name_of_a_faulty_equation_is_not_asked_for_as_an_input():
    assert of_equations("c = R * w\nR = a * * b")["undefined"] == ["w"]


@pytest.mark.parametrize(
    ("text", "where", "name", "line"),
    [
        ("format = 1\n\ntitle = \n", "text", None, 3),
        ('format = 1\nequations = "y = 1\\nz = 2 +* 3"\n[outputs.y]', "equations", None, 2),
        (
            'format = 1\nequations = "y = z\\nz = a + b"\n[outputs.y]\nunit = "s"\n'
            '[inputs]\na = { value = 1, unit = "s" }\nb = { value = 1, unit = "kg" }',
            "equations",
            "z",
            2,
        ),
    ],
)
def test_a_fault_has_the_same_place_in_every_language(text, where, name, line):
    english, german = (view(text, language)["error"] for language in ("en", "de"))
    assert english["message"] != german["message"]
    for fault in (english, german):
        assert (fault["where"], fault["name"], fault["line"]) == (where, name, line)
