"""What the samples and the chambers share: references to files, and the parts of a report for the page."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, TypedDict

from radlimits.reports.document.elements import Element, Picture


class FileReference(TypedDict, total=False):
    """An upload by its id, or a file by its path in the folder."""

    upload: str
    path: str


def shown_parts(elements: Iterable[Element]) -> list[dict[str, Any]]:
    """Return worded and rounded parts of a report as JSON, each with its `kind`."""
    return [{"kind": type(each).__name__.lower(), **_content(each)} for each in elements]


def _content(element: Element) -> dict[str, Any]:
    if isinstance(element, Picture):
        address = f"data:image/svg+xml;base64,{b64encode(element.svg).decode()}"
        return {"address": address, "caption": element.caption}
    return asdict(element)
