"""The Poisson fit of a model that is not linear."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from radlimits.fitting.nonlinear import Unknowns, fit_poisson

TIMES = np.arange(30.0)


def decay(parameters):
    shape = np.exp(-parameters[1] * TIMES)
    return parameters[0] * shape, np.array([shape, -parameters[0] * TIMES * shape])


def level(parameters):
    return np.full(4, parameters[0]), np.ones((1, 4))


@given(st.integers(0, 1000))
def test_the_optimum_is_that_of_a_general_minimiser(seed):
    counts = np.random.default_rng(seed).poisson(decay([200, 0.1])[0]).astype(float)

    def cost(parameters):
        expected = decay(parameters)[0]
        return (expected - counts * np.log(expected)).sum()

    peer = minimize(cost, [200, 0.1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    optimum = fit_poisson(decay, counts, Unknowns(np.array([20.0, 0.5]), lower=0.0))
    assert optimum.converged
    assert optimum.parameters == pytest.approx(peer.x, rel=1e-4)


def test_a_level_is_the_mean_with_the_variance_of_a_mean():
    optimum = fit_poisson(level, np.array([0.0, 3, 1, 4]), Unknowns(np.array([9.0])))
    assert (optimum.parameters[0], optimum.covariance[0, 0]) == pytest.approx((2, 0.5), rel=1e-4)


def test_a_bound_holds():
    optimum = fit_poisson(level, np.full(4, 10.0), Unknowns(np.array([5.0]), upper=8.0))
    assert optimum.converged
    assert optimum.parameters[0] == 8


def test_a_prior_pulls_as_the_closed_form_says():
    # 400/m - 4 = (m - 76)/4 at m = 80.
    optimum = fit_poisson(level, np.full(4, 100.0), Unknowns(np.array([50.0]), centre=76.0, spread=2.0))
    assert optimum.parameters[0] == pytest.approx(80, rel=1e-5)
    assert optimum.covariance[0, 0] == pytest.approx(1 / (4 / 80 + 1 / 4), rel=1e-4)


def test_too_few_steps_are_not_called_converged():
    assert not fit_poisson(decay, decay([200, 0.1])[0], Unknowns(np.array([20.0, 0.5])), steps=1).converged
