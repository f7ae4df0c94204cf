"""The charts of a result's report, as wide as a page. Lines and hatching, not colours, tell parts apart."""

import math
from collections.abc import Sequence
from typing import Final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from radlimits.base.arrays import Floats
from radlimits.base.display import Bar, share_text
from radlimits.base.language import english, localised, tr, translated
from radlimits.base.normal import density
from radlimits.base.rounding import shown_unit, significant
from radlimits.evaluation.results import MonteCarlo, Output, SampleResult
from radlimits.model.outputs import Settings
from radlimits.reports.plots.figures import as_bytes
from radlimits.reports.plots.style import (
    BLUE,
    DATA_COLOUR,
    FIT_COLOUR,
    PAGE_FONT,
    PAGE_WIDTH,
    QUIET_COLOUR,
    Ticks,
    drawable,
    own_style,
)

_REACH = 4  # standard deviations
_FAR = 15  # detection limits
_POINTS = 81
_LONGEST_NAME = 30
_LEGEND_CORNER: Final = "upper left"  # not translated
_CURVES = {
    "zero": (english("true value zero"), DATA_COLOUR, "-"),
    "detection_limit": (english("true value at the detection limit"), BLUE, "--"),
    "result": (english("result"), FIT_COLOUR, "-."),
}


@own_style()
def decision_chart(name: str, output: Output, settings: Settings) -> bytes:
    """Return the distributions at zero and at the detection limit, with the result and its interval."""
    figure, axes = _chart(2.1, _axis_label(name, output.unit), right=2.35)
    assert output.value is not None
    assert output.uncertainty is not None
    threshold, limit = output.decision_threshold, output.detection_limit
    # The limits lie k standard deviations apart, so they give the width of each curve.
    if threshold is None:
        curves = {"result": (output.value, output.uncertainty)}
    else:
        curves = {"zero": (0.0, threshold / settings.k_alpha if settings.k_alpha else 0.0)}
        if limit is not None and settings.k_beta:
            curves["detection_limit"] = (limit, (limit - threshold) / settings.k_beta)
    curves = {key: curve for key, curve in curves.items() if curve[1] > 0}
    z = np.linspace(-_REACH, _REACH, _POINTS)
    for key, (centre, spread) in curves.items():
        label, colour, style = _CURVES[key]
        height = density(z) / density(0.0) * min(each for _, each in curves.values()) / spread
        axes.plot(centre + spread * z, height, style, color=colour, lw=1.1, label=translated(label))
        axes.fill_between(centre + spread * z, height, color=colour, alpha=0.1, lw=0)
    bounds = output.conformity
    for position, label, style, colour in (
        (threshold, tr("decision threshold"), "-", QUIET_COLOUR),
        (limit, tr("detection limit"), ":", BLUE),
        (bounds.lower if bounds else None, tr("lower limit of conformity"), "--", DATA_COLOUR),
        (bounds.upper if bounds else None, tr("upper limit of conformity"), "-.", DATA_COLOUR),
    ):
        if position is not None:
            axes.axvline(position, linestyle=style, color=colour, lw=0.9, label=label)
    if output.lower is not None and output.upper is not None:
        ends = [output.lower, output.upper]
        axes.plot(ends, [1.15, 1.15], "|-", color=FIT_COLOUR, lw=2, ms=8, label=tr("coverage interval"))
    axes.plot([output.value], [1.15], "o", color=DATA_COLOUR, ms=5, label=tr("measured value"))
    axes.set(ylim=(0, 1.3), yticks=[])
    if limit and limit > 0 and axes.get_xlim()[1] > _FAR * limit:
        _compress_beyond(axes, 2 * limit)
    return _with_legend(figure, axes)


@own_style()
def budget_chart(bars: Sequence[Bar]) -> bytes:
    """Return each input's share of the variance as a bar."""
    figure, axes = _chart(0.6 + 0.2 * len(bars), tr("share of the variance in %"), left=2.1, right=0.6)
    drawn = axes.barh(range(len(bars)), [100 * bar.share for bar in bars], height=0.65, color=BLUE)
    axes.bar_label(drawn, [share_text(bar.share) for bar in bars], padding=3, size=PAGE_FONT)
    names = [_short(bar.name) for bar in bars]
    axes.set_yticks(range(len(bars)), names, parse_math=False)
    axes.set_ylim(len(bars) - 0.5, -0.5)
    axes.margins(x=0.15)
    return as_bytes(figure, "svg")


