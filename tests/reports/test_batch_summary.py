from pathlib import Path

import msgspec

import radlimits
from radlimits.base.language import speaking
from radlimits.batch.summary import BatchSummary
from radlimits.reports.batch import summary_text

EXAMPLE = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"
CLEAN = {
    "rows": 1,
    "failed": 0,
    "out_of_range": 0,
    "not_samples": 0,
    "columns": {"nb": "nb"},
    "passed_through": [],
    "kept": [],
    "seed": None,
    "first_errors": [],
    "invalid": 0,
    "first_invalid": [],
    "accepted": [],
    "example_values": [],
    "row_warnings": {},
    "output": "r.csv",
    "model_sha256": None,
    "settings": msgspec.to_builtins(radlimits.load(EXAMPLE).compiled.definition.settings),
    "id": None,
    "warnings": [],
}


def text_of(summary):
    return summary_text(msgspec.convert(summary, BatchSummary))


def test_a_clean_run_names_its_columns_and_its_output():
    assert text_of(CLEAN) == "Columns used: nb\nWrote 1 row to r.csv."


def test_a_troubled_run_lists_its_first_errors_and_the_commonest_warning_first():
    troubled = {
        "rows": 1200,
        "failed": 3,
        "invalid": 2,
        "first_invalid": [{"row": 8, "table": "s.csv", "line": 9, "id": None, "message": "V is negative."}],
        "accepted": [{"code": "out-of-range", "reason": "a new vial", "rows": 1}],
        "example_values": ["eps"],
        "not_samples": 2,
        "columns": {"v [mL]": "V"},
        "passed_through": ["id"],
        "kept": [f"x{number}" for number in range(42)],
        "seed": 0,
        "first_errors": [{"row": 7, "table": "s.parquet", "line": None, "id": "A", "message": "V is empty."}],
        "row_warnings": {"out-of-range": 1, "poor-fit": 12},
    }
    used, passed, kept, *rest = text_of(CLEAN | troubled).splitlines()
    assert (used, passed) == ("Columns used: v [mL] as V", "Passed through: id")
    assert kept.endswith("x39 and 2 more")
    assert rest == [
        "Monte Carlo seed: 0",
        "Error in row 7 (A): V is empty.",
        'The column "error" has the cause for 2 rows more.',
        "Invalid in line 9 of s.csv: V is negative.",
        'The column "invalid_because" has the cause for 1 row more.',
        "Accepted [out-of-range] in 1 row: a new vial",
        "Warning [poor-fit] in 12 rows.",
        "These results are examples. The model's made-up values are still in: eps.",
        "Wrote 1,200 rows to r.csv: 3 failed, 2 invalid, 2 passed over as a total or a mean.",
    ]


def test_a_german_summary_groups_digits_as_german_does():
    with speaking("de"):
        text = text_of(CLEAN | {"rows": 1200, "not_samples": 1})
    assert text.splitlines() == [
        "Verwendete Spalten: nb",
        "1\N{NO-BREAK SPACE}200 Zeilen in r.csv geschrieben: 1 als Summe oder Mittelwert übergangen.",
    ]
