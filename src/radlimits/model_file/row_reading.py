"""Reading a block's `file` into the block's keys."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import joined, tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_BLOCK_ROWS
from radlimits.model.files import Files
from radlimits.model.input_keys import SPREAD_KEYS
from radlimits.model.schema import GROUPS
from radlimits.model_file.label_units import has_dates, has_labels, implied_unit, unit_of
from radlimits.model_file.row_columns import KeyPath, RowColumn, RowKeys
from radlimits.tables.cell_kinds import kind_of, may_be_time_of_day
from radlimits.tables.cell_units import CellFactors, misfit, own_unit, with_cell_units
from radlimits.tables.chunk import Cells, Chunk
from radlimits.tables.columns import (
    column_place,
    coverage_factor,
    is_open_per_cent,
    is_stated,
    open_per_cent,
    relative_if_per_cent,
    row_place,
)
from radlimits.tables.conventions import OpenConventionError
from radlimits.tables.headers import Header, conversion, converts, same_size, unit_with_shown
from radlimits.tables.reading import Table, table_of_bytes
from radlimits.tables.summary_rows import labelled_summaries

_KEY_OF_FORM = {"u": "u", "u_rel": "u_rel", "hw": "half_width"}


def with_rows(
    kind: str,
    table: Mapping[str, Any],
    place: str,
    block: Mapping[str, Any],
    document: Mapping[str, Any],
    files: Files,
) -> dict[str, Any]:
    """Return a block, or a window of `block`, with the rows of its file in place of the file's name."""
    name, inputs = table["file"], document.get("inputs")
    table = {key: dict(value) if key in GROUPS else value for key, value in table.items() if key != "file"}
    data = files.read(name)
    with located(name):
        columns, chunks, shown_units = _read_rows(
            RowKeys(kind, (block, table)), name, place, data, files.notices
        )
        columns = _with_units(columns, chunks[0], shown_units, table, block)
        _check_keys(columns.values(), table, block, inputs)
        if has_labels(document):
            _label_keys(columns, chunks[0], table, block, inputs)
        _add_columns(columns, chunks, table, block)
    return table


def keys_in_file(kind: str, tables: Iterable[Mapping[str, Any]], name: str, data: bytes) -> set[str]:
    """Return the data keys whose values a block's file gives, as quantities spell them."""
    keys = RowKeys(kind, tables)
    source = table_of_bytes(name, data, recognises=keys.recognises)
    columns = keys.columns(source.headers, source.repeated).values()
    return {".".join(path).removeprefix("inputs.") for header, path, *_ in columns if not header.form}


def _read_rows(
    keys: RowKeys, name: str, place: str, data: bytes, notices: list[Notice]
) -> tuple[dict[str, RowColumn], list[Chunk], Mapping[str, Sequence[str]]]:
    """Return the columns that give a key, the rows and the units that cells show. Warn of other data."""
    source = table_of_bytes(name, data, recognises=keys.recognises)
    columns = keys.columns(source.headers, source.repeated)
    first = _all_rows(source)[0]
    dates = [typed for typed, column in columns.items() if _is_date(column, first, typed)]
    numbers = [typed for typed in columns if typed not in dates]
    counts = [typed for typed in numbers if columns[typed].path in (("counts",), ("net",))]
    try:
        source.settle(numbers, dates, counts=counts, takes_shown_units=True)
    except OpenConventionError as error:
        # The options that settle a table of samples do not reach a block's file.
        way_out = tr("Write numbers like 1234.50 and dates like 2026-03-27 10:15.")
        raise RadlimitsError(joined([error.doubt, way_out], " "), *error.places) from None
    chunks = _all_rows(source)
    used = {*columns, *(column.coverage for column in columns.values())}
    unused = [typed for typed in source.headers if typed not in used]
    _refuse_summaries(chunks, unused)
    for typed in unused:
        if _holds_data(chunks[0], typed):
            keys.refuse_near_miss(typed, columns.values(), has_dates=holds_dates(chunks[0], typed))
            values = {"column": typed, "file": name, "place": place}
            notices.append(Notice("doubtful-column", values, variant="block"))
    return columns, chunks, source.shown_units


