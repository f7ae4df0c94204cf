"""A file for other libraries to write to, from which a full disk comes out as an OSError.

Polars would make an error of its own of it, and a zip archive would fail again when it is collected.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO


class _Stream:
    """Keeps the first `error` to itself, and drops all that comes after it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._position = 0
        self.error: OSError | None = None

    def write(self, data: bytes) -> int:
        self._attempt(self._file.write, data)
        self._position += len(data)
        return len(data)

    def seek(self, position: int) -> int:
        self._attempt(self._file.seek, position)
        self._position = position
        return position

    def tell(self) -> int:
        return self._position

    def flush(self) -> None:
        self._attempt(self._file.flush)

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        try:
            if self.error is None and not self._file.closed:
                action(*arguments)
        except OSError as error:
            self.error = error


@contextmanager
def library_stream(path: Path) -> Iterator[Any]:
    """Yield a stream that writes to `path`. Its failure is raised when the block ends."""
    with path.open("wb") as file:
        stream = _Stream(file)
        yield stream
        if stream.error:
            raise stream.error
