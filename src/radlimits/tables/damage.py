"""What libraries raise on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from radlimits.base.errors import RadlimitsError, bad_input


def damaged(form: str) -> RadlimitsError:
    """Return the error for a file that cannot be read in the `form` that it begins with."""
    return bad_input("this is no {form} file, or it is damaged or cut short. Save it again.", form=form)


@contextmanager
def refusing_damage(form: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a message."""
    try:
        yield
    except (RadlimitsError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    # A panic in a Rust library is not an Exception.
    except BaseException as error:
        raise damaged(form) from error
