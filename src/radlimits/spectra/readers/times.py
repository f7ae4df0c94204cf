"""The times of a file that states only how long the count took."""

from dataclasses import replace

from radlimits.base.notices import Notice
from radlimits.spectra.spectrum import HIGHEST_COUNT, Spectrum

# A slow analyser is dead for 0.1 ms after a pulse, and then loses 1 % at this rate per second.
_RATE_WITH_LOSSES = 100


def with_one_time(spectrum: Spectrum, duration: float | None) -> Spectrum:
    """Return the spectrum with `duration` for the times that it lacks, as the makers of such files reckon."""
    if not duration:
        return spectrum
    spectrum = replace(spectrum, real_time=spectrum.real_time or duration)
    if spectrum.live_time is not None:
        return spectrum
    rate = float(spectrum.counts.clip(0, HIGHEST_COUNT).sum()) / duration
    notices = [Notice("doubtful-spectrum", {"rate": rate}, variant="dead")] * (rate > _RATE_WITH_LOSSES)
    return replace(spectrum, live_time=duration, notices=(*spectrum.notices, *notices))
