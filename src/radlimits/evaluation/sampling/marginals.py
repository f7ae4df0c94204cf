"""The distribution of each input, as a rising function of a standard normal number (JCGM 101, 6.4).

With one such number for each trial, a count's draws move smoothly as its expected value does, and any two
inputs can be correlated.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from radlimits.base import normal
from radlimits.base.arrays import Floats, Values
from radlimits.model.inputs import HALF_WIDTH_RATIOS, Input

# A normal number lies beyond ±6.5 once in 1e10 draws.
GRID = np.linspace(-6.5, 6.5, 2081)
# From here on the cube of a normal number misses a gamma quantile by under 0.003 standard deviations at 3.
_CUBE_ROOT_SHAPE = 100.0


class Marginal(NamedTuple):
    """A family of distributions, whose member is picked by a value and a standard uncertainty."""

    name: str = "normal"
    dof: float = math.inf
    # The scale of a t distribution, over the standard uncertainty.
    scale: float = 1.0
    bounds: tuple[float, float] = (0.0, 1.0)

    @classmethod
    def of(cls, entry: Input, gamma: float) -> "Marginal":
        """Return the distribution of an input's true value."""
        if entry.counted:
            return cls("gamma")
        if entry.distribution != "t":
            return cls(entry.distribution, bounds=entry.bounds)
        dof = entry.dof or (len(entry.series.observations) - 1 if entry.series else 0)
        # The uncertainty of a series is widened for what the t distribution adds (JCGM 101, 6.4.9).
        widening = entry.series.widening(gamma) if entry.series else 1.0
        return cls("t", dof, 1 / math.sqrt(widening)) if dof else cls()

    @property
    def is_bounded(self) -> bool:
        """Whether it can be drawn from a uniform number, which is faster."""
        return self.name in HALF_WIDTH_RATIOS

    def from_uniform(self, uniform: Values, value: float, u: float) -> Values:
        """Return the draws of a bounded distribution."""
        half_width = u * HALF_WIDTH_RATIOS[self.name]
        if self.name == "rectangular":
            return uniform * (2 * half_width) + (value - half_width)
        centred = 2 * uniform - 1
        return value + half_width * np.copysign(1 - np.sqrt(1 - abs(centred)), centred)

    def from_normal(self, z: Values, value: float, u: float) -> Values:
        """Return the draws."""
        if self.name == "normal":
            return z * u + value
        if self.is_bounded:
            return self.from_uniform(normal.cdf(z), value, u)
        if u == 0 or not math.isfinite(value + u):
            return z * 0.0 + (value + u)
        if self.name == "t":
            return _interpolated(_student_table(self.dof), z) * (u * self.scale) + value
        if self.name == "beta":
            lower, upper = self.bounds
            mean, spread = (value - lower) / (upper - lower), u / (upper - lower)
            size = mean * (1 - mean) / spread**2 - 1
            return _interpolated(_beta_table(mean * size, (1 - mean) * size), z) * (upper - lower) + lower
        if value <= 0:
            return z * np.nan
        if self.name == "log-normal":
            variance = math.log1p((u / value) ** 2)
            return np.exp(z * math.sqrt(variance) + (math.log(value) - variance / 2))
        return _gamma(z, value, (value / u) ** 2)


def _gamma(z: Values, mean: float, shape: float) -> Values:
    if shape >= _CUBE_ROOT_SHAPE:
        # Wilson and Hilferty, Proc. Natl. Acad. Sci. 17 (1931) 684.
        unit = mean ** (1 / 3)
        root = z * (unit / math.sqrt(9 * shape)) + unit * (1 - 1 / (9 * shape))
    else:
        root = _interpolated(_gamma_table(shape) * (mean / shape) ** (1 / 3), z)
    cube = root * root
    cube *= root
    return cube


def _interpolated(table: Floats, z: Values) -> Values:
    position = np.clip((z - GRID[0]) * (1 / (GRID[1] - GRID[0])), 0, len(GRID) - 1.000001)
    index = position.astype(np.intp)
    position -= index
    position *= np.diff(table).take(index)
    position += table.take(index)
    return position


def _tabulated(below: Callable[..., Values], above: Callable[..., Values], grid: Floats = GRID) -> Floats:
    """Return the quantiles on the grid, each tail from its own probability, which keeps its digits."""
    tails, middle = normal.cdf(-abs(grid)), len(grid) // 2
    return np.concatenate([below(tails[:middle]), above(tails[middle:])])


@lru_cache(maxsize=4096)
def _gamma_table(shape: float) -> Floats:
    """Return the cube roots of the quantiles, which are almost a straight line."""
    from scipy.special import gammainccinv, gammaincinv

    # The inverse is slow, and from a shape of 2 on every eighth point is enough.
    grid = GRID if shape < 2 else GRID[::8]
    quantiles = _tabulated(lambda p: gammaincinv(shape, p), lambda p: gammainccinv(shape, p), grid)
    return np.asarray(np.interp(GRID, grid, np.cbrt(quantiles)))


@lru_cache(maxsize=64)
def _student_table(dof: float) -> Floats:
    from scipy.special import stdtrit

    return _tabulated(lambda p: stdtrit(dof, p), lambda p: -stdtrit(dof, p))


@lru_cache(maxsize=64)
def _beta_table(a: float, b: float) -> Floats:
    from scipy.special import betaincinv

    return _tabulated(lambda p: betaincinv(a, b, p), lambda p: 1 - betaincinv(b, a, p))
