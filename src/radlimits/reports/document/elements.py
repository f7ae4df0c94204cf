"""The parts of a report as plain data: all text is already in its language and rounded."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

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
class Heading:
    """The title of a section (level 1) or of a part of one (level 2)."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: str
    style: Literal["plain", "note", "warning", "invalid"] = "plain"


@dataclass(frozen=True)
class Verdict:
    """The highlighted result."""

    label: str
    statement: str
    lines: Sequence[str] = ()
    is_invalid: bool = False


@dataclass(frozen=True)
class Facts:
    """Pairs of a label and its value."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Rows under a header; `align` has an "l" or an "r" for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    caption: str = ""


@dataclass(frozen=True)
class Maths:
    """The equation `name = expression`, typeset."""

    name: str
    expression: Expression
    note: str = ""


@dataclass(frozen=True)
class Code:
    """Text in a fixed-width font, with its lines kept."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A chart."""

    svg: bytes
    caption: str = ""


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
