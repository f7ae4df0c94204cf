"""The JSON Schema accepts the project's model files, and marks the slips that the reader refuses."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import radlimits
from radlimits.base.files import decode_text
from radlimits.importers.uncertradio.conversion import convert_project
from radlimits.model_file.json_schema import json_schema

ROOT = Path(__file__).resolve().parents[2]
FILES = sorted([*ROOT.glob("examples/**/*.toml"), *ROOT.glob("src/radlimits/*/*.toml")])
MODELS = [path for path in FILES if "outputs" in tomllib.loads(path.read_text("utf-8"))]
VALIDATOR = Draft7Validator(json_schema())
SMALL = {"format": 1, "equations": "y = 2 * x", "outputs": {"y": {}}, "inputs": {"x": {"value": 1, "u": 0.1}}}


def complaints(document):
    # Editors hand TOML's dates to a schema as text.
    as_json = json.loads(json.dumps(document, default=str))
    return [error.message for error in VALIDATOR.iter_errors(as_json)]


def test_the_schema_is_valid_in_draft_7():
    Draft7Validator.check_schema(json_schema())


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_examples_methods_and_validation_cases_fit(path):
    assert complaints(tomllib.loads(path.read_text("utf-8"))) == []


def test_converted_projects_fit(shared):
    for path in sorted((shared / "uncertradio" / "projects" / "en").glob("*.txp")):
        assert complaints(convert_project(decode_text(path.read_bytes()))[0]) == [], path.name


def test_a_file_of_rows_stands_for_the_required_keys():
    assert complaints({**SMALL, "calibration_curves": {"quench": {"file": "quench.csv"}}}) == []


@pytest.mark.parametrize(
    "slip",
    [
        {"format": 2},
        {"titel": "Water"},
        {"inputs": {"x": {"value": 1, "urel": 0.1}}},
        {"inputs": {"x": {"value": 1, "range": [0, "2"]}}},
        {"inputs": {"x": {"value": 1, "range": [0, 1, 2]}}},
        {"outputs": {"y": {"conformity": {"upper": 1}}}},
        {"outputs": {}},
        {"inputs": {"x": "5"}},
        {"inputs": {"x": {"u": 0.1}}},
        {"inputs": {"x": {"value": "2 * a"}}},
        {"inputs": {"x": {"value": 1, "counts": 1}}},
        {"inputs": {"x": {"value": 1, "u": -1}}},
        {"inputs": {"x": {"value": 1, "u": 1, "u_rel": 1}}},
        {"inputs": {"x": {"value": 1, "U": 1}}},
        {"inputs": {"x": {"value": 1, "theta": 0.1}}},
        {"outputs": {"y": {"guideline": 0}}},
        {"outputs": {"y": {"conformity": {"rule": "simple"}}}},
        {"settings": {"alpha": 5}},
        {"settings": {"beta": 0.1, "k_beta": 1}},
        {"correlations": [{"between": ["x", "x"], "r": 0.5}]},
        {"calibration_curves": {"quench": {"x": [1, 2], "y": {"value": [1, 2], "urel": 0.1}}}},
        {"decay_curves": {"y90": {"counts": [1], "time": 1, "terms": {"a": True}}}},
        {"settings": {"rule": "strict"}},
        {"report": {"k": "two"}},
        {"correlations": [{"r": 0.5}]},
        {"calibration_curves": {"quench": {"x": [1, 2, 3]}}},
        {"decay_curves": {"y90": {"windows": {"low": {"count": [1, 2]}}}}},
        {"spectra": {"food": {"terms": {"Cs137": {"nuclid": "Cs-137"}}}}},
    ],
    ids=str,
)
def test_the_schema_and_the_reader_refuse_the_same_slips(slip):
    assert complaints(SMALL) == []
    assert complaints(SMALL | slip)
    with pytest.raises(radlimits.RadlimitsError):
        radlimits.Model.from_dict(SMALL | slip)


def test_the_schema_is_printed_or_written(run, tmp_path):
    code, printed, _ = run("schema")
    assert (code, json.loads(printed)["title"]) == (0, "radlimits model file, format 1")
    assert run("schema", "-o", tmp_path / "model.schema.json")[0] == 0
    assert (tmp_path / "model.schema.json").read_text("ascii") == printed


def test_the_schema_does_not_overwrite_a_model(run, tmp_path):
    model = tmp_path / "water.toml"
    model.write_bytes(b"format = 1")
    code, _, message = run("schema", "-o", model, "--force")
    assert (code, model.read_bytes()) == (2, b"format = 1")
    assert "ends in .json" in message
