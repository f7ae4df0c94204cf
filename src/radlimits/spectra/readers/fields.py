"""The counts, times and dates that all formats share."""

import re
import struct
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_date, parse_number
from radlimits.base.size_limits import MAX_CHANNELS, MAX_FILE_CHANNELS, MAX_RECORDS
from radlimits.spectra.readers.replaceable import unless_given

Numbers = NDArray[np.float64]
# The names in a file that bear on a result, each with the values that a user may give in its place.
Bearing = Mapping[str, tuple[str, ...]]

KEV_PER_UNIT = {"ev": 1e-3, "kev": 1.0, "mev": 1e3}

# Of a date with a short year, such a first number may as well be the year.
_SURELY_DAY_FIRST = re.compile(r"(?:1[3-9]|[23]\d)[/-] ?\d\d?[/-] ?\d{4}")
# Programs put the month first with slashes, but either the day or the month with dashes.
_EITHER_FIRST = re.compile(r"0?([1-9]|1[0-2])- ?0?(?!\1-)(?:[1-9]|1[0-2])- ?\d")
_POINT_BEFORE_THOUSAND = re.compile(r"[1-9]\d{0,2}\.\d{3}")
# Instruments' spellings of a date that tables do not have, and what `parse_date` takes in their place.
_RESPELLINGS = (
    (r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", ""),
    (r"^([a-z]{3,9} \d\d?) (\d\d?:[\d:.]+) (\d{4})$", r"\1 \3 \2"),
    (r"^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)\b", r"\3-\2-\1"),
    (r"^([a-z]{3,9})[-/](\d\d?)[-/](\d{4})", r"\2-\1-\3"),
    (r"^(\d\d?)([a-z]{3})(\d\d|\d{4})\b", r"\1-\2-\3"),
    (r"^(\d{4})(\d\d)(\d\d)[T ]?(\d\d):?(\d\d):?(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"^(\d\d?:\d\d(?::[\d.]+)?(?: ?[AP]M)?),? (.+)", r"\2 \1"),
    (r" (\d\d?)\.(\d\d)\.(\d\d)$", r" \1:\2:\3"),
    (r" (?:@|at|-) ", " "),
    (r" ?(?:GMT|UTC)(?=[-+]\d)", ""),
    (r" GMT$", "Z"),
)
# Programs write the day from which they count, in 1970 or long before, for a start that they do not know.
_FIRST_YEAR = 1945
_UNIX_EPOCH = datetime(1970, 1, 1)
_USUAL_MULTIPLE = 64


def cut_short(evidence: str) -> RadlimitsError:
    """Return the error of a truncated file."""
    return bad_input("the file is truncated: {evidence}. Copy or save it again.", evidence=evidence)


def require_size(data: bytes, needed: int) -> None:
    """Refuse a binary file that is shorter than its header says."""
    if len(data) < needed:
        raise cut_short(tr("it has {size} bytes, and needs {needed}", size=len(data), needed=needed))


def unpack(layout: str, data: bytes, place: int) -> tuple[Any, ...]:
    """Return the fields of a binary file that lie at `place`."""
    require_size(data, place + struct.calcsize(layout))
    return struct.unpack_from(layout, data, place)


def binary_counts(kind: str, channels: int, data: bytes, place: int) -> Numbers:
    """Return counts of four bytes each."""
    limit_channels(channels)
    require_size(data, place + 4 * channels)
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, kind, channels, place).astype(np.float64)


def read_title(field: bytes) -> str:
    """Return a text of a binary file, whose code page is not stated."""
    return decode_text(re.sub(rb"[\x00-\x1f]", b" ", field.partition(b"\0")[0])).strip()


def require_channels(stated: int, found: int) -> None:
    """Refuse a text file that holds fewer channels than it states."""
    if found < stated:
        raise cut_short(tr("it states {stated} channels and holds {found}", stated=stated, found=found))


def read_sections(heading: re.Pattern[str], text: str, of_counts: str, bearing: Bearing) -> dict[str, str]:
    """Return each section's text by its name in capitals. `of_counts` is how the file heads its section DATA."""
    parts = heading.split(text)
    names = [name.upper() for name in parts[1::2]]
    if names.count("DATA") > 1:
        raise bad_input(
            "the section {name} stands more than once. Save each spectrum in its own file.", name=of_counts
        )
    return read_entries(zip(names, parts[2::2], strict=True), bearing)


def read_entries(pairs: Iterable[tuple[str, str]], bearing: Bearing) -> dict[str, str]:
    """Return each text by its name. One that bears on a result may only be repeated as it is."""
    entries: dict[str, str] = {}
    for name, text in pairs:
        if name in bearing and (before := entries.get(name, "").split()):
            if text.split() not in ([], before):
                with unless_given(*bearing[name]):
                    raise bad_input("it stands twice, with different values. Delete the wrong one.", name)
        else:
            entries[name] = text
    return entries


def doubt_of_end(text: str) -> tuple[Notice, ...]:
    """Return a warning if no line break follows the last line, which the caller knows to bear on a result."""
    line = text.rpartition("\n")[2].strip()
    return (Notice("doubtful-spectrum", {"text": line[-40:]}, variant="end"),) if line else ()


def limit_channels(number: int) -> None:
    """Refuse more channels than any analyser has."""
    if number > MAX_CHANNELS:
        raise bad_input(
            "a spectrum may have {limit} channels, and this one has {number}.",
            limit=MAX_CHANNELS,
            number=number,
        )


class Tally:
    """Refuses more records and channels in one file than memory should hold."""

    def __init__(self) -> None:
        self._records = self._channels = 0

    def add(self, channels: int) -> None:
        """Count one more record."""
        self._records += 1
        self._channels += channels
        if self._records > MAX_RECORDS or self._channels > MAX_FILE_CHANNELS:
            raise bad_input(
                "a file may have {records:,} spectra with {channels:,} channels in all. Save fewer spectra in it.",
                records=MAX_RECORDS,
                channels=MAX_FILE_CHANNELS,
            )


def doubt_of_length(channels: int) -> tuple[Notice, ...]:
    """Return a warning if a file that does not state its length has an unusual one."""
    notice = Notice("doubtful-spectrum", {"channels": channels}, variant="length")
    return (notice,) if channels % _USUAL_MULTIPLE else ()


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


def numbered_counts(rows: Iterable[tuple[int, list[str]]], length: int, first: int = 0) -> Numbers:
    """Return the counts of numbered records that each begin with their channel, counted from `first`."""
    limit_channels(length)
    words: list[str] = []
    for number, row in rows:
        if row[1:] and row[0].lstrip("0") != str(first + len(words)).lstrip("0"):
            raise bad_input(
                'channel {channel} is expected, not "{text}".',
                tr("record {number}", number=number),
                channel=first + len(words),
                text=row[0][:20],
            )
        words += row[1:]
    require_channels(length, len(words))
    if any(word.strip("0") for word in words[max(length, 0) :]):
        raise bad_input("the file states {length} channels, but has counts beyond them.", length=length)
    return read_counts(words[: max(length, 0)])


def read_points(lines: Iterable[str], width: int = 2) -> Numbers:
    """Return the first two numbers of each line, which may have `width` of them."""
    rows = [words for line in lines if (words := line.split())]
    limit_channels(len(rows) - 1)
    if any(not 2 <= len(row) <= width for row in rows):
        raise bad_input("each line must hold a channel and its energy.")
    return np.array([[read_decimal(word) for word in row[:2]] for row in rows]).reshape(-1, 2)


def read_decimal(word: str) -> float:
    """Return a time or a coefficient. Instruments never group thousands, so a comma marks decimals."""
    return parse_number(word.replace(",", "."))


def read_start(text: str, *, day_first: bool = False) -> tuple[datetime | None, tuple[Notice, ...]]:
    """Return the start of a count, or a warning. Slashes put the month first, unless that is impossible."""
    typed = usual = " ".join(text.replace("\0", " ").split())
    if not typed.strip("0/-.:TZ "):
        return None, ()
    for spelling, replacement in _RESPELLINGS:
        usual = re.sub(spelling, replacement, usual, flags=re.IGNORECASE)
    if not day_first and _EITHER_FIRST.match(usual):
        return None, (Notice("doubtful-spectrum", {"text": typed[:40]}, variant="order"),)
    try:
        return known_start(
            parse_date(usual, "dmy" if day_first or _SURELY_DAY_FIRST.match(usual) else "mdy")
        ), ()
    except RadlimitsError:
        return None, (Notice("doubtful-spectrum", {"text": typed[:40]}, variant="start"),)


def known_start(start: datetime | None) -> datetime | None:
    """Return the start, or None for what programs store in place of one."""
    return (
        start if start and start.year >= _FIRST_YEAR and start.replace(tzinfo=None) != _UNIX_EPOCH else None
    )


def single(number: float) -> float:
    """Return the shortest decimal that a number of single precision stands for.

    >>> single(905.4199829101562)
    905.42
    """
    with np.errstate(invalid="ignore"):
        return float(str(np.float32(number)))
