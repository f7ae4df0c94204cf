"""Tables as other programs write them, and results as other programs read them."""

import codecs
import datetime
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from radlimits import Model, RadlimitsError, load
from radlimits.spectra.calibration.certificate import read_certificate
from radlimits.tables.cell_units import duration_text, seconds_in
from radlimits.tables.chunk import Chunk
from radlimits.tables.writing import Layout, write_table

pytestmark = pytest.mark.filterwarnings("ignore:The table does not set nb")

SAVED = Path(__file__).parent / "libreoffice"
FORMS = [f"{language}.{suffix}" for language in ("en", "de") for suffix in ("xlsx", "xls", "ods", "csv")]
MARCH = datetime.datetime(2026, 3, 19, 10, 15)
BETA = """format = 1
equations = "c = (nb/tb - 0.2 * r0) / (eps * V)"
outputs.c = { unit = "Bq/L" }
[inputs]
nb = { counts = 9000, time = "tb" }
tb = { value = 1, unit = "min" }
r0 = { value = 1, unit = "1/s" }
eps = { value = 0.4 }
V = { value = 0.25, unit = "L" }
"""


@pytest.fixture
def beta(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("beta.toml").write_text(BETA)
    return load("beta.toml")


def outcomes(model, table, text=None, **options):
    if text:
        Path(table).write_text(text)
    return [
        error or value for value, error in model.batch(table, **options).select("c.value", "error").rows()
    ]


def workbook(path, *columns):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for position, (header, code, *cells) in enumerate(columns):
            sheet.write(0, position, header)
            sheet.write_column(1, position, cells, book.add_format({"num_format": code}))
    return path


def repacked(path, rename=str, change=bytes):
    with zipfile.ZipFile(path) as old:
        parts = {rename(name): change(old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in parts.items():
            new.writestr(name, data)
    return path


@pytest.mark.parametrize("form", FORMS)
def test_samples_that_libreoffice_saved_are_read_as_shown(beta, form):
    results = beta.batch(SAVED / f"samples-{form}")
    assert results["c.value"].to_list() == [pytest.approx(13), pytest.approx(16), None]
    assert results["c.uncertainty"][0] == pytest.approx((0.26**2 + 9000 / 600**2) ** 0.5)
    assert "#DIV/0!" in results["error"][2]
    assert results.select("id", "Ort").rows() == [("007", "Mühle"), ("012", "0815"), ("123", "See")]


@pytest.mark.parametrize("form", FORMS)
def test_a_german_certificate_that_libreoffice_saved_is_read_as_shown(form):
    (row,), notices = read_certificate(form, (SAVED / f"certificate-{form}").read_bytes(), "a.chn")
    assert (row.nuclide, row.activity, row.reference_time, notices) == ("Eu-152", 37_500, MARCH, [])
    assert row.relative_uncertainty == pytest.approx(0.015, rel=1e-5)


@pytest.mark.parametrize("form", ["de.xlsx", "en.xls", "de.ods"])
def test_cells_that_pass_through_keep_their_type(beta, run, form):
    for output in ("r.xlsx", "r.parquet", "r.csv"):
        marks = ["--output-decimal", "comma"] * output.endswith("csv")
        run("batch", "beta.toml", SAVED / f"samples-{form}", "-o", output, *marks)
    first = list(openpyxl.load_workbook("r.xlsx")["Results"].values)[1]
    assert first[:9] == ("007", 9000, datetime.timedelta(minutes=100), 0.4, 0.25, 0.02, MARCH, 7.5, "Mühle")
    assert pl.read_parquet("r.parquet").select("id", "Eingang", "pH").row(0) == ("007", MARCH, 7.5)
    assert "\n007;9000;01:40:00;40%;0,25;2%;2026-03-19 10:15:00;7,5;Mühle;" in Path("r.csv").read_text(
        "utf-8"
    )
    for output in ("r.xlsx", "r.csv"):
        assert outcomes(beta, output)[:2] == pytest.approx([13, 16])


def test_a_column_of_several_types_keeps_each_in_a_workbook(beta, run):
    columns = [("tb", "0", 100, 100), ("depth", "0.0", 1.5, "n.a."), ("code", '"S-"000', 7, 1234)]
    run("batch", "beta.toml", workbook("s.xlsx", *columns), "-o", "r.xlsx")
    rows = list(openpyxl.load_workbook("r.xlsx")["Results"].values)[1:]
    assert [row[1:3] for row in rows] == [(1.5, "S-007"), ("n.a.", "S-1234")]


def test_tables_whose_columns_differ_in_type_make_one_parquet_file_and_report(beta, run):
    tables = [
        workbook(f"{name}.xlsx", ("tb", "0", 100), ("nb", "0", 9000), ("note", code, 46_000))
        for name, code in (("a", "0"), ("b", "yyyy-mm-dd"))
    ]
    assert run("batch", "beta.toml", *tables, "-o", "r.parquet", "--report", "r.html")[0] == 0
    assert pl.read_parquet("r.parquet").select("tb", "note").rows() == [(100, "46000"), (100, "2025-12-09")]


def test_cells_and_rows_need_no_references(beta):
    path = workbook(
        "s.xlsx",
        ("tb", "h:mm:ss", 100 / 1440, 30 / 24),
        ("nb", "0", 9000, 162_000),
        ("eps [%]", "0%", 0.4, 0.2),
    )
    repacked(path, change=lambda xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml))
    assert outcomes(beta, path) == pytest.approx([13, 26])


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), lambda name: name.replace("styles", "Styles")]
)
def test_the_spelling_of_an_archives_names_is_harmless(beta, rename):
    path = workbook("s.xlsx", ("tb", "0", 100), ("eps [%]", "0%", 0.4))
    assert outcomes(beta, repacked(path, rename)) == [pytest.approx(13)]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_an_archive_may_have_two_time_stamps_but_no_damaged_content(beta, suffix):
    data = bytearray((SAVED / f"samples-en.{suffix}").read_bytes())
    entries = zipfile.ZipFile(SAVED / f"samples-en.{suffix}").infolist()
    for entry in entries:
        struct.pack_into("<H", data, entry.header_offset + 10, 1)
    (path := Path(f"s.{suffix}")).write_bytes(data)
    assert outcomes(beta, path)[0] == pytest.approx(13)
    sheet = next(entry for entry in entries if entry.filename.endswith(("sheet1.xml", "content.xml")))
    data[sheet.header_offset + 300] ^= 1
    path.write_bytes(data)
    with pytest.raises(RadlimitsError, match="damaged"):
        beta.batch(path)


