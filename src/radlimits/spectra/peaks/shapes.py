"""The shapes of lines (ISO 11929-8, A.21 and A.22), integrated over each channel. Lengths are in channels."""

import math
from functools import lru_cache

import numpy as np

from radlimits.base.arrays import Floats, Values

FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))
_NO_TAILS = np.zeros(0)


def line_shapes(
    edges: Floats,
    centres: Floats,
    sigmas: Floats,
    lengths: Floats = _NO_TAILS,
    fractions: Floats = _NO_TAILS,
    normalised: bool = False,
) -> Floats:
    """Return lines of unit area between `edges`, with their derivatives: (3 + 2·tails, lines, channels).

    A line is a Gaussian folded with exponential tails towards low energy. The shape comes first, then its
    derivatives by the centre, by ln sigma, by each ln length and by each fraction. Fractions whose sum is
    above 1 are scaled down to it. A `normalised` line has unit area between the outer edges.
    """
    from scipy.special import log_ndtr, ndtr

    sigma, tails = sigmas[:, None], len(lengths)
    z = (edges - centres[:, None]) / sigma
    density = np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
    below = np.empty((3 + 2 * tails, *z.shape))
    below[0], below[1], below[2] = ndtr(z), -density / sigma, -density * z
    if tails:
        total = max(fractions.sum(), 1.0)
        shares = (fractions / total)[:, None, None]
        ratio = sigma / lengths[:, None, None]
        # What a tail adds to the Gaussian's distribution function.
        added = np.exp(z * ratio + ratio**2 / 2 + log_ndtr(-z - ratio))
        all_added = (shares * added).sum(axis=0)
        below[0] += all_added
        below[1:3] *= 1 - shares.sum()
        below[1] -= (shares * added * ratio).sum(axis=0) / sigma
        below[2] += (shares * ratio * (added * ratio - density)).sum(axis=0)
        below[3 : 3 + tails] = shares * ratio * (density - added * (z + ratio))
        below[3 + tails :] = (added - all_added) / total if total > 1 else added
    shapes = below[..., 1:] - below[..., :-1]
    if normalised:
        sums = shapes.sum(axis=-1, keepdims=True)
        area = np.maximum(sums[0], 1e-12)
        shapes /= area
        shapes[1:] -= shapes[0] * sums[1:] / area
    return shapes


def step_shape(channels: Floats, centres: Floats, sigmas: Floats, areas: Floats) -> Values:
    """Return the step under some lines, falling from 1 to 0. Each adds to it in proportion to its area."""
    from scipy.special import ndtr

    return areas / areas.sum() @ ndtr((centres[:, None] - channels) / sigmas[:, None])


@lru_cache(maxsize=16)
def continuum_shapes(size: int, degree: int) -> Floats:
    """Return the powers 0 to `degree` of a variable that runs from -1 to 1 over a window, as rows."""
    return (np.arange(size) * (2 / max(size - 1, 1)) - 1) ** np.arange(degree + 1)[:, None]
