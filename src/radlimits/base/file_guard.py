"""Which files may be replaced. `files.read_bytes` and `files.replacing` ask here, so no writer has to.

A file gives way only to one of its own kind, a model or a spectrum only to the same one, and a report that the lab
numbered only to the same report. `force` lifts these rules. Inside `guarding`, the files that a command reads
are kept too: `force` lets only a file of the same kind take their place.
"""

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from radlimits.base.errors import RadlimitsError
from radlimits.base.file_kinds import Content, Kind, content_of
from radlimits.base.language import joined, option, tr
from radlimits.base.system_errors import reason_of

FilePath = str | os.PathLike[str]


class ProtectedFileError(RadlimitsError):
    """To write this file would lose another."""


@dataclass
class _Command:
    """The files of a command, each by `_identity`.

    It `may_be_refused` while a model or a numbered report waits to be compared with its successor. Then
    `earlier` has a copy of each file that was replaced meanwhile, or None for one that is new.
    """

    force: bool
    read: set[Hashable] = field(default_factory=set)
    announced: dict[Hashable, tuple[str, Kind]] = field(default_factory=dict)
    written: set[Hashable] = field(default_factory=set)
    may_be_refused: bool = False
    earlier: dict[Path, Path | None] = field(default_factory=dict)


# Not a context variable, which the threads that read a batch's files would not inherit.
_running: list[_Command] = []


@contextmanager
def guarding(*, force: bool = False) -> Iterator[None]:
    """Treat all that this process reads and writes in the block as one command. A refusal undoes its writes."""
    command = _Command(force)
    _running.append(command)
    try:
        yield
    except ProtectedFileError as error:
        for target, copy in command.earlier.items():
            with suppress(OSError):
                target.unlink() if copy is None else copy.replace(target)
        if command.earlier:
            error.cause = joined([error.cause, tr("The command's other files are left as they were.")], " ")
        raise
    finally:
        _running.pop()
        for copy in filter(None, command.earlier.values()):
            with suppress(OSError):
                copy.unlink()


def note_input(path: FilePath) -> None:
    """Keep a file from being replaced by the command, and refuse at once if that was announced."""
    if not _running:
        return
    command, identity = _running[-1], _identity(path)
    command.read.add(identity)
    if output := command.announced.get(identity):
        check_inputs(*output)


def announce(path: FilePath, kind: Kind, number: str | None = None) -> None:
    """Refuse before the work what can be known of an output. `number` is the one that a report will have."""
    name, identity = os.fspath(path), _identity(path)
    if _running:
        if identity in _running[-1].announced:
            raise _written_twice(name)
        _running[-1].announced[identity] = name, kind
    old = check(name, kind)
    if old is None:
        return
    if old.number and old.number != number:
        raise _numbered(name, old, number)
    if _running and (old.number or old.kind is Kind.MODEL):
        _running[-1].may_be_refused = True


def check_inputs(name: str, kind: Kind) -> None:
    """Refuse to replace a file that the command has read so far."""
    if not _running or _identity(name) not in _running[-1].read or (old := _content(name)) is None:
        return
    cause = tr("the output would overwrite an input of this command.")
    # Curves may replace their prior, and a report the one that it repeats. Raw data never give way.
    if old.kind is not kind or kind is Kind.SPECTRUM:
        raise ProtectedFileError(tr("{cause} Choose another name.", cause=cause), name)
    if not _running[-1].force:
        raise _refusal(cause, name)


def check(name: str, kind: Kind, *, force: bool = False) -> Content | None:
    """Refuse to write any file of this kind at `name`. Return what is there, unless it is free to go."""
    if _running and _identity(name) in _running[-1].written:
        raise _written_twice(name)
    check_inputs(name, kind)
    if force or (_running and _running[-1].force):
        return None
    old = _content(name)
    if old is None or old.kind is Kind.EMPTY:
        return None
    if old.kind is not kind:
        if old.kind is Kind.FOREIGN:
            raise _refusal(
                tr("this file exists already, and is not recognised as {new}.", new=kind.value), name
            )
        raise _refusal(
            tr("this file exists already, and is {old}, not {new}.", old=old.kind.value, new=kind.value), name
        )
    return old


def put_in_place(new: Path, name: str, kind: Kind, *, force: bool = False) -> None:
    """Move the finished file `new` to `name`, unless that would lose a file."""
    target = Path(os.path.realpath(name))
    old = check(name, kind, force=force)
    if old and kind is Kind.MODEL and new.read_bytes() != target.read_bytes():
        raise _refusal(tr("this file exists already, and holds another model."), name)
    if old and kind is Kind.SPECTRUM and new.read_bytes() != target.read_bytes():
        raise _refusal(tr("this file exists already, and holds another spectrum."), name)
    if old and old.number and old != (successor := content_of(new)):
        raise _numbered(name, old, successor.number)
    if not _running:
        new.replace(target)
        return
    command, before = _running[-1], _identity(target)
    if command.may_be_refused:
        _keep_earlier(target, command)
    new.replace(target)
    # The system may give the old file's identity to another.
    command.read.discard(before)
    command.announced.pop(before, None)
    command.written.add(_identity(target))


def hidden_beside(target: Path) -> Path:
    """Return a free name for a temporary file, with a suffix that no run over its folder would read."""
    return target.parent / f".radlimits-{os.urandom(6).hex()}.tmp"


def _keep_earlier(target: Path, command: _Command) -> None:
    import shutil

    copy = command.earlier[target] = hidden_beside(target) if target.exists() else None
    if copy:
        shutil.copy2(target, copy)


def _identity(path: FilePath) -> Hashable:
    """Return what all names of a file have in common, be they links or other spellings."""
    try:
        with suppress(OSError):
            status = os.stat(path)
            if status.st_ino:  # Some network drives number no files.
                return status.st_dev, status.st_ino
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):  # Whoever opens it will say why this is no name.
        return os.fspath(path)


def _content(name: str) -> Content | None:
    try:
        return content_of(Path(name)) if os.path.isfile(name) else None
    except OSError as error:
        cause = tr(
            "cannot see what this file holds: {reason}. Is it open in another program?",
            reason=reason_of(error),
        )
        raise ProtectedFileError(cause, name) from None


def _numbered(name: str, old: Content, number: str | None) -> ProtectedFileError:
    if not number:
        cause = tr('this is the report "{old}", and the new one has no number.', old=old.number[:60])
    elif number != old.number:
        cause = tr('this is the report "{old}", and the new one has another number.', old=old.number[:60])
    elif old.digest:
        cause = tr(
            'this is the report "{old}", and the new one has that number but other figures or words.',
            old=old.number[:60],
        )
    else:
        cause = tr(
            'this is the report "{old}", and an older radlimits wrote it, so its figures cannot be compared.',
            old=old.number[:60],
        )
    return _refusal(cause, name)


def _written_twice(name: str) -> ProtectedFileError:
    return ProtectedFileError(
        tr("one output of this command would overwrite another. Give each its own name."), name
    )


def _refusal(cause: str, name: str) -> ProtectedFileError:
    how = tr("Choose another name, or add {force} to replace it.", force=option("force", True))
    return ProtectedFileError(joined([cause, how], " "), name)
