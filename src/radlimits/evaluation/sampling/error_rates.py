"""How often a model's own decision is really wrong.

Monte Carlo draws true values given the data. Here it is the other way round: counts are drawn given true
values, and each draw is decided as a new sample. The true values of the other inputs vary by their
distributions, while every sample is evaluated with the stated ones.
"""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from msgspec.structs import replace

from radlimits.base.arrays import Floats, Values
from radlimits.base.chunk_tuning import tuned_for_chunks
from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_TRIALS
from radlimits.equations.frame import Frame
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.counted_terms import counting_pair
from radlimits.evaluation.evaluator import Evaluation, Evaluator
from radlimits.evaluation.measurand import Measurand
from radlimits.evaluation.poisson import at_least, likely_counts, lowest_count
from radlimits.evaluation.samples import Samples
from radlimits.evaluation.sampling.draws import Draws, InterpolatedSpread, channels_behind
from radlimits.evaluation.sampling.monte_carlo import Outcome, Run
from radlimits.evaluation.sampling.streams import Progress, Streams, generator, in_threads, part_of
from radlimits.evaluation.scope import Scope, spread_variable
from radlimits.evaluation.variation import Variation, on_counts
from radlimits.model.series import scatter_variable

RATES = ("false_positive_rate", "false_negative_rate")
_OBSERVED = "observed "  # not translated: it names a stream of random numbers
_FEWEST_TRIALS = 1000
_CALIBRATIONS = 65_536
_CALIBRATION_GROUPS = 512
# NumPy's Poisson draws end near 1e19; long before that they are normal.
_POISSON_BELOW = 1e12
_MOST_REPEATS_DRAWN = 100

# The evaluator for samples that come with the uncertainties of these inputs.
WithSpreads: TypeAlias = Callable[[list[str]], Evaluator]


def error_rates(
    evaluation: Evaluation, with_spreads: WithSpreads, trials: int, run: Run
) -> dict[str, Outcome]:
    """Return the rates of each output of one sample; NaN for one that lacks the limit."""
    if not _FEWEST_TRIALS <= trials <= MAX_TRIALS:
        raise bad_input(
            "the trials must number from {fewest:,} to {limit:,}, not {trials:,}.",
            fewest=_FEWEST_TRIALS,
            limit=MAX_TRIALS,
            trials=trials,
        )
    measurands = evaluation.evaluator.measurands
    if not any(measurand.variation for measurand in measurands.values()):
        raise bad_input(
            'no output has a gross quantity, so there is no decision to try. Name one with gross = "...".'
        )
    outcomes = {}
    with np.errstate(all="ignore"), tuned_for_chunks():
        for position, (name, measurand) in enumerate(measurands.items()):
            figures = evaluation.figures[name]
            has_decision = measurand.variation is not None and not math.isnan(figures["decision_threshold"])
            if not has_decision or evaluation.invalidating(name):
                outcomes[name] = Outcome(dict.fromkeys(RATES, math.nan), {}, [])
                continue
            experiment = Experiment(evaluation, measurand, with_spreads, run)
            outcomes[name] = experiment.rates(trials, part_of(run.progress, position, len(measurands)))
    return outcomes


