import csv
import datetime

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radlimits import RadlimitsError
from radlimits.tables import excel_output
from radlimits.tables.writing import Layout, write_table

SUFFIXES = ["csv", "tsv", "xlsx", "parquet"]
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"]
RESULTS = pl.DataFrame(
    {
        "id": ["007", "1.5", ""],
        "V": ["0.5", "n.a.", None],
        "c.value": [0.1 + 0.2, None, -1.5e-9],
        "c.detected": [True, None, False],
    }
)


def written(path, *frames, **layout):
    write_table(path, Layout(**layout), frames)
    return path


def csv_rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream, delimiter=delimiter))


def headers_of(path):
    if path.suffix == ".xlsx":
        return list(next(openpyxl.load_workbook(path)["Results"].values))
    if path.suffix == ".parquet":
        return pl.read_parquet(path).columns
    return csv_rows(path, "\t" if path.suffix == ".tsv" else ",")[0]


def test_csv_has_one_header_full_precision_and_empty_cells_for_nothing(tmp_path):
    path = written(tmp_path / "r.CSV", RESULTS[:1], RESULTS[1:])
    assert path.read_text() == (
        "id,V,c.value,c.detected\n007,0.5,0.30000000000000004,true\n1.5,n.a.,,\n,,-1.5e-9,false\n"
    )


@pytest.mark.parametrize(("name", "separator"), [("r.csv", ";"), ("r.tsv", "\t")])
def test_a_decimal_comma_changes_numbers_and_no_other_text(tmp_path, name, separator):
    path = written(tmp_path / name, RESULTS, decimal=",", numeric_text=["V"])
    assert csv_rows(path, separator)[1:] == [
        ["007", "0,5", "0,30000000000000004", "true"],
        ["1.5", "n.a.", "", ""],
        ["", "", "-1,5e-9", "false"],
    ]


def test_decimal_commas_between_commas_are_quoted(tmp_path):
    path = written(tmp_path / "r.csv", RESULTS, decimal=",", separator=",")
    assert csv_rows(path)[1] == ["007", "0.5", "0,30000000000000004", "true"]


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.tuples(st.text('a,;"\n\rµ '), st.floats(allow_nan=False)), min_size=1))
def test_csv_gives_back_any_text_and_number(tmp_path_factory, rows):
    frame = pl.DataFrame(rows, schema=["^a.*$", "*"], orient="row")
    path = written(tmp_path_factory.mktemp("csv") / "r.csv", frame)
    assert [(text, float(number)) for text, number in csv_rows(path)[1:]] == rows


def test_csv_marks_formulas_as_text_but_leaves_signed_numbers(tmp_path):
    harmless = ["-1.5", "+3", "-1,5e-3", "-1.234,5", "-", "a=b"]
    path = written(tmp_path / "r.csv", pl.DataFrame({"=head": FORMULAS + harmless}))
    assert [cell for (cell,) in csv_rows(path)] == [f"'{each}" for each in ["=head", *FORMULAS]] + harmless


def test_excel_keeps_formulas_links_and_markup_as_text(tmp_path):
    texts = [*FORMULAS, "{=1}", "http://example.org", "<r>a & b</r>"]
    path = written(tmp_path / "r.xlsx", pl.DataFrame({"=head": texts}), about=[("=a", "=b")], model_text="=c")
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book["Results"]["A"]] == ["=head", *texts]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_excel_is_ready_to_hand_on(tmp_path):
    layout = {"numeric_text": ["V"], "about": [("radlimits", "1.0")], "model_text": "format = 1\n\nx = 2"}
    book = openpyxl.load_workbook(written(tmp_path / "r.xlsx", RESULTS[:2], RESULTS[2:], **layout))
    sheet = book["Results"]
    assert list(sheet.values)[1:] == [
        ("007", 0.5, pytest.approx(0.3, rel=1e-15), True),
        ("1.5", "n.a.", None, None),
        (None, None, -1.5e-9, False),
    ]
    assert (sheet["C2"].number_format, sheet["C4"].number_format) == ("0.00000", "0.0000E+00")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:D4")
    assert sheet.column_dimensions["D"].width > len("c.detected")
    assert [cell.value for cell in book["Model"]["B"]] == ["1.0", None, "format = 1", None, "x = 2"]


def test_the_types_of_parquet_reach_csv_and_excel(tmp_path):
    noon = datetime.datetime(2026, 3, 4, 12)
    frame = pl.DataFrame(
        {
            "kind": pl.Series(["=a"], dtype=pl.Categorical),
            "list": [[1, 2]],
            "bytes": [b"\x01"],
            "span": [datetime.timedelta(hours=1)],
            "long": [2**60],
            "infinite": [float("inf")],
            "time": [noon],
            "zoned": [noon.replace(tzinfo=datetime.UTC)],
        }
    )
    texts = ["[1, 2]", "01", "01:00:00", str(2**60), "inf"]
    assert csv_rows(written(tmp_path / "r.csv", frame))[1][:6] == ["'=a", *texts]
    sheet = openpyxl.load_workbook(written(tmp_path / "r.xlsx", frame))["Results"]
    assert list(sheet.values)[1] == (
        "=a",
        *texts[:2],
        frame["span"][0],
        *texts[3:],
        noon,
        "2026-03-04 12:00:00+00:00",
    )


def test_parquet_keeps_order_and_types_in_a_folder_of_any_name(tmp_path):
    (folder := tmp_path / "a=[1]").mkdir()
    frames = [RESULTS.with_columns(part=number) for number in range(12)]
    path = written(folder / "r.parquet", *frames)
    assert pl.read_parquet(path.read_bytes()).equals(pl.concat(frames))
    assert list(folder.iterdir()) == [path]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_header_may_look_like_a_pattern(tmp_path, suffix):
    frame = RESULTS.rename({"id": "*", "V": "^V$"})
    path = written(tmp_path / f"r.{suffix}", frame, frame, numeric_text=["^V$"])
    assert headers_of(path) == frame.columns


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_table_may_have_no_rows(tmp_path, suffix):
    assert headers_of(written(tmp_path / f"r.{suffix}", RESULTS.clear())) == RESULTS.columns


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_leaves_the_earlier_file_and_nothing_else(tmp_path, suffix):
    (path := tmp_path / f"r.{suffix}").write_text("\n")
    with pytest.raises(RadlimitsError, match='only some of the rows have the column "V"'):
        written(path, RESULTS, RESULTS.drop("V"))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["\n"]


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (pl.DataFrame({"a": pl.zeros(excel_output.MAX_EXCEL_ROWS + 1, eager=True)}), "1,048,575 samples"),
        (pl.DataFrame({"a": ["x" * 40_000]}), "32,767 characters"),
        (pl.DataFrame({"a": ["😀" * 20_000]}), "32,767 characters"),
    ],
)
def test_what_excel_would_cut_short_is_refused(tmp_path, frame, cause):
    with pytest.raises(RadlimitsError, match=rf"r\.xlsx.*{cause}.*\.parquet"):
        written(tmp_path / "r.xlsx", frame[:1], frame[1:])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "layout", "cause"),
    [
        ("r.xls", {}, "must end in"),
        ("r.xlsx", {"decimal": ","}, "only CSV and TSV"),
        ("r.csv", {"separator": "e"}, "output_separator"),
        ("r.csv", {"decimal": "x"}, "output_decimal"),
        ("absent/r.parquet", {}, "folder does not exist"),
    ],
)
def test_an_impossible_output_is_refused(tmp_path, name, layout, cause):
    with pytest.raises(RadlimitsError, match=cause):
        written(tmp_path / name, RESULTS, **layout)
