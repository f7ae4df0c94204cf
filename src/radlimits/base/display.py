"""What is shown, as plain data: all text is already in its language and rounded."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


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
class Code:
    """Text in a fixed-width font, with its lines kept."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A chart."""

    svg: bytes
    caption: str = ""
