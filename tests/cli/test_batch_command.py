import csv
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from radlimits.cli.main import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
MODEL = EXAMPLES / "alpha-in-water.toml"

# The real command, which waits to be killed once it has written some rows.
PAUSING = """
import sys
from radlimits.tables import writing

real = writing.write_table

def pausing(frames):
    for frame in frames:
        yield frame
        print("written", flush=True)
        sys.stdin.read()

writing.write_table = lambda path, layout, frames: real(path, layout, pausing(frames))
from radlimits.cli.main import main
main()
"""


@pytest.fixture
def batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(table, *flags, output="results.csv"):
        Path("samples.csv").write_text(table, encoding="utf-8")
        with pytest.raises(SystemExit) as ended:
            main(["batch", str(MODEL), "samples.csv", "-o", output, *flags])
        return ended.value.code, *capsys.readouterr()

    return run


def results(delimiter=","):
    with open("results.csv", encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))


def test_the_example_table_gives_the_figures_of_the_standard(batch):
    code, out, err = batch((EXAMPLES / "samples.csv").read_text())
    first = results()[0]
    assert (code, out, first["id"], first["c.detected"]) == (0, "", "007", "true")
    figures = [
        first[f"c.{name}"] for name in ("value", "uncertainty", "decision_threshold", "detection_limit")
    ]
    assert list(map(float, figures)) == pytest.approx([15.4907, 3.4755, 2.3777, 5.4202], abs=1e-4)
    assert "Kept the model's value: n0, t0, eps, f" in err
    assert "Wrote 4 rows to results.csv." in err


def test_a_bad_row_keeps_its_place_and_gives_exit_code_1(batch):
    code, out, err = batch("id,nb\na,2591\nb,many\nc,2700\n", "--json")
    assert (code, json.loads(out)["failed"]) == (1, 1)
    assert [(row["id"], bool(row["error"])) for row in results()] == [("a", False), ("b", True), ("c", False)]
    assert "Error in line 3 of samples.csv (b):" in err


def test_the_flags_settle_how_tables_are_read_and_written(batch):
    flags = ["--separator", "semicolon", "--decimal", ",", "--output-decimal", "comma", "--statements"]
    code, _, _ = batch("nb;V\n2591;1,000\n", *flags, "--set", "eps=0.15")
    (row,) = results(";")
    assert (code, row["V"], row["c.value"][:7]) == (0, "1,000", "15,4907")
    assert "15.5 ± 6.9" in row["c.statement"]  # u(V) stays 0.005 L, so 2u falls from 6.951 to 6.946


def test_a_workbook_has_statements_and_the_model(batch):
    assert batch("id,nb\n=1+1,2591\nb,2100\n", output="results.xlsx")[0] == 0
    book = openpyxl.load_workbook("results.xlsx")
    headers, *rows = book["Results"].values
    first, second = (dict(zip(headers, row, strict=True)) for row in rows)
    assert (first["id"], first["nb"], book["Results"]["A2"].data_type) == ("=1+1", 2591, "s")
    assert "15.5 ± 7.0" in first["c.statement"]
    assert "< 5." in second["c.statement"]
    assert any("nb/tb" in str(cell.value) for cell in book["Model"]["B"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--rows", "counts.csv"], "write BLOCK=TABLE"),
        (["--rows", "a=1.csv", "--rows", "a=2.csv"], "a is set twice"),
        (["--column", "nb"], "write HEADER=INPUT"),
        (["--report-id", "a"], "--row-reports"),
        (["--seed", "1"], "only a Monte Carlo run"),
        (["--separator", "x"], "semicolon"),
        (["-o", "results.doc"], "must end in"),
        (["-o", "samples.csv"], "samples.csv"),
    ],
)
def test_bad_flags_give_exit_code_2_and_no_output(batch, flags, cause):
    code, out, err = batch("nb\n2591\n", "--json", *flags)
    assert (code, out, [path.name for path in Path().iterdir()]) == (2, "", ["samples.csv"])
    assert cause in err


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_killed_run_leaves_the_earlier_output_intact(tmp_path, suffix):
    (output := tmp_path / f"results.{suffix}").write_text("earlier")
    command = [sys.executable, "-c", PAUSING, "batch", MODEL, EXAMPLES / "samples.csv", "-o", output]
    command.append("--force")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.readline()
        process.kill()
        process.wait()
    assert (said, output.read_text()) == ("written\n", "earlier")
