"""`radlimits schema`: the JSON Schema of the model file."""

import click

from radlimits.base.language import tr
from radlimits.cli import console, options


@click.command()
@options.output_option("SCHEMA.json", help="The file to write. Without it, the schema is printed.")
def schema(output: str | None) -> None:
    """Give the JSON Schema of the model file, for editors."""
    from radlimits.api.schema import schema_text, write_schema

    if output is None:
        console.show(schema_text())
        return
    write_schema(output)
    console.tell(tr("Wrote {file}.", file=output))
