"""`radlimits uncertradio`: UncertRadio's unattended modes, and many projects in one table."""

from functools import partial
from typing import TYPE_CHECKING, Literal

import click

from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar

if TYPE_CHECKING:
    from radlimits.api.uncertradio import Accept, Outcome
    from radlimits.importers.uncertradio.result_files import Marks


def _marks(_context: click.Context, _argument: click.Parameter, typed: str | None) -> "Marks | None":
    from radlimits.importers.uncertradio.result_files import read_marks

    return None if typed is None else read_marks(typed)


_project_argument = click.argument("project", type=click.Path(readable=False))
_marks_argument = click.argument("marks", metavar="[LC=DE,;]", required=False, callback=_marks)
_unwritten_sample_argument = click.argument("sample_id", expose_value=False)
_results_option = click.option(
    "--results", "folder", type=click.Path(readable=False), metavar="FOLDER", help="Write the results there."
)


@click.group(context_settings={"token_normalize_func": str.lower})
def uncertradio() -> None:
    """Run UncertRadio's unattended modes, with its result files.

    The mode may be in any case. LC= gives the language, the decimal mark and the separator of CSV files.
    A figure that does not exist is written as NaN. So are all figures of an invalid output; the exit code is
    then 1.
    """


@uncertradio.command()
@_project_argument
@click.argument("sample_id")
@_marks_argument
@_results_option
@options.accept_options
@options.json_option
@click.option("--force", is_flag=True, expose_value=False, help="Changes nothing: AUTO only appends.")
def auto(
    project: str,
    sample_id: str,
    marks: "Marks | None",
    folder: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    as_json: bool,
) -> None:
    """Append to AutoReport-Result.csv in the current folder."""
    from radlimits.api.uncertradio import run_auto

    _finish(run_auto(project, sample_id, marks, folder, accept=_accepting(accept, reason)), as_json=as_json)


@uncertradio.command()
@_project_argument
@_unwritten_sample_argument
@_marks_argument
@_results_option
@options.accept_options
@options.json_option
def autosep(
    project: str,
    marks: "Marks | None",
    folder: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    as_json: bool,
) -> None:
    """Evaluate a project X.csv into X_res.csv beside it."""
    from radlimits.api.uncertradio import run_autosep

    _finish(run_autosep(project, marks, folder, accept=_accepting(accept, reason)), as_json=as_json)


@uncertradio.command()
@_project_argument
@click.argument("table", type=click.Path(readable=False))
@_unwritten_sample_argument
@_marks_argument
@_results_option
@options.accept_options
@options.monte_carlo_option
@options.seed_option
@options.json_option
def batser(
    project: str,
    table: str,
    marks: "Marks | None",
    folder: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    trials: int | Literal["auto"] | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Evaluate each row of a table X.csv into X_res.csv beside it.

    Columns NAME, u(NAME) and hw(NAME) replace the project's cells, so an uncertainty is relative where the
    project's is. --monte-carlo adds X_mc.csv.
    """
    from radlimits.api.uncertradio import run_batser

    options.refuse_idle_seed(seed, trials)
    with progress_bar("Rows") as progress:
        outcome = run_batser(
            project,
            table,
            marks,
            folder,
            trials=trials,
            seed=seed,
            progress=progress,
            accept=_accepting(accept, reason),
        )
    _finish(outcome, as_json=as_json)


@uncertradio.command()
@click.argument(
    "paths", metavar="FOLDER_OR_FILES...", nargs=-1, required=True, type=click.Path(readable=False)
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(readable=False),
    metavar="RESULTS",
    help="A .csv, .tsv, .xlsx or .parquet file.",
)
@options.json_option
def projects(paths: tuple[str, ...], output: str, as_json: bool) -> None:
    """Evaluate many projects into one table."""
    from radlimits.api.projects import evaluate_projects

    with progress_bar("Projects") as progress:
        summary = evaluate_projects(paths, output, progress=progress)
    if as_json:
        console.show_json(summary.to_dict())
    for code, rows in summary.row_warnings.items():
        console.tell(f"Warning [{code}]: in {rows} of {summary.rows} rows.")
    for message in (*summary.errors, *summary.invalid):
        console.tell(f"Error: {message}")
    console.tell(f"Wrote {output}: {summary.files - len(summary.errors)} of {summary.files} files evaluated.")
    click.get_current_context().exit(0 if summary.is_clean else 1)


def _accepting(codes: tuple[str, ...], reasons: tuple[str, ...]) -> "Accept":
    return partial(options.with_accepted, codes=codes, reasons=reasons)


def _finish(outcome: "Outcome", *, as_json: bool) -> None:
    document = outcome.to_dict()
    if as_json:
        console.show_json(document)
    console.tell_warnings(document)
    for entry in outcome.accepted:
        console.tell(f"Accepted [{entry['code']}]: {entry['reason']}")
    for message in outcome.errors:
        console.tell(f"Error: {message}")
    seed = "" if outcome.seed is None else f", with the seed {outcome.seed}"
    console.tell(f"Wrote {' and '.join(document['files'])}{seed}.")
    click.get_current_context().exit(1 if outcome.errors else 0)
