"""Excel stores a cell that shows 25% as 0.25."""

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


def test_a_percentage_sets_a_pure_number_to_its_fraction(tmp_path):
    assert evaluated(tmp_path, "eps", 0.25, "0%", "")["a.value"] == pytest.approx(400)


def test_a_percentage_for_an_input_in_per_cent_needs_the_unit_in_its_header(tmp_path):
    row = evaluated(tmp_path, "eps", 0.25, "0%", "%")
    assert row["a.value"] is None
    assert '"eps [%]"' in row["error"]
