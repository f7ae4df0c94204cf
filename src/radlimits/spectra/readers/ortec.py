"""Ortec's formats: SPE, which the IAEA defined, and the binary CHN and SPC."""

import re
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START, unless_given
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

SPE_SECTION = re.compile(r"^[ \t]*\$([A-Za-z_0-9]+):[ \t]*$", re.MULTILINE)
CHN_MARK = re.compile(rb"\A\xff\xff")
SPC_MARK = re.compile(rb"\A\x01\x00[\x01\x05]\x00")

_END_OF_RECORD = re.compile(r"^[ \t]*\$ENDRECORD:", re.MULTILINE | re.IGNORECASE)
_POINTS = ("ENER_DATA_X", "ENER_DATA", "MCA_CAL_DATA")
_BEARING: fields.Bearing = {
    "DATA": (),
    "MEAS_TIM": (LIVE_TIME, REAL_TIME),
    "DATE_MEA": (START,),
    **dict.fromkeys(("ENER_TABLE", "MCA_CAL", "ENER_FIT", "NON_LINEAR_DEVIATIONS", *_POINTS), (SCALE,)),
}
_CUT_HEADING = re.compile(r"\n[ \t]*\$[A-Z_0-9]*\Z")
# A number that ends in its point or within its exponent, or half a unit.
_CUT_WORD = re.compile(r"(?:\d[.,]|[\d.][Ee][-+]?|\s[-+]|\s(?:[kM]e?|e))\Z")
_PLAIN_LENGTH = 256
_CHN_HEADER = "<6x2sII7sx2s2sHH"
_CHN_COUNTS = 32
_CHN_TITLE = 320
_CHN_COEFFICIENTS = {-101: 2, -102: 3}
_TICKS_PER_SECOND = 50
_SPC_RECORD = 128
_SPC_EPOCH = datetime(1979, 1, 1)
_SPC_LATEST_DAY = 70_000


class _Stored(NamedTuple):
    """A scale with its section, its stated unit, and the points that it is drawn through."""

    section: str
    scale: EnergyScale | None
    unit: str = ""
    points: fields.Numbers = np.zeros((0, 2))


def read_spe(text: str) -> list[Spectrum]:
    """Return the spectra of an SPE file."""
    if heading := _CUT_HEADING.search(text):
        text = text[: heading.start() + 1]
    records, tally = [], fields.Tally()
    for part in filter(SPE_SECTION.search, _END_OF_RECORD.split(text)):
        sections = fields.read_sections(SPE_SECTION, part, "$DATA", _BEARING)
        records.append(_spe_record(sections, is_open=text.endswith(part)))
        tally.add(len(records[-1].counts))
    if heading:
        with unless_given(SCALE):
            raise fields.cut_short(tr("it ends within the heading of a section"))
    return records


def _spe_record(sections: dict[str, str], *, is_open: bool) -> Spectrum:
    """Return a record. If it `is_open`, the file ends with it, and no $ENDRECORD shows that it is whole."""
    if "DATA" not in sections:
        raise fields.cut_short(tr("it has no section $DATA"))
    last = list(sections)[-1]
    counts = _spe_counts(sections["DATA"].split(), is_last=last == "DATA")
    notices: tuple[Notice, ...] = ()
    live = real = scale = None
    if is_open and last in _BEARING:
        with unless_given(*_BEARING[last]), located(f"${last}"):
            notices += _spe_end(last, sections[last])
    with unless_given(LIVE_TIME, REAL_TIME), located("$MEAS_TIM"):
        live, real = (*map(fields.read_decimal, sections.get("MEAS_TIM", "").split()[:2]), None, None)[:2]
    start, of_start = fields.read_start(sections.get("DATE_MEA", ""))
    with unless_given(SCALE):
        scale, of_scale = _spe_scale(sections, len(counts))
        notices += of_scale
    title, notices = sections.get("SPEC_ID", ""), of_start + notices
    return Spectrum(counts, live, real, start, title=title, format="SPE", notices=notices).with_scale(scale)


def _spe_end(name: str, section: str) -> tuple[Notice, ...]:
    """Refuse a last section that is plainly cut, and warn if it may be."""
    if not section.strip():
        raise fields.cut_short(tr("its last section is empty"))
    if not (doubt := fields.doubt_of_end(section)) or section.rstrip().lower().endswith("ev"):
        return ()
    # Fortran ends whole numbers with a point.
    is_cut = _CUT_WORD.search(section[-3:]) and not re.search(r"\d\.\s", section)
    if name in ("ENER_TABLE", *_POINTS) and len(points := _spe_points({name: section}, name)) > 1:
        is_cut = is_cut or np.prod(points[-1] - points[-2]) < 0
    if is_cut:
        raise fields.cut_short(tr("it ends within its last number"))
    return doubt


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


