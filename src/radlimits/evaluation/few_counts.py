"""Where the standard's threshold lets too many blanks pass, and the threshold that keeps α there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from radlimits.base import normal, student
from radlimits.base.arrays import Values, any_row, take, where
from radlimits.equations.frame import Frame
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.counted_terms import CountedTerms
from radlimits.evaluation.poisson_test import TOLERATED_EXCESS, Blank, critical_result, excess_rate
from radlimits.evaluation.variation import Variation

# A true value of zero gives a result this many uncertainties below it once in 30 000 samples.
FAR_BELOW = 4.0
# Between these multiples of the threshold, how the counts fell can turn the decision.
_CLOSE = (0.3, 1.5)


class Checked(NamedTuple):
    """A threshold, and the variance that the background adds to a result's distance from it."""

    threshold: Values
    wander: Values = np.float64(0.0)


class FewCounts:
    """The counts of a blank, for the samples of one frame."""

    def __init__(self, terms: CountedTerms, assumption: Assumption, at_zero: Frame, variance: Values) -> None:
        self._terms, self._assumption = terms, assumption
        self._at_zero, self._variance = at_zero, variance
        self._variation: Variation = assumption.variation
        self._settings = self._variation.expected.settings

    @cached_property
    def _blank(self) -> Blank:
        small = np.sqrt(self._variance)
        if any_row(small == 0):
            small = where(small == 0, abs(self._at_zero[self._variation.slopes[0]]), small)
        above = self._assumption.at(self._at_zero[self._variation.value] + small)
        return self._terms.blank(self._at_zero, self._variance, above)

    @cached_property
    def excess(self) -> Values:
        """About by what share of α the standard's rule detects too many blanks."""
        k = self._settings.k_alpha
        if self._variation.preset:
            # The time to a preset count has a long tail towards high rates.
            count = self._at_zero[self._variation.expected.declared(self._variation.preset)]
            rate = normal.density(k) * (1 + 2 * (k * k - 1) / 3) / np.sqrt(count)
        elif self._terms.has_gross_count:
            rate = _plain(excess_rate(self._blank, self._variance, k))
            if self._is_curved:
                u = np.sqrt(self._variance)
                rate = rate + normal.density(k) * np.nan_to_num(k - self._on_tangent(k * u) / u)
        else:
            rate = np.float64(0.0)
        return where(self._variance > 0, rate / self._settings.alpha, 0.0)

    @cached_property
    def standard_fails(self) -> Values:
        """The samples for which the standard's rule is not nearly right."""
        fails = self.excess > TOLERATED_EXCESS
        if any_row(self._variance == 0) and self._terms.has_gross_count:
            # A background of no counts can be tested. One that was never counted cannot.
            has_background = ((self._blank.slopes < 0) & (self._blank.growth == 0)).any(axis=0)
            fails = fails | ((self._variance == 0) & _plain(has_background))
        return fails

    def checked(self, standard: Values, value: Values) -> Checked:
        """Return the threshold that a result must pass to satisfy both the `standard` one and the test."""
        fails = self.standard_fails
        if not any_row(fails):
            return Checked(standard)
        critical: Values
        wander: Values
        if self._variation.preset:
            critical, wander = self._critical_with_preset_count(), np.float64(0.0)
        else:
            critical, wander = self._critical(self._blank, fails)
            uncounted = self._terms.uncounted(self._at_zero)
            critical = self._on_curve(critical - uncounted) if self._is_curved else critical - uncounted
            is_close = fails & (value > _CLOSE[0] * critical) & (value < _CLOSE[1] * critical)
            if self._terms.has_several_gross_counts and any_row(is_close):
                critical = where(is_close, value + self._critical(self._as_observed(), is_close)[0], critical)
        is_higher = fails & (critical > standard)
        return Checked(where(is_higher, critical, standard), where(is_higher, wander, 0.0))

    @property
    def _is_curved(self) -> bool:
        """Whether the output is not linear in its one gross count. The test is made on its tangent at the blank."""
        return self._variation.has_one_count and not self._variation.is_linear

    def _on_tangent(self, result: Values) -> Values:
        (knob,), (slope,) = self._variation.knobs, self._variation.slopes
        return self._at_zero[slope] * (self._assumption.at(result)[knob] - self._at_zero[knob])

    def _on_curve(self, result: Values) -> Values:
        (knob,), (slope,) = self._variation.knobs, self._variation.slopes
        count = self._at_zero[knob] + result / self._at_zero[slope]
        return self._assumption.frame_with([count])[self._variation.value]

    def _critical(self, blank: Blank, wanted: Values) -> tuple[Values, Values]:
        """Return `critical_result` in the rows where it is `wanted`."""
        if np.ndim(wanted) == 0 or wanted.all():
            critical, wander = critical_result(blank, self._settings.k_alpha)
            return _plain(critical), _plain(wander)
        rows, found = np.flatnonzero(wanted), np.zeros((2, len(wanted)))
        found[:, rows] = critical_result(blank.take(rows), self._settings.k_alpha)
        return found[0], found[1]

    def _as_observed(self) -> Blank:
        """Return the measured counts in place of those of a blank.

        A fit expects no negative amount of its other terms in a blank, and so more counts than a sample near the
        threshold has. There the test takes the counts as they fell.
        """
        blank, observed = self._blank, self._terms.observed(self._at_zero)
        offset = blank.offset + (blank.slopes * (observed - blank.counts)).sum(axis=0)
        slopes, observed = np.broadcast_arrays(blank.slopes, observed)
        return blank._replace(slopes=slopes, counts=observed, offset=offset)

    def far_below(self, value: Values) -> Values:
        """Tell which results lie further below zero than a blank does by chance."""
        variance = self._variance
        if not any_row(value < -FAR_BELOW / 2 * np.sqrt(variance)):
            return np.False_
        if self._terms.has_gross_count:
            # A low gross count has a low variance too. With this one, the score is close to the likelihood root.
            blank = self._blank
            squares = blank.slopes * blank.slopes
            rise = (squares * blank.growth).sum(axis=0)
            skew = (squares * blank.slopes * blank.counts).sum(axis=0) / variance
            variance = np.fmax(variance + value * _plain(rise - 2 / 3 * skew), variance / 4)
            # The parts of a sum may hold activity, and so scatter more than a blank, though the sum is zero.
            observed = (squares * self._terms.observed(self._at_zero)).sum(axis=0) + blank.other_variance
            variance = np.fmax(variance, _plain(observed))
        is_far = (value < 0) & (value * value > FAR_BELOW**2 * variance)
        if any_row(is_far):
            for name in self._variation.estimated_series:
                is_far = is_far & (self._beyond_student(name, value) | self._is_halved())
        return is_far

    def _beyond_student(self, name: str, value: Values) -> Values:
        """A few repeats may by chance scatter far less than they usually do."""
        series = self._variation.expected.definition.inputs[name].series
        assert series is not None
        quantile = student.upper_quantile(float(normal.cdf(-FAR_BELOW)), len(series.observations) - 1)
        widening = series.widening_for_decision(self._settings.alpha)
        return value * value * widening > quantile**2 * self._variance

    def _is_halved(self) -> Values:
        """Tell where the gross count is under half that of a blank, which no random influence explains."""
        variation = self._variation
        if not variation.counts:
            return np.False_
        return self._at_zero[variation.starts[0]] < self._at_zero[variation.knobs[0]] / 2

    def _critical_with_preset_count(self) -> Values:
        """The ratio of two rates that are measured to preset counts has Fisher's distribution."""
        from scipy.special import fdtri

        variation, at_zero = self._variation, self._at_zero
        count = at_zero[variation.expected.declared(variation.preset or "")]
        blank = at_zero[variation.knobs[0]] * at_zero[variation.slopes[0]]
        of_background = np.maximum(self._variance - blank * blank / count, 1e-7 * blank * blank)
        ratio = fdtri(2 * blank * blank / of_background, 2 * count, 1 - self._settings.alpha)
        return blank * (ratio - 1)


def _plain(values: Values) -> Values:
    """Return a scalar where one column serves all samples."""
    return take(values, 0) if np.size(values) == 1 else values
