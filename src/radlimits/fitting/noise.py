"""The covariance of the data of a fit."""

from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Indices, Values
from radlimits.fitting.algebra import batch_last, some


class Noise(NamedTuple):
    """The covariance diag(own) + Σ l·lᵀ over the `loadings` l, with the batch last.

    Any covariance has this form, and with few loadings its cost grows only with the number of points. A loading
    is kept as a pattern times a size, since a batch often shares the pattern.
    """

    own: Floats
    patterns: Floats
    sizes: Floats

    @classmethod
    def of(cls, variances: Values, loadings: Values = None, correlation: Values = None) -> "Noise":
        """Return the noise with `variances` (n) and `loadings` (n, m) of causes with a `correlation` (m, m)."""
        own = batch_last(variances, 1)
        if loadings is None:
            return cls.loaded(own, np.empty((0, len(own), 1)))
        independent = loadings if correlation is None else loadings @ _root(correlation)
        return cls.loaded(own, batch_last(independent, 2))

    @classmethod
    def loaded(cls, own: Floats, loadings: Floats) -> "Noise":
        """Return the noise of arrays that have the batch last."""
        return cls(own, loadings, np.ones((len(loadings), 1)))

    @classmethod
    def with_common(cls, variances: Values, deviation: Values) -> "Noise":
        """Return the noise with `variances` (n), and one error of this standard `deviation` in all points."""
        own = batch_last(variances, 1)
        return cls(own, np.ones((1, len(own), 1)), batch_last(deviation, 0)[None])

    @classmethod
    def from_matrix(cls, covariance: Values) -> "Noise":
        """Return the noise with a full covariance matrix (n, n)."""
        deviations = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        correlation = np.nan_to_num(covariance / deviations[..., :, None] / deviations[..., None, :])
        lowest = np.linalg.eigvalsh(correlation)[..., :1]
        loadings = _root(correlation - lowest[..., None] * np.eye(correlation.shape[-1]))
        return cls.of(np.maximum(lowest, 0) * deviations**2, deviations[..., None] * loadings)

    @property
    def loadings(self) -> Values:
        """What one standard deviation of each shared cause adds to each point."""
        return self.patterns * self.sizes[:, None]

    @property
    def variances(self) -> Values:
        """The diagonal of the covariance."""
        return self.own + (self.loadings**2).sum(axis=0)

    def plus(self, variances: Floats) -> "Noise":
        """Return the noise with more independent `variances` (n, batch), which it may keep without a copy."""
        is_zero = self.own.shape[-1] == 1 and not self.own.any()
        return Noise(variances if is_zero else self.own + variances, self.patterns, self.sizes)

    def some(self, problems: Indices) -> "Noise":
        """Return the noise of some problems of the batch."""
        return Noise(*(some(array, problems) for array in self))

    def conditioned(self) -> "Noise":
        """Return the same covariance, with a variance of its own for each point that can have one."""
        if not len(self.patterns) or (self.own > 0).all():
            return self
        shared = np.einsum("mib,mjb->bij", self.loadings, self.loadings)
        return Noise.from_matrix(shared + self.own.T[..., None] * np.eye(len(self.own)))


def _root(matrix: Values) -> Values:
    """Return A with A·Aᵀ = matrix, which may be singular."""
    values, vectors = np.linalg.eigh(np.nan_to_num(matrix))
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
