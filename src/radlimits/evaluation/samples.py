"""The values of one sample or of many, served to the graph in chunks that fit the cache."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any

import numpy as np

from radlimits.base.arrays import Values
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Graph, Node

# The arrays that a fit keeps for each channel.
CHANNEL_COST = 8
_LONGEST_CHUNK = 16_384
_SHORTEST_CHUNK = 1024
_VALUES_IN_MEMORY = 6_000_000


def chunk_length(arrays: int) -> int:
    """Return how many rows to take at a time, if the work keeps this many arrays."""
    return max(_SHORTEST_CHUNK, min(_LONGEST_CHUNK, _VALUES_IN_MEMORY // max(arrays, 1)))


@contextmanager
def tuned_for_chunks() -> Iterator[None]:
    """Set the libraries up for many operations on arrays of middling size."""
    # glibc would return each chunk's arrays to the system, only to fault them in again. It raises its thresholds
    # for that to the size of the largest block that it has seen freed, up to 32 MB.
    np.empty(32_000_000, dtype=np.uint8)
    with _ONE_BLAS_THREAD:
        yield


class _OneBlasThread:
    """On matrices this small, more BLAS threads only wait for each other. The last user to leave restores them."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._users = 0
        self._limiter: Any = None

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._limiter = _thread_pools().limit(limits=1, user_api="blas")

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limiter.restore_original_limits()


_ONE_BLAS_THREAD = _OneBlasThread()


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Samples:
    """`size` is None for one sample, all of whose values are scalars."""

    def __init__(
        self, graph: Graph, values: Mapping[str, Values], channels: Mapping[Node, Values] | None = None
    ) -> None:
        self.values = values
        self._graph = graph
        self._columns = {graph.variable(n): v for n, v in values.items() if isinstance(v, np.ndarray)}
        # The counts of some channels, with a row for each sample.
        self._columns |= channels or {}
        self.size = next((len(column) for column in self._columns.values()), None)
        self.constants = Frame(
            {graph.variable(n): np.float64(v) for n, v in values.items() if not isinstance(v, np.ndarray)}
        )

    def chunks(self) -> Iterator[tuple[slice, Frame]]:
        """Yield the rows of each chunk, and its frame."""
        if self.size is None:
            yield slice(0, 1), self.constants
            return
        length = chunk_length(
            len(self._graph.dependents(frozenset(self._columns)))
            + CHANNEL_COST * sum(c[:1].size for c in self._columns.values() if c.ndim > 1)
        )
        with tuned_for_chunks():
            for start in range(0, self.size, length):
                rows = slice(start, min(start + length, self.size))
                yield (
                    rows,
                    self.constants.varied({node: column[rows] for node, column in self._columns.items()}),
                )

    def compute(self, nodes: Sequence[Node]) -> list[Values]:
        """Return the values of `nodes` in every row."""
        with np.errstate(all="ignore"):
            if self.size is None:
                return self.constants.values(nodes)
            table = np.empty((len(nodes), self.size))
            for rows, frame in self.chunks():
                for column, values in zip(table, frame.values(nodes), strict=True):
                    column[rows] = values
        return list(table)
