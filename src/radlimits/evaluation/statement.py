"""The sentence that a laboratory reports. As data it is English."""

from functools import cache

from radlimits.base import rounding
from radlimits.base.language import Language, Text, current_language, english, localised, tr
from radlimits.model.outputs import Reporting


def statement(
    value: float,
    uncertainty: float,
    detected: bool | None,
    threshold: float | None,
    detection_limit: float | None,
    unit: str,
    reporting: Reporting,
    is_inconclusive: bool = False,
    is_example: bool = False,
) -> str:
    """Return in the current language the result with its expanded uncertainty, or the limit that it is below."""
    bound = {"detection-limit": detection_limit, "threshold": threshold}.get(reporting.not_detected)
    is_undetected = detected is not None and not detected
    if is_undetected and bound:
        figures = f"< {rounding.with_unit(rounding.limit(bound), unit)}"
    else:
        figures = f"{rounding.measured(value, reporting.k * uncertainty, unit)}, k = {reporting.k:g}"
    undetected, inconclusive, example = _templates(current_language())
    stated = localised(figures)
    if is_undetected and not bound:
        stated = undetected.format(stated)
    if is_inconclusive:
        stated = inconclusive.format(stated)
    return example.format(stated) if is_example else stated


@cache
def _templates(language: Language) -> tuple[str, str, str]:
    """Translate once for each language, since a table has a statement in every row."""
    return (
        tr("{statement} (not detected)", statement="{}"),
        tr("{statement}; conformity inconclusive", statement="{}"),
        tr("Example: {statement}", statement="{}"),
    )


def invalid_statement(reason: str) -> Text:
    """Return what stands in the place of an invalid result."""
    return english("Invalid: {reason}", reason=reason)
