"""The standard normal distribution, for numbers and arrays.

Importing SciPy takes longer than evaluating a sample, so short arrays use the standard library.
"""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from radlimits.base.arrays import Values

SHORT = 64
_STANDARD = NormalDist()


def density(x: Values) -> Values:
    """Return the probability density φ(x)."""
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


def cdf(x: Values) -> Values:
    """Return Φ(x), with full relative accuracy in the lower tail."""
    return _apply(_cdf_of_number, "ndtr", x)


def quantile(probability: Values) -> Values:
    """Return the x with Φ(x) = probability: infinite at 0 and 1, and NaN beyond them.

    For a small upper tail use -quantile(tail), since 1 - tail has lost digits.

    >>> print(round(quantile(0.95), 6))
    1.644854
    """
    return _apply(_quantile_of_number, "ndtri", probability)


def _cdf_of_number(x: float) -> float:
    return 0.5 * math.erfc(-x * math.sqrt(0.5))


def _quantile_of_number(probability: float) -> float:
    if 0 < probability < 1:
        return _STANDARD.inv_cdf(probability)
    return {0.0: -math.inf, 1.0: math.inf}.get(probability, math.nan)


def _apply(of_number: Callable[[float], float], scipy_name: str, x: Values) -> Values:
    if not isinstance(x, np.ndarray) or x.ndim == 0:
        return np.float64(of_number(float(x)))
    if x.size <= SHORT:
        return np.array([of_number(each) for each in x.ravel().tolist()]).reshape(x.shape)
    from scipy import special

    return getattr(special, scipy_name)(x)
