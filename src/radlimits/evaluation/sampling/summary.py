"""From the trials of an output to its figures (JCGM 101, 7.6 and 7.7; ISO 11929-2)."""

import math
from typing import Any

import numpy as np

from radlimits.base.arrays import Floats

FIGURES = (
    *("value", "uncertainty", "best_estimate", "best_estimate_uncertainty"),
    *("lower", "upper", "shortest_lower", "shortest_upper"),
)
# The least number of trials beyond a quantile.
FEWEST_IN_TAIL = 10
_BINS = 60


def in_order(trials: Floats) -> Floats:
    """Sort `trials` in place, and return those that have a value."""
    trials.sort()
    return trials[np.searchsorted(trials, -np.inf, side="right") : np.searchsorted(trials, np.inf)]


def not_negative(ordered: Floats) -> Floats:
    """Return those of some sorted trials that are at least zero."""
    return ordered[np.searchsorted(ordered, 0.0) :]


def quantile(ordered: Floats, probability: float) -> float:
    """Return a quantile of sorted trials."""
    if not len(ordered):
        return math.nan
    position = min(max(probability * len(ordered) - 0.5, 0.0), len(ordered) - 1.0)
    below, above = ordered[math.floor(position)], ordered[math.ceil(position)]
    return float(below + position % 1 * (above - below))


def mean_and_deviation(trials: Floats) -> tuple[float, float]:
    """Return the mean and the standard deviation."""
    if len(trials) < 2:
        return math.nan, math.nan
    # From a trial in the middle, so that equal trials give their value exactly.
    centred = trials - trials[len(trials) // 2]
    shift = float(centred.mean())
    variance = (np.einsum("i,i", centred, centred) - len(trials) * shift * shift) / (len(trials) - 1)
    return float(trials[len(trials) // 2]) + shift, math.sqrt(max(variance, 0.0))


def summary(ordered: Floats, gamma: float, *, non_negative: bool) -> dict[str, float]:
    """Return the FIGURES of sorted trials. For a quantity that cannot be negative, most rest on those above 0."""
    value, uncertainty = best = mean_and_deviation(ordered)
    kept = not_negative(ordered) if non_negative else ordered
    if len(kept) < len(ordered) or not non_negative:
        best = mean_and_deviation(kept) if non_negative else (math.nan, math.nan)
    shortest = math.nan, math.nan
    if len(kept) > 1:
        span = min(round((1 - gamma) * len(kept)), len(kept) - 1)
        start = int(np.argmin(kept[span:] - kept[: len(kept) - span]))
        shortest = float(kept[start]), float(kept[start + span])
    symmetric = quantile(kept, gamma / 2), quantile(kept, 1 - gamma / 2)
    return dict(zip(FIGURES, (value, uncertainty, *best, *symmetric, *shortest), strict=True))


def from_quantiles(ordered: Floats, *, non_negative: bool) -> dict[str, float]:
    """Return the median for the mean, and for the uncertainty half of what reaches both ends of the central 95 %."""

    def centre_and_spread(trials: Floats) -> tuple[float, float]:
        low, median, high = (quantile(trials, each) for each in (0.025, 0.5, 0.975))
        return median, max(high - median, median - low) / 2

    best = centre_and_spread(not_negative(ordered)) if non_negative else (math.nan, math.nan)
    return dict(zip(FIGURES, (*centre_and_spread(ordered), *best), strict=False))


def standard_errors(batches: list[dict[str, float]]) -> dict[str, float]:
    """Return the standard error of each figure of all trials, from its scatter between equal batches."""
    errors = {}
    for key in batches[0]:
        found = np.array([batch[key] for batch in batches if math.isfinite(batch[key])])
        # The ends of a shortest interval settle only with the cube root of the trials.
        gain = len(batches) ** (1 / 3 if key.startswith("shortest") else 1 / 2)
        errors[key] = float(found.std(ddof=1)) / gain if len(found) > 2 else math.nan
    return errors


def histogram(ordered: Floats) -> dict[str, Any]:
    """Return equal bins over all but the outer 0.1 % of sorted trials."""
    edges = np.linspace(quantile(ordered, 0.0005), quantile(ordered, 0.9995), _BINS + 1)
    ends = np.append(np.searchsorted(ordered, edges[:-1]), np.searchsorted(ordered, edges[-1], side="right"))
    return {"edges": edges.tolist(), "counts": np.diff(ends).tolist()}


def tolerance(figure: float) -> float:
    """Return half a unit in the second digit of `figure` (JCGM 101, 7.9.2)."""
    return 0.5 * 10.0 ** (int(f"{figure:.1e}".partition("e")[2]) - 1) if 0 < figure < math.inf else 0.0
