"""What a workbook shows is what is read, or else it is refused."""

import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from radlimits import Model, RadlimitsError
from radlimits.tables.reading import open_table

MODEL = Model(
    equations="c = n / V",
    outputs={"c": {"unit": "1/L", "limits": False}},
    inputs={"n": {"counts": 1}, "V": {"value": 1, "u": 0.01, "unit": "L"}},
    settings={"low_counts": "as-counted"},
)
UNCALCULATED = 'n: "formula that was never calculated" is no number.'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "samples.xlsx"


def outcomes(path):
    return [error or value for value, error in MODEL.batch(path).select("c.value", "error").rows()]


def test_the_zero_that_a_program_stores_for_a_formula_is_no_count(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["n", "=500+30", 0])
        sheet.write_formula("A4", "=400+45", None, 445)
    assert outcomes(path) == [UNCALCULATED, 0, 445]


def test_a_formula_that_was_calculated_may_be_zero(path):
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode("manual")
        book.add_worksheet().write_column("A1", ["n", "=5-5"])
    assert outcomes(path) == [0]


def test_a_row_of_formulas_without_results_does_not_vanish(path):
    book = openpyxl.Workbook()
    for row in (["n"], [530], ["=400+45"]):
        book.active.append(row)
    book.save(path)
    assert outcomes(path) == [530, UNCALCULATED]


def test_merged_headers_are_found_and_values_under_merged_cells_are_not_used(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:A2", "V")
        sheet.merge_range("B1:C1", "Counting")
        sheet.write_row("B2", ["n", "detector"])
        sheet.merge_range("A3:A4", 0.5)
        sheet.write("A4", 99)
        sheet.write_column("B3", [530, 445])
    assert outcomes(path) == [1060, "V: the cell is empty."]


def test_hidden_rows_are_read_and_hidden_sheets_are_not(path):
    with xlsxwriter.Workbook(path) as book:
        old, sheet = book.add_worksheet(), book.add_worksheet()
        old.write_column("A1", ["n", 1])
        sheet.write_column("A1", ["n", 530, 445])
        sheet.set_row(1, options={"hidden": True})
        sheet.activate()
        old.hide()
    assert outcomes(path) == [530, 445]


def formatted(path, header, *codes):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["n", header])
        for row, code in enumerate(codes, 1):
            sheet.write(row, 0, 530)
            sheet.write(row, 1, 500, book.add_format({"num_format": code}))
    return path


@pytest.mark.parametrize(
    ("header", "code", "expected"),
    [
        ("V", '0.0 "mL"', 1060),
        ("V", r"General\ \m\l", 1060),
        ("Volume", '#,##0" mL";[Red]-#,##0" mL"', 1060),
        ("V [mL]", '0 "ml"', 1060),
        ("V", '0 "L"', 1.06),
        ("V", "0.00E+00", 1.06),
    ],
)
def test_a_unit_in_the_number_format_is_converted(path, header, code, expected):
    assert outcomes(formatted(path, header, code)) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("header", "codes"), [("V [L]", ['0 "mL"']), ("V", ['0 "mL"', '0 "L"']), ("V", ['0 "mL"', "0"])]
)
def test_formats_that_disagree_with_the_header_or_each_other_are_refused(path, header, codes):
    with pytest.raises(RadlimitsError, match="shows both L and mL"):
        outcomes(formatted(path, header, *codes))


def test_an_ods_file_tells_of_errors_covered_cells_and_units_too(tmp_path):
    def cell(shown, kind="float", tag="table-cell", more=""):
        value = f'office:value="{shown.split()[0]}"' if kind == "float" else ""
        return (
            f'<table:{tag} office:value-type="{kind}" {value} {more}><text:p>{shown}</text:p></table:{tag}>'
        )

    rows = [
        cell("n", "string") + cell("V", "string"),
        cell("530") + cell("500 mL"),
        cell("445") + cell("99", tag="covered-table-cell"),
        cell("#N/A", "string", more='office:string-value="" calcext:value-type="error"') + cell("1 mL"),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path := tmp_path / "samples.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<a><table:table table:name="A &amp; B">{table}</table:table></a>')
    assert outcomes(path) == [1060, "V: the cell is empty.", 'n: "#N/A" is no number.']


def test_dates_of_1904_are_read_and_a_duration_may_pass_a_day(path):
    noon = datetime.datetime(2026, 3, 4, 12, tzinfo=datetime.UTC)
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["day", "t"])
    book.active.append([noon.replace(tzinfo=None), datetime.timedelta(hours=30)])
    book.save(path)
    (chunk,) = open_table(path).chunks(10)
    assert chunk.dates("day").values[0] == noon.timestamp()
    assert chunk.quantities("t").values[0] == 108_000
