"""Solving the model for its gross quantities, in all rows at once."""

from collections.abc import Sequence

import numpy as np

from radlimits.base.arrays import Indices, Values, any_row, where
from radlimits.equations.frame import Frame
from radlimits.evaluation.variation import Variation

_MOST_STEPS = 120
_STEP_TOLERANCE = 1e-11
_BESIDE = 1000 * _STEP_TOLERANCE


class Assumption:
    """Finds, for the samples of one frame, the data that an assumed true value would give."""

    def __init__(self, variation: Variation, frame: Frame) -> None:
        self.variation = variation
        self.frame = frame
        self.turned: Values = np.False_
        if variation.is_linear:
            # From zero, so that a high measured count does not cost the blank its digits.
            at_origin = self.frame_with([np.float64(0.0)] * len(variation.knobs))
            self._at_zero, self._direction = self._linearised(at_origin)
            return
        self._starts = frame.values(variation.starts)
        self._low = [where(start == 0, 1.0, start * 1e-6) for start in self._starts]
        if len(self._starts) == 1:
            # A paralysed counter gives each result twice. A blank lies on the branch of the low counts.
            low = self.frame_with(self._low)
            slope, low_slope = self.frame_with(self._starts)[variation.slopes[0]], low[variation.slopes[0]]
            # Not so under -log(net), which has no value there, or if no counts already give a positive result.
            holds_blank = low[variation.value] <= 2 * low_slope * self._low[0]
            self.turned = (slope <= 0) & (low_slope > 0) & holds_blank & (self._starts[0] != 0)
            self._starts = [where(self.turned, self._low[0], self._starts[0])]

    def take(self, rows: Indices) -> "Assumption":
        """Return the same for some of the rows."""
        return Assumption(self.variation, self.frame.take(rows))

    def frame_with(self, knobs: Sequence[Values]) -> Frame:
        """Return the frame in which the knobs have these values."""
        return self.frame.varied(dict(zip(self.variation.knobs, knobs, strict=True)))

    def at(self, true_value: Values) -> Frame:
        """Return the frame of the expected data; the knobs are NaN where the model cannot give that value."""
        if not self.variation.is_linear:
            knobs = self._solved(true_value, self._starts)
            if any_row(failed := np.isnan(knobs[0]) & np.isfinite(true_value)):
                again = self._solved(where(failed, true_value, np.nan), self._low)
                knobs = [where(failed, new, old) for new, old in zip(again, knobs, strict=True)]
            if len(knobs) == 1 and isinstance(true_value, float) and true_value == 0:
                knobs = [self._with_true_slope(knobs[0])]
            return self.frame_with(knobs)
        if isinstance(true_value, float) and true_value == 0:
            # Stays a scalar if all rows share their background. Adding 0 turns -0 into 0.
            return self.frame_with([knob + 0.0 for knob in self._at_zero])
        return self.frame_with(
            [a + true_value * b for a, b in zip(self._at_zero, self._direction, strict=True)]
        )

    def variance(self, true_value: Values) -> Values:
        """Return ũ² at an assumed true value."""
        return self.at(true_value)[self.variation.variance]

    def _with_true_slope(self, knob: Values) -> Values:
        """Return the blank's knob where the slope is that of small positive results, or NaN if they have none.

        At the corner of max(net, 0), round-off decides on which side the solution lies. Under net^1.2 the slope
        goes to zero, and would be that of the solver's last error.
        """
        slope, start = self.variation.slopes[0], self._starts[0]
        step = _BESIDE * (abs(knob) + 1e-3 * abs(start)) * np.sign(self.frame_with([start])[slope])
        at, near, far = (self.frame_with([knob + each * step])[slope] for each in (0, 1, 2))
        is_smooth, has_slope = (abs(each - near) <= 1e-3 * abs(near) for each in (at, far))
        return where(is_smooth | (knob == 0), knob, where(has_slope, knob + step, np.nan))

    def _linearised(self, frame: Frame) -> tuple[list[Values], list[Values]]:
        """Return Newton's step of the knobs towards a true value of 0, and its change per unit of that value.

        The step also brings the nets into the ratio of their shares.
        """
        variation = self.variation
        value, slopes = frame[variation.value], frame.values(variation.slopes)
        if len(slopes) == 1:
            return [-value / slopes[0]], [1 / slopes[0]]
        net_slopes = frame.values(variation.net_slopes)
        to_no_net = [-frame[net] / slope for net, slope in zip(variation.nets, net_slopes, strict=True)]
        along = [frame[share] / slope for share, slope in zip(variation.shares, net_slopes, strict=True)]
        left = value + sum(slope * step for slope, step in zip(slopes, to_no_net, strict=True))
        rise = sum(slope * step for slope, step in zip(slopes, along, strict=True))
        direction = [step / rise for step in along]
        return [step - left * unit for step, unit in zip(to_no_net, direction, strict=True)], direction

    def _solved(self, true_value: Values, starts: list[Values]) -> list[Values]:
        """Newton's method, halving any step that overshoots or crosses a pole."""
        variation = self.variation
        knobs = trial = starts
        steps = [np.float64(0.0)] * len(starts)
        miss, done, solved, rose = np.float64(np.inf), np.False_, np.False_, np.False_
        for iteration in range(_MOST_STEPS):
            frame = self.frame_with(trial)
            trial_miss = abs(frame[variation.value] - true_value)
            to_zero, direction = self._linearised(frame)
            newton = [step + true_value * unit for step, unit in zip(to_zero, direction, strict=True)]
            # With several knobs a step may worsen the value while it mends the shares.
            accepted = ~done & np.isfinite(sum(newton)) & ((trial_miss <= miss) | (len(starts) > 1))
            if len(starts) == 1:
                # Beyond the pole of 1/net² lies a mirror image, where the model runs the other way.
                rises = frame[variation.slopes[0]] > 0
                rose = rises if iteration == 0 else rose
                accepted = accepted & (rises == rose)
            miss = where(accepted, trial_miss, miss)
            knobs = [where(accepted, new, old) for new, old in zip(trial, knobs, strict=True)]
            steps = [
                where(accepted, new, where(done, old, old / 2))
                for new, old in zip(newton, steps, strict=True)
            ]
            trial = [knob + step for knob, step in zip(knobs, steps, strict=True)]
            small = np.True_
            for knob, step, start in zip(knobs, steps, starts, strict=True):
                small = small & (abs(step) <= _STEP_TOLERANCE * (abs(knob) + 1e-3 * abs(start)))
            # At the corner of max(0, net) the solution itself has no slope.
            solved = solved | (small & (accepted | (trial_miss == 0)))
            done = done | small | (~accepted & (iteration == 0))
            if not any_row(~done):
                break
        # What is left of a count that should be zero is round-off.
        return [
            where(solved, where(abs(knob) < 1e-14 * abs(start), 0.0, knob), np.nan)
            for knob, start in zip(trial, starts, strict=True)
        ]
