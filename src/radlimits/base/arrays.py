"""Names for the arrays that formulas take."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
# A covariance matrix as a frozen value holds it.
Matrix: TypeAlias = tuple[tuple[float, ...], ...]

# A NumPy scalar where all rows agree, else an array with one entry for each row. NumPy's stubs cannot
# follow arithmetic on that union.
Values: TypeAlias = Any


def where(condition: Values, if_true: Values, if_false: Values) -> Values:
    """Return `np.where`, but leave scalars as scalars, which are many times faster than arrays of one."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    chosen = if_true if condition else if_false
    return np.float64(chosen) if type(chosen) is float else chosen


def any_row(mask: Values) -> bool:
    """Tell whether `mask` holds in some row."""
    return bool(mask.any() if isinstance(mask, np.ndarray) else mask)


def take(values: Values, rows: Indices | int) -> Values:
    """Return some rows of `values`; a scalar serves every row."""
    return values[rows] if isinstance(values, np.ndarray) and values.ndim else values


def stacked(columns: Iterable[Values]) -> Floats:
    """Return `columns` side by side on a last axis, each contiguous in memory."""
    columns = list(columns)
    if len({getattr(column, "shape", ()) for column in columns}) > 1:
        columns = list(np.broadcast_arrays(*columns))
    return np.array(columns, dtype=np.float64).T
