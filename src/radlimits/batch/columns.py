"""Which column of a table sets which input."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, located
from radlimits.model_file.block_tables import entries, owners
from radlimits.model_file.compiled import CompiledModel
from radlimits.model_file.label_units import has_labels, implied_unit
from radlimits.tables.headers import Header, conversion, parse_header, unit_with_shown

_ROW = re.compile(r"(.+)\[(\d{1,6})\]")


class Column(NamedTuple):
    """A column that sets `key`, such as `V` or `u(V)`, of the input `name`, once multiplied by `factor`.

    `unit` is the one that the table states for it, if any, and `declared` the model's.
    """

    header: str
    key: str
    name: str
    factor: float
    is_date: bool
    unit: str
    declared: str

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
            raise RadlimitsError(
                f"this may mean {' or '.join(found)}; write it in the letter case of the model."
            )
        return found[0] if found else None


class Vocabulary:
    """All that the headers of a table can name in a model."""

    def __init__(self, method: CompiledModel) -> None:
        tables = owners(method.inline_document)
        self.inputs = Names(method.definition.inputs)
        self.files = Names(f"{owner}.file" for owner in tables)
        # The owner and the key of each data key of a block.
        self.row_keys = {
            f"{owner}.{key}": (owner, key) for owner, table in tables.items() for key, _, _ in entries(*table)
        }
        self._row_keys = Names(self.row_keys)
        self._outputs = method.definition.outputs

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

    def recognises(self, typed: str) -> bool:
        """Tell whether a header sets something."""
        name = parse_header(typed).name
        return any(
            names.matches(name.partition("[")[0]) for names in (self.inputs, self.files, self._row_keys)
        )


def matched(
    method: CompiledModel, headers: Mapping[str, Header], shown_units: Mapping[str, Sequence[str]]
) -> list[Column]:
    """Return the columns that set an input. `shown_units` are those that stand beside the headers."""
    names = Names(method.definition.inputs)
    series = Names(name for name, entry in method.definition.inputs.items() if entry.series)
    columns: dict[tuple[str, bool], Column] = {}
    for typed, header in headers.items():
        with located(f'column "{typed}"'):
            # The t of an equation is not the input T in another letter case.
            if header.name in method.definition.equations:
                continue
            repeat = None if header.form else _ROW.fullmatch(header.name)
            if (name := names.find(header.name) or (repeat and series.find(repeat[1]))) is None:
                continue
            target = f"{name}[{int(repeat[2])}]" if repeat and "[" not in name else name
            if (target, bool(header.form)) in columns:
                raise RadlimitsError(
                    f'this sets the same as column "{columns[target, bool(header.form)].header}". '
                    "Delete or rename one."
                )
            entry = method.definition.inputs[name]
            is_date = entry.date is not None and not header.form
            if (
                is_date
                and header.unit.upper().startswith(("UTC", "GMT"))
                and method.definition.settings.time_zone not in (None, "UTC")
            ):
                raise RadlimitsError(
                    f"dates without an offset are in {method.definition.settings.time_zone}; end each with Z."
                )
            declared = "" if header.form == "u_rel" else entry.unit or ("s" if entry.date else "")
            if not declared and header.form != "u_rel":
                declared = unit_of_block_key(method, name)
            unit = "" if is_date else unit_with_shown(header.unit, shown_units.get(typed, ()), declared)
            columns[target, bool(header.form)] = Column(
                typed, header.key(target), name, conversion(unit, declared), is_date, unit, declared
            )
    return list(columns.values())


def unit_of_block_key(method: CompiledModel, name: str) -> str:
    """Return the unit in which a model with labels takes a key such as `curve.time[3]`, if that is known."""
    document = method.inline_document
    owner, _, key = name.partition("[")[0].rpartition(".")
    if not owner or not has_labels(document) or owner not in (tables := owners(document)):
        return ""
    return implied_unit(key, tables[owner.partition(".")[0]][1] | tables[owner][1], document.get("inputs"))
