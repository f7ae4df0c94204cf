"""A laboratory's own reference cases, from a table with one row for each output."""

import math
from pathlib import Path

from radlimits.api.validation import Case, half_last_digit
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.size_limits import MAX_REFERENCE_CASES
from radlimits.tables.chunk import Chunk
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import open_table

FIGURES = (
    "value",
    "uncertainty",
    "decision_threshold",
    "detection_limit",
    "best_estimate",
    "best_estimate_uncertainty",
    "lower",
    "upper",
    "shortest_lower",
    "shortest_upper",
)
_KNOWN = ("file", "output", "source", *FIGURES)


def _key(header: str) -> str:
    return "_".join(header.lower().split())


def read_cases(path: Path, options: TableOptions, relative: float) -> tuple[list[Case], list[str]]:
    """Return the cases and the headers that were ignored. No tolerance is below `relative` of its figure."""
    if not 0 <= relative < 1:
        raise RadlimitsError("give a fraction from 0 to below 1, as in 1e-4.", "--tolerance")
    table = open_table(path, options, lambda header: _key(header) in _KNOWN)
    headers: dict[str, str] = {}
    for header in table.headers:
        key = _key(table.repeated.get(header, header))
        if key in _KNOWN and headers.setdefault(key, header) != header:
            raise RadlimitsError(f'the column "{key}" is there twice. Keep one.', table.name)
    numbers = [header for key, header in headers.items() if key in FIGURES]
    if not (numbers and {"file", "output"} <= headers.keys()):
        cause = f"the columns file and output are needed, and at least one of: {', '.join(FIGURES)}."
        raise RadlimitsError(cause, table.name)
    table.settle(numbers, ())
    cases: list[Case] = []
    for chunk in table.chunks(MAX_REFERENCE_CASES):
        if len(cases) + len(chunk) > MAX_REFERENCE_CASES:
            raise RadlimitsError(f"a table may have {MAX_REFERENCE_CASES:,} cases. Split it.", table.name)
        cells = Chunk(chunk.normalised(numbers, ()))
        columns = {key: cells.text(header) for key, header in headers.items()}
        parsed = {_key(header): chunk.numbers(header) for header in numbers}
        for row in range(len(chunk)):
            with located(table.name), located(f"row {len(cases) + 1}"):
                if row in chunk.problems:
                    raise RadlimitsError(chunk.problems[row])
                for key, column in parsed.items():
                    if math.isnan(column.values[row]) and not column.empty[row]:
                        raise RadlimitsError(f'"{columns[key][row]:.60}" is not a number.', key)
                cases.append(_case({key: texts[row] for key, texts in columns.items()}, path.name, relative))
    if not cases:
        raise RadlimitsError("there are no cases. Add a row for each output.", table.name)
    return cases, [header for header in table.headers if header not in headers.values()]


def _case(row: dict[str, str], table: str, relative: float) -> Case:
    expected = {f"{row['output']}.{figure}": row[figure] for figure in FIGURES if row.get(figure)}
    if not (row["file"] and row["output"] and expected):
        raise RadlimitsError("a case needs a file, an output and at least one figure.")
    return Case(
        file=row["file"].replace("\\", "/"),
        title=f"{row['file']}: {row['output']}",
        source=row.get("source") or table,
        basis="own",
        expected=expected,
        tolerance={
            name: max(half_last_digit(printed), relative * abs(float(printed)))
            for name, printed in expected.items()
        },
    )
