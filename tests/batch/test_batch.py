import csv
import operator
import pickle
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import radlimits
from radlimits import Model, RadlimitsError
from radlimits.api.batch import run_batch, start
from radlimits.base.file_guard import guarding
from radlimits.batch import row_tables, table_run

FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit")
COUNTING = {
    "equations": "a = (nb/tb - n0/t0) / eps",
    "outputs": {"a": {}},
    "inputs": {
        "nb": {"counts": 530, "time": "tb"},
        "tb": 1000,
        "n0": {"counts": 4000, "time": "t0"},
        "t0": 10000,
        "eps": {"value": 0.25, "u_rel": 0.05, "range": [0.01, 1]},
    },
}
DECAYING = Model(
    equations="c = n / V / decay(T, counted - sampled)",
    outputs={"c": {"unit": "1/L"}},
    inputs={
        "n": {"counts": 400},
        "V": {"value": 0.5, "u": 0.01, "unit": "L"},
        "T": {"value": 1, "unit": "h"},
        "counted": datetime(2026, 1, 1),
        "sampled": datetime(2026, 1, 1),
    },
    settings={"time_zone": "Europe/Berlin"},
)


def curve(counts=(900, 520, 310, 200), start=(1, 30, 60, 100), time=600, **keys):
    block = {
        "counts": list(counts),
        "start": {"value": list(start), "unit": "h"},
        "time": {"value": time, "unit": "s"},
        "background": "B",
        "terms": {"Y": "decay(T, start, time)"},
    }
    inputs = {"B": {"value": 0.1, "u": 0.005, "unit": "1/s"}, "T": {"value": 40, "unit": "h"}}
    return Model(
        equations="a = y90.Y",
        outputs={"a": {"unit": "Bq"}},
        inputs=inputs,
        decay_curves={"y90": block | keys},
    )


@pytest.fixture
def run(tmp_path):
    def run(model, text, **options):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        finished = run_batch(model.compiled, tmp_path / "in.csv", tmp_path / "out.csv", **options)
        with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file)), finished

    return run


def figures(row, output="a"):
    return [float(row[f"{output}.{key}"]) for key in FIGURES]


def of(model, values=None, output="a"):
    return pytest.approx([getattr(model.evaluate(values)[output], key) for key in FIGURES], rel=1e-9)


def test_a_relative_uncertainty_follows_its_column(run):
    rows, finished = run(Model(**COUNTING), "sample,eps\n007,0.25\nB,0.05\n")
    assert [row["sample"] for row in rows] == ["007", "B"]
    assert figures(rows[0]) == pytest.approx([0.52, 0.0989747, 0.138011, 0.288797], rel=5e-6)
    assert figures(rows[1]) == pytest.approx([2.6, 0.494874, 0.690055, 1.44399], rel=5e-6)
    told = finished.summary
    assert (told.columns, told.kept) == ({"eps": "eps"}, ["nb", "tb", "n0", "t0"])
    assert [warning.code for warning in told.warnings] == ["stale-input"]


def test_a_table_of_one_column(run):
    rows, finished = run(Model(**COUNTING), "nb\n530\n445\n430\n370\n")
    assert [float(row["a.uncertainty"]) for row in rows] == pytest.approx(
        [0.0989747, 0.0885494, 0.0869253, 0.0812158], rel=5e-6
    )
    assert [row["a.detected"] for row in rows] == ["true", "true", "false", "false"]
    assert finished.is_clean


def test_a_bad_row_keeps_its_place_and_spoils_no_other(run):
    rows, finished = run(
        Model(**COUNTING),
        "id,NB,eps,n0\n1,,0.25,4000\n2,abc,0.25,4000\n3,-5,0.25,4000\n4,530,0,4000\n5,530,0.25,4000\n6,9,2,3\n",
    )
    assert [row["error"] for row in rows] == [
        "NB: the cell is empty.",
        'NB: "abc" is no number.',
        "inputs.nb: counts cannot be negative, but these are -5.",
        "equation for a: division by zero.",
        "",
        "",
    ]
    assert {row["a.value"] + row["a.detected"] + row["warnings"] for row in rows[:4]} == {""}
    assert figures(rows[4]) == of(Model(**COUNTING))
    assert [row["warnings"] for row in rows[4:]] == ["", "out-of-range"]
    assert [row["a.status"] for row in rows] == ["invalid"] * 4 + ["valid", "invalid"]
    assert (finished.summary.failed, finished.summary.out_of_range, finished.is_clean) == (4, 1, False)


