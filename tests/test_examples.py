"""Every example file, against published figures or closed forms."""

import math
import statistics
from pathlib import Path

import pytest
from scipy.optimize import brentq

import radlimits

EXAMPLES = Path(__file__).parents[1] / "examples"
K = statistics.NormalDist().inv_cdf(0.95)


def figures(name, output):
    result = radlimits.load(EXAMPLES / name).evaluate()[output]
    return result.value, result.uncertainty, result.decision_threshold, result.detection_limit


def limits(uncertainty_at):
    """Solve the standard's two defining equations, given the uncertainty at an assumed true value."""
    threshold = K * uncertainty_at(0)
    limit = brentq(lambda true: true - threshold - K * uncertainty_at(true), threshold, 20 * threshold)
    return threshold, limit


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_examples_give_no_warning(path):
    assert radlimits.load(path).evaluate().to_dict()["warnings"] == []


def test_alpha_in_water_is_example_1a_of_iso_11929():
    c = radlimits.load(EXAMPLES / "alpha-in-water.toml").evaluate()["c"]
    assert (c.value, c.uncertainty) == pytest.approx((15.49074, 3.475502), abs=5e-6)
    assert (c.decision_threshold, c.detection_limit) == pytest.approx((2.3777, 5.4202), abs=5e-5)
    assert (c.best_estimate, c.best_estimate_uncertainty) == pytest.approx((15.4908, 3.4754), abs=5e-5)
    assert (c.lower, c.upper) == pytest.approx((8.679, 22.303), abs=5e-4)
    assert (c.shortest_lower, c.shortest_upper) == pytest.approx((8.679, 22.302), abs=5e-4)
    assert c.detected is True
    assert c.suitable is True


def test_caesium_in_tobacco_follows_from_sterlinskis_inputs():
    assert figures("caesium-in-tobacco.toml", "c") == pytest.approx(
        (35.379, 17.369, 27.827, 57.383), abs=5e-4
    )


def test_dead_time_agrees_with_the_model_inverted_by_hand():
    tau, blank = 120e-6, 800
    true_blank = blank / (1 - blank * tau)

    def uncertainty_at(activity):
        true_rate = 0.25 * activity + true_blank
        rate = true_rate / (1 + true_rate * tau)
        return math.hypot(
            math.sqrt(rate / 60) * (true_rate / rate) ** 2 / 0.25,
            math.sqrt(blank / 600) * (true_blank / blank) ** 2 / 0.25,
            6e-6 * (true_rate**2 - true_blank**2) / 0.25,
            0.03 * activity,
        )

    value = (900 / (1 - 900 * tau) - true_blank) / 0.25
    assert figures("dead-time.toml", "A") == pytest.approx(
        (value, uncertainty_at(value), *limits(uncertainty_at))
    )


def test_repeated_counts_interpolate_the_variance_from_the_blanks_to_the_result():
    samples, blanks = [1832, 2259, 2138, 2320, 1649], [966, 676, 911, 856, 676]
    factor = 1 / (30000 * 0.1 * 0.3)
    value = factor * (statistics.mean(samples) - statistics.mean(blanks))
    # ISO 11929-1:2019, annex A, for five repeats.
    of_samples, of_blanks = (
        (3 * statistics.mean(x) + 2 * statistics.variance(x)) / 5 for x in (samples, blanks)
    )
    variance = factor**2 * (of_samples + of_blanks) + value**2 * (0.01**2 + 0.08**2)
    at_zero = factor**2 * 2 * of_blanks
    expected = limits(lambda true: math.sqrt(at_zero + (variance - at_zero) * true / value))
    assert figures("repeated-counts.toml", "a") == pytest.approx((value, math.sqrt(variance), *expected))


def test_sum_of_four_counts_its_shared_background_four_times_over():
    def uncertainty_at(total):
        gross_rate = 0.2 * total + 4 * 0.5
        return math.sqrt((gross_rate / 600 + 4**2 * 0.5 / 6000) / 0.2**2 + (0.06 * total) ** 2)

    value = ((395 + 342 + 451 + 318) / 600 - 4 * 0.5) / 0.2
    expected = (value, uncertainty_at(value), *limits(uncertainty_at))
    assert figures("sum-of-four.toml", "total") == pytest.approx(expected)


def test_dates_and_units_decay_over_the_hours_that_really_passed():
    constant = math.log(2) / (8.023 * 86400)
    waited, counted, blank = 74.5 * 3600, 14400, 5400 / 72000
    during = constant * counted
    factor = math.exp(constant * waited) * during / -math.expm1(-during) / (0.032 * 0.5)
    by_half_life = (constant * waited + 1 - during / math.expm1(during)) * 0.002 / 8.023
    relative = math.hypot(0.04, 2 / 500, constant * 7200 / math.sqrt(3), by_half_life)

    def uncertainty_at(true):
        return math.sqrt(
            factor**2 * ((true / factor + blank) / counted + blank / 72000) + (relative * true) ** 2
        )

    value = factor * (1480 / counted - blank)
    expected = (value, uncertainty_at(value), *limits(uncertainty_at))
    assert figures("dates-and-units.toml", "c") == pytest.approx(expected)
