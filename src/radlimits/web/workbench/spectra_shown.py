"""What the page shows of spectra: ready texts, and the points of its plots."""

from typing import Any

import numpy as np

from radlimits.base.display import Table
from radlimits.base.language import Language
from radlimits.base.rounding import significant
from radlimits.reports import spectrum_info
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry
from radlimits.reports.shown import as_shown
from radlimits.reports.spectra import window_residuals
from radlimits.spectra.calibration.detector import Calibration
from radlimits.web.workbench.reporting import shown_parts

_CURVE_POINTS = 120
_NUMERIC_FACTS = ("Counts", "Live time", "Real time", "Dead time")


def of_spectrum(info: Entry, language: Language) -> dict[str, Any]:
    """Return the facts of a file, under English labels."""
    t = Translator(language)
    rows = spectrum_info.info_rows(info)
    return {"facts": [[label, t.number(text) if label in _NUMERIC_FACTS else text] for label, text in rows]}


def of_result(result: Entry, language: Language) -> dict[str, Any]:
    """Return the tables of a report on one spectrum, and the windows of its fit."""
    from radlimits.reports.document.of_blocks import spectrum_tables
    from radlimits.reports.document.of_result import summary_section

    result = as_shown(result)
    t, block = Translator(language), next(iter(result["blocks"].values()))
    outputs = {name: {**output, "label": ""} for name, output in result["outputs"].items()}
    summary = [each for each in summary_section({**result, "outputs": outputs}, t) if isinstance(each, Table)]
    return {
        "summary": shown_parts(summary)[0],
        "warnings": result["warnings"],
        "tables": shown_parts(table for table in spectrum_tables(block, t) if table.rows),
        "windows": [_window(window, t) for window in block["windows"]],
    }


def of_calibration(calibration: Calibration, language: Language) -> dict[str, Any]:
    """Return the efficiency curve, if there is one, and the range that it holds for."""
    if (efficiency := calibration.efficiency) is None:
        return {"curve": None}
    energies = np.geomspace(efficiency.lowest, efficiency.highest, _CURVE_POINTS)
    ends = [Translator(language).number(significant(float(end), 4)) for end in energies[[0, -1]]]
    efficiencies = np.exp(efficiency.logarithm(energies)[0])
    return {"curve": {"x": energies.tolist(), "y": efficiencies.tolist(), "ends": ends}}


def _window(window: Entry, t: Translator) -> dict[str, Any]:
    named = [peak for peak in window["peaks"] if peak["terms"] and peak["energy"]]
    is_fitted = window["chi_squared"] is not None
    return {
        **{key: window[key] for key in ("energies", "counts", "continuum")},
        "fitted": window["fitted"] if is_fitted else None,
        "residuals": window_residuals(window).tolist() if is_fitted else None,
        "title": " · ".join(_peak_title(peak, t) for peak in named),
        "marks": [{"x": peak["energy"]} for peak in named],
    }


def _peak_title(peak: Entry, t: Translator) -> str:
    """Return the energy, after the nuclides; a line that was asked for is named by its energy already."""
    nuclides = [term for term in dict.fromkeys(peak["terms"]) if term[0].isalpha()]
    return ", ".join([*nuclides, t.number(f"{peak['energy']:.1f} keV")])
