"""The parts of a report as plain data: all text is already in its language and rounded."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from radlimits.base.display import Drawn
from radlimits.base.language import Language, current_language, tr
from radlimits.equations.syntax import Expression

_NUMBER_DIGITS = 10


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


Element = Drawn | Maths


def report_number(content: str) -> str:
    """Return the number of a report that was given none. The same content gives the same number."""
    return hashlib.sha256(content.encode(errors="replace")).hexdigest()[:_NUMBER_DIGITS].upper()


def _page_label() -> str:
    return tr("page {page} of {pages}", page="{page}", pages="{pages}")


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole report. The signature lines follow `front`; `body` starts on a new page.

    `page_label` holds "{page}" and "{pages}"; `record` is the JSON from which the result can be reproduced.
    `is_numbered` tells that the lab gave the number.
    """

    title: str
    number: str
    language: Language = field(default_factory=current_language)
    letterhead: Letterhead
    front: Sequence[Element]
    body: Sequence[Element]
    page_label: str = field(default_factory=_page_label)
    record: str | None = None
    is_numbered: bool = False
