"""Formats that are known, but not read."""

import re

from radlimits.base.errors import bad_input
from radlimits.base.language import english

_BY_MARK = (
    (rb"\xf3\xff\xff\xff", english("Ortec list mode")),
    (rb"\xfc\xff", "Ortec MCS"),
    (rb"\x01\x00.\x00", english("Ortec calibration or analysis")),
    (rb"\x18\0\0\0.{24}\x18\0\0\0", "RadWare SPE"),
    (rb"[^\n -~][KLM].[\x00-\x08]", "Galactic SPC"),
    (rb"ZZZZ", "Exploranium GR-130"),
    (rb"MultiAct", "MultiAct"),
    (rb"Spectrogram:", english("RadiaCode spectrogram")),
    (rb"root\0", "ROOT"),
    (rb"\x89HDF", "HDF5"),
    (rb"SQLite format", "SQLite"),
    (rb"PAR1", "Parquet"),
    (rb"%PDF-", "PDF"),
    (rb"PK\x03\x04", english("ZIP or Excel")),
    (rb"\xd0\xcf\x11\xe0", "Microsoft Office"),
    (rb"\x1f\x8b", "gzip"),
    (rb"version https://git-lfs", english("Git LFS pointer")),
)
# These have no mark.
_BY_SUFFIX = {
    ".lis": english("Ortec list mode"),
    ".mps": "TRACS MPS",
    ".s0": "Canberra AccuSpec",
    ".spm": "Nucleus PCA",
    ".sps": "SpectraLine SPS",
    ".wdm": "Tukan WDM",
}
_XML_ROOT = re.compile(r"\s*(?:<[?!][^>]*>\s*)*+<([\w:.-]{1,60})[\s>/]")


def refuse_unread_format(data: bytes, text: str | None, suffix: str) -> None:
    """Refuse a file that no reader knows, if its format can be named. `text` is its head, if it is text."""
    name = next((name for mark, name in _BY_MARK if re.match(mark, data, re.DOTALL)), None)
    if text is None:
        name = name or _BY_SUFFIX.get(suffix)
    elif root := _XML_ROOT.match(text):
        name = f"XML <{root[1]}>"
    if name:
        raise bad_input(
            "the format of this file ({name}) is not read. Export the spectrum as SPE, N42 or plain columns.",
            name=name,
        )
