"""Excel stores a cell that shows 25% as 0.25."""

import zipfile

import openpyxl
import pytest

import radlimits


def evaluated(folder, header, stored, number_format, unit):
    model = radlimits.Model(
        equations="a = (nb - n0) / eps",
        outputs={"a": {}},
        inputs={"nb": {"counts": 1}, "n0": {"counts": 400}, "eps": {"value": 1, "u_rel": 0.01, "unit": unit}},
    )
    book = openpyxl.Workbook()
    for row in (["Samples of May"], ["nb", header], [500, stored]):
        book.active.append(row)
    book.active["B3"].number_format = number_format
    book.save(folder / "samples.xlsx")
    return model.batch(folder / "samples.xlsx").row(0, named=True)


@pytest.mark.parametrize("unit", ["%", ""])
@pytest.mark.parametrize(
    ("stored", "number_format"),
    [(0.25, "0%"), (0.25, "0.00%"), (0.25, "0.0 %"), (25, '0" %"'), (25, r"0\%"), (25, "General")],
)
def test_a_column_in_per_cent_is_read_as_it_is_shown(tmp_path, stored, number_format, unit):
    assert evaluated(tmp_path, "eps [%]", stored, number_format, unit)["a.value"] == pytest.approx(400)


@pytest.mark.parametrize("unit", ["%", ""])
def test_a_percentage_needs_no_unit_in_its_header(tmp_path, unit):
    assert evaluated(tmp_path, "eps", 0.25, "0%", unit)["a.value"] == pytest.approx(400)


def write_ods(path, header, kind, stored):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    head = f'<table:table-cell office:value-type="string"><text:p>{header}</text:p></table:table-cell>'
    cell = f'<table:table-cell office:value-type="{kind}" office:value="{stored}"></table:table-cell>'
    rows = "".join(f"<table:table-row>{each}</table:table-row>" for each in (head, cell))
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="May">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_an_ods_percentage_is_never_taken_for_a_hundredth_of_itself(tmp_path):
    model = radlimits.Model(
        equations="a = 1 / eps",
        outputs={"a": {"limits": False}},
        inputs={"eps": {"value": 1, "u": 0.01, "unit": "%"}},
    )
    path = tmp_path / "samples.ods"
    assert model.batch(write_ods(path, "eps [%]", "float", 0.25))["a.value"][0] == pytest.approx(400)
    for header in ("eps", "eps [%]"):
        assert model.batch(write_ods(path, header, "percentage", 0.25))["a.value"][0] == pytest.approx(4)


def test_a_percentage_in_a_blocks_rows_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "counts", "eps"], ["a", 500, 0.25], ["a", 400, 0.25]):
        book.active.append(row)
    book.active["C2"].number_format = book.active["C3"].number_format = "0%"
    book.save(path := tmp_path / "rows.xlsx")
    curve = {
        "start": [0, 1],
        "time": 1,
        "terms": {"X": "eps"},
        "inputs": {"eps": {"value": [1, 1], "unit": "%"}},
    }
    model = radlimits.Model(outputs={"c.X": {}}, decay_curves={"c": curve | {"counts": [1, 1]}})
    # 450 counts in the mean, at 25 %.
    assert model.batch({"id": ["a"]}, rows={"c": path}, key="id")["c.X.value"][0] == pytest.approx(1800)
    model = radlimits.Model(outputs={"c.X": {}}, decay_curves={"c": curve | {"file": str(path)}})
    assert model.evaluate()["c.X"].value == pytest.approx(1800)
