"""One fit on two axes: the data above, and the residuals below. Line styles, not colours, tell parts apart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from radlimits.reports.figures import Entry

_DATA, _FIT, _NAMED, _QUIET = "#222222", "#d55e00", "#0072b2", "#777777"
_LOGARITHMIC_RATIO = 300
_MOST_LABELS = 8
_SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0}


def draw_window(window: Entry, title: str, above: Axes, below: Axes) -> None:
    """Draw the counts of a window of a spectrum, with its fit, continuum and peaks."""
    counts, fitted, continuum = (_array(window[key]) for key in ("counts", "fitted", "continuum"))
    has_energies = bool(window.get("energies"))
    x = _array(window["energies"] if has_energies else range(window["first"], window["last"] + 1))
    above.plot(x, counts, "o", color=_DATA, markersize=2.5 if len(x) < 150 else 1.2, label="data", zorder=4)
    above.plot(x, fitted, color=_FIT, linewidth=1.6, label="fit", zorder=2)
    above.plot(x, continuum, "--", color=_QUIET, linewidth=1, label="continuum")
    for peak in window["peaks"]:
        style, color, label = ("-.", _NAMED, "line") if peak["terms"] else (":", _DATA, "unnamed peak")
        if peak.get("counts"):
            above.plot(
                x, continuum + _array(peak["counts"]), style, color=color, linewidth=1, label=label, zorder=3
            )
        if has_energies and peak["energy"] and peak["terms"] and len(window["peaks"]) <= _MOST_LABELS:
            _mark(above, peak["energy"], ", ".join(dict.fromkeys(peak["terms"])))
    if np.max(counts) > _LOGARITHMIC_RATIO * max(np.min(counts), 1):
        above.set_yscale("log")
        above.set_ylim(max(np.min(counts) / 2, 0.5), 2 * np.max(counts))
    # A count's variance is its expectation, but below one count that would make outliers of single counts.
    _residuals(below, x, (counts - fitted) / np.sqrt(np.maximum(fitted, 1)))
    _finish(above, below, title, "energy in keV" if has_energies else "channel", "counts in a channel")


def draw_curve(block: Entry, title: str, above: Axes, below: Axes) -> None:
    """Draw the rows of a decay curve or a calibration curve, with their fitted values."""
    rows = block["rows"]
    x, observed, uncertainty, fitted, residual = (
        _array([row[key] for row in rows]) for key in ("x", "observed", "uncertainty", "fitted", "residual")
    )
    if block["kind"] == "decay_curve":
        x_label, y_label = "row", "net rate in 1/s"
        if np.isnan(x).any() or not np.ptp(x):
            x = np.arange(1.0, len(rows) + 1)
        else:
            unit = next((unit for unit, size in _SECONDS.items() if np.ptp(x) >= 3 * size), "s")
            x, x_label = x / _SECONDS.get(unit, 1.0), f"time from the first count in {unit}"
    else:
        x_label, y_label = (f"ln {axis}" if axis in block["log"] else axis for axis in "xy")
    above.errorbar(
        x, observed, np.nan_to_num(uncertainty), fmt="o", color=_DATA, markersize=3, label="data ± u"
    )
    # The rows of each counting channel form a curve of their own.
    channels = np.array([str(row["row"]).rpartition(" ")[0] for row in rows])
    for channel in dict.fromkeys(channels):
        own = np.flatnonzero(channels == channel)
        own = own[np.argsort(x[own])]
        above.plot(x[own], fitted[own], "_-", color=_FIT, linewidth=1.2, label="fit")
    _residuals(below, x, residual)
    _finish(above, below, title, x_label, y_label)


def _array(values: object) -> NDArray[np.float64]:
    return np.array(values, dtype=np.float64)


def _mark(axes: Axes, energy: float, text: str) -> None:
    axes.axvline(energy, color=_QUIET, linewidth=0.4, zorder=1)
    place = axes.get_xaxis_transform()
    axes.text(
        energy,
        0.5,
        text[:24],
        transform=place,
        rotation=90,
        ha="right",
        va="center",
        size=7,
        parse_math=False,
    )


def _residuals(axes: Axes, x: NDArray[np.float64], residuals: NDArray[np.float64]) -> None:
    axes.axhspan(-2, 2, color="#e8e8e8", linewidth=0)
    axes.axhline(0, color=_QUIET, linewidth=0.6)
    axes.plot(x, residuals, "o", color=_DATA, markersize=2)
    reach = max(3.5, 1.15 * np.max(np.abs(residuals), initial=0, where=np.isfinite(residuals)))
    axes.set_ylim(-reach, reach)
    axes.set_ylabel("residual / u")


def _finish(above: Axes, below: Axes, title: str, x_label: str, y_label: str) -> None:
    above.set_title(title, size=10, loc="left", parse_math=False)
    above.set_ylabel(y_label)
    above.tick_params(labelbottom=False)
    handles, labels = above.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    above.legend(once.values(), once.keys(), fontsize=7, framealpha=0.7, loc="upper right")
    below.set_xlabel(x_label)
    below.xaxis.set_major_locator(MaxNLocator(6))
    below.ticklabel_format(axis="x", useOffset=False)
