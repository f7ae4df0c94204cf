"""The first samples of a run as tables, one for each output and way of evaluation."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from radlimits.base.display import Heading, Table
from radlimits.base.language import english, tr, translated
from radlimits.base.rounding import shown_unit
from radlimits.batch.result_columns import MONTE_CARLO
from radlimits.evaluation.statement import statement
from radlimits.model.definition import Definition
from radlimits.model.outputs import Output, Reporting
from radlimits.reports.cells import interval_text, limit_text, pair_text, table_of
from radlimits.reports.result.verdicts import output_heading

_DECISIONS = {
    "detected": (english("detected"), english("not detected")),
    "suitable": (english("method suitable"), english("method not suitable")),
    "conforms": (english("conforms"), english("does not conform")),
}


class ListedSample(NamedTuple):
    """`row` counts from 1. `cells` are its results, by their column."""

    row: int
    name: str
    cells: Mapping[str, Any]


class Listing(NamedTuple):
    """The samples that a report lists."""

    definition: Definition
    samples: Sequence[ListedSample]
    has_trials: bool


def statement_tables(listing: Listing) -> Iterator[Heading | Table]:
    """Yield what is reported and decided for each sample."""
    header = [tr("row"), tr("sample"), tr("result"), tr("decision"), tr("warnings")]
    reporting = listing.definition.reporting
    for heading, output, samples in _parts(listing):
        rows = [
            [row, name, *_verdict_cells(cells, output, reporting), cells["warnings"] or ""]
            for row, name, cells in samples
        ]
        yield heading
        yield table_of(header, rows, "rllll")


def figure_tables(listing: Listing) -> Iterator[Heading | Table]:
    """Yield the limits and intervals of each sample."""
    coverage = 100 * (1 - listing.definition.settings.gamma)
    header = [tr("row"), tr("value ± u"), tr("decision threshold"), tr("detection limit")]
    header += [tr("best estimate ± u"), tr("symmetric interval ({coverage:.10g} %)", coverage=coverage)]
    header += [tr("threshold; limit by ISO 11929 alone")]
    for heading, output, samples in _parts(listing):
        rows = [[row, *_figure_cells(cells)] for row, _, cells in samples]
        caption = tr("Figures in {unit}", unit=output.unit) if shown_unit(output.unit) else ""
        yield heading
        yield table_of(header, rows, "rrrrrrr", caption)


def _parts(listing: Listing) -> Iterator[tuple[Heading, Output, list[ListedSample]]]:
    """Yield each output by each way of evaluation. The samples' cells then go by the bare names of its figures."""
    for output in listing.definition.outputs.values():
        label = output_heading(output.name, output.label)
        headings = {f"{output.name}.": label}
        if listing.has_trials:
            headings[f"{output.name}.{MONTE_CARLO}"] = f"{label}, {tr('Monte Carlo')}"
        for prefix, heading in headings.items():
            samples = [each._replace(cells=_under(prefix, each.cells)) for each in listing.samples]
            yield Heading(heading, 2), output, samples


def _under(prefix: str, cells: Mapping[str, Any]) -> dict[str, Any]:
    shared = ("warnings", "error")
    return {key.removeprefix(prefix): cells[key] for key in cells if key.startswith(prefix) or key in shared}


def _verdict_cells(cells: Mapping[str, Any], output: Output, reporting: Reporting) -> tuple[str, str]:
    if cells["status"] == "invalid":
        return tr("no result") if cells["error"] else tr("Invalid"), ""
    decisions = [
        yes if cells[key] else no for key, (yes, no) in _DECISIONS.items() if cells.get(key) is not None
    ]
    if output.conformity and cells["conforms"] is None:
        decisions.append(tr("conformity inconclusive"))
    stated = statement(
        cells["value"],
        cells["uncertainty"],
        detected=cells["detected"],
        threshold=cells["decision_threshold"],
        detection_limit=cells["detection_limit"],
        unit=output.unit,
        reporting=reporting,
        is_example=cells["status"] == "example",
    )
    return translated(stated), ", ".join(map(translated, decisions))


def _figure_cells(cells: Mapping[str, Any]) -> list[str]:
    value, spread, lower, upper = (cells[key] for key in ("value", "uncertainty", "lower", "upper"))
    if value is None or spread is None:
        return [tr("no result"), "", "", "", "", ""]
    measured, best, interval = pair_text(value, spread), "", ""
    if cells["best_estimate"] is not None:
        spread = cells["best_estimate_uncertainty"]
        best = pair_text(cells["best_estimate"], spread)
    if lower is not None and upper is not None:
        interval = interval_text(lower, upper, spread)
    return [measured, *(_limits(cells, "") or ("", "")), best, interval, "; ".join(_limits(cells, "iso_"))]


def _limits(cells: Mapping[str, Any], prefix: str) -> tuple[str, ...]:
    """Return the decision threshold and the detection limit, or nothing."""
    if (threshold := cells.get(f"{prefix}decision_threshold")) is None:
        return ()
    return limit_text(threshold), limit_text(cells[f"{prefix}detection_limit"])
