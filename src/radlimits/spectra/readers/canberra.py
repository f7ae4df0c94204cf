"""Canberra's CNF, the CAM file of Genie: a directory of sections, with the numbers and times of a VAX."""

import re
import struct
from datetime import datetime, timedelta

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

CNF_MARK = re.compile(rb"\A\x00\x04")

_DIRECTORY = range(112, 2000, 48)
_ACQUISITION, _SAMPLE, _COUNTS = 0x12000, 0x12001, 0x12005
_SECTION_HEADER = 48
_EPOCH = datetime(1858, 11, 17)
_TICKS_PER_SECOND = 10**7
_LATEST_TICKS = 10**17  # in the year 2175
_HIGHEST_MEV = 100


def read_cnf(data: bytes) -> Spectrum:
    """Return the spectrum of a CNF file."""
    fields.require_size(data, max(int.from_bytes(data[10:14], "little"), _DIRECTORY.stop))
    sections: dict[int, list[int]] = {}
    for entry in _DIRECTORY:
        kind, place = fields.unpack("<I6xI", data, entry)
        sections.setdefault(kind, []).append(place)
    if _COUNTS not in sections or _ACQUISITION not in sections:
        raise bad_input(
            "this is a CAM file of Genie that holds no spectrum, such as a calibration or a library."
        )
    for kind in (_COUNTS, _ACQUISITION):
        if fields.unpack("<I", data, sections[kind][0]) != (kind,):
            raise bad_input("the file is damaged: its sections are not where its directory says.")
    offset, channels = fields.unpack("<40xHI", data, sections[_COUNTS][0])
    counts = fields.binary_counts("<u4", channels, data, sections[_COUNTS][0] + _SECTION_HEADER + offset)
    acquisition = sections[_ACQUISITION][0]
    (offset,) = fields.unpack("<36xH", data, acquisition)
    # Durations are stored as negative times.
    ticks, real, live = fields.unpack("<xQ2q", data, acquisition + _SECTION_HEADER + offset)
    start = _EPOCH + timedelta(microseconds=ticks // 10) if ticks < _LATEST_TICKS else None
    (title,) = fields.unpack("48x64s", data, sections[_SAMPLE][0]) if _SAMPLE in sections else (b"",)
    scales = (_scale(data, place, channels) for place in reversed(sections[_ACQUISITION]))
    return Spectrum(
        counts,
        _seconds(live),
        _seconds(real),
        fields.known_start(start),
        title=fields.read_title(title),
        format="CNF",
    ).with_scale(next(filter(None, scales), None))


def _seconds(ticks: int) -> float | None:
    # Genie's conversions leave some ticks of noise.
    return round(abs(ticks) / _TICKS_PER_SECOND, 5) or None


def _scale(data: bytes, section: int, channels: int) -> EnergyScale | None:
    (offset,) = fields.unpack("<34xH", data, section)
    *stored, unit = fields.unpack("68x4s4s4s4s8x3s", data, section + _SECTION_HEADER + offset)
    # A VAX has the halves of a number in the other order, and its exponent is higher by two.
    coefficients = [fields.single(struct.unpack("<f", each[2:] + each[:2])[0] / 4) for each in stored]
    coefficients = coefficients if coefficients[3] else coefficients[:3]
    if unit.lower() == b"mev" and np.abs(coefficients[0] + coefficients[1] * channels) < _HIGHEST_MEV:
        coefficients = [each * fields.KEV_PER_UNIT["mev"] for each in coefficients]
    return stored_scales.polynomial_scale(coefficients, channels, stored_scales.FROM_ONE)
