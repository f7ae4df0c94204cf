"""Repeated observations, and the variance of their mean (ISO 11929-1:2019, annex A)."""

import math
from typing import Literal, TypeAlias

from msgspec import Struct

from radlimits.base import normal, student
from radlimits.equations.functions import AT_LEAST
from radlimits.equations.graph import Node

Influences: TypeAlias = Literal["none", "unknown", "known"]
SeriesVariance: TypeAlias = Literal["classical", "bayesian", "student"]

# Down to this probability, the Bayesian widening is at least that of Student's quantile.
_COVERED_TAIL = 0.045


def scatter_variable(name: str) -> str:
    """Return the name of the variable that holds the sample variance of a series."""
    return f"s²({name})"


def lowest_variable(name: str) -> str:
    """Return the name of the variable that holds the lowest of some repeated counts."""
    return f"min({name})"


class Series(Struct, frozen=True):
    """`influences` is None unless the observations are counts. If `floored`, they scatter at least as Poisson's."""

    observations: tuple[float, ...]
    influences: Influences | None = None
    variance: SeriesVariance = "classical"
    floored: bool = False

    @property
    def by_scatter(self) -> bool:
        """Whether the uncertainty is estimated from the observations themselves."""
        return self.influences in (None, "unknown")

    @property
    def is_checked(self) -> bool:
        """Whether these are counts whose repeats are held against each other."""
        return self.influences is not None and self.floored and len(self.observations) > 1

    @property
    def mean(self) -> float:
        """The arithmetic mean."""
        return math.fsum(self.observations) / len(self.observations)

    @property
    def scatter(self) -> float:
        """The sample variance s²."""
        mean = self.mean
        return math.fsum((x - mean) * (x - mean) for x in self.observations) / (len(self.observations) - 1)

    @property
    def excess_scatter(self) -> float:
        """The relative variance beyond that of Poisson counts, ϑ²."""
        return (self.scatter - self.mean) / self.mean / self.mean

    def widening(self, gamma: float) -> float:
        """Return the factor on s² in the uncertainty of a result, which allows for s being an estimate."""
        m = len(self.observations)
        if self.variance == "student":
            return self._student_widening(gamma / 2)
        return (m - 1) / (m - 3) if self.variance == "bayesian" else 1.0

    def widening_for_decision(self, alpha: float) -> float:
        """Return the factor on s² with which a threshold keeps α."""
        if self.variance == "student":
            return self._student_widening(alpha)
        if self.variance == "bayesian" and alpha < _COVERED_TAIL:
            return max(self.widening(alpha), self._student_widening(alpha))
        return self.widening(alpha)

    def variance_of_mean(self, mean: Node, scatter: Node, widening: float) -> Node:
        """Return the variance of the mean of as many repeats as these, with the sample variance `scatter`."""
        m = len(self.observations)
        if self.influences and self.floored:
            mean = AT_LEAST(mean, 1 / m)
        if self.influences and self.variance == "bayesian":
            return (mean + widening * (mean + scatter)) / m
        if self.influences and self.floored:
            return AT_LEAST(widening * scatter, mean) / m
        return widening * scatter / m

    def _student_widening(self, tail: float) -> float:
        tail = min(tail, 0.49)  # Both quantiles vanish at one half.
        return float(student.upper_quantile(tail, len(self.observations) - 1) / normal.quantile(tail)) ** 2
