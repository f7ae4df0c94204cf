"""The charts of a result's report, as wide as a page. Lines and hatching, not colours, tell parts apart."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from radlimits.base.normal import density
from radlimits.base.rounding import significant
from radlimits.reports.document.rows import reworded
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Contribution, Entry, per_cent, unit_of
from radlimits.reports.plots.figures import as_bytes, result_figure
from radlimits.reports.plots.style import DATA_COLOUR, FIT_COLOUR, QUIET_COLOUR, drawable, own_style

_WIDTH = 6.8  # inches
_FONT = 8
_BLUE = "#0072b2"
_REACH = 4  # standard deviations
_FAR = 15  # detection limits
_POINTS = 81
_LONGEST_NAME = 30
_CURVES = {
    "zero": ("true value zero", DATA_COLOUR, "-"),
    "detection_limit": ("true value at the detection limit", _BLUE, "--"),
    "result": ("result", FIT_COLOUR, "-."),
}


class _Ticks(ScalarFormatter):
    """Tick labels with the language's decimal sign."""

    def __init__(self, t: Translator) -> None:
        super().__init__(useOffset=False)
        self._number = t.number

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._number(super().__call__(x, pos))


@own_style()
def decision_chart(name: str, output: Entry, settings: Entry, t: Translator) -> bytes:
    """Return the distributions at zero and at the detection limit, with the result and its interval."""
    figure, axes = _chart(2.1, _axis_label(name, output), t, right=2.35)
    threshold, limit = output["decision_threshold"], output["detection_limit"]
    # The limits lie k standard deviations apart, so they give the width of each curve.
    if threshold is None:
        curves = {"result": (output["value"], output["uncertainty"])}
    else:
        curves = {"zero": (0.0, threshold / settings["k_alpha"] if settings["k_alpha"] else 0.0)}
        if limit is not None and settings["k_beta"]:
            curves["detection_limit"] = (limit, (limit - threshold) / settings["k_beta"])
    curves = {key: curve for key, curve in curves.items() if curve[1] > 0}
    z = np.linspace(-_REACH, _REACH, _POINTS)
    for key, (centre, spread) in curves.items():
        label, colour, style = _CURVES[key]
        height = density(z) / density(0.0) * min(each for _, each in curves.values()) / spread
        axes.plot(centre + spread * z, height, style, color=colour, lw=1.1, label=t(label))
        axes.fill_between(centre + spread * z, height, color=colour, alpha=0.1, lw=0)
    bounds = output["conformity"] or {}
    for position, label, style, colour in (
        (threshold, "decision threshold", "-", QUIET_COLOUR),
        (limit, "detection limit", ":", _BLUE),
        (bounds.get("lower"), "lower limit of conformity", "--", DATA_COLOUR),
        (bounds.get("upper"), "upper limit of conformity", "-.", DATA_COLOUR),
    ):
        if position is not None:
            axes.axvline(position, linestyle=style, color=colour, lw=0.9, label=t(label))
    if output["lower"] is not None and output["upper"] is not None:
        ends = [output["lower"], output["upper"]]
        axes.plot(ends, [1.15, 1.15], "|-", color=FIT_COLOUR, lw=2, ms=8, label=t("coverage interval"))
    axes.plot([output["value"]], [1.15], "o", color=DATA_COLOUR, ms=5, label=t("measured value"))
    axes.set(ylim=(0, 1.3), yticks=[])
    if limit and limit > 0 and axes.get_xlim()[1] > _FAR * limit:
        _compress_beyond(axes, 2 * limit, t)
    return _with_legend(figure, axes)


@own_style()
def budget_chart(bars: Sequence[Contribution], t: Translator) -> bytes:
    """Return each input's share of the variance as a bar."""
    figure, axes = _chart(0.6 + 0.2 * len(bars), t("share of the variance in %"), t, left=2.1, right=0.6)
    drawn = axes.barh(range(len(bars)), [100 * bar.share for bar in bars], height=0.65, color=_BLUE)
    axes.bar_label(drawn, [t.number(per_cent(bar.share)) for bar in bars], padding=3, size=_FONT)
    names = [_short(reworded(bar.name, t) if " " in bar.name else bar.name) for bar in bars]
    axes.set_yticks(range(len(bars)), names, parse_math=False)
    axes.set_ylim(len(bars) - 0.5, -0.5)
    axes.margins(x=0.15)
    return as_bytes(figure, "svg")


@own_style()
def histogram_chart(name: str, output: Entry, t: Translator) -> bytes:
    """Return the histograms of a Monte Carlo run, each scaled to its highest bar."""
    figure, axes = _chart(2.1, _axis_label(name, output), t, right=2.35)
    run = output["monte_carlo"]
    for key, (label, colour, style) in _CURVES.items():
        if (histogram := run["histograms"].get(key)) and any(histogram["counts"]):
            heights = np.array(histogram["counts"]) / max(histogram["counts"])
            axes.stairs(heights, histogram["edges"], color=colour, linestyle=style, label=t(label))
    if run["decision_threshold"] is not None:
        axes.axvline(run["decision_threshold"], color=QUIET_COLOUR, lw=0.9, label=t("decision threshold"))
    axes.set(ylim=(0, 1.1), yticks=[])
    return _with_legend(figure, axes)


