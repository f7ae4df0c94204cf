"""Where units are labels, the unit of a pasted or loaded column is converted or refused."""

import tomllib

import pytest

from radlimits import Model, RadlimitsError
from radlimits.web.workbench.editing import Change, apply_changes

# As a converted project has it: bare seconds, and a label that the curve has nothing to do with.
PROJECT = """
format = 1
equations = "a = curve.X1"
outputs.a.unit = "Bq"
settings.units = "labels"
inputs.T = { value = 28.8, unit = "a" }
[decay_curves.curve]
start = [0, 1000]
time = 1000
counts = [1, 1]
background = 0
terms.X1 = 1
"""


def value(text, **values):
    return Model.from_dict(tomllib.loads(text)).evaluate(values)["a"].value


def pasted(text, rows):
    return apply_changes(text, [Change(path=["decay_curves", "curve"], pasted=rows)])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("counts\ttime [min]\n1200\t10\n1200\t10\n", 2),
        ("counts\ttime\n\th\n7200\t1\n7200\t1\n", 2),
        ("counts\ttime\tbackground [cpm]\n1200\t600\t30\n1200\t600\t30\n", 1.5),
    ],
)
def test_a_projects_curve_takes_seconds(tmp_path, rows, expected):
    (tmp_path / "rows.tsv").write_text(rows)
    assert value(pasted(PROJECT, rows)) == pytest.approx(expected)
    assert value(PROJECT, **{"curve.file": tmp_path / "rows.tsv"}) == pytest.approx(expected)


def test_a_table_of_samples_is_converted_alike():
    model = Model.from_dict(tomllib.loads(PROJECT))
    counts = {"curve.counts[1]": [1200], "curve.counts[2]": [1200]}
    assert model.batch(counts | {"curve.time [min]": [10]})["a.value"][0] == pytest.approx(2)
    lines = {"id": [1, 1], "counts": [1200, 1200], "time [min]": [10, 10]}
    assert model.batch({"id": [1]}, rows={"curve": lines}, key="id")["a.value"][0] == pytest.approx(2)


def test_another_model_takes_the_one_unit_of_time_that_it_has_or_refuses():
    own = PROJECT.replace("X1", "rate").replace('"a" }', '"min" }')
    rows = "counts\ttime [h]\n120\t1\n120\t1\n"
    assert value(pasted(own, rows)) == pytest.approx(2)
    with pytest.raises(RadlimitsError, match="in which unit it takes time"):
        pasted(own.replace("[decay", 'inputs.t = { value = 1, unit = "s" }\n[decay'), rows)


def test_numbers_cannot_replace_dates():
    dated = PROJECT.replace("[0, 1000]", "[2026-03-01T08:00:00, 2026-03-02T08:00:00]")
    with pytest.raises(RadlimitsError, match="take start as dates"):
        pasted(dated, "counts\tstart [h]\n5\t0\n5\t24\n")