def test_a_duration_needs_three_parts(beta):
    cells = "1:40:00\n100\n0 days 01:40:00\n1:40\n1:60:00\n"
    *good, short, bad = outcomes(beta, "s.csv", f"tb\n{cells}")
    assert good == pytest.approx([13] * 3)
    assert "hours and minutes, or minutes and seconds" in short
    assert "no number" in bad
    assert "hours and minutes" in outcomes(beta, workbook("s.xlsx", ("tb", "h:mm", 100 / 1440)))[0]


@pytest.mark.parametrize("cell", [datetime.timedelta(minutes=100), datetime.time(1, 40)])
def test_parquet_stores_durations_in_two_types(beta, cell):
    pl.DataFrame({"tb": [cell, None]}).write_parquet("s.parquet")
    assert outcomes(beta, "s.parquet") == [pytest.approx(13), "tb: the cell is empty."]


@given(st.integers(0, 10**10))
def test_any_duration_is_read_as_it_is_written(milliseconds):
    text = duration_text(milliseconds / 1000)
    of_column = Chunk(pl.DataFrame({"t": [text]})).quantities("t").values[0]
    assert [seconds_in(text), of_column] == pytest.approx([milliseconds / 1000] * 2, rel=1e-12)


def test_cells_whose_unit_does_not_fit_fail_their_rows(beta):
    errors = outcomes(beta, "s.csv", "nb,V,u(V)\n5%,1,2%\n9,1:40:00,2%\n9,1,0.02\n")
    for error, cause in zip(
        errors, ["nb: the cell shows per cent", "V: the cell shows a time", "a plain number"], strict=True
    ):
        assert cause in error


