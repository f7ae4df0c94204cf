"""`radlimits methods`, `new`, `convert` and `schema`: the ways to a model file."""

import click

from radlimits.base.language import filled, tr
from radlimits.cli import console, options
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
    lines = "\n".join(f"{method['name']:{width}}  {filled(method['title'], {})}" for method in listed)
    console.show(displayable(lines, console.output_encoding()))
    console.tell(tr("Start from one with: radlimits new METHOD -o MODEL.toml"))


def _method_names(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    from radlimits.api.methods import list_methods

    return [method["name"] for method in list_methods() if method["name"].startswith(typed)]


@click.command()
@click.argument("method", shell_complete=_method_names)
@options.output_option(
    "MODEL.toml", help="The model file to write. Without it, the model is printed.", required=False
)
def new(method: str, output: str | None) -> None:
    """Start a model file from a ready method.

    METHOD is a name that "radlimits methods" lists.
    """
    from radlimits.api.methods import method_text, write_method

    if output is None:
        console.show(displayable(method_text(method).rstrip("\n"), console.output_encoding()))
        return
    write_method(method, output)
    console.tell(tr("Wrote {file}. Its values are examples: replace them with your own.", file=output))


@click.command()
@click.argument("project", type=options.PATH)
@options.output_option("MODEL.toml", help="The model file to write.")
def convert(project: str, output: str) -> None:
    """Write an UncertRadio project as a model file.

    PROJECT is a .txp file, or a project in its CSV form.
    """
    from radlimits.api import convert as api
    from radlimits.base.json_output import worded

    console.warn(worded(api.convert(project, output)))
    console.tell(tr("Wrote {file}.", file=output))


@click.command()
@options.output_option(
    "SCHEMA.json", help="The file to write. Without it, the schema is printed.", required=False
)
def schema(output: str | None) -> None:
    """Give the JSON Schema of the model file, for editors."""
    from radlimits.api.schema import schema_text, write_schema

    if output is None:
        console.show(schema_text())
        return
    write_schema(output)
    console.tell(tr("Wrote {file}.", file=output))
