"""What libraries raise on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from radlimits.base.errors import RadlimitsError


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a message."""
    try:
        yield
    except (RadlimitsError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    # A panic in a Rust library is not an Exception.
    except BaseException as error:
        raise RadlimitsError(f"this is no {kind}, or it is damaged or cut short. Save it again.") from error