def test_units_and_dates_convert(run):
    table = "n;V [mL];u(V) (cm3);sampled;counted\n400;250;2,5;29.03.2026 01:00;29.03.2026 04:00\n"
    table += "400;250;2,5;2026-03-29T00:00Z;29.03.2026 04:00\n400;250;2,5;29.03.2026 02:30;29.03.2026 04:00\n"
    rows, _ = run(DECAYING, table)
    for row in rows[:2]:
        assert [float(row["c.value"]), float(row["c.uncertainty"])] == pytest.approx(
            [6400, 6400 * np.hypot(0.05, 0.01)]
        )
    assert "clocks changed" in rows[2]["error"]


@pytest.mark.parametrize(
    ("model", "table", "message"),
    [
        (Model(**COUNTING), "sample,volume\nA,1\n", "no column is named as an input"),
        (
            Model(**COUNTING),
            "n_b,eps\n1,1\n",
            'columns={"n_b": "nb"}',
        ),
        (Model(**COUNTING), "nb,u.eps\n1,1\n", r'columns={"u.eps": "u\(eps\)"}'),
        (Model(**COUNTING), "nb,NB\n1,1\n", "sets the same"),
        (Model(**COUNTING), "nb,nb\n1,1\n", "sets the same"),
        (curve(), "id,B\nA,0.1\n", 'No column sets y90.counts.*rows={"y90": "TABLE"}'),
        (DECAYING, "V [kg]\n1\n", 'does not convert to "L"'),
        (
            Model(**COUNTING | {"inputs": COUNTING["inputs"] | {"tb": {"value": 1, "per_sample": True}}}),
            "nb\n1\n",
            "per_sample",
        ),
        (curve(), "y90.counts[1],y90.counts[2]\n1,2\n", "only some of the block's counts"),
        (
            curve(),
            ",".join(f"y90.counts[{n}]" for n in range(1, 6)) + "\n1,2,3,4,5\n",
            r"must set y90.start\[5\]",
        ),
    ],
)
def test_a_table_that_does_not_fit_is_refused_and_nothing_is_written(run, tmp_path, model, table, message):
    with pytest.raises(RadlimitsError, match=message):
        run(model, table)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_curves_may_differ_in_length(run):
    header = ",".join(f"y90.counts[{n}],y90.start[{n}] [d],y90.time[{n}] [min]" for n in range(1, 6))
    lines = [
        "800,0,10,500,1,10,330,2,20,250,3,10,150,4,10",
        "800,0,10,,,,330,2,20,,,,,,",
        "800,0,10,,1,10,330,2,20,,,,,,",
        ",,,,,,,,,,,,,,",
    ]
    rows, _ = run(curve(), f"id,{header}\n" + "".join(f"s,{line}\n" for line in lines))
    assert figures(rows[0]) == of(
        curve([800, 500, 330, 250, 150], [0, 24, 48, 72, 96], [600, 600, 1200, 600, 600])
    )
    assert figures(rows[1]) == of(curve([800, 330], [0, 48], [600, 1200]))
    assert rows[2]["error"] == "y90.counts[2]: the cell is empty."
    assert "decay_curves.y90" in rows[3]["error"]


