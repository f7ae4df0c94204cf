"""Whether a blank has so few counts that the standard's rule misleads."""

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Values, any_row, where
from radlimits.equations.frame import Frame
from radlimits.equations.functions import SQUARE
from radlimits.equations.graph import Node
from radlimits.evaluation.findings import Findings
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.variation import Variation
from radlimits.model.outputs import Settings

_FEW_COUNTS = 10


def counting_pair(variation: Variation) -> tuple[str, str] | None:
    """Return the gross and the background count, if the output rests on just these two Poisson counts."""
    inputs = variation.expected.definition.inputs
    uncertain = variation.expected.propagation.sensitivities(variation.result)
    others = [
        name
        for name in uncertain
        if name in inputs and inputs[name].count_like and name not in variation.counts
    ]
    if len(variation.counts) != 1 or len(others) != 1 or len(variation.gross) != 1:
        return None
    pair = variation.counts[0], others[0]
    return pair if all(inputs[name].is_poisson for name in pair) and pair[0] in uncertain else None


class LowBackground:
    """Estimates the excess of false detections from the skewness of a blank's result, without any sum."""

    def __init__(self, variation: Variation) -> None:
        self._output = variation.output.name
        scope = variation.expected
        inputs, graph, propagation = scope.definition.inputs, scope.graph, scope.propagation
        slopes = propagation.sensitivities(variation.result)
        pair = counting_pair(variation)
        self._is_pair = pair is not None
        self._gross = []
        if pair:
            self._ratio = -slopes[pair[1]] / slopes[pair[0]]
            self._background = graph.variable(pair[1])
            return
        counted = [name for name in slopes if name in scope.moved and _stands_for_counts(variation, name)]
        self._gross = [_counts_behind(scope, name) for name in counted]
        others = [n for n in slopes if n not in scope.moved and n in inputs and inputs[n].count_like]
        variances = [
            propagation.independent_variance({n: slopes[n] for n in part}) for part in (others, counted)
        ]
        self._ratio = variances[0] / variances[1]
        # A background that adds a tenth to the variance of a blank shifts the threshold with its own scatter.
        self._backgrounds = [
            (
                _counts_behind(scope, name),
                propagation.independent_variance({name: slopes[name]}) / variation.variance,
            )
            for name in others
            if inputs[name].is_poisson and "[" not in name
        ]

    def warn(self, at_zero: Frame, exists: Values, findings: Findings, settings: Settings) -> None:
        """Note the rows whose blank, in the frame `at_zero`, `exists` but has too few counts."""
        if not self._is_pair and not self._gross:
            return
        if self._is_pair:
            ratio = abs(at_zero[self._ratio])
            counts = at_zero[self._background] * ratio
            fewest = counts
            few: Values = np.False_
        else:
            ratio = at_zero[self._ratio]
            counts = sum(np.fmax(each, 0.0) for each in at_zero.values(self._gross))
            fewest = counts
            for background, share in self._backgrounds:
                fewest = np.fmin(fewest, where(at_zero[share] > 0.1, at_zero[background], np.inf))
            few = fewest < _FEW_COUNTS
        k = settings.k_alpha
        # The first term of the Edgeworth series, and the correlation of the threshold with the background.
        excess = normal.density(k) * ((1 - ratio) * (k**2 - 1) / 6 + ratio * k**2 / 2)
        low = few | (excess / np.sqrt(np.maximum(counts, ratio) * (1 + ratio)) > 0.4 * settings.alpha)
        if any_row(low):
            variant = "pair" if self._is_pair else "other"
            findings.add(
                low & exists, "low-background", variant, self._output, counts=fewest, alpha=settings.alpha
            )


def _counts_behind(scope: Scope, name: str) -> Node:
    entry = scope.definition.inputs.get(name)
    if entry and entry.is_poisson:
        return scope.declared(name)
    if entry and entry.is_area:
        return SQUARE(scope.uncertainty(name))
    # A rate, or the time to a preset count, stands for (value / uncertainty)² counts.
    return SQUARE(scope.declared(name) / scope.uncertainty(name))


def _stands_for_counts(variation: Variation, name: str) -> bool:
    entry = variation.expected.definition.inputs.get(name)
    if variation.interpolates:
        return False
    if entry is None or entry.count_like or entry.is_area or name in variation.expected.spreads:
        return True
    return any(each.preset and each.time == name for each in variation.expected.definition.inputs.values())
