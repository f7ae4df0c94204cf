"""Reading users' files, in whatever encoding their programs saved them, and writing files whole."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from radlimits.base.errors import RadlimitsError
from radlimits.base.file_guard import check, hidden_beside, note_input, put_in_place
from radlimits.base.file_kinds import Kind

# UTF-32 comes before UTF-16, whose mark it begins with.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DOS_END_OF_FILE = "\x1a"
_SAMPLE_BYTES = 4096


def read_bytes(path: str | os.PathLike[str], *, limit: int, is_input: bool = True) -> bytes:
    """Return the content of a file that has at most `limit` bytes. Errors name the path.

    The running command does not replace a file that `is_input`.
    """
    name = os.fspath(path)
    if is_input:
        note_input(name)
    file = Path(name)
    try:
        if file.is_dir():
            raise RadlimitsError("this is a folder. Name a file in it.", name)
        with file.open("rb") as stream:
            # Asking for the whole limit at once would reserve that much memory, which is slow on Windows.
            size = os.fstat(stream.fileno()).st_size
            data = stream.read(size + 1) if size <= limit else b""
            if len(data) > size:  # A pipe states no size.
                data += stream.read(limit + 1 - len(data))
    except (FileNotFoundError, NotADirectoryError):
        raise RadlimitsError("there is no such file.", name) from None
    except PermissionError:
        raise RadlimitsError(
            "no permission to read this file. Is it locked by another program?", name
        ) from None
    except OSError as error:
        raise RadlimitsError(f"cannot read this file: {error.strerror}.", name) from None
    except ValueError:
        raise RadlimitsError(f"{name!r} is not a possible name for a file.") from None
    if max(size, len(data)) > limit:
        raise RadlimitsError(f"the file is too large: at most {_size_text(limit)} are read.", name)
    return data


def decode_text(data: bytes) -> str:
    r"""Return the text of a file saved as UTF-8, UTF-16 or Windows-1252, with \n as its line end.

    >>> decode_text(b"5 \xb5Sv\r\n")
    '5 µSv\n'
    """
    encoding = evident_encoding(data)
    text = _decoded(data, encoding or "UTF-8")
    if text is None and encoding:
        raise RadlimitsError(f"the file begins as {encoding} text, but is damaged or cut short.")
    if text is None:
        text = _decoded(data, "Windows-1252")
    if text is None or _CONTROL_CHARACTER.search(text := text.rstrip(_DOS_END_OF_FILE)):
        raise RadlimitsError("this is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: str | os.PathLike[str], data: bytes, kind: Kind, *, force: bool = False) -> None:
    """Write a file whole or not at all."""
    with replacing(path, kind, force=force) as temporary:
        temporary.write_bytes(data)


@contextmanager
def replacing(path: str | os.PathLike[str], kind: Kind, *, force: bool = False) -> Iterator[Path]:
    """Yield an empty file beside `path`, which takes its place if the block ends without an error.

    `file_guard` decides whether a file that exists gives way to one of this `kind`. It then keeps its
    permissions, and a link still leads to it. Errors name the path.
    """
    name = os.fspath(path)
    if not name or "\0" in name:
        raise RadlimitsError(f"{name!r} is not a possible name for a file.")
    target = Path(os.path.realpath(name))
    temporary = hidden_beside(target)
    try:
        exists = target.exists()
        if name.endswith(("/", os.sep)) or (exists and not target.is_file()):
            raise RadlimitsError("this is a folder or a device. Name a file.", name)
        if exists and not os.access(target, os.W_OK):
            raise PermissionError
        check(name, kind, force=force)
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        if exists:
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        put_in_place(temporary, name, kind, force=force)
    except OSError as error:
        raise RadlimitsError(_why_not_written(error, target), name) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _why_not_written(error: OSError, target: Path) -> str:
    if isinstance(error, PermissionError):
        return "no permission to write this file. Is it open in another program?"
    if not os.path.isdir(target.parent):
        return "its folder does not exist. Create it first."
    return f"cannot write this file: {error.strerror or error}."


def evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Digits, signs and Latin letters have a zero as their high byte in UTF-16, and few characters have
    # one as their low byte.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 50:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _size_text(size: int) -> str:
    return f"{size / 1e6:.3g} MB" if size >= 1e6 else f"{size} bytes"


def inside(root: Path, path: Path, name: str) -> Path:
    """Return where `path` leads, with its links followed, or refuse the file `name` if that is outside `root`."""
    try:
        # The spelling is judged first, since even to follow a Windows network path contacts its host.
        if Path(os.path.abspath(path)).is_relative_to(root.absolute()) and (
            resolved := path.resolve()
        ).is_relative_to(root.resolve()):
            return resolved
    except (OSError, ValueError, RuntimeError):
        pass
    raise RadlimitsError("only files inside the working folder can be used here.", name[:200])
