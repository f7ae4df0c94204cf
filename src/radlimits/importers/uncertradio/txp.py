"""Reads the text of a `.txp` file: its sections and tables."""

import re
from collections.abc import Sequence

from radlimits.base.errors import bad_input, suggestion
from radlimits.base.language import all_of, tr
from radlimits.base.size_limits import MAX_PROJECT_SYMBOLS
from radlimits.importers.uncertradio.cells import (
    Keys,
    cut_short,
    read_optional_number,
    read_row_number,
    read_whole_number,
    split_row,
)
from radlimits.importers.uncertradio.project import Code, Covariance, Kind, Line, Output, Project, Symbol
from radlimits.importers.uncertradio.txp_settings import (
    MEANS,
    SETTINGS,
    check_end,
    read_series,
    read_settings,
)

_TITLE = "@Titeltext"
_EQUATIONS = "@Formeltext"
_SYMBOLS = "@Symbole-GRID"
SELECTION = "@Menu1 und Menu2"  # not translated
_VALUES = "@Unc-Grid"
_COVARIANCES = "@Covar-Grid"
_REQUIRED = (_EQUATIONS, _SYMBOLS, SELECTION, _VALUES, _COVARIANCES, SETTINGS)
_FITS = ("@FormeltextFit", "@DChain", "@Abkling-Grid", "@Gamspk1-Grid", "@Kalfit-Grid")
_HEADERS = {f"{section.lower()}:": section for section in (_TITLE, *_REQUIRED, *_FITS, MEANS)}

_SIZES = range(1, MAX_PROJECT_SYMBOLS + 1)
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_COUNTED_FIT = re.compile(r"\b(?:linfit|gamspk1)\s*\(", re.IGNORECASE)
_GAMMA_LINES = re.compile(r"\bgamspk1\s*\(", re.IGNORECASE)


def read_project(text: str) -> Project:
    """Return the project that `text` holds, or say where the text is damaged."""
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return project_of(_split_sections(lines), ends_within_line=bool(lines[-1].strip()))


def project_of(sections: dict[str, list[Line]], *, ends_within_line: bool = False) -> Project:
    """Return the project in the lines of each section."""
    sizes = Keys(_SYMBOLS, sections[_SYMBOLS], "nchs", "nEGr", "ngrs", "nab")
    symbols = _read_symbols(sections[_SYMBOLS], sections[_VALUES], sizes)
    equations = join_equations(sections[_EQUATIONS])
    output_count = _count_outputs(sizes, len(equations))
    closing = sections[SETTINGS] + sections.get(MEANS, [])
    settings = read_settings(closing, symbols)
    series = read_series(sections.get(MEANS, []), symbols)
    fit_sections = {name: tuple(sections[name]) for name in _FITS if name in sections}
    if any(_GAMMA_LINES.search(line.text) for line in equations):
        # There the rows also number the lines' quantities, which the symbol table does not list.
        fit_sections[_COVARIANCES] = tuple(sections.pop(_COVARIANCES))
    # Without limits, or with a fit of counts, the selection means nothing, and may point anywhere.
    outputs = (Output(None, None),) * output_count
    if settings.has_limits and not any(_COUNTED_FIT.search(line.text) for line in equations):
        outputs = _read_selection(sections[SELECTION], symbols, output_count)
    return Project(
        title="\n".join(line.text.rstrip() for line in sections.get(_TITLE, [])).strip(),
        equations=equations,
        symbols=symbols,
        outputs=outputs,
        covariances=read_covariances(sections.get(_COVARIANCES, []), symbols),
        series=series,
        settings=settings,
        fit_sections=fit_sections,
        channel_count=sizes.whole_number("nchs", tr("the number of channels"), range(4), default=1) or 1,
        doubtful_end=check_end(closing, symbols, series, ends_within_line=ends_within_line),
    )


def _split_sections(lines: Sequence[str]) -> dict[str, list[Line]]:
    """Return each section's lines. Only the title keeps its blank ones."""
    sections: dict[str, list[Line]] = {_TITLE: []}
    section = _TITLE
    for number, text in enumerate(lines, start=1):
        bare = text.strip()
        if bare.startswith("@") and (header := _HEADERS.get(bare.lower())):
            if header in sections and header != _TITLE:
                raise bad_input("this section stands twice. Delete one.", Line(header, number, text).place)
            section = header
            sections.setdefault(section, [])
        elif bare or section == _TITLE:
            sections[section].append(Line(section, number, text))
    if not any(name in sections for name in _REQUIRED):
        raise bad_input(
            'there is no section "@Formeltext:". This is not an UncertRadio project, or it was cut short.'
        )
    for position, name in enumerate(_REQUIRED):
        if name not in sections and not sections.keys().isdisjoint(_REQUIRED[position:]):
            raise bad_input('the section "{name}:" is missing, or its heading is misspelt.', name=name)
        if name not in sections:
            last = Line(section, len(lines) if lines[-1] else len(lines) - 1, "")
            raise cut_short(tr('the file ends without the section "{name}:".', name=name), last.place)
    return sections


