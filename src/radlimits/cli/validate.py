"""`radlimits validate`: reference cases, run on this installation."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.cli import console, options
from radlimits.cli.reporting import Reporter

DEFAULT_TOLERANCE = 1e-4


@click.command()
@click.option(
    "--projects",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="The folder of your own models or projects, to run in place of the shipped cases.",
)
@click.option(
    "--expected",
    type=click.Path(readable=False),
    metavar="TABLE",
    help="Their figures: columns file, output, value and so on.",
)
@click.option(
    "--tolerance",
    type=float,
    metavar="FRACTION",
    help=f"The least relative tolerance of your own figures.  [default: {DEFAULT_TOLERANCE}]",
)
@options.table_options
@options.report_options
@options.json_option
@click.pass_context
def validate(
    context: click.Context,
    /,
    *,
    projects: Path | None,
    expected: str | None,
    tolerance: float | None,
    report: str | None,
    language: Language,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check this installation against reference cases.

    These are published examples and closed forms, or your own. The exit code is 1 if a figure disagrees.
    """
    from radlimits.api.validation import run_cases, shipped_cases
    from radlimits.reports.document.of_validation import validation_document
    from radlimits.reports.validation import render_validation

    reporter = Reporter(report, language, lab, report_number)
    if projects is not None and expected is not None:
        run = _run_own(
            projects, Path(expected), DEFAULT_TOLERANCE if tolerance is None else tolerance, reading
        )
    elif any(option is not None for option in (projects, expected, tolerance, *reading.values())):
        raise RadlimitsError("your own cases need both --projects FOLDER and --expected TABLE.")
    else:
        run = run_cases(shipped_cases())
    console.show_document(run, render_validation, as_json=as_json)
    if run.get("ignored_columns"):
        console.tell(f"Columns not compared: {', '.join(run['ignored_columns'])}.")
    reporter.write(partial(validation_document, run))
    if not run["passed"]:
        context.exit(1)


def _run_own(folder: Path, table: Path, tolerance: float, reading: dict[str, Any]) -> dict[str, Any]:
    from radlimits.api.reference_table import read_cases
    from radlimits.api.validation import run_cases
    from radlimits.tables.options import TableOptions

    cases, ignored = read_cases(table, TableOptions(**reading), tolerance)
    return run_cases(cases, folder, table) | {"ignored_columns": ignored}
