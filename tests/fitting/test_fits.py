import numpy as np
import odrpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from radlimits.fitting.counting import Counts, fit_neyman, fit_pearson, fit_poisson
from radlimits.fitting.linear import fit_linear, probability_above
from radlimits.fitting.noise import Noise
from radlimits.fitting.total import UNCERTAIN_DESIGN, fit_total, polynomial

TIMES = np.arange(18.0)
DESIGN = np.column_stack([np.exp(-TIMES / 12), np.exp(-TIMES / 1.5)])
EXACT = Noise.of(np.zeros(18))

# Pearson, Phil. Mag. 2 (1901) 559, with the weights of York, Can. J. Phys. 44 (1966) 1079.
X = np.array([0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4])
Y = np.array([5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5])
WEIGHTS_X = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1])
WEIGHTS_Y = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500])
YORK = Noise.of(1 / np.concatenate([WEIGHTS_Y, WEIGHTS_X]))


def by_inversion(design, data, covariance):
    weights = np.linalg.inv(covariance)
    inverse = np.linalg.inv(design.T @ weights @ design)
    parameters = inverse @ design.T @ weights @ data
    residuals = data - design @ parameters
    return parameters, inverse, residuals @ weights @ residuals


@given(st.integers(0, 2**32), st.integers(1, 5), st.integers(0, 3), st.booleans(), st.booleans())
def test_a_batch_is_solved_as_by_inverting_each_covariance(seed, size, causes, own_design, as_matrix):
    random = np.random.default_rng(seed)
    design = random.normal(size=(3, 9, size) if own_design else (9, size))
    data, own, loadings = (
        random.normal(size=(3, 9)),
        random.uniform(0.5, 2, (3, 9)),
        random.normal(size=(9, causes)),
    )
    covariance = own[..., None] * np.eye(9) + loadings @ loadings.T
    solution = fit_linear(
        design, data, Noise.from_matrix(covariance) if as_matrix else Noise.of(own, loadings)
    )
    for index in range(3):
        expected = by_inversion(design[index] if own_design else design, data[index], covariance[index])
        found = solution.parameters[index], solution.covariance[index], solution.chi_squared[index]
        for ours, theirs in zip(found, expected, strict=True):
            assert ours == pytest.approx(theirs, rel=1e-8, abs=1e-11)


def test_sensitivities_agree_with_finite_differences():
    random = np.random.default_rng(1)
    data, noise = random.normal(size=18), Noise.of(random.uniform(1, 2, 18), np.ones((18, 1)))
    combination = np.array([2.0, -1.0])
    slopes = fit_linear(DESIGN, data, noise).sensitivities(combination)
    by_data, by_design = random.normal(size=18), random.normal(size=(18, 2))
    below, above = (
        fit_linear(DESIGN + h * by_design, data + h * by_data, noise).parameters for h in (-1e-6, 1e-6)
    )
    expected = combination @ (above - below) / 2e-6
    assert slopes.by_data @ by_data + (slopes.by_variables * by_design).sum() == pytest.approx(
        expected, rel=1e-7
    )


def test_columns_that_cannot_be_told_apart_give_no_solution():
    solution = fit_linear(DESIGN[:, [0, 0]] * [1, 3.7], np.ones(18), Noise.of(np.ones(18)))
    assert solution.singular
    assert np.isnan(solution.parameters).all()


def test_the_probability_of_chi_squared_has_its_closed_form():
    assert probability_above(3.0, 2) == pytest.approx(np.exp(-1.5))


def test_pearsons_data_with_yorks_weights_give_the_published_line():
    solution = fit_total(polynomial(range(2)), X[:, None], Y, YORK)
    assert solution.parameters == pytest.approx([5.47991022, -0.480533407], rel=1e-8)
    assert np.sqrt(np.diag(solution.covariance)) == pytest.approx([0.294971, 0.057985], rel=1e-5)
    assert solution.chi_squared == pytest.approx(11.8663532, rel=1e-8)
    as_design = Noise.of(np.concatenate([1 / WEIGHTS_Y, np.zeros(10), 1 / WEIGHTS_X]))
    same = fit_total(UNCERTAIN_DESIGN, np.column_stack([np.ones(10), X]), Y, as_design)
    assert same.parameters == pytest.approx(solution.parameters, rel=1e-8)


