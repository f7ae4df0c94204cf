"""The values of one sample or of many, served to the graph in chunks that fit the cache."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from radlimits.base.arrays import Values
from radlimits.base.chunk_tuning import tuned_for_chunks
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
                columns = {node: column[rows] for node, column in self._columns.items()}
                yield rows, self.constants.varied(columns)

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
