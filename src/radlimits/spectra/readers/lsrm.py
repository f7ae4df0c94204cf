"""The SPE format of LSRM SpectraLine: lines of KEY=value in a Cyrillic code page, then binary counts."""

import re

from radlimits.base.errors import located
from radlimits.base.language import tr
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START
from radlimits.spectra.spectrum import Spectrum

LSRM_MARK = re.compile(rb"\ASHIFR=|\nSPECTR=")

_BEARING: fields.Bearing = {
    "TLIVE": (LIVE_TIME,),
    "TREAL": (REAL_TIME,),
    "MEASBEGIN": (START,),
    "ENERGY": (SCALE,),
}


def read_lsrm(data: bytes) -> Spectrum:
    """Return the spectrum of such a file."""
    head, _, body = data.partition(b"\nSPECTR=")
    if not body or len(body) % 4:
        raise fields.cut_short(tr("it ends within its counts"))
    lines = re.findall(r"(?m)^(\w+)=(.*)", head.decode("cp1251", "replace"))
    entries = fields.read_entries(((key, value.strip()) for key, value in lines), _BEARING)

    def numbers(key: str) -> list[float]:
        with located(key):
            return [fields.read_decimal(word) for word in entries.get(key, "").split(",") if word.strip()]

    def time(key: str) -> float | None:
        with located(key):
            return fields.read_decimal(entries[key]) if entries.get(key) else None

    counts = fields.binary_counts("<i4", len(body) // 4, body, 0)
    stated = numbers("SPECTRSIZE")
    fields.require_channels(int(stated[0]) if stated else 0, len(counts))
    date = entries.get("MEASBEGIN") or f"{entries.get('DATE', '')} {entries.get('TIME', '')}"
    start, notices = fields.read_start(date, day_first=True)
    notices += () if stated else fields.doubt_of_length(len(counts))
    title = entries.get("SHIFR", "")
    spectrum = Spectrum(
        counts, time("TLIVE"), time("TREAL"), start, title=title, format="LSRM SPE", notices=notices
    )
    # The degree stands before the coefficients.
    degree, *coefficients = numbers("ENERGY") or [0]
    return spectrum.with_scale(
        stored_scales.polynomial_scale(coefficients[: int(abs(degree)) + 1], len(counts))
    )
