"""The counts, dates and calibrations that all formats share."""

import re
from bisect import insort
from collections.abc import Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_date, parse_number
from radlimits.base.size_limits import MAX_CALIBRATION_DEGREE, MAX_CHANNELS
from radlimits.spectra.scales import EnergyScale

Numbers = NDArray[np.float64]

KEV_PER_UNIT = {"ev": 1e-3, "kev": 1.0, "mev": 1e3}

# Of a date with a short year, such a first number may as well be the year.
_SURELY_DAY_FIRST = re.compile(r"(?:1[3-9]|[23]\d)[/-] ?\d\d?[/-] ?\d{4}")
_POINT_BEFORE_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_HIGHEST_DEGREE = 3
_CLOSE_CHANNELS = 0.05
_MOST_DEVIATIONS = 200


def cut_short(evidence: str) -> RadlimitsError:
    """Return the error of a truncated file."""
    return bad_input("the file is truncated: {evidence}. Copy or save it again.", evidence=evidence)


def require_size(data: bytes, needed: int) -> None:
    """Refuse a binary file that is shorter than its header says."""
    if len(data) < needed:
        raise cut_short(tr("it has {size} bytes, and needs {needed}", size=len(data), needed=needed))


def require_channels(stated: int, found: int) -> None:
    """Refuse a text file that holds fewer channels than it states."""
    if found < stated:
        raise cut_short(tr("it states {stated} channels and holds {found}", stated=stated, found=found))


def read_sections(heading: re.Pattern[str], text: str, of_counts: str) -> dict[str, str]:
    """Return each section's text by its name in capitals. `of_counts` is how the file heads its section DATA."""
    parts = heading.split(text)
    names = [name.upper() for name in parts[1::2]]
    if names.count("DATA") > 1:
        raise bad_input(
            "the section {name} stands more than once. Save each spectrum in its own file.", name=of_counts
        )
    return dict(zip(names, parts[2::2], strict=True))


def limit_channels(number: int) -> None:
    """Refuse more channels than any analyser has."""
    if number > MAX_CHANNELS:
        raise bad_input(
            "a spectrum may have {limit} channels, and this one has {number}.",
            limit=MAX_CHANNELS,
            number=number,
        )


def read_counts(words: Sequence[str], first: int = 0) -> Numbers:
    """Return the counts from channel 0, if the words begin at channel `first`."""
    limit_channels(first + len(words))
    counts = np.zeros(first + len(words))
    digits = "".join(words)
    if all(words) and digits.isascii() and digits.isdigit():
        counts[first:] = np.array(words, dtype=np.float64)
        return counts
    marked = [word for word in words if "." in word]
    if marked and all(_POINT_BEFORE_THOUSAND.fullmatch(word) for word in marked):
        raise bad_input(
            'the point in the count "{count}" may mark decimals or thousands. Save counts as whole numbers.',
            count=marked[0],
        )
    for channel, word in enumerate(words, first):
        with located(tr("channel {channel}", channel=channel)):
            counts[channel] = parse_number(word)
    return counts


def read_decimal(word: str) -> float:
    """Return a time or a coefficient. Instruments never group thousands, so a comma marks decimals."""
    return parse_number(word.replace(",", "."))


def read_start(text: str, *, day_first: bool = False) -> tuple[datetime | None, tuple[Notice, ...]]:
    """Return the start of a count, or a warning. Slashes put the month first, unless that is impossible."""
    typed = " ".join(text.split())
    if not typed.strip("0/-.: "):
        return None, ()
    try:
        return parse_date(typed, "dmy" if day_first or _SURELY_DAY_FIRST.match(typed) else "mdy"), ()
    except RadlimitsError:
        return None, (Notice("doubtful-spectrum", {"text": typed[:40]}, variant="start"),)


def single(number: float) -> float:
    """Return the shortest decimal that a number of single precision stands for.

    >>> single(905.4199829101562)
    905.42
    """
    return float(str(np.float32(number)))


