"""Amptek's MCA format."""

import re

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.spectrum import Spectrum

MCA_SECTION = re.compile(r"^[ \t]*<<([A-Za-z0-9 ]+)>>[ \t]*$", re.MULTILINE)
_ENTRY = re.compile(r"^[ \t]*(\w+)[ \t]+-[ \t]*(.*)$", re.MULTILINE)


def read_mca(text: str) -> Spectrum:
    """Return the spectrum of an MCA file. Its GAIN is a code for the number of channels, not a calibration."""
    sections = fields.read_sections(MCA_SECTION, text, "<<DATA>>")
    if "DATA" not in sections or "END" not in sections:
        raise fields.cut_short(tr("its counts do not end with <<END>>"))
    header = _entries(sections.get("PMCA SPECTRUM", ""))
    start, of_start = fields.read_start(header.get("START_TIME", ""))
    with located("<<CALIBRATION>>"):
        calibration, of_calibration = _calibration(sections.get("CALIBRATION", ""))
    return Spectrum(
        fields.read_counts([count for line in sections["DATA"].split("\n") if (count := line.strip())]),
        live_time=_time(header, "LIVE_TIME"),
        real_time=_time(header, "REAL_TIME"),
        start=start,
        energy_calibration=calibration,
        title=header.get("DESCRIPTION", ""),
        format="MCA",
        notices=of_start + of_calibration,
    )


def _entries(section: str) -> dict[str, str]:
    return {key.upper(): value.strip() for key, value in _ENTRY.findall(section)}


def _time(header: dict[str, str], key: str) -> float | None:
    with located(key):
        return fields.read_decimal(header[key]) if header.get(key) else None


def _calibration(section: str) -> tuple[tuple[float, ...] | None, tuple[Notice, ...]]:
    """Return the straight line through the points of channel and energy, as the instrument draws it."""
    points = [line.split() for line in section.splitlines() if line.strip() and "LABEL" not in line.upper()]
    if not points:
        return None, ()
    if any(len(point) != 2 for point in points):
        raise bad_input("each line must hold a channel and its energy.")
    label = _entries(section).get("LABEL", "")
    unit = re.search(r"\b[km]?ev\b", label.lower())
    if not unit:
        return None, (Notice("doubtful-spectrum", {"text": label[:40]}, variant="unit"),)
    channels, energies = np.array([[fields.read_decimal(word) for word in point] for point in points]).T
    return fields.polynomial_through(channels, energies * fields.KEV_PER_UNIT[unit[0]], highest_degree=1)
