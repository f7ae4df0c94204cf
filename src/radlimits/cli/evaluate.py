"""`radlimits evaluate`: the result of one sample."""

import click

from radlimits.cli import console
from radlimits.cli.options import json_option, set_option


@click.command()
@click.argument("model", type=click.Path(readable=False))
@set_option
@json_option
def evaluate(model: str, values: dict[str, str], as_json: bool) -> None:
    """Evaluate one sample: result, limits and uncertainty budget.

    MODEL is a model file (.toml) or an UncertRadio project (.txp or .csv).
    """
    from radlimits import load

    document = load(model).evaluate(values).to_dict()
    if as_json:
        console.show_json(document)
    else:
        from radlimits.reports.terminal import render

        console.show(render(document, encoding=console.output_encoding()))
    console.tell_warnings(document)
