"""The normal distribution against mpmath, by both of its routes."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest

from radlimits.base import normal

LONG = 4 * normal.SHORT


@pytest.mark.parametrize("x", [-37.0, -8.0, -1.0, 0.0, 0.3, 5.0])
def test_cdf_and_density_keep_their_digits_in_the_tail(x):
    assert normal.cdf(x) == pytest.approx(float(mpmath.ncdf(x)), rel=1e-12, abs=0)
    assert normal.density(x) == pytest.approx(float(mpmath.npdf(x)), rel=1e-12, abs=0)


@pytest.mark.parametrize("x", [-37.0, -8.0, -1.0, 0.3, 2.0])
def test_quantile_inverts_the_distribution(x):
    assert normal.quantile(float(mpmath.ncdf(x))) == pytest.approx(x, rel=1e-13)


@pytest.mark.parametrize(
    ("function", "points"),
    [
        (normal.cdf, [*np.linspace(-37, 9, LONG), -np.inf, np.inf, np.nan]),
        (normal.quantile, [*np.logspace(-300, 0, LONG), *np.linspace(0, 1, LONG), -0.1, 1.1, np.nan]),
    ],
)
def test_numbers_short_arrays_and_long_arrays_agree(function, points):
    points = np.array(points)
    singly = [function(point) for point in points]
    np.testing.assert_allclose(function(points), singly, rtol=1e-12)
    np.testing.assert_array_equal(function(points[-6:].reshape(2, 3)), np.reshape(singly[-6:], (2, 3)))


def test_one_sample_does_not_import_scipy():
    program = (
        "import sys, numpy; from radlimits.base import normal;"
        "normal.quantile(normal.cdf(numpy.zeros(3))); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
