"""`radlimits plan`: the counting time, mass or other input that reaches a target."""

import click

from radlimits.base.errors import located
from radlimits.base.parsing import parse_number
from radlimits.cli import console
from radlimits.cli.options import json_option, load_with_rule, rule_option, set_option


def _number(_context: click.Context, option: click.Parameter, typed: str | None) -> float | None:
    with located(option.opts[0]):
        return None if typed is None else parse_number(typed)


@click.command()
@click.argument("model", type=click.Path(readable=False))
@click.option("--vary", multiple=True, required=True, metavar="NAME", help="The input to find; or two times.")
@click.option("--output", metavar="NAME", help="The output to plan for, if the model has several.")
@click.option("--detection-limit", metavar="X", callback=_number, help="The target, in the output's unit.")
@click.option("--relative-uncertainty", metavar="X", callback=_number, help="The target: 0.05 is 5 %, k = 1.")
@click.option(
    "--total-time", metavar="T", callback=_number, help="The time to split, in the first one's unit."
)
@set_option
@rule_option
@json_option
@click.pass_context
def plan(
    context: click.Context,
    /,
    *,
    model: str,
    vary: tuple[str, ...],
    output: str | None,
    detection_limit: float | None,
    relative_uncertainty: float | None,
    total_time: float | None,
    values: dict[str, str],
    rule: str | None,
    as_json: bool,
) -> None:
    """Find the counting time, mass or other input that reaches a target.

    Counts scale with their time. With two times, find their best split. The exit code is 1 if the target
    cannot be reached, or a result is invalid.
    """
    import radlimits

    planned = radlimits.plan(
        load_with_rule(model, rule),
        vary,
        output=output,
        detection_limit=detection_limit,
        relative_uncertainty=relative_uncertainty,
        total_time=total_time,
        values=values,
    ).data()
    console.show_result(planned, as_json=as_json)
    if planned.solution is None:
        context.exit(1)
    console.exit_if_invalid(planned)
