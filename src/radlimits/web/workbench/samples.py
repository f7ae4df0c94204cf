"""A table of samples on the page: how its columns were matched, its failed rows, and its results."""

import hashlib
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from msgspec import field

from radlimits.base.errors import RadlimitsError
from radlimits.base.size_limits import MAX_RESULT_BYTES
from radlimits.tables.options import TableOptions
from radlimits.web.workbench.jobs import Outcome, Progress
from radlimits.web.workbench.reporting import Report, shown_parts
from radlimits.web.workbench.requests import Acceptance, FileReference, Request, Source, with_accepted
from radlimits.web.workbench.workspace import Workspace

if TYPE_CHECKING:
    from radlimits.batch.table_run import BatchRun


class BatchRequest(Request, kw_only=True):
    """Evaluates each row of `table`. `columns` says what some headers set, and `id` which names the samples.

    The options after `output_decimal` say how to read the table, if it is unclear.
    """

    source: Source
    table: FileReference
    format: Literal["xlsx", "csv", "parquet"] = "csv"
    columns: dict[str, str] | None = None
    id: str | None = None
    accept: list[Acceptance] = field(default_factory=list)
    output_decimal: Literal[".", ","] = "."
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    sheet: str | None = None


def evaluate_samples(workspace: Workspace, request: BatchRequest, progress: Progress) -> Outcome:
    """Return the summary that `batch --json` prints, its words for the page, the results and the report."""
    from radlimits.api.batch import Summary, about_run
    from radlimits.api.batch_report import MOST_LISTED_ROWS, document_of_batch, listing_of_batch
    from radlimits.model_file.writer import write_toml
    from radlimits.tables.writing import Layout, table_writer

    name, data = workspace.read(request.table)
    run = _start(workspace, request, name, data)
    layout = Layout(
        numeric_text=run.matching.numeric_text,
        separator=";" if request.output_decimal == "," else None,
        decimal=request.output_decimal,
        about=about_run(run, [Path(name)]),
        model_text=write_toml(run.request.method.document),
    )
    listed: list[Any] = []
    with workspace.scratch() as scratch:
        target = Path(scratch, f"results.{request.format}")
        with table_writer(target, layout) as write, closing(run.frames(progress=progress)) as frames:
            for frame in frames:
                if room := MOST_LISTED_ROWS - sum(map(len, listed)):
                    listed.append(frame.head(room))
                write(frame)
                _check_size(Path(scratch))
        _check_size(Path(scratch))
        results = target.read_bytes()
    output = f"{Path(name).stem}-results.{request.format}"
    summary = Summary(run, output, listed=listed)
    listing = listing_of_batch(summary, request.language)
    shown = listing._asdict() | {
        "statements": shown_parts(listing.statements),
        "limits": shown_parts(listing.limits),
        "errors": run.errors,
        "invalid_rows": run.invalid_rows(request.language),
    }
    # Made at once, since the files that the rows name may change before the report is asked for.
    digests = {name: hashlib.sha256(data).hexdigest(), output: hashlib.sha256(results).hexdigest()}
    report = document_of_batch(summary, request.language, workspace.letterhead, None, digests)
    result = summary.to_dict() | {"warnings": shown.pop("warnings")}
    return Outcome({"result": result, "shown": shown}, (output, results), Report(name, lambda: report))


def _start(workspace: Workspace, request: BatchRequest, name: str, data: bytes) -> "BatchRun":
    from radlimits.batch import table_run
    from radlimits.tables.reading import table_of_bytes

    method = with_accepted(workspace.model(request.source), request.accept).compiled
    if method.origin.values:
        raise RadlimitsError("this report holds the values of one sample. Open it as a model first.")
    options = TableOptions(
        separator=request.separator,
        decimal=request.decimal,
        encoding=request.encoding,
        dates=request.dates,
        sheet=request.sheet,
    )
    # Names of files stay relative, so that they are found as the model's are: uploaded, or in the folder.
    tables = [partial(table_of_bytes, name, data, options)]
    return table_run.BatchRun(
        table_run.Request(
            method=method,
            tables=tables,
            folder=Path(),
            statements=True,
            columns=request.columns or {},
            id=request.id,
        )
    )


def _check_size(scratch: Path) -> None:
    if sum(file.stat().st_size for file in scratch.iterdir()) > MAX_RESULT_BYTES:
        raise RadlimitsError(
            f"the results would be larger than {MAX_RESULT_BYTES / 1e6:g} MB. "
            'Split the table, or use "radlimits batch".'
        )
