"""The folder that the workbench was started for, and the files that were dropped on its page."""

import hashlib
import os
import secrets
import threading
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from radlimits.api.loading import MAX_MODEL_BYTES, model_of
from radlimits.api.model import Model
from radlimits.base.errors import RadlimitsError
from radlimits.base.files import inside, read_bytes, write_whole
from radlimits.formats.model_file.files import Files

MAX_UPLOAD_BYTES = 50_000_000
MAX_KEPT_BYTES = 500_000_000
MAX_KEPT_UPLOADS = 1000
MAX_LISTED_FILES = 2000
_MAX_LISTED_FOLDERS = 2000
_KINDS = {".toml": "model", ".txp": "project", ".json": "json"}


class NotFoundError(RadlimitsError):
    """There is no such file, upload or job."""


class ConflictError(RadlimitsError):
    """A file is not the one that was opened."""


def version_of(data: bytes) -> str:
    """Return what tells one content of a file from any other."""
    return hashlib.sha256(data).hexdigest()


class _UploadsFirst(Files):
    """An upload becomes known only once a model names it, since a report embeds every known file.

    For a model that `is_stored` in the folder, an upload never hides a file beside it.
    """

    def __init__(
        self,
        folder: Path,
        known: Mapping[str, bytes],
        root: Path | None,
        uploads: Mapping[str, bytes],
        is_stored: bool,
    ) -> None:
        super().__init__(folder, known, root)
        self._uploads, self._is_stored = uploads, is_stored

    def read(self, name: str) -> bytes:
        if name in self._uploads and name not in self._known:
            if self._is_stored and self._stored(name) not in (None, self._uploads[name]):
                raise RadlimitsError(
                    "a file that was dropped on the page differs from the one of this name in the folder. "
                    "Rename one, or drop in the folder's.",
                    name,
                )
            self._known[name] = self._uploads[name]
        return super().read(name)

    def _stored(self, name: str) -> bytes | None:
        try:
            return Files(self.folder, root=self._root).read(name)
        except RadlimitsError:
            return None

    def branch(self, more: Mapping[str, bytes] | None = None) -> Files:
        known = {**self.known, **(more or {})}
        return _UploadsFirst(self.folder, known, self._root, self._uploads, self._is_stored)


class Workspace:
    """Reads and writes only inside `folder`. Uploads are kept in memory, and the oldest make room."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        if not os.path.isdir(folder):
            raise RadlimitsError("there is no such folder.", os.fspath(folder))
        self.folder = Path(folder).resolve()
        self._uploads: dict[str, tuple[str, bytes]] = {}
        self._uploading = threading.Lock()
        self._saving = threading.Lock()

    def add_upload(self, name: str, data: bytes) -> str:
        """Keep a file under its name, and return its id."""
        if len(data) > MAX_UPLOAD_BYTES:
            raise RadlimitsError(f"an upload may have {MAX_UPLOAD_BYTES // 1_000_000} MB.", name)
        key = secrets.token_hex(12)
        with self._uploading:
            self._uploads[key] = (name, data)
            while (
                len(self._uploads) > MAX_KEPT_UPLOADS
                or sum(len(kept) for _, kept in self._uploads.values()) > MAX_KEPT_BYTES
            ):
                del self._uploads[next(iter(self._uploads))]
        return key

    def upload(self, key: str) -> tuple[str, bytes]:
        """Return the name and the bytes of an upload."""
        if (found := self._uploads.get(key)) is None:
            raise NotFoundError("the server no longer has this upload. Drop the file in again.")
        return found

    def read(self, reference: Mapping[str, Any]) -> tuple[str, bytes]:
        """Return the name and the bytes of `{"upload": id}` or of `{"path": path}`."""
        if isinstance(key := reference.get("upload"), str):
            return self.upload(key)
        if not isinstance(path := reference.get("path"), str):
            raise RadlimitsError('name a file by "upload" or by "path".')
        file = self._located(path)
        if not os.path.isfile(file):
            raise NotFoundError("there is no such file.", path[:200])
        return path, read_bytes(file, limit=MAX_UPLOAD_BYTES)

    def files(self, path: str | None = None) -> Files:
        """Return the files that a model at `path` can name: the newest upload of a name, else the folder's."""
        with self._uploading:
            uploads = dict(self._uploads.values())
        folder = self._located(path).parent if path else self.folder
        return _UploadsFirst(folder, {}, self.folder, uploads, bool(path))

    def model(self, source: Mapping[str, Any]) -> Model:
        """Return the model of a source: its `text`, or else the file at its `path`."""
        text, path = source.get("text"), source.get("path")
        if (
            not isinstance(text, str | None)
            or not isinstance(path, str | None)
            or (text is None and not path)
        ):
            raise RadlimitsError('give the model as "text", or name its file by "path".')
        name, data = self.read({"path": path}) if text is None else (path or "model.toml", text.encode())
        return model_of(name, data, self.files(path))

    def scratch(self) -> TemporaryDirectory[str]:
        """Return a hidden folder for a job's files, which is removed when its `with` ends."""
        try:
            return TemporaryDirectory(prefix=".radlimits-", dir=self.folder, ignore_cleanup_errors=True)
        except OSError as error:
            raise RadlimitsError(f"this needs a folder that can be written to: {error.strerror}.") from None

    def listing(self) -> list[dict[str, str]]:
        """Return the path and the kind of the folder's files, without hidden ones."""
        return [
            {
                "path": file.relative_to(self.folder).as_posix(),
                "kind": _KINDS.get(file.suffix.lower(), "other"),
            }
            for file in islice(self._walk(), MAX_LISTED_FILES)
        ]

    def save(self, path: str, text: str, version: str | None, *, overwrite: bool = False) -> str:
        """Write a model file whole, and return its version. One that exists must still be `version`."""
        file, data = self._located(path), text.encode()
        if file.suffix.lower() != ".toml":
            raise RadlimitsError("the name of a model file ends in .toml, as in water.toml.", path[:200])
        if len(data) > MAX_MODEL_BYTES:
            raise RadlimitsError(f"a model may have {MAX_MODEL_BYTES // 1_000_000} MB.", path)
        with self._saving:
            if not overwrite and os.path.isfile(file) and version_of(self.read({"path": path})[1]) != version:
                cause = "has changed on disk since it was opened" if version else "exists already"
                raise ConflictError(f"this file {cause}. Overwrite it, or choose another name.", path)
            write_whole(file, data)
        return version_of(data)

    def _located(self, path: str) -> Path:
        if PureWindowsPath(path).drive:
            raise RadlimitsError("give the path from the working folder on, without a drive.", path[:200])
        return inside(self.folder, self.folder / path.replace("\\", "/"), path)

    def _walk(self) -> Iterator[Path]:
        for parent, folders, names in islice(os.walk(self.folder), _MAX_LISTED_FOLDERS):
            folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
            # A name that is not valid Unicode cannot be sent as JSON.
            files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
            yield from (file for file in files if not any("\ud800" <= c <= "\udfff" for c in str(file)))
