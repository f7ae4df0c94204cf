"""The web application, and the server that runs it on 127.0.0.1."""

import mimetypes
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from radlimits.api import report
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.json_checks import worded_fault
from radlimits.base.language import option, tr
from radlimits.base.size_limits import MAX_UPLOAD_BYTES
from radlimits.reports.document.elements import Letterhead
from radlimits.web.endpoint import Endpoint
from radlimits.web.guards import OwnPageOnly, json_body, limited_body, refusal, speaking_for
from radlimits.web.openapi import Description, openapi_document
from radlimits.web.routes import ENDPOINTS, job_endpoints
from radlimits.web.workbench.jobs import BusyError, Jobs, fault_message
from radlimits.web.workbench.workspace import ConflictError, NotFoundError, Workspace

_HOST = "127.0.0.1"
_STATIC = Path(__file__).parent / "static"
_STATUS: dict[type[Exception], int] = {NotFoundError: 404, ConflictError: 409, BusyError: 429}


def create_app(folder: str | os.PathLike[str], letterhead: Letterhead | None = None) -> Starlette:
    """Return the workbench for a folder."""
    workspace, jobs = Workspace(folder, letterhead), Jobs()

    def describe() -> Description:
        """Give this description."""
        return openapi_document(endpoints)

    endpoints = [*ENDPOINTS, *job_endpoints(jobs), Endpoint("GET", "/openapi.json", describe)]

    @asynccontextmanager
    async def lifespan(_app: Starlette) -> AsyncIterator[None]:
        yield
        jobs.close()

    # Windows' registry may call scripts and styles plain text, which a browser refuses to use.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    mimetypes.add_type("image/svg+xml", ".svg")
    # A mount at / would take every address, and call a route with the wrong method missing.
    page = [
        Route("/", lambda _: FileResponse(_STATIC / "index.html", media_type="text/html")),
        Mount("/static", StaticFiles(directory=_STATIC)),
    ]
    app = Starlette(
        routes=[*(_route(workspace, each) for each in endpoints), *page],
        middleware=[Middleware(OwnPageOnly)],
        exception_handlers={HTTPException: _no_such_route},
        lifespan=lifespan,
    )
    app.router.redirect_slashes = False
    return app


def serve(folder: str | os.PathLike[str], port: int, announce: Callable[[str], None]) -> None:
    """Run the workbench until interrupted. `announce` is told the address once it takes connections."""
    # The user's lab file lies outside the folder. It is read here, so that no request makes the server go there.
    app = create_app(folder, report.letterhead())
    config = uvicorn.Config(
        app, log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
    )
    try:
        listener = socket.create_server((_HOST, port))
    except OSError:
        raise bad_input(
            "port {port} is in use or not allowed. Choose another; 0 picks a free one.",
            option("port"),
            port=port,
        ) from None
    with listener:
        # Connections inherit this. Without it, each answer waits 40 ms between its head and its body.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        announce(f"http://{_HOST}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _no_such_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    asked = f"{request.method} {request.scope['path'][:200]}"
    return refusal(error.status_code, tr("there is no route {route}. /openapi.json lists them.", route=asked))


def _route(workspace: Workspace, endpoint: Endpoint) -> Route:
    async def respond(request: Request) -> Response:
        with ExitStack() as spoken:
            try:
                fields = await _fields(request, endpoint)
                spoken.enter_context(speaking_for({**request.query_params, **fields}))
                return await run_in_threadpool(_answer, workspace, endpoint, fields)
            except RadlimitsError as error:
                return refusal(_STATUS.get(type(error), 400), str(error))
            except HTTPException as error:
                return refusal(error.status_code, error.detail)
            except ClientDisconnect:
                return refusal(400, tr("the request was cut short."))
            except Exception as error:
                return refusal(500, fault_message(error))

    return Route(endpoint.path, respond, methods=[endpoint.method])


async def _fields(request: Request, endpoint: Endpoint) -> dict[str, Any]:
    fields: dict[str, Any] = await json_body(request) if endpoint.takes_json else dict(request.query_params)
    if endpoint.raw:
        fields["data"] = await limited_body(request, MAX_UPLOAD_BYTES)
    return fields | request.path_params


def _answer(workspace: Workspace, endpoint: Endpoint, fields: dict[str, Any]) -> Response:
    given: dict[str, object] = {"workspace": workspace}
    if endpoint.kinds and endpoint.takes_json:
        if (kind := str(fields.pop("kind", ""))) not in endpoint.kinds:
            raise bad_input('"kind" must be one of {kinds}.', kinds=", ".join(endpoint.kinds))
        given |= {"kind": kind, "request": _checked(fields, endpoint.kinds[kind].request, strict=True)}
    elif request := endpoint.types.get("request"):
        given["request"] = _checked(fields, request, strict=endpoint.takes_json)
    answer = endpoint.handler(**{name: value for name, value in given.items() if name in endpoint.types})
    if isinstance(answer, tuple):
        name, data = answer
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
        return Response(data, headers=headers, media_type="application/octet-stream")
    return Response(msgspec.json.encode(answer, enc_hook=_encodable), media_type="application/json")


def _encodable(value: Any) -> object:
    """Our texts, and NumPy's numbers and arrays, are all that msgspec does not know."""
    return str(value) if isinstance(value, str) else value.tolist()


def _checked(fields: dict[str, Any], request: type[msgspec.Struct], *, strict: bool) -> msgspec.Struct:
    if "language" not in request.__struct_fields__:
        fields.pop("language", None)
    try:
        return msgspec.convert(fields, request, strict=strict)
    except msgspec.ValidationError as error:
        why, path = worded_fault(error)
        raise bad_input("the request does not fit /openapi.json: {details}.", path, details=why) from None
