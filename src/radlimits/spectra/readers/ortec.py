"""Ortec's formats: SPE, which the IAEA defined, and the binary CHN and SPC."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

SPE_SECTION = re.compile(r"^[ \t]*\$([A-Za-z_0-9]+):[ \t]*$", re.MULTILINE)
CHN_MARK = re.compile(rb"\A\xff\xff")
SPC_MARK = re.compile(rb"\A\x01\x00[\x01\x05]\x00")

_END_OF_RECORD = re.compile(r"^[ \t]*\$ENDRECORD:", re.MULTILINE | re.IGNORECASE)
_PLAIN_LENGTH = 256
_CHN_HEADER = "<6x2sII7sx2s2sHH"
_CHN_COUNTS = 32
_CHN_TITLE = 320
_CHN_COEFFICIENTS = {-101: 2, -102: 3}
_TICKS_PER_SECOND = 50
_SPC_RECORD = 128
_SPC_EPOCH = datetime(1979, 1, 1)
_SPC_LATEST_DAY = 70_000


def read_spe(text: str) -> list[Spectrum]:
    """Return the spectra of an SPE file."""
    records, tally = [], fields.Tally()
    for part in filter(SPE_SECTION.search, _END_OF_RECORD.split(text)):
        records.append(_spe_record(fields.read_sections(SPE_SECTION, part, "$DATA")))
        tally.add(len(records[-1].counts))
    return records


def _spe_record(sections: dict[str, str]) -> Spectrum:
    if "DATA" not in sections:
        raise fields.cut_short(tr("it has no section $DATA"))
    counts = _spe_counts(sections["DATA"].split(), is_last=list(sections)[-1] == "DATA")
    with located("$MEAS_TIM"):
        live, real = (*map(fields.read_decimal, sections.get("MEAS_TIM", "").split()[:2]), None, None)[:2]
    start, notices = fields.read_start(sections.get("DATE_MEA", ""))
    scale = None
    for found in _spe_scales(sections, len(counts)):
        if isinstance(found, Notice):
            notices += (found,)
            break
        if scale := stored_scales.usable_scale(found, len(counts)):
            break
    title = sections.get("SPEC_ID", "")
    return Spectrum(counts, live, real, start, title=title, format="SPE", notices=notices).with_scale(scale)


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


def _spe_scales(sections: dict[str, str], channels: int) -> Iterator[EnergyScale | Notice | None]:
    """Yield the scales of a file, the most exact one first."""
    pairs = tuple(
        (energy, offset) for energy, offset in _spe_points(sections, "NON_LINEAR_DEVIATIONS").tolist()
    )
    yield stored_scales.scale_of_points(_spe_points(sections, "ENER_TABLE"), channels)
    points = max(
        (_spe_points(sections, name) for name in ("ENER_DATA_X", "ENER_DATA", "MCA_CAL_DATA")), key=len
    )
    for name in ("MCA_CAL", "ENER_FIT"):
        if not (words := sections.get(name, "").split()):
            continue
        if name == "ENER_FIT" and len(words) == 2 < len(points):  # A line is only a summary of more points.
            yield stored_scales.scale_of_points(points, channels)
        with located(f"${name}"):
            stated = 2 if name == "ENER_FIT" else int(fields.read_decimal(words.pop(0).lstrip("%")))
            unit = words.pop() if words and words[-1].isalpha() else "keV"
            if len(words) < stated:
                raise fields.cut_short(
                    tr("{count} of {stated} coefficients are there", count=len(words), stated=stated)
                )
            factor = fields.KEV_PER_UNIT.get(unit.lower())
            coefficients = [fields.read_decimal(word) * (factor or 1) for word in words]
            scale = stored_scales.polynomial_scale(coefficients, channels, pairs=pairs)
        yield (
            Notice("doubtful-spectrum", {"text": unit[:40]}, variant="unit")
            if scale and not factor
            else scale
        )
    yield stored_scales.scale_of_points(points, channels)


def _spe_points(sections: dict[str, str], name: str) -> fields.Numbers:
    """Return the pairs of numbers in a section, which begins with how many there are."""
    lines = sections.get(name, "").strip().split("\n")
    with located(f"${name}"):
        stated = fields.read_decimal(lines.pop(0)) if len(lines[0].split()) == 1 else 0
        points = fields.read_points(lines, width=3)
        if len(points) < stated:
            raise fields.cut_short(
                tr("{count} of {stated:g} points are there", count=len(points), stated=stated)
            )
    return points


def read_chn(data: bytes) -> Spectrum:
    """Return the spectrum of a CHN file."""
    second, real, live, date, hour, minute, first, length = fields.unpack(_CHN_HEADER, data, 0)
    counts = np.concatenate([np.zeros(first), fields.binary_counts("<i4", length, data, _CHN_COUNTS)])
    start, notices = _start(date[:2], date[2:5], date[5:], b":".join((hour, minute, second)))
    # The oldest files have no trailer.
    end = _CHN_COUNTS + 4 * length
    coefficients, title = _chn_trailer(data, end) if len(data) > end else ([], "")
    times = live / _TICKS_PER_SECOND, real / _TICKS_PER_SECOND
    spectrum = Spectrum(counts, *times, start, title=title, format="CHN", notices=notices)
    return spectrum.with_scale(stored_scales.polynomial_scale(coefficients, len(counts)))


def _chn_trailer(data: bytes, place: int) -> tuple[list[float], str]:
    """Return the coefficients and the title. Some programs leave out the unused bytes after those."""
    kind, *stored, unit = fields.unpack("<h2x3f12x4s", data, place)
    if kind not in _CHN_COEFFICIENTS:
        raise bad_input("the file is damaged: its counts do not end where its header says.")
    factor = fields.KEV_PER_UNIT.get(unit.strip(b"\0 ").decode("latin-1").lower(), 1.0)
    length, title = fields.unpack("B63s", data, place + _CHN_TITLE)
    coefficients = [fields.single(each) * factor for each in stored[: _CHN_COEFFICIENTS[kind]]]
    return coefficients, fields.read_title(title[:length])


def read_spc(data: bytes) -> Spectrum:
    """Return the spectrum of a binary SPC file, whose header gives the numbers of its other records."""
    kind, acquisition, sample, calibration = fields.unpack("<2xH4x2H22xH", data, 0)
    last, first, length, channels, days, real, live = fields.unpack("<56xH2x3H6xd10x2f", data, 0)
    fields.require_size(data, _SPC_RECORD * max(first - 1 + length, last - 1))
    if first < 2 or 4 * channels > _SPC_RECORD * length:
        raise bad_input("the file is damaged: its counts do not end where its header says.")

    def record(number: int, layout: str) -> tuple[Any, ...]:
        return fields.unpack(layout, data if number else bytes(_SPC_RECORD), _SPC_RECORD * max(number - 1, 0))

    counts = fields.binary_counts("<f4" if kind == 5 else "<u4", channels, data, _SPC_RECORD * (first - 1))
    start, notices = _start(*record(acquisition, "16x2sx3sx2s3x8s"))
    if not start and 0 < days < _SPC_LATEST_DAY:
        start, notices = _SPC_EPOCH + timedelta(seconds=round(days * 86400)), ()
    times = fields.single(live) or None, fields.single(real) or None
    title = fields.read_title(*record(sample, "128s"))
    spectrum = Spectrum(counts, *times, start, title=title, format="SPC", notices=notices)
    coefficients = map(fields.single, record(calibration, "<20x3f"))
    return spectrum.with_scale(stored_scales.polynomial_scale(coefficients, channels))


def _start(day: bytes, month: bytes, year: bytes, clock: bytes) -> tuple[datetime | None, tuple[Notice, ...]]:
    """Return the start. The year's two digits tell its century, since not every program sets the mark after them."""
    day, year, clock = (re.sub(rb"[ \0]", b"0", each) for each in (day, year, clock))
    return fields.read_start(
        (b"%s-%s-%s %s" % (day, month, year, clock)).decode("latin-1") if day != b"00" else ""
    )
