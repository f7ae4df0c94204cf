"""The figures behind a verdict."""

from collections.abc import Iterator

from radlimits.base.display import Row
from radlimits.base.language import english, localised, tr, translated
from radlimits.base.rounding import measured
from radlimits.evaluation.results import Output, Today
from radlimits.model.outputs import Settings
from radlimits.reports.cells import interval_text, limit_text

_RULES = {
    "checked": english("checked: that of ISO 11929, with a Poisson test where counts are few"),
    "iso": english("iso: that of ISO 11929"),
    "exact": english("exact: the conditional binomial test, on the counts as counted"),
    "stapleton": english("stapleton: Stapleton's test (MARLAP, chapter 20), on the counts as counted"),
}


def figure_rows(output: Output, settings: Settings) -> Iterator[Row]:
    """Yield the value, the limits, the best estimate and the intervals."""
    if output.value is None or output.uncertainty is None:
        return
    yield from value_rows(output, output.unit)
    yield from limit_rows(output, settings)
    if output.decision_threshold is not None and not settings.has_standard_limits:
        yield rule_row(settings)
    if output.best_estimate is not None:
        best = measured(output.best_estimate, _spread(output), output.unit)
        yield Row(tr("Best estimate"), localised(best))
    yield from symmetric_interval(output, settings)
    yield from _interval(
        tr("Shortest interval"), output.shortest_lower, output.shortest_upper, output, settings
    )
    if gross := output.gross:
        yield Row(tr("Gross input"), gross if isinstance(gross, str) else ", ".join(gross))


def value_rows(output: Output | Today, unit: str) -> Iterator[Row]:
    """Yield the value, if there is one."""
    if output.value is not None and output.uncertainty is not None:
        yield Row(tr("Value"), value_text(output.value, output.uncertainty, unit))


def value_text(value: float, uncertainty: float, unit: str) -> str:
    """Return a value with its standard uncertainty."""
    return tr("{figure}, standard uncertainty", figure=localised(measured(value, uncertainty, unit)))


def limit_rows(output: Output, settings: Settings) -> Iterator[Row]:
    """Yield the decision threshold and the detection limit, if there are any."""
    if output.decision_threshold is None:
        return
    for label, figure, risk in (
        (tr("Decision threshold"), output.decision_threshold, f"alpha = {settings.alpha:.3g}"),
        (tr("Detection limit"), output.detection_limit, f"beta = {settings.beta:.3g}"),
    ):
        yield Row(label, f"{limit_text(figure, output.unit)} ({localised(risk)})")
    yield from iso_rows(output)


def iso_rows(output: Output) -> Iterator[Row]:
    """Yield the standard's own two figures where they differ from those that decide, since laws name them."""
    if output.iso_decision_threshold is not None:
        text = tr(
            "decision threshold {threshold}, detection limit {limit}; these would detect too many blanks",
            threshold=limit_text(output.iso_decision_threshold, output.unit),
            limit=limit_text(output.iso_detection_limit, output.unit),
        )
        yield Row(tr("By ISO 11929 alone"), text)


def rule_row(settings: Settings) -> Row:
    """Return the decision rule."""
    return Row(tr("Decision rule"), translated(_RULES[settings.rule]))


def symmetric_interval(output: Output, settings: Settings) -> Iterator[Row]:
    """Yield the probabilistically symmetric coverage interval, if there is one."""
    return _interval(tr("Symmetric interval"), output.lower, output.upper, output, settings)


def _interval(
    label: str, lower: float | None, upper: float | None, output: Output, settings: Settings
) -> Iterator[Row]:
    if lower is not None and upper is not None:
        ends = interval_text(lower, upper, _spread(output), output.unit)
        yield Row(label, localised(f"{ends} ({100 * (1 - settings.gamma):.10g} %)"))


def _spread(output: Output) -> float:
    # Far below zero, the intervals are much narrower than the value's uncertainty.
    spread = output.uncertainty if output.best_estimate is None else output.best_estimate_uncertainty
    return spread or 0.0
