"""The sentence that a laboratory reports."""

from radlimits.base import rounding
from radlimits.model.outputs import Reporting

# What a statement begins or ends with.
EXAMPLE, INVALID, INCONCLUSIVE = "Example: ", "Invalid: ", "; conformity inconclusive"


def statement(
    value: float,
    uncertainty: float,
    *,
    detected: bool | None,
    threshold: float | None,
    detection_limit: float | None,
    unit: str,
    reporting: Reporting,
) -> str:
    """Return the result with its expanded uncertainty, or for what was not detected the limit that it is below."""
    unit = "" if unit == "1" else unit
    stated = f"{rounding.measured(value, reporting.k * uncertainty, unit)}, k = {reporting.k:g}"
    if detected is None or detected:
        return stated
    bound = {"detection-limit": detection_limit, "threshold": threshold}.get(reporting.not_detected)
    return f"< {rounding.limit(bound)} {unit}".rstrip() if bound else f"{stated} (not detected)"
