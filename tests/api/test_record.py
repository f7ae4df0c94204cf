"""A result's record gives that result again, with none of its files at hand."""

import hashlib
import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import radlimits
from radlimits.reports.embedded_model import HTML_CLOSING, HTML_OPENING

EXAMPLES = Path(__file__).parents[2] / "examples"
WATER = EXAMPLES / "alpha-in-water.toml"
CURVE = """
format = 1
equations = "A = curve.X"
[outputs.A]
gross = "curve.X"
[decay_curves.curve]
file = "first.csv"
terms.X = 0.5
"""


def again(result, folder):
    path = folder / "elsewhere" / "report.html"
    path.parent.mkdir()
    path.write_text(f"<!DOCTYPE html>{HTML_OPENING}{result.record().to_json()}{HTML_CLOSING}")
    return radlimits.load(path)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_comes_back_with_its_changed_settings(path, tmp_path):
    result = radlimits.load(path).with_settings(gamma=0.1).evaluate()
    assert again(result, tmp_path).evaluate().to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("alpha-in-water", {"nb": "2700", "u(V)": 0.01, "sample.id": '</script><b>"\\'}),
        ("alpha-in-water", {"nb": np.int64(2700), "V": "0,4"}),
        ("dates-and-units", {"counted": datetime(2026, 4, 1, 9)}),
        ("dates-and-units", {"counted": np.datetime64("2026-04-01T09:00")}),
        ("y90-decay-curve", {"y90.counts[3]": 999}),
    ],
)
def test_given_values_come_back(name, values, tmp_path):
    result = radlimits.load(EXAMPLES / f"{name}.toml").evaluate(values)
    assert again(result, tmp_path).evaluate().to_dict() == result.to_dict()


@pytest.mark.parametrize(("values", "activity"), [({}, 20), ({"curve.file": "second.csv"}, 40)])
def test_data_files_travel_with_their_digests(values, activity, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, counts in (("first.csv", 1000), ("second.csv", 2000)):
        Path(name).write_text(f"start,time,counts\n0,100,{counts}\n100,100,{counts}\n")
    Path("model.toml").write_text(CURVE)
    result = radlimits.load("model.toml").evaluate(values)
    used = values.get("curve.file", "first.csv")
    assert hashlib.sha256(Path(used).read_bytes()).hexdigest() in result.record().digests.values()
    for path in tmp_path.iterdir():
        path.unlink()
    monkeypatch.chdir(tmp_path.parent)
    assert again(result, tmp_path).evaluate()["A"].value == pytest.approx(activity)


def test_a_new_value_replaces_the_recorded_one(tmp_path):
    model = radlimits.load(WATER)
    recorded = again(model.evaluate(nb=2700, V=0.4), tmp_path)
    assert recorded.evaluate(nb=3000)["c"].value == model.evaluate(nb=3000, V=0.4)["c"].value


def test_a_report_with_values_of_its_sample_is_no_model_for_a_table(tmp_path):
    recorded = again(radlimits.load(WATER).evaluate(V=0.4), tmp_path)
    with pytest.raises(radlimits.RadlimitsError, match="values of one sample"):
        recorded.batch({"nb": [2700]})


@pytest.mark.parametrize(
    "page",
    [
        "<!-- saved from url=(0014)about:internet -->\r\n<!DOCTYPE html><HTML>"
        '<SCRIPT id=radlimits-record type="application/json">{record}</SCRIPT>',
        "<?xml version='1.0'?><html><script\n id='radlimits-record'\n type='application/json'>\n{record}\n</script >",
        "{sorted_record}",
    ],
)
def test_a_report_that_another_program_saved_again_gives_the_same_result(page, tmp_path):
    result = radlimits.load(WATER).evaluate(nb=2700)
    record = result.record().to_json()
    text = page.format(
        record=record,
        sorted_record=json.dumps(json.loads(record) | {"name": "m" * 200}, sort_keys=True, indent=2),
    )
    (tmp_path / "report.html").write_text(text, encoding="utf-16")
    assert radlimits.load(tmp_path / "report.html").evaluate().to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("From: <Saved by Blink>\nContent-Type: multipart/related;\n\n<html>", "web archives"),
        ("<html>" + f"{HTML_OPENING}{{}}{HTML_CLOSING}" * 2, "several reports"),
        ("<!DOCTYPE html><p>Hello", "holds no whole model"),
        (f'<!DOCTYPE html>{HTML_OPENING}{{"name": 1}}{HTML_CLOSING}', "damaged"),
        (json.dumps({"radlimits_record": 3}), "newer radlimits"),
        ("%PDF-1.7", "attached"),
    ],
)
def test_what_cannot_be_repeated_is_refused(text, message, tmp_path):
    (tmp_path / "report.html").write_text(text)
    with pytest.raises(radlimits.RadlimitsError, match=message):
        radlimits.load(tmp_path / "report.html")
