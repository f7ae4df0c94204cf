"""UncertRadio's example projects, if they lie beside the checkout."""

import csv
from collections.abc import Iterator
from pathlib import Path

import radlimits
from benchmarks.yardsticks import Row, best_time, check

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "uncertradio"
FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit")


def run() -> Iterator[Row]:
    """Time the loading and evaluation of all projects, and check their results."""
    if not FOLDER.is_dir():
        return
    with (FOLDER / "expected.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    files = dict.fromkeys(row["file"] for row in rows)
    seconds, results = best_time(
        lambda: {file: radlimits.load(FOLDER / "projects" / file).evaluate().to_dict() for file in files}
    )
    stated = [(row, figure) for row in rows for figure in FIGURES if row[figure]]
    found = [results[row["file"]]["outputs"][row["output"]][figure] for row, figure in stated]
    check(found, [float(row[figure]) for row, figure in stated], 1e-4)
    yield Row(f"{len(files)} UncertRadio projects, loaded and evaluated in one process", seconds, 15, "Y")