def test_curves_may_come_from_a_second_table(run, tmp_path):
    lines = [
        "B,700,2",
        "A,800,0",
        "A,500,20",
        "B,400,50",
        "A,330,45",
        "A,250,70",
        "A,150,99",
        "C,x,1",
        "E,1,1",
    ]
    (tmp_path / "rows.csv").write_text("\n".join(["ID,Counts,start", *lines]))
    rows, finished = run(
        curve(), "id,B\nA,0.1\nB,0.12\nC,0.1\nD,0.1\n", rows={"y90": tmp_path / "rows.csv"}, key="id"
    )
    assert figures(rows[0]) == of(curve([800, 500, 330, 250, 150], [0, 20, 45, 70, 99]))
    assert figures(rows[1]) == of(curve([700, 400], [2, 50]), {"B": 0.12})
    assert '"x" is no number' in rows[2]["error"]
    assert 'no line for "D"' in rows[3]["error"]
    assert [warning.code for warning in finished.summary.warnings] == ["unused-rows"]


def test_a_line_without_a_key_or_of_totals_fails_its_sample_alone():
    lines = {
        "id": ["A", "A", None, "B", "B", "C", "C", "C"],
        "note": [None] * 7 + ["Total"],
        "counts": [800, 500, 330, 700, 400, 700, 400, 1100],
    }
    frame = curve().batch({"id": ["A", "B", "C"]}, rows={"y90": lines}, key="id")
    assert "row 3: id is empty" in frame["error"][0]
    assert figures(frame.row(1, named=True)) == of(curve([700, 400], [1, 30]))
    assert "row 8: this looks like a total" in frame["error"][2]


def test_the_library_warns_of_keys_that_no_sample_has():
    lines = {"id": ["A", "A", "B", "B"], "counts": [800, 500, 700, 400]}
    with pytest.warns(UserWarning, match='among the samples.*"B"'):
        curve().batch({"id": ["A"]}, rows={"y90": lines}, key="id")


@pytest.mark.filterwarnings("ignore:table has lines")
def test_samples_whose_lines_are_uncertain_fail():
    lines = {"id": ["A", "A", "B", "B", "C 1", "c1"], "counts": [800, 500, 700, 400, 700, 400]}
    errors = curve().batch({"id": ["A", "B", "A", "C 1"]}, rows={"y90": lines}, key="id")["error"]
    assert [error and error[:15] for error in errors] == [
        "several samples",
        None,
        "several samples",
        "table has lines",
    ]


def test_a_table_of_rows_may_have_its_own_headers():
    lines = {"id": ["A", "A"], "Impulse": [700, 400], "Zeit (min)": [20, 20], "remark": ["x", "y"]}
    options = {"rows": {"y90": lines}, "key": "id", "columns": {"Impulse": "y90.counts"}}
    with pytest.raises(RadlimitsError, match=r'columns={"Zeit \(min\)": "y90.time"}'):
        start(curve().compiled, [{"id": ["A"]}], **options)
    options["columns"]["Zeit (min)"] = "y90.time"
    frame = pl.concat(start(curve().compiled, [{"id": ["A"]}], **options).frames())
    assert figures(frame.row(0, named=True)) == of(curve([700, 400], [1, 30], 1200))


def test_a_samples_file_must_give_the_per_sample_keys_of_its_block(run, tmp_path):
    model = curve(time=600).to_dict()
    model["decay_curves"]["y90"]["time"]["per_sample"] = True
    (tmp_path / "a.csv").write_text("counts,start,time\n700,2,60\n400,50,60\n")
    (tmp_path / "b.csv").write_text("counts,start\n700,2\n400,50\n")
    rows, _ = run(Model.from_dict(model), "y90.file\na.csv\nb.csv\n")
    assert figures(rows[0]) == of(curve([700, 400], [2, 50], 60))
    assert "no column sets time" in rows[1]["error"]


def test_each_chunk_takes_only_its_own_lines_along(monkeypatch):
    monkeypatch.setattr(table_run, "_LONGEST_CHUNK", 3)
    monkeypatch.setattr(row_tables, "_LINES_AT_ONCE", 7)
    sizes = {}

    def results(samples):
        def runner(job, portions):
            for portion in portions:
                sizes[samples] = len(work := pickle.dumps((job, portion)))
                yield operator.call(*pickle.loads(work))  # noqa: S301

        counts = [str(800 + n) for n in range(samples)] + ["500"] * (samples - 1) + ["x"]
        lines = {"id": [*range(samples)] * 2, "counts": counts}
        run = start(curve().compiled, [{"id": [*range(samples)][::-1]}], rows={"y90": lines}, key="id")
        return pl.concat(run.frames(runner))

    results(6)
    frame = results(60)
    assert sizes[60] <= sizes[6] + 20
    assert frame["error"].to_list() == ['table, counts of count 2: "x" is no number.', *[None] * 59]
    for row in (1, 31, 59):
        assert figures(frame.row(row, named=True)) == of(curve([859 - row, 500], [1, 30]))


