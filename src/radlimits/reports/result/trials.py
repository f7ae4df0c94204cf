"""What trials say of an output: its true error rates, and its figures by Monte Carlo beside the Gaussian ones."""

import math
from collections.abc import Iterator
from itertools import accumulate

from radlimits.base.display import Bar, Bars, Element, Facts, Heading, Plot, Row, Table, figure_text
from radlimits.base.language import english, joined, localised, tr, translated
from radlimits.base.rounding import measured, shown_unit, significant
from radlimits.evaluation.results import ErrorRates, MonteCarlo, Output
from radlimits.model.outputs import Settings
from radlimits.reports import plots
from radlimits.reports.result.figures import rule_row
from radlimits.reports.result.verdicts import brief_verdicts, statement_text

MOST_BARS = 12
_TAIL = 0.001  # the share at each end of a histogram that may be left out
_FINEST_ERROR = 0.01  # of the uncertainty; no figure is shown to more than two digits of this
_CLEAR_EXCESS = 1.2  # times the stated rate, beyond which the report says so
_STANDARD_ERRORS = 2
_WIDTHS = (18, 16, 16)
_COMPARED = {
    "value": english("Value"),
    "uncertainty": english("Uncertainty"),
    "decision_threshold": english("Decision threshold"),
    "detection_limit": english("Detection limit"),
    "best_estimate": english("Best estimate"),
    "best_estimate_uncertainty": english("Its uncertainty"),
    "lower": english("Symmetric, from"),
    "upper": english("Symmetric, to"),
    "shortest_lower": english("Shortest, from"),
    "shortest_upper": english("Shortest, to"),
}
_CONFIRMATIONS = {
    True: english(
        "Confirmed: the coverage intervals agree to two digits of the uncertainty (JCGM 101, clause 8)."
    ),
    False: english(
        "Not confirmed: the coverage intervals differ within two digits of the uncertainty (JCGM 101, "
        "clause 8). Prefer the Monte Carlo figures."
    ),
    None: english("Could not be compared."),
}


def trial_elements(name: str, output: Output, settings: Settings) -> Iterator[Element]:
    """Yield the outcome of whatever trials were run."""
    if output.error_rates:
        yield Heading(tr("True error rates"), 2)
        yield Facts(list(_rate_rows(output, output.error_rates, settings)))
    if not (run := output.monte_carlo):
        return
    yield Heading("Monte Carlo", 2, only="full")
    yield Facts(list(_run_rows(output, run)))
    unit, rows = shown_unit(output.unit), list(_comparisons(output, run))
    header = [tr("In {unit}", unit=unit) if unit else "", tr("Gaussian"), "Monte Carlo", tr("Standard error")]
    yield Table(header, rows, "llll", widths=_WIDTHS, only="short")
    yield Table(header, rows, "lrrr", tr("Both methods, rounded to the nearest digit"), only="full")
    caption = (
        tr("Distribution of the trials, in {unit}", unit=unit) if unit else tr("Distribution of the trials")
    )
    yield Bars(histogram_bars(run), caption, is_histogram=True)
    if run.histograms:
        caption = tr("Histograms of the trials, each scaled to its highest bar.")
        yield Plot(lambda: plots.result.histogram_chart(name, run), caption, only="full")


def _rate_rows(output: Output, how: ErrorRates, settings: Settings) -> Iterator[Row]:
    """Yield each true rate beside the stated one, and how they were found."""
    for label, key, stated in (
        (tr("False detections"), "false_positive_rate", settings.alpha),
        (tr("Missed detections"), "false_negative_rate", settings.beta),
    ):
        rate, error = getattr(output, key), how.standard_errors.get(key) or 0.0
        if rate is None:
            yield Row(label, tr("none: the limit does not exist"))
            continue
        figure = measured(100 * rate, 100 * error, "%") if error else f"{significant(100 * rate, 3)} %"
        rates = {"rate": localised(figure), "stated": 100 * stated}
        if key == "false_positive_rate":
            text = tr("{rate} of blanks are declared detected, where alpha states {stated:.3g} %.", **rates)
        else:
            text = tr(
                "{rate} of samples at the detection limit are missed, where beta states {stated:.3g} %.",
                **rates,
            )
        if rate - _STANDARD_ERRORS * error > _CLEAR_EXCESS * stated:
            excess = tr("That is {factor} times as many.", factor=localised(significant(rate / stated, 2)))
            text = joined([text, excess], " ")
        yield Row(label, text)
    if settings.has_standard_limits:  # any other rule is named with the limits
        yield rule_row(settings)
    found_by = tr("summing the Poisson distributions of both counts")
    if how.method != "summed":
        found_by = tr("simulating {trials:,} samples, seed {seed}", trials=how.trials, seed=how.seed)
    yield Row(tr("Found by"), found_by)


def _run_rows(output: Output, run: MonteCarlo) -> Iterator[Row]:
    """Yield how to repeat the run, and what it says of the Gaussian result."""
    text = tr("{trials:,} trials, seed {seed}", trials=run.trials, seed=run.seed)
    if run.lost_trials:
        text = tr("{run}; {lost:,} gave no result", run=text, lost=run.lost_trials)
    yield Row("Monte Carlo", text)
    yield Row(tr("Gaussian result"), translated(_CONFIRMATIONS[run.gaussian_confirmed]))
    if run.statement:
        yield Row(tr("Simulated result"), statement_text(run))
    yield from contrary_rows(output, run)


def contrary_rows(output: Output, run: MonteCarlo) -> Iterator[Row]:
    """Yield each decision that the trials take otherwise than the Gaussian result."""
    gaussian = list(brief_verdicts(output))
    for row in brief_verdicts(run):
        if row not in gaussian:
            text = tr("{verdict} by Monte Carlo, unlike the Gaussian result.", verdict=row.text)
            yield Row(row.label, text)


def _comparisons(output: Output, run: MonteCarlo) -> Iterator[list[str]]:
    """Yield each figure by both methods, rounded to the same place, and its standard error."""
    for key, label in _COMPARED.items():
        gaussian, simulated = getattr(output, key), getattr(run, key)
        if gaussian is None and simulated is None:
            continue
        error = run.standard_errors.get(key)
        scale = abs(simulated or 0) if key in ("decision_threshold", "detection_limit") else run.uncertainty
        place = max(error or 0, _FINEST_ERROR * (scale or output.uncertainty or 0))
        figures = [tr("none") if each is None else figure_text(each, place) for each in (gaussian, simulated)]
        yield [translated(label), *figures, localised(significant(error, 2)) if error else ""]


def histogram_bars(run: MonteCarlo) -> list[Bar]:
    """Return the result's histogram without its far tails, in a few bars of equal width."""
    histogram = run.histograms.get("result")
    if not histogram or not any(histogram.counts):
        return []
    edges, counts = histogram.edges, histogram.counts
    below = [0, *accumulate(counts)]
    first = max(index for index, count in enumerate(below) if count <= _TAIL * below[-1])
    last = min(index for index, count in enumerate(below) if count >= (1 - _TAIL) * below[-1])
    step = math.ceil((last - first) / MOST_BARS)
    width = (edges[last] - edges[first]) / (last - first) * step
    bars = []
    for start in range(first, last, step):
        end = min(start + step, len(counts))
        lower, upper = figure_text(edges[start], width), figure_text(edges[end], width)
        share = (below[end] - below[start]) / (run.trials - run.lost_trials)
        bars.append(Bar(tr("{first} to {last}", first=lower, last=upper), share))
    return bars
