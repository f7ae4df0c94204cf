"""The picture of a whole spectrum."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from radlimits.base.arrays import Floats
from radlimits.base.language import tr
from radlimits.reports.plots.figures import as_bytes
from radlimits.reports.plots.style import BLUE, PAGE_FONT, own_style
from radlimits.spectra.scales import EnergyScale

_NAMES_ACROSS = 75  # that fit side by side


@own_style()
def spectrum_picture(counts: Floats, scale: EnergyScale | None, marks: Mapping[int, str], kind: str) -> bytes:
    """Return the counts by keV, or without a `scale` by channel, with a text above some channels."""
    x = (scale or EnergyScale((0.0, 1.0))).energy(np.arange(len(counts)))
    figure = Figure(figsize=(9, 3.6), layout="tight")
    axes = figure.add_subplot()
    axes.plot(x, np.maximum(counts, 0.1), color=BLUE, linewidth=0.6, drawstyle="steps-mid")
    lowest, highest = max(np.quantile(counts, 0.02) / 2, 0.5), max(counts.max(), 1)
    room_for_names = (highest / lowest) ** 0.25 if marks else 1
    axes.set(yscale="log", ylim=(lowest, 2 * highest * room_for_names), xmargin=0)
    axes.set(xlabel=tr("energy in keV") if scale else tr("channel"), ylabel=tr("counts in a channel"))
    taken: list[int] = []
    for channel in sorted(marks, key=lambda channel: -counts[channel]):
        if all(abs(channel - other) > len(counts) / _NAMES_ACROSS for other in taken):
            taken.append(channel)
            top = x[channel], max(counts[channel], lowest)
            axes.text(*top, f"  {marks[channel]}", size=PAGE_FONT, rotation=90, ha="center", va="bottom")
    return as_bytes(figure, kind)
