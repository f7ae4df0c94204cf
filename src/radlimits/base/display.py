"""What is shown, as plain data: all text is already in its language and rounded.

A subject says once what it shows, as a list of these elements. Terminal and notebook lay out the short
presentation of that list, and reports and the page the full one.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from radlimits.base.language import localised
from radlimits.base.rounding import per_cent, to_uncertainty

Presentation: TypeAlias = Literal["short", "full"]

NO_FIGURE = "\N{EN DASH}"


class Row(NamedTuple):
    """A label and its value."""

    label: str
    text: str


class Bar(NamedTuple):
    """Something, its share of a whole, and what it is."""

    name: str
    share: float
    detail: str = ""


@dataclass(frozen=True)
class _Element:
    _: KW_ONLY
    only: Presentation | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Heading(_Element):
    """The title of a section (level 1) or of a part of one (level 2)."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph(_Element):
    """Running text."""

    text: str
    style: Literal["plain", "note", "warning", "invalid"] = "plain"


@dataclass(frozen=True)
class Verdict(_Element):
    """The highlighted result."""

    label: str
    statement: str
    lines: Sequence[str] = ()
    is_invalid: bool = False


@dataclass(frozen=True)
class Facts(_Element):
    """Pairs of a label and its value."""

    rows: Sequence[tuple[str, str]]
    caption: str = ""


@dataclass(frozen=True)
class Table(_Element):
    """Rows under a header; `align` has an "l" or an "r" for each column.

    A terminal gives each column the room it needs, or wraps all but the last within their `widths`.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    caption: str = ""
    widths: Sequence[int] = field(default=(), repr=False)


@dataclass(frozen=True)
class Bars(_Element):
    """Shares as bars of text, in the short presentation only. A histogram is scaled to its longest bar."""

    rows: Sequence[Bar]
    caption: str = ""
    is_histogram: bool = False


@dataclass(frozen=True)
class Code(_Element):
    """Text in a fixed-width font, with its lines kept."""

    text: str


@dataclass(frozen=True)
class Picture(_Element):
    """A chart that has been drawn."""

    svg: bytes
    caption: str = ""


@dataclass(frozen=True)
class Plot(_Element):
    """A chart that `draw` returns as SVG. Only a layout that shows pictures calls it."""

    draw: Callable[[], bytes]
    caption: str = ""


Drawn: TypeAlias = Heading | Paragraph | Verdict | Facts | Table | Code | Picture
Element: TypeAlias = Drawn | Bars | Plot


def only(presentation: Presentation, elements: Iterable[Element]) -> list[Element]:
    """Return the elements, for one presentation only."""
    return [replace(each, only=presentation) for each in _selected(elements, presentation)]


def in_short(elements: Iterable[Element]) -> list[Element]:
    """Return the short presentation."""
    return _selected(elements, "short")


def in_full(elements: Iterable[Element]) -> list[Drawn]:
    """Return the full presentation, with its plots drawn."""
    return [
        Picture(each.draw(), each.caption) if isinstance(each, Plot) else each
        for each in _selected(elements, "full")
        if not isinstance(each, Bars)
    ]


def _selected(elements: Iterable[Element], presentation: Presentation) -> list[Element]:
    """Facts, tables and bars that have no rows are left out with their captions."""
    return [each for each in elements if each.only in (None, presentation) and getattr(each, "rows", True)]


def figure_text(figure: float | None, uncertainty: float | None = None) -> str:
    """Return a table's cell: a figure rounded to an uncertainty, or in full if it has none."""
    return NO_FIGURE if figure is None else localised(to_uncertainty(figure, uncertainty or 0.0))


def share_text(share: float) -> str:
    """Return a share as a percentage, to a tenth."""
    return localised(per_cent(share))
