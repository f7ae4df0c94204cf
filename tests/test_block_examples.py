"""The examples with blocks and chains, against plain NumPy with numerical derivatives.

Half-lives and emission probabilities are those of the Decay Data Evaluation Project.
"""

import statistics
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.optimize import brentq

import radlimits

EXAMPLES = Path(__file__).parents[1] / "examples"
K = statistics.NormalDist().inv_cdf(0.95)
HOUR, DAY = 3600, 86400
Y90, SR89, SR90 = (230549.76, 112.3), (4369248, 2592), (908839466, 2.209e6)


def figures(name, output):
    result = radlimits.load(EXAMPLES / name).evaluate()[output]
    return result.value, result.uncertainty, result.decision_threshold, result.detection_limit


def with_limits(value, uncertainty, uncertainty_at):
    threshold = K * uncertainty_at(0)
    limit = brentq(lambda true: true - threshold - K * uncertainty_at(true), threshold, 20 * threshold)
    return pytest.approx((value, uncertainty, threshold, limit), rel=1e-5)


def propagated(function, pairs):
    """Return the standard uncertainty of a function of (value, uncertainty) pairs."""
    values, uncertainties = np.array(pairs, dtype=float).T
    steps = np.diag(uncertainties * 1e-3)
    terms = np.array([function(*(values + step)) - function(*(values - step)) for step in steps]) / 2e-3
    return np.linalg.norm(terms)


def mean_decay(half_life, start, time):
    constant = np.log(2) / half_life
    return np.exp(-constant * start) * -np.expm1(-constant * time) / (constant * time)


def curve_figures(counts, time, background, shared, design, parameters, term, divisors):
    """Fit with Pearson's weights. `shared` is the covariance of the rows' backgrounds."""
    nominal = design(*(value for value, _ in parameters))
    divisor = np.prod([value for value, _ in divisors])
    relative = np.hypot(*(u / value for value, u in divisors))

    def solver(matrix, rates):
        weights = np.linalg.inv(np.diag(rates / time) + shared)
        return np.linalg.solve(matrix.T @ weights @ matrix, matrix.T @ weights)

    def uncertainty(net, terms):
        rates = nominal @ terms + background
        row = solver(nominal, rates)[term]
        counting = row @ (np.diag(rates / time) + shared) @ row
        by_parameters = propagated(lambda *p: solver(design(*p), rates)[term] @ net, parameters)
        return np.sqrt(counting + by_parameters**2 + (relative * terms[term]) ** 2) / divisor

    def uncertainty_at(true):
        assumed = np.where(np.arange(len(fitted)) == term, true * divisor, fitted)
        return uncertainty(nominal @ assumed, assumed)

    net, fitted = np.array(counts) / time - background, np.zeros(nominal.shape[1])
    for _ in range(30):
        fitted = solver(nominal, nominal @ fitted + background) @ net
    return with_limits(fitted[term] / divisor, uncertainty(net, fitted), uncertainty_at)


def test_y90_decay_curve_is_a_fit_with_one_shared_background():
    start = np.array([4, 16, 28, 52, 76, 124, 172, 244]) * HOUR

    def design(efficiency, half_life):
        return np.column_stack([efficiency * mean_decay(half_life, start, 36000), np.ones(8)])

    counts, shared = [1255, 1093, 1025, 888, 779, 580, 470, 431], np.full((8, 8), 960 / 120000**2)
    assert figures("y90-decay-curve.toml", "c") == curve_figures(
        counts, 36000, 960 / 120000, shared, design, [(0.42, 0.0126), Y90], 0, [(0.85, 0.02), (2, 0.01)]
    )


