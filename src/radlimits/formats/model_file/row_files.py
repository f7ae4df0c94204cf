"""The key `file` of a block: its rows, read from a table."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from radlimits.base.errors import RadlimitsError, located
from radlimits.formats.headers import Header, conversion, parse_header
from radlimits.formats.model_file.block_tables import GROUPS, ROW_KEYS, entries
from radlimits.formats.model_file.files import Files
from radlimits.formats.model_file.rows import MAX_ROWS

if TYPE_CHECKING:
    from radlimits.formats.tables.chunk import Chunk

_SPREAD_KEYS = {"u": "u", "u_rel": "u_rel", "hw": "half_width"}
_ALL_SPREAD_KEYS = ("u", "u_rel", "U", "U_rel", "k", "half_width", "half_width_rel")


def with_file_rows(document: Mapping[str, Any], files: Files) -> dict[str, Any]:
    """Return the document with the rows of each block's `file` inline."""
    changed = dict(document)
    for kind in ROW_KEYS:
        blocks = document.get(kind)
        if isinstance(blocks, dict):
            changed[kind] = {
                name: _inlined(kind, table, f"{kind}.{name}", document, files)
                for name, table in blocks.items()
            }
    return changed


def _inlined(kind: str, table: Any, place: str, document: Mapping[str, Any], files: Files) -> Any:
    if not isinstance(table, dict) or not all(
        isinstance(table.get(key, {}), dict) for key in (*GROUPS, "windows")
    ):
        return table
    if "windows" in table:
        windows = {
            n: _inlined(kind, each, f"{place}.windows.{n}", document, files)
            for n, each in table["windows"].items()
        }
        table = {**table, "windows": windows}
    if "file" not in table:
        return table
    name = table["file"]
    if not isinstance(name, str):
        raise RadlimitsError("the name of a file is expected, in quotes.", f"{place}.file")
    table = {key: dict(value) if key in GROUPS else value for key, value in table.items() if key != "file"}
    with located(place):
        data = files.read(name)
        with located(name):
            _add_columns(kind, table, name, data, document)
    return table


def _add_columns(
    kind: str, table: dict[str, Any], name: str, data: bytes, document: Mapping[str, Any]
) -> None:
    from radlimits.formats.tables.options import TableOptions
    from radlimits.formats.tables.reading import table_of_bytes

    keys = _settable_keys(kind, table)

    def target(header: Header) -> tuple[str, ...] | None:
        group, _, rest = header.name.partition(".")
        return (
            (group.lower(), rest)
            if rest and group.lower() in GROUPS
            else keys.get(header.name) or keys.get(header.name.lower())
        )

    with table_of_bytes(
        name, data, TableOptions(), lambda typed: target(parse_header(typed)) is not None
    ) as source:
        columns = {
            typed: (header, path)
            for typed in source.headers
            if (path := target(header := parse_header(source.repeated.get(typed, typed))))
        }
        if not columns:
            raise RadlimitsError(f"no column is one of the block's keys: {', '.join(keys)}.")
        if len({(header.form != "", path) for header, path in columns.values()}) < len(columns):
            raise RadlimitsError("two columns give the same key.")
        first = next(iter(source.chunks(1)))
        dates = [
            typed
            for typed, (header, path) in columns.items()
            if path == ("start",) and not header.form and holds_dates(first, typed)
        ]
        source.settle([typed for typed in columns if typed not in dates], dates)
        chunks = list(islice(source.chunks(MAX_ROWS + 1), MAX_ROWS + 1))
    if not 0 < sum(map(len, chunks)) <= MAX_ROWS:
        raise RadlimitsError(f"a block needs from 1 to {MAX_ROWS:,} rows.")
    # Values first, since they may bring the unit of their uncertainties.
    for typed, (header, path) in sorted(columns.items(), key=lambda item: item[1][0].form):
        holder = table.setdefault(path[0], {}) if len(path) > 1 else table
        if path[0] == "inputs" and path[1] not in holder and path[1] in document.get("inputs", {}):
            raise RadlimitsError(
                f"{path[1]} is an input of the model; to give it for each row, declare inputs.{path[1]} in the block."
            )
        with located(f'column "{typed}"'):
            cells = [cell for chunk in chunks for cell in _cells(chunk, typed, typed in dates)]
            holder[path[-1]] = merged = _merged(
                holder.get(path[-1]), path[-1] if len(path) == 1 else "", header, cells
            )
            in_percent = isinstance(merged, dict) and merged.get("unit") in ("%", "percent")
            if in_percent and header.form != "u_rel" and typed in chunks[0].fractions:
                raise RadlimitsError(f'a cell that shows 25% holds 0.25. Name the column "{typed} [%]".')


