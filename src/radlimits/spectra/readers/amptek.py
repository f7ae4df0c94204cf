"""Amptek's MCA format."""

import math
import re

import numpy as np

from radlimits.base.errors import located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START, unless_given
from radlimits.spectra.readers.stored_scales import in_kev, refuse_stray_point, straight_scale, usable_scale
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

MCA_SECTION = re.compile(r"^[ \t]*<<([A-Za-z0-9 ]+)>>[ \t]*$", re.MULTILINE)
_ENTRY = re.compile(r"^[ \t]*(\w+(?: \w+)?)(?:[ \t]+-|:)(.*)$", re.MULTILINE)
_BEARING: fields.Bearing = {
    **dict.fromkeys(
        ("LIVE_TIME", "ACCUMULATION TIME", "FAST COUNT", "SLOW COUNT", "DPP STATUS"), (LIVE_TIME,)
    ),
    "REAL_TIME": (REAL_TIME,),
    "START_TIME": (START,),
    "CALIBRATION": (SCALE,),
    "PMCA SPECTRUM": (LIVE_TIME, REAL_TIME, START),
}
_SAME_SECONDS = 0.006  # A status may be rounded to two decimals.
_HIGHEST_KEV = 20_000


def read_mca(text: str) -> Spectrum:
    """Return the spectrum of an MCA file. Its GAIN is a code for the number of channels, not a calibration."""
    sections = fields.read_sections(MCA_SECTION, text, "<<DATA>>", _BEARING)
    if "DATA" not in sections or "END" not in sections:
        raise fields.cut_short(tr("its counts do not end with <<END>>"))
    counts = fields.read_counts([count for line in sections["DATA"].split("\n") if (count := line.strip())])
    header = _entries(sections.get("PMCA SPECTRUM", ""))
    start, notices = fields.read_start(header.get("START_TIME", ""))
    live_time = real_time = scale = None
    with unless_given(LIVE_TIME):
        blocks = (name for name in sections if name.endswith(("CONFIGURATION", "STATUS")))
        last_line = sections[list(sections)[-1]].rstrip().rpartition("\n")[2]
        if last_line.lstrip().startswith("<") or any(f"{name} END" not in sections for name in blocks):
            raise fields.cut_short(tr("it ends within the settings after its counts"))
        live_time, of_time = _live_time(
            _number(header, "LIVE_TIME"), _entries(sections.get("DPP STATUS", ""))
        )
        notices += of_time
    with unless_given(REAL_TIME):
        real_time = _number(header, "REAL_TIME")
    with unless_given(SCALE), located("<<CALIBRATION>>"):
        scale, of_scale = _scale(sections.get("CALIBRATION", ""), len(counts))
        notices += of_scale
    return Spectrum(
        counts,
        live_time,
        real_time,
        start,
        title=header.get("DESCRIPTION", ""),
        format="MCA",
        notices=notices,
    ).with_scale(scale)


def _entries(section: str) -> dict[str, str]:
    return fields.read_entries(
        ((key.upper(), value.strip()) for key, value in _ENTRY.findall(section)), _BEARING
    )


def _number(entries: dict[str, str], key: str) -> float | None:
    with located(key):
        return fields.read_decimal(entries[key]) if entries.get(key) else None


def _live_time(stated: float | None, status: dict[str, str]) -> tuple[float | None, tuple[Notice, ...]]:
    """Return the live time. What a digital processor states may be the whole time for which it took pulses.

    Its fast channel then tells how many arrived, and its slow one how many were kept (Amptek, "Understanding
    acquisition time, live time, and all that").
    """
    keys = ("ACCUMULATION TIME", "FAST COUNT", "SLOW COUNT")
    accumulation, fast, slow = (_number(status, key) or 0.0 for key in keys)
    is_uncorrected = not stated or math.isclose(stated, accumulation, abs_tol=_SAME_SECONDS)
    if not (accumulation and is_uncorrected and 0 < slow < fast):
        return stated, ()
    live = accumulation * slow / fast
    return live, (
        Notice("doubtful-spectrum", {"stated": accumulation, "live": live}, variant="accumulation"),
    )


def _scale(section: str, channels: int) -> tuple[EnergyScale | None, tuple[Notice, ...]]:
    """Return the straight line through the points of channel and energy, as the instrument draws it."""
    at, energies = fields.read_points(line for line in section.splitlines() if "LABEL" not in line.upper()).T
    label = _entries(section).get("LABEL", "")
    unit = re.search(r"\b[km]?ev\b", label.lower())
    energies = energies * fields.KEV_PER_UNIT[unit[0] if unit else "kev"]
    if not (scale := usable_scale(straight_scale(at, energies), channels)):
        return None, ()
    refuse_stray_point(np.column_stack([at, energies]))
    notices = []
    if not unit:
        # Few users change the label that the program begins with.
        if label.lower() not in ("", "channel", "energy") or scale.energy(channels) > _HIGHEST_KEV:
            return None, (Notice("doubtful-spectrum", {"text": label[:40]}, variant="unit"),)
        in_kev(scale, channels)
        notices.append(Notice("doubtful-spectrum", {"text": label}, variant="label"))
    if (miss := float(np.abs(scale.energy(at) - energies).max())) > scale.width(0) / 2:
        notices.append(Notice("doubtful-spectrum", {"miss": miss}, variant="calibration"))
    return scale, tuple(notices)
