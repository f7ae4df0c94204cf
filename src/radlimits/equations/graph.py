"""The expression graph. Equal expressions are one node, so nothing is computed twice."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import cache
from threading import RLock
from typing import Any, TypeAlias

import numpy as np

# (node, its adjoint, position of an argument) -> what the node adds to that argument's adjoint, if anything.
Pullback: TypeAlias = Callable[["Node", Any, int], "Node | None"]
Operand: TypeAlias = "Node | float"

by_index: Callable[["Node"], int] = operator.attrgetter("index")


class Operation:
    """What a node computes from the values of its arguments, and the rule for its derivative.

    Without a `pullback` the result counts as a constant in every derivative. An operation with several
    results returns something that can be indexed; see `Node.__getitem__`.
    """

    __slots__ = ("compute", "name", "part", "pullback")

    def __init__(self, name: str, compute: Callable[..., Any], pullback: Pullback | None = None) -> None:
        self.name = name
        self.compute = compute
        self.pullback = pullback
        self.part: int | str | None = None

    def __call__(self, first: "Node", *others: Operand) -> "Node":
        graph = first.graph
        if not others:
            return graph.apply(self, (first,))
        operands = [other if isinstance(other, Node) else graph.number(other) for other in others]
        return graph.apply(self, (first, *operands))


class Node:
    """A value in the graph. Arithmetic on nodes makes nodes; `index` rises from arguments to results."""

    __slots__ = ("arguments", "constant", "graph", "index", "label", "operation")

    def __init__(
        self, graph: "Graph", operation: Operation, arguments: tuple["Node", ...], label: object
    ) -> None:
        self.graph = graph
        self.operation = operation
        self.arguments = arguments
        self.label = label
        self.index = len(graph.nodes)
        self.constant: Any = np.float64(label) if operation is CONSTANT else None  # type: ignore[arg-type]

    def __add__(self, other: Operand) -> "Node":
        graph = self.graph
        other = other if isinstance(other, Node) else graph.number(other)
        if self is graph.zero:
            return other
        return self if other is graph.zero else graph.arithmetic(ADD, self, other)

    def __sub__(self, other: Operand) -> "Node":
        graph = self.graph
        other = other if isinstance(other, Node) else graph.number(other)
        # Ingrowth and decay during a count are typed as 1 - exp(-x), which loses all digits as x goes to 0.
        if self is graph.one and other.operation is EXP:
            return -EXPM1(other.arguments[0])
        if other is graph.one and self.operation is EXP:
            return EXPM1(self.arguments[0])
        return self if other is graph.zero else graph.arithmetic(SUBTRACT, self, other)

    def __mul__(self, other: Operand) -> "Node":
        graph = self.graph
        other = other if isinstance(other, Node) else graph.number(other)
        if self is graph.one:
            return other
        return self if other is graph.one else graph.arithmetic(MULTIPLY, self, other)

    def __truediv__(self, other: Operand) -> "Node":
        graph = self.graph
        other = other if isinstance(other, Node) else graph.number(other)
        return self if other is graph.one else graph.arithmetic(DIVIDE, self, other)

    def __neg__(self) -> "Node":
        if self.constant is not None:
            return self.graph.number(-self.constant)
        return self.arguments[0] if self.operation is NEGATE else self.graph.apply(NEGATE, (self,))

    def __rsub__(self, other: float) -> "Node":
        return self.graph.number(other) - self

    def __rtruediv__(self, other: float) -> "Node":
        return self.graph.number(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __lt__(self, other: Operand) -> "Node":
        return LESS(self, other)

    def __gt__(self, other: Operand) -> "Node":
        return LESS(other if isinstance(other, Node) else self.graph.number(other), self)

    def __or__(self, other: "Node") -> "Node":
        return EITHER(self, other)

    def __and__(self, other: "Node") -> "Node":
        return BOTH(self, other)

    def __invert__(self) -> "Node":
        return NOT(self)

    def __getitem__(self, part: int | str) -> "Node":
        """Return one result of an operation that has several."""
        return self.graph.apply(_picker(part), (self,))

    __iter__ = None  # Else Python would iterate over __getitem__ for ever.


class Graph:
    """Owns the nodes of one model."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._known: dict[object, Node] = {}
        self._numbers: dict[float, Node] = {}
        self._dependents: dict[frozenset[Node], tuple[set[Node], int]] = {}
        self._lock = RLock()
        self.zero = self.number(0.0)
        self.one = self.number(1.0)

    def number(self, value: float) -> Node:
        """Return a constant."""
        node = self._numbers.get(value)
        if node is None:
            node = self._numbers[value] = self.apply(CONSTANT, (), float(value))
        return node

    def variable(self, name: str) -> Node:
        """Return a node whose value a frame supplies."""
        return self.apply(VARIABLE, (), name)

    def apply(self, operation: Operation, arguments: tuple[Node, ...], label: object = None) -> Node:
        """Return the one node for this operation on these arguments."""
        key = operation, arguments, label
        node = self._known.get(key)
        if node is None:
            with self._lock:
                node = Node(self, operation, arguments, label)
                self.nodes.append(node)
                node = self._known.setdefault(key, node)
        return node

    def arithmetic(self, operation: Operation, left: Node, right: Node) -> Node:
        """Apply one of the four operations, at once if both sides are constants."""
        if left.constant is not None and right.constant is not None and right.constant != 0:
            folded = operation.compute(float(left.constant), float(right.constant))
            if math.isfinite(folded):
                return self.number(folded)
        return self.apply(operation, (left, right))

    def total(self, terms: Iterable[Node]) -> Node:
        """Return the sum of `terms`."""
        return sum(terms, self.zero)

    def dependents(self, variables: frozenset[Node], up_to: Node | None = None) -> set[Node]:
        """Return `variables` and every node whose value follows from one of them.

        Nodes that are newer than `up_to` may be missing, so that one output's work passes over the later ones.
        """
        with self._lock:
            end = len(self.nodes) if up_to is None else up_to.index + 1
            reached, scanned = self._dependents.get(variables) or (
                set(variables),
                min(map(by_index, variables), default=end),
            )
            for node in self.nodes[scanned:end]:
                if not reached.isdisjoint(node.arguments):
                    reached.add(node)
            self._dependents[variables] = reached, max(scanned, end)
            return reached


