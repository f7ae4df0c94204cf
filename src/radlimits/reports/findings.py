"""Which entries of a document's `warnings` a reader is told, and under what label."""

from collections.abc import Mapping
from typing import Any

_IDLE_GROSS = "far-below-zero"
_LABELS = {"invalid": "Invalid", "accepted": "Accepted"}
# These speak of an output's verdict or trials, and an invalid output shows neither.
_OF_VERDICTS = ("skewed-result", "decision-as-counted", "few-trials")


def told_findings(document: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return the warnings, and the findings that make a result invalid or were accepted."""
    outputs = _outputs(document)
    invalid = [name for name, output in outputs.items() if output.get("status") == "invalid"]
    return [
        finding
        for finding in document["warnings"]
        if not (finding["code"] in _OF_VERDICTS and finding["output"] in invalid)
        and not (finding["code"] == _IDLE_GROSS and _is_question(document))
    ]


def _is_question(document: Mapping[str, Any]) -> bool:
    """Tell a plan or error rates. They ask about the method, and so accept `far-below-zero` by themselves."""
    return "plan" in document or any("error_rates" in output for output in _outputs(document).values())


def _outputs(document: Mapping[str, Any]) -> Mapping[str, Any]:
    outputs = document.get("outputs")
    return outputs if isinstance(outputs, Mapping) else {}


def label_of(finding: Mapping[str, Any]) -> str:
    """Return "Invalid", "Accepted" or "Warning"."""
    return _LABELS.get(finding.get("effect", ""), "Warning")
