"""The rarer formats, which SandiaSpecUtils reads.

That library follows the computer's time zone and locale, prints, and may crash on a damaged file. So it runs in a
process of its own. It also accepts truncated files, and invents a scale and a date where there is none.
"""

import json
import os
import re
import sys
from dataclasses import replace
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import tostring

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_LIBRARY_SECONDS
from radlimits.spectra.readers import fields, specutils_process, stored_scales
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START
from radlimits.spectra.readers.xml_tree import parse_xml
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import RecordClass, Spectrum

ASCII_SPC_MARK = re.compile(r"^SpectrumName *:(?s:.*)^(?:Length|SpectrumText|Realtime) *:", re.MULTILINE)
EXPLORANIUM_MARK = re.compile(rb"\AZZZZ1350")
GXML_ROOT = re.compile(r"<BGAMMA[\s>]")
LZS_ROOT = re.compile(r"<nanoMCA[\s>]|<hardsize>")
URI_MARK = re.compile(r"\ARADDATA://G0/", re.IGNORECASE)

_CLASSES: dict[str, RecordClass] = {
    "Foreground": "foreground",
    "Background": "background",
    "Calibration": "calibration",
    "IntrinsicActivity": "intrinsic",
}
_SPC_BEARING: fields.Bearing = {
    "Livetime": (LIVE_TIME,),
    "Realtime": (REAL_TIME,),
    "Starttime": (START,),
    "CalibCoeff": (SCALE,),
}
_GR135_RECORD = 2124
_LEAST_BYTES = 1024  # The library takes a shorter file for another format.


def read_ascii_spc(text: str) -> list[Spectrum]:
    """Return the spectrum of the text form of SPC, as the identiFINDER writes it."""
    head, _, counts = text.partition("\nSpectrumText")
    length = re.search(r"^Length *: *(\d{1,9})", head, re.MULTILINE)
    fields.require_channels(
        int(length[1]) if length else 1, len(re.findall(r"[\d.]+", counts.partition("\n")[2]))
    )
    fields.read_entries(re.findall(r"(?m)^(\w+) *:(.*)", head), _SPC_BEARING)
    found = _read_with_library("ASCII SPC", "Spc", text.encode())
    return [replace(each, notices=fields.doubt_of_end(text)) for each in found]


def read_exploranium(data: bytes) -> list[Spectrum]:
    """Return the spectra of a GR-135."""
    fields.require_size(data, _GR135_RECORD * data.count(b"ZZZZ1350"))
    return _read_with_library("Exploranium GR-135", "Exploranium", data)


def read_gxml(text: str) -> list[Spectrum]:
    """Return the spectrum of a CAEN Hexagon."""
    root = parse_xml(text)
    with located("DATA"):
        found = len(fields.read_counts(root.findtext("SPECTRUM/DATA", "").replace(",", " ").split()))
    first, last = (
        fields.read_decimal(root.findtext(f"SPECTRUM/CHNNL{end}") or "0") for end in ("START", "END")
    )
    if first:
        raise bad_input("the counts do not begin at the first channel. Save the whole spectrum.")
    fields.require_channels(int(last), found)
    return _read_with_library("GXML", "CaenHexagonGXml", tostring(root).ljust(_LEAST_BYTES))


def read_lzs(text: str) -> list[Spectrum]:
    """Return the spectrum of a labZY nanoMCA, whose older files are several elements with no root."""
    has_root = "<nanoMCA" in text
    root = parse_xml(text if has_root else "<nanoMCA>" + re.sub(r"<\?xml[^>]*>", "", text) + "</nanoMCA>")
    if root.find("time") is None:
        raise fields.cut_short(tr("its XML is not closed"))
    with located("data"):
        fields.read_counts(root.findtext("spectrum/data", "").split())
    # The library applies a calibration that is switched off.
    if root.findtext("calibration/enabled", "YES").strip().upper() != "YES":
        root[:] = [each for each in root if each.tag != "calibration"]
    return _read_with_library("LZS", "Lzs", tostring(root).ljust(_LEAST_BYTES))


def read_uri(text: str) -> list[Spectrum]:
    """Return the spectra of the text of a QR code. Like N42, it gives the lower edges of channels."""
    return _read_with_library("RADDATA URI", "Uri", text.strip().encode(), stored_scales.FROM_EDGE)


def _read_with_library(kind: str, parser: str, data: bytes, centre: float = 0.0) -> list[Spectrum]:
    """Return the spectra as the library's `parser` reads them. `kind` names the format."""
    import subprocess
    from tempfile import TemporaryDirectory

    if not find_spec("SpecUtils"):
        raise bad_input(
            '{kind} files need the package SandiaSpecUtils, which is not installed. Run "pip install '
            'SandiaSpecUtils" (on Linux and Windows for Arm that needs a C++ compiler), or save the spectrum as '
            "SPE or N42.",
            kind=kind,
        )
    with TemporaryDirectory() as folder:
        path = Path(folder, "spectrum")
        path.write_bytes(data)
        try:
            answer = subprocess.run(
                [sys.executable, "-P", specutils_process.__file__, parser, path],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                env=os.environ | {"TZ": "UTC0", "LC_ALL": "C"},
                timeout=MAX_LIBRARY_SECONDS,
                check=True,
            ).stdout
        except subprocess.SubprocessError:
            answer = b"[]"
    if not (found := json.loads(answer)):
        raise bad_input(
            "the file begins as {kind}, but is damaged, truncated or holds no spectrum.", kind=kind
        )
    return [_spectrum(each, kind, centre) for each in found]


def _spectrum(record: dict[str, Any], kind: str, centre: float) -> Spectrum:
    counts = np.array(record["counts"], dtype=np.float64)
    live_time, real_time = (fields.single(each) or None for each in record["times"])
    model, edges, scale = record["model"], np.array(record["edges"]), None
    stored = EnergyScale(tuple(map(fields.single, record["coefficients"])))
    channels = np.arange(float(len(edges)))
    # They differ if the file adds deviation pairs to its polynomial.
    if model == "Polynomial" and np.allclose(stored.energy(channels), edges, rtol=1e-5, atol=1e-3):
        scale = stored_scales.polynomial_scale(stored.coefficients, len(counts), centre)
    elif model in ("Polynomial", "FullRangeFraction", "LowerChannelEdge"):
        scale = stored_scales.scale_of_table(channels - (centre if model == "Polynomial" else 0.5), edges)
    return Spectrum(
        counts,
        live_time,
        real_time,
        fields.known_start(datetime.fromisoformat(record["start"])),
        title=record["title"],
        format=kind,
        record_class=_CLASSES.get(record["class"], ""),
    ).with_scale(scale)
