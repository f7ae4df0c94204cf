"""`radlimits convert`: an UncertRadio project as a model file."""

import click

from radlimits.cli import console


@click.command()
@click.argument("project", type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    type=click.Path(readable=False),
    metavar="MODEL.toml",
    help="The model file to write.",
)
def convert(project: str, target: str) -> None:
    """Write an UncertRadio project as a model file.

    PROJECT is a .txp file, or a project in its CSV form.
    """
    from radlimits.api import convert as api

    console.tell_warnings({"warnings": [notice.to_dict() for notice in api.convert(project, target)]})
    console.tell(f"Wrote {target}.")
