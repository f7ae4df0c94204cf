"""Figures of a result's fits. They are made without pyplot, so they need no display and share no state."""

import io
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from radlimits.base.language import tr
from radlimits.base.panels import MOST_PANELS, Panel
from radlimits.reports.plots.drawing import draw_panel
from radlimits.reports.plots.style import PAGE_FONT, PAGE_WIDTH, drawable, own_style

_PANEL_INCHES = (5.6, 4.2)
_DOTS_PER_INCH = 120
_FONT = 10
_MOST_COLUMNS = 3
# Without dates, one result gives one file.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@own_style()
def as_bytes(figure: Figure, kind: str) -> bytes:
    """Return a figure as "svg", "png" or "pdf"."""
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, metadata=_METADATA[kind])
    return stream.getvalue()


@own_style()
def panel_figure(panels: Sequence[Panel]) -> Figure:
    """Return the first panels in a grid, each on two axes."""
    shown = panels[:MOST_PANELS]
    columns = min(math.ceil(math.sqrt(len(shown))), _MOST_COLUMNS)
    rows = math.ceil(len(shown) / columns)
    width, height = _PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows))
    if len(shown) < len(panels):
        note = tr("The first {shown} of {count} fits", shown=len(shown), count=len(panels))
        figure.suptitle(note, y=1, size=_FONT)
    for position, panel in enumerate(shown):
        above, below = _axes(figure, position, rows, columns)
        draw_panel(panel, above, below, _FONT)
        above.set_title(drawable(panel.title), size=_FONT, loc="left", parse_math=False)
    return figure


@own_style()
def panel_svg(panel: Panel) -> bytes:
    """Return one panel as wide as a report's page, without its title."""
    figure = Figure(figsize=(PAGE_WIDTH, 3.5))
    draw_panel(panel, *_axes(figure, 0, 1, 1), PAGE_FONT)
    return as_bytes(figure, "svg")


def _axes(figure: Figure, position: int, rows: int, columns: int) -> tuple[Axes, Axes]:
    """Return the two axes of a place in a grid. The margins are fixed, since a layout engine takes seconds."""
    row, column = divmod(position, columns)
    left, bottom, width = (column + 0.16) / columns, (rows - 1 - row) / rows, 0.8 / columns
    above = figure.add_axes((left, bottom + 0.34 / rows, width, 0.56 / rows))
    return above, figure.add_axes((left, bottom + 0.12 / rows, width, 0.19 / rows), sharex=above)
