"""The function weighted_mean() of the equations."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Values, stacked
from radlimits.equations.functions import AT_LEAST, CHOOSE, SQUARE
from radlimits.equations.graph import Node, Operation
from radlimits.evaluation.propagation import Propagation
from radlimits.model.definition import Definition

# Each round takes the error of the weights to its square.
_ROUNDS = 3
_FEWEST_COUNTS = 1e-3


class Mean(NamedTuple):
    """A mean, and the χ² of its parts about it."""

    value: Node
    chi_squared: Node
    degrees_of_freedom: int


def fitted_mean(definition: Definition, propagation: Propagation, parts: Sequence[Node]) -> Mean:
    """Return the least-squares mean, with each part's own count weighted by what the mean expects of it.

    Weights from the counts as they fell would favour the parts that are low by chance.
    """
    graph, inputs = parts[0].graph, definition.inputs
    slopes = [propagation.sensitivities(part) for part in parts]
    uses = Counter(name for each in slopes for name in each)
    # The slope and the variance of each part by its gross count: the one of its own that raises it most.
    own = []
    for of_part in slopes:
        slope = variance = graph.zero
        for name, candidate in of_part.items():
            if uses[name] == 1 and name in inputs and inputs[name].is_poisson:
                rises = candidate > slope
                variance = CHOOSE(rises, propagation.independent_variance({name: candidate}), variance)
                slope = CHOOSE(rises, candidate, slope)
        own.append((slope, variance))
    mean, weights = propagation.weighted_mean(parts, correlated=True)
    for _ in range(_ROUNDS if any(slope is not graph.zero for slope, _ in own) else 0):
        changes = [
            AT_LEAST(variance + slope * (mean - part), _FEWEST_COUNTS * SQUARE(slope)) - variance
            for part, (slope, variance) in zip(parts, own, strict=True)
        ]
        mean, weights = propagation.weighted_mean(parts, correlated=True, changes=changes)
    chi_squared = Operation("chi-squared", partial(_chi_squared, len(parts)))
    return Mean(mean, chi_squared(*(part - mean for part in parts), *weights.arguments), len(parts) - 1)


def _chi_squared(size: int, *values: Values) -> Values:
    """`values` are the residuals, and then the lower triangle of their covariance."""
    entries = stacked(values)
    residuals, (rows, columns) = entries[..., :size], np.tril_indices(size)
    matrix = np.empty((*entries.shape[:-1], size, size))
    matrix[..., rows, columns] = matrix[..., columns, rows] = entries[..., size:]
    inverse = np.linalg.pinv(np.nan_to_num(matrix), rtol=1e-12, hermitian=True)
    return np.einsum("...i,...ij,...j->...", residuals, inverse, residuals)[()]
