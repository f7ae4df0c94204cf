"""One operation of the JSON API, as both the router and the OpenAPI document read it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from msgspec import Struct

from radlimits.api.workbench.workspace import Workspace


@dataclass(frozen=True)
class Endpoint:
    """`request` is filled from the path's parameters and the JSON body, or the query where there is no such body.

    The handler runs in a thread, and returns JSON, or the name and the bytes of a file. A `raw` body arrives as
    the request's `data`. With `variants`, the body's "kind" picks the request's type.
    """

    method: str
    path: str
    summary: str
    request: type[Struct] | None
    handler: Callable[[Workspace, Any], dict[str, Any] | tuple[str, bytes]]
    raw: bool = False
    variants: dict[str, type[Struct]] | None = None

    @property
    def takes_json(self) -> bool:
        """Whether the body is JSON."""
        return self.method in ("POST", "PUT") and not self.raw
