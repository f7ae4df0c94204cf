"""The Poisson counts behind an output, in whatever form the model holds them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.equations.frame import Frame
from radlimits.equations.functions import AT_LEAST, CHOOSE, FUNCTIONS, SQUARE
from radlimits.equations.graph import Node
from radlimits.evaluation.poisson_test import Blank
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.variation import Variation
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input

# A quantity that stands for more counts than this is as good as normal.
_MOST_COUNTS = 1e12


class Term(NamedTuple):
    """A count, and what one more adds to the output. `added` is what `low_counts` adds to it."""

    slope: Node
    counts: Node
    added: Node
    name: str = ""


class CountedTerms:
    """The terms of a variation's output at any assumed true value."""

    def __init__(self, variation: Variation) -> None:
        self._variation = variation
        scope = variation.expected
        self._terms = self._terms_with(scope.declared)
        blocks = scope.definition.blocks if scope.definition.channels else ()
        self._channels = [each for block in blocks for each in block.channels(scope, variation.result)]
        varying = scope.graph.dependents(frozenset(variation.knobs))
        self._growing = [term.counts in varying for term in self._terms]
        self.has_gross_count = any(self._growing) or bool(self._channels)
        # Then the result alone does not tell how its counts fell.
        self.has_several_gross_counts = sum(self._growing) > 1 or bool(self._channels)

    def blank(self, at_zero: Frame, variance: Values, above: Frame) -> Blank:
        """Return the counts of a blank, which has this `variance`. `above` is the frame of some small true value."""
        terms, channels = self._terms, self._channels
        slopes = _lines(at_zero, [term.slope for term in terms], [each.slopes for each in channels])
        taken, higher = (
            _lines(frame, [term.counts for term in terms], [each.counts for each in channels])
            for frame in (at_zero, above)
        )
        growth = higher - taken
        other_variance = np.maximum(variance - (slopes * slopes * taken).sum(axis=0), 0.0)
        counts, offset = taken, np.float64(0.0)
        if any(np.any(added) for added in at_zero.values(term.added for term in terms)):
            added = _lines(at_zero, [term.added for term in terms], [0 * each.counts for each in channels])
            counts, offset = taken - added, -(slopes * added).sum(axis=0)
        counts, slopes = np.broadcast_arrays(counts, slopes)
        return Blank(slopes, counts, growth / (slopes * growth).sum(axis=0), other_variance, offset)

    def observed(self, frame: Frame) -> Floats:
        """Return the counts as they were measured, in the order of the terms."""
        return _lines(frame, *self._observed)

    @cached_property
    def _observed(self) -> tuple[list[Node], list[Node]]:
        scope = self._variation.expected
        inputs, measured = scope.definition.inputs, scope.measured
        terms = self._terms_with(lambda n: scope.graph.variable(n) if n in inputs else measured.node(n))
        return [term.counts for term in terms], [measured.node(each.name) for each in self._channels]

    def _terms_with(self, value_of: Callable[[str], Node]) -> list[Term]:
        scope, slopes = self._variation.expected, self._variation.sensitivities
        return [term for name in slopes for term in _terms_of(scope, name, slopes[name], value_of(name))]

    def uncounted(self, at_zero: Frame) -> Values:
        """Return what the substitutes for empty backgrounds add to a blank, though not to a result."""
        scope = self._variation.expected
        substituted = [term for term in self._terms if term.name in scope.measured.substituted]
        return sum(at_zero[term.slope] * at_zero[term.added] for term in substituted)


def counting_pair(variation: Variation) -> tuple[str, str] | None:
    """Return the gross and the background count, if the output rests on just these two Poisson counts."""
    inputs, uncertain = variation.expected.definition.inputs, variation.sensitivities
    others = list(variation.expected.counts.intersection(uncertain).difference(variation.counts))
    if len(variation.counts) != 1 or len(others) != 1 or len(variation.gross) != 1:
        return None
    pair = variation.counts[0], others[0]
    return pair if all(inputs[name].is_poisson for name in pair) and pair[0] in uncertain else None