def test_a_total_fit_of_a_parabola_agrees_with_odrpack():
    peer = odrpack.odr_fit(
        lambda x, b: b[0] + b[1] * x + b[2] * x**2,
        X,
        Y,
        [5.0, -0.5, 0.01],
        weight_x=WEIGHTS_X,
        weight_y=WEIGHTS_Y,
        sstol=1e-15,
        partol=1e-15,
        diff_scheme="central",
    )
    solution = fit_total(polynomial(range(3)), X[:, None], Y, YORK)
    assert solution.parameters == pytest.approx(peer.beta, rel=1e-4)
    assert solution.chi_squared == pytest.approx(peer.sum_square, rel=1e-8)
    assert solution.covariance == pytest.approx(peer.cov_beta, rel=1e-3)


def test_a_total_fit_with_shared_causes_minimises_its_chi_squared():
    shared = np.random.default_rng(3).normal(0, 0.1, (20, 2))
    noise = Noise.of(1 / np.concatenate([WEIGHTS_Y, WEIGHTS_X]), shared)
    covariance = np.diag(noise.own[:, 0]) + shared @ shared.T

    def chi_squared(line):
        mixing = np.hstack([np.eye(10), -line[1] * np.eye(10)])
        residuals = Y - line[0] - line[1] * X
        return residuals @ np.linalg.solve(mixing @ covariance @ mixing.T, residuals)

    expected = minimize(
        chi_squared, [5, -0.5], method="Nelder-Mead", options={"xatol": 1e-10, "fatol": 1e-14}
    ).x
    assert fit_total(polynomial(range(2)), X[:, None], Y, noise).parameters == pytest.approx(
        expected, rel=1e-6
    )


def counts_of(counts, background, noise=EXACT):
    return Counts.of(DESIGN, counts, np.full(18, background), np.ones(18), noise)


def test_the_poisson_fit_is_the_maximum_of_the_likelihood():
    counts = np.random.default_rng(2).poisson(DESIGN @ [3, 6] + 0.8).astype(float)
    assert (counts == 0).any()

    def deviance(parameters):
        expected = DESIGN @ parameters + 0.8
        return (expected - counts * np.log(expected)).sum()

    expected = minimize(deviance, [3, 6], method="Nelder-Mead", options={"xatol": 1e-10, "fatol": 1e-14}).x
    assert fit_poisson(counts_of(counts, 0.8)).parameters == pytest.approx(expected, rel=1e-6)
    assert fit_pearson(counts_of(counts, 0.8)).parameters == pytest.approx(expected, rel=1e-5)


def test_observed_weights_bias_low_counts_and_the_poisson_fit_does_not():
    counts = np.random.default_rng(4).poisson(DESIGN @ [8, 10] + 2, (20_000, 18)).astype(float)
    neyman, pearson, poisson = (
        fit(counts_of(counts, 2.0)).parameters[:, 0] for fit in (fit_neyman, fit_pearson, fit_poisson)
    )
    noise = poisson.std() / np.sqrt(len(counts))
    assert neyman.mean() < 8 - 100 * noise
    assert poisson.mean() == pytest.approx(8, abs=3 * noise)
    assert pearson.mean() == pytest.approx(8, abs=3 * noise)


@pytest.mark.parametrize("fit", [fit_pearson, fit_poisson])
@pytest.mark.parametrize(("signal", "background"), [(0, 0.3), (0, 3), (1, 0), (0.3, 0.01), (1e9, 5)])
def test_fits_converge_at_any_count_and_alike_in_any_batch(fit, signal, background):
    counts = (
        np.random.default_rng(5).poisson(DESIGN @ [signal, signal] + background, (2000, 18)).astype(float)
    )
    noise = Noise.of(np.zeros(18), np.full((18, 1), 0.1 * background))
    solution = fit(counts_of(counts, background, noise))
    assert np.all(solution.converged)
    for index in range(0, 2000, 200):
        alone = fit(counts_of(counts[index], background, noise))
        assert solution.parameters[index] == pytest.approx(alone.parameters, rel=1e-8, abs=1e-9)
