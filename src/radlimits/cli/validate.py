"""`radlimits validate`: reference cases, run on this installation."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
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
@options.file_option(
    "--expected", metavar="TABLE", help="Their figures: columns file, output, value and so on."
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
def validate(
    projects: Path | None,
    expected: str | None,
    tolerance: float | None,
    report: str | None,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check this installation against reference cases.

    These are published examples and closed forms, or your own. The exit code is 1 if a figure disagrees.
    """
    from msgspec.structs import replace

    from radlimits.api.validation import run_cases, shipped_cases
    from radlimits.reports.validation import validation_document, validation_text

    reporter = Reporter(report, lab, report_number)
    if projects is not None and expected is not None:
        from radlimits.api.reference_table import read_cases

        relative = DEFAULT_TOLERANCE if tolerance is None else tolerance
        cases, ignored = read_cases(Path(expected), options.take_table_options(reading), relative)
        outcome = replace(run_cases(cases, projects, Path(expected)), ignored_columns=ignored)
    elif any(each is not None for each in (projects, expected, tolerance, *reading.values())):
        raise bad_input("your own cases need both --projects FOLDER and --expected TABLE.")
    else:
        outcome = run_cases(shipped_cases())
    if as_json:
        console.show_json(outcome)
    else:
        console.show(validation_text(outcome, console.output_encoding()))
    if outcome.ignored_columns:
        console.tell(tr("Columns not compared: {headers}.", headers=", ".join(outcome.ignored_columns)))
    reporter.write(partial(validation_document, outcome))
    if not outcome.passed:
        console.exit_as_failed()
