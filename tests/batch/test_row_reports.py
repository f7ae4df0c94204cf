"""A row's own report repeats that row's figures."""

import json

import polars as pl
import pytest

MODEL = """
format = 1
equations = "a = y90.Y / (m * decay(T, separated - sampled))"
outputs.a.unit = "Bq/kg"
settings.time_zone = "Europe/Berlin"
[inputs]
m = { value = 1, u_rel = 0.01, unit = "kg" }
T = { value = 40, unit = "h" }
sampled = 2026-03-01T08:00:00
separated = 2026-03-01T08:00:00
[decay_curves.y90]
counts = [900, 520, 310]
start = { value = [1, 30, 60], unit = "h" }
time = { value = 600, unit = "s" }
background = { value = 0.1, u = 0.005, unit = "1/s" }
terms.Y = "decay(T, start, time)"
"""
COUNTS = "y90.counts[1],y90.counts[2],y90.counts[3]"
FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit")


@pytest.fixture
def batch(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(MODEL)
    (tmp_path / "curve.csv").write_text("counts,start [h]\n700,2\n400,50\n")
    (tmp_path / "rows.csv").write_text("id,counts,start [d]\nA,90,0\nB,800,0\nB,500,1\nB,330,2\nB,250,3\n")

    def batch(text, *flags):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        code, _, err = run("batch", "m.toml", "s.csv", "-o", "r.csv", "--row-reports", "reports", *flags)
        return code, err, sorted(path.name for path in tmp_path.glob("reports/*"))

    return batch


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"id,Mass (g),sampled,{COUNTS}\nA,1,1.3.2026,90,80,70\nB,500,28.02.2026 17:30,800,500,330\n", []),
        (f"id,{COUNTS}\nA,90,80,70\nB,800,,330\n", ["--set", "m=2"]),
        (f"id,{COUNTS}\nA,90,80,70\nB,800,500,330\n", ["--monte-carlo", "2000"]),
        ("id,y90.file\nA,curve.csv\nB,curve.csv\n", []),
        ("id,m\nA,1\nB,2\n", ["--rows", "y90=rows.csv", "--key", "id"]),
    ],
    ids=["values", "a gap", "trials", "a file", "more rows"],
)
def test_a_rows_report_repeats_its_figures(batch, run, tmp_path, text, flags):
    code, _, names = batch(text, "--report-id", "B", *flags)
    assert (code, names) == (0, ["B.html"])
    row = pl.read_csv("r.csv").row(1, named=True)
    for name in ("m.toml", "curve.csv", "rows.csv"):
        (tmp_path / name).unlink()
    result = json.loads(run("evaluate", "reports/B.html", "--json")[1])
    output = result["outputs"]["a"]
    assert result["sample"] == {"id": "B"}
    assert [output[key] for key in FIGURES] == pytest.approx([row[f"a.{key}"] for key in FIGURES], rel=1e-9)
    if "--monte-carlo" in flags:
        assert output["monte_carlo"]["value"] == pytest.approx(row["a.monte_carlo.value"], rel=1e-9)


def test_any_id_gives_a_safe_name_and_only_samples_have_reports(batch):
    ids = ["../x", "X", "NUL", "", "Brunnen 1/ä"]
    rows = "".join(f"{name},{800 + row},500,330\n" for row, name in enumerate(ids))
    code, err, names = batch(f"id,{COUNTS}\n{rows}bad,x,1,1\nTotal,9,9,9\n", "--language", "de")
    assert names == ["Brunnen_1_ä.html", "NUL-row-3.html", "X-row-2.html", "row-4.html", "x.html"]
    assert (code, "5 Berichte" in err) == (1, True)


def test_reports_may_be_pdf(batch, tmp_path):
    assert batch(f"id,{COUNTS}\nA,800,500,330\n", "--row-report-format", "pdf")[2] == ["A.pdf"]
    assert (tmp_path / "reports/A.pdf").read_bytes().startswith(b"%PDF")


def test_an_unknown_id_is_refused_before_anything_is_written(batch, tmp_path):
    code, err, names = batch(f"id,{COUNTS}\nA,800,500,330\n", "--report-id", "B")
    assert (code, names, (tmp_path / "r.csv").exists()) == (2, [], False)
    assert 'the column "id" has no "B"' in err