def usable_scale(scale: EnergyScale | None, channels: int) -> EnergyScale | None:
    """Return the scale, or None for what programs store in place of a calibration."""
    if not scale or len(scale.coefficients) < 2 or not np.all(np.abs(scale.coefficients) < 1e6):
        return None
    if scale.coefficients[:2] == (0, 1) and not any(scale.coefficients[2:]):
        return None
    with np.errstate(all="ignore"):
        widths = np.diff(scale.energy(np.arange(channels + 1.0)))
    # From a tenth of an eV to an MeV a channel.
    return scale if np.all((widths > 1e-4) & (widths < 1e3)) else None


def usable_calibration(coefficients: Sequence[float] | None, channels: int) -> tuple[float, ...] | None:
    """Return the coefficients, or None for what programs store in place of a calibration."""
    scale = usable_scale(EnergyScale(tuple(map(float, coefficients or ()))), channels)
    return scale.coefficients if scale else None


def scale_of_table(channels: Numbers, energies: Numbers) -> EnergyScale | None:
    """Return the scale that follows a table of the energies at rising channels, as closely as it is rounded.

    >>> scale_of_table(np.arange(4.0), np.array([1.5, 4.5, 7.5, 10.5]))
    EnergyScale(coefficients=(1.5, 3.0), deviations=())
    """
    if len(channels) < 2 or not np.all(np.abs([channels, energies]) < 1e9) or np.ptp(channels) < 1:
        return None
    rounding = next((step for step in (1, 0.1, 0.01) if _are_multiples(energies, step)), 0.0)
    close = max(_CLOSE_CHANNELS * np.ptp(energies) / np.ptp(channels), 0.6 * rounding)
    for degree in range(1, min(MAX_CALIBRATION_DEGREE, len(channels) - 1) + 1):
        scale = _fitted(channels, energies, degree)
        misses = energies - scale.energy(channels)
        if np.abs(misses).max() <= close:
            return scale
    # Each new corner is the channel that the straight lines so far miss most.
    corners = [0, len(channels) - 1]
    while len(corners) < _MOST_DEVIATIONS:
        left = np.abs(misses - np.interp(channels, channels[corners], misses[corners]))
        if left.max() <= max(close, rounding):
            break
        insort(corners, int(left.argmax()))
    return EnergyScale(scale.coefficients, tuple((float(channels[n]), float(misses[n])) for n in corners))


def _are_multiples(numbers: Numbers, step: float) -> bool:
    return bool(np.all(np.abs(numbers / step - np.rint(numbers / step)) < 1e-6))


def _fitted(channels: Numbers, energies: Numbers, degree: int) -> EnergyScale:
    curve = np.polynomial.Polynomial.fit(channels, energies, degree, full=True)[0].convert()
    return EnergyScale(tuple(round(float(f"{each:.10g}"), 9 + 5 * n) for n, each in enumerate(curve.coef)))


def polynomial_through(
    channels: Numbers, energies: Numbers, highest_degree: int = _HIGHEST_DEGREE
) -> tuple[tuple[float, ...] | None, tuple[Notice, ...]]:
    """Return the simplest polynomial that follows a table of energies, with a warning if none does."""
    distinct = len(set(channels.tolist()))
    if distinct < 2 or not np.all(np.abs([channels, energies]) < 1e9) or np.ptp(channels) < 1:
        return None, ()
    width = np.ptp(energies) / np.ptp(channels)
    for degree in range(1, min(highest_degree, distinct - 1) + 1):
        curve = np.polynomial.Polynomial.fit(channels, energies, degree, full=True)[0]
        miss = float(np.max(np.abs(curve(channels) - energies)))
        if miss <= _CLOSE_CHANNELS * width:
            break
    coefficients = tuple(
        round(float(f"{each:.10g}"), 9 + 5 * n) for n, each in enumerate(curve.convert().coef)
    )
    if miss <= width / 2:
        return coefficients, ()
    return coefficients, (Notice("doubtful-spectrum", {"miss": miss}, variant="calibration"),)