@pytest.mark.parametrize("name", ["rows.csv", "rows.parquet"])
def test_too_long_a_table_of_rows_is_refused_before_it_is_read(tmp_path, assert_refused, name):
    (tmp_path / "m.toml").write_text(
        'format = 1\n[outputs."d.a"]\n[decay_curves.d]\ncounts = [1]\ntime = 1\nterms.a = 1\n'
    )
    (tmp_path / "s.csv").write_text("id\n1\n")
    # Reading these cells would end in another refusal.
    if name.endswith(".csv"):
        (tmp_path / name).write_bytes(b"id;counts\n1;1,234\n" + b"1;5\n" * 20_000_000)
    else:
        zeros = pl.zeros(20_000_001, pl.Int8, eager=True)
        pl.DataFrame({"nothing": zeros}).write_parquet(tmp_path / name, statistics=False)
    assert_refused(f"batch m.toml s.csv --rows d={name} --key id -o out.csv", "20,000,000 lines")


def test_each_table_names_the_files_beside_itself(tmp_path):
    for folder, first in (("may", 800), ("june", 900)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.csv").write_text(f"counts,start [h]\n{first},1\n500,30\n")
        (tmp_path / folder / "in.csv").write_text("y90.file\na.csv\n")
    run_batch(curve().compiled, [tmp_path / "may/in.csv", tmp_path / "june/in.csv"], tmp_path / "out.csv")
    rows = pl.read_csv(tmp_path / "out.csv").rows(named=True)
    assert [*map(figures, rows)] == [of(curve([first, 500], [1, 30])) for first in (800, 900)]


def test_results_never_replace_a_table_in_a_folder(tmp_path):
    pl.DataFrame({"nb": [530]}).write_parquet(tmp_path / "a.parquet")
    with pytest.raises(RadlimitsError, match="overwrite an input"), guarding(force=True):
        run_batch(Model(**COUNTING).compiled, tmp_path, tmp_path / "a.parquet")


@pytest.mark.parametrize("named_by", ["model", "column", "value"])
def test_results_never_replace_the_file_of_a_block(tmp_path, named_by):
    raw, text = tmp_path / "raw.csv", "counts,start [h]\n800,1\n500,30\n"
    raw.write_text(text)
    columns = {
        "model": "y90.counts[1],y90.counts[2]\n9,8\n",
        "column": "y90.file\nraw.csv\n",
        "value": "B\n0\n",
    }
    (tmp_path / "in.csv").write_text(columns[named_by])
    values = {"y90.file": raw} if named_by == "value" else {}
    with guarding(force=True):
        model = curve(file=str(raw)) if named_by == "model" else curve()
        with pytest.raises(RadlimitsError, match="overwrite an input"):
            run_batch(model.compiled, tmp_path / "in.csv", raw, values=values)
    assert raw.read_text() == text


def test_hidden_files_in_a_folder_are_passed_over(tmp_path):
    folder = tmp_path / ".archive"
    (folder / ".radlimits-1").mkdir(parents=True)
    for name in ("a.parquet", ".radlimits-1.parquet", ".radlimits-1/b.parquet"):
        pl.DataFrame({"nb": [530]}).write_parquet(folder / name)
    assert run_batch(Model(**COUNTING).compiled, folder, tmp_path / "out.csv").summary.rows == 1


def test_a_block_reads_its_rows_from_a_file_and_each_sample_may_name_its_own(run, tmp_path):
    (tmp_path / "a.csv").write_text(
        "Y-90 run\n\nCounts;start [h];time [min];note\n800;0;10,5;x\n500;20;10;y\n330;45;10;\n"
    )
    (tmp_path / "b.csv").write_text("counts,start [min],time [s]\n700,120,600\n400,3000,600\n")
    a, b = curve([800, 500, 330], [0, 20, 45], [630, 600, 600]), curve([700, 400], [2, 50])
    result = curve(file=str(tmp_path / "a.csv")).evaluate()
    assert [getattr(result["a"], key) for key in FIGURES] == of(a)
    assert [each["name"] for each in result.to_dict()["files"]] == [str(tmp_path / "a.csv")]
    assert curve().evaluate({"y90.file": tmp_path / "b.csv"})["a"].value == pytest.approx(
        b.evaluate()["a"].value
    )
    rows, _ = run(curve(), "y90.file\nb.csv\na.csv\nmissing.csv\nb.csv\n")
    assert [figures(rows[n]) for n in (0, 1, 3)] == [of(b), of(a), of(b)]
    assert "missing.csv" in rows[2]["error"]


def test_a_file_of_rows_gives_uncertainties_and_dates(tmp_path):
    (tmp_path / "c.csv").write_text("x,y,u(y)\n1,2.1,0.1\n2,3.9,0.1\n3,6.0,0.1\n")
    (tmp_path / "d.csv").write_text(
        "counts,start,time [s]\n500,01.06.2026 12:00,10\n250,02.06.2026 12:00,10\n"
    )
    (tmp_path / "m.toml").write_text("""
        format = 1
        equations = "y = c(2)"
        outputs = { y = { limits = false }, "d.A" = { unit = "Bq" } }
        inputs = { T = { value = 1, unit = "d" }, zero = 2026-06-01T12:00:00 }
        calibration_curves.c = { file = "c.csv" }
        decay_curves.d = { file = "d.csv", terms.A = "decay(T, start - zero)" }
    """)
    result = radlimits.load(tmp_path / "m.toml").evaluate()
    assert (result["y"].value, result["y"].uncertainty, result["d.A"].value) == pytest.approx(
        (4, 0.1 / 3**0.5, 50)
    )


def test_monte_carlo_of_a_row_is_that_of_the_sample_alone(run):
    model = Model(**COUNTING)
    rows, _ = run(model, "nb\n530\n-1\n445\n", trials=2000, seed=7)
    alone = model.monte_carlo({"nb": 445}, trials=2000, seed=7)["a"].monte_carlo
    assert figures(rows[2], "a.monte_carlo") == [getattr(alone, key) for key in FIGURES]
    assert rows[1]["a.monte_carlo.value"] == ""


def test_frames_go_in_and_come_out():
    model, columns = Model(**COUNTING), {"id": ["007", "8"], "nb": [530, None]}
    for table in (columns, pl.DataFrame(columns)):
        frame = model.batch(table)
        assert frame["id"].to_list() == ["007", "8"]
        assert frame["a.value"].to_list() == [pytest.approx(0.52), None]
    frame = model.batch(pd.DataFrame(columns, index=["x", "y"]))
    assert frame.loc["x", "a.detected"]
    assert frame.loc["y", "error"] == "nb: the cell is empty."
    for kind in (pl, pd):
        assert model.evaluate(kind.DataFrame({"nb": [445]})).to_frame()["a.value"][0] == pytest.approx(0.18)
    with pytest.warns(UserWarning, match="does not set nb"):
        model.batch({"eps": np.array([0.25])})


def test_a_masked_entry_is_an_empty_cell():
    frame = Model(**COUNTING).batch({"nb": np.ma.array([530, 5], mask=[False, True])})
    assert frame["error"].to_list() == [None, "nb: the cell is empty."]


def test_results_can_be_evaluated_again():
    model = Model(**COUNTING)
    again = model.batch(model.batch({"nb": [530]}))
    assert again["a.value (input)"].to_list() == again["a.value"].to_list()


def test_many_chunks_keep_their_order():
    counts = np.arange(400.0, 150_000.0)
    assert Model(**COUNTING).batch({"nb": counts + 1})["a.value"].to_numpy() == pytest.approx(
        (counts + 1 - 400) / 250
    )
