"""A PDF report, as a whole command."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import radlimits
from benchmarks.yardsticks import Row, best_time, check, fresh_python

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MODELS = {"a plain model": "alpha-in-water.toml", "a decay curve": "y90-decay-curve.toml"}


def run() -> Iterator[Row]:
    """Time `evaluate --report`, and check that the model attached to the PDF gives the same values."""
    from pypdf import PdfReader

    with tempfile.TemporaryDirectory() as folder:
        report, record = Path(folder, "report.pdf"), Path(folder, "record.json")
        for kind, name in MODELS.items():
            command = ("-m", "radlimits", "evaluate", str(EXAMPLES / name), "--report", str(report))
            seconds, _ = best_time(partial(fresh_python, *command))
            ((attached,),) = PdfReader(report).attachments.values()
            record.write_bytes(attached)
            check(_values(record), _values(EXAMPLES / name))
            yield Row(f"PDF report of {kind}, whole command", seconds, 20, "Y")


def _values(path: Path) -> list[float]:
    return [output["value"] for output in radlimits.load(path).evaluate().to_dict()["outputs"].values()]
