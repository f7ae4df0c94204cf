"""The parts of a report as plain data: all text is already in its language and rounded."""

from collections.abc import Sequence
from dataclasses import dataclass

from radlimits.base.display import Code, Facts, Heading, Paragraph, Picture, Table, Verdict
from radlimits.base.language import Language
from radlimits.equations.syntax import Expression


@dataclass(frozen=True)
class Letterhead:
    """The laboratory that issues a report. The logo is a PNG, JPEG or SVG file's content."""

    name: str = ""
    address: str = ""
    logo: bytes | None = None
    signatures: Sequence[str] = ()


@dataclass(frozen=True)
class Maths:
    """The equation `name = expression`, typeset."""

    name: str
    expression: Expression
    note: str = ""


Element = Heading | Paragraph | Verdict | Facts | Table | Maths | Code | Picture


@dataclass(frozen=True)
class Document:
    """A whole report. The signature lines follow `front`; `body` starts on a new page.

    `page_label` holds "{page}" and "{pages}"; `record` is the JSON from which the result can be reproduced.
    `is_numbered` tells that the lab gave the number.
    """

    title: str
    number: str
    language: Language
    letterhead: Letterhead
    front: Sequence[Element]
    body: Sequence[Element]
    page_label: str
    record: str | None = None
    is_numbered: bool = False