@pytest.mark.parametrize(("term", "output"), [(0, "c89"), (1, "c90")])
def test_strontium_windows_are_one_fit_of_eight_rows(term, output):
    start = np.array([4, 76, 172, 340]) * HOUR

    def design(sr89, sr90, y90, *efficiencies):
        f89, f90, fy = (mean_decay(half_life, start, 6000) for half_life in (sr89, sr90, y90))
        grown = sr90 / (sr90 - y90) * (f90 - fy)
        windows = np.reshape(efficiencies, (2, 3))
        return np.vstack([np.column_stack([a * f89, b * f90 + c * grown]) for a, b, c in windows])

    counts = [4558, 4830, 4898, 4878, 3524, 4400, 4930, 4977]
    background = np.repeat([3000, 1800], 4) / 60000
    shared = block_diag(np.full((4, 4), 3000), np.full((4, 4), 1800)) / 60000**2
    parameters = [SR89, SR90, Y90, *((e, 0.02 * e) for e in (0.35, 0.85, 0.22, 0.60, 0.08, 0.75))]
    assert figures("sr89-sr90-windows.toml", output) == curve_figures(
        counts, 6000, background, shared, design, parameters, term, [(0.8, 0.02), (1, 0.005)]
    )


def test_co60_is_the_least_squares_mean_of_two_correlated_lines():
    net, variance = np.array([5210, 4705]), np.array([78, 72]) ** 2
    probability, u_probability = np.array([0.9985, 0.999826]), np.array([3e-4, 6e-6])
    factor = np.array([1.08, 1.09]) / (60000 * np.array([0.0212, 0.0191]) * probability)
    relative = 0.03**2 * np.array([[1, 0.9], [0.9, 1]]) + np.diag((u_probability / probability) ** 2)

    def per_mass(mass, half_life):
        return 1 / (mass * mean_decay(half_life, 45 * DAY, 60000))

    scale = per_mass(0.48, 166339712)
    u_scale = propagated(per_mass, [(0.48, 0.001), (166339712, 2.525e4)])

    def mean(areas):
        lines = factor * areas
        covariance = np.diag(factor**2 * (variance - net + areas)) + np.outer(lines, lines) * relative
        weights = np.linalg.solve(covariance, np.ones(2))
        activity = weights @ lines / weights.sum()
        return scale * activity, np.hypot(scale / np.sqrt(weights.sum()), u_scale * activity)

    expected = with_limits(*mean(net), lambda true: mean(true / scale / factor)[1])
    assert figures("co60-gamma-lines.toml", "a") == expected


def test_tritium_takes_its_efficiency_from_a_weighted_parabola():
    x, rates = np.array([690, 720, 750, 780, 810, 840]), np.array([176, 216, 247, 283, 308, 334])

    def factor(volume, quench, standard, *measured):
        parabola = np.polyfit(x - 750, np.array(measured) / standard, 2, w=1 / rates)
        return 1 / (volume * np.polyval(parabola, quench - 750))

    pairs = [(0.01, 5e-5), (742, 2), (1000, 15), *zip(rates, 0.01 * rates, strict=True)]
    w, u_w, blank = factor(*(value for value, _ in pairs)), propagated(factor, pairs), 720 / 36000

    def uncertainty_at(true):
        return np.sqrt(w**2 * ((true / w + blank) / 12000 + blank / 36000) + (true * u_w / w) ** 2)

    value = w * (1130 / 12000 - blank)
    assert figures("tritium-quench-curve.toml", "c") == with_limits(
        value, uncertainty_at(value), uncertainty_at
    )


def test_po210_is_taken_back_by_the_matrix_exponential_of_its_chain():
    def activity(gross, blank, efficiency, mass, lead, bismuth, *half_lives):
        constants = np.log(2) / np.array(half_lives)
        rates = np.diag(-constants) + np.diag(constants[1:] * [1, 0.999999], -1)
        net = gross / (72 * HOUR) - blank / (144 * HOUR)
        polonium = net / (efficiency * mass * mean_decay(half_lives[2], 2 * DAY, 72 * HOUR))
        return expm(-11 * DAY * rates)[2] @ [lead, bismuth, polonium]

    others = [(120, 120**0.5), (0.21, 0.0084), (0.02, 2e-5), (0.5, 0.05), (0.48, 0.06)]
    others += [(701510463, 3.787e6), (432950.4, 432), (11955712.3, 146.9)]
    values = [value for value, _ in others]

    def uncertainty_at(true):
        gross = brentq(lambda gross: activity(gross, *values) - true, 0, 1e4)
        return propagated(activity, [(gross, gross**0.5), *others])

    value = activity(1420, *values)
    assert figures("po210-back-calculated.toml", "a") == with_limits(
        value, uncertainty_at(value), uncertainty_at
    )
