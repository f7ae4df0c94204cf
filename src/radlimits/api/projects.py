"""Many projects, evaluated into one table."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from msgspec import Struct

from radlimits.api.loading import load
from radlimits.api.uncertradio import invalid_output_message
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.file_guard import note_input
from radlimits.base.files import decode_text, read_bytes
from radlimits.base.json_output import JSON_FORMAT
from radlimits.base.language import current_language
from radlimits.base.size_limits import MAX_MODEL_BYTES
from radlimits.base.version import __version__
from radlimits.importers.uncertradio.csv_rows import is_csv_project

_OUTPUT_COLUMNS: dict[str, type] = {
    "unit": str,
    **dict.fromkeys(("value", "uncertainty", "decision_threshold", "detection_limit"), float),
    "detected": bool,
    **dict.fromkeys(("best_estimate", "best_estimate_uncertainty", "lower", "upper"), float),
    **dict.fromkeys(("shortest_lower", "shortest_upper", "expanded_uncertainty", "k"), float),
    "statement": str,
}
_COLUMNS = {
    "file": str,
    "output": str,
    **_OUTPUT_COLUMNS,
    **dict.fromkeys(("model_sha256", "warnings", "error", "status", "reason"), str),
}


class ProjectsSummary(Struct, frozen=True, kw_only=True):
    """What became of the files, as `--json` prints it. `row_warnings` counts by code.

    `errors` has a message for each file that `failed`, and `invalid` one for each output that is invalid.
    """

    format: int = JSON_FORMAT
    version: str = __version__
    files: int
    rows: int
    failed: int
    errors: list[str]
    invalid: list[str]
    row_warnings: dict[str, int]
    output: str


def evaluate_projects(
    paths: Iterable[str], output: str, *, progress: Callable[[float], None] | None = None
) -> ProjectsSummary:
    """Write one row for each file and output. A folder stands for the projects in and below it, hidden ones aside."""
    import polars as pl

    from radlimits.tables.writing import Layout, write_table

    files = list(dict.fromkeys(file for path in paths for file in _projects_at(Path(path))))
    for file in files:
        note_input(file)
    rows: list[dict[str, Any]] = []

    def frames() -> Iterator[pl.DataFrame]:
        for done, file in enumerate(files, start=1):
            rows.extend(_rows_of(file))
            if progress:
                progress(done / len(files))
        yield pl.DataFrame({key: [row.get(key) for row in rows] for key in _COLUMNS}, schema=_COLUMNS)

    # The files are evaluated only once the name of the table has passed.
    write_table(Path(output), Layout(about=[("radlimits", __version__)]), frames())
    codes = Counter(code for row in rows if row.get("warnings") for code in row["warnings"].split("; "))
    errors = [row["error"] for row in rows if "error" in row]
    invalid = (row for row in rows if row.get("reason"))
    return ProjectsSummary(
        files=len(files),
        rows=len(rows),
        failed=len(errors),
        errors=errors,
        invalid=[invalid_output_message(row["file"], row["output"], row["reason"]) for row in invalid],
        row_warnings=dict(codes),
        output=output,
    )


def _projects_at(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    visible = (
        file
        for file in path.rglob("*")
        if not any(part.startswith(".") for part in file.relative_to(path).parts)
    )
    if found := sorted(filter(_is_project, visible)):
        return found
    raise bad_input("this folder holds no UncertRadio project (.txp, or its CSV form).", str(path))


def _is_project(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix != ".csv":
        return suffix == ".txp"
    try:
        return is_csv_project(decode_text(read_bytes(path, limit=MAX_MODEL_BYTES, is_input=False)))
    except RadlimitsError:
        return False


def _rows_of(path: Path) -> list[dict[str, Any]]:
    file = _storable(str(path))
    try:
        result = load(path).evaluate()
    except RadlimitsError as error:
        return [{"file": file, "status": "invalid", "error": _storable(str(error))}]
    rows = []
    for name, output in result.outputs.items():
        codes = dict.fromkeys(notice.code for notice in result.warnings if notice.output in (None, name))
        rows.append(
            {"file": file, "output": name, "model_sha256": result.compiled.origin.sha256}
            | {key: getattr(output, key) for key in _OUTPUT_COLUMNS}
            | {"k": float(output.k), "warnings": "; ".join(codes) or None}
            | {"status": output.status, "reason": output.reasons(current_language()).get(0)}
        )
    return rows


def _storable(text: str) -> str:
    """A file's name may hold bytes that are no characters, which a table cannot take."""
    return text.encode("utf-8", "replace").decode()
