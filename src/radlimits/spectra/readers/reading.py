"""Reading a spectrum file, whose content tells its format."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_SPECTRUM_BYTES
from radlimits.spectra.readers import amptek, columns, fields, iec, n42, ortec, vendors
from radlimits.spectra.spectrum import HIGHEST_COUNT, Spectrum

SUFFIXES = (".spe", ".chn", ".spc", ".cnf", ".n42", ".iec", ".mca", ".tka", ".txt", ".csv", ".dat", ".asc")

_MAX_TITLE = 200
_HEAD = 20_000


def read_spectrum(name: str, read: Callable[[str], bytes], record: int | None = None) -> Spectrum:
    """Return a spectrum of the file `name`. `read` gives the bytes of a file, or raises a RadlimitsError.

    Records count from 1. Without a choice the first is taken, with a warning if there are more.
    """
    data = read(name)
    contents = {name: data}
    with located(name):
        if not data:
            raise bad_input("the file is empty.")
        if len(data) > MAX_SPECTRUM_BYTES:
            raise bad_input(
                "the file is too large: at most {limit:g} MB are read.", limit=MAX_SPECTRUM_BYTES / 1e6
            )
        if record is not None and record < 1:
            raise bad_input("there is no record {record}: records count from 1.", record=record)
        spectrum = _by_content(name, data, lambda other: contents.setdefault(other, read(other)), record)
        if record is not None and record > spectrum.records:
            raise bad_input(
                "there is no record {record}: the file has {records}.",
                record=record,
                records=spectrum.records,
            )
        refuse_impossible_spectrum(spectrum)
    notices = list(spectrum.notices)
    if record is None and spectrum.records > 1:
        notices.append(Notice("several-records", {"records": spectrum.records}))
    if np.any(spectrum.counts % 1):
        notices.append(Notice("doubtful-spectrum", variant="fractions"))
    spectrum.counts.flags.writeable = False
    spectrum = replace(
        spectrum,
        energy_calibration=fields.usable_calibration(spectrum.energy_calibration, len(spectrum.counts)),
        title=" ".join(spectrum.title.replace("\0", " ").split())[:_MAX_TITLE],
        notices=tuple(replace(notice, values={**notice.values, "file": name}) for notice in notices),
    )
    vars(spectrum).update(file=name, record=record, contents=contents)
    return spectrum


def _by_content(name: str, data: bytes, read: Callable[[str], bytes], record: int | None) -> Spectrum:
    if data.startswith(ortec.CHN_MARK):
        return ortec.read_chn(data)
    if data.startswith(vendors.CNF_MARK):
        return vendors.read_cnf(data, record)
    if data.startswith(vendors.SPC_MARKS):
        return vendors.read_spc(data, record)
    text = _text(data)
    head = text[:_HEAD].lstrip()
    if n42.N42_ROOT.search(head):
        return n42.read_n42(text, record)
    if ortec.SPE_SECTION.search(head):
        return ortec.read_spe(text)
    if amptek.MCA_SECTION.search(head):
        return amptek.read_mca(text)
    if head.startswith(iec.IEC_MARK):
        return iec.read_iec(text)
    stem, suffix = os.path.splitext(name)
    if suffix.lower() == ".mcd":
        raise bad_input("an .mcd file only describes a spectrum. Name the file of counts beside it.")
    return columns.read_columns(text, is_tka=suffix.lower() == ".tka", report=_report_beside(stem, read))


def _text(data: bytes) -> str:
    try:
        # Instruments pad their fields and files with zero bytes.
        return decode_text(data, padded=True)
    except RadlimitsError:
        raise bad_input(
            "this is neither text nor a CHN, SPC or CNF file. Export the spectrum as SPE, N42 or plain columns."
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
