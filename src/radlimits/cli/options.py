"""Options that every command spells the same way."""

import re
from decimal import Decimal
from typing import TYPE_CHECKING

import click

from radlimits.base.errors import RadlimitsError

if TYPE_CHECKING:
    from radlimits.api.model import Model

AUTO = "auto"
# Digits may be grouped by underscores. A point needs an exponent, since 10.000 could be ten thousand.
_WHOLE_NUMBER = re.compile(r"[0-9]{1,18}(_[0-9]{3}){0,5}|[0-9]{1,3}(\.[0-9]{1,9})?e\+?[0-9]{1,2}")


def _values_by_name(
    _context: click.Context, _option: click.Parameter, typed: tuple[str, ...]
) -> dict[str, str]:
    """Split each NAME=VALUE. The value stays text, since only the model knows what kind it is."""
    values: dict[str, str] = {}
    for assignment in typed:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        place = f"--set {assignment}"
        if not (name and equals):
            raise RadlimitsError("write NAME=VALUE with no spaces, as in --set nb=2700.", place)
        if name in values:
            raise RadlimitsError(f"{name} is set twice. Keep one.", place)
        values[name] = value
    return values


class _Trials(click.ParamType):  # type: ignore[type-arg]  # older versions of click take no type here
    """A number of trials, as 1000000, 1e6 or 1_000_000, or one of some words."""

    name = "trials"

    def __init__(self, *words: str) -> None:
        self._words = words

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> int | str:
        text = str(value).strip().lower()
        if text in self._words:
            return text
        if _WHOLE_NUMBER.fullmatch(text) and (number := Decimal(text)) == int(number) > 0:
            return int(number)
        forms = " or ".join(("1000000, 1e6", "1_000_000", *self._words))
        self.fail(f"{value!r} is not a number of trials. Write {forms}.", param, ctx)


def load_with_rule(path: str, rule: str | None) -> "Model":
    """Return the model in a file, under the rule of `rule_option` if one was given."""
    from radlimits import load

    model = load(path)
    return model if rule is None else model.with_settings(rule=rule)


def refuse_idle_seed(seed: int | None, trials: int | str | None) -> None:
    """Refuse `seed_option` without `monte_carlo_option`: the user expects a simulation and would get none."""
    if seed is not None and trials is None:
        raise RadlimitsError(
            "only a Monte Carlo run has a seed. Add --monte-carlo 1e6, or leave it out.", "--seed"
        )


set_option = click.option(
    "--set",
    "values",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_values_by_name,
    help="Replace an input's value (nb=2700), its uncertainty ('u(V)=0.01') or a detail of the sample "
    "(sample.id=W-0412). May be repeated.",
)

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the full, unrounded result as JSON."
)

rule_option = click.option(
    "--rule",
    type=click.Choice(["iso", "exact", "stapleton"], case_sensitive=False),
    help="The decision rule, in place of the model's. The last two suit few counts.",
)

monte_carlo_option = click.option(
    "--monte-carlo",
    "trials",
    type=_Trials(AUTO),
    metavar="TRIALS",
    help=f"Also evaluate by Monte Carlo, with this many trials (1e6), or with {AUTO} until the digits are stable.",
)

trials_option = click.option(
    "--trials", type=_Trials(), metavar="TRIALS", help="How many samples to simulate, as in 1e6."
)

seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="The seed of the random numbers, to repeat a run."
)
