"""Bringing the text of a model file into line with a changed document, touching only what differs."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Item

from radlimits.base.errors import RadlimitsError
from radlimits.model_file.block_tables import ROW_KEYS, SPECTRA

# The entries of these tables get headings of their own; those of any other stand on one line.
_HEADED = frozenset({"outputs", "chambers", SPECTRA, *ROW_KEYS})


def rewritten(text: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """Return `text`, which holds `before`, changed so that it holds `after`."""
    with suppress(TOMLKitError, ValueError):
        document = tomlkit.parse(text.removeprefix("\ufeff").replace("\r\n", "\n"))
        _update(document, before, after, ())
        changed = document.as_string()
        # An unusual layout must never turn an edit into another model.
        if _same(tomllib.loads(changed), after):
            return changed.replace("\n", "\r\n") if "\r\n" in text else changed
    raise RadlimitsError("this change does not fit the layout of the file. Make it in the model's text.")


def _same(first: Any, second: Any) -> bool:
    """Compare as TOML does, for which true is not 1, and nan is nan."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    is_equal = first == second or repr(first) == repr(second)
    return is_equal and isinstance(first, bool) == isinstance(second, bool)


def _update(table: Any, before: Mapping[str, Any], after: Mapping[str, Any], path: tuple[str, ...]) -> None:
    for key, new in after.items():
        old = before.get(key)
        if _same(old, new):
            continue
        item = table.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and new and not isinstance(item, InlineTable):
            _update(item, old, new, (*path, key))
        elif isinstance(item, AoT) and isinstance(old, list) and _are_tables(new):
            _update_tables(item, old, new, (*path, key))
        elif isinstance(item, Array) and isinstance(new, list) and len(item) == len(new):
            for position, (was, wanted) in enumerate(zip(before[key], new, strict=True)):
                if not _same(was, wanted):
                    item[position] = _inline(wanted)
        elif isinstance(item, InlineTable | Array) and new:
            table[key] = _inline(new, item)
        else:
            table[key] = _fresh(new, (*path, key))
    for key in before.keys() - after.keys():
        del table[key]


def _update_tables(tables: AoT, before: list[Any], after: list[Any], path: tuple[str, ...]) -> None:
    kept, wanted = list(before), set(map(repr, after))
    for position in reversed(range(len(before))):
        if len(kept) > len(after) and repr(before[position]) not in wanted:
            del tables[position], kept[position]
    del tables[len(after) :]
    for position, new in enumerate(after):
        if position < len(kept):
            _update(tables[position], kept[position], new, path)
        else:
            tables.append(_headed(new, path))


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)


def _fresh(value: Any, path: tuple[str, ...]) -> Any:
    if isinstance(value, dict) and (len(path) == 1 or (len(path) == 2 and path[0] in _HEADED)):
        return _headed(value, path)
    if len(path) == 1 and _are_tables(value):
        return AoT([_headed(each, path) for each in value])
    if isinstance(value, str) and path == ("equations",):
        # TOML drops a line break after the opening quotes; the blank keeps tomlkit from adding its own.
        quoted = tomlkit.string(f" {value}", multiline=True).as_string()
        return tomlkit.value(quoted.replace(" ", "\n", 1))
    return _inline(value)


def _headed(entries: Mapping[str, Any], path: tuple[str, ...]) -> Any:
    table = tomlkit.table(is_super_table=bool(entries) and len(path) == 1 and path[0] in _HEADED)
    for key, value in entries.items():
        table[key] = _fresh(value, (*path, key))
    return table


def _inline(value: Any, old: Any = None) -> Item:
    return tomlkit.value(_spelled(value, old))


def _spelled(value: Any, old: Any = None) -> str:
    """Return a value on one line. The parts that `old` has too keep their spelling."""
    if isinstance(old, Item) and not isinstance(value, dict) and _same(old.unwrap(), value):
        return old.as_string()
    if isinstance(value, dict):
        olds = old if isinstance(old, dict) else {}
        pairs = [f"{tomlkit.key(key).as_string()} = {_spelled(value[key], olds.get(key))}" for key in value]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    return str(tomlkit.item(value).as_string())
