"""The public spectrum."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np

from radlimits.api.arguments import FilePath, checked_numbers, checked_path, checked_type
from radlimits.base.errors import bad_input, located
from radlimits.base.language import option
from radlimits.base.notices import Notice
from radlimits.model.files import Files
from radlimits.spectra import spectrum as measured
from radlimits.spectra.readers import reading
from radlimits.spectra.scales import typed_scale


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(measured.Spectrum):
    """The counts of a measurement. It never changes.

    - `counts`: those of each channel, from channel 0, with nothing subtracted.
    - `live_time`, `real_time`: in seconds. Without a real time, there was no dead time.
    - `start`: the `datetime` at which the count began.
    - `energy_calibration`: keV in rising powers of the channel, whose number marks its centre.

    >>> Spectrum([3, 5, 4], live_time=3600, energy_calibration=[0.2, 0.5])
    <Spectrum: 3 channels, 12 counts in 3600 s>
    """

    def __post_init__(self) -> None:
        counts = checked_numbers(self.counts, "[3, 5, 4]", "counts")
        counts.flags.writeable = False
        checked: dict[str, Any] = {"counts": counts}
        for key in ("live_time", "real_time"):
            time = checked_type(getattr(self, key), Real | None, "3600", key)
            checked[key] = None if time is None else float(time)
        checked_type(self.title, str, '"Soil"', "title")
        checked_type(self.start, datetime | None, "datetime(2026, 1, 31)", "start")
        if self.energy_calibration is not None:
            checked["energy_calibration"] = checked_scale(self.energy_calibration, "energy_calibration")
        if np.any(np.isfinite(counts) & (counts != np.rint(counts))) and not self.notices:
            checked["notices"] = (Notice("doubtful-spectrum", {"file": "counts"}, variant="fractions"),)
        vars(self).update(checked)
        reading.refuse_impossible_spectrum(self)
        if self.live_time is not None and not 0 < self.live_time <= (self.real_time or math.inf) * (1 + 1e-6):
            raise bad_input("the live time must be above zero, and cannot exceed the real time.")

    def __repr__(self) -> str:
        name = f" {self.file!r}" if self.file else ""
        time = f" in {self.live_time:g} s" if self.live_time else ""  # not translated
        return f"<Spectrum{name}: {len(self.counts)} channels, {self.counts.sum():.15g} counts{time}>"  # not translated

    def _repr_html_(self) -> str:
        from radlimits.reports.notebook import as_html
        from radlimits.reports.spectrum_info import spectrum_elements

        return as_html(spectrum_elements(self))


def read_spectrum(path: FilePath, *, record: int | None = None) -> Spectrum:
    """Return the spectrum in a file: SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA or plain columns.

    `record` picks one of several spectra in the file, counted from 1. The spectrum keeps its `file` and `sha256`.

    >>> read_spectrum("examples/gamma/sample.spe").live_time
    60000.0
    """
    checked_type(record, Integral | None, "2", "record")
    return spectrum_in(Files(), checked_path(path, "sample.spe"), None if record is None else int(record))


def spectrum_in(files: Files, name: str, record: int | None = None) -> Spectrum:
    """Return the spectrum that `files` find by a name."""
    spectrum = Spectrum.__new__(Spectrum)  # The reader has checked it.
    vars(spectrum).update(vars(reading.read_spectrum(name, files.read, record)))
    return spectrum


def as_spectrum(given: Spectrum | FilePath, keyword: str) -> Spectrum:
    """Return a spectrum that is given as such, or by its path."""
    checked_type(given, Spectrum | str | os.PathLike, '"sample.spe"', keyword)
    return given if isinstance(given, Spectrum) else read_spectrum(given)


def checked_scale(coefficients: Sequence[float], keyword: str) -> tuple[float, ...]:
    """Return an argument that is an energy scale."""
    with located(option(keyword)):
        return typed_scale(checked_numbers(coefficients, "[0, 0.5]", keyword).tolist()).coefficients
