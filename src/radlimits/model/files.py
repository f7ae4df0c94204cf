"""The files that a model names."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from radlimits.base.files import inside, read_bytes
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_DATA_FILE_BYTES


class Files:
    """Reads each file once, relative to `folder`, and keeps it: a model never changes with its files.

    What is `known` is not read again. `contents` holds the files that were asked for. With a `root`, nothing
    outside that folder is read. `notices` are the warnings about what the files hold.
    """

    def __init__(
        self, folder: Path | None = None, known: Mapping[str, bytes] | None = None, root: Path | None = None
    ) -> None:
        self._root = root
        self.folder = (folder or Path()).absolute()
        self._known = dict(known or {})
        self.contents: dict[str, bytes] = {}
        self.digests: dict[str, str] = {}
        self.notices: list[Notice] = []

    def read(self, name: str) -> bytes:
        """Return the bytes of a file, by the name that the model gives."""
        if name not in self.contents:
            data = self._known.get(name)
            if data is None:
                path = self.folder / name.replace("\\", "/")
                data = read_bytes(
                    path if self._root is None else inside(self._root, path, name), limit=MAX_DATA_FILE_BYTES
                )
            self.contents[name], self.digests[name] = data, hashlib.sha256(data).hexdigest()
        return self.contents[name]

    @property
    def known(self) -> dict[str, bytes]:
        """These files, and those of the models that this one was made from."""
        return {**self._known, **self.contents}

    def branch(self, more: Mapping[str, bytes] | None = None) -> "Files":
        """Return the files of another model, which knows all of these and `more`."""
        return Files(self.folder, {**self.known, **(more or {})}, self._root)
