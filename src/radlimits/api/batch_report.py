"""The report of a run over a table of samples."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from radlimits.api.batch import Summary, parquet_files
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.model_file.writer import write_toml
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.document.of_batch import Listing, batch_document, batch_listing
from radlimits.reports.document.translation import Translator

MOST_LISTED_ROWS = 500
_NAMING_COLUMNS = 2


def listing_of_batch(summary: Summary, language: Language) -> Listing:
    """Return the outcome of a run and the tables of the rows that it kept. No file is read."""
    definition = summary.run.request.method.definition
    return batch_listing(_figures(summary, language), definition, Translator(language))


def document_of_batch(
    summary: Summary,
    language: Language,
    letterhead: Letterhead,
    number: str | None,
    table_digests: Mapping[str, str] | None = None,
) -> Document:
    """Return the report of a run that kept its first rows.

    `table_digests` has the SHA-256 of the tables and of the results, by name. Without it, they are read from disk.
    """
    request = summary.run.request
    method = request.method
    tables = dict(_table_digests(summary)) if table_digests is None else table_digests
    figures = _figures(summary, language) | {
        "values": dict(request.values),
        "model": write_toml(method.document),
        "digests": {**dict(_model_digests(summary)), **tables, **dict(_row_file_digests(summary))},
    }
    return batch_document(figures, method.definition, language=language, letterhead=letterhead, number=number)


def _figures(summary: Summary, language: Language) -> dict[str, Any]:
    run = summary.run
    rows = [row for frame in summary.listed for row in _with_names(frame, summary).iter_rows(named=True)]
    others = {each["row"] for each in run.summaries}
    return summary.to_dict() | {
        "errors": run.errors,
        "invalid_rows": run.invalid_rows(language),
        "warnings": [notice.to_dict(language) for notice in run.notices],
        "samples": [
            row | {"row": position} for position, row in enumerate(rows, 1) if position not in others
        ],
        "trials": run.request.trials,
    }


def _with_names(frame: pl.DataFrame, summary: Summary) -> pl.DataFrame:
    """Return the result columns, and a `name` from the first columns that are no inputs."""
    matching = summary.run.matching
    naming = dict.fromkeys([matching.id, *matching.passed_through, *matching.files])
    columns = [pl.col(name).cast(pl.String) for name in naming if name in frame.columns][:_NAMING_COLUMNS]
    name = pl.concat_str(columns, separator=", ", ignore_nulls=True) if columns else pl.lit("")
    return frame.with_columns(name=name)


def _model_digests(summary: Summary) -> Iterator[tuple[str, str]]:
    """Yield the SHA-256 of the model and of its files, with those that were set for all samples."""
    method = summary.run.matching.method
    if method.origin.sha256:
        yield Path(method.origin.name).name, method.origin.sha256
    yield from method.files.digests.items()


def _row_file_digests(summary: Summary) -> Iterator[tuple[str, str]]:
    """Yield the SHA-256 of the files that the listed rows name. They are found as the run found them."""
    run = summary.run
    cells = (
        str(cell).strip().replace("\\", "/")
        for frame in summary.listed
        for column in run.matching.files
        for cell in frame[column].drop_nulls()
    )
    for name in dict.fromkeys(str(run.request.folder / cell) for cell in cells):
        # A file that cannot be read has failed its row, whose error says so.
        with suppress(RadlimitsError):
            yield name, hashlib.sha256(run.request.method.files.branch().read(name)).hexdigest()


def _table_digests(summary: Summary) -> Iterator[tuple[str, str]]:
    tables = [each for path in summary.sources for each in (parquet_files(path) if path.is_dir() else [path])]
    for path in dict.fromkeys([*tables, Path(summary.output or "")]):
        if path.is_file():
            yield str(path), _sha256(path)


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise RadlimitsError(f"cannot read this file again: {error.strerror}.", str(path)) from None
