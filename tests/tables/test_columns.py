"""A spelling of an uncertainty that one kind of table takes, all take."""

import math

import pytest

from radlimits import Model, RadlimitsError
from radlimits.chambers.measurement_table import read_measurements
from radlimits.model.files import Files
from radlimits.model_file.row_files import with_file_rows
from radlimits.nuclides.library import Library
from radlimits.spectra.calibration.certificate import read_certificate


# Each reads a table of one row, and returns the value in the base unit with its relative standard uncertainty.
def certificate(headers, cells, _):
    headers = headers.format(x="activity", big="kBq", small="Bq")
    data = f"nuclide;reference_time;{headers}\nCo-60;1 Mar 2020;{cells}\n".encode()
    (row,), _ = read_certificate("c.csv", data, "a.chn")
    return row.activity, row.relative_uncertainty


def chamber(headers, cells, _):
    headers = headers.format(x="equivalent_activity", big="kBq", small="Bq")
    (row,) = read_measurements(
        "m.csv", f"nuclide;{headers}\nCo-60;{cells}\n".encode(), Library()
    ).measurements
    return 1000 * row.activity, row.uncertainty / row.activity


def decay_data(headers, cells, _):
    headers = headers.format(x="half_life", big="ks", small="s")
    datum = Library([("n.csv", f"nuclide;{headers}\nCo-60;{cells}\n")]).half_life("Co-60")
    return datum.value, datum.uncertainty / datum.value


def rows_of_a_block(headers, cells, folder):
    (folder / "r.csv").write_text(f"counts;{headers.format(x='time', big='ks', small='s')}\n9;{cells}\n")
    block = {"file": "r.csv", "time": {"unit": "s"}}
    time = with_file_rows({"decay_curves": {"b": block}}, Files(folder))["decay_curves"]["b"]["time"]
    (value,) = time["value"]
    return value, time["u_rel"][0] if "u_rel" in time else time["u"][0] / value


def samples(headers, cells, folder):
    (folder / "s.csv").write_text(f"id;{headers.format(x='time', big='ks', small='s')}\nA;{cells}\n")
    inputs = {"time": {"value": 1, "u": 1, "unit": "s"}}
    model = Model(equations="y = time", outputs={"y": {"unit": "s", "limits": False}}, inputs=inputs)
    value, uncertainty = model.batch(folder / "s.csv").select("y.value", "y.uncertainty").row(0)
    return value, uncertainty / value


KINDS = [certificate, chamber, decay_data, rows_of_a_block]


@pytest.mark.parametrize("kind", [*KINDS, samples])
@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("{x} [{big}];u({x}) [{big}]", "2,5;0,05"),
        ("{x} ({big});u({x}) ({small})", "2,5;50"),
        ("{x}_{big};u_{x}_{small}", "2,5;50"),
        ("{x} in {big};uncertainty {x} / {small}", "2,5;50"),
        ("{x} [{small}];u({x})", "2500;50"),
        ("{x} [{big}];u({x}) [%]", "2,5;2"),
        ("{x} [{big}];u_{x}_percent", "2,5;2"),
        ("{x} [{big}];u_rel({x})", "2,5;0,02"),
        ("{x} [{big}];urel({x}) [Prozent]", "2,5;2"),
        ("{x} [{big}];U({x}) [{small}] (k=2)", "2,5;100"),
        ("{x} [{big}];U({x}) [%, k = 2.5]", "2,5;5"),
        ("{x} [{big}];U_rel({x}) (95.45 %)", "2,5;0,04"),
    ],
)
def test_every_kind_of_table_takes_every_spelling(kind, headers, cells, tmp_path):
    assert kind(headers, cells, tmp_path) == pytest.approx((2500, 0.02), rel=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("headers", "cells"),
    [("{x} [{big}];U({x}) [{small}];k", "2,5;100;2"), ("{x} [{big}];U({x}) [%];coverage", "2,5;6;99,73 %")],
)
def test_a_column_may_give_the_coverage_of_each_row(kind, headers, cells, tmp_path):
    assert kind(headers, cells, tmp_path) == pytest.approx((2500, 0.02), rel=1e-5)


@pytest.mark.parametrize("kind", [certificate, chamber, decay_data])
@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("u", 0.05),
        ("Uncertainty [%]", 2),
        ("u_rel", 0.02),
        ("U (k=2)", 0.1),
        ("hw({x})", 0.05 * math.sqrt(3)),
    ],
)
def test_an_uncertainty_without_a_name_is_that_of_the_tables_quantity(kind, header, cell):
    assert kind(f"{{x}} [{{big}}];{header}", f"2.5;{cell}", None) == pytest.approx((2500, 0.02))


@pytest.mark.parametrize("kind", [decay_data, rows_of_a_block])
def test_an_expanded_uncertainty_needs_its_coverage(kind, tmp_path):
    with pytest.raises(RadlimitsError, match="State its coverage"):
        kind("{x} [{small}];U({x})", "2500;100", tmp_path)


def test_a_certificate_warns_of_an_expanded_uncertainty_without_coverage():
    data = b"nuclide,activity [Bq],U,reference_time\nCo-60,2500,50,2020-03-01\n"
    (row,), (notice,) = read_certificate("c.csv", data, "a.chn")
    assert (row.relative_uncertainty, notice.code) == (0.02, "coverage-not-stated")


def test_a_chambers_standard_uncertainty_is_not_divided_by_a_column_k():
    assert chamber("{x}_{small};standard_uncertainty_{small};k", "2500;50;2", None) == pytest.approx(
        (2500, 0.02)
    )


def test_units_may_stand_below_the_headers():
    data = b"nuclide,activity,u,reference_time\n,kBq,%,\nCo-60,2.5,2,2020-03-01\n"
    (row,), _ = read_certificate("c.csv", data, "a.chn")
    assert (row.activity, row.relative_uncertainty) == pytest.approx((2500, 0.02))
