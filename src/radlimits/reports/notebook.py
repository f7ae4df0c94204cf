"""A result as an HTML table, for notebooks."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape

from radlimits.base import display
from radlimits.base.display import Element, share_text
from radlimits.base.rounding import limit, measured
from radlimits.evaluation.statement import EXAMPLE
from radlimits.reports.figures import Entry, Row, output_heading, per_cent
from radlimits.reports.findings import label_of
from radlimits.reports.sections import Section, sections
from radlimits.reports.shown import as_shown
from radlimits.reports.text import displayable

MOST_SAMPLES = 10
_LEFT = 'style="text-align: left"'


def as_html(elements: Iterable[Element], title: str = "") -> str:
    """Return the short presentation with its pictures, as one table with all text escaped."""
    caption = f"<caption>{_text(title)}</caption>" if title else ""
    body = "\n".join(row for element in display.in_short(elements) for row in _rows(element))
    # The classes keep MathJax from reading a user's $ as the start of a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}\n{body}\n</table>'


def _rows(element: Element) -> Iterator[str]:
    if caption := getattr(element, "caption", ""):
        yield _across("th", _text(caption))
    match element:
        case display.Heading(text):
            yield _across("th", _text(text))
        case display.Paragraph(text):
            yield _across("td", _text(text).replace("\n", "<br>"))
        case display.Code(text):
            yield _across("td", f"<pre>{_text(text)}</pre>")
        case display.Verdict(label, statement, lines):
            yield _table_row(label, "<br>".join([f"<b>{_text(statement)}</b>", *map(_text, lines)]))
        case display.Facts(rows):
            yield from (_table_row(label, _text(text)) for label, text in rows)
        case display.Bars(bars):
            for bar in bars:
                meter = f'<meter value="{min(abs(bar.share), 1):.3f}"></meter>'
                yield _table_row(bar.name, f"{meter} {share_text(bar.share)} &emsp;{_text(bar.detail)}")
        case display.Table(header, table, align):
            body = "".join(_cells("td", row, align) for row in table)
            yield _across("td", f"<table>{_cells('th', header, align)}{body}</table>")
        case display.Picture() | display.Plot():
            svg = element.draw() if isinstance(element, display.Plot) else element.svg
            source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
            yield _across("td", f'<img alt="{_text(element.caption)}" src="{source}">')


def _across(tag: str, html: str) -> str:
    return f'<tr><{tag} colspan="2" {_LEFT}>{html}</{tag}></tr>'


def _cells(tag: str, cells: Iterable[str], align: str) -> str:
    row = "".join(
        f'<{tag} style="text-align: {"right" if side == "r" else "left"}">{_text(cell)}</{tag}>'
        for cell, side in zip(cells, align, strict=True)
    )
    return f"<tr>{row}</tr>"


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
