"""The language of a request, and how its messages spell an option."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, get_args

from radlimits.base.language import Language, speaking


def speaking_for(fields: Mapping[str, Any]) -> AbstractContextManager[None]:
    """Speak the `language` of a query or a body. The language of the server's own terminal plays no part."""
    asked: Any = fields.get("language")
    return speaking(asked if asked in get_args(Language) else "en", _as_field)


def _as_field(name: str, value: object, key: str | None) -> str:
    if value is None:
        return f'"{name}"'
    return json.dumps({name: value if key is None else {key: value}}, ensure_ascii=False, default=str)[1:-1]
