"""The ready methods: commented model files to start from."""

import os
import tomllib
from pathlib import Path
from typing import TypedDict

from radlimits.base.errors import bad_input, suggestion
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import tr

_SUFFIX = ".toml"


class Method(TypedDict):
    """A ready method."""

    name: str
    title: str


def list_methods() -> list[Method]:
    """Return the name and title of each ready method, in the order of the names."""
    return [
        {"name": name, "title": tomllib.loads(file.read_text(encoding="utf-8"))["title"]}
        for name, file in _files().items()
    ]


def method_text(name: str) -> str:
    """Return the model file of a ready method, with its comments."""
    known = _files()
    file = known.get(name.strip().lower().removesuffix(_SUFFIX))
    if file is None:
        cause = tr('there is no method "{name}".{hint}', name=name[:100], hint=suggestion(name, known))
        raise bad_input('{cause} "radlimits methods" lists them all.', cause=cause)
    return file.read_text(encoding="utf-8")


def write_method(name: str, path: str | os.PathLike[str]) -> None:
    """Write a ready method to a model file."""
    text, target = method_text(name), os.fspath(path)
    if not target.lower().endswith(_SUFFIX):
        raise bad_input("the name of a model file ends in .toml, as in water.toml.", target)
    write_whole(target, text.encode(), Kind.MODEL)


def _files() -> dict[str, Path]:
    folder = Path(__file__).parents[1] / "methods"
    return dict(sorted((file.stem, file) for file in folder.glob(f"*{_SUFFIX}")))
