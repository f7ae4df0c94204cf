"""Opening a model from a file."""

import hashlib
import os
from pathlib import Path

from radlimits.api.model import Model
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text, read_bytes
from radlimits.formats.method import Origin
from radlimits.formats.model_file.files import Files
from radlimits.formats.model_file.syntax import parse_toml
from radlimits.formats.uncertradio.csv_rows import is_csv_project

MAX_MODEL_BYTES = 10_000_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")


def load(path: str | os.PathLike[str]) -> Model:
    """Return the model in a model file (TOML) or an UncertRadio project (`.txp` or `.csv`)."""
    if not isinstance(path, str | os.PathLike):
        raise RadlimitsError(f"the path of a file is expected, not {path!r:.60}.")
    name = os.fspath(path)
    data = read_bytes(name, limit=MAX_MODEL_BYTES)
    with located(name):
        suffix = Path(name).suffix.lower()
        text = "" if suffix in _TABLE_SUFFIXES and suffix != ".csv" else decode_text(data)
        is_project = is_csv_project(text) or suffix == ".txp" or text.lstrip().startswith("@Titeltext")
        if is_csv_project(text):
            from radlimits.formats.uncertradio.csv_form import read_csv_project
            from radlimits.formats.uncertradio.translate import project_document

            document, notices = project_document(read_csv_project(text))
        elif is_project:
            from radlimits.formats.uncertradio.translate import translate_project

            document, notices = translate_project(text)
        elif suffix in _TABLE_SUFFIXES:
            raise RadlimitsError(
                "this is a table, not a model. Name a model file (.toml) or an UncertRadio project: "
                'a .txp file, or a .csv file that begins with "Project:".'
            )
        else:
            document, notices = parse_toml(text), []
    return Model._of(
        document,
        Origin(name, hashlib.sha256(data).hexdigest(), notices, Files(Path(name).parent), is_project),
    )
