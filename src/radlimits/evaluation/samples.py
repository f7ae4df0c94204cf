"""The values of one sample or of many, served to the graph in chunks that fit the cache."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from radlimits.base.arrays import Values
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Graph, Node

_LONGEST_CHUNK = 16_384
_SHORTEST_CHUNK = 1024
_VALUES_IN_MEMORY = 3_000_000


def chunk_length(arrays: int) -> int:
    """Return how many rows to take at a time, if the work keeps this many arrays."""
    return max(_SHORTEST_CHUNK, min(_LONGEST_CHUNK, _VALUES_IN_MEMORY // max(arrays, 1)))


@contextmanager
def tuned_for_chunks() -> Iterator[None]:
    """Set the libraries up for many operations on arrays of middling size."""
    # glibc would return each chunk's arrays to the system, only to fault them in again. It raises its thresholds
    # for that to the size of the largest block that it has seen freed, up to 32 MB.
    np.empty(32_000_000, dtype=np.uint8)
    # On matrices this small, more BLAS threads only wait for each other.
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Samples:
    """`size` is None for one sample, all of whose values are scalars."""

    def __init__(self, graph: Graph, values: Mapping[str, Values]) -> None:
        self.values = values
        self._graph = graph
        self._columns = {graph.variable(n): v for n, v in values.items() if isinstance(v, np.ndarray)}
        self.size = next((len(column) for column in self._columns.values()), None)
        self.constants = Frame(
            {graph.variable(n): np.float64(v) for n, v in values.items() if not isinstance(v, np.ndarray)}
        )

    def chunks(self) -> Iterator[tuple[slice, Frame]]:
        """Yield the rows of each chunk, and its frame."""
        if self.size is None:
            yield slice(0, 1), self.constants
            return
        length = chunk_length(len(self._graph.dependents(frozenset(self._columns))))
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
