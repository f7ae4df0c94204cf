"""`radlimits convert`: an UncertRadio project as a model file."""

import click

from radlimits.base.language import tr
from radlimits.cli import console, options


@click.command()
@click.argument("project", type=options.PATH)
@options.output_option("MODEL.toml", help="The model file to write.", required=True)
def convert(project: str, output: str) -> None:
    """Write an UncertRadio project as a model file.

    PROJECT is a .txp file, or a project in its CSV form.
    """
    from radlimits.api import convert as api
    from radlimits.base.json_output import worded

    console.warn(worded(api.convert(project, output)))
    console.tell(tr("Wrote {file}.", file=output))
