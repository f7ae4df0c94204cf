"""`radlimits schema`: the JSON Schema of the model file."""

import click

from radlimits.cli import console


@click.command()
@click.option(
    "-o",
    "--output",
    "target",
    type=click.Path(readable=False),
    metavar="SCHEMA.json",
    help="The file to write. Without it, the schema is printed.",
)
def schema(target: str | None) -> None:
    """Give the JSON Schema of the model file, for editors."""
    from radlimits.api.schema import schema_text, write_schema

    if target is None:
        console.show(schema_text())
        return
    write_schema(target)
    console.tell(f"Wrote {target}.")