def test_a_header_may_give_the_form_of_its_durations(beta):
    good, bad = outcomes(beta, "s.csv", "tb [hh:mm:ss]\n1:40:00\n0.0694\n")
    assert good == pytest.approx(13)
    assert "a plain number" in bad


@pytest.mark.parametrize("header", ["Duration", "Zeit"])
def test_durations_that_may_be_meant_for_an_input_are_not_passed_over(beta, header):
    with pytest.raises(RadlimitsError, match="may be meant for tb"):
        outcomes(beta, "s.csv", f"nb,{header}\n9000,1:40:00\n")
    assert outcomes(beta, "s.csv", "nb,Date,Time\n60,2026-03-19,10:15:00\n") == [pytest.approx(8)]


def curve(text):
    Path("c.csv").write_text(text)
    block = {"file": "c.csv", "time": {"value": 1, "unit": "min"}, "terms": {"X": "1"}}
    return Model(outputs={"c.X": {"unit": "1/s"}}, decay_curves={"c": block})


@pytest.mark.parametrize("header", ["time", "duration", "Messdauer [h]"])
def test_the_rows_of_a_block_take_durations(beta, header):
    model = curve(f"start [h],{header},counts\n0:00:00,1:40:00,600\n30:00:00,1:40:00,600\n")
    assert model.evaluate()["c.X"].value == pytest.approx(0.1)
    Path("r.csv").write_text(f"id,{header},counts\na,0:50:00,600\na,0:50:00,600\n")
    assert model.batch({"id": ["a"]}, rows={"c": "r.csv"}, key="id")["c.X.value"][0] == pytest.approx(0.2)


@pytest.mark.parametrize(
    "rows", ["start,counts\n10:15:00,5\n11:15:00,5", "start,time,counts\n2026-03-19,10:15:00,5"]
)
def test_a_time_of_day_is_no_duration(beta, rows):
    with pytest.raises(RadlimitsError, match="time of day or a duration"):
        curve(rows)


@pytest.mark.parametrize("table", ["eps,u(eps) [%]\n0.4,5", "eps,u(eps)\n0.4,5%", "eps,u(eps)\n,%\n0.4,5"])
def test_per_cent_of_a_fraction_are_refused_until_their_sense_is_stated(beta, table):
    with pytest.raises(RadlimitsError, match="may be relative or absolute"):
        outcomes(beta, "s.csv", table)
    header = table.split("\n")[0].split(",")[1]
    for target, relative in (("u_rel(eps)", 0.05), ("u(eps)", 0.125)):
        value, uncertainty = (
            beta.batch("s.csv", columns={header: target}).select("c.value", "c.uncertainty").row(0)
        )
        assert uncertainty == pytest.approx(((relative * value) ** 2 + 9000 / 6**2) ** 0.5)


def test_the_folders_of_partitioned_parquet_are_columns(beta):
    for folder in ("tb=100/site=007", "tb=50/site=A%2FB"):
        Path("all", folder, "new").mkdir(parents=True)
        pl.DataFrame({"nb": [9000]}).write_parquet(Path("all", folder, "new", "0.parquet"))
    assert beta.batch("all").select("site", pl.col("c.value").round(9)).rows() == [("007", 13), ("A/B", 28)]
    assert outcomes(beta, "all/tb=50") == [pytest.approx(28)]
    pl.DataFrame({"tb": [100]}).write_parquet("all/tb=50/0.parquet")
    with pytest.raises(RadlimitsError, match="contradicts"):
        beta.batch("all/tb=50/0.parquet")


