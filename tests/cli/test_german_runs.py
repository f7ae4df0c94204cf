"""Every command speaks German throughout: in its results, warnings, errors and reports."""

import html
import re
import shutil
from pathlib import Path

import pytest

from radlimits.cli.main import commands

ROOT = Path(__file__).parents[2]
ENGLISH = re.compile(
    r"(?<![\w.=\"„-])(?:the|is|are|of|and|or|with|without|not|no|for|from|to|by|this|that|has|than|give|row|line"
    r"|error|warning|wrote|limit|threshold)(?![\w=\"“-])",
    re.IGNORECASE,
)
MODEL = """format = 1
title = "Wasser"
equations = "c = (nb/tb - n0/t0) / eps"
[outputs.c]
unit = "Bq"
guideline = 0.1
conformity = { upper = 1, rule = "simple" }
[inputs]
nb = { counts = 9 }
n0 = { counts = 4 }
tb = { value = 100, unit = "s" }
t0 = { value = 100, unit = "s" }
eps = { value = 0.3, u = 0.01 }
frei = 1
"""
FILES = {
    "m.toml": MODEL,
    "kurve.toml": 'format = 1\nequations = "a = y.X"\n[outputs.a]\nunit = "Bq"\n[decay_curves.y]\n'
    'counts = [90, 20, 95, 31]\ntime = { value = 100, unit = "s" }\nterms.X = 1\n',
    "komma.toml": MODEL.replace("0.3", "0,3"),
    "einheit.toml": MODEL.replace('"Bq"', '"kg"'),
    "proben.csv": "id,nb\nA,30\nB,x\nC,\nSumme,30\n",
    "fremd.csv": "id,Impulse brutto,Messzeit (min)\nA,30,2\n",
    "leer.spe": "$SPEC_ID:\nx\n$DATA:\n0 99\n1\n2\n",
    "kaputt.txp": "@Titeltext:\nx\n",
}
RUNS = {
    "evaluate m.toml --monte-carlo 2000 --seed 1 --report r.html": 0,
    "evaluate m.toml --set nb=0 --set n0=900 --report r.html": 1,
    "evaluate kurve.toml --report r.html": 0,
    "evaluate komma.toml": 2,
    "evaluate einheit.toml": 2,
    "evaluate m.toml --set nx=1": 2,
    "evaluate m.toml --alpha": 2,
    "evaluate fehlt.toml": 2,
    "error-rates m.toml": 0,
    "plan m.toml --vary tb --detection-limit 0.5": 0,
    "plan m.toml --vary tb --detection-limit 0.001": 1,
    "batch m.toml proben.csv -o aus.csv --report r.html": 1,
    "batch m.toml fremd.csv -o aus.csv": 2,
    "batch m.toml proben.csv -o m.toml": 2,
    "convert counts.txp -o neu.toml": 0,
    "convert kaputt.txp -o neu.toml": 2,
    "methods": 0,
    "new gibtsnicht -o neu.toml": 2,
    "schema -o m.toml": 2,
    "serve fehlt": 2,
    "spectrum info leer.spe": 2,
    "spectrum convert standard.spe -o neu.n42": 0,
    "spectrum convert standard.spe --record 2 -o neu.csv": 2,
    "spectrum peaks standard.spe --at 661.66 --at 900": 0,
    "spectrum calibrate standard.spe --certificate certificate.csv -o neu.json": 0,
    "spectrum calibrate standard.spe --certificate proben.csv -o neu.json": 2,
    "spectrum activities standard.spe --calibration calibration-1.json --nuclide Cs-137 --report r.html": 0,
    "spectrum activities standard.spe --calibration calibration-1.json --nuclide Cs-999": 2,
    "chamber fit measurements.csv -o neu.json --photon-order 2 --electron-order 0 --report r.html": 0,
    "chamber fit proben.csv -o neu.json": 2,
    "chamber predict chamber-1.json Co-60": 0,
    "uncertradio auto kaputt.txp P1": 2,
    "uncertradio autosep counts.txp P1": 0,
    "uncertradio batser counts.txp proben.csv P1": 2,
    "uncertradio projects counts.txp kaputt.txp -o aus.csv": 1,
    "validate --expected proben.csv --projects .": 2,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "stored", tmp_path, dirs_exist_ok=True)
    shutil.copy(ROOT / "tools" / "fuzz_samples" / "projects" / "counts.txp", tmp_path)
    # A file's own title is never translated.
    standard = tmp_path / "standard.spe"
    standard.write_bytes(re.sub(rb"simulated standard[^\r\n]*", b"Standard", standard.read_bytes()))
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def shown_in(report):
    """Return a report's text, without its embedded record and the model's own source."""
    page = re.sub(r"<(script|style|pre|metadata)\b.*?</\1>", "", report.read_text("utf-8"), flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def english_in(run, folder, line, language):
    code, output, messages = run(*line.split(), "--language", language)
    assert code == RUNS[line], messages
    text = output + messages + (shown_in(folder / "r.html") if "--report" in line else "")
    return [text[max(found.start() - 30, 0) : found.end() + 30] for found in ENGLISH.finditer(text)]


@pytest.mark.parametrize("line", RUNS)
def test_a_german_run_holds_no_english(run, folder, line):
    assert english_in(run, folder, line, "de") == []


def test_english_would_be_found(run, folder):
    assert english_in(run, folder, "evaluate einheit.toml", "en")


def test_every_command_is_run():
    names = [
        f"{name} {inner}".strip()
        for name, each in commands.commands.items()
        for inner in getattr(each, "commands", [""])
    ]
    assert [name for name in names if not any(line.startswith(name) for line in RUNS)] == []
