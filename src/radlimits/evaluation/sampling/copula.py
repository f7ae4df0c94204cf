"""Correlated normal numbers that give inputs of any distribution their stated correlation."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.evaluation.sampling.marginals import GRID, Marginal

_TERMS = 24


class Mixing(NamedTuple):
    """`matrix` turns independent normal numbers into correlated ones. `miss` is its largest error in any r."""

    matrix: Floats
    miss: float


def mixing(members: Sequence[tuple[Marginal, float, float]], correlation: Floats) -> Mixing:
    """Return the mixing for inputs that are each a distribution, a value and an uncertainty."""
    return _mixing(tuple(members), np.clip(np.nan_to_num(correlation), -1, 1).tobytes())


@lru_cache(maxsize=256)
def _mixing(members: tuple[tuple[Marginal, float, float], ...], entries: bytes) -> Mixing:
    wanted = np.frombuffer(entries).reshape(len(members), -1)
    # Mehler's formula: for normal numbers with correlation ρ, r = Σ aₖ·bₖ·ρᵏ.
    series = [_hermite_series(*member) for member in members]
    pairs = [
        (first, second, np.append(0.0, series[first] * series[second]))
        for first, second in combinations(range(len(members)), 2)
        if wanted[first, second] and (members[first][0].name, members[second][0].name) != ("normal", "normal")
    ]
    normals = wanted.copy()
    trials = np.linspace(-1, 1, 2001)
    for first, second, terms in pairs:
        reached = np.maximum.accumulate(np.polynomial.polynomial.polyval(trials, terms))
        normals[first, second] = normals[second, first] = np.interp(wanted[first, second], reached, trials)

    # The symmetric root exists for a singular matrix too, and moves smoothly with it.
    values, vectors = np.linalg.eigh(normals)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    reached = root @ root.T
    for first, second, terms in pairs:
        reached[first, second] = np.polynomial.polynomial.polyval(reached[first, second], terms)
    varies = np.array([u > 0 for _, _, u in members])
    return Mixing(root, float((abs(np.triu(reached - wanted)) * np.outer(varies, varies)).max()))


def _hermite_series(marginal: Marginal, value: float, u: float) -> Floats:
    """Return the coefficients of the draws in the orthonormal Hermite polynomials, scaled to unit length."""
    if marginal.name == "normal" or not u > 0:
        return np.eye(1, _TERMS).ravel()
    weighted = (marginal.from_normal(GRID, value, u) - value) / u * np.exp(-(GRID**2) / 2)
    previous, current, coefficients = np.ones_like(GRID), GRID, []
    for order in range(1, _TERMS + 1):
        coefficients.append(weighted @ current)
        previous, current = current, (GRID * current - np.sqrt(order) * previous) / np.sqrt(order + 1)
    return np.asarray(np.array(coefficients) / np.linalg.norm(coefficients))
