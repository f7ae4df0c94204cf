"""Propagation of distributions (JCGM 101), with the characteristic limits of ISO 11929-2."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.base.chunk_tuning import tuned_for_chunks
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_TRIALS
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Node
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.evaluator import Evaluation, Evaluator
from radlimits.evaluation.limits import StandardRule
from radlimits.evaluation.measurand import Measurand
from radlimits.evaluation.sampling import summary
from radlimits.evaluation.sampling.convergence import unsettling_input
from radlimits.evaluation.sampling.draws import Draws, InterpolatedSpread
from radlimits.evaluation.sampling.search import Aim, Search
from radlimits.evaluation.sampling.streams import Progress, Streams, in_threads, part_of
from radlimits.evaluation.sampling.summary import FEWEST_IN_TAIL, in_order, tolerance
from radlimits.evaluation.variation import on_counts
from radlimits.model.outputs import Settings

_AUTO_STEP, _MOST_AUTO_TRIALS = 100_000, 10_000_000
_PILOT_TRIALS = 32_768
_PILOT_IN_TAIL = 100
_PILOT_VALUES_KEPT = 40_000_000
_MOST_BATCHES = 50
_MARKS = ("overturned", "unknown_limit")
_LIMITS = ("decision_threshold", "detection_limit")


class Run(NamedTuple):
    """How to run."""

    seed: int
    threads: int
    progress: Progress


class Outcome(NamedTuple):
    """The figures of one output by their JSON keys, what else its JSON holds, and its warnings."""

    figures: dict[str, Values]
    details: dict[str, Any]
    notices: list[Notice]


def monte_carlo(evaluation: Evaluation, trials: int | Literal["auto"], run: Run) -> dict[str, Outcome]:
    """Return the outcome of each output of one sample. "auto" ends with a run that its trials and seed repeat."""
    evaluator, measurands = evaluation.evaluator, evaluation.evaluator.measurands
    draws = Draws(evaluator.scope)
    with np.errstate(all="ignore"), tuned_for_chunks():
        simulations = {name: Simulation(evaluation, each, draws, run) for name, each in measurands.items()}
        count = max(_AUTO_STEP, 10 * _fewest_trials(evaluator)) if trials == "auto" else trials
        check_trials(evaluator, count)
        while True:
            outcomes, shortfalls = {}, {}
            for position, (name, simulation) in enumerate(simulations.items()):
                outcomes[name] = simulation.run(count, part_of(run.progress, position, len(simulations)))
                shortfalls[name] = simulation.shortfall(outcomes[name])
            unstable = [name for name, shortfall in shortfalls.items() if shortfall > 1]
            if trials != "auto" or not unstable:
                return outcomes
            if count >= _MOST_AUTO_TRIALS:
                for name in unstable:
                    outcomes[name].notices.append(Notice("not-stable", {"trials": count}, name))
                return outcomes
            needed = 1.3 * count * max(shortfalls.values()) ** 2
            count = min(_MOST_AUTO_TRIALS, math.ceil(needed / _AUTO_STEP) * _AUTO_STEP)


def _smallest_tail(measurand: Measurand, settings: Settings) -> float:
    has_limits = measurand.variation is not None and settings.has_standard_limits
    return min(settings.gamma / 2, *((settings.alpha, settings.beta) if has_limits else (1.0,)))


def _needs_test(measurand: Measurand, gaussian: Mapping[str, Values]) -> bool:
    """Tell whether the decision rests on a Poisson test or on Student's quantile, which no trials replace."""
    variation = measurand.variation
    inputs = variation.expected.definition.inputs if variation else {}
    series = [inputs[name].series for name in variation.estimated_series] if variation else []
    has_few_repeats = any(each and each.variance == "student" for each in series)
    return has_few_repeats or gaussian.get("iso_decision_threshold", math.nan) >= 0


def _fewest_trials(evaluator: Evaluator) -> int:
    tail = min(_smallest_tail(each, evaluator.definition.settings) for each in evaluator.measurands.values())
    return math.ceil(FEWEST_IN_TAIL / tail - 1e-6)


def check_trials(evaluator: Evaluator, trials: int) -> None:
    """Refuse a number of trials that is too low for the model's quantiles, or too high."""
    fewest = _fewest_trials(evaluator)
    if trials < fewest:
        raise bad_input(
            "{trials:,} trials are too few for the quantiles that alpha, beta and gamma ask for; at least "
            "{fewest:,} are needed.",
            trials=trials,
            fewest=fewest,
        )
    if trials > MAX_TRIALS:
        raise bad_input(
            "{trials:,} trials are more than the limit of {limit:,}.", trials=trials, limit=MAX_TRIALS
        )


