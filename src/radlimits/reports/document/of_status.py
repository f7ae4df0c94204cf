"""The boxes on page one that qualify a result: example values, accepted findings, and today's result."""

from collections.abc import Iterator

from radlimits.base.display import Paragraph
from radlimits.reports.document.rows import model_text, reworded, translated
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, output_heading
from radlimits.reports.status import TODAY, example_values, today_rows


def example_box(result: Entry, t: Translator) -> Iterator[Paragraph]:
    """Yield the list of the made-up values, if there are any."""
    if names := example_values(result):
        text = "This is an example, since these values are made up: {names}."
        yield Paragraph(t(text, names=", ".join(names)), "warning")


def finding_boxes(result: Entry, t: Translator) -> Iterator[Paragraph]:
    """Yield each accepted finding with its reason, and each invalidating one that no statement gives."""
    outputs = result["outputs"].values()
    reasons = {each["code"]: each["reason"] for output in outputs for each in output["accepted"]}
    for code, reason in reasons.items():
        found = [each for each in result["warnings"] if each["code"] == code and each.get("effect")]
        lines = [f"{t('Accepted')}: {each['message']} [{code}]" for each in found]
        yield Paragraph("\n".join([*lines, t("Reason: {reason}", reason=model_text(reason, t))]), "warning")
    stated = [output.get("reason") for output in outputs]
    for each in result["warnings"]:
        if each.get("effect") == "invalid" and each["message"] not in stated:
            yield Paragraph(f"{t('Invalid')}: {each['message']} [{each['code']}]", "invalid")


def today_boxes(result: Entry, t: Translator) -> Iterator[Paragraph]:
    """Yield today's result for each output of a stored report that was issued with another."""
    for name, output in result["outputs"].items():
        if rows := translated(today_rows(output), t):
            lines = [f"{row.label}: {row.text}" for row in rows]
            heading = f"{output_heading(name, output)}: {reworded(TODAY, t)}"
            is_invalid = output["today"]["status"] == "invalid"
            yield Paragraph("\n".join([heading, *lines]), "invalid" if is_invalid else "warning")
