"""UncertRadio's own example projects, against the results of UncertRadio 2.7.1."""

import csv
from collections import defaultdict

import pytest

import radlimits

PROJECTS_OF_KIND = {"plain": 90, "binomial": 4, "means": 10, "preset-counts": 2, "sumeval": 10}
QUANTITIES = (
    "value",
    "uncertainty",
    "best_estimate",
    "best_estimate_uncertainty",
    "lower",
    "upper",
    "decision_threshold",
    "detection_limit",
)


@pytest.fixture(scope="module")
def expected(shared):
    """Return the rows of expected results by kind and file."""
    rows = defaultdict(lambda: defaultdict(list))
    with (shared / "uncertradio" / "expected.csv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            rows[row["kind"]][shared / "uncertradio" / "projects" / row["file"]].append(row)
    return rows


@pytest.mark.parametrize(("kind", "count"), PROJECTS_OF_KIND.items())
def test_every_example_matches_in_every_quantity(expected, kind, count):
    found, wanted = {}, {}
    for path, rows in expected[kind].items():
        result = radlimits.load(path).evaluate()
        assert list(result.outputs) == [row["output"] for row in rows], path
        for row in rows:
            for quantity in QUANTITIES:
                key = f"{row['file']}: {row['output']}.{quantity}"
                found[key] = getattr(result[row["output"]], quantity)
                wanted[key] = pytest.approx(float(row[quantity]), rel=1e-4, abs=0) if row[quantity] else None
    assert len(expected[kind]) == count
    assert found == wanted


@pytest.mark.parametrize("kind", ["decay-fit", "gamma-lines", "calibration-fit", "chain"])
def test_examples_with_a_fit_are_refused_by_its_name(expected, kind):
    assert expected[kind]
    for path in expected[kind]:
        with pytest.raises(radlimits.RadlimitsError, match=r"\(\) .* cannot open such projects"):
            radlimits.load(path)
