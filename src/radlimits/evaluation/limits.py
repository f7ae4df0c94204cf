"""Decision threshold, detection limit and decision of one output (ISO 11929-8:2005, 5.2, 5.3 and 6.3)."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Indices, Values, any_row, stacked, take, where
from radlimits.equations.frame import Frame
from radlimits.equations.functions import IS_ZERO
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.counted_terms import CountedTerms
from radlimits.evaluation.curvature import Curvature
from radlimits.evaluation.detection_limit import VarianceCurve, detection_limit
from radlimits.evaluation.few_counts import FAR_BELOW, Checked, FewCounts
from radlimits.evaluation.findings import Findings
from radlimits.evaluation.scaled_background import ScaledBackground
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.variation import Variation
from radlimits.model.formula import Formula
from radlimits.model.outputs import Output, Settings

# The plain rule draws a warning where it exceeds α by this share of it.
_NOTABLE_EXCESS = 0.4
_NONE = np.float64(np.nan)


class Estimate(NamedTuple):
    """A result and its variance, of which `second_order` is a part."""

    value: Values
    variance: Values
    second_order: Values = np.float64(0.0)


class Limits(NamedTuple):
    """A limit that does not exist is NaN; `detected` means nothing where the threshold is.

    The standard's own two figures are NaN where they are the same. `is_limit_unknown` marks a detection limit
    that may exist, but that this sample cannot give.
    """

    threshold: Values
    detection_limit: Values
    detected: Values
    far_below: Values
    iso_threshold: Values = _NONE
    iso_detection_limit: Values = _NONE
    is_limit_unknown: Values = np.False_

    def figures(self) -> dict[str, Values]:
        """Return the figures by their JSON keys."""
        figures = {
            "decision_threshold": self.threshold,
            "detection_limit": self.detection_limit,
            "detected": self.detected,
        }
        if any_row(self.iso_threshold >= 0):
            figures["iso_decision_threshold"] = self.iso_threshold
            figures["iso_detection_limit"] = self.iso_detection_limit
        if any_row(self.is_limit_unknown):
            figures["unknown_limit"] = where(self.is_limit_unknown, 1.0, np.nan)
        return figures


class StatedAtZero:
    """Limits from an uncertainty at zero that the model states."""

    def __init__(self, scope: Scope, output: Output) -> None:
        stated = output.uncertainty_at_zero
        assert stated is not None
        if isinstance(stated, Formula):
            self._at_zero = scope.formula(stated) / output.scale
        else:
            self._at_zero = scope.graph.number(stated)
        self._output = output.name
        self._settings = scope.settings

    def find(self, frame: Frame, estimate: Estimate, findings: Findings) -> Limits:
        """Return the limits of the samples in `frame`."""
        stated, settings, value = frame[self._at_zero], self._settings, estimate.value
        findings.add(~(stated >= 0), "no-limits", "no-variance", self._output)
        threshold = settings.k_alpha * where(stated >= 0, stated, np.nan)
        line = _line(stated**2, estimate, threshold, settings)
        limit = detection_limit(line, threshold, stated**2, value, k_beta=settings.k_beta)
        unknown = _explain_interpolation(limit, threshold, value, findings, self._output)
        far_below = value < -FAR_BELOW * stated
        return Limits(threshold, limit, value > threshold, far_below, is_limit_unknown=unknown)


class _Zero(NamedTuple):
    """A blank: its frame, ũ²(0), the standard's threshold and the one that decides."""

    frame: Frame
    variance: Values
    standard: Values
    checked: Checked
    counts: FewCounts
    is_curved: bool


class _Interpolation(NamedTuple):
    """ũ² as a straight line through its values at zero and at the result (ISO 11929:2010, 5.3.3)."""

    at_zero: Values
    slope: Values

    def variance(self, true_value: Values) -> Values:
        return self.at_zero + self.slope * true_value

    def take(self, rows: Indices) -> "_Interpolation":
        return _Interpolation(take(self.at_zero, rows), take(self.slope, rows))


