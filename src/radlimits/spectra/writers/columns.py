"""CSV: lines of name and value, and then a row for each channel."""

import csv
import io

from radlimits.spectra.readers.own_remarks import remark_of
from radlimits.spectra.spectrum import Spectrum
from radlimits.spectra.writers import fields

_ENERGY = "Energy at lower edge (keV)"  # not translated


def csv_text(spectrum: Spectrum) -> str:
    """Return the file of one spectrum. Its names and its lower edges are those that SandiaSpecUtils reads."""
    rows = [["Remark", remark_of(spectrum, 1)]]
    if spectrum.title:
        # Where the separator is a semicolon, a spreadsheet would begin a new cell at each.
        rows.append(["Title", fields.inert(spectrum.title).replace(";", ",")])
    if spectrum.start:
        rows.append(["StartTime", spectrum.start.isoformat()])
    for name, time in (("LiveTime", spectrum.live_time), ("RealTime", spectrum.real_time)):
        if time is not None:
            rows.append([name, f"{fields.decimal(time)} s"])
    rows.append(["Number of channels", str(len(spectrum.counts))])  # not translated
    columns = {"Channel": [*map(str, range(len(spectrum.counts)))]}
    if spectrum.scale:
        columns[_ENERGY] = fields.energy_texts(fields.edges(spectrum)[:-1])
    columns["Counts"] = fields.count_texts(spectrum.counts)
    csv.writer(text := io.StringIO()).writerows([*rows, list(columns), *zip(*columns.values(), strict=True)])
    # Without this mark, Excel takes the computer's code page.
    return ("" if spectrum.title.isascii() else "\ufeff") + text.getvalue()
