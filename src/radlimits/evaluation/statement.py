"""The sentence that a laboratory reports. As data it is English, and `translated` words it from its parts."""

from functools import partial

from radlimits.base import rounding
from radlimits.base.language import Text, english, localised
from radlimits.model.outputs import Reporting


def statement(
    value: float,
    uncertainty: float,
    *,
    detected: bool | None,
    threshold: float | None,
    detection_limit: float | None,
    unit: str,
    reporting: Reporting,
    is_inconclusive: bool = False,
    is_example: bool = False,
) -> Text:
    """Return the result with its expanded uncertainty, or for what was not detected the limit that it is below."""
    bound = {"detection-limit": detection_limit, "threshold": threshold}.get(reporting.not_detected)
    is_undetected = detected is not None and not detected
    if is_undetected and bound:
        figures = f"< {rounding.with_unit(rounding.limit(bound), unit)}"
    else:
        figures = f"{rounding.measured(value, reporting.k * uncertainty, unit)}, k = {reporting.k:g}"
    stated = Text(partial(localised, figures), figures)
    if is_undetected and not bound:
        stated = english("{statement} (not detected)", statement=stated)
    if is_inconclusive:
        stated = english("{statement}; conformity inconclusive", statement=stated)
    return english("Example: {statement}", statement=stated) if is_example else stated


def invalid_statement(reason: str) -> Text:
    """Return what stands in the place of an invalid result."""
    return english("Invalid: {reason}", reason=reason)
