"""Fits of Poisson data, whose variance is what the model expects.

In all of them a datum is a count times `per_count`, and its model is design · parameters + offset. A point
whose `per_count` is zero is no count: its variance is that of the `noise` alone.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Indices, Values
from radlimits.fitting.algebra import Factors, batch_first, batch_last, combine, gram, project, some
from radlimits.fitting.linear import Equations, Solution
from radlimits.fitting.noise import Noise

# No point gets more weight than one that expects this many counts.
_FEWEST_COUNTS = 1e-3
# In standard deviations.
_TOLERANCE = 1e-6
_PLAIN_ITERATIONS = 3
_RELAXED_ITERATIONS = 30
_MOST_ITERATIONS = 300
_MOST_HALVINGS = 60


class Counts(NamedTuple):
    """A problem, with the batch last."""

    design: Floats
    data: Floats
    offset: Floats
    per_count: Floats
    noise: Noise

    @classmethod
    def of(cls, design: Values, data: Values, offset: Values, per_count: Values, noise: Noise) -> "Counts":
        """Return the problem of a `design` (n, p) and vectors (n), each perhaps with the batch first."""
        per_count = batch_last(per_count, 1)
        # Points that are no counts and fully correlated would have an infinite weight.
        unweighable = (per_count == 0) & (noise.own == 0)
        if unweighable.any():
            noise = noise.plus(np.where(unweighable, 1e-9 * noise.variances, 0.0))
        return cls(batch_last(design, 2), batch_last(data, 1), batch_last(offset, 1), per_count, noise)

    def some(self, problems: Indices) -> "Counts":
        """Return some problems of the batch."""
        design, data, offset, per_count = (some(array, problems) for array in self[:4])
        return Counts(design, data, offset, per_count, self.noise.some(problems))

    def observed_variances(self) -> Values:
        """Return the variances of the counts as observed. No count at all weighs as one."""
        return np.where(self.data == 0, self.per_count, self.data) * self.per_count

    def variances(self, expected: Floats) -> Values:
        """Return the variances of the counts, if these data are expected."""
        variances = np.maximum(expected, _FEWEST_COUNTS * self.per_count)
        variances *= self.per_count
        return variances


class CountSolution(Solution):
    """A weighted fit of counts with given variances."""

    def __init__(self, counts: Counts, variances: Floats, like: "_Reweighting | None" = None) -> None:
        """`like` has the same counts, and lends what does not depend on the weights."""
        self._counts = counts
        net, equations = (like.net, like.equations) if like else (counts.data - counts.offset, None)
        super().__init__(counts.design, net, counts.noise.plus(variances), equations)

    @property
    def expected(self) -> Values:
        """The data that the fit expects. It never takes the signal as negative."""
        expected = np.maximum(self.model, 0.0)
        expected += self._counts.offset
        return batch_first(np.maximum(expected, 0.0, out=expected))


def fit_neyman(counts: Counts) -> CountSolution:
    """Return the fit with weights from the observed counts. It reads low by about one count a point."""
    return CountSolution(counts, counts.observed_variances())


def fit_expected(counts: Counts) -> CountSolution:
    """Return the fit of data that are what the model expects, for which iterated weights change nothing."""
    return CountSolution(counts, counts.variances(counts.data))


class _Reweighting:
    """One step of Pearson's iteration: from parameters to weights, and from those to parameters."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self.equations = Equations(counts.design, counts.noise)
        self.net = counts.data - counts.offset
        self._per_parameter = counts.design * counts.per_count
        self._of_offset = counts.variances(counts.offset)
        self._without_signal = counts.noise.plus(self._of_offset).own

    def start(self) -> Floats:
        counts = self.counts
        variances = counts.noise.plus(counts.variances(counts.data + counts.per_count)).own
        _, unknowns = self.equations.solve(np.reciprocal(variances, out=variances), self.net)
        return unknowns[self.equations.causes :]

    def solution(self, parameters: Floats) -> CountSolution:
        """Return the fit with the weights of these parameters."""
        return CountSolution(self.counts, self._variances(parameters, self._of_offset), self)

    def _variances(self, parameters: Floats, without_signal: Floats) -> Values:
        variances = combine(self._per_parameter, parameters)
        np.maximum(variances, 0.0, out=variances)
        variances += without_signal
        return variances

    def step(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the change of the parameters, and the same in about their standard deviations."""
        weights = self._variances(parameters, self._without_signal)
        factors, unknowns = self.equations.solve(np.reciprocal(weights, out=weights), self.net)
        causes = self.equations.causes
        change = unknowns[causes:] - parameters
        return change, change * np.sqrt(factors.pivots[causes:])


def fit_pearson(counts: Counts) -> CountSolution:
    """Return the fit with weights from the fitted counts, iterated until it stands still."""
    reweighting = _Reweighting(counts)
    parameters = reweighting.start()
    moving: Values = np.True_
    previous: Values = 0.0
    for _ in range(_PLAIN_ITERATIONS):
        change, scaled = reweighting.step(parameters)
        # A problem that has settled is left alone, so that no result depends on the others in its batch.
        parameters = np.where(moving, parameters + change, parameters)
        size = abs(scaled).max(axis=0)
        # The solution lies two steps further, and each step shrinks as this one did.
        moving = moving & (size * (size / np.maximum(previous, size + 1e-300)) ** 2 > _TOLERANCE)
        previous = size
        if not moving.any():
            return reweighting.solution(parameters)
    problems = np.flatnonzero(moving)
    parameters[:, problems], moving[problems] = _relaxed(counts.some(problems), parameters[:, problems])
    solution = reweighting.solution(parameters)
    solution.converged = batch_first(~moving)[()]
    return solution


def _relaxed(counts: Counts, parameters: Floats) -> tuple[Floats, Values]:
    """Go on where few counts make the weights swing to and fro (relaxation after Irons and Tuck)."""
    settled, unsettled = parameters.copy(), np.zeros(parameters.shape[-1], dtype=bool)
    problems = np.arange(parameters.shape[-1])
    previous, relaxation = None, np.ones(len(problems))
    for _ in range(_RELAXED_ITERATIONS):
        change, scaled = _Reweighting(counts).step(parameters)
        if previous is not None:
            ratio = (previous * (previous - scaled)).sum(axis=0) / ((previous - scaled) ** 2).sum(axis=0)
            by_ratio = np.clip(relaxation * ratio, 1e-3, 2.0)
            relaxation = np.where(ratio > 0, by_ratio, np.minimum(2 * relaxation, 1.0))
        settled[:, problems] = parameters = parameters + relaxation * change
        kept = np.flatnonzero((abs(scaled) > 100 * _TOLERANCE).any(axis=0))
        if not len(kept):
            return settled, unsettled
        counts, problems, relaxation = counts.some(kept), problems[kept], relaxation[kept]
        parameters, previous = parameters[:, kept], scaled[:, kept]
    # What is left has an empty point and next to no background. There the limit is the Poisson maximum.
    maximum = fit_poisson(counts)
    settled[:, problems], unsettled[problems] = maximum.solved, ~maximum.converged
    return settled, unsettled


class PoissonSolution(CountSolution):
    """The maximum of the likelihood, at `parameters`."""

    def __init__(self, counts: Counts, parameters: Floats, observed_information: bool) -> None:
        variances = counts.variances(combine(counts.design, parameters) + counts.offset)
        for_curvature = variances
        if observed_information:
            observed = counts.data * counts.per_count
            for_curvature = np.where(counts.per_count > 0, variances**2 / observed, 0.0)
        super().__init__(counts, for_curvature)
        self.noise = counts.noise.plus(variances)
        self.solved = np.where(self._factors.singular, np.nan, parameters)

    @property
    def expected(self) -> Values:
        """The data that the fit expects."""
        return batch_first(np.maximum(self.model + self._counts.offset, 0.0))

    @cached_property
    def score(self) -> Values:
        return self._residuals / self.noise.own

    def slopes_by_data(self, multipliers: Floats, by_model: Floats) -> Values:
        return combine(self._design, multipliers) / self.noise.own


def fit_poisson(counts: Counts, *, observed_information: bool = False) -> PoissonSolution:
    """Return the maximum of the Poisson likelihood, by Newton's method with halved steps.

    The offset counts as exact, so the noise serves only the points that are no counts. Sensitivities rest on
    the expected information, which holds with empty points too, unless `observed_information`.
    """
    variances = np.where(counts.per_count > 0, 0.0, counts.noise.variances)
    counts = counts._replace(noise=Noise.of(batch_first(variances)))
    maximum = fit_neyman(counts).solved
    unsettled = np.ones(maximum.shape[-1], dtype=bool)
    active, parameters, problems = counts, maximum, np.arange(len(unsettled))
    for _ in range(_MOST_ITERATIONS):
        step, gain = _newton_step(active, parameters)
        moving = gain > 1e-18
        parameters = parameters + _safe_fraction(active, parameters, step, gain) * step
        maximum[:, problems], unsettled[problems] = parameters, moving
        if not moving.any():
            break
        if not moving.all():
            kept = np.flatnonzero(moving)
            active, parameters, problems = active.some(kept), parameters[:, kept], problems[kept]
    solution = PoissonSolution(counts, maximum, observed_information)
    solution.converged = batch_first(~unsettled)[()]
    return solution


def _gradient(counts: Counts, parameters: Floats) -> tuple[Values, Values, Values]:
    expected = combine(counts.design, parameters) + counts.offset
    variances = counts.variances(expected) + counts.noise.own
    return project(counts.design, (counts.data - expected) / variances), expected, variances


def _newton_step(counts: Counts, parameters: Floats) -> tuple[Values, Values]:
    """Return the step, and its squared length in standard deviations, or 0 if that is round-off."""
    gradient, expected, variances = _gradient(counts, parameters)
    # An empty point adds no curvature; a little keeps the matrix regular.
    inside = (counts.per_count > 0) & (expected > _FEWEST_COUNTS * counts.per_count)
    curvature = np.where(inside, np.maximum(counts.data / expected, 0.02), 1.0) / variances
    step = Factors(gram(counts.design, curvature)).solve(gradient)
    gain = (step * gradient).sum(axis=0)
    round_off = 1e-26 * (counts.data**2 / variances).sum(axis=0)
    return step, np.where(gain > round_off, gain, 0.0)


def _safe_fraction(counts: Counts, parameters: Floats, step: Floats, gain: Floats) -> Values:
    """Return how much of the step to take, so that it does not run far past the maximum on its line."""
    fraction = np.ones(len(gain))
    problems = np.flatnonzero(gain > 0)
    for _ in range(_MOST_HALVINGS):
        if not len(problems):
            break
        trial = parameters[:, problems] + fraction[problems] * step[:, problems]
        slope = (_gradient(counts.some(problems), trial)[0] * step[:, problems]).sum(axis=0)
        # Just past the maximum is allowed: only there does a point that hits zero show its curvature.
        problems = problems[slope < -0.5 * gain[problems]]
        fraction[problems] /= 2
    return fraction
