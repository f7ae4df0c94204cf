"""`radlimits uncertradio`: UncertRadio's unattended modes, and many projects in one table."""

from collections.abc import Callable
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, Literal

import click

from radlimits.base.language import all_of, tr
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar

if TYPE_CHECKING:
    from radlimits.api.uncertradio import Outcome
    from radlimits.importers.uncertradio.result_files import Marks


def _marks(_context: click.Context, _argument: click.Parameter, typed: str | None) -> "Marks | None":
    from radlimits.importers.uncertradio.result_files import read_marks

    return None if typed is None else read_marks(typed)


_project_argument = click.argument("project", type=options.PATH)
_unwritten_sample_argument = click.argument("sample_id", expose_value=False)


def _mode(run: "Callable[..., Outcome]") -> Callable[..., None]:
    """Give `run` the `marks`, `folder` and `accept` that all modes take, and tell its outcome."""

    @click.argument("marks", metavar="[LC=DE,;]", required=False, callback=_marks)
    @click.option("--results", "folder", type=options.PATH, metavar="FOLDER", help="Write the results there.")
    @options.accept_options
    @options.json_option
    @wraps(run)
    def command(accept: tuple[str, ...], reason: tuple[str, ...], as_json: bool, **given: Any) -> None:
        outcome = run(accept=partial(options.with_accepted, codes=accept, reasons=reason), **given)
        if as_json:
            console.show_json(outcome)
        console.warn(outcome.warnings)
        for each in outcome.accepted:
            console.tell(tr("Accepted [{code}]: {reason}", code=each["code"], reason=each["reason"]))
        for message in outcome.errors:
            console.tell_error(message)
        files = all_of(outcome.files)
        if outcome.seed is None:
            console.tell(tr("Wrote {file}.", file=files))
        else:
            console.tell(tr("Wrote {file}, with the seed {seed}.", file=files, seed=outcome.seed))
        if outcome.errors:
            console.exit_as_failed()

    return command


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
@click.option("--force", is_flag=True, expose_value=False, help="Changes nothing: AUTO only appends.")
@_mode
def auto(project: str, sample_id: str, **common: Any) -> "Outcome":
    """Append to AutoReport-Result.csv in the current folder."""
    from radlimits.api.uncertradio import run_auto

    return run_auto(project, sample_id, **common)


@uncertradio.command()
@_project_argument
@_unwritten_sample_argument
@_mode
def autosep(project: str, **common: Any) -> "Outcome":
    """Evaluate a project X.csv into X_res.csv beside it."""
    from radlimits.api.uncertradio import run_autosep

    return run_autosep(project, **common)


@uncertradio.command()
@_project_argument
@click.argument("table", type=options.PATH)
@_unwritten_sample_argument
@options.monte_carlo_option
@options.seed_option
@_mode
def batser(
    project: str, table: str, trials: int | Literal["auto"] | None, seed: int | None, **common: Any
) -> "Outcome":
    """Evaluate each row of a table X.csv into X_res.csv beside it.

    Columns NAME, u(NAME) and hw(NAME) replace the project's cells, so an uncertainty is relative where the
    project's is. --monte-carlo adds X_mc.csv.
    """
    from radlimits.api.uncertradio import run_batser

    options.refuse_idle_seed(seed, trials)
    with progress_bar(tr("Rows")) as progress:
        return run_batser(project, table, trials=trials, seed=seed, progress=progress, **common)


@uncertradio.command()
@click.argument("paths", metavar="FOLDER_OR_FILES...", nargs=-1, required=True, type=options.PATH)
@options.output_option("RESULTS", help="A .csv, .tsv, .xlsx or .parquet file.")
@options.json_option
def projects(paths: tuple[str, ...], output: str, as_json: bool) -> None:
    """Evaluate many projects into one table."""
    from radlimits.api.projects import evaluate_projects

    with progress_bar(tr("Projects")) as progress:
        summary = evaluate_projects(paths, output, progress=progress)
    if as_json:
        console.show_json(summary)
    for code, rows in summary.row_warnings.items():
        console.tell(
            tr("Warning [{code}]: in {rows} of {total} rows.", code=code, rows=rows, total=summary.rows)
        )
    for message in (*summary.errors, *summary.invalid):
        console.tell_error(message)
    counts = {"done": summary.files - summary.failed, "total": summary.files}
    console.tell(tr("Wrote {file}: {done} of {total} files evaluated.", file=output, **counts))
    if summary.errors or summary.invalid:
        console.exit_as_failed()
