"""`radlimits evaluate`: the result of one sample."""

from typing import Literal

import click

from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar
from radlimits.cli.reporting import Reporter


@click.command()
@click.argument("path", metavar="MODEL", type=click.Path(readable=False))
@options.set_option
@options.rule_option
@options.accept_options
@options.monte_carlo_option
@options.seed_option
@options.plot_option
@options.report_options
@options.json_option
def evaluate(
    path: str,
    values: dict[str, str],
    rule: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    trials: int | Literal["auto"] | None,
    seed: int | None,
    plot: str | None,
    report: str | None,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
) -> None:
    """Evaluate one sample: result, limits and uncertainty budget.

    MODEL is a model file (.toml), an UncertRadio project (.txp or .csv), or a report to repeat (.html, or the
    .json attached to a PDF). The exit code is 1 if a result is invalid.
    """
    reporter = Reporter(report, lab, report_number)
    model = options.with_accepted(options.load_with_rule(path, rule, lab), accept, reason)
    recorded = model.compiled.origin
    trials = recorded.trials if trials is None else trials
    seed = recorded.seed if seed is None else seed
    options.refuse_idle_seed(seed, trials)
    if trials is None:
        result = model.evaluate(values)
    else:
        with progress_bar("Monte Carlo") as progress:
            result = model.monte_carlo(values, trials=trials, seed=seed, progress=progress)
    data = result.data()
    console.show_result(data, as_json=as_json, plot=plot)
    reporter.write(result.document)
    console.exit_if_invalid(data)
