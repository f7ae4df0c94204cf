"""A report as a PDF, typeset by Typst. The template gets the document as data, so no text is read as markup."""

from collections.abc import Iterable
from heapq import nlargest
from importlib.resources import files
from typing import Any

import msgspec

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.reports.document.elements import Document, Element, Maths, Picture, Table
from radlimits.reports.document.maths import equation_pieces

RECORD_NAME = "radlimits-record.json"


def render_pdf(document: Document) -> bytes:
    """Return the PDF, with the record attached. Only Typst's own fonts are used, so it looks alike everywhere."""
    import typst

    template = files("radlimits.reports.document").joinpath("report.typ").read_bytes()
    letterhead = document.letterhead
    data = {
        "title": document.title,
        "number": document.number,
        "language": document.language,
        "page_label": document.page_label,
        "name": letterhead.name,
        "address": letterhead.address,
        "signatures": list(letterhead.signatures),
        "logo": list(letterhead.logo or b""),
        "record": document.record,
        "record_name": RECORD_NAME,
        "front": [_as_data(element, document.language) for element in document.front],
        "body": [_as_data(element, document.language) for element in document.body],
    }
    inputs = {"document": msgspec.json.encode(data).decode()}
    try:
        return typst.compile(template, format="pdf", sys_inputs=inputs, ignore_system_fonts=True)
    except typst.TypstError as error:
        advice = " Check that the logo is a whole PNG, JPEG or SVG file." if letterhead.logo else ""
        raise RadlimitsError(f"the PDF cannot be typeset: {error}.{advice}") from None


def _as_data(element: Element, language: Language) -> dict[str, Any]:
    kind = {"kind": type(element).__name__}
    if isinstance(element, Maths):
        pieces = equation_pieces(element.name, element.expression, language)
        return {**kind, "pieces": pieces, "note": element.note}
    if isinstance(element, Picture):
        return {**kind, "svg": element.svg.decode(), "caption": element.caption}
    data = {**kind, **vars(element)}
    if isinstance(element, Table):
        columns = list(zip(element.header, *element.rows, strict=True))
        data["longest_cells"] = [_longest(column) for column in columns]
        data["longest_words"] = [_longest(" ".join(column).split(" ")) for column in columns]
    return data


def _longest(texts: Iterable[str]) -> list[str]:
    """Return the few texts that the template measures to share out a table's width."""
    return nlargest(4, dict.fromkeys(texts), key=len)
