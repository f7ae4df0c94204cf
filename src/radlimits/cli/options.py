"""Options that every command spells the same way."""

import click

from radlimits.base.errors import RadlimitsError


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