def test_a_column_of_python_objects_is_read_cell_by_cell(beta):
    frame = pl.DataFrame({"tb": pl.Series([100, "100", object()], dtype=pl.Object)})
    *good, bad = outcomes(beta, frame)
    assert good == pytest.approx([13, 13])
    assert "no number" in bad


@pytest.mark.parametrize(
    ("header", "last", "bom", "has_mark"),
    [("a", "b", True, False), ("a", "±", True, True), ("ID", "b", True, True), ("µ", "±", False, False)],
)
def test_csv_has_a_byte_order_mark_where_excel_needs_one(tmp_path, header, last, bom, has_mark):
    cells = [str(number) * 200 for number in range(10_000)]
    write_table(
        tmp_path / "r.csv", Layout(bom=bom), [pl.DataFrame({header: each}) for each in (cells, [last])]
    )
    text = "\n".join([header, *cells, last, ""])
    assert (tmp_path / "r.csv").read_bytes() == codecs.BOM_UTF8 * has_mark + text.encode()


def test_wildcards_name_files_but_leave_values_alone(beta, run):
    for name in ("[a]1.csv", "[a]2.csv", "~$[a]1.csv", "a3.csv"):
        Path(name).write_text("tb\n100\n")
    for pattern in ("[a]?.csv", "*]*.csv"):
        assert run("batch", "beta.toml", pattern, "-o", "r.tsv", "--set", "sample.id=*")[0] == 0
        assert len(Path("r.tsv").read_text().splitlines()) == 3
    assert "no such file" in run("batch", "beta.toml", "z*.csv", "-o", "r.tsv")[2]


@pytest.mark.parametrize(
    ("folder", "model", "table", "expected"),
    [
        ("faults", "beta", "durations.csv", [13]),
        ("faults", "beta", "exported.xlsx", [13]),
        ("specs", "net", "no-references.xlsx", [0.52]),
        ("specs", "net", "archive", [0.52, 2.64]),
        ("specs", "net", "lab*.xlsx", [0.52]),
    ],
)
def test_the_tables_from_the_field(shared, run, tmp_path, folder, model, table, expected):
    folder, output = shared / "field" / folder, tmp_path / "r.csv"
    assert run("batch", folder / f"{model}.toml", folder / table, "-o", output)[0] == 0
    assert pl.read_csv(output).select("^[cA].value$").to_series().to_list() == pytest.approx(expected)


def test_the_curve_and_the_uncertainties_from_the_field(shared):
    def relative(name):
        data = (shared / "field" / name).read_bytes()
        return read_certificate(name, data, "a.spe")[0][0].relative_uncertainty

    faults = shared / "field" / "faults"
    assert load(faults / "curve.toml").evaluate()["A"].value == pytest.approx(0.5, abs=0.001)
    assert relative("faults/confidence.csv") == pytest.approx(0.04 / 2.5758, rel=1e-4)
    assert relative("specs/certificate.xlsx") == pytest.approx(0.03)
    with pytest.raises(RadlimitsError, match="State its coverage"):
        relative("faults/expanded.csv")
    with pytest.raises(RadlimitsError, match="relative or absolute"):
        load(faults / "beta.toml").batch(faults / "percent.csv")


def test_the_labels_from_the_field_reach_excel(shared, run, tmp_path):
    specs = shared / "field" / "specs"
    for output in ("r.csv", "r.xlsx"):
        run("batch", specs / "net.toml", specs / "labels.xlsx", "--statements", "-o", tmp_path / output)
    assert (tmp_path / "r.csv").read_bytes().startswith(codecs.BOM_UTF8)
    first = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Results"].values)[1]
    assert first[:4] == ("007", 530, datetime.datetime(2026, 3, 9, 10), 1.5)
