"""The interchange format of IEC 61455: 58 records of header, then a channel and five counts in each."""

import re
from datetime import datetime

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.replaceable import SCALE, unless_given
from radlimits.spectra.readers.stored_scales import (
    doubt_of_points,
    polynomial_scale,
    scale_of_points,
    usable_scale,
)
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import Spectrum

IEC_MARK = re.compile(r"\AA004")

_HEADER_RECORDS = 58
_PAIRS = slice(10, 22)
_DATE_WIDTH = 17
# Numbers fill their fields, so a sign or a point may be all that parts them.
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?(?:\d{3}(?![\d.])|\d\d?))?")
_DATE = re.compile(r"(\d\d?)/ ?(\d\d?)/ ?(?:\d{4}|\d\d) +\d\d?:\d\d:\d\d")


def read_iec(text: str) -> Spectrum:
    """Return the spectrum of an IEC 61455 file."""
    records = [line.strip()[4:] for line in text.splitlines() if line.strip()]
    if len(records) <= _HEADER_RECORDS:
        raise fields.cut_short(tr("it ends within its header"))
    sizes = _numbers(records[1])
    with located(tr("record {number}", number=2)):
        if len(sizes) != 3:
            raise bad_input("the live time, the real time and the number of channels are expected.")
        live, real, length = map(fields.read_decimal, sizes)
    start, notices = _start(records[2])
    rows = enumerate(map(str.split, records[_HEADER_RECORDS:]), _HEADER_RECORDS + 1)
    counts = fields.numbered_counts(rows, int(length))
    # The last record is filled up with zeros, whose loss does no harm.
    if len(records[-1].split()) - 1 <= len(counts) - 5 * (len(records) - _HEADER_RECORDS - 1):
        notices += fields.doubt_of_end(text)
    scale = None
    with unless_given(SCALE):
        scale, of_scale = _scale(records, len(counts))
        notices += of_scale
    spectrum = Spectrum(counts, live, real, start, title=records[5], format="IEC 61455", notices=notices)
    return spectrum.with_scale(scale)


def _scale(records: list[str], channels: int) -> tuple[EnergyScale | None, tuple[Notice, ...]]:
    """Return that of the coefficients, or else of the pairs of energy and channel. Unused pairs are zero."""
    if scale := usable_scale(polynomial_scale(map(float, _numbers(records[3])[:4]), channels), channels):
        return scale, ()
    rows = [list(map(float, _numbers(record))) for record in records[_PAIRS]]
    points = [(channel, energy) for row in rows for energy, channel in zip(row[::2], row[1::2], strict=False)]
    used = np.array([point for point in points if any(point)])
    return scale_of_points(used, channels), doubt_of_points(used)


def _numbers(record: str) -> list[str]:
    return _NUMBER.findall(record if "." in record else record.replace(",", "."))


def _start(record: str) -> tuple[datetime | None, tuple[Notice, ...]]:
    """Return the first of the two dates. The standard puts the day first, but not every program does."""
    dates = list(_DATE.finditer(record))
    if not dates:
        return fields.read_start(record)
    if dates[0].start() >= _DATE_WIDTH:  # the start is blank or no date, and this is the time of sampling
        return fields.read_start(record[: dates[0].start()])
    month_first = any(int(date[2]) > 12 for date in dates)
    start, notices = fields.read_start(dates[0][0], day_first=not month_first)
    is_settled = month_first or any(int(date[1]) > 12 for date in dates)
    if start and not is_settled and start.day != start.month:
        return start, (Notice("doubtful-spectrum", {"text": dates[0][0], "start": start}, variant="day"),)
    return start, notices
