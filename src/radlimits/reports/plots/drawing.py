"""One panel on two axes. Lines and hatching, not colours, tell its parts apart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from radlimits.base.language import localised, tr
from radlimits.base.panels import Band, Curve, Mark, Panel, Points
from radlimits.reports.plots.style import BLUE, DATA_COLOUR, FIT_COLOUR, QUIET_COLOUR, Ticks, drawable

_MARKERS = "os^Dv"
_LONGEST_MARK = 24
_FEW_DECADES = 300


def draw_panel(panel: Panel, above: Axes, below: Axes, font_size: float) -> None:
    """Draw the data above and the residuals below, on axes that share their x."""
    for each in panel.series:
        _draw(each, above)
    below.axhline(0, color=QUIET_COLOUR, linewidth=0.6, zorder=1)
    for points in panel.residuals:
        _draw(points, below)
    if not panel.residual_label:
        residuals = np.abs(np.concatenate([points.y for points in panel.residuals]))
        reach = max(3.5, 1.15 * np.max(residuals, initial=0, where=np.isfinite(residuals)))
        below.axhspan(-2, 2, color="#e8e8e8", linewidth=0, zorder=0)
        below.set_ylim(-reach, reach)
    below.xaxis.set_major_locator(MaxNLocator(6))
    if panel.is_x_logarithmic:
        below.set_xscale("log")
    if panel.is_y_logarithmic:
        above.set_yscale("log")
    if panel.y_range:
        above.set_ylim(panel.y_range)
    _label_ticks(below.xaxis, below.get_xlim())
    _label_ticks(above.yaxis, above.get_ylim())
    _label_ticks(below.yaxis, below.get_ylim())
    above.set_ylabel(panel.y_label, size=font_size, parse_math=False)
    below.set_ylabel(panel.residual_label or tr("residual / u"), size=font_size)
    below.set_xlabel(panel.x_label, size=font_size, parse_math=False)
    above.tick_params(labelsize=font_size, labelbottom=False)
    below.tick_params(labelsize=font_size)
    handles, labels = above.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    for text in above.legend(once.values(), once.keys(), fontsize=7, framealpha=0.7, loc="best").get_texts():
        text.set_parse_math(False)


def _label_ticks(axis: Axis, limits: tuple[float, float]) -> None:
    if axis.get_scale() == "linear":
        axis.set_major_formatter(Ticks())
        return
    axis.set_minor_formatter(NullFormatter())
    if limits[1] < _FEW_DECADES * limits[0]:
        # Powers of ten alone might give the axis one label, or none.
        ticks = np.array(LogLocator(subs=(1, 2, 5)).tick_values(*limits))
        inside = ticks[(ticks >= limits[0]) & (ticks <= limits[1])]
        axis.set_ticks(inside, [localised(f"{tick:g}") for tick in inside])


def _draw(part: Points | Curve | Band | Mark, axes: Axes) -> None:
    match part:
        case Points(x, y, label, bars):
            style: dict[str, Any] = {
                "color": DATA_COLOUR,
                "markerfacecolor": "white" if part.is_hollow else DATA_COLOUR,
                "markersize": _marker_size(len(x)),
                "label": drawable(label),
                "zorder": 4,
            }
            marker = _MARKERS[part.marker % len(_MARKERS)]
            if bars is None:
                axes.plot(x, y, marker, **style)
            else:
                axes.errorbar(x, y, bars, fmt=marker, **style)
        case Curve(x, y, label, "fit"):
            axes.plot(x, y, color=FIT_COLOUR, linewidth=1.4, label=label, zorder=3)
        case Curve(x, y, label):
            axes.plot(x, y, "--", color=QUIET_COLOUR, linewidth=1, label=label)
        case Band(x, lower, upper, label, is_hatched=True):
            axes.fill_between(x, lower, upper, label=label, lw=0.6, fc="none", ec=QUIET_COLOUR, hatch="////")
        case Band(x, lower, upper, label):
            axes.fill_between(x, lower, upper, label=label, lw=0.6, fc=f"{BLUE}33", ec=BLUE)
        case Mark(position, text):
            axes.axvline(position, color=QUIET_COLOUR, linewidth=0.4, zorder=1)
            name = axes.text(position, 0.5, drawable(text[:_LONGEST_MARK]), size=7, parse_math=False)
            name.set(transform=axes.get_xaxis_transform(), rotation=90, ha="right", va="center")


def _marker_size(points: int) -> float:
    if points < 20:
        return 4
    return 2.5 if points < 150 else 1.2
