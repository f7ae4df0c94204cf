"""What a block is asked, and what it may ask."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from msgspec import Struct

from radlimits.equations.frame import Frame
from radlimits.equations.graph import Graph, Node
from radlimits.model.checks import Check
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input
from radlimits.model.kinds import Kind


class Covariance(Struct, frozen=True):
    """The covariance of some quantities, as diag(own) + L·R·Lᵀ.

    Each entry of `loadings` is a column of L: what one standard uncertainty of an input that the quantities
    share adds to each. R has a unit diagonal, and `correlations` elsewhere.
    """

    own: Sequence[Node]
    loadings: Sequence[Sequence[Node]]
    correlations: Mapping[tuple[int, int], Node]


class Context(Protocol):
    """The model, as measured or at an assumed true value. Nodes are in SI units."""

    @property
    def graph(self) -> Graph:
        """The graph that the nodes belong to."""

    @property
    def measured(self) -> "Context":
        """The model as measured."""

    def node(self, name: str) -> Node:
        """Return a quantity."""

    def formula(self, formula: Formula) -> Node:
        """Return the value of a formula."""

    def estimate(self, block: "Block") -> Mapping[str, Node]:
        """Return what `block.estimate` gave here."""

    def covariance(self, quantities: Sequence[Node], *, without: Sequence[str] = ()) -> Covariance:
        """Return the covariance of `quantities`, with the inputs `without` taken as exact."""


class Block:
    """Results that are estimated from rows of data, such as a decay curve.

    A block's observations are ordinary inputs with names like `y90.counts[3]`, so propagation, budgets,
    Monte Carlo and tables treat them as they treat any other.
    """

    name: str
    place: str
    inputs: Mapping[str, Input]
    # All that the estimate uses. Each of the block's own inputs that matters is named by one.
    formulas: Sequence[Formula]
    # Full names, such as `y90.Y90`.
    results: Sequence[str]
    # Names that equations may call with one argument.
    functions: Sequence[str] = ()
    # Whether it can `expect`, so that its results can be gross quantities.
    has_counts: bool = True

    def kinds(self, kind_of: Callable[[Formula], Kind]) -> Mapping[str, Kind]:
        """Check the units, and return those of the results."""
        raise NotImplementedError

    def estimate(self, context: Context) -> Mapping[str, Node]:
        """Return the results, and under other keys what the other methods want to see again."""
        raise NotImplementedError

    def expect(self, context: Context, assumed: Mapping[str, Node]) -> Mapping[str, Node]:
        """Return the observations that would be expected, if the results had the `assumed` values."""
        raise NotImplementedError

    def checks(self, context: Context) -> Sequence[Check]:
        """Return what is to be refused or warned of."""
        return ()

    def diagnostics(self, context: Context, frame: Frame) -> dict[str, Any]:
        """Return the χ², residuals and the like of one sample, as they stand in JSON."""
        raise NotImplementedError

    def call_kind(self, function: str, argument: Kind, kind_of: Callable[[Formula], Kind]) -> Kind:
        """Check the unit of a call's argument, and return that of its result."""
        raise NotImplementedError

    def call(self, context: Context, function: str, argument: Node) -> tuple[Node, Sequence[Check]]:
        """Return the result of a call, and its checks."""
        raise NotImplementedError
