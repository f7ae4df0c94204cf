"""A German run words its causes in German, and changes no name, code, status or figure."""

import json
import re

import polars as pl
import pytest

MODEL = """
format = 1
equations = "c = n / V"
outputs.c = { unit = "1/L", limits = false }
[inputs]
n = { counts = 400 }
V = { value = 0.5, u = 0.01, unit = "L", range = [0.1, 2] }
"""
SAMPLES = "id,n,V,V unit\nA,400,500,mL\nB,x,1,L\nC,400,5,L\nD,400,1,kg\nTotal,1200,507,\n"
WORDED = ["error", "invalid_because"]


@pytest.fixture
def batch(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(MODEL)

    def batch(language, *flags, samples=SAMPLES):
        (tmp_path / "s.csv").write_text(samples)
        return run("batch", "m.toml", "s.csv", "-o", f"{language}.csv", "--language", language, *flags)

    return batch


def test_only_the_causes_of_rows_are_translated(batch):
    summaries = [json.loads(batch(language, "--json", "--statements")[1]) for language in ("en", "de")]
    english, german = pl.read_csv("en.csv"), pl.read_csv("de.csv")
    assert german.drop(WORDED).equals(english.drop(WORDED))
    assert german["error"][3] == "V unit: „kg“ ist keine Einheit für „V“, denn dort wird L erwartet."
    for column in WORDED:
        assert (german[column] != english[column]).drop_nulls().all()
    for summary in summaries:
        for key in ("output", "first_errors", "first_invalid", "warnings"):
            assert summary.pop(key)
    assert summaries[0] == summaries[1]
    assert summaries[1]["columns"]["V unit"] == "unit of V"


def test_the_report_is_german_and_keeps_its_number(batch, tmp_path):
    numbers = []
    for language in ("en", "de"):
        batch(language, "--report", "r.html", "-o", "r.csv", "--force", samples="id,n,V\nA,400,0.3\n")
        page = (tmp_path / "r.html").read_text(encoding="utf-8")
        numbers.append(re.search(r"\b[0-9A-F]{10}\b", page)[0])
    assert numbers[0] == numbers[1]
    assert "1 insgesamt, 0 fehlgeschlagen, 0 ungültig" in page


def test_a_refusal_spells_options_as_the_command_takes_them(batch):
    code, _, err = batch("de", samples="n,u.V\n400,1\n")
    assert code == 2
    assert 'Ergänzen Sie --column "u.V=u(V)", oder --column "u.V=", wenn sie nichts setzt.' in err
    assert err.endswith("unter [columns] festhalten.\n")
