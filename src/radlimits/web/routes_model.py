"""The routes for methods, files, uploads, and the model that is being edited."""

from pathlib import PureWindowsPath
from typing import Annotated, Any

from msgspec import Meta, Struct, field

from radlimits.api.methods import list_methods, method_text
from radlimits.base.language import Language
from radlimits.base.size_limits import (
    MAX_JSON_BYTES,
    MAX_LISTED_FILES,
    MAX_RUNNING_JOBS,
    MAX_UPLOAD_BYTES,
    MAX_WORKBENCH_TRIALS,
)
from radlimits.base.version import __version__
from radlimits.web import answers
from radlimits.web.endpoint import Endpoint
from radlimits.web.workbench import model_jobs
from radlimits.web.workbench.editing import Change
from radlimits.web.workbench.examples import edited
from radlimits.web.workbench.opening import open_model
from radlimits.web.workbench.requests import Acceptance, FileReference, Request, Strict
from radlimits.web.workbench.view import view_of
from radlimits.web.workbench.workspace import Workspace


class MethodRequest(Struct):
    """A ready method."""

    name: str


class FileRequest(Struct):
    """A file in the folder."""

    path: str
    language: Language = "en"


class SaveRequest(Strict):
    """`version` is the one that was opened, or null for a new file."""

    path: str
    text: str
    version: str | None = None
    overwrite: bool = False


class UploadRequest(Struct):
    """A file from the user's computer."""

    name: Annotated[str, Meta(min_length=1, max_length=255)]
    data: bytes


class OpenRequest(Request, kw_only=True):
    """An uploaded model file, project or report."""

    upload: str


class ViewRequest(Request, kw_only=True):
    """A model's text. Files that it names are looked for beside `path`."""

    text: str
    path: str | None = None
    accept: list[Acceptance] = field(default_factory=list)


class EditRequest(ViewRequest, kw_only=True):
    """A model's text, and the changes to make in it. `entered` is that of the answer to the last edit."""

    changes: list[Change]
    entered: list[tuple[str | int, ...]] = field(default_factory=list)


def _info(workspace: Workspace, _request: None) -> dict[str, Any]:
    limits = {
        "upload_bytes": MAX_UPLOAD_BYTES,
        "json_bytes": MAX_JSON_BYTES,
        "trials": MAX_WORKBENCH_TRIALS,
        "running_jobs": MAX_RUNNING_JOBS,
        "listed_files": MAX_LISTED_FILES,
    }
    return {"version": __version__, "folder": str(workspace.folder), "limits": limits}


def _methods(_workspace: Workspace, _request: None) -> dict[str, Any]:
    return {"methods": list_methods()}


def _method(_workspace: Workspace, request: MethodRequest) -> dict[str, Any]:
    return {"text": method_text(request.name)}


def _files(workspace: Workspace, _request: None) -> dict[str, Any]:
    return workspace.listing()


def _file(workspace: Workspace, request: FileRequest) -> dict[str, Any]:
    return open_model(workspace, FileReference(path=request.path), request.language)


def _save(workspace: Workspace, request: SaveRequest) -> dict[str, Any]:
    return {
        "version": workspace.save(request.path, request.text, request.version, overwrite=request.overwrite)
    }


def _upload(workspace: Workspace, request: UploadRequest) -> dict[str, Any]:
    name = PureWindowsPath(request.name).name
    return {"upload": workspace.add_upload(name, request.data), "name": name, "size": len(request.data)}


def _open(workspace: Workspace, request: OpenRequest) -> dict[str, Any]:
    return open_model(workspace, FileReference(upload=request.upload), request.language)


def _view(workspace: Workspace, request: ViewRequest) -> dict[str, Any]:
    return view_of(workspace, request.text, request.path, request.language, request.accept)


def _edit(workspace: Workspace, request: EditRequest) -> dict[str, Any]:
    text, entered = edited(request.text, request.changes, request.entered, request.language)
    return view_of(workspace, text, request.path, request.language, request.accept) | {"entered": entered}


ENDPOINTS = [
    Endpoint("GET", "/api/info", "The version, the folder and the limits", None, _info, answers.Info),
    Endpoint(
        "GET", "/api/methods", "The names and titles of the ready methods", None, _methods, answers.Methods
    ),
    Endpoint(
        "GET", "/api/methods/{name}", "The text of a ready method", MethodRequest, _method, answers.ModelText
    ),
    Endpoint("GET", "/api/files", "The files in the folder", None, _files, answers.Listing),
    Endpoint(
        "GET",
        "/api/files/{path:path}",
        "The text and the version of a model",
        FileRequest,
        _file,
        answers.Opened,
    ),
    Endpoint(
        "PUT",
        "/api/files/{path:path}",
        "Save a model; 409 if its file has changed",
        SaveRequest,
        _save,
        answers.Saved,
    ),
    Endpoint(
        "POST",
        "/api/uploads",
        "Keep a file in memory, and give its id",
        UploadRequest,
        _upload,
        answers.Uploaded,
        raw=True,
    ),
    Endpoint(
        "POST", "/api/open", "An upload as the text of a model file", OpenRequest, _open, answers.Opened
    ),
    Endpoint(
        "POST",
        "/api/evaluate",
        "The result of one sample, as `radlimits evaluate --json` prints it",
        model_jobs.EvaluateRequest,
        model_jobs.evaluate,
        answers.Result,
    ),
    Endpoint(
        "POST",
        "/api/view",
        "A model's equations, errors and result, ready to show",
        ViewRequest,
        _view,
        answers.View,
    ),
    Endpoint(
        "POST", "/api/edit", "Change a model's text, and give its view", EditRequest, _edit, answers.View
    ),
]
