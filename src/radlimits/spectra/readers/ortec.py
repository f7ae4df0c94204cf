"""Ortec's simple formats: SPE, which the IAEA defined, and CHN."""

import re
import struct

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.spectra.readers import fields
from radlimits.spectra.spectrum import Spectrum

SPE_SECTION = re.compile(r"^[ \t]*\$([A-Za-z_0-9]+):[ \t]*$", re.MULTILINE)
CHN_MARK = re.compile(rb"\A\xff\xff")

_CHN_HEADER = struct.Struct("<6x2sII2s3s2s1s2s2sHH")
_CHN_TRAILER_BYTES = 512
_CHN_TITLE = 320
_CHN_COEFFICIENTS = {-101: 2, -102: 3}
_TICKS_PER_SECOND = 50
_MONTHS = (b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec")
_PLAIN_LENGTH = 256


def read_spe(text: str) -> Spectrum:
    """Return the spectrum of an SPE file."""
    sections = fields.read_sections(SPE_SECTION, text, "$DATA")
    if "DATA" not in sections:
        raise fields.cut_short(tr("it has no section $DATA"))
    counts = _spe_counts(sections["DATA"].split(), is_last=list(sections)[-1] == "DATA")
    with located("$MEAS_TIM"):
        times = [fields.read_decimal(word) for word in sections.get("MEAS_TIM", "").split()[:2]]
    start, notices = fields.read_start(sections.get("DATE_MEA", ""))
    return Spectrum(
        counts,
        live_time=times[0] if times else None,
        real_time=times[1] if len(times) > 1 else None,
        start=start,
        energy_calibration=_spe_calibration(sections, len(counts)),
        title=sections.get("SPEC_ID", ""),
        format="SPE",
        notices=notices,
    )


def _spe_counts(words: list[str], *, is_last: bool) -> fields.Numbers:
    if len(words) < 2:
        raise fields.cut_short(tr("the section $DATA is empty"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words[:2]):
        raise bad_input("it must begin with the first and the last channel, as in 0 4095.", "$DATA")
    first, last, found = int(words[0]), int(words[1]), len(words) - 2
    fields.limit_channels(last + 1)
    # Some programs write the number of channels in place of the last one.
    states_length = first == 0 and found == last and found % _PLAIN_LENGTH == 0 and not is_last
    stated = last if states_length else last - first + 1
    fields.require_channels(stated, found)
    if found > stated:
        raise bad_input(
            "it states {stated} channels, but holds {found} numbers.", "$DATA", stated=stated, found=found
        )
    return fields.read_counts(words[2:], first)


def _spe_calibration(sections: dict[str, str], channels: int) -> tuple[float, ...] | None:
    for name in ("MCA_CAL", "ENER_FIT"):
        words = sections.get(name, "").split()
        if not words:
            continue
        with located(f"${name}"):
            stated = 2 if name == "ENER_FIT" else int(fields.read_decimal(words.pop(0).lstrip("%")))
            unit = words.pop().lower() if words and words[-1].isalpha() else "kev"
            if len(words) < stated:
                raise fields.cut_short(
                    tr("{count} of {stated} coefficients are there", count=len(words), stated=stated)
                )
            if unit not in fields.KEV_PER_UNIT:
                return None
            coefficients = [fields.read_decimal(word) * fields.KEV_PER_UNIT[unit] for word in words[:stated]]
        if usable := fields.usable_calibration(coefficients, channels):
            return usable
    return None


def read_chn(data: bytes) -> Spectrum:
    """Return the spectrum of a CHN file."""
    if len(data) < _CHN_HEADER.size:
        raise fields.cut_short(tr("it ends within its header"))
    second, real, live, day, month, year, century, hour, minute, first, length = _CHN_HEADER.unpack_from(data)
    end = _CHN_HEADER.size + 4 * length
    # The oldest files have no trailer.
    if len(data) != end:
        fields.require_size(data, end + _CHN_TRAILER_BYTES)
    counts = np.concatenate([np.zeros(first), np.frombuffer(data, "<i4", length, _CHN_HEADER.size)])
    number = _MONTHS.index(month.lower()) + 1 if month.lower() in _MONTHS else 0
    stamp = b"%s%s-%d-%s " % (b"20" if century == b"1" else b"19", year, number, day)
    stamp += b":".join((hour, minute, second)).replace(b" ", b"0").replace(b"\0", b"0")
    start, notices = fields.read_start(stamp.decode("latin-1") if day.strip(b"\0 0") else "")
    calibration, title = _chn_trailer(data[end:]) if len(data) > end else (None, "")
    live_time, real_time = live / _TICKS_PER_SECOND, real / _TICKS_PER_SECOND
    return Spectrum(counts, live_time, real_time, start, calibration, title, format="CHN", notices=notices)


def _chn_trailer(trailer: bytes) -> tuple[tuple[float, ...], str]:
    kind, *stored = struct.unpack_from("<h2x3f", trailer)
    if kind not in _CHN_COEFFICIENTS:
        raise bad_input("the file is damaged: its counts do not end where its header says.")
    factor = fields.KEV_PER_UNIT.get(trailer[28:32].strip(b"\0 ").decode("latin-1").lower(), 1.0)
    title = trailer[_CHN_TITLE + 1 :][: min(trailer[_CHN_TITLE], 63)].decode("cp1252", "replace")
    return tuple(fields.single(each) * factor for each in stored[: _CHN_COEFFICIENTS[kind]]), title
