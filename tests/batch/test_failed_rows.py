"""A slip fails its own row, which is named by its line in the file and its ID."""

import openpyxl
import polars as pl
import pytest

from radlimits import Model
from radlimits.api.batch import run_batch
from radlimits.api.batch_report import document_of_batch
from radlimits.api.report import rendered
from radlimits.reports.document.elements import Letterhead
from radlimits.tables import decoding
from radlimits.tables.options import TableOptions

MODEL = Model(
    equations="c = n * V",
    outputs={"c": {"limits": False}},
    inputs={"n": {"counts": 1}, "V": {"value": 1, "u": 0.01}},
)


def evaluated(path, **options):
    finished = run_batch(MODEL.compiled, path, path.with_name("out.csv"), **options)
    return pl.read_csv(path.with_name("out.csv"))["c.value"].to_list(), finished


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(
    "sound", [["8,0", "8,1", "7,9"], ["8,012", "7,985", "8,104"], ["8", "8,05", "8", "7,125", "8,5"]]
)
def test_points_among_decimal_commas_fail_their_rows_alone(tmp_path, sound, stated):
    lines = [f"S{row};1;{cell}" for row, cell in enumerate([*sound, "7.5", "8.250"])]
    (tmp_path / "s.csv").write_text("\n".join(["id;n;V", *lines, "T1;1.200;2"]))
    values, _ = evaluated(tmp_path / "s.csv", options=TableOptions(decimal="," if stated else None))
    assert values == [*(float(cell.replace(",", ".")) for cell in sound), None, None, 2400]


@pytest.mark.parametrize(
    ("cells", "decimal", "expected"),
    [
        (["8.0", "8.1", "7.9", "7,5", "8,250"], ".", [8, 8.1, 7.9, None, None]),
        (["8", "9", "8.250"], ",", [8, 9, None]),
        (["750", "1.250"], ",", [750, 1250]),
        (["8,5", "1.250,5", "1.250"], ",", [8.5, 1250.5, 1250]),
    ],
)
def test_a_mark_stands_between_thousands_only_where_the_column_allows(tmp_path, cells, decimal, expected):
    (tmp_path / "s.csv").write_text("\n".join(["n;V", *(f"1;{cell}" for cell in cells)]))
    assert evaluated(tmp_path / "s.csv", options=TableOptions(decimal=decimal))[0] == expected


@pytest.mark.parametrize("piece", [60, 2_000_000])
@pytest.mark.parametrize("gap", ["", "\n,,\n"])
def test_lines_count_titles_gaps_and_line_breaks_in_cells(tmp_path, monkeypatch, piece, gap):
    monkeypatch.setattr(decoding, "PIECE_LENGTH", piece)
    rows = "".join(f'"two\nlines",S{row},{"x" if row % 4 == 0 else 5}\n{gap}' for row in range(9))
    text = f"March\n\nnote,Probe,n\n{rows}"
    (tmp_path / "s.csv").write_text(text, newline="\r\n")
    errors = evaluated(tmp_path / "s.csv")[1].summary.first_errors
    assert [(each.row, each.id) for each in errors] == [(1, "S0"), (5, "S4"), (9, "S8")]
    # The ID stands on the second line of its row.
    assert [text.split("\n")[each.line] for each in errors] == [f'lines",S{row},x' for row in (0, 4, 8)]


def test_a_sheets_row_is_named_in_the_summary_and_the_report(tmp_path):
    book = openpyxl.Workbook()
    for row in ([], ["March"], ["site", "vial", "n"], ["a", 16, 5], [], ["b", 17, "x"]):
        book.active.append(row)
    book.save(tmp_path / "s.xlsx")
    _, finished = evaluated(tmp_path / "s.xlsx", id="vial", listed_rows=10)
    (error,) = finished.summary.first_errors
    assert (error.row, error.line, error.id) == (2, 6, "17")
    page = rendered(document_of_batch(finished, Letterhead(), None), "html").decode()
    assert all(text in page for text in ("line in the file", ">6<", ">17<"))