class Experiment:
    """Repeats the measurement of one output, at a true value of zero and at its detection limit."""

    def __init__(
        self, evaluation: Evaluation, measurand: Measurand, with_spreads: WithSpreads, run: Run
    ) -> None:
        assert measurand.variation is not None
        self._evaluation, self._run, self._name = evaluation, run, measurand.output.name
        definition = evaluation.evaluator.definition
        # True means are the counts as given, with nothing added.
        inputs = {name: replace(entry, low_counts="as-counted") for name, entry in definition.inputs.items()}
        truth = Scope(dataclasses.replace(definition, inputs=inputs))
        variation = Variation(truth, measurand.output, measurand.variation.gross)
        self._variation = variation = on_counts(variation, lambda _: True)
        for name in variation.gross:
            if name in definition.equations:
                raise bad_input(
                    "{name} is computed, and not as count / time. Name the count behind it.",
                    f"{measurand.output.place}.gross",
                    name=name,
                )
        # The true mean of a count of zero is hardly zero, so it is what the model makes of that count.
        scope, samples = evaluation.evaluator.scope, evaluation.samples
        empty = [name for name, entry in inputs.items() if entry.counted and samples.values[name] == 0]
        raised = {name: samples.constants[scope.declared(name)] for name in empty}
        self._constants = Samples(truth.graph, {**samples.values, **raised}).constants

        uncertain = list(variation.sensitivities)
        timers = {entry.time: name for name, entry in inputs.items() if entry.preset}
        self._presets = {name: timers[name] for name in uncertain if name in timers}
        self._channels = list(dict.fromkeys(channels_behind(definition, uncertain).values()))
        uncertain = [name for name in uncertain if not inputs[name].stands_for]
        moving = {*variation.expected.moved, *timers}
        self._data = [n for n in uncertain if inputs[n].count_like or inputs[n].is_area or n in moving]
        draws = Draws(truth)
        others = [name for name in uncertain if name not in self._data and not inputs[name].spread_from]
        self._true_values = draws.around(truth, others, {})
        moments = {name: (truth.declared(name), truth.uncertainty(name)) for name in self._data}
        self._normals = draws.correlated_normals(truth, moments)
        nodes = [*self._true_values.values(), *self._normals.values(), variation.variance]
        channels = sum(len(definition.channels[name]) for name in self._channels)
        self._streams = Streams(self._constants, nodes, run.seed, channels)
        self._spread = InterpolatedSpread(variation)
        self._line = self._spread.variables(self._constants, evaluation.figures[self._name])
        self._areas = [name for name in self._data if inputs[name].is_area and not inputs[name].formulas]
        self._evaluator = with_spreads(self._areas)

    def rates(self, trials: int, progress: Progress) -> Outcome:
        """Return both rates, summed if the model has just a gross and a background count."""
        true_values = [0.0, self._evaluation.figures[self._name]["detection_limit"]]
        pair = counting_pair(self._variation)
        rises = Assumption(self._variation, self._constants).at(0.0)[self._variation.slopes[0]] > 0
        notices = []
        if pair and rises and not self._normals and not self._channels:
            detected = self._summed(pair, true_values)
            details: dict[str, Any] = {"method": "summed", "trials": None, "seed": None}
            errors = [0.0 * each for each in detected]
        else:
            details = {"method": "simulated", "trials": trials, "seed": self._run.seed}
            detected, errors, lost = [math.nan, math.nan], [math.nan, math.nan], 0
            for at in np.flatnonzero(np.isfinite(true_values)).tolist():
                hits, decided = self._simulated(true_values[at], trials, part_of(progress, at, 2))
                lost = max(lost, trials - decided)
                if decided:
                    detected[at] = share = hits / decided
                    errors[at] = math.sqrt(share * (1 - share) / decided)
            if lost:
                notices.append(Notice("lost-trials", {"lost": lost, "trials": trials}, self._name))
        details["standard_errors"] = dict(zip(RATES, errors, strict=True))
        return Outcome(dict(zip(RATES, (detected[0], 1 - detected[1]), strict=True)), details, notices)

    def _expected(self, numbers: Frame, true_value: float) -> Frame:
        """Return the frame of the expected data, with the other inputs at their true values."""
        graph = self._variation.expected.graph
        drawn = {graph.variable(name): numbers[node] for name, node in self._true_values.items()}
        frame = self._constants.varied(drawn)
        return Assumption(self._variation, frame).at(np.float64(true_value)).varied(self._line)

    def _decided(self, data: Mapping[str, Values]) -> Values:
        """Return 1 for each sample that is detected, 0 for each that is not, and NaN for the rest."""
        return self._evaluator.decide({**self._evaluation.samples.values, **data}, self._name)

    def _summed(self, pair: tuple[str, str], true_values: list[float]) -> list[float]:
        """Return the probability of a detection at each true value."""
        expected = self._variation.expected
        means = []
        for value in true_values:
            frames = map(self._streams.frame, self._streams.blocks(_CALIBRATIONS))
            parts = [self._expected(numbers, value)[expected.declared(pair[0])] for numbers in frames]
            drawn = np.sort(np.concatenate([np.broadcast_to(part, self._streams.length) for part in parts]))
            groups = np.maximum(drawn, 0.0).reshape(_CALIBRATION_GROUPS, -1).mean(axis=1)
            means.append(groups[np.isfinite(groups)])
        backgrounds, weights = likely_counts(float(self._constants[expected.declared(pair[1])]))
        highest = max(each.max(initial=0.0) for each in means)
        high = np.full(len(backgrounds), np.ceil(highest + 10 * math.sqrt(highest) + 20.0))
        # The gross count from which on a sample is detected, beside each background.
        needed = lowest_count(lambda n: self._decided({pair[0]: n, pair[1]: backgrounds}) == 1, 0, high)
        chances = [at_least(needed, each[:, None]) @ weights for each in means]
        return [float(each.mean()) if len(each) else math.nan for each in chances]

    def _simulated(self, true_value: float, trials: int, progress: Progress) -> tuple[int, int]:
        """Return how many samples were detected, and how many could be decided."""
        scope = self._variation.expected

        def decided(block: slice) -> Values:
            numbers = self._streams.frame(block)
            expected = self._expected(numbers, true_value)
            data = {}
            for name in self._data:
                if name in self._variation.estimated_series and name not in self._normals:
                    data[name], data[scatter_variable(name)] = self._repeated(name, expected, block)
                else:
                    data[name] = self._observed(name, numbers, expected, block)
            for name in self._channels:
                random = generator(self._run.seed, name, block.start)
                means = expected[scope.declared(name)]
                data[name] = _poisson(random, means, (block.stop - block.start, means.shape[-1]))
            for name in self._areas:
                data[spread_variable(name)] = np.sqrt(
                    data[name] + expected[scope.measured.beyond_counting(name)]
                )
            return self._decided(data)

        hits = usable = done = 0
        for decisions in in_threads(decided, self._streams.blocks(trials), self._run.threads):
            hits += int(np.nansum(decisions))
            usable += int(np.isfinite(decisions).sum())
            done += len(decisions)
            progress(done / trials)
        return hits, usable

    def _repeated(self, name: str, expected: Frame, block: slice) -> tuple[Floats, Floats]:
        """Return the mean and the sample variance of a series that is measured anew in each trial."""
        variation, scope = self._variation, self._variation.expected
        series = scope.definition.inputs[name].series
        assert series is not None
        own = scope.graph.variable(scatter_variable(name))
        scatter = expected[variation.scatter if name in variation.gross and variation.scatter else own]
        mean, repeats = expected[scope.declared(name)], len(series.observations)
        size = block.stop - block.start
        random = generator(self._run.seed, _OBSERVED + name, block.start)
        if not series.influences or repeats > _MOST_REPEATS_DRAWN:
            scatter = np.maximum(scatter, mean) if series.influences else scatter
            drawn = mean + np.sqrt(scatter / repeats) * random.standard_normal(size)
            return drawn, scatter * random.chisquare(repeats - 1, size) / (repeats - 1)
        # Random influences move the mean of each repeat, and counting adds its own scatter.
        influences = np.sqrt(np.maximum(scatter - mean, 0.0)) * random.standard_normal((repeats, size))
        counts = _poisson(random, mean + influences, (repeats, size))
        return counts.mean(axis=0), counts.var(axis=0, ddof=1)

    def _observed(self, name: str, numbers: Frame, expected: Frame, block: slice) -> Floats:
        """Return what is measured of one input in each trial."""
        scope, size = self._variation.expected, block.stop - block.start
        entry, mean = scope.definition.inputs[name], expected[scope.declared(name)]
        random = generator(self._run.seed, _OBSERVED + name, block.start)
        if name in self._presets:
            count = expected[scope.declared(self._presets[name])]
            return np.asarray(random.gamma(count, 1 / count, size) * mean)
        if entry.is_area:
            excess = expected[scope.measured.beyond_counting(name)]
            return np.asarray(_poisson(random, mean + excess, size) - excess)
        if entry.is_poisson and name not in self._normals:
            return _poisson(random, mean, size)
        u = expected[self._spread.nodes.get(name) or scope.uncertainty(name)]
        has_unknown_influences = entry.series and entry.series.influences == "unknown"
        if name in self._normals or not entry.count_like or has_unknown_influences:
            normal = numbers[self._normals[name]] if name in self._normals else random.standard_normal(size)
            drawn = mean + u * normal
            return np.asarray(np.maximum(drawn, 0.0) if entry.count_like else drawn)
        # A rate stands for (value / uncertainty)² counts.
        step = np.where((mean > 0) & (u > 0), u * u / mean, 1.0)
        return np.asarray(_poisson(random, mean / step, size) * step)


def _poisson(random: np.random.Generator, mean: Values, size: int | tuple[int, int]) -> Floats:
    mean = np.maximum(mean, 0.0)
    ordinary = mean < _POISSON_BELOW
    counts = random.poisson(np.where(ordinary, mean, 0.0), size).astype(np.float64)
    if np.all(ordinary):
        return counts
    return np.where(ordinary, counts, mean + np.sqrt(mean) * random.standard_normal(size))
