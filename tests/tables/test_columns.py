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
        ("{x} [{big}];u_rel({x})", "2,5;2%"),
        ("{x} [{big}];u({x})", "2,5;2,0 %"),
        ("{x} [{big}];Unsicherheit {x} [%]", "2,5;2"),
        ("{x} [{big}];erweiterte Unsicherheit {x} [%] (k=2)", "2,5;4%"),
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
    [
        ("{x} [{big}];U({x}) [{small}];k", "2,5;100;2"),
        ("{x} [{big}];U({x}) [%];coverage", "2,5;6;99,73 %"),
        ("{x} [{big}];uncertainty {x} [%];confidence level", "2,5;6;99,73 %"),
        ("{x} [{big}];U({x}) [%];Erweiterungsfaktor", "2,5;6;3"),
    ],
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


@pytest.mark.parametrize("kind", KINDS)
def test_an_expanded_uncertainty_needs_its_coverage(kind, tmp_path):
    with pytest.raises(RadlimitsError, match="State its coverage"):
        kind("{x} [{small}];U({x})", "2500;100", tmp_path)


@pytest.mark.parametrize("kind", [chamber, decay_data, rows_of_a_block])
def test_an_expanded_uncertainty_needs_its_coverage_in_each_row(kind, tmp_path):
    with pytest.raises(RadlimitsError, match="coverage in each row"):
        kind("{x} [{small}];U({x});k", "2500;100;", tmp_path)


@pytest.mark.parametrize(
    "header", ["U({x})", "expanded uncertainty {x}", "uncertainty {x};k", "u({x});coverage"]
)
def test_a_table_of_samples_takes_no_uncertainty_that_may_be_expanded(header, tmp_path):
    with pytest.raises(RadlimitsError, match="may hold an expanded uncertainty"):
        samples("{x};" + header, "2500;100" + ";2" * header.count(";"), tmp_path)


@pytest.mark.parametrize("kind", [certificate, chamber])
@pytest.mark.parametrize("header", ["Einheit", "time zone", "sigma", "Verdünnung", "level of coverage"])
def test_an_unknown_column_that_may_change_the_others_is_refused(kind, header):
    with pytest.raises(RadlimitsError, match=f'"{header}": .*may bear on the result'):
        kind("{x} [{small}];u;" + header, "2500;50;2", None)
    assert kind("{x} [{small}];u;note: " + header, "2500;50;2", None) == pytest.approx((2500, 0.02))


@pytest.mark.parametrize("kind", [certificate, chamber, rows_of_a_block])
def test_a_coverage_factor_counts_before_the_probability_beside_it(kind, tmp_path):
    assert kind("{x} [{small}];U({x});confidence level;k", "2500;100;95 %;2", tmp_path) == pytest.approx(
        (2500, 0.02)
    )


def test_a_certificate_whose_coverages_contradict_each_other_is_refused():
    with pytest.raises(RadlimitsError, match='contradicts "3"'):
        certificate("{x} [{small}];U (k=2);k", "2500;100;3", None)


def test_a_certificate_names_any_other_unknown_column():
    data = b"nuclide,activity [Bq],u,reference_time,mass [g],Hersteller\nCo-60,2500,50,2020-03-01,5,X\n"
    _, (notice,) = read_certificate("c.csv", data, "a.chn")
    assert '"mass [g]" of c.csv is not used' in notice.message


def test_a_chamber_table_takes_german_headers():
    data = "Nuklid;Labor;Äquivalentaktivität (kBq);Standardunsicherheit (kBq);Verunreinigung Cs-137\n"
    data += "Co-60;A;2,5;0,05;1%\n"
    table = read_measurements("m.csv", data.encode("cp1252"), Library())
    (row,) = table.measurements
    assert (row.activity, row.uncertainty, row.laboratory, table.ignored) == (2.5, 0.05, "A", [])
    assert row.impurities[0].ratio == pytest.approx(0.01)


@pytest.mark.parametrize("kind", [decay_data, rows_of_a_block, samples])
def test_a_time_may_be_a_duration_whatever_the_unit_of_its_column(kind, tmp_path):
    assert kind("{x} [{big}];u({x}) [{small}]", "0:41:40;50", tmp_path) == pytest.approx((2500, 0.02))


@pytest.mark.parametrize("kind", [certificate, chamber])
def test_a_standard_uncertainty_is_not_divided_by_a_column_k(kind):
    assert kind("{x}_{small};standard_uncertainty_{small};k", "2500;50;2", None) == pytest.approx(
        (2500, 0.02)
    )


def test_units_may_stand_below_the_headers():
    data = b"nuclide,activity,u,reference_time\n,kBq,%,\nCo-60,2.5,2,2020-03-01\n"
    (row,), _ = read_certificate("c.csv", data, "a.chn")
    assert (row.activity, row.relative_uncertainty) == pytest.approx((2500, 0.02))
