"""The rows of a project's CSV form, grouped under their headings, and the decimal marks in their cells."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from radlimits.base.errors import bad_input, located
from radlimits.base.language import english
from radlimits.base.size_limits import MAX_PROJECT_ROWS
from radlimits.importers.uncertradio.project import Line

# Spreadsheets may put a line that names the separator first.
_OPENING = re.compile(r'\s*(?:sep=.\n)?"?project:"? *([;,\t]?)', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?(?:[0-9]+,[0-9]*|,[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WITH_MARK = re.compile(r"[+-]?(?:[0-9]+|(?=.[0-9]))([.,])[0-9]*(?:[eE][+-]?[0-9]+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NAMES = {".": english("point"), ",": english("comma")}


class Row(NamedTuple):
    """A row without the empty cells that pad it. Its cells keep their blanks, so that text can be rejoined."""

    line: Line
    cells: tuple[str, ...]
    separator: str

    @property
    def is_numbered(self) -> bool:
        """Whether the row begins with a running number."""
        return bool(self.cells) and self.cells[0].strip().isdecimal()

    def text_from(self, position: int) -> str:
        """Return the rest of the row as one text, which unquoted separators may have cut."""
        return self.separator.join(self.cells[position:])

    def values(self) -> list[str]:
        """Return the cells without blanks, and numbers with a decimal point."""
        cells = [cell.strip() for cell in self.cells]
        if self.separator == ",":
            return cells
        return [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in cells]

    def with_formula_at(self, position: int) -> "Row":
        """Return the row with a formula rejoined that was cut between its brackets."""
        end, depth = position, 0
        for cell in self.cells[position:]:
            end, depth = end + 1, depth + cell.count("(") - cell.count(")")
            if depth <= 0:
                formula = self.separator.join(self.cells[position:end])
                return self._replace(cells=(*self.cells[:position], formula, *self.cells[end:]))
        return self


def is_csv_project(text: str) -> bool:
    """Say whether `text` opens as the CSV form of a project does."""
    return _OPENING.match(text) is not None


def rows_by_heading(text: str, headings: Sequence[str]) -> dict[str, list[Row]]:
    """Return the rows of each part of the file, beginning with its heading's own."""
    lines = text.removesuffix("\n").split("\n")
    if len(lines) > MAX_PROJECT_ROWS:
        raise bad_input("a project may have at most {limit} rows.", limit=MAX_PROJECT_ROWS)
    opening = _OPENING.match(text)
    separator = (opening and opening[1]) or ("," if re.search(r"^1,", text, re.MULTILINE) else ";")
    spellings = {_letters(heading): heading for heading in headings}
    parts: dict[str, list[Row]] = {}
    heading = "Project"
    for number, raw in enumerate(lines, start=1):
        cells = _split(Line(heading, number, raw), separator)
        if opened := _heading_of(cells, number, spellings):
            if opened in parts:
                raise bad_input("this heading stands twice. Delete one.", Line(opened, number, raw).place)
            heading = opened
        parts.setdefault(heading, []).append(Row(Line(heading, number, raw), cells, separator))
    return parts


def _heading_of(cells: Sequence[str], number: int, spellings: dict[str, str]) -> str | None:
    """Return the heading that a row holds. A comma may have cut one in two."""
    filled = [(position, cell.strip()) for position, cell in enumerate(cells, start=1) if cell.strip()]
    for count in (1, 2):
        typed = "".join(cell for _, cell in filled[:count])
        heading = spellings.get(_letters(typed)) if typed.endswith(":") else None
        if heading and filled[count:]:
            position, stray = filled[count]
            raise bad_input(
                'a heading stands alone in its row, but cell {position} holds "{stray:.40}". Delete it, and any '
                "other cell that was added to that column.",
                Line(heading, number, "").place,
                position=position,
                stray=stray,
            )
        if heading:
            return heading
    return None


def check_decimal_marks(rows: Sequence[Row]) -> None:
    """Refuse 2.591 among decimal commas, and 2,591 among decimal points."""
    marks = proven_marks(cell.strip() for row in rows for cell in row.cells)
    for row in rows:
        with located(row.line.place):
            for cell in row.cells:
                refuse_thousands(cell.strip(), marks)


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


def numbered(rows: Sequence[Row]) -> list[Row]:
    """Return the rows of a list. UncertRadio would drop what follows a gap in it without a word."""
    listed: list[Row] = []
    gap = None
    for row in rows:
        if row.is_numbered and gap:
            raise bad_input("an empty row ends this list, but more rows follow. Delete it.", gap.place)
        if row.is_numbered:
            listed.append(row)
        elif not row.cells:
            gap = row.line if listed else None
        elif listed or not names_columns(row):
            raise bad_input("the row must begin with its running number.", row.line.place)
    return [row for row in listed if len(row.cells) > 1]


def names_columns(row: Row) -> bool:
    """Say whether a row holds words alone, and neither numbers nor an equation."""
    return not any(re.match(r"[+-]?\.?[0-9]|.*=", cell) for cell in row.values())


def _split(line: Line, separator: str) -> tuple[str, ...]:
    """Each line is split alone, so that a stray quotation mark cannot swallow the next."""
    try:
        cells = next(csv.reader([line.text], delimiter=separator), [])
    except csv.Error:
        raise bad_input(
            "the row cannot be read: a cell is too long, or holds a line break.", line.place
        ) from None
    while cells and not cells[-1].strip():
        cells.pop()
    return tuple(cells)


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text.lower())
