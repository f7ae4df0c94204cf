"""An UncertRadio project, saved as a model file."""

from pathlib import Path

from radlimits.api.loading import load
from radlimits.api.model import Model
from radlimits.base.errors import bad_input
from radlimits.base.file_kinds import Kind
from radlimits.base.files import read_bytes, write_whole
from radlimits.base.language import english, tr, translated
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_REPORT_BYTES
from radlimits.model_file.writer import write_toml

_KEPT_RULES = english(
    "Two settings keep the project's figures. rule = \"iso\" is the standard's plain rule, which detects too "
    "many blanks when counts are few. safeguards = false widens nothing for a poor fit or disagreeing lines, and "
    "only warns of some slips. Deleting them, with edition and low_counts, gives the defaults of radlimits."
)


def convert(project: str, target: str) -> tuple[Notice, ...]:
    """Write a project (`.txp` or `.csv`) as a model file. Return the warnings, which it holds as comments."""
    model = load(project)
    if Path(project).suffix.lower() == ".toml":
        raise bad_input("this is a model file already. Name a .txp or .csv project.", project)
    if Path(target).suffix.lower() in (".txp", ".csv"):
        raise bad_input("a model file is not named like a project. Give a name that ends in .toml.", target)
    # A report may hold a project too, but the values of its sample would be lost.
    origin = model.compiled.origin
    if not origin.is_project or origin.source != read_bytes(project, limit=MAX_REPORT_BYTES):
        raise bad_input("this is no UncertRadio project. Name a .txp or .csv project.", project)
    write_whole(target, converted_text(model, project).encode(), Kind.MODEL)
    return model.warnings


def converted_text(model: Model, project: str) -> str:
    """Return the model file of a project that has been loaded."""
    comments = [
        tr("Converted from the UncertRadio project {name}.", name=Path(project).name),
        translated(_KEPT_RULES),
    ]
    comments += [
        tr("Warning [{code}]: {message}", code=notice.code, message=notice.message)
        for notice in model.warnings
    ]
    return write_toml(model.to_dict(), comments)
