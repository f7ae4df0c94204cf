"""The three curves of a detector's calibration, each above the residuals of the standard's lines."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from radlimits.base.arrays import Values
from radlimits.reports.plots.figures import Panel, panel_figure
from radlimits.reports.plots.panels import finish_axes
from radlimits.reports.plots.style import DATA_COLOUR, FIT_COLOUR, QUIET_COLOUR
from radlimits.spectra.calibration.detector import Calibration
from radlimits.spectra.scales import EnergyScale


def calibration_figure(calibration: Calibration) -> Figure:
    """Return the curves that a calibration has, with its points."""
    panels: list[Panel] = []
    if efficiency := calibration.efficiency:
        panels.append(
            partial(_draw, calibration, "efficiency", lambda at: np.exp(efficiency.logarithm(at)[0]))
        )
    if resolution := calibration.resolution:
        panels.append(partial(_draw, calibration, "fwhm", resolution.fwhm))
    if calibration.energy:
        panels.append(partial(_draw, calibration, "channel", EnergyScale(calibration.energy).channel))
    return panel_figure(panels)


def _draw(
    calibration: Calibration, key: str, curve: Callable[[Values], Values], above: Axes, below: Axes
) -> None:
    points = calibration.points
    energies, values, doubts, cascades = (
        np.array([getattr(point, name) for point in points])
        for name in ("energy", key, "uncertainty", "has_cascade")
    )
    grid = np.geomspace(0.95 * energies.min(), 1.05 * energies.max(), 200)
    above.plot(grid, curve(grid), color=FIT_COLOUR, linewidth=1.4, label="curve")
    below.axhline(0, color=QUIET_COLOUR, linewidth=0.6)
    is_relative = key != "channel"
    scale = 100 / curve(energies) if is_relative else np.ones(len(points))
    residuals = (values - curve(energies)) * scale
    for chosen, face, label in ((~cascades, DATA_COLOUR, "line"), (cascades, "white", "line of a cascade")):
        if chosen.any():
            bars = (doubts * scale)[chosen] if key == "efficiency" else None
            above.plot(energies[chosen], values[chosen], "o", color=DATA_COLOUR, mfc=face, ms=4, label=label)
            below.errorbar(
                energies[chosen], residuals[chosen], bars, fmt="o", color=DATA_COLOUR, mfc=face, ms=4
            )
    title, label = {
        "efficiency": ("Efficiency", "counts per photon"),
        "fwhm": ("Resolution", "FWHM in keV"),
        "channel": ("Energy scale", "channel"),
    }[key]
    finish_axes(above, below, title, "energy in keV", label)
    below.set_ylabel("residual in %" if is_relative else "residual")
    if key == "efficiency":
        above.set(xscale="log", yscale="log")
        below.xaxis.set_major_formatter(ScalarFormatter())
        below.xaxis.set_minor_formatter(NullFormatter())
