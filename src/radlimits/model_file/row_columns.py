"""Which column of a block's `file` gives which of its keys."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from radlimits.base.errors import bad_input, located
from radlimits.blocks.registry import block_kind
from radlimits.model.schema import GROUPS
from radlimits.model_file.block_tables import entries
from radlimits.tables.cell_units import CellFactors
from radlimits.tables.columns import (
    column_place,
    coverage_columns,
    coverage_factor,
    missing_coverage,
    plain_name,
    read_column,
)
from radlimits.tables.glossary import COLUMN_NAMES
from radlimits.tables.header_words import bare, quantity_of, said_by
from radlimits.tables.headers import Header, parse_header

# A key of the block, or one of its GROUPS and a name in that.
KeyPath: TypeAlias = tuple[str, ...]

_NAME_IN_FORMULA = re.compile(r"(?<![\w.])[^\W\d]\w*+(?![.(])")
_SPELLED_FORM = re.compile(r"(u_?rel|u|hw)[\W_]+(.+?)\W*", re.IGNORECASE)
_LEAST_LIKENESS = 0.8
# The keys of blocks that a header may be meant for, by the meaning of a word or of its unit.
_KEYS_OF_MEANING = {
    "background": ("background",),
    "side": ("continuum",),
    "start": ("start",),
    "date": ("start",),
    "waiting": ("start",),
    "net": ("net",),
    "time": ("time", "start"),
    "counts": ("counts", "net"),
    "gross": ("counts",),
    "area": ("net",),
    "efficiency": ("efficiency", "eps", "y"),
    "probability": ("probability",),
    "yield": ("probability", "eta"),
    "energy": ("energy",),
    "quench": ("x",),
}


class RowColumn(NamedTuple):
    """A column that gives the value or the uncertainty of a key."""

    header: Header
    path: KeyPath
    # What its cells are divided by, or the column that says so for each row.
    coverage: float | str = 1.0
    factors: CellFactors = CellFactors()


class RowKeys:
    """All that a header can name: a block's keys, its inputs, and the names in its formulas.

    `tables` are the block, or a window and its block.
    """

    def __init__(self, kind: str, tables: Iterable[Mapping[str, Any]]) -> None:
        self._paths: dict[str, KeyPath] = {}
        own: dict[str, KeyPath] = {key: (key,) for key in block_kind(kind).row_keys}
        self._stated = dict(own)
        for table in map(dict, tables):
            for name, holder, key in entries(kind, table):
                if isinstance(holder[key], str):
                    self._paths |= {each: ("inputs", each) for each in _NAME_IN_FORMULA.findall(holder[key])}
                if holder is not table:
                    self._stated[name] = (name.partition(".")[0] if name != key else "inputs", key)
        self._paths |= self._stated | own

    def recognises(self, typed: str) -> bool:
        """Tell whether a header names a key."""
        return read_column(typed, self._path_of) is not None

    def _path_of(self, header: Header) -> KeyPath | None:
        name = header.name
        group, _, rest = name.partition(".")
        if not rest or group.lower() not in GROUPS:
            found = self._paths.get(name) or self._paths.get(name.lower()) or self._in_other_case(name)
            return found or (self._stated.get("time") if is_duration(name) else None)
        name = f"{group.lower()}.{rest}".removeprefix("inputs.")
        stated = self._stated.get(name) or self._in_other_case(name)
        return stated if stated and stated[0] == group.lower() else (group.lower(), rest)

    def columns(self, headers: Sequence[str], repeated: Mapping[str, str]) -> dict[str, RowColumn]:
        """Return the columns that give a key. `repeated` has the typed header of each that was renamed."""
        found = {header: read_column(repeated.get(header, header), self._path_of) for header in headers}
        coverages = coverage_columns(header for header in headers if not found[header])
        columns = {}
        for header, column in found.items():
            if column and (path := self._path_of(column.header)):
                if column.lacks_coverage and len(coverages) != 1:
                    raise missing_coverage(column)
                with located(column_place(header)):
                    coverage = (
                        coverages[0]
                        if column.takes_coverage and coverages
                        else coverage_factor(column.coverage)
                    )
                columns[header] = RowColumn(column.header, path, coverage)
        if not columns:
            raise bad_input(
                "no column is one of the block's keys: {keys:.300}.", keys=", ".join(self._stated)
            )
        if len({(header.form != "", path) for header, path, *_ in columns.values()}) < len(columns):
            raise bad_input("two columns give the same key.")
        return columns

    def refuse_near_miss(self, typed: str, columns: Collection[RowColumn], *, has_dates: bool) -> None:
        """Refuse a column that could be meant for a key, which would keep the value that the model gives it."""
        from difflib import get_close_matches

        form, name, _ = parse_header(typed)
        if not form and (spelled := _SPELLED_FORM.fullmatch(name)):
            form, name = spelled[1].lower(), spelled[2]
        given = {path for header, path, *_ in columns if bool(header.form) == bool(form)}
        unset = {bare(path[-1]): key for key, path in self._stated.items() if path not in given}
        for near in get_close_matches(bare(name), unset, n=1, cutoff=_LEAST_LIKENESS):
            meant = Header(form, name, "").key(unset[near])
            raise bad_input(
                'this nearly matches a key. Rename it to "{meant}", or to something else if it is none.',
                column_place(typed),
                meant=meant,
            )
        if not form and (header_meant := key_meant(typed, unset.values(), has_dates=has_dates)):
            raise bad_input(
                'this may be meant for a key. Rename it to "{header_meant}", or delete it if it is not.',
                column_place(typed),
                header_meant=header_meant,
            )

    def _in_other_case(self, name: str) -> KeyPath | None:
        found = [path for key, path in self._stated.items() if key.casefold() == name.casefold()]
        return found[0] if len(found) == 1 else None


def is_duration(name: str) -> bool:
    """Tell whether a column's name can only mean the key `time`."""
    return COLUMN_NAMES.get(plain_name(name), name.lower()) == "duration"


def key_meant(typed: str, unset: Collection[str], *, has_dates: bool) -> str | None:
    """Return the header, with its unit, of the `unset` key that a column of a block's rows could be meant for."""
    said = said_by(typed)
    meanings = {"date"} if has_dates else said.words | {quantity_of(said.unit)}
    if "id" in meanings:
        return None
    for meaning, keys in _KEYS_OF_MEANING.items():
        # A counting time is no start, and what belongs to the background is nothing else.
        if meaning == "time" and "counting" in meanings:
            keys = keys[:1]
        if meaning in meanings and (key := next((each for each in keys if each in unset), None)):
            return f"{key} [{said.unit}]" if said.unit else key
        if meaning in meanings and meaning in ("background", "start"):
            break
    return None
