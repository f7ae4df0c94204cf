"""The fits of a result: how well they agree, their pictures, and all their rows."""

from collections.abc import Iterator

from radlimits.base.display import Table
from radlimits.base.rounding import significant, with_uncertainty
from radlimits.reports import spectra
from radlimits.reports.document.common import NO_FIGURE, figure_text
from radlimits.reports.document.rows import reworded, translated
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, per_cent


def _residuals(block: Entry, t: Translator) -> Table:
    has_weights = any(row.get("weight") is not None for row in block["rows"])
    rows = []
    for row in block["rows"]:
        has_energy = block["kind"] == "gamma_lines" and row["x"] is not None
        cells = [
            t.number(f"{row['row']}: {row['x']:g} keV") if has_energy else str(row["row"]),
            _pair(row["observed"], row["uncertainty"], t),
            figure_text(row["fitted"], row["uncertainty"], t),
            figure_text(row["residual"], 1.0, t),
        ]
        if has_weights:
            cells.append(NO_FIGURE if row["weight"] is None else t.number(per_cent(row["weight"])))
        rows.append(cells)
    header = [t("Row"), t("Observed ± u"), t("Fitted"), t("Residual / u"), *[t("Weight")] * has_weights]
    return Table(header, rows, "l".ljust(len(header), "r"))


def spectrum_tables(block: Entry, t: Translator) -> Iterator[Table]:
    header = [t("Energy in keV"), t("Area ± u")]
    lines = [
        [line["emitter"], *_peak(line, t)]
        + [_three_digits(line.get(key), t) for key in ("efficiency", "probability", "activity")]
        for line in block["lines"]
        if line.get("emitter")
    ]
    factors = [t("Efficiency"), t("Emission probability"), t("Activity in Bq")]
    yield Table([t("Nuclide"), *header, *factors], lines, "lrrrrr", t("Lines of the nuclides"))
    peaks = [
        [
            _channels(window, t),
            ", ".join(dict.fromkeys(peak["terms"])) or t("unnamed"),
            *_peak(peak, t),
            _three_digits(peak.get("fwhm"), t),
            f"{_three_digits(window['chi_squared'], t)} / {window['degrees_of_freedom'] or 0}",
        ]
        for window in block["windows"]
        for peak in window["peaks"]
    ]
    columns = [t("Channels"), t("Term"), *header, t("FWHM in keV"), t("χ² / degrees of freedom")]
    yield Table(columns, peaks, "llrrrr", t("Peaks"))
    unexplained = translated(spectra.unexplained_rows(block), t)
    yield Table(header, unexplained, "lr", reworded(spectra.unexplained_caption(block), t))


def _channels(window: Entry, t: Translator) -> str:
    return t("{first} to {last}", first=window["first"], last=window["last"])


def _peak(peak: Entry, t: Translator) -> list[str]:
    return [figure_text(peak["energy"], 0.1, t), _pair(peak["area"], peak["uncertainty"], t)]


def _pair(value: float | None, uncertainty: float | None, t: Translator) -> str:
    if value is None or uncertainty is None:
        return figure_text(value, None, t)
    return t.number(with_uncertainty(value, uncertainty))


def _three_digits(figure: float | None, t: Translator) -> str:
    return NO_FIGURE if figure is None else t.number(significant(figure, 3))
