"""Tables that look sound, and would give a wrong result if they were taken as they stand."""

import polars as pl
import pytest

from radlimits import Model, RadlimitsError
from radlimits.api.batch import run_batch

INPUTS = {
    "nb": {"counts": 612, "time": "tb", "description": "gross counts"},
    "tb": {"value": 10, "unit": "min"},
    "n0": {"counts": 540, "time": "t0", "description": "background counts"},
    "t0": {"value": 60, "unit": "min"},
    "f": 0.2,
}
MODEL = Model(equations="a = (nb/tb - n0/t0) / f", outputs={"a": {"unit": "1/min"}}, inputs=INPUTS)


def of_text(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    return MODEL.batch(tmp_path / "s.csv")


@pytest.mark.parametrize(
    "text", ["nb;f\n612;0.2\n250.000;0.2\n", "nb;f\n612;0,2\n250,000;0,2\n", "nb,f\n612,0.2\n125.431,0.2\n"]
)
def test_a_count_with_three_decimals_fails_its_row(tmp_path, text):
    table = of_text(tmp_path, text)
    assert table["a.value"].to_list() == [pytest.approx(261), None]
    assert "may mark thousands" in table["error"][1]


def test_so_does_one_that_another_program_has_read_already():
    assert MODEL.batch({"nb": [612.5, 125.431]})["a.status"].to_list() == ["valid", "invalid"]


def test_counts_that_are_all_printed_with_three_decimals_are_read_so(tmp_path):
    assert of_text(tmp_path, "nb\n612.000\n2590.000\n")["a.value"].to_list() == pytest.approx([261, 1250])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Counting time (min)": [10], "nb": [105], "Background counts": [100]}, "may be meant for tb"),
        ({"Net counts": [105], "f": [0.2]}, "net of the background"),
        ({"nb": [105], "NE": [100]}, 'columns={"NE": "n0"}'),
    ],
)
def test_a_column_that_may_be_misread_is_refused(columns, words):
    with pytest.raises(RadlimitsError, match=words):
        MODEL.batch(columns)


def test_no_old_result_keeps_its_name_when_results_are_evaluated_again():
    first = MODEL.batch({"nb": [612]}, statements=True, trials=2000, seed=1)
    again = MODEL.batch(first.with_columns(nb=pl.lit(9000)))
    assert [name for name in again.columns if name.endswith(("statement", "carlo.value"))] == []


def test_results_with_a_column_of_ones_own_are_not_replaced(tmp_path):
    (samples := tmp_path / "s.csv").write_text("nb\n612\n")
    for _ in range(2):
        run_batch(MODEL.compiled, samples, results := tmp_path / "r.csv")
    pl.read_csv(results).with_columns(signed=pl.lit("yes")).write_csv(results)
    with pytest.raises(RadlimitsError, match="exists already"):
        run_batch(MODEL.compiled, samples, results)


def test_its_own_workbook_is_read_again(tmp_path):
    (samples := tmp_path / "s.csv").write_text("nb\n612\n")
    run_batch(MODEL.compiled, samples, tmp_path / "r.xlsx")
    assert MODEL.batch(tmp_path / "r.xlsx")["a.value"].to_list() == [pytest.approx(261)]


@pytest.mark.parametrize(
    "columns",
    [{"V {mL}": 2000, "u(V) [%]": 2}, {"V": 2000, "U(V) (k=2)": 80, "V unit": "mL"}],
)
def test_an_uncertainty_follows_the_unit_of_its_value(columns):
    inputs = {"V": {"value": 1, "u": 0.5, "unit": "L"}}
    model = Model(equations="y = 3 * V", outputs={"y": {"unit": "L", "limits": False}}, inputs=inputs)
    row = model.batch({header: [cell] for header, cell in columns.items()}).row(0, named=True)
    assert (row["y.value"], row["y.uncertainty"]) == pytest.approx((6, 0.12))
