"""N42 of 2006 and 2012, read by SandiaSpecUtils once the text is freed of what that library misreads."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import tr
from radlimits.base.parsing import parse_date
from radlimits.base.size_limits import MAX_PACKED_CHANNELS
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.vendors import read_with_library
from radlimits.spectra.spectrum import Spectrum

N42_ROOT = re.compile(r"<((?:\w{1,40}:)?(?:RadInstrumentData|N42InstrumentData))[\s>]")


_ELEMENT = r"(?P<tag><(?:\w{{1,40}}:)?(?P<name>{names})\b[^<>]*(?<!/)>)(?P<content>[^<]+)"
_LISTS = re.compile(_ELEMENT.format(names="ChannelData|Coefficients|CoefficientValues|EnergyBoundaryValues"))
_TIMES = re.compile(_ELEMENT.format(names="(?:Live|Real|SampleReal)Time(?:Duration)?"))
_STARTS = re.compile(_ELEMENT.format(names="Start(?:Date)?Time"))
_NO_NUMBER = re.compile(r"(?<![^\s,])(?![-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?![^\s,]))[^\s,]{1,20}")
_FIRST_CHANNEL = re.compile(r"""\bStart\s*=\s*["']\s*(?![01]\s*["'])""")
_RUN_OF_ZEROS = re.compile(r"(?<![^\s,])0(?:\.0*+)?[\s,]++([^\s,]++)")
_AMOUNT = r"([\d.,]+(?:E[-+]?\d+)?)"
_DURATION = re.compile(
    rf"P?(?:0+Y)?(?:0+M(?=.*[DT]))?(?:{_AMOUNT}D)?T?(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S?)?"
)
_SECONDS = (86400, 3600, 60, 1)
_LONGEST_DURATION = 100  # characters
_LEAST_BYTES = 1024
_EXACT_IN_SINGLE = 2**24


def read_n42(text: str) -> list[Spectrum]:
    """Return the spectra of an N42 file."""
    first = _record(text, 1)
    return [first, *(_record(text, record) for record in range(2, first.records + 1))]


def _record(text: str, record: int) -> Spectrum:
    root = N42_ROOT.search(text)
    if not root or not re.search(rf"</{root[1]}\s*>", text):
        raise fields.cut_short(tr("its XML is not closed"))
    lists = list(_LISTS.finditer(text))
    for element in lists:
        with located(element["name"]):
            _check_numbers(element)
    counts = [each for each in lists if each["name"] == "ChannelData"]
    packed = (each["content"] for each in counts if "countedzero" in each["tag"].lower())
    if (
        sum(abs(float(run[1])) for each in packed for run in _RUN_OF_ZEROS.finditer(each))
        > MAX_PACKED_CHANNELS
    ):
        raise bad_input(
            "the file packs over {limit:,} empty channels. Save fewer spectra in it.",
            limit=MAX_PACKED_CHANNELS,
        )
    # The library judges a file by its first bytes: the root must be among them, and a short file fails.
    text = _TIMES.sub(_in_seconds, text[root.start() :]).ljust(_LEAST_BYTES)
    spectrum = read_with_library("N42", "loadFromN42", text.encode(), record)
    _restore_large_counts(spectrum, [each["content"] for each in counts])
    return replace(spectrum, start=spectrum.start and _with_offset(spectrum.start, text))


def _with_offset(start: datetime, text: str) -> datetime:
    """The library keeps the clock time of a start, and drops the Z or offset behind it."""
    clock = f"{start:%H:%M:%S}"
    for element in _STARTS.finditer(text):
        if clock in element["content"]:
            with suppress(RadlimitsError):
                return start.replace(tzinfo=parse_date(element["content"]).tzinfo)
    return start


def _check_numbers(element: re.Match[str]) -> None:
    """The library ends a list at the first word that is no number, and takes any comma for a separator."""
    content, are_counts = element["content"], element["name"] == "ChannelData"
    if are_counts and (word := _NO_NUMBER.search(content)):
        raise bad_input('the file is damaged: "{word}" stands among its counts.', word=word[0])
    if re.search(r"\d,\d", content) and re.search(r"\d\s+[-+]?\d", content):
        raise bad_input("a comma stands within a number. N42 has decimal points, and no marks of thousands.")
    if are_counts and _FIRST_CHANNEL.search(element["tag"]):
        raise bad_input("the counts do not begin at the first channel. Save the whole spectrum.")


def _in_seconds(element: re.Match[str]) -> str:
    """Rewrite a duration. The library takes a day for a second, and adds up the parts of 99,5 and of 1.0E2."""
    typed = "".join(element["content"].split()).upper()
    if typed.startswith(("-", "PT-")):  # stands for a time that is not known
        typed = ""
    match = _DURATION.fullmatch(typed) if len(typed) <= _LONGEST_DURATION else None
    with located(element["name"]):
        if not match or re.fullmatch(r"P[^T]*M[^T]*", typed):  # without a T, that is months
            raise bad_input('"{typed}" is no duration. Write it like PT3600.5S.', typed=typed[:40])
        amounts = (fields.read_decimal(amount or "0") for amount in match.groups())
        seconds = sum(amount * unit for amount, unit in zip(amounts, _SECONDS, strict=True))
    return f"{element['tag']}PT{seconds:.9f}S"


def _restore_large_counts(spectrum: Spectrum, channel_lists: list[str]) -> None:
    """Restore the digits that single precision lost. Large counts stand in the text in their channels' order."""
    large = np.flatnonzero(spectrum.counts >= _EXACT_IN_SINGLE)
    for channel_data in channel_lists if len(large) else ():
        exact = np.array(re.findall(r"(?<![^\s,])\d{8,15}(?![^\s,])", channel_data), dtype=np.float64)
        exact = exact[exact >= _EXACT_IN_SINGLE]
        if np.array_equal(exact.astype(np.float32), spectrum.counts[large]):
            spectrum.counts[large] = exact
            return
