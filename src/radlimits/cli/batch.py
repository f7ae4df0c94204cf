"""`radlimits batch`: a table of samples in, a table of results out."""

from functools import partial
from typing import Any, Literal

import click

from radlimits.base.language import Language
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar
from radlimits.cli.reporting import Reporter


@click.command()
@click.argument("path", metavar="MODEL", type=click.Path(readable=False))
@click.argument("samples", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    type=click.Path(readable=False),
    metavar="RESULTS",
    help="The table to write: .csv, .tsv, .xlsx or .parquet. One that exists is replaced.",
)
@options.set_option
@options.rule_option
@click.option(
    "--rows",
    multiple=True,
    metavar="BLOCK=TABLE",
    callback=options.by_name("BLOCK=TABLE, as in --rows y90=counts.csv", "is given two tables"),
    help="Read a block's rows from a second table, one line per count. May be repeated.",
)
@click.option("--key", metavar="COLUMN", help="The column that names the sample in both tables.")
@options.monte_carlo_option
@options.seed_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@options.table_options
@click.option(
    "--output-separator", type=options.SEPARATOR, help="The separator of the results, if not a comma."
)
@click.option("--output-decimal", type=options.DECIMAL, default=".", help="The decimal mark of the results.")
@click.option("--statements", is_flag=True, help="Add the statement to report. Excel files always have it.")
@options.report_options
@click.option("--json", "as_json", is_flag=True, help="Print the summary of the run as JSON.")
@click.pass_context
def batch(
    context: click.Context,
    /,
    *,
    path: str,
    samples: tuple[str, ...],
    target: str,
    values: dict[str, str],
    rule: str | None,
    rows: dict[str, str],
    key: str | None,
    trials: int | Literal["auto"] | None,
    seed: int | None,
    scheduler: str | None,
    output_separator: str | None,
    output_decimal: str,
    statements: bool,
    report: str | None,
    language: Language,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Evaluate a table of samples, one in each row.

    SAMPLES are CSV, TSV, Excel or Parquet files, or a folder of Parquet files. A column named as an input
    sets its value, and u(NAME) its uncertainty. The exit code is 1 if a row failed or is out of range.
    """
    from radlimits.api.batch import run_batch
    from radlimits.api.batch_report import MOST_LISTED_ROWS, document_of_batch
    from radlimits.formats.tables.options import TableOptions
    from radlimits.reports.batch import render_summary

    options.refuse_idle_seed(seed, trials)
    reporter = Reporter(report, language, lab, report_number, [path])
    model = options.load_with_rule(path, rule)
    with progress_bar("Samples") as progress:
        summary = run_batch(
            model,
            samples[0] if len(samples) == 1 else list(samples),
            target,
            values=values,
            options=TableOptions(**reading),
            rows=rows,
            key=key,
            trials=trials,
            seed=seed,
            scheduler=scheduler,
            output_separator=output_separator,
            output_decimal=output_decimal,
            statements=statements,
            progress=progress,
            listed_rows=0 if report is None else MOST_LISTED_ROWS,
        )
    document = summary.to_dict()
    if as_json:
        console.show_json(document)
    console.tell(render_summary(document))
    console.tell_warnings(document)
    reporter.write(partial(document_of_batch, summary))
    if not summary.is_clean:
        context.exit(1)
