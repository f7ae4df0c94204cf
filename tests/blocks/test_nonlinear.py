"""Non-linear unfolding, against SciPy's optimisers, the formulas A.14 and A.15, and simulation."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, least_squares
from scipy.special import ndtri, xlogy

import radlimits
from radlimits import Model, RadlimitsError

K = ndtri(0.95)
HOURS = np.array([0.0, 2, 4, 7, 10, 15, 20, 30])
COUNTS = np.array([2230.0, 1760, 1480, 1075, 850, 540, 415, 255])
TIME, BLANK = 1000.0, 0.2
FREE = {"value": 3, "unit": "h", "range": [0.5, 100]}


def curve(half_life=FREE, counts=COUNTS, **changes):
    block = {
        "start": {"value": HOURS, "unit": "h"},
        "time": {"value": TIME, "unit": "s"},
        "counts": counts,
        "background": {"value": BLANK, "unit": "1/s"},
        "parameters": {"T": half_life},
        "terms": {"A": "decay(T, start)"},
    }
    return Model(
        equations="A = c.A\nT = c.T\natoms = c.A * c.T / log(2)",
        outputs={"A": {"unit": "Bq"}, "T": {"unit": "h", "limits": False}, "atoms": {"limits": False}},
        decay_curves={"c": block | changes},
    )


def expected(activity, half_life):
    return TIME * (activity * 2 ** (-HOURS / half_life) + BLANK)


def most_likely(model, counts, start, prior=lambda p: []):
    """Return the maximum of the Poisson likelihood, by least squares on the deviance residuals."""

    def residuals(p):
        mean = model(*p)
        deviance = 2 * (mean - counts + xlogy(counts, counts / mean))
        return [*np.sign(counts - mean) * np.sqrt(abs(deviance)), *prior(p)]

    return least_squares(residuals, start, jac="3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14).x


def covariance(model, p, precisions=0):
    """A.15, with derivatives by complex steps."""
    slopes = np.array([model(*(p + 1e-20j * each)).imag * 1e20 for each in np.eye(len(p))])
    return np.linalg.inv(slopes / model(*p) @ slopes.T + np.diag(np.zeros(len(p)) + precisions))


def codes(result):
    return {each.code for each in result.warnings}


@pytest.mark.parametrize("fit", ["pearson", "poisson"])
def test_an_unknown_half_life_and_a_function_of_it_agree_with_scipy(fit):
    p = most_likely(expected, COUNTS, [2, 6])
    matrix, slopes = covariance(expected, p), p[::-1] * 3600 / np.log(2)
    result = curve(fit=fit).evaluate()
    assert [result[n].value for n in "AT"] == pytest.approx(p, rel=1e-6)
    assert [result[n].uncertainty for n in "AT"] == pytest.approx(np.sqrt(np.diag(matrix)), rel=1e-6)
    assert result["atoms"].uncertainty == pytest.approx(np.sqrt(slopes @ matrix @ slopes), rel=1e-6)
    assert result.blocks["c"]["degrees_of_freedom"] == 6
    assert not result.warnings


def test_an_uncertain_background_enters_the_weights():
    root = np.linalg.cholesky(np.diag(COUNTS) + 10.0**2)
    peer = least_squares(
        lambda p: np.linalg.solve(root, expected(*p) - COUNTS), [2, 6], xtol=1e-14, ftol=1e-14
    )
    result = curve(fit="neyman", background={"value": BLANK, "u": 0.01, "unit": "1/s"}).evaluate()
    assert [result[n].value for n in "AT"] == pytest.approx(peer.x, rel=1e-6)
    spreads = np.sqrt(np.diag(np.linalg.inv(peer.jac.T @ peer.jac)))
    assert [result[n].uncertainty for n in "AT"] == pytest.approx(spreads, rel=1e-5)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.7, 90), st.floats(2, 40), st.floats(0.5, 1e4))
def test_exact_counts_give_back_their_parameters_from_any_start(start, half_life, activity):
    result = curve(FREE | {"value": start}, expected(activity, half_life)).evaluate()
    assert [result[n].value for n in "AT"] == pytest.approx([activity, half_life], rel=1e-6)


def test_the_limits_keep_the_parameter_and_hold_it_at_zero():
    half_life = most_likely(expected, COUNTS, [2, 6])[1]
    threshold = K * np.sqrt(BLANK / TIME / (4 ** (-HOURS / half_life)).sum())
    limit = brentq(lambda a: a - threshold - K * covariance(expected, [a, half_life])[0, 0] ** 0.5, 0.01, 1)
    result = curve().evaluate()["A"]
    standard = result.iso_decision_threshold, result.iso_detection_limit
    assert standard == pytest.approx((threshold, limit), rel=1e-5)
    # One free parameter halves alpha.
    assert result.decision_threshold == pytest.approx(threshold * 1.959964 / K, rel=1e-5)


def test_a_prior_is_one_more_observation():
    p = most_likely(expected, COUNTS, [2, 6], lambda p: [(p[1] - 6.4) / 0.2])
    result = curve({"value": 6.4, "u": 0.2, "unit": "h"}).evaluate()
    assert [result[n].value for n in "AT"] == pytest.approx(p, rel=1e-6)
    assert result["T"].uncertainty == pytest.approx(covariance(expected, p, [0, 25])[1, 1] ** 0.5, rel=1e-6)


def test_a_negative_parameter_keeps_its_sign_in_the_limits():
    block = {
        "start": HOURS,
        "time": TIME,
        "counts": COUNTS,
        "background": BLANK,
        "parameters": {"slope": -0.3},
        "terms": {"A": "exp(slope * start)"},
    }
    result = Model(outputs={"c.A": {}}, decay_curves={"c": block}).evaluate()["c.A"]
    assert result.detection_limit == pytest.approx(curve().evaluate()["A"].detection_limit, rel=1e-6)


def test_many_samples_scatter_as_their_uncertainties_say_and_equal_single_ones():
    counts = np.random.default_rng(1).poisson(expected(2, 6), (4000, 8)).astype(float)
    model = curve()
    many = model.evaluate({f"c.counts[{row + 1}]": column for row, column in enumerate(counts.T)})
    for name, true in (("A", 2), ("T", 6)):
        pulls = (many[name].value - true) / many[name].uncertainty
        assert (pulls.mean(), pulls.std()) == pytest.approx((0, 1), abs=0.06)
    one = curve(counts=counts[7]).evaluate()["A"]
    assert (many["A"].value[7], many["A"].detection_limit[7]) == pytest.approx(
        (one.value, one.detection_limit)
    )


def test_monte_carlo_refits_in_every_trial():
    model = curve({"value": 6, "u": 0.5, "unit": "h"})
    linear, drawn = model.evaluate(), model.monte_carlo(trials=10_000, seed=1).to_dict()
    for name in "AT":
        trials = drawn["outputs"][name]["monte_carlo"]
        assert trials["uncertainty"] == pytest.approx(linear[name].uncertainty, rel=0.04)


def test_error_rates_with_a_prior_are_near_five_per_cent():
    rates = curve({"value": 6, "u": 0.5, "unit": "h"}).error_rates(trials=4000, seed=1).to_dict()
    rates = rates["outputs"]["A"]
    assert (rates["false_positive_rate"], rates["false_negative_rate"]) == pytest.approx(
        (0.05, 0.05), abs=0.015
    )


@pytest.mark.parametrize(
    ("prior", "misleads"), [({}, True), ({"u": 20}, True), ({"u": 6}, True), ({"u": 1}, False)]
)
def test_blanks_keep_alpha_though_a_parameter_can_fit_their_noise(prior, misleads):
    counts = np.random.default_rng(1).poisson(expected(0, 6), (2000, 8)).astype(float)
    result = curve(FREE | {"value": 6} | prior).evaluate(
        {f"c.counts[{n}]": c for n, c in enumerate(counts.T, 1)}
    )
    detected = np.flatnonzero(result["A"].detected.filled(False))
    warned = [row for warning in result.warnings if warning.code == "weak-term" for row in warning.rows]
    assert 0.035 < len(detected) / 2000 < 0.065
    assert np.isin(detected, warned).mean() == pytest.approx(float(misleads), abs=0.02)


def test_a_table_of_samples_gets_a_fit_for_each():
    rows = np.array([expected(2, 6), expected(5, 11)])
    table = {f"c.counts[{row + 1}]": column for row, column in enumerate(rows.T)}
    assert curve().batch(table)["T.value"].to_list() == pytest.approx([6, 11])


def test_the_end_of_a_range_spoils_the_fit_and_a_weak_term_only_its_parameter():
    bounded = curve(FREE | {"range": [1, 5]})
    assert [bounded.evaluate()[name].invalid_because for name in "AT"] == [["parameter-at-end"]] * 2
    assert bounded.accepting("parameter-at-end", reason="a test").evaluate()["T"].value == pytest.approx(5)
    weak = curve(counts=expected(0.03, 6)).evaluate()
    assert [weak[name].invalid_because for name in "AT"] == [[], ["weak-term"]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"counts": expected(0, 6)}, "cannot determine T"),
        ({"terms": {"A": "T / time"}}, "cannot determine T"),
        ({"terms": {"A": 1}}, "cannot determine T"),
        ({"half_life": {"value": 3, "unit": "h"}, "counts": expected(1, -20)}, "does not converge"),
        ({"half_life": FREE | {"value": 200}}, "hold the start value"),
        ({"half_life": {"half_life": "Y-90"}}, "needs just a start"),
        ({"inputs": {"T": 1}}, "is a parameter too"),
        ({"terms": {"A": 1, "T": 2}}, "both a term and a parameter"),
        ({"fit": "total"}, "parameters need fit"),
        ({"skip": [1, 2, 3, 4, 5, 6, 7]}, "fewer points"),
    ],
)
def test_what_cannot_be_fitted_is_a_message_that_names_the_block(changes, message):
    with pytest.raises(RadlimitsError, match=rf"decay_curves\.c.*{message}"):
        curve(**changes).evaluate()


def test_two_spectra_from_files_share_their_terms_and_a_line_shape(tmp_path):
    x = np.arange(60.0)
    reference = np.exp(-x / 40)

    def model(line, continuum, centre, width):
        rates = line * np.exp(-(((x - centre) / width) ** 2) / 2) + continuum * reference
        return np.concatenate([100 * rates, 300 * 0.4 * rates])

    counts = np.random.default_rng(2).poisson(model(3, 2, 31, 4)).astype(float)
    for name, part in zip(("near", "far"), counts.reshape(2, -1), strict=True):
        columns = np.column_stack([x, part, reference])
        np.savetxt(tmp_path / f"{name}.csv", columns, delimiter=",", header="x,counts,shape", comments="")
    (tmp_path / "model.toml").write_text("""
        format = 1
        [outputs."s.line"]
        [response_matrices.s]
        parameters = { centre = 28, width = { value = 6, range = [1, 20] } }
        terms.line = "g * exp(-((x - centre) / width)^2 / 2)"
        terms.continuum = "g * shape"
        windows.near = { file = "near.csv", time = 100, inputs = { g = 1, x = 0, shape = 0 } }
        windows.far = { file = "far.csv", time = 300, inputs = { g = 0.4, x = 0, shape = 0 } }
    """)
    results = radlimits.load(tmp_path / "model.toml").evaluate().blocks["s"]["results"].values()
    p = most_likely(model, counts, [3, 2, 31, 4])
    assert [each["value"] for each in results] == pytest.approx(p, rel=1e-6)
    spreads = np.sqrt(np.diag(covariance(model, p)))
    assert [each["uncertainty"] for each in results] == pytest.approx(spreads, rel=1e-5)


def test_the_bonner_spheres_agree_with_scipy():
    path = Path(__file__).parents[2] / "examples" / "bonner-spheres.toml"
    block = tomllib.loads(path.read_text())["response_matrices"]["bonner"]
    matrix = np.array([block["inputs"][f"R{group}"]["value"] for group in "1234"])
    energies, slow = np.array([0.1, 0.4, 1.6, 6.4]), np.array(block["terms"]["thermal"]["value"])

    def model(thermal, fast, temperature):
        weights = energies**1.5 * np.exp(-energies / temperature)
        return 1000 * (0.05 + thermal * slow + fast * weights @ matrix / weights.sum())

    _, fast, temperature = most_likely(model, np.array(block["counts"]), [3, 5, 1])
    result = radlimits.load(path).evaluate()
    # The background's uncertainty shifts the weights a little.
    assert (result["fast"].value, result["mean_energy"].value) == pytest.approx(
        (fast, 1.5 * temperature), 1e-4
    )
