"""Cells such as 2.591, in which a spreadsheet may have put its mark between thousands."""

import re
from collections.abc import Iterable

from radlimits.base.errors import bad_input
from radlimits.base.language import english

_WITH_MARK = re.compile(r"[+-]?(?:[0-9]+|(?=.[0-9]))([.,])[0-9]*(?:[eE][+-]?[0-9]+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NAMES = {".": english("point"), ",": english("comma")}


def proven_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that stand before decimals in some cell that cannot be read otherwise."""
    return {
        match[1]
        for cell in cells
        if (match := _WITH_MARK.fullmatch(cell)) and not _MAY_BE_THOUSANDS.fullmatch(cell)
    }


def refuse_thousands(cell: str, marks: set[str]) -> None:
    """Refuse a cell whose mark may stand between thousands, since the decimal `marks` are the other one."""
    match = _MAY_BE_THOUSANDS.fullmatch(cell)
    if match and marks and match[1] not in marks:
        (mark,) = marks
        raise bad_input(
            'the {mark} in "{number}" may mark thousands, since decimals take a {other} here. '
            "Write {whole} or {fraction}.",
            mark=_NAMES[match[1]],
            number=cell,
            other=_NAMES[mark],
            whole=cell.replace(match[1], ""),
            fraction=cell.replace(match[1], mark),
        )
