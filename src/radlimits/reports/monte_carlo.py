"""What a report says of a Monte Carlo run: its figures beside the Gaussian ones, and its histogram."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from radlimits.base.rounding import significant, to_uncertainty
from radlimits.reports.figures import VERDICTS, Contribution, Entry, Row, unit_of

MOST_BARS = 12
_TAIL = 0.001  # the share at each end of a histogram that may be left out
_FINEST_ERROR = 0.01  # of the uncertainty; no figure is shown to more than two digits of this
_LABELS = {
    "value": "Value",
    "uncertainty": "Uncertainty",
    "decision_threshold": "Decision threshold",
    "detection_limit": "Detection limit",
    "best_estimate": "Best estimate",
    "best_estimate_uncertainty": "Its uncertainty",
    "lower": "Symmetric, from",
    "upper": "Symmetric, to",
    "shortest_lower": "Shortest, from",
    "shortest_upper": "Shortest, to",
}
_CONFIRMATIONS = {
    True: "Confirmed: the coverage intervals agree to two digits of the uncertainty (JCGM 101, clause 8).",
    False: "Not confirmed: the coverage intervals differ within two digits of the uncertainty (JCGM 101, "
    "clause 8). Prefer the Monte Carlo figures.",
    None: "Could not be compared.",
}


class Comparison(NamedTuple):
    """A line of the table of both methods."""

    label: str
    gaussian: str
    monte_carlo: str
    standard_error: str


def run_rows(output: Entry) -> Iterator[Row]:
    """Yield how to repeat the run, and what it says of the Gaussian result."""
    run = output["monte_carlo"]
    lost = f"; {run['lost_trials']:,} gave no result" if run["lost_trials"] else ""
    yield Row("Monte Carlo", f"{run['trials']:,} trials, seed {run['seed']}{lost}")
    yield Row("Gaussian result", _CONFIRMATIONS[run["gaussian_confirmed"]])
    if run["statement"]:
        yield Row("Simulated result", run["statement"])
    yield from contrary_rows(output)


def contrary_rows(output: Entry) -> Iterator[Row]:
    """Yield each decision that the trials take otherwise than the Gaussian result."""
    run = output["monte_carlo"]
    for key, (label, yes, no) in VERDICTS.items():
        if run[key] is not None and run[key] != output[key]:
            yield Row(label, f"{yes if run[key] else no} by Monte Carlo, unlike the Gaussian result.")


def comparisons(output: Entry) -> Iterator[Comparison]:
    """Yield the column heads, then each figure by both methods, rounded to the same place."""
    run, unit = output["monte_carlo"], unit_of(output)
    yield Comparison(f"In {unit}" if unit else "", "Gaussian", "Monte Carlo", "Standard error")
    for key, label in _LABELS.items():
        if output[key] is None and run[key] is None:
            continue
        error = run["standard_errors"].get(key)
        scale = abs(run[key] or 0) if key in ("decision_threshold", "detection_limit") else run["uncertainty"]
        place = max(error or 0, _FINEST_ERROR * (scale or output["uncertainty"] or 0))
        gaussian, simulated = (
            "none" if figure is None else to_uncertainty(figure, place) for figure in (output[key], run[key])
        )
        yield Comparison(label, gaussian, simulated, significant(error, 2) if error else "")


def histogram_caption(output: Entry) -> str:
    """Return what the bars of `histogram_bars` are."""
    unit = unit_of(output)
    return f"Distribution of the trials, in {unit}" if unit else "Distribution of the trials"


def histogram_bars(output: Entry) -> list[Contribution]:
    """Return the result's histogram without its far tails, in a few bars of equal width."""
    run = output["monte_carlo"]
    histogram = run["histograms"].get("result")
    if not histogram or not any(histogram["counts"]):
        return []
    edges, counts = histogram["edges"], histogram["counts"]
    below = [0, *accumulate(counts)]
    first = max(index for index, count in enumerate(below) if count <= _TAIL * below[-1])
    last = min(index for index, count in enumerate(below) if count >= (1 - _TAIL) * below[-1])
    step = -((first - last) // MOST_BARS)
    width = (edges[last] - edges[first]) / (last - first) * step
    kept = run["trials"] - run["lost_trials"]
    bars = []
    for start in range(first, last, step):
        end = min(start + step, len(counts))
        name = f"{to_uncertainty(edges[start], width)} to {to_uncertainty(edges[end], width)}"
        bars.append(Contribution(name, "", (below[end] - below[start]) / kept))
    return bars
