"""The factors that turn a net count into an output, and what no calibration can be."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radlimits.base.units import AMOUNTS, DIMENSIONLESS
from radlimits.equations.derivatives import gradient
from radlimits.equations.functions import SQUARE
from radlimits.equations.graph import ADD, DIVIDE, EXP, INPUT, MULTIPLY, NEGATE, SUBTRACT, Node, ancestors
from radlimits.evaluation.scope import Scope
from radlimits.model.checks import Check, invalidation
from radlimits.model.dimensions import si_units
from radlimits.model.inputs import Input

_SHARE_NAMES = re.compile(r"eps|eff|eta(?![a-z])|yield|recov|[εη]", re.IGNORECASE)
_SHARE_WORDS = re.compile(
    r"efficien|yield|recovery|probability|absorption|removal"
    r"|wahrscheinlichkeit|wirkungsgrad|ausbeute|ansprechverm|wiederfindung|effizienz",
    re.IGNORECASE,
)
_NO_SHARE = re.compile(
    r"enrich|anreicher|(correction|calibration).factor|(korrektur|kalibrier)faktor", re.IGNORECASE
)
# Radon with its progeny gives up to five counts a decay. Anything higher is in per cent.
_HIGHEST_SHARE = 5.5
# What 30 half-lives leave.
_DECAYED = 1e-9
# The uncertainty of each factor costs a derivative of its own.
_MOST_UNCERTAIN_FACTORS = 40


class Factor(NamedTuple):
    """`name` is that of the quantity, or else of the place where the factor stands."""

    node: Node
    name: str
    divides: bool
    # A factor of only one term may be zero.
    scales_all: bool = True


class Calibration:
    """The factors of one output, which do not depend on its `gross` quantities but scale what does."""

    def __init__(self, scope: Scope, output: str, gross: Sequence[str]) -> None:
        self._scope, self._output = scope, output
        self._result = scope.node(output)
        self._gross = frozenset(map(scope.node, gross))
        self._names = {scope.node(name): name for name in reversed(scope.definition.in_order([output]))}
        # The computed factors that are products themselves, and stand among `factors` by their parts.
        self._products: list[Factor] = []
        self.factors = list(dict.fromkeys(self._walk()))

    def relative_variance(self) -> Node:
        """Return the sum of the factors' relative variances."""
        uncertain = self.factors[:_MOST_UNCERTAIN_FACTORS]
        return self._scope.graph.total(self._scope.variance(f.node) / SQUARE(f.node) for f in uncertain)

    def checks(self) -> Iterator[Check]:
        """Yield the checks of the factors, and of the corrections for dead time."""
        scope, definition = self._scope, self._scope.definition
        spoils = [self._output]
        yield from self._saturation_checks()
        if definition.settings.safeguards:
            yield from self._per_cent_checks()
        for position, (node, name, divides, scales_all) in enumerate(self.factors):
            entry = definition.inputs.get(name)
            if node.constant is not None or definition.kind_of(name) == "any":
                continue
            values = {"name": name, "value": node / scope.scale(name)}
            if definition.kind_of(name) is None:
                is_negative = ~(node > 0) if scales_all else node < 0
                impossible = is_negative & self._must_be_positive(node, name, entry)
                variant = "sign" if name in definition.needs or entry else "sign-in"
                yield invalidation(impossible, f"impossible-calibration/{variant}", spoils, **values)
            if not definition.settings.safeguards or (entry and entry.meant):
                continue
            if divides and position < _MOST_UNCERTAIN_FACTORS and scope.sensitivities(node):
                is_vague = (node > 0) & ~(scope.variance(node) < SQUARE(node))
                yield invalidation(is_vague, "impossible-calibration/vague", spoils, **values)
            if node.operation is EXP:
                is_gone = node < _DECAYED if divides else node > 1 / _DECAYED
                place = scope.places.get(node, name)
                yield invalidation(
                    is_gone & (node > 0), "impossible-calibration/decayed", spoils, place=place
                )

    def _per_cent_checks(self) -> Iterator[Check]:
        """Yield the check of each divisor that its words show to be an efficiency or a yield."""
        scope, definition = self._scope, self._scope.definition
        factors = [*self.factors, *self._products, *self._of_terms()]
        # A literal such as 100 may be there for an input in per cent.
        if definition.settings.units == "labels" or any(map(self._undoes_per_cent, factors)):
            return
        for name in filter(self._is_share, dict.fromkeys(each.name for each in factors if each.divides)):
            values = {"name": name, "value": scope.node(name) / scope.scale(name)}
            is_high = scope.node(name) > _HIGHEST_SHARE
            yield invalidation(is_high, "per-cent-meant/efficiency", [self._output], **values)

    def _of_terms(self) -> Iterator[Factor]:
        """Yield the factors of a fit's terms, which divide its results. Their first row stands for all."""
        scope, definition = self._scope, self._scope.definition
        for name in definition.in_order([self._output]):
            is_first = "[" not in name or name.endswith("[1]")
            if ".terms." in name and is_first and name in definition.equations:
                yield from self._parts(scope.node(name), True, definition.equations[name].place)

    def _is_share(self, name: str) -> bool:
        """Tell an efficiency or a yield by its words, if the model does not say what it may be."""
        definition = self._scope.definition
        if entry := definition.inputs.get(name):
            is_stated = entry.range or entry.meant or entry.count_like or entry.dimension != DIMENSIONLESS
            description = entry.description
        elif name in definition.equations and "." not in name:
            is_stated = name in definition.outputs and bool(definition.outputs[name].range)
            description = definition.descriptions.get(name, "")
        else:
            return False
        words = f"{name} {description}"
        if is_stated or definition.kind_of(name) or _NO_SHARE.search(words):
            return False
        has_words = _SHARE_NAMES.match(name.rpartition(".")[2]) or _SHARE_WORDS.search(words)
        return bool(has_words) and (entry is not None or not si_units(definition, [name])[name])

    def _walk(self) -> Iterator[Factor]:
        scope = self._scope
        varying = scope.graph.dependents(self._gross, self._result)
        pending, seen = [(self._result, True)], set()
        while pending:
            node, is_whole = pending.pop()
            is_typed = node in scope.places and node.operation in (ADD, SUBTRACT, MULTIPLY, DIVIDE)
            if node in seen or node in self._gross or not (is_typed or node.operation is NEGATE):
                continue
            seen.add(node)
            moving = [each for each in node.arguments if each in varying]
            followed = node.arguments[:1] if node.operation is DIVIDE else node.arguments
            pending += [(each, is_whole and len(moving) == 1) for each in followed if each in varying]
            if node.operation not in (MULTIPLY, DIVIDE) or len(moving) != 1:
                continue
            for position, argument in enumerate(node.arguments):
                if argument not in varying:
                    divides = node.operation is DIVIDE and position == 1
                    for part in self._parts(argument, divides, scope.places[node]):
                        yield part._replace(scales_all=is_whole)

    def _parts(self, product: Node, divides: bool, place: str) -> Iterator[Factor]:
        """Yield each factor of a product, since two negative ones would hide each other."""
        scope = self._scope
        pending, seen = [(product, divides)], set()
        while pending:
            node, divides = pending.pop()
            if (node, divides) in seen:
                continue
            seen.add((node, divides))
            name = self._names.get(node, place)
            is_product = node.operation in (MULTIPLY, DIVIDE) and node in scope.places
            if is_product and name not in scope.definition.inputs and name not in scope.definition.kinds:
                self._products.append(Factor(node, name, divides))
                pending.append((node.arguments[1], divides != (node.operation is DIVIDE)))
                pending.append((node.arguments[0], divides))
            else:
                yield Factor(node, name, divides)

    def _must_be_positive(self, node: Node, name: str, entry: Input | None) -> Node:
        """A factor that is negative in the model file may be meant so, as the slope of a falling response is."""
        scope, graph = self._scope, self._scope.graph
        is_amount = entry is not None and entry.dimension in AMOUNTS
        if scope.as_written[node] > 0 or is_amount or _SHARE_NAMES.match(name) or self._is_share(name):
            return graph.one > 0
        if not self._holds_counts(node):
            return graph.zero > 0
        slopes = gradient(self._result, self._gross.__contains__)
        return ~(graph.total(slopes.values()) > 0)

    def _saturation_checks(self) -> Iterator[Check]:
        """Yield the check of each divisor from which counts take away, as in 1 - rate·dead time."""
        scope = self._scope
        for node in ancestors([self._result], lambda node: node.operation.pullback is not None):
            if node.operation is not DIVIDE or node not in scope.places:
                continue
            for divisor, _, divides, _ in self._parts(node.arguments[1], True, ""):
                if not divides or divisor.operation is not SUBTRACT:
                    continue
                whole, lost = divisor.arguments
                if self._holds_counts(lost) and not self._holds_counts(whole):
                    values = {"place": scope.places[node], "share": lost / whole}
                    is_saturated = (divisor < 0) & (whole > 0)
                    yield invalidation(is_saturated, "turning-point/dead-time", [self._output], **values)

    def _holds_counts(self, node: Node) -> bool:
        return any(each.operation is INPUT and each.label in self._scope.counts for each in ancestors([node]))

    def _undoes_per_cent(self, factor: Factor) -> bool:
        entry = self._scope.definition.inputs.get(factor.name)
        is_plain = entry and not (entry.spread or entry.unit or self._is_share(factor.name))
        value = entry.value if entry and is_plain else factor.node.constant
        return value is not None and (0 < value < 0.1 if factor.divides else value > 10)
