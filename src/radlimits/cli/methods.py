"""`radlimits methods` and `radlimits new`: list the ready methods, and start from one."""

import click

from radlimits.cli import console
from radlimits.reports.text import displayable


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print the names and titles as JSON.")
def methods(as_json: bool) -> None:
    """List the ready methods that a model can start from."""
    from radlimits.api.methods import list_methods

    listed = list_methods()
    if as_json:
        console.show_json({"methods": listed})
        return
    width = max(len(method["name"]) for method in listed)
    lines = "\n".join(f"{method['name']:{width}}  {method['title']}" for method in listed)
    console.show(displayable(lines, console.output_encoding()))
    console.tell("Start from one with: radlimits new METHOD -o MODEL.toml")


def _method_names(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    from radlimits.api.methods import list_methods

    return [method["name"] for method in list_methods() if method["name"].startswith(typed)]


@click.command()
@click.argument("method", shell_complete=_method_names)
@click.option(
    "-o",
    "--output",
    "target",
    type=click.Path(readable=False),
    metavar="MODEL.toml",
    help="The model file to write. Without it, the model is printed.",
)
def new(method: str, target: str | None) -> None:
    """Start a model file from a ready method.

    METHOD is a name that "radlimits methods" lists.
    """
    from radlimits.api.methods import method_text, write_method

    if target is None:
        console.show(displayable(method_text(method).rstrip("\n"), console.output_encoding()))
        return
    write_method(method, target)
    console.tell(f"Wrote {target}. Its values are examples: replace them with your own.")
