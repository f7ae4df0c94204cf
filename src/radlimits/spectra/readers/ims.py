"""PHD, the pulse height data of the International Monitoring System (IMS2.0), which UniSampo writes too."""

import re

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.spectra.readers import fields, stored_scales
from radlimits.spectra.readers.replaceable import LIVE_TIME, REAL_TIME, SCALE, START, unless_given
from radlimits.spectra.spectrum import RecordClass, Spectrum

PHD_MARK = re.compile(r"^BEGIN +(?:IMS|RMS|GSE)\d", re.MULTILINE | re.IGNORECASE)

_BLOCK = re.compile(r"^(#\w+|STOP\b).*$", re.MULTILINE)
_BEARING: fields.Bearing = {
    "#g_spectrum": (),
    "#g_energy": (SCALE,),
    "#acquisition": (LIVE_TIME, REAL_TIME, START),
}
_CLASSES: dict[str, RecordClass] = {
    "SAMPLEPHD": "foreground",
    "BLANKPHD": "background",
    "DETBKPHD": "background",
    "GASBKPHD": "background",
    "CALIBPHD": "calibration",
    "QCPHD": "calibration",
}


def read_phd(text: str) -> list[Spectrum]:
    """Return the gamma spectrum of each message in a PHD file."""
    records, tally = [], fields.Tally()
    for message in PHD_MARK.split(text)[1:]:
        parts = _BLOCK.split(message)
        blocks = fields.read_entries(zip(map(str.lower, parts[1::2]), parts[2::2], strict=True), _BEARING)
        if "stop" not in blocks:
            raise fields.cut_short(tr("it does not end with STOP"))
        if "#g_spectrum" in blocks:
            kind = re.search(r"DATA_TYPE +(\w+)", parts[0])
            records.append(_spectrum(blocks, _CLASSES.get(kind[1], "") if kind else ""))
            tally.add(len(records[-1].counts))
    return records


def _spectrum(blocks: dict[str, str], record_class: RecordClass) -> Spectrum:
    with located("#g_Spectrum"):
        counts, first = _counts(
            [words for line in blocks["#g_spectrum"].split("\n") if (words := line.split())]
        )
    acquisition = blocks.get("#acquisition", "").split()
    with located("#Acquisition"):
        real, live = (*map(fields.read_decimal, acquisition[2:4]), None, None)[:2]
    start, notices = fields.read_start(" ".join(acquisition[:2]))
    scale = None
    with unless_given(SCALE), located("#g_Energy"):
        # Each line has an energy, its channel as the counts are numbered, and an uncertainty.
        points = fields.read_points(blocks.get("#g_energy", "").split("\n"), width=3)[:, ::-1] - [first, 0]
        scale = stored_scales.scale_of_points(points, len(counts))
        notices += stored_scales.doubt_of_points(points)
    spectrum = Spectrum(counts, live, real, start, format="PHD", notices=notices, record_class=record_class)
    return spectrum.with_scale(scale)


def _counts(rows: list[list[str]]) -> tuple[fields.Numbers, int]:
    """Return the counts, and the number of the first channel, which is 0 or 1."""
    if len(rows) < 2:
        raise bad_input("the file holds no channels.")
    first = int(rows[1][0] == "1")
    return fields.numbered_counts(enumerate(rows[1:], 2), int(fields.read_decimal(rows[0][0])), first), first
