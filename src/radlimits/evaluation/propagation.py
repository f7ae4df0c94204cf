"""The law of propagation of uncertainty (JCGM 100, 5.2.2). Nothing else adds up variances."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import chain, combinations

import numpy as np
from msgspec import Struct

from radlimits.base.arrays import Values, stacked, where
from radlimits.equations.derivatives import gradient
from radlimits.equations.functions import CHOOSE, IS_ZERO, SQRT, SUM_OF_PRODUCTS, SUM_OF_SQUARED_PRODUCTS
from radlimits.equations.graph import INPUT, Graph, Node, Operation
from radlimits.fitting.algebra import Factors, batch_first, batch_last
from radlimits.model.block import Covariance


class Link(Struct, frozen=True):
    """A correlation between inputs: `amount` is r for any two of them, or the covariance of the pair."""

    between: tuple[str, ...]
    amount: Node
    is_covariance: bool


class Propagation(ABC):
    """Builds the nodes of sensitivities and covariances. Inputs are in their declared units."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._sensitivities: dict[Node, dict[str, Node]] = {}
        self._variances: dict[Node, Node] = {}

    @abstractmethod
    def is_uncertain(self, name: str) -> bool:
        """Tell whether an input can have an uncertainty."""

    @abstractmethod
    def uncertainty(self, name: str) -> Node:
        """Return the standard uncertainty of an input, in its declared unit."""

    @abstractmethod
    def links(self, first: Sequence[str], second: Sequence[str]) -> list[Link]:
        """Return the correlations that join an input of `first` to another of `second`."""

    def sensitivities(self, quantity: Node) -> dict[str, Node]:
        """Return the derivative of `quantity` by each uncertain input that it depends on."""
        if quantity not in self._sensitivities:
            slopes = gradient(quantity, self._is_uncertain_input, ends_at=INPUT)
            self._sensitivities[quantity] = {str(node.label): slope for node, slope in slopes.items()}
        return self._sensitivities[quantity]

    def uncertainty_of(self, quantity: Node) -> Node:
        """Return the standard uncertainty; NaN if inconsistent correlations make the variance negative."""
        return SQRT(self.variance(quantity))

    def variance(self, quantity: Node) -> Node:
        """Return u²."""
        if quantity not in self._variances:
            slopes = self.sensitivities(quantity)
            independent = self.independent_variance(slopes)
            linked = self._linked(slopes, slopes)
            self._variances[quantity] = (
                _WITHOUT_ROUND_OFF(independent, self._dot(slopes, linked)) if linked else independent
            )
        return self._variances[quantity]

    def independent_variance(self, slopes: dict[str, Node]) -> Node:
        """Return Σ (c·u)² over these sensitivities."""
        factors = [factor for name, slope in slopes.items() for factor in (slope, self.uncertainty(name))]
        return SUM_OF_SQUARED_PRODUCTS(*factors) if factors else self.graph.zero

    def covariance_matrix(self, quantities: Sequence[Node]) -> Node:
        """Return the covariance of every two quantities, as one array (n, n, rows) with one row or all."""
        slopes = [self.sensitivities(each) for each in quantities]
        every = {name: slope for own in slopes for name, slope in own.items()}
        moved: dict[str, dict[int, Node]] = {name: {} for name in every}
        linked: dict[str, dict[int, Node]] = {}
        for position, own in enumerate(slopes):
            for name, slope in own.items():
                moved[name][position] = slope
            if len(slopes) > 1:
                for name, covariance in self._with_inputs(every, own).items():
                    linked.setdefault(name, {})[position] = covariance
        terms = [(moved[n], linked[n]) for n in every if n in linked and max(moved[n]) > min(linked[n])]
        positions = [(list(left), list(right)) for left, right in terms]
        return Operation("covariances", partial(_covariance_matrix, len(quantities), positions))(
            *map(self.variance, quantities),
            *(node for term in terms for side in term for node in side.values()),
        )

    def contributions(self, quantity: Node) -> dict[str, Node]:
        """Return each input's sensitivity times its covariance with `quantity`. They add up to u²."""
        slopes = self.sensitivities(quantity)
        return {name: slopes[name] * each for name, each in self._with_inputs(slopes, slopes).items()}

    def correlation_terms(self, quantity: Node) -> list[tuple[list[str], Node]]:
        """Return what each correlation adds to u², beside the inputs that it links."""
        slopes = self.sensitivities(quantity)
        terms = []
        for link in self.links(list(slopes), list(slopes)):
            between = [name for name in link.between if name in slopes]
            terms.append((between, self._dot(slopes, self._through(link, slopes))))
        return terms

    def coefficient(self, link: Link) -> Node:
        """Return a link's correlation coefficient."""
        if not link.is_covariance:
            return link.amount
        first, second = (self.uncertainty(name) for name in link.between)
        return CHOOSE(IS_ZERO(link.amount), 0.0, link.amount / (first * second))

    def covariance(
        self, quantities: Sequence[Node], *, common_to: Sequence[Sequence[Node]] = ()
    ) -> Covariance:
        """Return the covariance of `quantities`, without the inputs that all of a list in `common_to` share.

        Its form grows only with their number.
        """
        zero, count = self.graph.zero, len(quantities)
        used = [[set(self.sensitivities(each)) for each in part] for part in common_to if len(part) > 1]
        exact = {name for part in used for name in set.intersection(*part)}
        if count > 1 and len(set(quantities)) == 1 and self.sensitivities(quantities[0]) and not exact:
            return Covariance([zero] * count, [[self.uncertainty_of(quantities[0])] * count], {})
        rows = [{n: c for n, c in self.sensitivities(each).items() if n not in exact} for each in quantities]
        uses = Counter(chain.from_iterable(rows))
        links = self.links(list(uses), list(uses))
        linked = {name for link in links for name in link.between}
        shared = {n: column for column, n in enumerate(n for n in uses if uses[n] > 1 or n in linked)}
        return Covariance(
            [self.independent_variance({n: c for n, c in row.items() if n not in shared}) for row in rows],
            [[row[n] * self.uncertainty(n) if n in row else zero for row in rows] for n in shared],
            {
                pair: self.coefficient(link)
                for link in links
                for pair in combinations([shared[name] for name in link.between if name in shared], 2)
            },
        )

    def weighted_mean(
        self, parts: Sequence[Node], *, correlated: bool, changes: Sequence[Node] = ()
    ) -> tuple[Node, Node]:
        """Return the least-squares mean, and its weights, which count as constants in every derivative.

        `changes` are added to the variances by which the parts are weighted.
        """
        covariances: list[Node] = []
        for row, part in enumerate(parts):
            covariances += [
                self._between(part, each) if correlated else self.graph.zero for each in parts[:row]
            ]
            covariances.append(self.variance(part) + (changes[row] if changes else 0.0))
        weights = _MEAN_WEIGHTS(*covariances)
        return self.graph.total(weights[row] * part for row, part in enumerate(parts)), weights

    def _is_uncertain_input(self, node: Node) -> bool:
        return node.operation is INPUT and self.is_uncertain(str(node.label))

    def _between(self, first: Node, second: Node) -> Node:
        """Return the covariance of two quantities."""
        if first is second:
            return self.variance(first)
        slopes = self.sensitivities(first)
        return self._dot(slopes, self._with_inputs(slopes, self.sensitivities(second)))

    def _dot(self, left: dict[str, Node], right: dict[str, Node]) -> Node:
        factors = [factor for name in left if name in right for factor in (left[name], right[name])]
        return SUM_OF_PRODUCTS(*factors) if factors else self.graph.zero

    def _with_inputs(self, inputs: dict[str, Node], slopes: dict[str, Node]) -> dict[str, Node]:
        """Return the covariance of each of `inputs` with the quantity that has these `slopes`."""
        covariances = self._linked(inputs, slopes)
        for name in inputs:
            if name in slopes:
                u = self.uncertainty(name)
                covariances[name] = slopes[name] * u * u + covariances.get(name, 0.0)
        return covariances

    def _linked(self, inputs: dict[str, Node], slopes: dict[str, Node]) -> dict[str, Node]:
        """Return the part of those covariances that comes from correlations."""
        covariances: dict[str, Node] = {}
        for link in self.links(list(inputs), list(slopes)):
            for name, part in self._through(link, slopes).items():
                covariances[name] = part + covariances.get(name, 0.0)
        return covariances

    def _through(self, link: Link, slopes: dict[str, Node]) -> dict[str, Node]:
        if link.is_covariance:
            pairs = (link.between, link.between[::-1])
            return {name: link.amount * slopes[other] for name, other in pairs if other in slopes}
        spreads = {name: slopes[name] * self.uncertainty(name) for name in link.between if name in slopes}
        total = self.graph.total(spreads.values())
        return {n: link.amount * self.uncertainty(n) * (total - spreads.get(n, 0.0)) for n in link.between}


