"""A result as an HTML table, for notebooks."""

from collections.abc import Iterator
from html import escape

from radlimits.base.rounding import limit, measured
from radlimits.evaluation.statement import EXAMPLE
from radlimits.reports.figures import Entry, Row, output_heading, per_cent
from radlimits.reports.findings import label_of
from radlimits.reports.sections import Section, sections
from radlimits.reports.shown import as_shown
from radlimits.reports.text import displayable

MOST_SAMPLES = 10
_LEFT = 'style="text-align: left"'


def html_table(result: Entry) -> str:
    """Return `Result.to_dict()` as one table with all text escaped. Of many samples it shows the first."""
    many = any(isinstance(output["value"], list) for output in result["outputs"].values())
    result = result if many else as_shown(result)
    found = list(_first_samples(result)) if many else sections(result)
    for label, heading in (("Invalid", "Invalid"), ("Accepted", "Accepted"), ("Warning", "Warnings")):
        if rows := [
            Row(each["code"], each["message"]) for each in result["warnings"] if label_of(each) == label
        ]:
            found.append(Section(heading=heading, rows=rows))
    caption = f"<caption>{_text(result['title'])}</caption>" if result["title"] else ""
    body = "\n".join(row for section in found for row in _table_rows(section))
    # The classes keep MathJax from reading a user's $ as the start of a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}\n{body}\n</table>'


def _table_rows(section: Section) -> Iterator[str]:
    for title in filter(None, (section.heading, section.caption)):
        yield f'<tr><th colspan="2" {_LEFT}>{_text(title)}</th></tr>'
    for row in section.rows:
        yield _table_row(row.label, _text(row.text))
    for line in section.table:
        cells = "".join(
            f'<span style="display: inline-block; width: 9em">{_text(cell)}</span>' for cell in line[1:]
        )
        yield _table_row(line.label, cells)
    for bar in (*section.bars, *section.histogram):
        meter = f'<meter value="{min(abs(bar.share), 1):.3f}"></meter>'
        yield _table_row(bar.name, f"{meter} {per_cent(bar.share)} &emsp;{_text(bar.detail)}")


def _table_row(label: str, html: str) -> str:
    return f"<tr><td {_LEFT}>{_text(label)}</td><td {_LEFT}>{html}</td></tr>"


def _first_samples(result: Entry) -> Iterator[Section]:
    for name, output in result["outputs"].items():
        count = len(output["value"])
        rows = [Row(f"[{index}]", _one_sample(output, index)) for index in range(min(count, MOST_SAMPLES))]
        if count > MOST_SAMPLES:
            rows.append(Row("…", f"{count - MOST_SAMPLES} more samples"))
        rows += [Row("Accepted", f"{each['code']}: {each['reason']}") for each in output["accepted"]]
        yield Section(heading=output_heading(name, output), rows=rows)


def _one_sample(output: Entry, index: int) -> str:
    value, uncertainty, detected, detection_limit = (
        output[key] and output[key][index] for key in ("value", "uncertainty", "detected", "detection_limit")
    )
    if value is None or uncertainty is None:
        return output["statement"][index] or "no result"
    parts = [f"{measured(value, uncertainty, output['unit'])}, standard uncertainty"]
    if detected is not None:
        parts.append("detected" if detected else "not detected")
    if detection_limit is not None:
        parts.append(f"detection limit {limit(detection_limit)}")
    return (EXAMPLE if output["example_values"] else "") + "; ".join(parts)


def _text(text: str) -> str:
    return escape(displayable(text))
