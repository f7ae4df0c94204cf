"""Writing spectra to a file, whose suffix tells the format."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers.reading import read_records
from radlimits.spectra.spectrum import Spectrum
from radlimits.spectra.summing import are_alike
from radlimits.spectra.writers.columns import csv_text
from radlimits.spectra.writers.n42 import n42_text
from radlimits.spectra.writers.spe import spe_text

_FORMATS = ("N42", "SPE", "CSV")
# Line breaks, and what XML or UTF-8 cannot hold.
_GAP = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]+")
_MOST_TITLE = 200


def format_of(name: str) -> str:
    """Return the format that the suffix of a file asks for."""
    if (suffix := os.path.splitext(name)[1][1:].upper()) not in _FORMATS:
        raise bad_input("a spectrum is written as .n42, .spe or .csv. End the name with one.", name)
    return suffix


def write_spectra(spectra: Sequence[Spectrum], name: str, *, force: bool = False) -> list[Spectrum]:
    """Write a file, and return what it holds. Their notices say what the format loses."""
    kind = format_of(name)
    titled = [
        replace(each, title=_GAP.sub(" ", each.title).strip()[:_MOST_TITLE].strip()) for each in spectra
    ]
    for each, original in zip(titled, spectra, strict=True):
        vars(each).update(file=original.file, record=original.record)
    with located(name):
        if kind == "N42":
            text = n42_text(titled)
        else:
            (spectrum,) = titled
            text = spe_text(spectrum) if kind == "SPE" else csv_text(spectrum)
        written = _read_back(name, data := text.encode(), titled)
    write_whole(name, data, Kind.SPECTRUM, force=force)
    for each, original in zip(written, spectra, strict=True):
        losses = (Notice("not-in-format", {"file": name}, variant=loss) for loss in _losses(original, kind))
        vars(each)["notices"] = tuple(losses)
    return written


def _read_back(name: str, data: bytes, spectra: Sequence[Spectrum]) -> list[Spectrum]:
    """Return the records of the new file. One that would not give the spectra back is refused now."""

    def read(asked: str) -> bytes:
        if asked != name:
            raise RadlimitsError(asked)
        return data

    found = read_records(name, read)
    for spectrum, back in zip(spectra, found, strict=True):
        times = [(each.live_time or 0, each.real_time or each.live_time or 0) for each in (spectrum, back)]
        for what, is_kept in (
            (tr("Counts"), np.array_equal(spectrum.counts, back.counts)),
            (tr("Live time"), np.allclose(times[0], times[1], rtol=1e-9, atol=0)),
            (tr("Start"), spectrum.start == back.start),
            (tr("Energy scale"), are_alike(spectrum, back)),
        ):
            if not is_kept:
                raise bad_input(
                    "this would not be read back as it is. Check it, or write another format.", what
                )
    return found


def _losses(spectrum: Spectrum, kind: str) -> Iterator[str]:
    if len(spectrum.title) > _MOST_TITLE:
        yield "title"
    if kind != "CSV" and spectrum.live_time and not spectrum.real_time:
        yield "real"
    if kind == "SPE" and spectrum.start and spectrum.start.tzinfo:
        yield "offset"
    if kind == "SPE" and spectrum.scale and spectrum.scale.deviations:
        yield "deviations"
    if spectrum.record_class == "derived" or (
        kind != "N42" and spectrum.record_class not in ("", "foreground")
    ):
        yield "class"
