"""Reading a project in whichever of its two forms it was saved."""

from radlimits.importers.uncertradio.csv_form import read_csv_project
from radlimits.importers.uncertradio.csv_rows import is_csv_project
from radlimits.importers.uncertradio.project import Project
from radlimits.importers.uncertradio.txp import read_project


def read_either_form(text: str) -> Project:
    """Return the project in the text of a `.txp` or `.csv` file."""
    return read_csv_project(text) if is_csv_project(text) else read_project(text)
