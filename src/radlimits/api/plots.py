"""Pictures of a result's fits, as files."""

import os
from collections.abc import Mapping

from radlimits.base.errors import bad_input
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import option
from radlimits.model.diagnostics import Diagnostics

_FORMATS = ("svg", "png", "pdf")


def plot_format(path: str | os.PathLike[str]) -> str:
    """Return the format that the suffix of `path` asks for."""
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise bad_input("a plot is written as .svg, .png or .pdf. End the name with one.", os.fspath(path))
    return suffix


def plot_blocks(blocks: Mapping[str, Diagnostics], path: str | os.PathLike[str]) -> None:
    """Write one picture of all the fits of a result."""
    from radlimits.reports.plots.figures import as_bytes, panel_figure

    kind = plot_format(path)
    panels = [panel for name, block in blocks.items() for panel in block.panels(name)]
    if not panels:
        raise bad_input(
            "there is nothing to plot: the model has no spectrum, decay curve or calibration curve.",
            option("plot"),
        )
    write_whole(path, as_bytes(panel_figure(panels), kind), Kind.PLOT)
