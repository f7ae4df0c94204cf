"""Reading a spectrum file, whose content tells its format."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_SPECTRUM_BYTES
from radlimits.spectra.readers import (
    amptek,
    becqmoni,
    canberra,
    columns,
    fields,
    gadras,
    iec,
    ims,
    lsrm,
    n42,
    ortec,
    vendors,
)
from radlimits.spectra.readers.own_remarks import with_own_remarks
from radlimits.spectra.readers.stored_scales import usable_scale
from radlimits.spectra.readers.unread import refuse_unread_format
from radlimits.spectra.spectrum import HIGHEST_COUNT, RecordClass, Spectrum

SUFFIXES = (
    *(".spe", ".chn", ".spc", ".cnf", ".n42", ".iec", ".mca", ".tka", ".pcf", ".phd", ".lzs", ".gxml"),
    *(".txt", ".csv", ".dat", ".asc"),
)

# A reader gives a file's only spectrum, or all of them in the file's order.
Records = Spectrum | list[Spectrum]

# The first format whose mark is found in the head of a file reads it.
BINARY_FORMATS: tuple[tuple[re.Pattern[bytes], Callable[[bytes], Records]], ...] = (
    (ortec.CHN_MARK, ortec.read_chn),
    (ortec.SPC_MARK, ortec.read_spc),
    (gadras.PCF_MARK, gadras.read_pcf),
    (canberra.CNF_MARK, canberra.read_cnf),
    (lsrm.LSRM_MARK, lsrm.read_lsrm),
    (vendors.EXPLORANIUM_MARK, vendors.read_exploranium),
)
TEXT_FORMATS: tuple[tuple[re.Pattern[str], Callable[[str], Records]], ...] = (
    (n42.N42_ROOT, n42.read_n42),
    (becqmoni.XML_ROOT, becqmoni.read_xml),
    (becqmoni.NPES_MARK, becqmoni.read_npes),
    (ortec.SPE_SECTION, ortec.read_spe),
    (amptek.MCA_SECTION, amptek.read_mca),
    (iec.IEC_MARK, iec.read_iec),
    (ims.PHD_MARK, ims.read_phd),
    (vendors.ASCII_SPC_MARK, vendors.read_ascii_spc),
    (vendors.GXML_ROOT, vendors.read_gxml),
    (vendors.LZS_ROOT, vendors.read_lzs),
    (vendors.URI_MARK, vendors.read_uri),
)

_MAX_TITLE = 200
_HEAD = 20_000
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x1f]")


def read_spectrum(name: str, read: Callable[[str], bytes], record: int | None = None) -> Spectrum:
    """Return a spectrum of the file `name`. `read` gives the bytes of a file, or raises a RadlimitsError.

    Records count from 1. Without a choice the first foreground is taken, with a warning if there are more records.
    """
    found, contents = _opened(name, read)
    if record is not None and record < 1:
        raise bad_input("there is no record {record}: records count from 1.", name, record=record)
    if record is not None and record > len(found):
        raise bad_input(
            "there is no record {record}: the file has {records}.", name, record=record, records=len(found)
        )
    ranks = [get_args(RecordClass).index(each.record_class) for each in found]
    taken = record or ranks.index(min(ranks)) + 1
    spectrum = found[taken - 1]
    if record is None and len(found) > 1:
        several = Notice("several-records", {"records": len(found), "record": taken})
        spectrum = replace(spectrum, notices=(*spectrum.notices, several))
    return _finished(spectrum, len(found), name, record, contents)


def read_records(name: str, read: Callable[[str], bytes]) -> list[Spectrum]:
    """Return all spectra of the file `name`, in its own order."""
    found, contents = _opened(name, read)
    return [_finished(each, len(found), name, record, contents) for record, each in enumerate(found, 1)]


def looks_like_spectrum(path: Path) -> bool:
    """Tell whether to take a file of a folder. XML and JSON hold calibrations and settings too."""
    if path.suffix.lower() not in (".xml", ".json"):
        return path.suffix.lower() in SUFFIXES
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD).replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    except OSError:
        return path.is_file()  # Reading it will name the cause.
    return any(mark.search(head) for mark, _ in TEXT_FORMATS)


def _opened(name: str, read: Callable[[str], bytes]) -> tuple[list[Spectrum], dict[str, bytes]]:
    """Return the records, and the content of each file that was read for them."""
    data = read(name)
    contents = {name: data}
    with located(name):
        if not data:
            raise bad_input("the file is empty.")
        if len(data) > MAX_SPECTRUM_BYTES:
            raise bad_input(
                "the file is too large: at most {limit:g} MB are read.", limit=MAX_SPECTRUM_BYTES / 1e6
            )
        found = _by_content(name, data, lambda other: contents.setdefault(other, read(other)))
        if not found:
            raise bad_input("the file holds no spectrum.")
        return with_own_remarks(found if isinstance(found, list) else [found], data), contents


def _finished(
    spectrum: Spectrum, records: int, name: str, record: int | None, contents: dict[str, bytes]
) -> Spectrum:
    with located(name), located(tr("record {number}", number=record) if record and records > 1 else ""):
        refuse_impossible_spectrum(spectrum)
    notices = list(spectrum.notices)
    if np.any(spectrum.counts % 1):
        notices.append(Notice("doubtful-spectrum", variant="fractions"))
    spectrum.counts.flags.writeable = False
    spectrum = replace(
        spectrum.with_scale(usable_scale(spectrum.scale, len(spectrum.counts))),
        title=" ".join(spectrum.title.replace("\0", " ").split())[:_MAX_TITLE],
        records=records,
        notices=tuple(replace(notice, values={**notice.values, "file": name}) for notice in notices),
    )
    vars(spectrum).update(file=name, record=record, contents=contents)
    return spectrum


def _by_content(name: str, data: bytes, read: Callable[[str], bytes]) -> Records:
    for binary_mark, read_binary in BINARY_FORMATS:
        if binary_mark.search(data[:_HEAD]):
            return read_binary(data)
    stem, suffix = os.path.splitext(name)
    text = _text(data, suffix.lower())
    for mark, read_text in TEXT_FORMATS:
        if mark.search(text[:_HEAD].lstrip()):
            return read_text(text)
    refuse_unread_format(data, text[:_HEAD], suffix.lower())
    if suffix.lower() == ".mcd":
        raise bad_input("an .mcd file only describes a spectrum. Name the file of counts beside it.")
    return columns.read_columns(text, is_tka=suffix.lower() == ".tka", report=_report_beside(stem, read))


def _text(data: bytes, suffix: str) -> str:
    head = data[:_HEAD].decode("latin-1").replace("\r", "\n").lstrip()
    if any(mark.search(head) for mark, _ in TEXT_FORMATS):
        # A title may hold anything, such as the escapes of a Japanese code page.
        body = data.rstrip(b"\0\x1a\r\n")
        data = _CONTROL_BYTE.sub(b"?", body) + (b"" if body == data else b"\n")
    try:
        # Instruments pad their fields and files with zero bytes.
        return decode_text(data, padded=True)
    except RadlimitsError:
        refuse_unread_format(data, None, suffix)
        raise bad_input(
            "this is neither text nor a known binary format. Export the spectrum as SPE, N42 or plain columns."
        ) from None


def _report_beside(stem: str, read: Callable[[str], bytes]) -> str | None:
    for suffix in (".mcd", ".MCD"):
        try:
            data = read(stem + suffix)
        except RadlimitsError:
            continue
        with located(stem + suffix):
            return decode_text(data)
    return None


def refuse_impossible_spectrum(spectrum: Spectrum) -> None:
    """Refuse counts and times that no measurement has."""
    counts = spectrum.counts
    fields.limit_channels(len(counts))
    if not len(counts):
        raise bad_input("the file holds no channels.")
    if len(wrong := np.flatnonzero(~((counts >= 0) & (counts <= HIGHEST_COUNT)))):
        count, place = counts[wrong[0]], tr("channel {channel}", channel=wrong[0])
        if count < 0:
            raise bad_input(
                "the count {count:g} is negative. Use the spectrum as measured, with nothing subtracted.",
                place,
                count=count,
            )
        raise bad_input("the count {count:g} is impossible.", place, count=count)
    for what, time in ((tr("the live time"), spectrum.live_time), (tr("the real time"), spectrum.real_time)):
        if time is not None and not 0 <= time < np.inf:
            raise bad_input("{what} is {time:g} s, which is impossible.", what=what, time=time)
