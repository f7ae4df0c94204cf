"""A chamber's efficiency curves with their bands, and the residuals of its fit by nuclide."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from radlimits.base.arrays import Floats
from radlimits.chambers.chamber import Chamber
from radlimits.reports.document.translation import ENGLISH, Translator
from radlimits.reports.figures import Entry
from radlimits.reports.plots.style import DATA_COLOUR, FIT_COLOUR, QUIET_COLOUR, own_style

PAGE_INCHES = (8.2, 8.8)
_INCHES = (11.2, 8.4)
_POINTS = 400
_BAND = 2  # standard uncertainties
_WIDEST_BAND = 1.0  # of the logarithm; more would flatten the curve in the picture
_ROW_SPREAD = 0.6  # of the space of one nuclide
_PHOTON_KEV = (20.0, 3866.0)
_ELECTRON_KEV = (20.0, 3540.0)


@own_style()
def chamber_figure(
    chamber: Chamber, fit: Entry, t: Translator = ENGLISH, inches: tuple[float, float] = _INCHES
) -> Figure:
    """Return both curves, each above its relative uncertainty, and the residuals of a fit's JSON document."""
    figure = Figure(figsize=inches, layout="constrained")
    axes = figure.subplot_mosaic(
        [["photon", "electron"], ["u photon", "u electron"], ["residuals", "residuals"]],
        height_ratios=(2.4, 1, 2.6),
    )
    curves = chamber.curves
    _draw_curve(
        axes["photon"],
        axes["u photon"],
        t("Photon efficiency"),
        curves.photon,
        _PHOTON_KEV,
        chamber.covariance,
        t,
    )
    for energy, label in zip(chamber.energies or (), (t("fitted energies"), None), strict=False):
        axes["photon"].axvline(energy, color=QUIET_COLOUR, linewidth=0.7, linestyle="--", label=label)
    axes["photon"].legend(fontsize=8, loc="lower center")
    if curves.layout.electron_order:
        above, below = axes["electron"], axes["u electron"]
        _draw_curve(
            above, below, t("Electron efficiency"), curves.electron, _ELECTRON_KEV, chamber.covariance, t
        )
    else:
        axes["electron"].text(
            0.5, 0.5, t("This chamber has no electron curve."), ha="center", color=QUIET_COLOUR
        )
        axes["electron"].set_axis_off()
        axes["u electron"].set_axis_off()
    _draw_residuals(axes["residuals"], fit, t)
    return figure


def _draw_curve(
    above: Axes,
    below: Axes,
    title: str,
    curve: Callable[[Floats], tuple[Floats, Floats]],
    span: tuple[float, float],
    covariance: Floats,
    t: Translator,
) -> None:
    energies = np.geomspace(*span, _POINTS)
    efficiency, slopes = curve(energies)
    energies, slopes, efficiency = (each[efficiency > 0] for each in (energies, slopes, efficiency))
    by_coefficients = slopes / efficiency[:, None]
    relative = np.sqrt(np.abs(((by_coefficients @ covariance) * by_coefficients).sum(axis=1)))
    above.loglog(energies, efficiency, color=FIT_COLOUR, linewidth=1.4, label=t("curve"))
    lowest = max(efficiency.min(), efficiency.max() * 1e-6)
    above.set_ylim(lowest / np.exp(_WIDEST_BAND), efficiency.max() * np.exp(_WIDEST_BAND))
    factor = np.exp(np.minimum(_BAND * relative, 50))
    above.fill_between(
        energies,
        efficiency / factor,
        efficiency * factor,
        color=FIT_COLOUR,
        alpha=0.2,
        lw=0,
        label=t("band, k = 2"),
    )
    above.set_title(title, size=10, loc="left")
    above.set_ylabel(t("response in 1/kBq"))
    above.legend(fontsize=8, loc="lower right")
    below.sharex(above)
    below.plot(energies, 100 * relative, color=FIT_COLOUR, linewidth=1.2)
    if relative.any():
        below.set_yscale("log")
        below.yaxis.set_major_formatter(lambda x, _: t.number(f"{x:g}"))
    below.set(xlabel=t("energy in keV"), ylabel="u in %", xlim=span)
    below.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    below.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    below.xaxis.set_minor_formatter(NullFormatter())
    below.grid(color="#dddddd", linewidth=0.5)
    above.tick_params(labelbottom=False)


def _draw_residuals(axes: Axes, fit: Entry, t: Translator) -> None:
    names = list(dict.fromkeys(row["nuclide"] for row in fit["measurements"]))
    points: dict[bool, list[tuple[float, float, float]]] = {False: [], True: []}
    for position, name in enumerate(names):
        rows = [row for row in fit["measurements"] if row["nuclide"] == name]
        for at, row in enumerate(rows):
            place = position + _ROW_SPREAD * ((at + 0.5) / len(rows) - 0.5)
            percent = 100 / row["modelled"]
            points[row["excluded"]].append(
                (place, percent * row["activity"] - 100, percent * row["uncertainty"])
            )
    for is_excluded, colour, label in (
        (False, DATA_COLOUR, t("measurement ± u")),
        (True, FIT_COLOUR, t("excluded")),
    ):
        if points[is_excluded]:
            places, residuals, bars = np.transpose(points[is_excluded])
            marker, size = ("x", 6) if is_excluded else ("o", 2.5)
            axes.errorbar(places, residuals, bars, fmt=marker, color=colour, ms=size, lw=0.6, label=label)
    for position in range(0, len(names), 2):
        axes.axvspan(position - 0.5, position + 0.5, color="#f2f2f2", lw=0, zorder=0)
    axes.axhline(0, color=QUIET_COLOUR, linewidth=0.6)
    axes.set_xticks(range(len(names)), names, rotation=90, size=8)
    axes.yaxis.set_major_formatter(lambda x, _: t.number(f"{round(x, 10):zg}"))
    axes.set(xlim=(-0.5, len(names) - 0.5), ylabel=t("measured / modelled - 1, in %"))
    axes.set_title(t("Residuals, with the nuclear data as published"), size=10, loc="left")
    axes.legend(fontsize=8, loc="best")
