"""The web application, and the server that runs it on 127.0.0.1."""

import mimetypes
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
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
from radlimits.base.errors import RadlimitsError
from radlimits.base.size_limits import MAX_UPLOAD_BYTES
from radlimits.reports.document.elements import Letterhead
from radlimits.web import answers, routes_data, routes_model
from radlimits.web.endpoint import Endpoint
from radlimits.web.guards import OwnPageOnly, json_body, limited_body, refusal
from radlimits.web.openapi import openapi_document
from radlimits.web.routes_jobs import job_endpoints
from radlimits.web.workbench.jobs import BusyError, Jobs, fault_message
from radlimits.web.workbench.workspace import ConflictError, NotFoundError, Workspace

_HOST = "127.0.0.1"
_STATIC = Path(__file__).parent / "static"
_STATUS: dict[type[Exception], int] = {NotFoundError: 404, ConflictError: 409, BusyError: 429}


def create_app(folder: str | os.PathLike[str], letterhead: Letterhead | None = None) -> Starlette:
    """Return the workbench for a folder."""
    workspace, jobs = Workspace(folder, letterhead), Jobs()
    endpoints = [
        *routes_model.ENDPOINTS,
        *routes_data.ENDPOINTS,
        *job_endpoints(jobs),
        Endpoint(
            "GET",
            "/openapi.json",
            "This description",
            None,
            lambda *_: openapi_document(endpoints),
            answers.Description,
        ),
    ]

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
        raise RadlimitsError(
            f"port {port} is in use or not allowed. Choose another with --port; 0 picks a free one."
        ) from None
    with listener:
        # Connections inherit this. Without it, each answer waits 40 ms between its head and its body.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        announce(f"http://{_HOST}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _no_such_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    asked = f"{request.method} {request.scope['path'][:200]}"
    return refusal(error.status_code, f"there is no route {asked}. /openapi.json lists them.")


def _route(workspace: Workspace, endpoint: Endpoint) -> Route:
    async def respond(request: Request) -> Response:
        try:
            fields: dict[str, Any]
            fields = await json_body(request) if endpoint.takes_json else dict(request.query_params)
            if endpoint.raw:
                fields["data"] = await limited_body(request, MAX_UPLOAD_BYTES)
            return await run_in_threadpool(_answer, workspace, endpoint, fields | request.path_params)
        except RadlimitsError as error:
            return refusal(_STATUS.get(type(error), 400), str(error))
        except HTTPException as error:
            return refusal(error.status_code, error.detail)
        except ClientDisconnect:
            return refusal(400, "the request was cut short.")
        except Exception as error:
            return refusal(500, fault_message(error))

    return Route(endpoint.path, respond, methods=[endpoint.method])


def _answer(workspace: Workspace, endpoint: Endpoint, fields: dict[str, Any]) -> Response:
    answer = endpoint.handler(workspace, _request(endpoint, fields))
    if isinstance(answer, tuple):
        name, data = answer
        disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
        return Response(
            data, headers={"Content-Disposition": disposition}, media_type="application/octet-stream"
        )
    # NumPy's numbers and arrays are all that msgspec does not know.
    return Response(
        msgspec.json.encode(answer, enc_hook=lambda each: each.tolist()), media_type="application/json"
    )


def _request(endpoint: Endpoint, fields: dict[str, Any]) -> Any:
    if not (endpoint.kinds and endpoint.takes_json):
        return endpoint.request and _checked(fields, endpoint.request, strict=endpoint.takes_json)
    kind = str(fields.pop("kind", ""))
    if kind not in endpoint.kinds:
        raise RadlimitsError(f'"kind" must be one of {", ".join(endpoint.kinds)}.')
    return kind, _checked(fields, endpoint.kinds[kind].request, strict=True)


def _checked(fields: dict[str, Any], request: type[msgspec.Struct], *, strict: bool) -> msgspec.Struct:
    if "language" not in request.__struct_fields__:
        fields.pop("language", None)
    try:
        return msgspec.convert(fields, request, strict=strict)
    except msgspec.ValidationError as error:
        raise RadlimitsError(f"the request does not fit /openapi.json: {str(error)[:300]}.") from None
