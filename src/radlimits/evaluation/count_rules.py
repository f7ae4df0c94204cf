"""Rules that decide on a gross and a background count, and hold when counts are few (MARLAP, chapter 20)."""

import math
from functools import lru_cache, partial

import numpy as np

from radlimits.base.arrays import Values, where
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.equations.frame import Frame
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.counted_terms import CountedTerms, counting_pair
from radlimits.evaluation.few_counts import FewCounts
from radlimits.evaluation.findings import Findings, first_names
from radlimits.evaluation.limits import Estimate, Limits, explain_missing_limit
from radlimits.evaluation.poisson import at_least, likely_counts, lowest_count
from radlimits.evaluation.variation import Variation, on_counts
from radlimits.model.outputs import Settings


def critical_count(background: Values, ratio: Values, settings: Settings) -> Values:
    """Return the highest gross count that is no detection; `ratio` is the gross time over the background time."""
    if settings.rule == "stapleton":
        z = settings.k_alpha
        d = z / 4.112
        net = d * (ratio - 1) + z * z * (1 + ratio) / 4 + z * np.sqrt((background + d) * ratio * (1 + ratio))
        return background * ratio + np.maximum(net, 0.0)
    from scipy.special import betainc

    # Given their sum, the gross count of a blank is binomial: P(n or more) = I(p; n, background + 1).
    mean = (background + 1) * ratio
    reach = settings.k_alpha + 2
    high = np.ceil(mean + reach * np.sqrt(mean * (1 + ratio)) + reach**2 * (1 + ratio))
    share, alpha = ratio / (1 + ratio), settings.alpha * (1 + 1e-12)
    return (lowest_count(lambda count: betainc(count, background + 1, share) <= alpha, 1, high) - 1)[()]


@lru_cache(maxsize=100_000)
def _surely_detected(background: float, ratio: float, settings: Settings) -> float:
    """Return the mean gross count that is detected with probability 1 - β, summing over both counts."""
    if not (background >= 0 and 0 < ratio < math.inf):
        return math.nan
    counts, weights = likely_counts(background)
    needed = np.floor(critical_count(counts, ratio, settings)) + 1
    low, high = 0.0, needed[-1] + (settings.k_beta + 2) * (math.sqrt(needed[-1]) + settings.k_beta)
    while high - low > 1e-13 * high:
        middle = (low + high) / 2
        is_enough = weights @ at_least(needed, middle) >= 1 - settings.beta
        low, high = (low, middle) if is_enough else (middle, high)
    return float(high)


class CountRule:
    """The exact test or Stapleton's rule, for an output that rises with one count over one background."""

    def __init__(self, variation: Variation) -> None:
        self.variation = variation = on_counts(variation, lambda entry: entry.count_like)
        scope, self._output = variation.expected, variation.output
        self._settings = scope.settings
        pair, slopes = counting_pair(variation), variation.sensitivities
        if pair is None or variation.gross != pair[:1]:
            moved = scope.moved.keys() & scope.definition.inputs
            counts = [name for name in slopes if name in scope.counts or name in moved]
            if variation.gross[0] in scope.definition.block_of:
                reason = tr("{gross} is a block's result", gross=variation.gross[0])
            elif counts:
                reason = tr("its counts are {names}", names=first_names(counts, 6))
            else:
                reason = tr("it has no counts")
            raise rule_misfit(self._settings, self._output.name, reason)
        if scope.links(pair, list(slopes)):
            raise rule_misfit(self._settings, self._output.name, tr("one of its counts is correlated"))
        self._terms = CountedTerms(variation)
        self._gross, self._background = (scope.graph.variable(name) for name in pair)
        # The gross count's covariances are none, so this is all that is not counting.
        self._other_variance = variation.variance - scope.independent_variance({n: slopes[n] for n in pair})

    def refuse(self, frame: Frame, findings: Findings) -> None:
        """Refuse the rows whose blank is not simply the background count times a known ratio."""
        ratio, blank = self._ratio(frame)
        empty, doubled = (self._blank_with(frame, each * self._reference(frame)) for each in (0.0, 2.0))
        knob, counts = self.variation.knobs[0], ratio * self._reference(frame)
        vanishes = abs(empty[knob]) <= 1e-9 * counts
        doubles = abs(doubled[knob] - 2 * counts) <= 0.02 * counts
        refuse = partial(findings.refuse, place=self._output.place, rule=self._settings.rule)
        refuse(~(vanishes & doubles & (ratio > 0)), "rule-offset")
        refuse(~(blank[self.variation.slopes[0]] > 0), "rule-falling")
        refuse(blank[self._other_variance] > 0.01 * blank[self.variation.variance], "rule-uncertain")

    def decide(self, frame: Frame, value: Values, findings: Findings) -> tuple[Values, Values]:
        """Return the threshold and the decision."""
        ratio = where(findings.refused, np.nan, self._ratio(frame)[0])
        critical = critical_count(frame[self._background], ratio, self._settings)
        threshold = np.maximum(self._at(frame, critical)[self.variation.value], 0.0)
        return threshold, frame[self._gross] > critical

    def find(self, frame: Frame, estimate: Estimate, findings: Findings) -> Limits:
        """Return the limits of the samples in `frame`."""
        threshold, detected = self.decide(frame, estimate.value, findings)
        # Ratios that differ by round-off share their sum.
        ratio = where(findings.refused, np.nan, np.exp(np.round(np.log(self._ratio(frame)[0]), 12)))
        sums = np.vectorize(_surely_detected, otypes=[float], excluded={2})
        surely = self._at(frame, sums(frame[self._background], ratio, self._settings)[()])
        true_value = surely[self.variation.value]
        # The limit exceeds y* by the root of (yP - y*)² + (k·u_rel(w)·limit)², which gives a quadratic.
        room = 1 - self._settings.k_beta**2 * np.maximum(surely[self._other_variance], 0.0) / true_value**2
        root = np.sqrt(threshold**2 * (1 - room) + room * (true_value - threshold) ** 2)
        limit = where(room > 0, (threshold + root) / room, np.nan)
        assumption = Assumption(self.variation, frame)
        explain_missing_limit(np.isnan(limit), assumption, true_value, findings)
        blank = assumption.at(0.0)
        counts = FewCounts(self._terms, assumption, blank, blank[self.variation.variance])
        return Limits(threshold, limit, detected, counts.far_below(estimate.value))

    def _at(self, frame: Frame, gross: Values) -> Frame:
        return frame.varied({self.variation.knobs[0]: gross})

    def _reference(self, frame: Frame) -> Values:
        return np.maximum(frame[self._background], 1.0)

    def _blank_with(self, frame: Frame, background: Values) -> Frame:
        return Assumption(self.variation, frame.varied({self._background: background})).at(0.0)

    def _ratio(self, frame: Frame) -> tuple[Values, Frame]:
        blank = self._blank_with(frame, self._reference(frame))
        return blank[self.variation.knobs[0]] / self._reference(frame), blank


def rule_misfit(settings: Settings, output: str, reason: str) -> RadlimitsError:
    """Return the error for a model that the rule in `settings` does not fit."""
    return bad_input(
        'rule = "{rule}" needs one gross and one background count, plain Poisson counts with preset time, but '
        '{reason}. Use rule = "checked", which serves any model.',
        f"outputs.{output}",
        rule=settings.rule,
        reason=reason,
    )