def _spe_scale(sections: dict[str, str], channels: int) -> tuple[EnergyScale | None, tuple[Notice, ...]]:
    """Return the most exact scale of a file, which its other scales must not contradict."""
    found = [
        (each, scale)
        for each in _spe_scales(sections, channels)
        if (scale := stored_scales.usable_scale(each.scale, channels))
    ]
    if not found:
        return None, ()
    used, scale = found[0]
    if used.unit and used.unit.lower() not in fields.KEV_PER_UNIT:
        return None, (Notice("doubtful-spectrum", {"text": used.unit[:40]}, variant="unit"),)
    factor = fields.KEV_PER_UNIT.get(used.unit.lower(), 1.0)
    for other, rough in found[1:]:
        at = next(
            (each.points[:, 0] for each in (other, used) if len(each.points)),
            np.linspace(0, channels - 1, 33),
        )
        # The other sections state no unit, and may share that of the first.
        forms = rough, EnergyScale(tuple(factor * each for each in rough.coefficients))
        if miss := min(stored_scales.contradiction(scale, each, channels, at) for each in forms):
            raise bad_input(
                "its energies differ from those of ${other} by up to {miss:.0f} keV. Delete the wrong section.",
                f"${used.section}",
                other=other.section,
                miss=miss,
            )
    with located(f"${used.section}"):
        checked = scale if used.unit else stored_scales.in_kev(scale, channels)
    return checked, stored_scales.doubt_of_points(used.points)


def _spe_scales(sections: dict[str, str], channels: int) -> list[_Stored]:
    """Return the scales of a file, the most exact one first."""

    def of_points(name: str) -> _Stored:
        points = _spe_points(sections, name)
        with located(f"${name}"):
            return _Stored(name, stored_scales.scale_of_points(points, channels), points=points)

    pairs = tuple(
        (energy, offset) for energy, offset in _spe_points(sections, "NON_LINEAR_DEVIATIONS").tolist()
    )
    found = [of_points("ENER_TABLE")]
    drawn = sorted(map(of_points, _POINTS), key=lambda each: -len(each.points))
    for name in ("MCA_CAL", "ENER_FIT"):
        if not (words := sections.get(name, "").split()):
            continue
        if name == "ENER_FIT" and len(words) == 2 < len(drawn[0].points):  # A line only sums up more points.
            found.append(drawn.pop(0))
        with located(f"${name}"):
            stated = 2 if name == "ENER_FIT" else int(fields.read_decimal(words.pop(0).lstrip("%")))
            unit = words.pop() if words and words[-1].isalpha() else ""
            if len(words) < stated:
                raise fields.cut_short(
                    tr("{count} of {stated} coefficients are there", count=len(words), stated=stated)
                )
            factor = fields.KEV_PER_UNIT.get(unit.lower(), 1.0)
            coefficients = [fields.read_decimal(word) * factor for word in words]
            found.append(
                _Stored(name, stored_scales.polynomial_scale(coefficients, channels, pairs=pairs), unit)
            )
    return found + drawn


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
    scale, title = _chn_trailer(data, end, len(counts)) if len(data) > end else (None, "")
    times = live / _TICKS_PER_SECOND, real / _TICKS_PER_SECOND
    spectrum = Spectrum(counts, *times, start, title=title, format="CHN", notices=notices)
    return spectrum.with_scale(scale)


def _chn_trailer(data: bytes, place: int, channels: int) -> tuple[EnergyScale | None, str]:
    """Return the scale and the title. Some programs leave out the unused bytes after those."""
    kind, *stored, unit = fields.unpack("<h2x3f12x4s", data, place)
    if kind not in _CHN_COEFFICIENTS:
        raise bad_input("the file is damaged: its counts do not end where its header says.")
    factor = fields.KEV_PER_UNIT.get(unit.strip(b"\0 ").decode("latin-1").lower())
    length, title = fields.unpack("B63s", data, place + _CHN_TITLE)
    coefficients = [fields.single(each) * (factor or 1) for each in stored[: _CHN_COEFFICIENTS[kind]]]
    scale = stored_scales.polynomial_scale(coefficients, channels)
    with unless_given(SCALE):
        scale = scale if factor else stored_scales.in_kev(scale, channels)
    return scale, fields.read_title(title[:length])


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
    with unless_given(SCALE):
        scale = stored_scales.polynomial_scale(coefficients, channels)
        spectrum = spectrum.with_scale(stored_scales.in_kev(scale, channels))
    return spectrum


def _start(day: bytes, month: bytes, year: bytes, clock: bytes) -> tuple[datetime | None, tuple[Notice, ...]]:
    """Return the start. The year's two digits tell its century, since not every program sets the mark after them."""
    day, year, clock = (re.sub(rb"[ \0]", b"0", each) for each in (day, year, clock))
    return fields.read_start(
        (b"%s-%s-%s %s" % (day, month, year, clock)).decode("latin-1") if day != b"00" else ""
    )
