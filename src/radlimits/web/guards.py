"""What every request passes: the guard against other sites, its language, and the limits of its body."""

import json
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, get_args

import msgspec
from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from radlimits.base.errors import bad_input
from radlimits.base.language import Language, speaking, tr
from radlimits.base.size_limits import MAX_JSON_BYTES, MAX_JSON_DEPTH

_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {  # not translated
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal(status: int, message: str) -> Response:
    """Return the answer to a request that is not carried out."""
    return JSONResponse({"error": {"message": message}}, status)


def speaking_for(fields: Mapping[str, Any]) -> AbstractContextManager[None]:
    """Speak the `language` of a query or a body. The language of the server's own terminal plays no part."""
    asked: Any = fields.get("language")
    return speaking(asked if asked in get_args(Language) else "en", _as_field)


def _as_field(name: str, value: object, key: str | None) -> str:
    if value is None:
        return f'"{name}"'
    return json.dumps({name: value if key is None else {key: value}}, ensure_ascii=False, default=str)[1:-1]


class OwnPageOnly:
    """Refuses a foreign Host (DNS rebinding) or Origin (another site's page), and sets the browser's policies."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policies(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        # Until a body has been read, only the query can name a language.
        with speaking_for(QueryParams(scope.get("query_string", b""))):
            objection = _objection(scope) if scope["type"] == "http" else None
            await (refusal(403, objection) if objection else self._app)(scope, receive, send_with_policies)


def _objection(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    if not _OWN_HOST.fullmatch(host):
        return tr("this server answers only as 127.0.0.1 or localhost.")
    # A browser sends no Origin for a link or an image. A link may lead to the page, but not into the API.
    is_embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and scope["path"] != "/"
    if is_embedded or any(origin != f"http://{host}" for origin in headers.getlist("origin")):
        return tr("this server answers only its own page, and programs on this computer.")
    return None


async def limited_body(request: Request, limit: int) -> bytes:
    """Return a body of at most `limit` bytes. The rest of a longer one is not kept."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            cause = tr("this is too large: the workbench takes at most {size:g} MB.", size=limit / 1e6)
            raise HTTPException(413, cause)
    return bytes(body)


async def json_body(request: Request) -> dict[str, Any]:
    """Return the JSON object in a request. No form of another site can send its content type."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(415, tr("send JSON, with the header Content-Type: application/json."))
    body = await limited_body(request, MAX_JSON_BYTES)
    try:
        fields = msgspec.json.decode(body, type=dict[str, Any])
    except RecursionError:
        fields = None
    except (msgspec.MsgspecError, UnicodeError):
        raise bad_input("the request is not a JSON object.") from None
    if fields is None or _is_deeper(fields, MAX_JSON_DEPTH):
        raise bad_input("the request is nested more than {limit} levels deep.", limit=MAX_JSON_DEPTH)
    return fields


def _is_deeper(fields: dict[str, Any], depth: int) -> bool:
    level: list[Any] = [fields]
    for _ in range(depth):
        inner = (each for node in level for each in (node.values() if isinstance(node, dict) else node))
        level = [each for each in inner if isinstance(each, (dict, list))]
    return bool(level)