class _Curved(NamedTuple):
    """ũ² with its second-order terms."""

    assumption: Assumption
    curvature: Curvature

    def variance(self, true_value: Values) -> Values:
        frame, variation = self.assumption.at(true_value), self.assumption.variation
        first_order = frame[variation.variance]
        return first_order + self.curvature.terms(frame, variation.result, first_order).variance

    def take(self, rows: Indices) -> "_Curved":
        return _Curved(self.assumption.take(rows), self.curvature)


class _Raised(NamedTuple):
    """A curve of ũ² with a constant added."""

    curve: VarianceCurve
    added: Values

    def variance(self, true_value: Values) -> Values:
        return self.curve.variance(true_value) + self.added

    def take(self, rows: Indices) -> "_Raised":
        return _Raised(self.curve.take(rows), take(self.added, rows))


class StandardRule:
    """Limits from solving the model for its gross quantities; under the rule "checked", with a Poisson test."""

    def __init__(self, variation: Variation, curvature: Curvature | None) -> None:
        self.variation, self._curvature = variation, curvature
        self._output = variation.output.name
        measured = variation.expected.measured
        graph, definition = measured.graph, measured.definition
        self._settings = definition.settings
        self._terms = CountedTerms(variation)
        self._free_shapes = graph.total(
            definition.block_of[name].free_shapes(measured, name)
            for name in variation.gross
            if name in definition.block_of
        )
        beneath = definition.in_order(name for name in variation.gross if name in definition.equations)
        counted = [name for name in beneath if name in definition.inputs and definition.inputs[name].counted]
        as_counted = {name: graph.variable(name) for name in (*variation.counts, *counted)}
        raised = {
            name: count
            for name, count in as_counted.items()
            if measured.declared(name).arguments[0] is not count and name not in measured.substituted
        }
        # What `low_counts` adds to the result through the gross count.
        self._added = None
        if raised:
            without = measured.with_moved(raised).node(self._output)
            self._added = (measured.node(self._output) - without) / variation.output.scale
        self._nothing_counted = IS_ZERO(graph.total(as_counted.values()) if as_counted else graph.one)
        self._rises = variation.slopes[0] > 0

    @cached_property
    def _scaled_background(self) -> ScaledBackground:
        return ScaledBackground(self.variation)

    def find(self, frame: Frame, estimate: Estimate, findings: Findings) -> Limits:
        """Return the limits of the samples in `frame`."""
        variation, settings, output, value = self.variation, self._settings, self._output, estimate.value
        assumption, gross = Assumption(variation, frame), variation.gross_names
        zero = self._zero(assumption, value, findings)
        threshold = zero.checked.threshold
        if settings.rule == "iso":
            is_empty = zero.counts.standard_fails & (zero.variance == 0)
            misleads = (zero.counts.excess > _NOTABLE_EXCESS) | is_empty
            findings.add(misleads, "low-background", "", output, alpha=settings.alpha)
        findings.add(assumption.turned, "turning-point", "", output, spoils=(output,), gross=gross)

        curve: VarianceCurve = assumption
        if self._curvature and (zero.is_curved or any_row(estimate.second_order > 0)):
            curve = _Curved(assumption, self._curvature)
        scale: Values = np.nan
        if any_row(zero.variance == 0):
            # About what one count is worth.
            slope = abs(zero.frame[variation.slopes[0]])
            scale = where(estimate.variance > 0, np.sqrt(estimate.variance), slope)
        limit = self._limit(curve, zero, zero.checked, scale, estimate)
        unknown: Values = np.False_
        if variation.interpolates and not variation.follows_blank:
            unknown = _explain_interpolation(limit, threshold, value, findings, output)
        else:
            typical = threshold + where(scale > 0, scale, 0.0)
            explain_missing_limit(np.isnan(limit) & (threshold >= 0), assumption, typical, findings)

        iso_threshold = iso_limit = _NONE
        if any_row(differs := threshold > zero.standard):
            iso_threshold = where(differs, zero.standard, np.nan)
            iso_limit = self._limit(curve, zero, Checked(iso_threshold), scale, estimate)
        findings.add((threshold == 0) & (zero.variance == 0) & (limit != 0), "zero-threshold", "", output)
        if any_row(limit == 0):
            findings.add(limit == 0, "no-limits", "no-uncertainty", output)
            threshold, limit = where(limit == 0, np.nan, threshold), where(limit == 0, np.nan, limit)
        detected = self.exceeds(zero.frame, value, threshold)
        findings.add(detected != (value > threshold), "decision-as-counted", "", output, gross=gross)
        far_below = zero.counts.far_below(value)
        return Limits(threshold, limit, detected, far_below, iso_threshold, iso_limit, unknown)

    def decide(self, frame: Frame, value: Values, findings: Findings) -> tuple[Values, Values]:
        """Return the threshold and the decision alone."""
        zero = self._zero(Assumption(self.variation, frame), value, findings)
        return zero.checked.threshold, self.exceeds(zero.frame, value, zero.checked.threshold)

    def exceeds(self, blank: Frame, value: Values, threshold: Values) -> Values:
        """Decide on the gross count as counted: what `low_counts` adds must not be detected."""
        detected = (value if self._added is None else value - blank[self._added]) > threshold
        if any_row(blank[self._nothing_counted]):
            detected = detected & ~(blank[self._nothing_counted] & blank[self._rises])
        return detected

    def _zero(self, assumption: Assumption, value: Values, findings: Findings) -> _Zero:
        settings = self._settings
        blank, least = self._attainable_blank(assumption)
        variance, is_curved = self._variance_of_blank(blank, findings), False
        if self._curvature:
            added = self._curvature.terms(blank, self.variation.result, variance).variance
            variance, is_curved = variance + added, any_row(added > 0)
        counts = FewCounts(self._terms, assumption, blank, variance)
        if settings.rule == "checked" and any_row(undecided := (variance == 0) & ~counts.standard_fails):
            findings.add(undecided, "zero-threshold", "undecided", self._output)
            variance = where(undecided, np.nan, variance)
        standard = settings.k_alpha * np.sqrt(variance)
        if settings.rule == "iso":
            return _Zero(blank, variance, standard, Checked(standard), counts, is_curved)
        threshold, wander = counts.checked(standard, value - least)
        threshold = threshold + self._scaled_background.allowance(assumption, blank, variance)
        if any_row(blank[self._free_shapes] > 0):
            # Each free parameter gives the noise about one more chance to look like a signal.
            k = -normal.quantile(settings.alpha / (1 + blank[self._free_shapes]))
            threshold = threshold + (k - settings.k_alpha) * np.sqrt(variance)
        return _Zero(blank, variance, least + standard, Checked(least + threshold, wander), counts, is_curved)

    def _attainable_blank(self, assumption: Assumption) -> tuple[Frame, Values]:
        """Return the frame of a blank and its result, which is zero unless that takes a negative gross count.

        A background peak can be negative by chance. The threshold then counts from the result of no counts.
        """
        variation, blank = self.variation, assumption.at(0.0)
        if self._settings.rule == "iso" or not (variation.has_one_count and variation.is_linear):
            return blank, np.float64(0.0)
        is_negative = blank[variation.expected.declared(variation.counts[0])] < 0
        if not any_row(is_negative):
            return blank, np.float64(0.0)
        empty = assumption.frame_with([np.float64(0.0)])
        least = empty[variation.value]
        by_chance = is_negative & (least > 0) & (least < FAR_BELOW * np.sqrt(empty[variation.variance]))
        knob = where(by_chance, 0.0, blank[variation.knobs[0]])
        return assumption.frame_with([knob]), where(by_chance, least, 0.0)

    def _limit(
        self, curve: VarianceCurve, zero: _Zero, checked: Checked, scale: Values, estimate: Estimate
    ) -> Values:
        (threshold, wander), k_beta = checked, self._settings.k_beta

        def solved(curve: VarianceCurve, scale: Values) -> Values:
            raised = _Raised(curve, wander) if any_row(wander > 0) else curve
            return detection_limit(raised, threshold, zero.variance + wander, scale, k_beta=k_beta)

        if not self.variation.interpolates:
            return solved(curve, scale)
        line = _line(zero.variance, estimate, threshold, self._settings)
        if not self.variation.follows_blank:
            return solved(line, estimate.value)
        # The line is sound only well above the threshold (ISO 11929:2010, 5.3.3), and if it rises.
        on_line = (estimate.value > 2 * threshold) & (estimate.variance > zero.variance)
        return where(on_line, solved(line, estimate.value), solved(curve, scale))

    def _variance_of_blank(self, blank: Frame, findings: Findings) -> Values:
        """Return ũ²(0), or NaN with a warning where no blank can give a result of zero."""
        variation, output = self.variation, self._output
        impossible = ~np.isfinite(sum(blank.values(variation.knobs)))
        findings.add(impossible, "no-limits", "unsolvable", output, gross=variation.gross_names)
        for name in variation.counts:
            count = blank[variation.expected.declared(name)]
            negative = (count < 0) & ~impossible
            findings.add(negative, "no-limits", "negative-count", output, name=name, count=count)
            impossible = impossible | negative
        at_zero = blank[variation.variance]
        usable = np.isfinite(at_zero) & (at_zero >= 0)
        findings.add(~usable & ~impossible, "no-limits", "no-variance", output)
        return where(usable & ~impossible, at_zero, np.nan)


