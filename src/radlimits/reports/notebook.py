"""Display elements as an HTML table, for notebooks."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape

from radlimits.base import display
from radlimits.base.display import Element, share_text
from radlimits.reports.text import displayable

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
    return f'<tr><{tag} colspan="2" {_LEFT}>{html}</{tag}></tr>'  # not translated


def _cells(tag: str, cells: Iterable[str], align: str) -> str:
    row = "".join(
        f'<{tag} style="text-align: {"right" if side == "r" else "left"}">{_text(cell)}</{tag}>'  # not translated
        for cell, side in zip(cells, align, strict=True)
    )
    return f"<tr>{row}</tr>"


def _table_row(label: str, html: str) -> str:
    return f"<tr><td {_LEFT}>{_text(label)}</td><td {_LEFT}>{html}</td></tr>"  # not translated


def _text(text: str) -> str:
    return escape(displayable(text))
