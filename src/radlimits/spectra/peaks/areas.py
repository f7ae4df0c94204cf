"""The areas of lines of known shape on a continuum (ISO 11929-8:2005, A.13 to A.15)."""

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.fitting.algebra import batch_first, batch_last, combine
from radlimits.fitting.linear import Solution
from radlimits.fitting.noise import Noise

_TOLERANCE = 1e-5
_PLAIN_ITERATIONS = 8
_MOST_ITERATIONS = 40


def fit_areas(design: Values, counts: Values, lines: int) -> Solution:
    """Return the Poisson fit of `counts` (n) by a `design` (n, p) whose first columns are `lines`.

    Where no area is negative this is the maximum of the likelihood. A negative area leaves the weights as they
    are without the line: the likelihood would hold it above what empties a channel, and so bias a blank upwards.
    """
    design, counts = batch_last(design, 2), batch_last(counts, 1)
    nothing = np.empty((0, len(counts), 1))
    variances = np.maximum(counts, 1 / len(counts))
    if (counts < 1).any():
        # Empty channels would outweigh all others. Expected counts, which are never whole, lose nothing by this.
        variances = np.where(counts == 0, np.maximum(counts.mean(axis=0), 1 / len(counts)), variances)
    for iteration in range(_MOST_ITERATIONS):
        solution = Solution(design, counts, Noise.loaded(variances, nothing))
        signal, continuum = _parts(design, solution.solved, lines)
        # A continuum without counts weighs as one count in the whole window, as an empty background does.
        least = np.maximum(0.1 / len(counts) * continuum.sum(axis=0), 1 / len(counts))
        proposed = signal + np.maximum(continuum, least)
        moving = (abs(proposed - variances) > _TOLERANCE * variances).any(axis=0)
        if not moving.any():
            break
        # Any weights give an unbiased fit, so a few that never settle do no harm.
        damped = proposed if iteration < _PLAIN_ITERATIONS else (proposed + variances) / 2
        variances = np.where(moving, damped, variances)
    return solution


def expected_counts(design: Values, parameters: Values, lines: int, areas: dict[int, Values]) -> Values:
    """Return the counts of a fitted window, if some lines had other `areas`. The rest are cut off at zero."""
    fitted = batch_last(parameters, 1)
    amounts = fitted + np.zeros(max(getattr(area, "size", 1) for area in areas.values()))
    amounts[:lines] = np.maximum(amounts[:lines], 0.0)
    for position, area in areas.items():
        amounts[position] = area
    return batch_first(np.maximum(combine(batch_last(design, 2), amounts), 0.0))


def _parts(design: Floats, parameters: Floats, lines: int) -> tuple[Values, Values]:
    """Return what the lines that are not negative add to each channel, and the continuum."""
    # A shape that a trial has varied may dip below zero in its flank.
    signal = np.maximum(combine(design[:lines], np.maximum(parameters[:lines], 0.0)), 0.0)
    if lines == len(design):
        return signal, np.zeros_like(signal)
    return signal, combine(design[lines:], parameters[lines:])
