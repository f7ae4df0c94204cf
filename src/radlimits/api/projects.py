"""Many projects, evaluated into one table."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from radlimits.api.loading import load
from radlimits.api.result import JSON_FORMAT
from radlimits.base.errors import RadlimitsError
from radlimits.base.file_guard import note_input
from radlimits.base.files import decode_text, read_bytes
from radlimits.base.size_limits import MAX_MODEL_BYTES
from radlimits.base.version import __version__
from radlimits.importers.uncertradio.csv_rows import is_csv_project

_PathLike: TypeAlias = str | os.PathLike[str]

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


@dataclass(frozen=True)
class ProjectsSummary:
    """What became of the files. `row_warnings` counts by code.

    `errors` has a message for each file that failed, and `invalid` one for each output that is invalid.
    """

    files: int
    rows: int
    errors: Sequence[str]
    row_warnings: Mapping[str, int]
    output: str
    invalid: Sequence[str] = ()

    @property
    def is_clean(self) -> bool:
        """Whether every file was evaluated, and no output is invalid."""
        return not self.errors and not self.invalid

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "files": self.files,
            "rows": self.rows,
            "failed": len(self.errors),
            "errors": list(self.errors),
            "invalid": list(self.invalid),
            "row_warnings": dict(self.row_warnings),
            "output": self.output,
        }


def evaluate_projects(
    paths: _PathLike | Iterable[_PathLike],
    output: _PathLike,
    *,
    progress: Callable[[float], None] | None = None,
) -> ProjectsSummary:
    """Write one row for each file and output. A folder stands for the projects in and below it, hidden ones aside."""
    import polars as pl

    from radlimits.tables.writing import Layout, table_writer

    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    files = list(dict.fromkeys(file for path in named for file in _projects_at(Path(path))))
    if not files:
        raise RadlimitsError("name at least one project, or a folder of projects.")
    for file in files:
        note_input(file)
    rows: list[dict[str, Any]] = []
    with table_writer(Path(output), Layout(about=[("radlimits", __version__)])) as write:
        for done, file in enumerate(files, start=1):
            rows += _rows_of(file)
            if progress:
                progress(done / len(files))
        write(pl.DataFrame({key: [row.get(key) for row in rows] for key in _COLUMNS}, schema=_COLUMNS))
    codes = Counter(code for row in rows if row.get("warnings") for code in row["warnings"].split("; "))
    errors = [row["error"] for row in rows if "error" in row]
    invalid = [
        f"{row['file']}: {row['output']} is invalid: {row['reason']}" for row in rows if row.get("reason")
    ]
    return ProjectsSummary(len(files), len(rows), errors, codes, os.fspath(output), invalid)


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
    raise RadlimitsError("this folder holds no UncertRadio project (.txp, or its CSV form).", str(path))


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
            | {"status": output.status, "reason": output.reasons().get(0)}
        )
    return rows


def _storable(text: str) -> str:
    """A file's name may hold bytes that are no characters, which a table cannot take."""
    return text.encode("utf-8", "replace").decode()
