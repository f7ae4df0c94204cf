"""SandiaSpecUtils, and the binary formats that it reads: Canberra CNF and Ortec SPC.

That library accepts some truncated files, invents a calibration and a date where there is none, misreads the
start of a CNF file by seconds, and keeps counts in single precision. Each is made good here.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.spectrum import Spectrum

CNF_MARK = re.compile(rb"\A\x00\x04")
SPC_MARK = re.compile(rb"\A\x01\x00[\x01\x05]\x00")

_CNF_DIRECTORY = 112
_CNF_ENTRY = struct.Struct("<I2xII34x")
_CNF_ACQUISITION, _CNF_COUNTS = 0x12000, 0x12005
_CNF_COUNTS_HEADER = 512
_CNF_EPOCH = datetime(1858, 11, 17)
_SPC_RECORD = 128
_NO_DATE_YEAR = 1970


def read_cnf(data: bytes, record: int | None) -> Spectrum:
    """Return a spectrum of a CNF file."""
    fields.require_size(data, max(int.from_bytes(data[10:14], "little"), _CNF_DIRECTORY))
    spectrum = read_with_library("CNF", "loadFromCnf", data, record)
    sections = dict(reversed(list(_cnf_sections(data))))
    if _CNF_COUNTS in sections:
        spectrum = _with_whole_counts(spectrum, data, sections[_CNF_COUNTS] + _CNF_COUNTS_HEADER)
    if spectrum.start and _CNF_ACQUISITION in sections:
        section = sections[_CNF_ACQUISITION]
        place = section + 49 + int.from_bytes(data[section + 36 : section + 38], "little")
        since_epoch = timedelta(microseconds=int.from_bytes(data[place : place + 8], "little") // 10)
        if abs(since_epoch - (spectrum.start - _CNF_EPOCH)) < timedelta(minutes=1):
            return replace(spectrum, start=_CNF_EPOCH + since_epoch)
    return spectrum


def _cnf_sections(data: bytes) -> Iterator[tuple[int, int]]:
    """Yield the kind and the place of each section."""
    for place in range(_CNF_DIRECTORY, len(data) - _CNF_ENTRY.size, _CNF_ENTRY.size):
        kind, _, offset = _CNF_ENTRY.unpack_from(data, place)
        if not kind:
            return
        yield kind, offset


def read_spc(data: bytes, record: int | None) -> Spectrum:
    """Return the spectrum of a binary SPC file."""
    if len(data) < _SPC_RECORD:
        raise fields.cut_short(tr("it ends within its header"))
    last_record, _, first, length = struct.unpack_from("<4H", data, 56)
    fields.require_size(data, _SPC_RECORD * max(first - 1 + length, last_record - 1))
    return _with_whole_counts(
        read_with_library("SPC", "loadFromBinarySpc", data, record), data, _SPC_RECORD * (first - 1)
    )


def _with_whole_counts(spectrum: Spectrum, data: bytes, offset: int) -> Spectrum:
    """Restore the last digits of large counts from the file's integers, where those round to them."""
    if not 0 <= offset <= len(data) - 4 * len(spectrum.counts):
        return spectrum
    stored = np.frombuffer(data, "<u4", len(spectrum.counts), offset)
    return replace(
        spectrum, counts=np.where(stored.astype(np.float32) == spectrum.counts, stored, spectrum.counts)
    )


def _library(kind: str) -> Any:
    try:
        import SpecUtils
    except ImportError:
        raise bad_input(
            '{kind} files need the package SandiaSpecUtils, which is not installed. Run "pip install '
            'SandiaSpecUtils" (on Linux and Windows for Arm that needs a C++ compiler), or save the spectrum as '
            "SPE, CHN, TKA or IEC 61455.",
            kind=kind,
        ) from None
    return SpecUtils


def read_with_library(kind: str, loader: str, data: bytes, record: int | None) -> Spectrum:
    """Return a spectrum as the library's method `loader` reads it. `kind` names the format."""
    file = _library(kind).SpecFile()
    try:
        is_read = getattr(file, loader)(io.BytesIO(data))
    except (RuntimeError, ValueError):
        is_read = False
    found = [each for each in file.measurements() if each.numGammaChannels() > 1] if is_read else []
    if not found:
        raise bad_input(
            "the file begins as {kind}, but is damaged, truncated or holds no spectrum.", kind=kind
        )
    # The caller refuses a record that does not exist, for every format alike.
    measurement = found[min(record or 1, len(found)) - 1]
    calibration, notices = _calibration(measurement)
    return Spectrum(
        np.array(measurement.gammaCounts(), dtype=np.float64),
        live_time=fields.single(measurement.liveTime()) or None,
        real_time=fields.single(measurement.realTime()) or None,
        start=_start(measurement),
        energy_calibration=calibration,
        title=_title(measurement, is_alone=len(found) == 1),
        format=kind,
        records=len(found),
        notices=notices,
    )


def _start(measurement: Any) -> datetime | None:
    try:
        start: datetime = measurement.startTime()
    except (ValueError, OverflowError, OSError, TypeError):
        return None
    return start if start.year > _NO_DATE_YEAR else None


def _title(measurement: Any, *, is_alone: bool) -> str:
    """Return the title, and for one of several spectra what tells it from the others."""
    try:
        parts = [measurement.title().strip()]
        if not is_alone:
            parts += [
                measurement.detectorName(),
                measurement.sourceType().name.replace("UnknownSourceType", ""),
            ]
    except UnicodeDecodeError:
        return ""
    return ", ".join(part for part in parts if part)


def _calibration(measurement: Any) -> tuple[tuple[float, ...] | None, tuple[Notice, ...]]:
    model = measurement.energyCalibrationModel().name
    if model not in ("Polynomial", "FullRangeFraction", "LowerChannelEdge"):
        return None, ()
    energies = np.array(measurement.channelEnergies(), dtype=np.float64)
    channels = np.arange(float(len(energies)))
    if model == "Polynomial":
        stored = tuple(map(fields.single, measurement.calibrationCoeffs()))
        # They differ if the file adds pairs of deviations to its polynomial.
        if np.allclose(np.polyval(stored[::-1], channels), energies, rtol=1e-5, atol=1e-3):
            return stored, ()
    return fields.polynomial_through(channels - (0.5 if model == "LowerChannelEdge" else 0.0), energies)
