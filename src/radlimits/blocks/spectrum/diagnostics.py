"""What a spectrum block says of its lines, windows and peaks. Energies are in keV, and areas in counts."""

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Self

import numpy as np
from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from radlimits.base.arrays import Floats
from radlimits.base.language import english
from radlimits.model.diagnostics import Diagnostics, Plain

if TYPE_CHECKING:
    from radlimits.base.display import Element
    from radlimits.base.panels import Panel


class PeakArea(Plain, kw_only=True):
    """A peak's net area, with its standard uncertainty."""

    energy: float | None
    area: float | None
    uncertainty: float | None


class LineArea(PeakArea, kw_only=True):
    """A line with the area of its peak, and the activity in Bq that this peak alone gives its term."""

    term: str
    emitter: str | None = None
    background: float | None
    efficiency: float | None = None
    probability: float | None = None
    activity: float | None = None


class WindowPeak(PeakArea, kw_only=True):
    """A peak with the terms that add to it, and its counts in each channel of its window."""

    terms: list[str]
    fwhm: float | None
    counts: list[float | None]


class WindowFit(Plain, kw_only=True):
    """The channels `first` to `last`. Only one that is summed, not fitted, has a `region` and its `sides`."""

    first: int
    last: int
    region: list[int] | UnsetType = UNSET
    sides: list[list[int]] | UnsetType = UNSET
    energies: list[float]
    counts: list[float]
    fitted: list[float | None]
    continuum: list[float | None]
    chi_squared: float | None = None
    degrees_of_freedom: int = 0
    peaks: list[WindowPeak]

    def residuals(self) -> Floats:
        """Return each channel's residual in standard deviations."""
        counts, fitted = np.array(self.counts, dtype=float), np.array(self.fitted, dtype=float)
        # A count's variance is its expectation, but below one count that would make outliers of single counts.
        return np.asarray((counts - fitted) / np.sqrt(np.maximum(fitted, 1)))


class SpectrumDiagnostics(Diagnostics, kw_only=True):
    """The lines and windows of a spectrum, and the peaks that no term explains."""

    energy_calibration: list[float] | None = None
    unexplained: list[PeakArea] = []
    lines: list[LineArea]
    windows: list[WindowFit]

    title = english("Spectrum")
    fit_label = english("Method")
    fit_names = (english("fit"), english("region"))

    def facts(self) -> Iterable[tuple[str, str]]:
        from radlimits.blocks.spectrum import display

        return display.facts(self)

    def tables(self) -> "Iterable[Element]":
        from radlimits.blocks.spectrum import display

        return display.tables(self)

    def panels(self, name: str) -> "list[Panel]":
        from radlimits.blocks.spectrum import display

        return [display.panel(self, window, name) for window in self.windows]

    def withholding(self, kept: Container[str], areas: Container[str]) -> Self:
        def shown(peak: WindowPeak) -> WindowPeak:
            is_withheld = any(term in areas for term in peak.terms)
            return replace(peak, area=None, uncertainty=None) if is_withheld else peak

        return replace(
            super().withholding(kept, areas),
            lines=[line if line.term in kept else replace(line, activity=None) for line in self.lines],
            windows=[replace(window, peaks=[*map(shown, window.peaks)]) for window in self.windows],
        )