def join_equations(lines: Sequence[Line]) -> tuple[Line, ...]:
    """Return one line for each equation, numbered as its first."""
    equations: list[Line] = []
    parts: list[Line] = []
    for line in lines:
        parts.append(line)
        if not line.text.rstrip().endswith("&"):
            text = " ".join(part.text.strip().removesuffix("&").rstrip() for part in parts)
            equations.append(Line(line.section, parts[0].number, text))
            parts = []
    if parts:
        raise bad_input('the last equation ends with "&", but nothing follows.', parts[-1].place)
    return tuple(equations)


def _count_outputs(sizes: Keys, found: int) -> int:
    """Return the number of outputs, given that of the equations that were `found`."""
    if found < (stated := sizes.whole_number("nab", tr("the number of equations"), _SIZES)):
        raise bad_input(
            "the project states {stated} equations, but has {found}. Restore the missing ones.",
            sizes["nab"].place,
            "nab",
            stated=stated,
            found=found,
        )
    return sizes.whole_number("nEGr", tr("the number of outputs"), range(1, found + 1), default=1)


def _read_symbols(table: Sequence[Line], values: Sequence[Line], sizes: Keys) -> tuple[Symbol, ...]:
    rows = [line for line in table if "#" in line.text or "=" not in line.text]
    if len(rows) != (stated := sizes.whole_number("ngrs", tr("the number of symbols"), _SIZES)):
        raise bad_input(
            "the project states {stated} symbols, but the table has {found} rows.",
            sizes["ngrs"].place,
            "ngrs",
            stated=stated,
            found=len(rows),
        )
    symbol_rows, value_rows = _rows_by_name(rows), _rows_by_name(values)
    for key, line in value_rows.items():
        if key not in symbol_rows:
            hint = suggestion(key, map(_row_name, rows))
            raise bad_input(
                "the symbol is not in the symbol table.{hint}", line.place, _row_name(line), hint=hint
            )
    for key, line in symbol_rows.items():
        if key not in value_rows:
            raise bad_input("the symbol has no row in the table of values.", line.place, _row_name(line))
    return tuple(_read_symbol(line, value_rows[key]) for key, line in symbol_rows.items())


def _row_name(line: Line) -> str:
    return line.text.partition("#")[0].strip()


def _rows_by_name(rows: Sequence[Line]) -> dict[str, Line]:
    by_name: dict[str, Line] = {}
    for line in rows:
        name = _row_name(line)
        if not _NAME.fullmatch(name):
            raise bad_input(
                '"{name}" is not a name. Use letters, digits and "_", and no digit first.',
                line.place,
                name=name[:40],
            )
        earlier = by_name.setdefault(name.lower(), line)
        if earlier is not line:
            raise bad_input(
                "the symbol already stands in line {number}; letter case does not tell two apart.",
                line.place,
                name,
                number=earlier.number,
            )
    return by_name


def _read_symbol(row: Line, line: Line) -> Symbol:
    name, kind, unit, description = (cell.strip() for cell in split_row(row, 4))
    if kind.lower() not in Kind.ALL:
        raise bad_input(
            'the type "{kind:.40}" is none of {kinds}.', row.place, name, kind=kind, kinds=", ".join(Kind.ALL)
        )
    _, value, code_cell, formula, uncertainty, half_width, scale = split_row(line, 7)
    codes = range(1, len(Code) + 1)
    code = Code(read_whole_number(code_cell, line, name, tr("the distribution code"), codes))
    # Old versions, which padded their cells with two blanks, wrote the (N+x) rule as code 6.
    if code_cell.lstrip() == "6  ":
        code = Code.COUNT
    return Symbol(
        name=name,
        kind=kind.lower(),
        unit=unit,
        description=description,
        value=read_optional_number(value, line, name),
        code=code,
        formula=formula.strip(),
        uncertainty=read_optional_number(uncertainty, line, name),
        half_width=read_optional_number(half_width, line, name),
        is_relative=read_whole_number(scale, line, name, tr("the switch absolute/relative"), range(3)) == 2,
        line=line,
    )


def _read_selection(lines: Sequence[Line], symbols: Sequence[Symbol], count: int) -> tuple[Output, ...]:
    found = Keys(SELECTION, lines, "knetto", "kbrutto")

    def selected(key: str) -> list[Symbol | None]:
        line = found[key]
        cells = (line.text.split() + ["0"] * count)[:count]
        return [read_row_number(cell, line, key, symbols) for cell in cells]

    return tuple(map(Output, selected("knetto"), selected("kbrutto")))


def read_covariances(lines: Sequence[Line], symbols: Sequence[Symbol]) -> tuple[Covariance, ...]:
    """Return the rows of the covariance table, up to the first that names no symbol."""
    rows = []
    for line in lines:
        if line.text.strip().lower().startswith("ncov"):
            continue
        *pair, kind, formula, number = split_row(line, 5)
        what = tr("a symbol's row number plus one")
        first, second = (read_whole_number(cell, line, "", what, range(1, len(symbols) + 2)) for cell in pair)
        if first == 1 or second == 1:
            break
        if first == second:
            continue
        one, other = symbols[first - 2], symbols[second - 2]
        names = all_of([one.name, other.name])
        is_correlation = read_whole_number(kind, line, names, tr("the type"), range(1, 3)) == 2
        stated = read_optional_number(number, line, names)
        rows.append(Covariance(one, other, is_correlation, formula.strip(), stated, line))
    return tuple(rows)
