"""What the operating system refuses, in our words. Its own are in one language only."""

import errno

from radlimits.base.language import english, tr

_REASONS = {
    errno.EACCES: english("Permission denied"),
    errno.ENOENT: english("No such file or directory"),
    errno.ENOSPC: english("No space left on device"),
    errno.EROFS: english("Read-only file system"),
    errno.ENAMETOOLONG: english("File name too long"),
    errno.EIO: english("Input/output error"),
    errno.EADDRINUSE: english("Address already in use"),
}


def reason_of(error: OSError) -> str:
    """Return why a call to the system failed."""
    return _REASONS.get(error.errno or 0) or error.strerror or str(error)


def why_not_read(error: OSError) -> str:
    """Return why a file cannot be read, as the cause of an error."""
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return tr("there is no such file.")
    if isinstance(error, PermissionError):
        return tr("no permission to read this file. Is it locked by another program?")
    return tr("cannot read this file: {reason}.", reason=reason_of(error))
