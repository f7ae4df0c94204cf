"""Writing TOML that is pleasant to read and edit: whole model files, and the entries that an edit adds."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.items import AoT, Item, Key, SingleKey, Table, Trivia

from radlimits.blocks.registry import BLOCK_KEYS

KeyPath = tuple[str, ...]

_WIDTH = 110
_INDENT = "    "
_MOST_PADDING = 20  # a longer key does not push the others' "=" along
# The entries of these tables get headings of their own; those of any other stand on one line.
_HEADED = ("outputs", *BLOCK_KEYS)
_DOTTED = ("terms", "fixed", "inputs", "priors")
_ESCAPE = "\x1b"


class _Spelled(Item):
    """A value as it is to be written. An item for each channel of a spectrum would take seconds."""

    discriminant = -1

    def __init__(self, text: str) -> None:
        super().__init__(Trivia())
        self._text = text

    def as_string(self) -> str:
        return self._text


def write_toml(document: Mapping[str, Any], comments: Sequence[str] = ()) -> str:
    """Return the text of a model file that parses back to `document`, with `comments` at its top.

    >>> print(write_toml({"format": 1, "inputs": {"V": {"value": 0.5, "u": 5e-05}, "tb": 360.0}}), end="")
    format = 1
    <BLANKLINE>
    [inputs]
    V  = { value = 0.5, u = 5e-5 }
    tb = 360
    """
    file = tomlkit.document()
    texts = [key for key, value in document.items() if isinstance(value, str) and "\n" in value]
    tables = [key for key, value in document.items() if _has_heading(value, (key,))]
    for key in [*(key for key in document if key not in texts + tables), *texts, *tables]:
        if key in texts and file:
            file.add(tomlkit.nl())
        file.add(_key(key), toml_item(document[key], (key,), len(key)))
    paragraphs = [
        "".join(f"{line}\n" for comment in comments for line in _comment(comment)),
        file.as_string(),
    ]
    return "\n".join(filter(None, paragraphs))


def toml_item(value: Any, path: KeyPath, key_width: int = 0) -> Item:
    """Return a value as it is laid out at this place of a model file."""
    if not _has_heading(value, path):
        return _Spelled(_wrapped(value, _WIDTH - key_width - len(" = ")))
    return (
        AoT([toml_table(each, path) for each in value])
        if isinstance(value, list)
        else toml_table(value, path)
    )


def toml_table(entries: Mapping[str, Any], path: KeyPath) -> Table:
    """Return a table that has a heading, with its "=" aligned."""
    inner = {key: value for key, value in entries.items() if _has_heading(value, (*path, key))}
    own = {key: value for key, value in entries.items() if key not in inner}
    lines = list(_lines(own, (), _DOTTED if len(path) > 1 else ()))
    width = max((size for key, _ in lines if (size := len(key.as_string())) <= _MOST_PADDING), default=0)
    table = tomlkit.table(is_super_table=bool(inner) and not own and len(path) % 2 == 1)
    # Otherwise tomlkit searches the whole table for the place of each new line.
    table.value.parsing(True)
    for key, value in lines:
        key.sep = " " * (width - len(key.as_string())) + " = "
        table.add(key, _Spelled(_wrapped(value, _WIDTH - len(key.as_string() + key.sep))))
    table.value.parsing(False)
    for name, value in inner.items():
        table.add(_key(name), toml_table(value, (*path, name)))
    return table


def spelled(value: Any, old: object = None) -> str:
    """Return a value on one line. The parts that the item `old` has too keep their spelling."""
    if isinstance(value, Mapping):
        olds = old if isinstance(old, dict) else {}
        pairs = [f"{_key(key).as_string()} = {spelled(value[key], olds.get(key))}" for key in value]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if isinstance(old, Item) and is_same(old.unwrap(), value):
        return old.as_string()
    if isinstance(value, list):
        return f"[{', '.join(map(spelled, value))}]"
    if isinstance(value, str):
        return f'"{_escaped(value)}"'
    return _number(value) if isinstance(value, float) else str(tomlkit.item(value).as_string())


def is_same(first: Any, second: Any) -> bool:
    """Compare as TOML does, for which true is not 1, and nan is nan."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    is_equal = first == second or repr(first) == repr(second)
    return is_equal and isinstance(first, bool) == isinstance(second, bool)


def are_tables(value: Any) -> bool:
    """Tell whether a value is a list of tables, and not empty."""
    return isinstance(value, list) and bool(value) and all(isinstance(each, Mapping) for each in value)


def _has_heading(value: Any, path: KeyPath) -> bool:
    if len(path) == 1:
        return isinstance(value, Mapping) or are_tables(value)
    if not isinstance(value, Mapping) or path[0] not in _HEADED:
        return False
    if len(path) == 3:
        return path[2] == "windows" and are_tables(list(value.values()))
    return len(path) == 2 or (len(path) == 4 and path[2] == "windows")


def _lines(
    table: Mapping[str, Any], prefix: KeyPath, dotted: Sequence[str] = ()
) -> Iterator[tuple[Key, Any]]:
    """Yield keys with their values. A table takes dotted keys if asked, or if its lists need wrapping."""
    for name, value in table.items():
        key = _key(*prefix, name)
        if isinstance(value, Mapping) and value and (name in dotted or _needs_wrapping(key, value)):
            yield from _lines(value, (*prefix, name))
        else:
            yield key, value


def _needs_wrapping(key: Key, table: Mapping[str, Any]) -> bool:
    has_list = any(isinstance(value, list) for value in table.values())
    return has_list and len(f"{key.as_string()} = {spelled(table)}") > _WIDTH


def _wrapped(value: Any, room: int) -> str:
    """Return a value on as many lines as it needs, if the first has so much `room`."""
    if isinstance(value, str) and "\n" in value:
        body = "\n".join(_escaped(line) for line in value.split("\n"))
        # Within three quotation marks a single one needs no escape.
        body = re.sub(r'\\\\|\\"(?!\\"|\Z)', lambda match: match[0].replace('\\"', '"'), body)
        return f'"""\n{body}"""'
    if not isinstance(value, list) or not value:
        return spelled(value)
    cells = [f"{spelled(entry)}," for entry in value]
    if len(line := f"[{' '.join(cells)[:-1]}]") <= room:
        return line
    width = max(map(len, cells)) + 1
    count = max(1, (_WIDTH - len(_INDENT)) // width)
    rows = (
        "".join(cell.ljust(width) for cell in cells[at : at + count]) for at in range(0, len(cells), count)
    )
    return "\n".join(["[", *(_INDENT + row.rstrip() for row in rows), "]"])


def _number(number: float) -> str:
    """Return the shortest digits that read back as the same float."""
    text = repr(float(number)).removesuffix(".0")
    if text.endswith("000000"):
        text = f"{Decimal(text).normalize():e}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)


def _key(*names: str) -> Key:
    """Return a key, which is dotted if it has several names."""
    text = ".".join(name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else spelled(name) for name in names)
    return SingleKey(text, original=text)


def _escaped(text: str) -> str:
    # tomlkit writes the escape character as TOML 1.1 does, which tomllib cannot read.
    return r"\u001b".join(tomlkit.string(part).as_string()[1:-1] for part in str(text).split(_ESCAPE))


def _comment(text: str) -> list[str]:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.wrap(
        printable, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )
