"""The interchange format of IEC 61455: 58 records of header, then a channel and five counts in each."""

import re
from datetime import datetime

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.spectrum import Spectrum

IEC_MARK = re.compile(r"\AA004")

_HEADER_RECORDS = 58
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
    return Spectrum(
        _counts(records[_HEADER_RECORDS:], int(length)),
        live_time=live,
        real_time=real,
        start=start,
        energy_calibration=tuple(map(float, _numbers(records[3])[:4])),
        title=records[5],
        format="IEC 61455",
        notices=notices,
    )


def _numbers(record: str) -> list[str]:
    return _NUMBER.findall(record if "." in record else record.replace(",", "."))


def _counts(records: list[str], length: int) -> fields.Numbers:
    fields.limit_channels(length)
    words: list[str] = []
    for number, record in enumerate(records, _HEADER_RECORDS + 1):
        channel, *counts = record.split() or [""]
        if counts and channel != str(len(words)):
            raise bad_input(
                'channel {channel} is expected, not "{text}".',
                tr("record {number}", number=number),
                channel=len(words),
                text=channel[:20],
            )
        words += counts
    fields.require_channels(length, len(words))
    if any(word.strip("0") for word in words[length:]):
        raise bad_input("the file states {length} channels, but has counts beyond them.", length=length)
    return fields.read_counts(words[:length])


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
