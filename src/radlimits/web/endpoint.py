"""The operations of the JSON API, as both the router and the OpenAPI document read them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from msgspec import Struct

from radlimits.web.workbench.jobs import JobFunction
from radlimits.web.workbench.workspace import Workspace


class JobKind(NamedTuple):
    """What starts a job, what does its work, and the type of its `result`."""

    request: type[Struct]
    function: JobFunction
    result: type


@dataclass(frozen=True)
class Endpoint:
    """`request` is filled from the path's parameters and the JSON body, or the query where there is no such body.

    The handler runs in a thread, and returns JSON of the type `answer`, or, if that is `bytes`, the name and the
    bytes of a file. A `raw` body arrives as the request's `data`. With `kinds`, a JSON body's "kind" picks the
    request's type; where there is no such body, the answer has a "kind" and that kind's "result".
    """

    method: str
    path: str
    summary: str
    request: type[Struct] | None
    handler: Callable[[Workspace, Any], dict[str, Any] | tuple[str, bytes]]
    answer: type
    raw: bool = False
    kinds: Mapping[str, JobKind] | None = None

    @property
    def takes_json(self) -> bool:
        """Whether the body is JSON."""
        return self.method in ("POST", "PUT") and not self.raw