def holds_dates(chunk: "Chunk", header: str) -> bool:
    """Tell whether a column's first cell is spelled like a date, not like a number."""
    return any(re.search(r"\d[-/:]\d|^\d{1,2}\.\d{1,2}\.\d{2}", text) for text in chunk.text(header)[:1])


def _settable_keys(kind: str, table: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """Return where each header leads: the block's keys, its inputs, and the names in its formulas."""
    formulas = " ".join(
        holder[key] for _, holder, key in entries(kind, table) if isinstance(holder[key], str)
    )
    names = [*table.get("inputs", {}), *re.findall(r"(?<![\w.])[^\W\d]\w*+(?![.(])", formulas)]
    return {name: ("inputs", name) for name in names} | {key: (key,) for key in ROW_KEYS[kind]}


def _cells(chunk: "Chunk", header: str, are_dates: bool) -> list[Any]:
    for position, cause in chunk.problems.items():
        raise RadlimitsError(cause, f"row {position + 1}")
    cells = chunk.dates(header) if are_dates else chunk.numbers(header)
    for position in np.flatnonzero(np.isnan(cells.values)).tolist():
        raise RadlimitsError(f"{unreadable(chunk.text(header)[position], are_dates)}.", f"row {position + 1}")
    if not are_dates:
        return list(cells.values.tolist())
    offsets = np.zeros(len(chunk), dtype=bool) if cells.has_offset is None else cells.has_offset
    return [
        datetime(1970, 1, 1, tzinfo=UTC if known else None) + timedelta(seconds=each)
        for each, known in zip(cells.values.tolist(), offsets, strict=True)
    ]


def unreadable(text: str, is_date: bool) -> str:
    """Return why a cell gives no value."""
    return f'"{text:.40}" is no {"date" if is_date else "number"}' if text else "the cell is empty"


def _merged(inline: Any, key: str, header: Header, cells: list[Any]) -> Any:
    """Return a data key with a column in it. What the block says of the key's unit and uncertainty stays."""
    if key in ("counts", "energy"):
        if header.form:
            raise RadlimitsError(f"{key} takes no uncertainty.")
        return (np.array(cells) * conversion(header.unit, "keV" if key == "energy" else "")).tolist()
    if header.form and not isinstance(inline, dict):
        if inline is None or isinstance(inline, str):
            raise RadlimitsError("there is no value for this uncertainty.")
        inline = {"value": inline}
    entry = dict(inline) if isinstance(inline, dict) else {}
    if header.form:
        entry = {each: value for each, value in entry.items() if each not in _ALL_SPREAD_KEYS}
    if header.unit and header.form != "u_rel" and not (header.form and not isinstance(entry["value"], list)):
        is_date = isinstance(entry.get("value"), list) and isinstance(entry["value"][0], datetime)
        if not header.form or is_date:
            entry.setdefault("unit", header.unit)
    factor = conversion(header.unit, "" if header.form == "u_rel" else entry.get("unit", ""))
    column = cells if factor == 1 else [cell * factor for cell in cells]
    return entry | {_SPREAD_KEYS.get(header.form) or ("counts" if "counts" in entry else "value"): column}
