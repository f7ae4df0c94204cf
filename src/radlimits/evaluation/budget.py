"""Uncertainty budgets and covariances of outputs, made when someone asks for them."""

from typing import Any, NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Values, where
from radlimits.base.dates import text_of
from radlimits.base.language import english
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.results import BudgetLine, CorrelationTerm
from radlimits.model.inputs import Input

# The line of a budget that no single input accounts for.
SECOND_ORDER = english("(second order)")


class Budget(NamedTuple):
    """The budget of one output."""

    lines: list[BudgetLine]
    correlation_terms: list[CorrelationTerm]


def budget_of(evaluation: Evaluation, output: str) -> Budget:
    """Return the budget of an output. If its uncertainty is zero, so is every share."""
    scope = evaluation.evaluator.scope
    definition, result = scope.definition, evaluation.evaluator.measurands[output].value
    slopes, contributions = scope.sensitivities(result), scope.contributions(result)
    terms = scope.correlation_terms(result)
    values = {name: scope.substituted.get(name) or scope.declared(name) for name in slopes}
    nodes = [*values.values(), *map(scope.uncertainty, slopes), *slopes.values(), *contributions.values()]
    nodes += [node for _, node in terms]
    found = dict(zip(nodes, evaluation.samples.compute(nodes), strict=True))
    figures = evaluation.figures[output]
    variance = figures.get("uncertainty", np.nan) ** 2

    def share(contribution: Values) -> Any:
        with np.errstate(all="ignore"):
            return _plain(where(variance == 0, 0.0, contribution / variance) + 0.0)

    lines = []
    for name, slope in slopes.items():
        entry, u = definition.inputs[name], found[scope.uncertainty(name)]
        if entry.is_scatter and not np.any(u > 0):
            continue
        # The unit of a date is that of its uncertainty.
        unit = entry.unit_scale / entry.scale
        shown = _shown(found[values[name]], entry, definition.settings.time_zone)
        numbers = _plain(u / unit), _plain(found[slope] * unit), share(found[contributions[name]])
        lines.append(BudgetLine(name, shown, *numbers, entry.unit, entry.description))
    if "second_order" in figures:
        added = np.nan_to_num(figures["second_order"])
        zero, u = _plain(0 * added), _plain(np.sqrt(added))
        labels = definition.outputs[output].unit, english("curvature of the model in its inputs")
        lines.append(BudgetLine(SECOND_ORDER, zero, u, zero + 1, share(added), *labels))
    lines.sort(key=lambda line: -_weight(line.share))
    return Budget(lines, [CorrelationTerm(between, share(found[node])) for between, node in terms])


def covariances_of(evaluation: Evaluation) -> Floats:
    """Return the covariance of every two outputs in their units, with a last axis if there are many samples."""
    measurands, samples = evaluation.evaluator.measurands, evaluation.samples
    node = evaluation.evaluator.covariance_matrix
    matrix = np.empty((len(measurands), len(measurands), 1 if samples.size is None else samples.size))
    with np.errstate(all="ignore"):
        for rows, frame in samples.chunks():
            matrix[..., rows] = frame[node]
    for position, (name, figures) in enumerate(evaluation.figures.items()):
        matrix[position, position] += np.nan_to_num(figures.get("second_order", 0.0))
        for finding in evaluation.invalidating(name):
            matrix[position, :, finding.rows] = matrix[:, position, finding.rows] = np.nan
    if samples.size is None:
        return matrix[..., 0]
    matrix[..., np.isnan(next(iter(evaluation.figures.values())).get("value", np.empty(0)))] = np.nan
    return matrix


def _weight(share: Any) -> float:
    return abs(share) if isinstance(share, float) else float(np.nansum(abs(share)))


def _plain(values: Values) -> Any:
    return values if isinstance(values, np.ndarray) and values.ndim else float(values)


def _shown(value: Values, entry: Input, time_zone: str | None) -> Any:
    if entry.date is None or isinstance(value, np.ndarray):
        return _plain(value)
    return text_of(float(value), entry.date, time_zone)
