"""A table of samples on the page: how its columns were matched, its failed rows, and its results."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import msgspec

from radlimits.api.workbench.jobs import Outcome
from radlimits.api.workbench.parts import FileReference, shown_parts
from radlimits.api.workbench.workspace import Workspace
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.formats.tables.options import TableOptions
from radlimits.reports.document.elements import Heading, Letterhead, Table, Verdict

if TYPE_CHECKING:
    from radlimits.api.batch import Summary
    from radlimits.batch.table_run import BatchRun

MOST_SHOWN_ROWS = 200


class BatchRequest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """Evaluates each row of `table`. The options after `output_decimal` say how to read it, if it is unclear."""

    source: dict[str, str | None]
    table: FileReference
    format: Literal["xlsx", "csv", "parquet"] = "csv"
    output_decimal: Literal[".", ","] = "."
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    language: Language = "en"


def evaluate_samples(
    workspace: Workspace, request: BatchRequest, progress: Callable[[float], None]
) -> Outcome:
    """Return the summary that `batch --json` prints, its words for the page, and the table of results."""
    from radlimits.api.batch import Summary, about_run
    from radlimits.formats.model_file.writer import write_toml
    from radlimits.formats.tables.writing import Layout, table_writer

    name, data = workspace.read(dict(request.table))
    run = _start(workspace, request, name, data)
    layout = Layout(
        numeric_text=run.matching.columns(dates=False),
        separator=";" if request.output_decimal == "," else None,
        decimal=request.output_decimal,
        about=about_run(run, [Path(name)]),
        model_text=write_toml(run.request.method.document),
    )
    listed: list[Any] = []
    errors: list[dict[str, Any]] = []
    with workspace.scratch() as scratch:
        target = Path(scratch, f"results.{request.format}")
        with table_writer(target, layout) as write, closing(run.frames(progress=progress)) as frames:
            for frame in frames:
                if room := MOST_SHOWN_ROWS - sum(map(len, listed)):
                    listed.append(frame.head(room))
                failed = frame.select(message="error").with_row_index("row", run.rows - len(frame) + 1)
                errors += failed.drop_nulls().head(MOST_SHOWN_ROWS - len(errors)).to_dicts()
                write(frame)
        results = target.read_bytes()
    output = f"{Path(name).stem}-results.{request.format}"
    summary = Summary(run, output, listed=listed)
    shown = _shown(summary, request.language) | {"errors": errors}
    return Outcome({"result": summary.to_dict(), "shown": shown}, (output, results))


def _start(workspace: Workspace, request: BatchRequest, name: str, data: bytes) -> "BatchRun":
    from radlimits.batch.table_run import BatchRun, Request
    from radlimits.formats.tables.reading import table_of_bytes

    method = workspace.model(request.source)._method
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
    return BatchRun(Request(method=method, tables=tables, folder=Path(), statements=True))


def _shown(summary: "Summary", language: Language) -> dict[str, Any]:
    from radlimits.api.batch_report import with_names
    from radlimits.reports.document.of_batch import batch_document

    run = summary.run
    rows = [row for frame in summary.listed for row in with_names(frame, summary).iter_rows(named=True)]
    figures: dict[str, Any] = summary.to_dict() | {
        "warnings": [notice.to_dict(language) for notice in run.notices],
        "samples": [row | {"row": position} for position, row in enumerate(rows, 1)],
        "trials": None,
        "values": {},
        "model": "",
        "digests": {},
    }
    definition = run.request.method.definition
    report = batch_document(figures, definition, language=language, letterhead=Letterhead())
    # The report's body begins with a heading, and then a heading and a table for each output.
    limits = report.body[1 : 1 + 2 * len(definition.outputs)]
    return {
        "outcome": next(each.statement for each in report.front if isinstance(each, Verdict)),
        "listed": len(rows),
        "kept": list(dict.fromkeys(name.partition("[")[0] for name in run.matching.kept)),
        "warnings": figures["warnings"],
        "statements": shown_parts(each for each in report.front if isinstance(each, Heading | Table)),
        "limits": shown_parts(limits),
    }
