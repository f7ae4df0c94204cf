"""What a report says of an output's status: its findings, its example values, and today's result."""

from collections.abc import Iterator

from radlimits.base.rounding import measured
from radlimits.reports.figures import VERDICTS, Entry, Row, is_invalid, limit_text, unit_of

TODAY = "The report was issued under earlier defaults. Today's give:"


def status_rows(output: Entry) -> Iterator[Row]:
    """Yield the findings that make an output invalid or were accepted, and the made-up values in it."""
    if is_invalid(output):
        yield Row("Findings", ", ".join(output["invalid_because"]))
    for each in output["accepted"]:
        yield Row("Accepted", f"{each['code']}: {each['reason']}")
    if output["example_values"]:
        yield Row("Example values", f"{', '.join(output['example_values'])}: made up, not measured")


def example_values(result: Entry) -> list[str]:
    """Return the made-up inputs and blocks that any output rests on."""
    return list(dict.fromkeys(name for each in result["outputs"].values() for name in each["example_values"]))


def today_rows(output: Entry) -> Iterator[Row]:
    """Yield what today's defaults give, if a stored report was issued with something else."""
    if not (today := output.get("today")):
        return
    unit = unit_of(output)
    yield Row("Result", today["statement"])
    for key, (label, yes, no) in VERDICTS.items():
        if today[key] is not None:
            yield Row(label, yes if today[key] else no)
    if today["value"] is not None:
        yield Row("Value", f"{measured(today['value'], today['uncertainty'], unit)}, standard uncertainty")
    if today["decision_threshold"] is not None:
        yield Row("Decision threshold", limit_text(today["decision_threshold"], unit))
        yield Row("Detection limit", limit_text(today["detection_limit"], unit))
