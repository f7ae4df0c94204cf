"""The report of a run over a table of samples."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from radlimits.api.batch import Summary, parquet_files
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.formats.model_file.writer import write_toml
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.document.of_batch import batch_document

MOST_LISTED_ROWS = 500
_NAMING_COLUMNS = 2


def document_of_batch(
    summary: Summary, language: Language, letterhead: Letterhead, number: str | None
) -> Document:
    """Return the report of a run that kept its first rows."""
    run, request = summary.run, summary.run.request
    method = request.method
    rows = [row for frame in summary.listed for row in with_names(frame, summary).iter_rows(named=True)]
    figures = summary.to_dict() | {
        "warnings": [notice.to_dict(language) for notice in run.notices],
        "samples": [row | {"row": position} for position, row in enumerate(rows, 1)],
        "trials": request.trials,
        "values": dict(request.values),
        "model": write_toml(method.document),
        "digests": dict(_digests(summary)),
    }
    return batch_document(figures, method.definition, language=language, letterhead=letterhead, number=number)


def with_names(frame: pl.DataFrame, summary: Summary) -> pl.DataFrame:
    """Return the result columns, and a `name` from the first columns that are no inputs."""
    matching = summary.run.matching
    naming = dict.fromkeys([matching.key, *matching.passed_through, *matching.files])
    columns = [pl.col(name).cast(pl.String) for name in naming if name in frame.columns][:_NAMING_COLUMNS]
    name = pl.concat_str(columns, separator=", ", ignore_nulls=True) if columns else pl.lit("")
    return frame.with_columns(name=name)


def _digests(summary: Summary) -> Iterator[tuple[str, str]]:
    """Yield the SHA-256 of the model, the tables, the files that the listed rows name, and the results."""
    request = summary.run.request
    known = {
        Path(request.method.origin.name).name: request.method.origin.sha256,
        **request.method.files.digests,
    }
    yield from ((name, digest) for name, digest in known.items() if digest)
    named = [
        request.folder / str(cell).strip()
        for frame in summary.listed
        for column in summary.run.matching.files
        for cell in frame[column].drop_nulls()
    ]
    tables = [each for path in summary.sources for each in (parquet_files(path) if path.is_dir() else [path])]
    for path in dict.fromkeys([*tables, *named, Path(summary.output or "")]):
        if path.is_file():
            yield str(path), _sha256(path)


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise RadlimitsError(f"cannot read this file again: {error.strerror}.", str(path)) from None
