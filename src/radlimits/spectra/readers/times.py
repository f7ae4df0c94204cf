"""The times of a file that states only how long the count took."""

from dataclasses import replace

from radlimits.base.notices import Notice
from radlimits.spectra.spectrum import HIGHEST_COUNT, Spectrum

# A slow analyser is dead for 0.1 ms after a pulse, and then loses 1 % at this rate per second.
_RATE_WITH_LOSSES = 100


def with_one_time(spectrum: Spectrum, duration: float | None) -> Spectrum:
    """Return the spectrum with `duration` as its real time, and as its live time where losses are small."""
    if not duration:
        return spectrum
    spectrum = replace(spectrum, real_time=spectrum.real_time or duration)
    if spectrum.live_time is not None:
        return spectrum
    rate = float(spectrum.counts.clip(0, HIGHEST_COUNT).sum()) / duration
    if rate <= _RATE_WITH_LOSSES:
        return replace(spectrum, live_time=duration)
    unknown = Notice("doubtful-spectrum", {"rate": rate}, variant="dead")
    return replace(spectrum, notices=(*spectrum.notices, unknown))
