"""A laboratory's own reference cases, from a table with one row for each output."""

from pathlib import Path

from radlimits.api.validation import Case, half_last_digit
from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.files import read_bytes
from radlimits.base.language import option
from radlimits.base.size_limits import MAX_DATA_FILE_BYTES
from radlimits.tables.columns import Column
from radlimits.tables.options import TableOptions
from radlimits.tables.records import Record, TableKind, read_records

_FIGURES = (
    *("value", "uncertainty", "decision_threshold", "detection_limit"),
    *("best_estimate", "best_estimate_uncertainty", "lower", "upper", "shortest_lower", "shortest_upper"),
)


class _References(TableKind):
    """Figures are compared as printed. So a header such as `value [mBq]` or `value_old` names none of them."""

    def column(self, typed: str) -> Column | None:
        column = super().column(typed)
        return None if column is None or column.header.unit else column


_REFERENCES = _References(numbers=dict.fromkeys(_FIGURES), others=("file", "output", "source"))


def read_cases(path: Path, options: TableOptions, relative: float) -> tuple[list[Case], list[str]]:
    """Return the cases and the headers that were ignored. No tolerance is below `relative` of its figure."""
    if not 0 <= relative < 1:
        raise bad_input("give a fraction from 0 to below 1, as in 1e-4.", option("tolerance"))
    data = read_bytes(path, limit=MAX_DATA_FILE_BYTES)
    rows, columns, ignored = read_records(str(path), data, _REFERENCES, options)
    with located(str(path)):
        if not ({"file", "output"} <= columns.keys() and columns.keys() & _FIGURES):
            names = ", ".join(_FIGURES)
            raise bad_input(
                "the columns file and output are needed, and at least one of: {figures}.", figures=names
            )
        if not rows:
            raise bad_input("there are no cases. Add a row for each output.")
        return [_case(row, path.name, relative) for row in rows], ignored


def _case(row: Record, table: str, relative: float) -> Case:
    with located(row.place):
        if row.problem:
            raise RadlimitsError(row.problem)
        file, output = row.text("file"), row.text("output")
        keys = {f"{output}.{key}": key for key in _FIGURES if row.text(key)}
        if not (file and output and keys):
            raise bad_input("a case needs a file, an output and at least one figure.")
        least = {name: relative * abs(row.number(key)) for name, key in keys.items()}
    return Case(
        file=file.replace("\\", "/"),
        title=f"{file}: {output}",
        source=row.text("source") or table,
        basis="own",
        expected={name: row.text(key) for name, key in keys.items()},
        tolerance={name: max(half_last_digit(row.text(key)), least[name]) for name, key in keys.items()},
    )