@own_style()
def histogram_chart(name: str, run: MonteCarlo) -> bytes:
    """Return the histograms of a Monte Carlo run, each scaled to its highest bar."""
    figure, axes = _chart(2.1, _axis_label(name, run.unit), right=2.35)
    for key, (label, colour, style) in _CURVES.items():
        if (histogram := run.histograms.get(key)) and any(histogram.counts):
            heights = np.array(histogram.counts) / max(histogram.counts)
            axes.stairs(heights, histogram.edges, color=colour, linestyle=style, label=translated(label))
    if run.decision_threshold is not None:
        axes.axvline(run.decision_threshold, color=QUIET_COLOUR, lw=0.9, label=tr("decision threshold"))
    axes.set(ylim=(0, 1.1), yticks=[])
    return _with_legend(figure, axes)


@own_style()
def ellipse_chart(result: SampleResult, first: str, second: str, r: float) -> bytes:
    """Return the region that holds the true values of two outputs with the probability 1 - gamma."""
    across, up = result.outputs[first], result.outputs[second]
    figure, axes = _chart(2.8, _axis_label(first, across.unit), left=1.0, right=2.35)
    centre, spread = np.array([[across.value, up.value], [across.uncertainty, up.uncertainty]], dtype=float)
    outline = centre + spread * ellipse(r, result.settings.gamma)
    axes.plot(*outline.T, color=BLUE, label=tr("confidence ellipse"))
    (x, y), (u_x, u_y) = centre, spread
    axes.errorbar(x, y, u_y, u_x, fmt="o", color=DATA_COLOUR, ms=4, label=tr("value ± u"))
    axes.set_ylabel(_axis_label(second, up.unit), size=PAGE_FONT, parse_math=False)
    _localise(axes.yaxis)
    return _with_legend(figure, axes)


def ellipse(r: float, gamma: float) -> Floats:
    """Return the points of the ellipse's outline, in standard uncertainties (JCGM 102, 6.5.3)."""
    radius = math.sqrt(-2 * math.log(gamma))  # of χ² with two degrees of freedom
    angles = np.linspace(0, 2 * np.pi, 2 * _POINTS)
    return np.column_stack([radius * np.cos(angles + phase) for phase in (0, math.acos(r))])


def _chart(height: float, label: str, *, left: float = 0.2, right: float) -> tuple[Figure, Axes]:
    """Return a figure with fixed margins in inches, since a layout engine draws everything twice."""
    figure = Figure(figsize=(PAGE_WIDTH, height))
    axes = figure.add_axes(
        (left / PAGE_WIDTH, 0.45 / height, 1 - (left + right) / PAGE_WIDTH, 1 - 0.6 / height)
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=PAGE_FONT)
    axes.set_xlabel(label, size=PAGE_FONT, parse_math=False)
    _localise(axes.xaxis)
    return figure, axes


def _compress_beyond(axes: Axes, linear_end: float) -> None:
    """Make the axis logarithmic past the curves, which a far result would else squeeze into a line."""
    start, end = axes.dataLim.intervalx
    powers = range(math.ceil(math.log10(linear_end)), math.ceil(math.log10(end)) + 1)
    ticks = [0.0, *(10.0**power for power in powers[:: 1 + len(powers) // 5])]
    axes.set_xscale("symlog", linthresh=linear_end, linscale=len(powers) / 2)
    axes.set_xticks(ticks, [localised(f"{tick:g}") for tick in ticks])
    axes.set_xlim(min(start, 1.3 * start), max(1.3 * end, ticks[-1]))
    note = tr("logarithmic above {figure}", figure=localised(significant(linear_end, 2)))
    axes.xaxis.label.set_text(f"{axes.get_xlabel()} ({note})")


def _localise(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5))
    axis.set_major_formatter(Ticks())
    axis.get_offset_text().set_fontsize(PAGE_FONT)


def _with_legend(figure: Figure, axes: Axes) -> bytes:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=PAGE_FONT - 0.5, frameon=False, loc=_LEGEND_CORNER, bbox_to_anchor=(1.0, 1.0))
    return as_bytes(figure, "svg")


def _axis_label(name: str, unit: str) -> str:
    return tr("{name} in {unit}", name=_short(name), unit=_short(unit)) if shown_unit(unit) else _short(name)


def _short(text: str) -> str:
    text = drawable(text)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
