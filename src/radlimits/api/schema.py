"""The JSON Schema of the model file, for editors."""

import json

from radlimits.base.errors import bad_input
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.model_file.json_schema import json_schema


def schema_text() -> str:
    """Return the schema as JSON, in ASCII."""
    return json.dumps(json_schema(), indent=2)


def write_schema(path: str) -> None:
    """Write the schema to a file, whose name ends in .json."""
    if not path.lower().endswith(".json"):
        raise bad_input("the name of a schema ends in .json, as in model.schema.json.", path)
    write_whole(path, f"{schema_text()}\n".encode(), Kind.SCHEMA)
