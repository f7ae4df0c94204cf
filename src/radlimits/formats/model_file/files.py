"""The files that a model names."""

from pathlib import Path

from radlimits.base.files import read_bytes

MAX_DATA_BYTES = 100_000_000


class Files:
    """Reads each file once, relative to `folder`, and keeps it: a model never changes with its files."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = (folder or Path()).absolute()
        self.contents: dict[str, bytes] = {}

    def read(self, name: str) -> bytes:
        """Return the bytes of a file, by the name that the model gives."""
        if name not in self.contents:
            self.contents[name] = read_bytes(self._folder / name.replace("\\", "/"), limit=MAX_DATA_BYTES)
        return self.contents[name]
