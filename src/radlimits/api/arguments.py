"""The checks of what a program passes to the public functions. Each names the `keyword` that it refuses."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import option

FilePath = str | os.PathLike[str]


def unlike(example: str, value: object, keyword: str) -> RadlimitsError:
    """Return the error for an argument that is nothing like the `example`."""
    return bad_input(
        "something like {example} is expected, not {value!r:.60}.",
        option(keyword),
        example=example,
        value=value,
    )


def checked_type(value: Any, kind: Any, example: str, keyword: str) -> Any:
    """Return an argument, if it is of a `kind`."""
    if isinstance(value, bool) or not isinstance(value, kind):
        raise unlike(example, value, keyword)
    return value


def checked_path(path: FilePath, example: str) -> str:
    """Return a path as text."""
    return str(os.fspath(checked_type(path, str | os.PathLike, f'"{example}"', "path")))


def as_list(given: Any) -> list[Any]:
    """Return several values, or one, as a list."""
    return list(given) if np.iterable(given) and not isinstance(given, str) else [given]


def checked_names(names: Sequence[str], keyword: str) -> list[str]:
    """Return a list of nuclides, or one as a list."""
    return [str(checked_type(each, str, '"Cs-137"', keyword)) for each in as_list(names)]


def checked_numbers(values: Any, example: str, keyword: str) -> Floats:
    """Return a copy of a row of numbers, or one as a row."""
    try:
        array = np.ma.filled(np.ma.array(values, ndmin=1, copy=True) * 1.0, np.nan)
    except (ValueError, TypeError):
        raise unlike(example, values, keyword) from None
    if array.ndim != 1 or array.dtype.kind != "f":
        raise unlike(example, values, keyword)
    return np.array(array, dtype=np.float64)
