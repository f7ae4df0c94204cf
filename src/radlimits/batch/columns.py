"""Which column of a table sets which input."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from radlimits.base.errors import bad_input, located
from radlimits.base.language import any_of, tr
from radlimits.blocks.registry import block_kind
from radlimits.model_file.block_tables import entries, owners
from radlimits.model_file.compiled import CompiledModel
from radlimits.model_file.label_units import has_labels, implied_unit
from radlimits.tables.cell_units import CellFactors, own_unit, with_cell_units
from radlimits.tables.columns import column_place, relative_if_per_cent
from radlimits.tables.headers import Header, conversion, parse_header, unit_with_shown

if TYPE_CHECKING:
    from radlimits.batch.row_tables import RowTable

_ROW = re.compile(r"(.+)\[(\d{1,6})\]")


class InputColumn(NamedTuple):
    """A column that sets `key`, such as `V` or `u(V)`, of the input `name`, once multiplied by `factor`.

    `unit` is the one that the table states for it, if any, and `declared` the model's. `row` is the block or
    window and the number of the row that it sets, and `table` the table of rows that holds it, if any.
    """

    header: str
    key: str
    name: str
    factor: float
    is_date: bool
    unit: str
    declared: str
    row: tuple[str, int] | None = None
    table: "RowTable | None" = None
    # What an expanded uncertainty is divided by.
    coverage: float = 1.0
    cell_factors: CellFactors = CellFactors()
    has_per_cent_cells: bool = False

    @property
    def whole_key(self) -> str:
        """The key, without its row's number if the column sets all rows."""
        return self.key.replace(f"[{self.row[1]}]", "") if self.row and self.table else self.key

    @property
    def label(self) -> str:
        """How a row's error names its cell."""
        if not (self.row and self.table):
            return self.header
        table, number = self.table.name, self.row[1]
        return tr("{table}, {header} of count {number}", table=table, header=self.header, number=number)

    @property
    def is_repeat(self) -> bool:
        """Whether it holds one repeat of a series, as `nb[2]` does."""
        return self.key.startswith(f"{self.name}[")


class Names:
    """Finds a name as a header spells it. Letter case is ignored where that leaves one match."""

    def __init__(self, names: Iterable[str]) -> None:
        self._folded: dict[str, list[str]] = {}
        for name in names:
            self._folded.setdefault(name.casefold(), []).append(name)

    def matches(self, typed: str) -> list[str]:
        """Return the names that `typed` may mean."""
        typed = re.sub(r"(?i)\.inputs\.", ".", typed)
        found = self._folded.get(typed.casefold(), [])
        return [typed] if typed in found else found

    def find(self, typed: str) -> str | None:
        """Return the name that `typed` means, if any."""
        found = self.matches(typed)
        if len(found) > 1:
            raise bad_input(
                "this may mean {names}; write it in the letter case of the model.", names=any_of(found)
            )
        return found[0] if found else None


