"""A result as it may be shown: nothing stays in it that could be copied as the figure of an invalid output."""

from collections.abc import Collection, Iterable
from typing import Any

from radlimits.reports.figures import Entry, is_invalid, unit_of
from radlimits.reports.findings import told_findings

_NO_AREA = {"area": None, "uncertainty": None}


def as_shown(result: Entry) -> Entry:
    """Return one sample's `Result.to_dict()` for display. Inputs, fits and residuals all stay.

    An output gains `overturned`, and a block that loses figures gains `withheld`.
    """
    skewed = [each["output"] for each in result["warnings"] if each["code"] == "skewed-result"]
    outputs = {
        name: _without_figures(output) if is_invalid(output) else {**output, "overturned": name in skewed}
        for name, output in result["outputs"].items()
    }
    blocks = result.get("blocks", {})
    if any(map(is_invalid, outputs.values())):
        blocks = {name: _block(name, block, outputs) for name, block in blocks.items()}
    return {**result, "outputs": outputs, "blocks": blocks, "warnings": told_findings(result)}


def _without_figures(output: Entry) -> Entry:
    return {**output, "monte_carlo": None, "error_rates": None}


def _block(name: str, block: Entry, outputs: Entry) -> Entry:
    """Return a block with only those results that are known to belong to sound outputs."""
    if block["kind"] == "calibration_curve":  # it is fitted to standards, not to the sample
        return block
    invalid = {key: output for key, output in outputs.items() if is_invalid(output)}
    kept = _terms(name, outputs) - _terms(name, invalid)
    results = {key: figures for key, figures in block["results"].items() if key in kept}
    shown = {**block, "results": results, "withheld": len(results) < len(block["results"])}
    if block["kind"] == "gamma_lines" and shown["withheld"]:
        # Each row is an activity, and the fit is their mean.
        rows = [row | dict.fromkeys(("observed", "uncertainty", "fitted")) for row in block["rows"]]
        shown |= {"rows": rows, "internal_uncertainty": None}
    if block["kind"] == "spectrum":
        areas = _terms(name, {key: output for key, output in invalid.items() if not unit_of(output)})
        shown["lines"] = [
            line if line["term"] in kept else line | {"activity": None} for line in block["lines"]
        ]
        shown["windows"] = [each | {"peaks": _peaks(each["peaks"], areas)} for each in block["windows"]]
    return shown


def _terms(block: str, outputs: Entry) -> set[str]:
    """Return the outputs' names and gross quantities, as a block spells its results."""
    names = set(outputs)
    for output in outputs.values():
        names.update([output["gross"]] if isinstance(output["gross"], str) else output["gross"] or ())
    return {name.removeprefix(f"{block}.") for name in names}


def _peaks(peaks: Iterable[dict[str, Any]], withheld: Collection[str]) -> list[Entry]:
    return [peak | _NO_AREA if any(term in withheld for term in peak["terms"]) else peak for peak in peaks]
