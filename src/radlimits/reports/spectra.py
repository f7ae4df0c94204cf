"""What a report says of the lines, windows and unexplained peaks of a spectrum."""

from collections.abc import Iterator

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.rounding import significant, with_uncertainty
from radlimits.spectra.scales import polynomial_text as calibration_text
from radlimits.reports.figures import Entry, Row

MOST_UNEXPLAINED = 12


def scale_rows(block: Entry) -> Iterator[Row]:
    """Yield the energy calibration that was used."""
    if block.get("energy_calibration"):
        yield Row("Energy in keV", calibration_text(block["energy_calibration"]))


def line_rows(block: Entry) -> Iterator[Row]:
    """Yield the lines of nuclides, with what turns their areas into activities."""
    for line in block["lines"]:
        if not line.get("emitter"):
            continue
        parts = [line["emitter"], _area(line)]
        parts += [
            f"{key} {significant(line[key], 3)}" for key in ("efficiency", "probability") if line.get(key)
        ]
        if line.get("activity") is not None:
            parts.append(f"{significant(line['activity'], 3)} Bq")
        yield Row(_energy(line), ", ".join(parts))


def window_rows(block: Entry) -> Iterator[Row]:
    """Yield each range of channels, with its fit and the peaks in it that no term names."""
    for window in block["windows"]:
        parts = []
        if window["degrees_of_freedom"] and window["chi_squared"] is not None:
            chi_squared = significant(window["chi_squared"], 3)
            parts.append(f"chi-squared {chi_squared} for {window['degrees_of_freedom']}")
        for peak in window["peaks"]:
            width = f", FWHM {significant(peak['fwhm'], 3)} keV" if peak.get("fwhm") else ""
            unnamed = "" if peak["terms"] else " (unnamed)"
            parts.append(f"{_energy(peak)}{unnamed}: {_area(peak)}{width}")
        for position, part in enumerate(parts):
            yield Row("" if position else f"{window['first']} to {window['last']}", part)


def unexplained_caption(block: Entry) -> str:
    """Return what the rows of `unexplained_rows` are."""
    count = len(block["unexplained"])
    which = "Peaks" if count <= MOST_UNEXPLAINED else f"The {MOST_UNEXPLAINED} largest of {count} peaks"
    return f"{which} that no term explains"


def unexplained_rows(block: Entry) -> Iterator[Row]:
    """Yield the largest peaks that no term explains, in the order of their energies."""
    largest = sorted(block["unexplained"], key=lambda peak: -(peak["area"] or 0))[:MOST_UNEXPLAINED]
    for peak in sorted(largest, key=lambda peak: peak["energy"]):
        yield Row(_energy(peak), _area(peak))


def _energy(peak: Entry) -> str:
    return "region" if peak["energy"] is None else f"{peak['energy']:.2f} keV"


def _area(peak: Entry) -> str:
    if peak["area"] is None or peak["uncertainty"] is None:
        return "no area"
    return f"{with_uncertainty(peak['area'], peak['uncertainty'])} counts"


def window_residuals(window: Entry) -> Floats:
    """Return each channel's residual in standard deviations."""
    counts, fitted = (np.array(window[key], dtype=float) for key in ("counts", "fitted"))
    # A count's variance is its expectation, but below one count that would make outliers of single counts.
    return np.asarray((counts - fitted) / np.sqrt(np.maximum(fitted, 1)))
