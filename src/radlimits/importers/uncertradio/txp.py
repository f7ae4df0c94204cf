"""Reads the text of a `.txp` file: its sections and tables."""

import re
from collections.abc import Sequence

from radlimits.base.errors import RadlimitsError, suggestion
from radlimits.base.size_limits import MAX_PROJECT_SYMBOLS
from radlimits.importers.uncertradio.cells import (
    CUT_SHORT,
    read_keys,
    read_optional_number,
    read_row_number,
    read_whole_number,
    required_key,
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
_SELECTION = "@Menu1 und Menu2"
_VALUES = "@Unc-Grid"
_COVARIANCES = "@Covar-Grid"
_REQUIRED = (_EQUATIONS, _SYMBOLS, _SELECTION, _VALUES, _COVARIANCES, SETTINGS)
_FITS = ("@FormeltextFit", "@DChain", "@Abkling-Grid", "@Gamspk1-Grid", "@Kalfit-Grid")
_HEADERS = {f"{section.lower()}:": section for section in (_TITLE, *_REQUIRED, *_FITS, MEANS)}

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_COUNTED_FIT = re.compile(r"\b(?:linfit|gamspk1)\s*\(", re.IGNORECASE)
_GAMMA_LINES = re.compile(r"\bgamspk1\s*\(", re.IGNORECASE)


def read_project(text: str) -> Project:
    """Return the project that `text` holds, or say where the text is damaged."""
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    sections = _split_sections(lines)
    sizes = read_keys(sections[_SYMBOLS], ("nchs", "nEGr", "ngrs", "nab"))
    symbols = _read_symbols(sections[_SYMBOLS], sections[_VALUES], required_key(sizes, "ngrs", _SYMBOLS))
    equations = join_equations(sections[_EQUATIONS])
    output_count = _count_outputs(sizes, len(equations))
    closing = sections[SETTINGS] + sections.get(MEANS, [])
    settings = read_settings(closing, symbols)
    series = read_series(sections.get(MEANS, []), symbols)
    fit_sections = {name: tuple(sections[name]) for name in _FITS if name in sections}
    if any(_GAMMA_LINES.search(line.text) for line in equations):
        # There the rows also number the lines' quantities, which the symbol table does not list.
        fit_sections[_COVARIANCES] = tuple(sections.pop(_COVARIANCES))
    return Project(
        title="\n".join(line.text.rstrip() for line in sections.get(_TITLE, [])).strip(),
        equations=equations,
        symbols=symbols,
        # Without limits, or with a fit of counts, the selection means nothing, and may point anywhere.
        outputs=_read_selection(sections[_SELECTION], symbols, output_count)
        if settings.has_limits and not any(_COUNTED_FIT.search(line.text) for line in equations)
        else (Output(None, None),) * output_count,
        covariances=read_covariances(sections.get(_COVARIANCES, []), symbols),
        series=series,
        settings=settings,
        fit_sections=fit_sections,
        channel_count=_count_channels(sizes),
        doubtful_end=check_end(closing, symbols, series, ends_within_line=bool(lines[-1].strip())),
    )


def _split_sections(lines: Sequence[str]) -> dict[str, list[Line]]:
    """Return each section's lines. Only the title keeps its blank ones."""
    sections: dict[str, list[Line]] = {_TITLE: []}
    section = _TITLE
    for number, text in enumerate(lines, start=1):
        bare = text.strip()
        if bare.startswith("@") and (header := _HEADERS.get(bare.lower())):
            if header in sections and header != _TITLE:
                raise RadlimitsError("this section stands twice. Delete one.", f"{header}, line {number}")
            section = header
            sections.setdefault(section, [])
        elif bare or section == _TITLE:
            sections[section].append(Line(section, number, text))
    if not any(name in sections for name in _REQUIRED):
        raise RadlimitsError(
            f'there is no section "{_EQUATIONS}:". This is not an UncertRadio project, or it was cut short.'
        )
    for position, name in enumerate(_REQUIRED):
        if name not in sections and not sections.keys().isdisjoint(_REQUIRED[position:]):
            raise RadlimitsError(f'the section "{name}:" is missing, or its heading is misspelt.')
        if name not in sections:
            last = len(lines) - (not lines[-1])
            raise RadlimitsError(
                f'the file ends without the section "{name}:". {CUT_SHORT}', f"{section}, line {last}"
            )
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
        raise RadlimitsError('the last equation ends with "&", but nothing follows.', parts[-1].place)
    return tuple(equations)


def _count_channels(sizes: dict[str, Line]) -> int:
    if line := sizes.get("nchs"):
        return read_whole_number(line.text, line, "nchs", "the number of channels", range(4)) or 1
    return 1


def _count_outputs(sizes: dict[str, Line], equation_count: int) -> int:
    line = required_key(sizes, "nab", _SYMBOLS)
    stated = read_whole_number(
        line.text, line, "nab", "the number of equations", range(1, MAX_PROJECT_SYMBOLS + 1)
    )
    if equation_count < stated:
        raise RadlimitsError(
            f"the project states {stated} equations, but {_EQUATIONS} has {equation_count}. "
            "Restore the missing ones.",
            line.place,
            "nab",
        )
    if "nEGr" not in sizes:
        return 1
    line = sizes["nEGr"]
    return read_whole_number(line.text, line, "nEGr", "the number of outputs", range(1, equation_count + 1))


def _read_symbols(table: Sequence[Line], values: Sequence[Line], size: Line) -> tuple[Symbol, ...]:
    rows = [line for line in table if "#" in line.text or "=" not in line.text]
    stated = read_whole_number(
        size.text, size, "ngrs", "the number of symbols", range(1, MAX_PROJECT_SYMBOLS + 1)
    )
    if len(rows) != stated:
        raise RadlimitsError(
            f"the project states {stated} symbols, but the table has {len(rows)} rows.", size.place, "ngrs"
        )
    symbol_rows, value_rows = _rows_by_name(rows), _rows_by_name(values)
    for key, line in value_rows.items():
        if key not in symbol_rows:
            names = (_row_name(row) for row in rows)
            raise RadlimitsError(
                f"the symbol is not in {_SYMBOLS}.{suggestion(key, names)}", line.place, _row_name(line)
            )
    for key, line in symbol_rows.items():
        if key not in value_rows:
            raise RadlimitsError(f"the symbol has no row in {_VALUES}.", line.place, _row_name(line))
    return tuple(_read_symbol(line, value_rows[key]) for key, line in symbol_rows.items())


def _row_name(line: Line) -> str:
    return line.text.partition("#")[0].strip()


def _rows_by_name(rows: Sequence[Line]) -> dict[str, Line]:
    by_name: dict[str, Line] = {}
    for line in rows:
        name = _row_name(line)
        if not _NAME.fullmatch(name):
            raise RadlimitsError(
                f'"{name[:40]}" is not a name. Use letters, digits and "_", and no digit first.', line.place
            )
        earlier = by_name.setdefault(name.lower(), line)
        if earlier is not line:
            raise RadlimitsError(
                f"the symbol already stands in line {earlier.number}; letter case does not tell two apart.",
                line.place,
                name,
            )
    return by_name


def _read_symbol(row: Line, line: Line) -> Symbol:
    name, kind, unit, description = (cell.strip() for cell in split_row(row, 4))
    if kind.lower() not in Kind.ALL:
        raise RadlimitsError(f'the type "{kind[:40]}" is none of {", ".join(Kind.ALL)}.', row.place, name)
    _, value, code_cell, formula, uncertainty, half_width, scale = split_row(line, 7)
    code = Code(read_whole_number(code_cell, line, name, "the distribution code", range(1, len(Code) + 1)))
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
        is_relative=read_whole_number(scale, line, name, "the switch absolute/relative", range(3)) == 2,
        line=line,
    )


def _read_selection(lines: Sequence[Line], symbols: Sequence[Symbol], count: int) -> tuple[Output, ...]:
    found = read_keys(lines, ("knetto", "kbrutto"))

    def selected(key: str) -> list[Symbol | None]:
        line = required_key(found, key, _SELECTION)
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
        first, second = (
            read_whole_number(cell, line, "", "a symbol's row number plus one", range(1, len(symbols) + 2))
            for cell in pair
        )
        if first == 1 or second == 1:
            break
        if first == second:
            continue
        one, other = symbols[first - 2], symbols[second - 2]
        names = f"{one.name} and {other.name}"
        is_correlation = read_whole_number(kind, line, names, "the type", range(1, 3)) == 2
        stated = read_optional_number(number, line, names)
        rows.append(Covariance(one, other, is_correlation, formula.strip(), stated, line))
    return tuple(rows)
