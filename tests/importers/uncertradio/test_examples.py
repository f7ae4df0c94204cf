"""UncertRadio's own example projects, against the results of UncertRadio 2.7.1."""

import csv
from collections import defaultdict

import pytest

import radlimits

PROJECTS_OF_KIND = {
    "plain": 90,
    "binomial": 4,
    "means": 10,
    "preset-counts": 2,
    "sumeval": 10,
    "decay-fit": 26,
    "gamma-lines": 6,
    "calibration-fit": 6,
    "chain": 2,
}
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


def test_every_example_is_of_a_tested_kind(expected, shared):
    assert expected.keys() == PROJECTS_OF_KIND.keys()
    assert len(list((shared / "uncertradio" / "projects").glob("*/*.txp"))) == sum(PROJECTS_OF_KIND.values())


def test_only_examples_with_a_misleading_threshold_get_no_decision(shared):
    undecided = [
        (path.stem, name)
        for path in sorted((shared / "uncertradio" / "projects" / "en").glob("*.txp"))
        for name, keys in radlimits.load(path).to_dict()["outputs"].items()
        if keys.get("decision") is False
    ]
    assert undecided == [
        ("DWD_AB-Total-Aeros-Alpha3_EN", "ca_art"),
        ("DWD_AB-Total-Aeros-Beta3_EN", "cb_art"),
        ("Pb210_Bi210_Po210_series_backwards_EN", "cPo210_t1"),
    ]


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("La140_REMSPEC-4Lines-V3_EN", "fine-efficiency"),
        ("Several-peaks-nuclide-activity-V3_EN", "fine-efficiency"),
        ("PearsonYork_with_KALFIT_EN", "fit-setting"),
        ("Pb210_Bi210_Po210_series_backwards_EN", "scaled-chain"),
        ("vTI-Y90-16748_Blw_V2_PMLE_EN", "free-background"),
    ],
)
def test_doubtful_examples_are_warned_of(shared, file, code):
    result = radlimits.load(shared / "uncertradio" / "projects" / "en" / f"{file}.txp").evaluate()
    assert code in [warning.code for warning in result.warnings]