def _refuse_summaries(chunks: Sequence[Chunk], labels: Sequence[str]) -> None:
    # Further up, "mean of two" is rather a remark on a point.
    last = chunks[-1]
    if len(last) - 1 in labelled_summaries(last, labels):
        raise bad_input(
            "its label names a total or a mean, which a fit must not take. Delete the row, or rename it.",
            row_place(sum(map(len, chunks))),
        )


def _all_rows(source: Table) -> list[Chunk]:
    """Return all rows, or refuse a table that has none or too many, without reading it to its end."""
    chunks, count = [], 0
    for chunk in source.chunks(MAX_BLOCK_ROWS + 1):
        chunks.append(chunk)
        if (count := count + len(chunk)) > MAX_BLOCK_ROWS:
            break
    if not 0 < count <= MAX_BLOCK_ROWS:
        raise bad_input("a block needs from 1 to {limit:,} rows.", limit=MAX_BLOCK_ROWS)
    return chunks


def _is_date(column: RowColumn, chunk: Chunk, typed: str) -> bool:
    return column.path == ("start",) and not column.header.form and holds_dates(chunk, typed)


def _holds_data(chunk: Chunk, typed: str) -> bool:
    """Tell a column of numbers or dates from one of remarks, or of running numbers."""
    numbers = chunk.quantities(typed).values
    if np.isnan(numbers).all():
        return kind_of(chunk, typed)[0] == "clock" or not np.isnan(chunk.dates(typed).values).all()
    return not (numbers[0] in (0, 1) and np.all(np.diff(numbers) == 1))


def _check_keys(
    columns: Collection[RowColumn], table: Mapping[str, Any], block: Mapping[str, Any], inputs: Any
) -> None:
    for _, path, *_ in columns:
        is_declared = _stated(path, table, block) is not None
        if path[0] == "inputs" and not is_declared and isinstance(inputs, dict) and path[1] in inputs:
            raise bad_input(
                "{name} is an input of the model; to give it for each row, declare inputs.{name} in the block.",
                name=path[1],
            )
    old_areas = table.get("net")
    if isinstance(old_areas, dict) and "value" in old_areas:
        is_of_old_areas = any(isinstance(old_areas.get(key), int | float | list) for key in SPREAD_KEYS)
        if is_of_old_areas and [header.form for header, path, *_ in columns if path == ("net",)] == [""]:
            raise bad_input('new areas need their own uncertainty: add a column "u(net)".')


def _stated(path: KeyPath, *tables: Mapping[str, Any]) -> Any:
    """Return what the first of the tables that has a key says of it."""
    holders = (table.get(path[0], {}) if len(path) > 1 else table for table in tables)
    return next((holder[path[-1]] for holder in holders if path[-1] in holder), None)


def _add_columns(
    columns: Mapping[str, RowColumn],
    chunks: Sequence[Chunk],
    table: dict[str, Any],
    block: Mapping[str, Any],
) -> None:
    # Values first, since they may bring the unit of their uncertainties.
    for typed, column in sorted(columns.items(), key=lambda item: item[1].header.form):
        header, path, coverage, cell_factors = column
        with located(column_place(typed)):
            cells = _cells(chunks, typed, _is_date(column, chunks[0], typed), cell_factors)
            if isinstance(coverage, str):
                factors = [_stated_factor(text) for chunk in chunks for text in chunk.text(coverage)]
                cells = (np.array(cells) / factors).tolist()
            elif coverage != 1:
                cells = [cell / coverage for cell in cells]
            merged = _merged(_stated(path, table, block), path[-1] if len(path) == 1 else "", header, cells)
        (table.setdefault(path[0], {}) if len(path) > 1 else table)[path[-1]] = merged


