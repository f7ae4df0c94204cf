from radlimits.reports.batch import render_summary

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
    "row_warnings": {},
    "output": "r.csv",
}


def test_a_clean_run_names_its_columns_and_its_output():
    assert render_summary(CLEAN) == "Columns used: nb\nWrote 1 row to r.csv."


def test_a_troubled_run_lists_its_first_errors_and_the_commonest_warning_first():
    troubled = {
        "rows": 1200,
        "failed": 3,
        "out_of_range": 1,
        "not_samples": 2,
        "columns": {"v [mL]": "V"},
        "passed_through": ["id"],
        "kept": [f"x{number}" for number in range(42)],
        "seed": 0,
        "first_errors": [{"row": 7, "table": "s.parquet", "line": None, "id": "A", "message": "V is empty."}],
        "row_warnings": {"out-of-range": 1, "poor-fit": 12},
    }
    used, passed, kept, *rest = render_summary(CLEAN | troubled).splitlines()
    assert (used, passed) == ("Columns used: v [mL] as V", "Passed through: id")
    assert kept.endswith("x39 and 2 more")
    assert rest == [
        "Monte Carlo seed: 0",
        "Error in row 7 (A): V is empty.",
        'The column "error" has the cause for 2 rows more.',
        "Warning [poor-fit] in 12 rows.",
        "Warning [out-of-range] in 1 row.",
        "Wrote 1,200 rows to r.csv: 3 failed, 1 out of range, 2 passed over as a total or a mean.",
    ]
