"""The values of a graph's nodes."""

from collections.abc import Iterable, Mapping

from radlimits.base.arrays import Indices, Values, take
from radlimits.equations.graph import Node, by_index


class Frame:
    """Computes nodes on demand from the values of variables, and remembers them.

    Frames stack: what does not depend on a frame's own variables comes from its parent. So constants are
    computed once, the rows of a table once a chunk, and only what follows the gross quantity in each step
    of a search. Callers silence NumPy's floating-point warnings, and look at the values.
    """

    def __init__(self, variables: Mapping[Node, Values], parent: "Frame | None" = None) -> None:
        self.variables = variables
        self.parent = parent
        self._key = frozenset(variables) if parent else frozenset()
        self._known: dict[Node, Values] = dict(variables)

    def varied(self, variables: Mapping[Node, Values]) -> "Frame":
        """Return a frame on top of this one, in which `variables` have these values."""
        return Frame(variables, self) if variables else self

    def take(self, rows: Indices | int) -> "Frame":
        """Return the frame of some of the rows. The lowest frame holds scalars, which serve all rows."""
        if self.parent is None:
            return self
        return Frame({node: take(v, rows) for node, v in self.variables.items()}, self.parent.take(rows))

    def __getitem__(self, node: Node) -> Values:
        if node not in self._known:
            self._compute([node])
        return self._known[node]

    def values(self, nodes: Iterable[Node]) -> list[Values]:
        """Return the values of several nodes."""
        nodes = list(nodes)
        if nodes:
            self._compute(nodes[::-1])
        return [self._known[node] for node in nodes]

    def _compute(self, pending: list[Node]) -> None:
        """Add nodes to the known ones, depth first. This loop is where a small model spends its time."""
        known, parent = self._known, self.parent
        own = pending[0].graph.dependents(self._key, max(pending, key=by_index)) if parent else None
        while pending:
            node = pending[-1]
            if node in known:
                pending.pop()
                continue
            if own is not None and node not in own:
                known[pending.pop()] = parent[node]  # type: ignore[index]
                continue
            values = []
            for argument in node.arguments:
                value = known.get(argument, argument.constant)
                if value is None:
                    if own is None or argument in own:
                        pending.append(argument)
                    else:
                        value = known[argument] = parent[argument]  # type: ignore[index]
                values.append(value)
            if pending[-1] is node:
                constant = node.constant
                known[pending.pop()] = node.operation.compute(*values) if constant is None else constant