def explain_missing_limit(missing: Values, assumption: Assumption, scale: Values, findings: Findings) -> None:
    """Say for the rows without a detection limit how uncertain a large result is, and due to which input."""
    missing = missing & ~findings.refused
    if not any_row(missing):
        return
    variation, settings = assumption.variation, assumption.variation.expected.settings
    rows = np.flatnonzero(np.broadcast_to(missing, findings.length))
    large = 1e9 * take(scale, rows)
    frame = assumption.take(rows).at(large)
    contributions = variation.expected.contributions(variation.result)
    parts = np.nan_to_num(stacked(frame.values(contributions.values())))
    relative = findings.spread_out(rows, np.sqrt(frame[variation.variance]) / large, np.nan)
    blamed = findings.spread_out(rows, np.array(list(contributions), dtype=object)[parts.argmax(axis=-1)], "")
    calibration = missing & (settings.k_beta * relative >= 0.999) & (relative < 1e3)
    values = {"relative": relative, "input": blamed, "beta": settings.beta, "allowed": 1 / settings.k_beta}
    output, gross = variation.output.name, variation.gross_names
    findings.add(calibration, "no-detection-limit", "calibration", output, **values)
    findings.add(missing & ~calibration, "no-detection-limit", "range", output, gross=gross)


def _line(at_zero: Values, estimate: Estimate, threshold: Values, settings: Settings) -> _Interpolation:
    """Return ũ² through the result. Below the threshold its slope would be that of the noise."""
    lowest = threshold if settings.safeguards else 0.0
    slope = where(estimate.value > lowest, (estimate.variance - at_zero) / estimate.value, np.nan)
    return _Interpolation(at_zero, slope)


def _explain_interpolation(
    limit: Values, threshold: Values, value: Values, findings: Findings, output: str
) -> Values:
    """Note the rows whose result is too low to interpolate from, and return those left without a limit."""
    unknown = np.isnan(limit) & (threshold >= 0)
    findings.add(unknown, "no-detection-limit", "interpolation", output)
    findings.add((value <= threshold) & (limit > 0), "extrapolated-limit", "", output)
    return unknown