class Vocabulary:
    """All that the headers of a table can name in a model."""

    def __init__(self, model: CompiledModel) -> None:
        tables = owners(model.inline_document)
        self.inputs = Names(model.definition.inputs)
        self.files = Names(f"{owner}.file" for owner in tables)
        # The owner and the key of each data key of a block.
        self.row_keys = {
            f"{owner}.{key}": (owner, key) for owner, table in tables.items() for key, _, _ in entries(*table)
        }
        self._row_keys = Names(self.row_keys)
        self._outputs = model.definition.outputs
        kinds = {owner: block_kind(key) for owner, (key, _) in tables.items()}
        self._observed = {
            (owner, kind.observed or kind.row_keys[0]) for owner, kind in kinds.items() if kind.row_keys
        }
        # The blocks whose rows are standards, and those whose rows each sample must bring.
        self.calibrations = {owner for owner, kind in kinds.items() if kind.is_calibration}
        self.needing_rows = {owner for owner, kind in kinds.items() if kind.needs_own_rows}

    def is_result(self, typed: str) -> bool:
        """Tell whether a header is that of an output, or one that a table of results has."""
        name = parse_header(re.sub(r"( \(input\))+$", "", typed)).name
        is_figure = any(name.startswith(f"{output}.") for output in self._outputs)
        return is_figure or name in self._outputs or name in ("invalid_because", "warnings", "error")

    def row_of(self, name: str) -> tuple[str, str, int] | None:
        """Return the owner, key and row number of a name such as `y90.counts[3]`."""
        match = _ROW.fullmatch(name)
        key = match and self._row_keys.find(match[1])
        return (*self.row_keys[key], int(match[2])) if match and key else None

    def is_observed(self, name: str) -> bool:
        """Tell whether a name is that of what was measured in a block's row, as `y90.counts[3]` is."""
        row = self.row_of(name)
        return row is not None and row[:2] in self._observed

    def recognises(self, typed: str) -> bool:
        """Tell whether a header sets something."""
        name = parse_header(typed).name.partition("[")[0]
        return any(names.matches(name) for names in (self.inputs, self.files, self._row_keys))


def matched(
    model: CompiledModel,
    headers: Mapping[str, Header],
    shown_units: Mapping[str, Sequence[str]],
    first_cells: Mapping[str, Sequence[str]],
) -> list[InputColumn]:
    """Return the columns that set an input. `shown_units` are those that stand beside the headers.

    In a column without `first_cells`, no cell may show a unit of its own.
    """
    names = Names(model.definition.inputs)
    series = Names(name for name, entry in model.definition.inputs.items() if entry.series)
    zone = model.definition.settings.time_zone
    columns: dict[tuple[str, bool], InputColumn] = {}
    for typed, header in headers.items():
        with located(column_place(typed)):
            # The t of an equation is not the input T in another letter case.
            if header.name in model.definition.equations:
                continue
            repeat = None if header.form else _ROW.fullmatch(header.name)
            if (name := names.find(header.name) or (repeat and series.find(repeat[1]))) is None:
                continue
            target = f"{name}[{int(repeat[2])}]" if repeat and "[" not in name else name
            if other := columns.get((target, bool(header.form))):
                raise bad_input(
                    'this sets the same as column "{header}". Delete or rename one.', header=other.header
                )
            entry = model.definition.inputs[name]
            is_date = entry.date is not None and not header.form
            if is_date and header.unit.upper().startswith(("UTC", "GMT")) and zone not in (None, "UTC"):
                raise bad_input("dates without an offset are in {zone}; end each with Z.", zone=zone)
            declared = entry.unit or ("s" if entry.date else unit_of_block_key(model, name))
            shown, first = shown_units.get(typed, ()), first_cells.get(typed, ())
            unit = (
                ""
                if is_date
                else unit_with_shown(header.unit, shown, "" if header.form == "u_rel" else declared)
            )
            header, factors = header._replace(name=name, unit=unit), CellFactors()
            if typed in first_cells:
                header, factors = with_cell_units(header, declared, first, is_count=entry.holds_counts)
            header = relative_if_per_cent(header, declared, is_count=entry.holds_counts or ".net[" in name)
            if header.form == "u_rel":
                declared = ""
            key, factor = header.key(target), conversion(header.unit, declared)
            columns[target, bool(header.form)] = InputColumn(
                typed,
                key,
                name,
                factor,
                is_date,
                header.unit,
                declared,
                cell_factors=factors,
                has_per_cent_cells="%" in map(own_unit, first),
            )
    return list(columns.values())


def unit_of_block_key(model: CompiledModel, name: str) -> str:
    """Return the unit in which a model with labels takes a key such as `curve.time[3]`, if that is known."""
    document = model.inline_document
    owner, _, key = name.partition("[")[0].rpartition(".")
    if not owner or not has_labels(document) or owner not in (tables := owners(document)):
        return ""
    return implied_unit(key, tables[owner.partition(".")[0]][1] | tables[owner][1], document.get("inputs"))