def _stated_factor(text: str) -> float:
    if not is_stated(text):
        raise bad_input("an expanded uncertainty needs its coverage in each row.")
    return coverage_factor(text)


def _with_units(
    columns: Mapping[str, RowColumn],
    chunk: Chunk,
    shown_units: Mapping[str, Sequence[str]],
    table: Mapping[str, Any],
    block: Mapping[str, Any],
) -> dict[str, RowColumn]:
    """Return the columns with the units that stand beside their headers. Refuse what may be misread."""
    found, value_units, in_per_cent = {}, dict[KeyPath, str](), set()
    for typed, (header, path, coverage, _) in sorted(columns.items(), key=lambda item: item[1].header.form):
        stated = "keV" if path == ("energy",) else unit_of(_stated(path, table, block))
        with located(column_place(typed)):
            unit = unit_with_shown(
                header.unit, shown_units.get(typed, ()), "" if header.form == "u_rel" else stated
            )
            texts, is_count = chunk.text(typed), path in (("counts",), ("net",))
            own_units = set(map(own_unit, texts))
            # Durations bring their unit, if nothing else states one.
            implied = "s" if own_units == {"s"} and not (stated or header.form or is_count) else ""
            named = Header(header.form, path[-1], unit)
            (_, _, unit), factors = with_cell_units(named, stated or implied, texts, is_count=is_count)
            unit = unit or implied
            factors = CellFactors() if may_be_time_of_day(chunk, typed) else factors
            of_value = value_units.get(path, "") if header.form in ("u", "hw") else ""
            if not unit and of_value and stated and not same_size(of_value, stated):
                raise bad_input(
                    "it is open whether this is in {of_value} or in {stated}. Write the unit in the header.",
                    of_value=of_value,
                    stated=stated,
                )
            if not is_count and is_open_per_cent(
                header.form, unit, "%" if path in in_per_cent else of_value or stated
            ):
                raise open_per_cent()
        if not header.form:
            value_units[path] = unit
            in_per_cent |= {path} if "%" in own_units else set()
        header = header._replace(unit=unit or of_value)
        header = relative_if_per_cent(header, of_value or stated, is_count=path == ("net",))
        found[typed] = RowColumn(header, path, coverage, factors)
    return {typed: found[typed] for typed in columns}


def _label_keys(
    columns: Mapping[str, RowColumn],
    chunk: Chunk,
    table: dict[str, Any],
    block: Mapping[str, Any],
    inputs: Any,
) -> None:
    """Give each key that has no label, but a column with a unit, the unit in which the model takes it."""
    whole = {**block, **table}
    for typed, column in columns.items():
        header, path, *_ = column
        entry, is_date = _stated(path, table, block), _is_date(column, chunk, typed)
        with located(column_place(typed)):
            if path == ("start",) and not header.form and entry is not None and has_dates(entry) != is_date:
                if is_date:
                    raise bad_input("the formulas of the block take start as numbers. Give it so.")
                raise bad_input("the formulas of the block take start as dates. Give it so.")
            is_own = is_date or header.form == "u_rel" or path in (("counts",), ("energy",))
            if is_own or not header.unit or unit_of(entry):
                continue
            unit = implied_unit(path[0], whole, inputs) or ("1" if converts(header.unit, "") else "")
            if not unit:
                raise bad_input(
                    'with units = "labels", the model does not say in which unit it takes {name}. Give it a unit '
                    "in the block, or leave the unit out of the header.",
                    name=path[-1],
                )
        labelled = entry if isinstance(entry, dict) else {}
        if isinstance(entry, int | float | list) and header.form:
            labelled = {"value": entry}
        (table.setdefault(path[0], {}) if len(path) > 1 else table)[path[-1]] = labelled | {"unit": unit}


def holds_dates(chunk: Chunk, header: str) -> bool:
    """Tell whether a column's first cell is spelled like a date, not like a number."""
    return any(
        re.search(r"\d[-/]\d|\d{4}\s+\d+:\d|^\d{1,2}\.\d{1,2}\.\d{2}", text)
        for text in chunk.text(header)[:1]
    )


