"""A measured spectrum, whatever file it came from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from radlimits.base.notices import Notice

HIGHEST_COUNT = 10**15


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The counts of each channel, from channel 0, and what the file says of them. Times are in seconds.

    `energy_calibration` gives keV in rising powers of the channel, whose number marks its centre.
    `records` is the number of spectra in the file.
    """

    counts: NDArray[np.float64]
    live_time: float | None = None
    real_time: float | None = None
    start: datetime | None = None
    energy_calibration: tuple[float, ...] | None = None
    title: str = ""
    format: str = ""
    records: int = 1
    notices: tuple[Notice, ...] = ()
    # What it was read from. A copy with other fields is no longer that file, so `replace` leaves these out.
    file: str | None = field(default=None, init=False)
    record: int | None = field(default=None, init=False)
    contents: Mapping[str, bytes] = field(default_factory=dict, init=False)

    @property
    def sha256(self) -> str | None:
        """The checksum of its file, if it came from one."""
        return None if self.file is None else hashlib.sha256(self.contents[self.file]).hexdigest()