def _lines(frame: Frame, nodes: Sequence[Node], stacks: Sequence[Node]) -> Floats:
    """Return a line for each node and for each entry of the stacks, with a column for each sample or one for all."""
    parts = [np.reshape(values, (1, -1)) for values in frame.values(nodes)]
    parts += [np.atleast_2d(values).T for values in frame.values(stacks)]
    samples = max(part.shape[1] for part in parts)
    lines, start = np.empty((sum(map(len, parts)), samples)), 0
    for part in parts:
        lines[start : start + len(part)] = part
        start += len(part)
    return lines


def _terms_of(scope: Scope, name: str, slope: Node, value: Node) -> Iterator[Term]:
    """Yield the counts that a quantity of this `value` stands for."""
    graph, entry = scope.graph, scope.definition.inputs.get(name)
    if entry and entry.is_area:
        yield from _terms_of_area(scope, entry, slope, value)
    elif entry and entry.is_poisson and not entry.spread_from:
        is_measured = name not in scope.moved
        yield Term(slope, value, value - graph.variable(name) if is_measured else graph.zero, name)
    elif (worth := _worth_of_count(scope, name, entry)) is not None:
        # What the uncertainty has beyond that of counting is taken as normal.
        mean = scope.declared(name)
        worth = CHOOSE(mean > 0, FUNCTIONS["min"](worth, SQUARE(scope.uncertainty(name)) / mean), worth)
        is_count = (worth * _MOST_COUNTS > mean) & (worth > 0)
        count = CHOOSE(is_count, AT_LEAST(value, 0.0) / worth, 0.0)
        yield Term(CHOOSE(is_count, slope * worth, 0.0), count, graph.zero)


def _worth_of_count(scope: Scope, name: str, entry: Input | None) -> Node | None:
    """Return what one count adds to a quantity in its declared unit, or None if it holds no counts."""
    graph = scope.graph
    if entry is None or not entry.count_like:
        return _rise_of_variance(scope, name) if isinstance(scope.spreads.get(name), Formula) else None
    if entry.spread_from:
        return scope.definition.block_named(entry.spread_from).widening(scope)
    if entry.counted:
        return graph.one
    if entry.series:
        is_poisson = entry.series.floored or not entry.series.by_scatter
        return graph.number(1 / len(entry.series.observations)) if is_poisson else None
    if entry.is_rate and entry.time:
        return 1 / scope.node(entry.time) / entry.scale
    if entry.spread and not isinstance(entry.spread.amount, Formula):
        return scope.measured.worth_of_count(entry)
    return _rise_of_variance(scope, name)


def _rise_of_variance(scope: Scope, name: str) -> Node:
    """Return the slope at zero of the variance that a formula gives a quantity."""
    measured, graph = scope.measured, scope.graph
    size = measured.declared(name) if name in scope.definition.inputs else measured.node(name)
    small = CHOOSE(size > 0, size, 1.0) * 1e-6
    at_small, at_zero = (
        SQUARE(measured.with_moved({name: value}, scope.spreads).uncertainty(name))
        for value in (small, graph.zero)
    )
    return (at_small - at_zero) / small


def _terms_of_area(scope: Scope, entry: Input, slope: Node, area: Node) -> Iterator[Term]:
    """Yield the counts in a peak's region, and those beside it that gave its continuum."""
    graph, measured = scope.graph, scope.measured
    beyond_own = measured.beyond_counting(entry.name)
    law = entry.spread.amount if entry.spread else None
    stated = law.local.get("continuum") if isinstance(law, Formula) else None
    # If only the uncertainty is known, the sides are taken to be as wide as the region.
    continuum = measured.node(stated) if stated else beyond_own / 2
    yield Term(slope, AT_LEAST(area + continuum, 0.0), graph.zero)
    weight = CHOOSE(continuum > 0, (beyond_own - continuum) / continuum, 1.0)
    has_sides = weight > 1e-9
    beside = CHOOSE(has_sides, continuum / weight, 0.0)
    yield Term(CHOOSE(has_sides, -slope * weight, 0.0), beside, graph.zero)