def ancestors(roots: Iterable[Node], descend: Callable[[Node], bool] | None = None) -> list[Node]:
    """Return `roots` and all that they are computed from, arguments first."""
    seen = set(roots)
    pending = list(seen)
    while pending:
        node = pending.pop()
        if node.arguments and (descend is None or descend(node)):
            for argument in node.arguments:
                if argument not in seen:
                    seen.add(argument)
                    pending.append(argument)
    return sorted(seen, key=by_index)


def named(node: Node, name: str) -> Node:
    """Return `node` as the input `name`: the same value, but a place at which derivatives can end."""
    return node.graph.apply(INPUT, (node,), name)


@cache
def _picker(part: int | str) -> Operation:
    picker = Operation("part", operator.itemgetter(part), lambda node, adjoint, position: adjoint)
    picker.part = part
    return picker


def _no_value() -> None:
    raise LookupError("a frame was asked for a variable that it was not given")  # not translated


def _pull_quotient(node: Node, adjoint: Node, position: int) -> Node:
    scaled = adjoint / node.arguments[1]
    return -scaled * node if position else scaled


CONSTANT = Operation("constant", _no_value)
VARIABLE = Operation("variable", _no_value)
INPUT = Operation("input", lambda value: value, lambda node, adjoint, position: adjoint)
ADD = Operation("+", operator.add, lambda node, adjoint, position: adjoint)
SUBTRACT = Operation("-", operator.sub, lambda node, adjoint, position: -adjoint if position else adjoint)
MULTIPLY = Operation(
    "*", operator.mul, lambda node, adjoint, position: adjoint * node.arguments[1 - position]
)
DIVIDE = Operation("/", operator.truediv, _pull_quotient)
NEGATE = Operation("negate", operator.neg, lambda node, adjoint, position: -adjoint)
EXP = Operation("exp", np.exp, lambda node, adjoint, position: adjoint * node)
EXPM1: Operation = Operation("exp", np.expm1, lambda node, adjoint, position: adjoint * EXP(*node.arguments))
LESS = Operation("<", operator.lt)
EITHER = Operation("or", operator.or_)
BOTH = Operation("and", operator.and_)
NOT = Operation("not", operator.invert)
