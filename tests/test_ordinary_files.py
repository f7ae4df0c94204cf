"""Files as Windows editors and spreadsheets save them give the clean file's result, or a message."""

from pathlib import Path

import openpyxl
import pytest

import radlimits
from radlimits import RadlimitsError
from radlimits.api.batch import run_batch
from radlimits.chambers.measurement_table import read_measurements
from radlimits.nuclides.library import Library
from radlimits.reports.lab_file import read_lab
from radlimits.spectra.calibration.certificate import read_certificate

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
CERTIFICATE = "nuclide,activity [kBq],u,reference_time\nCs-137,2.5,0.05,2020-03-21 12:00\n"
MEASUREMENTS = "nuclide,equivalent_activity [kBq],u [%],laboratory\nCo-60,7061.5,0.25,Müller\n"
MODEL = radlimits.Model(
    equations="c = n / V",
    outputs={"c": {"unit": "1/L"}},
    inputs={"n": {"counts": 400}, "V": {"value": 0.5, "u": 0.01, "unit": "L"}},
)

encodings = pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
spreadsheets = pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: f"Sources of 2020,,,\n,,,\n{text},,,\n",
        lambda text: text.replace("[", "\uff3b").replace("]", "\uff3d"),
    ],
    ids=["decimal comma", "tabs", "separator line", "title and empty rows", "full-width brackets"],
)


def on_windows(text, encoding="utf-16"):
    return text.replace("\n", "\r\n").encode(encoding)


@encodings
def test_a_model_file_from_a_windows_editor_gives_the_same_result(tmp_path, encoding):
    clean, path = EXAMPLES / "y90-decay-curve.toml", tmp_path / "Müller (2).TOML"
    path.write_bytes(on_windows(clean.read_text(encoding="utf-8"), encoding))
    saved, expected = (
        [(each.value, each.detection_limit) for each in radlimits.load(file).evaluate().outputs.values()]
        for file in (path, clean)
    )
    assert saved == expected


@encodings
def test_a_lab_file_from_a_windows_editor_keeps_its_letters(tmp_path, encoding):
    path = tmp_path / "lab.toml"
    path.write_bytes(on_windows('name = "Müller"\naddress = """Straße 1\nKöln"""\n', encoding))
    lab, _ = read_lab(path)
    assert (lab.name, lab.address) == ("Müller", "Straße 1\nKöln")


@spreadsheets
def test_a_certificate_from_a_spreadsheet_keeps_its_figures(saved):
    (row,), _ = read_certificate("c.csv", on_windows(saved(CERTIFICATE)), "a.chn")
    assert (row.activity, row.relative_uncertainty) == pytest.approx((2500, 0.02))
    assert row.reference_time.isoformat() == "2020-03-21T12:00:00"


@spreadsheets
def test_measurements_from_a_spreadsheet_keep_their_figures(saved):
    (row,) = read_measurements("m.csv", on_windows(saved(MEASUREMENTS)), Library()).measurements
    assert (row.activity, row.uncertainty) == pytest.approx((7061.5, 17.65375))
    assert row.laboratory == "Müller"


def test_a_day_number_is_named_as_one():
    text = CERTIFICATE.replace("2020-03-21 12:00", "43911.5")
    with pytest.raises(RadlimitsError, match="format the cell as a date"):
        read_certificate("c.csv", text.encode(), "a.chn")


@pytest.mark.parametrize("units", [",,mL", ",-,[mL]", "unit,1,(mL)"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_row_of_units_is_converted(tmp_path, units, suffix):
    path, results = tmp_path / f"samples{suffix}", tmp_path / "results.csv"
    if suffix == ".csv":
        path.write_text(f"id,n,V\n{units}\nA,400,500\n")
    else:
        book = openpyxl.Workbook()
        for row in (["id", "n", "V"], units.split(","), ["A", 400, 500]):
            book.active.append(row)
        book.save(path)
    assert run_batch(MODEL.compiled, [path], results).is_clean
    header, row = results.read_text(encoding="utf-8").splitlines()
    assert (header[:12], row[:13]) == ("id,n,V [mL],", "A,400,500,800")


@pytest.mark.parametrize("first", ["A,400,mL", "A,n/a,n/a", "A,NA,NaN", "A,-,", "A,#N/A,missing"])
def test_a_bad_first_sample_is_no_row_of_units(tmp_path, first):
    path, results = tmp_path / "samples.csv", tmp_path / "results.csv"
    path.write_text(f"id,n,V\n{first}\nB,400,0.5\n")
    run_batch(MODEL.compiled, [path], results)
    assert results.read_text(encoding="utf-8").splitlines()[2].startswith("B,400,0.5,800")
