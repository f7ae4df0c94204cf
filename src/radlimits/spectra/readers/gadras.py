"""PCF, the format of GADRAS: a header, perhaps deviation pairs, and records of one length."""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.readers.stored_scales import DeviationPairs
from radlimits.spectra.spectrum import RecordClass, Spectrum

PCF_MARK = re.compile(rb"\A.[\x00-\x04](?:DHS|   |.{0,17} - \d\d?/\d\d?/\d\d)", re.DOTALL)

_BLOCK = 256
_RECORD_HEADER = "<180s23sx2f8xf5f8xi"
_PAIRS_BYTES = 20_480
_PAIRS_OF_A_DETECTOR = 20
_DETECTOR = re.compile(r"(?i:\bdet(?:ector)? ?[=:] ?)([^\s,]+)|\b([A-H][a-d][1-8])\b")
_PLACE_IN_PORTAL = re.compile(r"([a-h])([a-d]?)([1-8])")


def read_pcf(data: bytes) -> list[Spectrum]:
    """Return the spectra of a PCF file."""
    fields.require_size(data, 2 * _BLOCK)
    label = data[_BLOCK : 2 * _BLOCK]
    has_pairs = b"DeviationPairs" in label
    first = 2 * _BLOCK + _PAIRS_BYTES if has_pairs else _BLOCK
    fields.require_size(data, first + _BLOCK)
    records = list(_records(data, first))
    edges = None
    if len(records) > 1 and records[0][0].title.lower() == "energy":
        edges = records.pop(0)[0].counts
    names = {spectrum.detector for spectrum, _ in records}
    pairs = _deviation_pairs(data, "<i2" if b"Compressed" in label else "<f4", names) if has_pairs else {}
    scales = {}
    for spectrum, terms in records:
        if (key := (terms, len(spectrum.counts), pairs.get(spectrum.detector, ()))) in scales:
            continue
        if edges is not None and len(edges) - key[1] in (0, 1):
            scales[key] = stored_scales.scale_of_edges(edges, key[1])
        else:
            scales[key] = stored_scales.full_range_scale(*key)
    return [
        each.with_scale(scales[terms, len(each.counts), pairs.get(each.detector, ())])
        for each, terms in records
    ]


def _records(data: bytes, first: int) -> Iterator[tuple[Spectrum, tuple[float, ...]]]:
    """Yield each spectrum with the terms of its scale."""
    length, tally = _BLOCK * max(int.from_bytes(data[:2], "little"), 1), fields.Tally()
    for number, place in enumerate(range(first, len(data), length), 1):
        with located(tr("record {number}", number=number)):
            texts, date, live, real, multiplier, *terms, channels = fields.unpack(_RECORD_HEADER, data, place)
            if not 0 <= 4 * channels <= length - _BLOCK:
                raise bad_input("the file is damaged: its counts do not end where its header says.")
            tally.add(channels)
            counts = fields.binary_counts("<f4", channels, data, place + _BLOCK)
        if channels < 2:
            continue
        title = fields.read_title(texts[1:].partition(b"\xff")[0] if texts[0] == 0xFF else texts[:60])
        start, notices = fields.read_start(date.decode("latin-1"))
        detector = _DETECTOR.search(title)
        spectrum = Spectrum(
            counts * multiplier if 1 < multiplier < np.inf else counts,
            fields.single(live) or None,
            fields.single(real) or None,
            start,
            title=title,
            format="PCF",
            notices=notices,
            record_class=_class(title.lower()),
            detector=detector[1] or detector[2] if detector else "",
        )
        yield spectrum, tuple(map(fields.single, terms))


def _class(title: str) -> RecordClass:
    """The format has no field for it, so programs put it in the title."""
    named: tuple[RecordClass, ...] = ("foreground", "background", "intrinsic")
    return next((each for each in named if each in title), "calibration" if "calib" in title else "")


def _deviation_pairs(data: bytes, kind: str, names: set[str]) -> dict[str, DeviationPairs]:
    """Return each detector's pairs. A name like Ba1 tells their place, and other names take the free ones."""
    table = np.frombuffer(data[2 * _BLOCK :][:_PAIRS_BYTES], kind).reshape(-1, _PAIRS_OF_A_DETECTOR, 2)
    places = {}
    for name in names:
        if match := _PLACE_IN_PORTAL.fullmatch(name.lower()):
            panel, column = (ord(letter or "a") - ord("a") for letter in match.group(1, 2))
            places[name] = 64 * column + 8 * panel + int(match[3]) - 1
    taken = set(places.values())
    places.update(zip(sorted(names - set(places)), (n for n in count() if n not in taken), strict=False))
    pairs = {}
    for name, place in places.items():
        rows = table[place].tolist() if place < len(table) else []
        while rows and not any(rows[-1]):
            rows.pop()
        pairs[name] = tuple((energy, offset) for energy, offset in rows)
    return pairs
