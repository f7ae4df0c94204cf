"""Writes a document as a model file that is pleasant to read and edit."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

_WIDTH = 110
_INDENT = "    "
_MOST_PADDING = 20  # a longer key does not push the others' "=" along
_TABLES_OF_TABLES = (
    "outputs",
    "decay_curves",
    "response_matrices",
    "gamma_lines",
    "calibration_curves",
    "spectra",
    "chambers",
)
_DOTTED = ("terms", "fixed", "inputs", "priors")
_ESCAPE = "\x1b"


def write_toml(document: Mapping[str, Any], comments: Sequence[str] = ()) -> str:
    """Return the text of a model file that parses back to `document`, with `comments` at its top.

    >>> print(write_toml({"format": 1, "inputs": {"V": {"value": 0.5, "u": 5e-05}, "tb": 360.0}}), end="")
    format = 1
    <BLANKLINE>
    [inputs]
    V  = { value = 0.5, u = 5e-5 }
    tb = 360
    """
    top = {key: value for key, value in document.items() if not _has_header(value)}
    texts = {key: value for key, value in top.items() if isinstance(value, str) and "\n" in value}
    paragraphs = [
        [line for comment in comments for line in _comment(comment)],
        [_assignment(_key(key), value) for key, value in top.items() if key not in texts],
        *([_assignment(_key(key), value)] for key, value in texts.items()),
    ]
    for key, value in document.items():
        if key not in top:
            paragraphs.extend(_section(key, value))
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _has_header(value: Any) -> bool:
    return isinstance(value, Mapping) or (isinstance(value, list) and _are_tables(value))


def _are_tables(values: Iterable[Any]) -> bool:
    return {isinstance(value, Mapping) for value in values} == {True}


def _section(key: str, value: Any) -> Iterator[list[str]]:
    if isinstance(value, list):
        for table in value:
            yield [f"[[{_key(key)}]]", *_aligned(_entries(table))]
    elif key in _TABLES_OF_TABLES and _are_tables(value.values()):
        for name, table in value.items():
            yield from _block(f"{_key(key)}.{_key(name)}", table)
    else:
        yield [f"[{_key(key)}]", *_aligned(_entries(value))]


def _block(path: str, table: Mapping[str, Any]) -> Iterator[list[str]]:
    windows = table.get("windows")
    if not (isinstance(windows, Mapping) and _are_tables(windows.values())):
        windows = {}
    own = {key: value for key, value in table.items() if not (key == "windows" and windows)}
    yield [f"[{path}]", *_aligned(_entries(own, dotted=_DOTTED))]
    for name, window in windows.items():
        yield from _block(f"{path}.windows.{_key(name)}", window)


def _entries(
    table: Mapping[str, Any], prefix: str = "", dotted: Sequence[str] = ()
) -> Iterator[tuple[str, Any]]:
    """Yield keys with their values. A table takes dotted keys if asked, or if its lists need wrapping."""
    for key, value in table.items():
        path = prefix + _key(key)
        if isinstance(value, Mapping) and value and (key in dotted or _needs_wrapping(path, value)):
            yield from _entries(value, f"{path}.")
        else:
            yield path, value


def _needs_wrapping(path: str, table: Mapping[str, Any]) -> bool:
    has_list = any(isinstance(value, list) for value in table.values())
    return has_list and len(f"{path} = {_inline(table)}") > _WIDTH


def _aligned(entries: Iterable[tuple[str, Any]]) -> list[str]:
    entries = list(entries)
    width = max((len(key) for key, _ in entries if len(key) <= _MOST_PADDING), default=0)
    return [_assignment(key.ljust(width), value) for key, value in entries]


def _assignment(key: str, value: Any) -> str:
    if isinstance(value, str) and "\n" in value:
        body = "\n".join(_escaped(line) for line in value.split("\n"))
        # Within three quotation marks a single one needs no escape.
        body = re.sub(r'\\\\|\\"(?!\\"|\Z)', lambda match: match[0].replace('\\"', '"'), body)
        return f'{key} = """\n{body}"""'
    line = f"{key} = {_inline(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list) or not value:
        return line
    cells = [f"{_inline(entry)}," for entry in value]
    width = max(map(len, cells)) + 1
    count = max(1, (_WIDTH - len(_INDENT)) // width)
    rows = (
        "".join(cell.ljust(width) for cell in cells[at : at + count]) for at in range(0, len(cells), count)
    )
    return "\n".join([f"{key} = [", *(_INDENT + row.rstrip() for row in rows), "]"])


def _inline(value: Any) -> str:
    import tomlkit

    if isinstance(value, Mapping):
        entries = ", ".join(f"{_key(key)} = {_inline(entry)}" for key, entry in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str):
        return f'"{_escaped(value)}"'
    if isinstance(value, float):
        return _number(value)
    return str(tomlkit.item(value).as_string())


def _number(number: float) -> str:
    """Return the shortest digits that read back as the same float."""
    text = repr(float(number)).removesuffix(".0")
    if text.endswith("000000"):
        text = f"{Decimal(text).normalize():e}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)


def _escaped(text: str) -> str:
    import tomlkit

    # tomlkit writes the escape character as TOML 1.1 does, which tomllib cannot read.
    return r"\u001b".join(tomlkit.string(part).as_string()[1:-1] for part in text.split(_ESCAPE))


def _comment(text: str) -> list[str]:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.wrap(
        printable, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )
