"""What `--json` prints: structs as strict JSON, and the parts that all commands share."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import msgspec
from msgspec import UNSET, Struct, UnsetType

from radlimits.base.language import tr
from radlimits.base.notices import Notice

JSON_FORMAT = 1
_EFFECTS: dict[str, Literal["invalid", "accepted"]] = {"invalid": "invalid", "accepted": "accepted"}


class Digest(Struct, frozen=True):
    """A file that was read."""

    name: str
    sha256: str


class WordedNotice(Struct, frozen=True):
    """A warning, or with an `effect` a finding that makes a result invalid unless it is accepted."""

    code: str
    message: str
    output: str | None = None
    effect: Literal["invalid", "accepted"] | UnsetType = UNSET
    rows: list[int] | UnsetType = UNSET

    @property
    def label(self) -> str:
        """What stands before its message."""
        if self.effect == "invalid":
            return tr("Invalid")
        return tr("Accepted") if self.effect else tr("Warning")


def digests_of(digests: Mapping[str, str]) -> list[Digest]:
    """Return the files of a mapping from names to SHA-256."""
    return [Digest(name, sha256) for name, sha256 in digests.items()]


def worded(notices: Iterable[Notice]) -> list[WordedNotice]:
    """Return warnings in the current language."""
    return [
        WordedNotice(
            each.code,
            each.message,
            each.output,
            _EFFECTS.get(each.effect, UNSET),
            UNSET if each.rows is None else each.rows.tolist(),
        )
        for each in notices
    ]


def to_builtins(value: object) -> Any:
    """Return structs, arrays and texts in the types of strict JSON. What is not finite becomes None.

    >>> to_builtins({"files": (Digest("a.csv", "0f"),), "value": math.nan})
    {'files': [{'name': 'a.csv', 'sha256': '0f'}], 'value': None}
    """
    return _strict(msgspec.to_builtins(value, enc_hook=_builtin))


def to_json(value: object) -> str:
    """Return strict JSON, in ASCII so that it is the same under every encoding."""
    return json.dumps(to_builtins(value), indent=2, allow_nan=False)


def _builtin(value: Any) -> object:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, str):
        return str(value)
    return dict(value)


def _strict(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    return [_strict(each) for each in value] if isinstance(value, list | tuple) else value
