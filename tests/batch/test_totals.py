"""Totals, means and footnotes below the samples stay in the results, but never pass for samples."""

import polars as pl
import pytest

from radlimits import Model
from radlimits.api.batch import run_batch
from radlimits.batch import table_run

MODEL = Model(
    equations="a = (nb - n0) / V",
    outputs={"a": {}},
    inputs={"nb": {"counts": 1}, "n0": {"counts": 400}, "V": {"value": 1, "u": 0.01}},
)
SAMPLES = "id,kind,nb,V\nA,total,530,0.5\nB,dissolved,445,0.5\nC,total,430,0.25\n"


def evaluated(folder, text):
    (folder / "in.csv").write_text(text, encoding="utf-8")
    summary = run_batch(MODEL.compiled, folder / "in.csv", folder / "out.csv").summary
    return pl.read_csv(folder / "out.csv", infer_schema=False), summary


@pytest.mark.parametrize(
    ("foot", "rows"),
    [
        *(
            (f"{label},,7,1", [4])
            for label in ("Total", "SUMME:", "Mittelwert", "Std. dev.", "Ø", "Sum of all")
        ),
        (",Mean (n = 3),7,1", [4]),
        ("Subtotal,,7,1\nD,,500,1", [4]),
        ("Yhteensä,,1405,0.5", [4]),
        (",,1405,1.25\n,,468,0.42\nD,,500,1", [4, 5]),
        ("Keskiarvo,,468.3333,0.4167", [4]),
        *((f"{label},,500,1", []) for label in ("Total alpha 3", "Max Planck", "Summer", "")),
        ("D,total,468,1", []),
        ("S-4,,1405,1", []),
        ("Total,,1405,", [4]),
    ],
)
def test_rows_of_totals_and_means_are_no_samples(tmp_path, monkeypatch, foot, rows):
    monkeypatch.setattr(table_run, "_LONGEST_CHUNK", 2)
    frame, summary = evaluated(tmp_path, SAMPLES + foot)
    assert (frame["a.value"].is_null().arg_true() + 1).to_list() == rows
    assert (summary.failed, summary.not_samples, frame["error"].count()) == (0, len(rows), 0)
    assert (frame["warnings"].eq("summary-row").arg_true() + 1).to_list() == rows
    told = [each.message for each in summary.warnings if each.code == "summary-row"]
    assert [f": {', '.join(str(row + 1) for row in rows)}. " in message for message in told] == [True] * bool(
        rows
    )


@pytest.mark.parametrize(
    ("text", "values"),
    [("nb,V\n500,1\nTotal,1\n", ["100.0", None]), ("kind,id,nb\ntotal,A,500\n", ["100.0"])],
)
def test_the_label_is_the_id_or_stands_in_the_first_column(tmp_path, text, values):
    frame, summary = evaluated(tmp_path, text)
    assert (frame["a.value"].to_list(), summary.failed) == (values, 0)


def test_a_few_small_counts_may_add_up_by_chance(tmp_path):
    _, summary = evaluated(tmp_path, "id,nb\nA,2\nB,3\nC,5\n")
    assert summary.warnings == []


@pytest.mark.parametrize("text", ["nb,remark\n2,wet\n4,\n3,\n", "id,V\nA,0.5\nB,0.5\n,0.5\n"])
def test_a_sample_without_a_remark_or_like_all_others_is_no_mean(tmp_path, text):
    _, summary = evaluated(tmp_path, text)
    assert summary.not_samples == 0


@pytest.mark.parametrize("note", ["* counted twice", "1) see page 2,,,", "Checked by:,,AB,"])
def test_a_footnote_is_a_failed_row(tmp_path, note):
    frame, summary = evaluated(tmp_path, f"{SAMPLES}\n{note}\n")
    assert frame["a.value"].to_list() == ["260.0", "90.0", "120.0", None]
    assert [error.row for error in summary.first_errors] == [4]
