"""The checks of what a program passes to the public functions. Each names the `keyword` that it refuses."""

import os
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import option
from radlimits.base.parsing import parse_date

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


def checked_moment(moment: datetime | str | None, keyword: str) -> datetime | None:
    """Return a date that is given as such, or as the command line would take it."""
    checked_type(moment, datetime | str | None, "datetime(2026, 1, 31)", keyword)
    with located(option(keyword)):
        return parse_date(moment) if isinstance(moment, str) else moment


def as_list(given: Any) -> list[Any]:
    """Return several values, or one, as a list."""
    return list(given) if np.iterable(given) and not isinstance(given, str) else [given]


def checked_names(names: Sequence[str], keyword: str) -> list[str]:
    """Return the names of some nuclides. They may be one text with commas, or those that an analysis found."""
    given = [each.strip() for each in names.split(",")] if isinstance(names, str) else as_list(names)
    return [str(checked_type(getattr(each, "nuclide", each), str, '"Cs-137"', keyword)) for each in given]


def checked_numbers(values: Any, example: str, keyword: str) -> Floats:
    """Return a copy of a row of numbers, or one as a row."""
    try:
        array = np.ma.filled(np.ma.array(values, ndmin=1, copy=True) * 1.0, np.nan)
    except (ValueError, TypeError):
        raise unlike(example, values, keyword) from None
    if array.ndim != 1 or array.dtype.kind != "f":
        raise unlike(example, values, keyword)
    return np.array(array, dtype=np.float64)
