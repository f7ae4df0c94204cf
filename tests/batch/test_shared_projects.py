"""UncertRadio's example projects and its serial table, as tables of samples."""

import csv

import pytest

import radlimits
from radlimits.cli.main import main

FIGURES = (
    *("value", "uncertainty", "best_estimate", "best_estimate_uncertainty", "lower", "upper"),
    *("decision_threshold", "detection_limit"),
)


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def varied_inputs(model):
    """Return two rows of new values for the three inputs that weigh most, among the project's own symbols."""
    budget = model.evaluate()[model.outputs[0]].budget
    document = model.to_dict()
    stated = document["inputs"]
    # A stated covariance need not suit other values of its inputs.
    correlated = {name for table in document.get("correlations", ()) for name in table["between"]}
    lines = [line for line in budget if line.input in stated.keys() - correlated][:3]
    columns = {line.input: [line.value + step * line.uncertainty for step in (0.1, 0.3)] for line in lines}
    if not columns:  # a calibration curve read at an exact argument
        own = {name: entry["value"] if isinstance(entry, dict) else entry for name, entry in stated.items()}
        return {name: [value * 1.01, value * 1.03] for name, value in own.items()}
    for name, values in columns.items():
        if isinstance(stated[name], dict) and "counts" in stated[name]:
            columns[name] = [round(value) + row for row, value in enumerate(values)]
    return columns


@pytest.mark.filterwarnings("ignore:The table does not set")
@pytest.mark.parametrize(("language", "count"), [("de", 78), ("en", 78)])
def test_a_row_of_every_project_equals_its_single_evaluation(shared, language, count):
    paths = sorted((shared / "uncertradio" / "projects" / language).glob("*.txp"))
    found, wanted = {}, {}
    for path in paths:
        model = radlimits.load(path)
        columns = varied_inputs(model)
        for position, row in enumerate(model.batch(columns).iter_rows(named=True)):
            assert not row["error"], path.name
            result = model.evaluate({name: values[position] for name, values in columns.items()})
            for name, output in result.outputs.items():
                for figure in FIGURES:
                    key, single = (path.name, position, name, figure), getattr(output, figure)
                    found[key] = row.get(f"{name}.{figure}")
                    wanted[key] = None if single is None else pytest.approx(single, rel=1e-9, abs=0)
    assert len({key[:2] for key in found}) == 2 * count
    assert found == wanted


def test_the_serial_example_matches_with_absolute_uncertainties(shared, tmp_path, capsys):
    folder, output = shared / "uncertradio" / "projects" / "en", tmp_path / "results.csv"
    project, table = folder / "J-ALUFT-Sr89-Sr-90_EN.txp", folder / "J_Aluft_serial_EN.csv"
    with pytest.raises(SystemExit) as stopped:
        main(["batch", str(project), str(table), "-o", str(output)])
    assert stopped.value.code == 0
    assert "absolute-uncertainty" in capsys.readouterr().err
    rows, expected = read_rows(output), read_rows(shared / "uncertradio" / "expected-serial.csv")
    assert (len(rows), len(expected)) == (3, 6)
    for wanted in expected:
        row = rows[int(wanted["row"]) - 1]
        found = [float(row[f"{wanted['output']}.{figure}"]) for figure in FIGURES]
        assert found == pytest.approx([float(wanted[figure]) for figure in FIGURES], rel=1e-4, abs=0)
