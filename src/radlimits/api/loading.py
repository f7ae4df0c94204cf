"""Opening a model from a file."""

import hashlib
import os
from pathlib import Path

from radlimits.api.model import Model, Origin
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text, read_bytes
from radlimits.formats.model_file.syntax import parse_toml

MAX_MODEL_BYTES = 10_000_000


def load(path: str | os.PathLike[str]) -> Model:
    """Return the model in a model file (TOML) or an UncertRadio project (`.txp`)."""
    if not isinstance(path, str | os.PathLike):
        raise RadlimitsError(f"the path of a file is expected, not {path!r:.60}.")
    name = os.fspath(path)
    data = read_bytes(name, limit=MAX_MODEL_BYTES)
    with located(name):
        text = decode_text(data)
        if Path(name).suffix.lower() == ".txp" or text.lstrip().startswith("@Titeltext"):
            from radlimits.formats.uncertradio.translate import translate_project

            document, notices = translate_project(text)
        else:
            document, notices = parse_toml(text), []
    return Model._of(document, Origin(name, hashlib.sha256(data).hexdigest(), notices))
