"""`radlimits error-rates`: how often the decision is really wrong."""

import click

from radlimits.base.language import tr
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar


@click.command("error-rates")
@click.argument("path", metavar="MODEL", type=click.Path(readable=False))
@options.set_option
@options.rule_option
@options.trials_option
@options.seed_option
@options.json_option
def error_rates(
    path: str, values: dict[str, str], rule: str | None, trials: int | None, seed: int | None, as_json: bool
) -> None:
    """Find the true rates of false and of missed detections.

    They are summed exactly for one gross and one background count, and simulated for other models.
    MODEL is a model file (.toml) or an UncertRadio project (.txp or .csv).
    """
    model = options.load_with_rule(path, rule)
    chosen = {} if trials is None else {"trials": trials}
    with progress_bar(tr("Error rates")) as progress:
        result = model.error_rates(values, seed=seed, progress=progress, **chosen).data()
    console.show_result(result, as_json=as_json)
    console.exit_if_invalid(result)
