"""Exact derivatives, as nodes of the same graph (reverse mode)."""

from collections.abc import Callable
from typing import Any

from radlimits.equations.graph import Node, ancestors


def gradient(
    root: Node, wanted: Callable[[Node], bool], ends_at: Callable[[Node], bool] | None = None
) -> dict[Node, Node]:
    """Return the derivative of `root` by each `wanted` node that it depends on.

    Nothing is followed below a node that is wanted, or for which `ends_at` holds.
    """

    def passes(node: Node) -> bool:
        return node.operation.pullback is not None and not (ends_at and ends_at(node))

    active: set[Node] = set()
    inner, leaves = [], []
    for node in ancestors([root], lambda node: passes(node) and not wanted(node)):
        if wanted(node):
            leaves.append(node)
        elif not active.isdisjoint(node.arguments) and passes(node):
            inner.append(node)
        else:
            continue
        active.add(node)

    # The adjoint of an operation with several results is a mapping from each result to its adjoint.
    adjoints: dict[Node, Any] = {root: root.graph.one}
    for node in reversed(inner):
        adjoint = adjoints.pop(node, None)
        operation = node.operation
        if adjoint is None or operation.pullback is None:
            continue
        if operation.part is not None:
            adjoints.setdefault(node.arguments[0], {})[operation.part] = adjoint
            continue
        for position, argument in enumerate(node.arguments):
            if argument in active and (term := operation.pullback(node, adjoint, position)) is not None:
                adjoints[argument] = adjoints[argument] + term if argument in adjoints else term
    return {leaf: adjoints[leaf] for leaf in leaves if leaf in adjoints}