def _without_round_off(independent: Values, linked: Values) -> Values:
    total = independent + linked
    # A singular matrix with rounded coefficients, which the screening lets pass, can fall further below zero.
    return where((total <= 1e-15 * independent) & (total >= -1e-4 * independent), 0.0, total)


def _covariance_matrix(
    size: int, positions: Sequence[tuple[list[int], list[int]]], *values: Values
) -> Values:
    """`values` are the variances; then for each input its sensitivities and its covariances, at `positions`."""
    entries = batch_last(stacked(values), 1)
    matrix, start = np.zeros((size, size, entries.shape[-1])), size
    for rows, columns in positions:
        middle = start + len(rows)
        matrix[np.ix_(rows, columns)] += entries[start:middle, None] * entries[middle : middle + len(columns)]
        start = middle + len(columns)
    above = np.triu_indices(size, 1)
    matrix[above] = matrix[above[::-1]]
    matrix[range(size), range(size)] = entries[:size]
    return matrix


def _mean_weights(*lower_triangle: Values) -> Values:
    entries = batch_last(stacked(lower_triangle), 1)
    size = int(np.sqrt(2 * len(entries)))
    rows, columns = np.tril_indices(size)
    matrix = np.empty((size, size, entries.shape[-1]))
    matrix[rows, columns] = matrix[columns, rows] = entries
    # The ridge is near round-off for all but a singular matrix, whose limit it then gives.
    variances = entries[rows == columns]
    largest = variances.max(axis=0)
    matrix[range(size), range(size)] += np.where(largest > 0, 1e-12 * variances + 1e-40 * largest, 1.0)
    weights = Factors(matrix).solve(np.ones((size, 1)))
    weights /= weights.sum(axis=0)
    return batch_first(np.where(abs(weights) < 1e-30, 0.0, weights)).T


_WITHOUT_ROUND_OFF = Operation("variance", _without_round_off)
_MEAN_WEIGHTS = Operation("weights", _mean_weights)