@own_style()
def ellipse_chart(result: Entry, first: str, second: str, t: Translator) -> bytes:
    """Return the region that holds the true values of two outputs with the probability 1 - gamma."""
    across, up = result["outputs"][first], result["outputs"][second]
    figure, axes = _chart(2.8, _axis_label(first, across), t, left=1.0, right=2.35)
    axes.plot(*ellipse(result, first, second), color=_BLUE, label=t("confidence ellipse"))
    bars = (up["uncertainty"], across["uncertainty"])
    axes.errorbar(across["value"], up["value"], *bars, fmt="o", color=DATA_COLOUR, ms=4, label=t("value ± u"))
    axes.set_ylabel(_axis_label(second, up), size=_FONT, parse_math=False)
    _localise(axes.yaxis, t)
    return _with_legend(figure, axes)


def ellipse(result: Entry, first: str, second: str) -> list[list[float]]:
    """Return the two coordinates of the ellipse's outline (JCGM 102, 6.5.3)."""
    radius = np.sqrt(-2 * np.log(result["settings"]["gamma"]))  # of χ² with two degrees of freedom
    angles = np.linspace(0, 2 * np.pi, 2 * _POINTS)
    phases = ((first, 0.0), (second, np.arccos(result["correlation"][first][second])))
    outputs = result["outputs"]
    return [
        (outputs[name]["value"] + radius * outputs[name]["uncertainty"] * np.cos(angles + phase)).tolist()
        for name, phase in phases
    ]


@own_style()
def fit_chart(name: str, block: Entry, t: Translator) -> bytes:
    """Return a curve, or the one window of a spectrum, above its residuals."""
    figure = result_figure({"blocks": {name: block}})
    figure.set_size_inches(_WIDTH, 3.5)
    for axes in figure.axes:
        legend = axes.get_legend()
        axes.set_title("", loc="left")  # the caption names the fit
        labels: list[Text] = [axes.xaxis.label, axes.yaxis.label]
        for text in (*labels, *(legend.get_texts() if legend else ())):
            text.set(text=reworded(text.get_text(), t), size=_FONT)
        axes.tick_params(labelsize=_FONT)
        for axis, scale in ((axes.xaxis, axes.get_xscale()), (axes.yaxis, axes.get_yscale())):
            if scale == "linear":
                axis.set_major_formatter(_Ticks(t))
            else:
                axis.set_minor_formatter(NullFormatter())
    return as_bytes(figure, "svg")


def _chart(
    height: float, label: str, t: Translator, *, left: float = 0.2, right: float
) -> tuple[Figure, Axes]:
    """Return a figure with fixed margins in inches, since a layout engine draws everything twice."""
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((left / _WIDTH, 0.45 / height, 1 - (left + right) / _WIDTH, 1 - 0.6 / height))
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=_FONT)
    axes.set_xlabel(label, size=_FONT, parse_math=False)
    _localise(axes.xaxis, t)
    return figure, axes


def _compress_beyond(axes: Axes, linear_end: float, t: Translator) -> None:
    """Make the axis logarithmic past the curves, which a far result would else squeeze into a line."""
    start, end = axes.dataLim.intervalx
    powers = range(math.ceil(math.log10(linear_end)), math.ceil(math.log10(end)) + 1)
    ticks = [0.0, *(10.0**power for power in powers[:: 1 + len(powers) // 5])]
    axes.set_xscale("symlog", linthresh=linear_end, linscale=len(powers) / 2)
    axes.set_xticks(ticks, [t.number(f"{tick:g}") for tick in ticks])
    axes.set_xlim(min(start, 1.3 * start), max(1.3 * end, ticks[-1]))
    note = t("logarithmic above {figure}", figure=t.number(significant(linear_end, 2)))
    axes.xaxis.label.set_text(f"{axes.get_xlabel()} ({note})")


def _localise(axis: Axis, t: Translator) -> None:
    axis.set_major_locator(MaxNLocator(5))
    axis.set_major_formatter(_Ticks(t))
    axis.get_offset_text().set_fontsize(_FONT)


def _with_legend(figure: Figure, axes: Axes) -> bytes:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=_FONT - 0.5, frameon=False, loc="upper left", bbox_to_anchor=(1.0, 1.0))
    return as_bytes(figure, "svg")


def _axis_label(name: str, output: Entry) -> str:
    unit = unit_of(output)
    return f"{_short(name)} in {_short(unit)}" if unit else _short(name)


def _short(text: str) -> str:
    text = drawable(text)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
