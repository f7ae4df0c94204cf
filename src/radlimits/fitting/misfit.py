"""How far a poor fit widens a variance. `freedom` is the number of its degrees of freedom."""

import numpy as np

from radlimits.base.arrays import Values, any_row, where

# A χ² that chance exceeds less often than this is that of a poor fit.
POOR_FIT = 0.01
_MOST_FOR_LIMITS = 4


def excess(freedom: int, chi_squared: Values, among: int = 1) -> Values:
    """Return by how much χ² passes what chance explains, even `among` this many fits; 0 where it does not."""
    # SciPy is slow to import, and up to here the probability is above 2 %.
    if freedom < 1 or not any_row(chi_squared > freedom + 2 * np.sqrt(2 * freedom)):
        return np.float64(0.0)
    from scipy.special import chdtri

    return np.fmax(chi_squared - chdtri(freedom, POOR_FIT / among), 0.0)


def widening(freedom: int, chi_squared: Values) -> Values:
    """Return the factor on the variance of a result: the reduced χ² of a poor fit (Birge's ratio, squared), or 1.

    >>> [float(widening(4, np.float64(each))) for each in (13.2, 13.4)]
    [1.0, 3.35]
    """
    return where(excess(freedom, chi_squared) > 0, chi_squared / max(freedom, 1), 1.0)


def widening_of_limits(freedom: int, chi_squared: Values) -> Values:
    """Return the factor on the variance at an assumed true value, which is up to four times that of the result.

    A large misfit is no scatter but something that the model lacks, such as another nuclide. It does not average
    out over the rows, and can look like the signal as much as it shows in the residuals.
    """
    of_result = widening(freedom, chi_squared)
    return np.clip(1 + excess(freedom, chi_squared), of_result, _MOST_FOR_LIMITS * of_result)
