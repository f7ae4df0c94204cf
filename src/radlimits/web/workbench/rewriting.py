"""Bringing the text of a model file into line with a changed document, touching only what differs."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from radlimits.base.errors import bad_input
from radlimits.model_file.writer import are_tables, is_same, spelled, toml_item, toml_table


def rewritten(text: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """Return `text`, which holds `before`, changed so that it holds `after`."""
    with suppress(TOMLKitError, ValueError):
        document = tomlkit.parse(text.removeprefix("\ufeff").replace("\r\n", "\n"))
        _update(document, before, after, ())
        changed = document.as_string()
        # An unusual layout must never turn an edit into another model.
        if is_same(tomllib.loads(changed), after):
            return changed.replace("\n", "\r\n") if "\r\n" in text else changed
    raise bad_input("this change does not fit the layout of the file. Make it in the model's text.")


def _update(table: Any, before: Mapping[str, Any], after: Mapping[str, Any], path: tuple[str, ...]) -> None:
    for key, new in after.items():
        old = before.get(key)
        if is_same(old, new):
            continue
        item = table.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and new and not isinstance(item, InlineTable):
            _update(item, old, new, (*path, key))
        elif isinstance(item, AoT) and isinstance(old, list) and are_tables(new):
            _update_tables(item, old, new, (*path, key))
        elif isinstance(item, Array) and isinstance(new, list) and len(item) == len(new):
            for position, (was, wanted) in enumerate(zip(before[key], new, strict=True)):
                if not is_same(was, wanted):
                    item[position] = tomlkit.value(spelled(wanted))
        elif isinstance(item, InlineTable | Array) and new:
            table[key] = tomlkit.value(spelled(new, item))
        else:
            table[key] = toml_item(new, (*path, key), len(key))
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
            tables.append(toml_table(new, path))