def _cells(chunks: Iterable[Chunk], header: str, are_dates: bool, factors: CellFactors) -> list[Any]:
    column: list[Any] = []
    for chunk in chunks:
        cells, misfits = (
            (chunk.dates(header), {}) if are_dates else chunk.quantities(header).in_one_unit(factors)
        )
        for position, cause in (
            {at: misfit(shown) for at, shown in misfits.items()} | chunk.problems
        ).items():
            raise RadlimitsError(cause, row_place(len(column) + position + 1))
        for position in np.flatnonzero(np.isnan(cells.values)).tolist():
            cause = f"{unreadable(chunk.text(header)[position], are_dates)}."
            raise RadlimitsError(cause, row_place(len(column) + position + 1))
        column += _moments(cells) if are_dates else cells.values.tolist()
    return column


def _moments(cells: Cells) -> list[datetime]:
    offsets = np.zeros(len(cells.values), dtype=bool) if cells.has_offset is None else cells.has_offset
    try:
        return [
            datetime(1970, 1, 1, tzinfo=UTC if known else None) + timedelta(seconds=each)
            for each, known in zip(cells.values.tolist(), offsets, strict=True)
        ]
    except OverflowError:
        raise bad_input("a date must lie in the years 1 to 9999.") from None


def unreadable(text: str, is_date: bool) -> str:
    """Return why a cell gives no value."""
    if not is_date and re.fullmatch(r"[-+]?\d+[.,]\d+", text):
        return tr('"{text:.40}" is no number with the decimal mark of this table', text=text)
    if not is_date and re.fullmatch(r"\d+:\d\d", text):
        return tr(
            '"{text:.40}" may be hours and minutes, or minutes and seconds. Write all three, as in 1:40:00',
            text=text,
        )
    if not text:
        return tr("the cell is empty")
    return tr('"{text:.40}" is no date', text=text) if is_date else tr('"{text:.40}" is no number', text=text)


def _merged(inline: Any, key: str, header: Header, cells: list[Any]) -> Any:
    """Return a data key with a column in it. What the block says of the key's unit and uncertainty stays."""
    if key in ("counts", "energy"):
        if header.form:
            raise bad_input("{key} takes no uncertainty.", key=key)
        return (np.array(cells) * conversion(header.unit, "keV" if key == "energy" else "")).tolist()
    if header.form:
        return _with_spread(inline, header, cells)
    entry = dict(inline) if isinstance(inline, dict) else {}
    if header.unit:
        entry.setdefault("unit", header.unit)
    if isinstance(cells[0], datetime):
        if header.unit.upper().startswith(("UTC", "GMT")):
            raise bad_input("leave the zone out of the header: set time_zone, or end each date with Z.")
        return entry | {"value": cells}
    return entry | {"counts" if "counts" in entry else "value": _converted(cells, header.unit, entry)}


def _with_spread(inline: Any, header: Header, cells: list[float]) -> dict[str, Any]:
    if inline is None or isinstance(inline, str):
        raise bad_input("there is no value for this uncertainty.")
    stated = inline if isinstance(inline, dict) else {"value": inline}
    entry = {key: value for key, value in stated.items() if key not in (*SPREAD_KEYS, "k")}
    if stated.keys() & {"half_width", "half_width_rel"}:
        entry.setdefault("distribution", "rectangular")
    # The unit of a date is that of its uncertainty.
    if header.unit and has_dates(entry):
        entry.setdefault("unit", header.unit)
    return entry | {
        _KEY_OF_FORM[header.form]: _converted(cells, header.unit, {} if header.form == "u_rel" else entry)
    }


def _converted(cells: list[float], unit: str, entry: Mapping[str, Any]) -> list[float]:
    factor = conversion(unit, unit_of(entry))
    return cells if factor == 1 else [cell * factor for cell in cells]