class Simulation:
    """The trials of one output: as measured, and at assumed true values."""

    def __init__(self, evaluation: Evaluation, measurand: Measurand, draws: Draws, run: Run) -> None:
        scope, self._frame = evaluation.evaluator.scope, evaluation.samples.constants
        self._measurand, self._name, self._run = measurand, measurand.output.name, run
        self._settings = settings = scope.settings
        self._gaussian = evaluation.figures[self._name]
        self._is_invalid = bool(evaluation.invalidating(self._name))
        self._non_negative = measurand.output.non_negative
        known = set(draws.mixings)
        # A count of zero is drawn with the variance of one, but adds nothing to the result.
        uncounted = measurand.as_counted(self._frame) - self._frame[measurand.value]
        self._result = draws.of_result(scope, self._name) + uncounted
        self._notices = []
        for node, names in draws.mixings.items():
            if node not in known and (miss := self._frame[node].miss) > 0.01:
                values = {"names": ", ".join(names), "miss": miss}
                self._notices.append(Notice("correlation-not-reached", values, self._name))
        if self._notices and settings.safeguards:
            raise RadlimitsError(self._notices[0].message, "correlations")
        self._unsettling = unsettling_input(scope, draws, measurand.value, self._frame)

        self._assumption = None
        nodes, self._tail = [self._result], _smallest_tail(measurand, settings)
        has_threshold = math.isfinite(self._gaussian.get("decision_threshold", math.nan))
        self._simulates_limits = settings.has_standard_limits and not _needs_test(measurand, self._gaussian)
        if measurand.variation and self._simulates_limits and has_threshold:
            variation = on_counts(measurand.variation, lambda entry: entry.counted)
            spread = InterpolatedSpread(variation)
            self._assumption = Assumption(variation, self._frame)
            self._line = spread.variables(self._frame, self._gaussian)
            self._assumed_result = draws.of_result(variation.expected, self._name, spread.nodes)
            nodes.append(self._assumed_result)
        elif has_threshold and self._simulates_limits:
            self._notices.append(Notice("no-limits", {}, self._name, "not-simulated"))
        self._streams = Streams(self._frame, nodes, run.seed)

    def run(self, trials: int, progress: Progress) -> Outcome:
        """Return the outcome of this many trials."""
        notices = list(self._notices)
        aims = self._aims(trials, notices)
        jobs: dict[str, tuple[Node, Mapping[Node, Values]]] = {"result": (self._result, {})}
        jobs |= {k: (self._assumed_result, self._variables(aim.assumed)) for k, aim in aims.items()}
        table = self._sweep(list(jobs.values()), trials, self._streams.frame, progress)
        columns = dict(zip(jobs, table, strict=True))

        count = int(min(max(trials * self._tail / 10, 8), _MOST_BATCHES))
        batches = [slice(index * trials // count, (index + 1) * trials // count) for index in range(count)]
        threads = self._run.threads if trials > _PILOT_TRIALS else 1

        def figures_of(batch: slice) -> dict[str, float]:
            return self._figures({key: in_order(column[batch]) for key, column in columns.items()}, aims)

        errors = summary.standard_errors(list(in_threads(figures_of, batches, threads)))
        ordered = dict(zip(columns, in_threads(in_order, columns.values(), threads), strict=True))
        figures: dict[str, Values] = self._figures(ordered, aims)

        lost = trials - min(map(len, ordered.values()))
        notices += self._cautions(ordered["result"], figures, lost, trials)
        figures |= self._decision(figures)
        figures |= {key: each for key, each in self._gaussian.items() if key in _MARKS}
        errors = {
            key: errors.get(key, 0.0) if math.isfinite(figures[key]) else math.nan
            for key in (*summary.FIGURES, *_LIMITS)
        }
        confirmed = None if self._is_invalid else self._confirmed(figures, errors)
        if confirmed is False:
            notices.append(Notice("gaussian-not-confirmed", {}, self._name))
        shown = {} if self._is_invalid else ordered
        details = {
            "trials": trials,
            "seed": self._run.seed,
            "lost_trials": lost,
            "gaussian_confirmed": confirmed,
            "standard_errors": errors,
            "histograms": {key: summary.histogram(each) for key, each in shown.items() if len(each)},
        }
        return Outcome(figures, details, notices)

    def shortfall(self, outcome: Outcome) -> float:
        """Return by what factor the least stable of the shown figures misses its tolerance (JCGM 101, 7.9.4)."""
        figures, errors = outcome.figures, outcome.details["standard_errors"]
        spread = (figures["upper"] - figures["lower"]) / 4 if self._unsettling else figures["uncertainty"]
        keys = ("lower", "upper") if self._unsettling else ("value", "uncertainty", "lower", "upper")
        allowed = dict.fromkeys(keys, tolerance(spread)) | {key: tolerance(figures[key]) for key in _LIMITS}
        misses = (2 * errors[key] / each for key, each in allowed.items() if each > 0 and errors[key] > 0)
        return float(max(misses, default=0.0))

    def _variables(self, assumed: float) -> Mapping[Node, Values]:
        assert self._assumption is not None
        frame = self._assumption.at(np.float64(assumed))
        return {knob: frame[knob] for knob in self._assumption.variation.knobs} | self._line

    def _sweep(
        self,
        jobs: Sequence[tuple[Node, Mapping[Node, Values]]],
        trials: int,
        frame_of: Callable[[slice], Frame],
        progress: Progress,
    ) -> Floats:
        """Return the trials of each job. They share the draws, and all that does not follow the gross quantity."""
        table = np.empty((len(jobs), trials))
        threads = self._run.threads if trials > _PILOT_TRIALS else 1

        def fill(block: slice) -> slice:
            frame = frame_of(block)
            for row, (node, variables) in zip(table, jobs, strict=True):
                row[block] = frame.varied(variables)[node]
            return block

        for block in in_threads(fill, self._streams.blocks(trials), threads):
            progress(block.stop / trials)
        return table

    def _aims(self, trials: int, notices: list[Notice]) -> dict[str, Aim]:
        if self._assumption is None:
            return {}
        size = min(trials, max(_PILOT_TRIALS, trials // 64, round(_PILOT_IN_TAIL / self._tail)))
        kept = {}

        def frame_of(block: slice) -> Frame:
            if size * self._streams.width > _PILOT_VALUES_KEPT:
                return self._streams.frame(block)
            if block.start not in kept:
                kept[block.start] = self._streams.frame(block)
            return kept[block.start]

        def trials_at(assumed: float) -> Floats:
            job = self._assumed_result, self._variables(assumed)
            ordered = in_order(self._sweep([job], size, frame_of, lambda _: None)[0])
            return ordered if 2 * len(ordered) > size else ordered[:0]

        search = Search(trials_at, by_mean=self._unsettling is None)
        found = search.for_threshold(self._settings.alpha)
        if found is None or not found[1] > 0:
            notices.append(Notice("no-limits", {}, self._name, "monte-carlo"))
            return {}
        aims = {"zero": found[0]}
        limit = search.for_limit(self._settings.beta, found[1], self._gaussian["detection_limit"])
        if limit is None or (self._line and math.isnan(self._gaussian["detection_limit"])):
            notices.append(Notice("no-detection-limit", {}, self._name, "monte-carlo"))
            return aims
        return aims | {"detection_limit": limit}

    def _figures(self, ordered: Mapping[str, Floats], aims: Mapping[str, Aim]) -> dict[str, float]:
        figures = summary.summary(ordered["result"], self._settings.gamma, non_negative=self._non_negative)
        if "zero" in aims:
            figures["decision_threshold"] = threshold = aims["zero"].threshold(ordered["zero"])
            if limit := aims.get("detection_limit"):
                figures["detection_limit"] = limit.detection_limit(ordered["detection_limit"], threshold)
        return figures

    def _decision(self, figures: Mapping[str, Values]) -> dict[str, Values]:
        if not self._simulates_limits:
            keys = (*_LIMITS, *(f"iso_{key}" for key in _LIMITS), "detected")
            return {key: self._gaussian.get(key, math.nan) for key in keys}
        decision = {key: figures.get(key, math.nan) for key in _LIMITS} | {"detected": False}
        rule = self._measurand.rule
        if isinstance(rule, StandardRule) and self._assumption and "decision_threshold" in figures:
            shift = 0.0 if self._unsettling else figures["value"] - self._gaussian["value"]
            blank = Assumption(rule.variation, self._frame).at(0.0)
            value = self._gaussian["value"] + shift
            decision["detected"] = rule.exceeds(blank, value, figures["decision_threshold"])
        return decision

    def _cautions(self, ordered: Floats, figures: dict[str, Values], lost: int, trials: int) -> list[Notice]:
        """Return the warnings, and take out of `figures` those that too few trials are left for."""
        notices = []
        if lost:
            notices.append(Notice("lost-trials", {"lost": lost, "trials": trials}, self._name))
        extreme = max(abs(ordered[[0, -1]] - figures["value"])) if len(ordered) >= 10_000 else 0.0
        share = extreme**2 / (len(ordered) * figures["uncertainty"] ** 2) if extreme else 0.0
        if self._settings.safeguards and share > (0.02 if self._unsettling else 0.25):
            figures.update(summary.from_quantiles(ordered, non_negative=self._non_negative))
            notices.append(Notice("unsettled-mean", {}, self._name, "quantiles"))
        elif self._unsettling:
            notices.append(Notice("unsettled-mean", {"name": self._unsettling}, self._name, "input"))
        elif share > 0.25:
            notices.append(Notice("unsettled-mean", {}, self._name, "trials"))
        usable = len(summary.not_negative(ordered) if self._non_negative else ordered)
        if usable * self._settings.gamma < FEWEST_IN_TAIL:
            figures.update(dict.fromkeys(summary.FIGURES[2:], math.nan))
            notices.append(Notice("few-trials", {"usable": usable}, self._name))
        return notices

    def _confirmed(self, figures: Mapping[str, Values], errors: Mapping[str, float]) -> bool | None:
        """Compare the ends of the two intervals (JCGM 101, 8.2), but blame no noise on the Gaussian one."""
        if not math.isfinite(figures["lower"] + errors["lower"] + errors["upper"]):
            return None
        allowed = tolerance(self._gaussian["uncertainty"]) + 1e-14 * abs(self._gaussian["value"])
        return all(
            abs(figures[end] - self._gaussian[end]) <= allowed + 3 * errors[end] for end in ("lower", "upper")
        )
