from datetime import datetime

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from radlimits import Model, RadlimitsError

K = norm.isf(0.05)

# The 18-point fit in the chapter "Miscellaneous" of UncertRadio's manual: counts of 8 h, and two responses.
MANUAL_SLOW = [0.880220, 0.807210, 0.740257, 0.678857, 0.622550, 0.570913, 0.523559, 0.480133, 0.440700]
MANUAL_SLOW += [0.403787, 0.370295, 0.339582, 0.311415, 0.285585, 0.261897, 0.240175, 0.220253, 0.201985]
MANUAL_FAST = [0.273093, 0.110866, 4.50075e-2, 1.82714e-2, 7.41751e-3, 3.01124e-3, 1.22245e-3, 4.96272e-4]
MANUAL_FAST += [
    2.03089e-4,
    8.17887e-5,
    3.32032e-5,
    1.34793e-5,
    5.47210e-6,
    2.22147e-6,
    9.01838e-7,
    3.66113e-7,
]
MANUAL_FAST += [1.48629e-7, 6.03378e-8]


def test_the_fit_of_uncertradios_manual():
    net = np.array(
        [5.65134, 4.47079, 3.01245, 2.10968, 1.44995, 1.27634, 1.48468, 0.998564, 0.847116, 0.824953]
    )
    net = (
        np.append(net, [1.24162, 0.512453, 0.963842, 0.338842, 0.165231, -0.0778244, 0.269398, 0.199953])
        * 1e-3
    )
    times = np.full(18, 28800.0)
    times[8] = 28200
    curve = {
        "counts": (net + 1.88338e-3) * times,
        "time": times,
        "background": {"value": 1.88338e-3, "u": 2.61574e-8**0.5},
        "terms": {"slow": MANUAL_SLOW, "fast": MANUAL_FAST},
        "fit": "neyman",
    }
    fit = Model(outputs={"y90.slow": {}}, decay_curves={"y90": curve}).evaluate().blocks["y90"]
    figures = [result[key] for result in fit["results"].values() for key in ("value", "uncertainty")]
    assert figures == pytest.approx([2.83190e-3, 3.55440e-4, 1.45234e-2, 2.01819e-3], rel=5e-6)
    assert fit["reduced_chi_squared"] == pytest.approx(1.23143363, rel=5e-6)


STARTS, COUNTS = np.array([2.0, 10, 30, 60, 100, 200]), np.array([1830.0, 1290, 905, 720, 590, 410])


def curve_model(output=None, inputs=None, **changes):
    curve = {
        "start": {"value": STARTS, "unit": "h"},
        "time": {"value": 60, "unit": "min"},
        "counts": COUNTS,
        "background": "n0/t0",
        "terms": {"Y90": "eps * decay(Y90, start, time)", "Ac228": "decay(Ac228, start, time)"},
    }
    return Model(
        equations="A = y90.Y90",
        outputs={"A": {"unit": "Bq", **(output or {})}},
        decay_curves={"y90": curve | changes},
        inputs={
            "n0": {"counts": 3600, "time": "t0"},
            "t0": {"value": 10, "unit": "h"},
            "eps": {"value": 0.4, "u_rel": 0.03},
            "Y90": {"half_life": "Y-90", "value": 64, "unit": "h"},
            "Ac228": {"half_life": "Ac-228", "value": 6.15, "unit": "h"},
            **(inputs or {}),
        },
    )


def response(half_life):
    x = np.log(2) / half_life
    return np.exp(-x * STARTS) * -np.expm1(-x) / x


DESIGN = np.column_stack([0.4 * response(64), response(6.15)])


def dense_fit(counts, for_weights, shared=0.1 / 36000):
    weights = np.linalg.inv(np.diag(for_weights) / 3600**2 + shared)
    covariance = np.linalg.inv(DESIGN.T @ weights @ DESIGN)
    return covariance @ DESIGN.T @ weights @ (counts / 3600 - 0.1), covariance


def expected_counts(parameters):
    return (DESIGN @ parameters + 0.1) * 3600


@pytest.mark.parametrize("fit", ["pearson", "neyman"])
def test_a_decay_curve_and_its_limits_agree_with_dense_algebra(fit):
    parameters, covariance = dense_fit(COUNTS, COUNTS)
    for _ in range(20 * (fit == "pearson")):
        parameters, covariance = dense_fit(COUNTS, expected_counts(parameters))

    def uncertainty_at(value):
        counts = expected_counts([value, parameters[1]])
        return np.sqrt(dense_fit(counts, counts)[1][0, 0] + (0.03 * value) ** 2)

    threshold = K * uncertainty_at(0)
    limit = brentq(lambda value: value - threshold - K * uncertainty_at(value), 0, 1, xtol=1e-15)
    result = curve_model(fit=fit).evaluate()
    A = result["A"]
    assert A.gross == "y90.Y90"
    assert (A.value, A.uncertainty**2) == pytest.approx(
        (parameters[0], covariance[0, 0] + (0.03 * parameters[0]) ** 2)
    )
    assert (A.decision_threshold, A.detection_limit) == pytest.approx((threshold, limit), rel=1e-7)
    assert not result.warnings


@pytest.mark.parametrize("fit", ["pearson", "neyman", "poisson", "total", "unweighted"])
def test_every_fit_recovers_exact_data_with_the_uncertainty_of_its_scatter(fit):
    model = curve_model(fit=fit, inputs={"eps": 0.4})
    truth = expected_counts([0.5, 0.3])
    stated = model.evaluate({f"y90.counts[{row}]": count for row, count in enumerate(truth, 1)})["A"]
    assert stated.value == pytest.approx(0.5, rel=1e-9)
    random = np.random.default_rng(1)
    drawn = {f"y90.counts[{row}]": random.poisson(count, 4000) for row, count in enumerate(truth, 1)}
    many = model.evaluate(drawn, n0=random.poisson(3600, 4000))["A"]
    assert many.value.std() == pytest.approx(stated.uncertainty, rel=0.04)


@pytest.mark.parametrize("fit", ["pearson", "poisson", "total"])
def test_rows_of_an_array_equal_single_samples(fit):
    model = curve_model(fit=fit, inputs={"Y90": {"half_life": "Y-90"}})
    model = model.accepting("far-below-zero", reason="an empty row").accepting(
        "biased-fit", reason="likewise"
    )
    given = {
        "y90.counts[2]": [1290, 0, 1400],
        "n0": [3600, 3000, 4000],
        "eps": [0.4, 0.3, 0.2],
        "y90.time": [60, 50, 70],
    }
    many = model.evaluate(given)["A"]
    for row in range(3):
        one = model.evaluate({name: values[row] for name, values in given.items()})["A"]
        for key in ("value", "uncertainty", "decision_threshold", "detection_limit"):
            assert getattr(many, key)[row] == pytest.approx(
                getattr(one, key) or np.nan, rel=1e-9, nan_ok=True
            )


def test_a_half_life_in_the_fit_and_in_an_equation_is_one_quantity():
    document = curve_model(
        fit="neyman", inputs={"Y90": {"half_life": "Y-90", "value": 64, "u": 2, "unit": "h"}}
    ).to_dict()
    model = Model(**document | {"equations": "A = y90.Y90 * decay(Y90, 5 * t0)"})
    below, above = model.evaluate(Y90=[63.999, 64.001])["A"].value
    slopes = {line.input: line.sensitivity for line in model.evaluate()["A"].budget}
    assert slopes["Y90"] == pytest.approx((above - below) / 0.002, rel=1e-6)


def test_a_fixed_term_acts_as_background_and_a_skipped_row_is_left_out():
    fixed = curve_model(background="0.5 * n0/t0", fixed={"rest": "0.5 * n0/t0"}).evaluate()["A"]
    assert fixed.detection_limit == pytest.approx(curve_model().evaluate()["A"].detection_limit)
    skipped = curve_model(counts=[*COUNTS[:5], -1], skip=[6]).evaluate()
    shorter = curve_model(counts=COUNTS[:5], start={"value": STARTS[:5], "unit": "h"}).evaluate()
    assert skipped["A"].uncertainty == pytest.approx(shorter["A"].uncertainty)
    assert skipped.blocks["y90"]["skipped"] == ["6"]


def test_each_row_may_have_a_background_of_its_own():
    A = curve_model(fit="neyman", inputs={"eps": 0.4}).to_dict()
    A["decay_curves"]["y90"]["inputs"] = {"n0": {"counts": [3600] * 6}}
    result = Model(**A).evaluate()["A"]
    assert result.uncertainty**2 == pytest.approx(dense_fit(COUNTS, COUNTS, np.eye(6) * 0.1 / 36000)[1][0, 0])


def test_four_windows_and_four_terms_share_their_results():
    random = np.random.default_rng(2)
    efficiencies, truth, starts = (
        random.uniform(0.05, 0.5, (4, 4)),
        np.array([5.0, 2, 3, 1]),
        np.array([0.0, 1, 3]),
    )
    terms = {f"n{k}": f"e{k} * exp(-{0.3 * k} * start)" for k in range(4)}
    responses = efficiencies[:, None, :] * np.exp(-0.3 * np.arange(4) * starts[:, None])
    counts = 1000 * (responses @ truth + 1)
    windows = {
        f"w{w}": {"counts": counts[w], "inputs": {f"e{k}": efficiencies[w, k] for k in range(4)}}
        for w in range(4)
    }
    block = {"start": starts, "time": 1000, "background": 1, "terms": terms, "windows": windows}
    model = Model(outputs={f"lsc.n{k}": {} for k in range(4)}, decay_curves={"lsc": block})
    design = responses.reshape(12, 4)
    expected = np.linalg.inv(design.T @ (design * 1000**2 / counts.reshape(12, 1)))
    result = model.evaluate()
    assert [output.value for output in result.outputs.values()] == pytest.approx(truth)
    assert np.array([list(row.values()) for row in result.covariance.values()]) == pytest.approx(expected)
    assert {"lsc.start[2]", "lsc.w3.counts[1]", "lsc.w0.e2"} <= set(model.inputs)


def test_a_prior_is_one_more_observation():
    block = {
        "counts": [400],
        "time": 100,
        "terms": {"a": [2.0], "b": [1.0]},
        "priors": {"b": {"value": 1, "u": 0.3}},
    }
    for fit in ("pearson", "neyman", "poisson", "total"):
        a = Model(outputs={"m.a": {}}, response_matrices={"m": block | {"fit": fit}}).evaluate()["m.a"]
        assert (a.value, a.uncertainty) == pytest.approx((1.5, np.sqrt(0.04 + 0.09) / 2))
        assert a.decision_threshold == pytest.approx(K * np.sqrt(0.01 + 0.09) / 2)


def test_a_column_of_correlated_responses_does_not_average_away():
    def relative(r):
        block = {"counts": [1e12] * 4, "time": 1, "terms": {"a": {"value": [1.0] * 4, "u_rel": 0.04, "r": r}}}
        a = Model(outputs={"m.a": {}}, response_matrices={"m": block}).evaluate()["m.a"]
        return a.uncertainty / a.value

    assert [relative(r) for r in (0, 0.5, 1)] == pytest.approx([0.02, 0.04 * np.sqrt(0.625), 0.04])


def test_a_poor_fit_and_a_free_background_draw_warnings():
    assert [each.code for each in curve_model().evaluate({"y90.counts[3]": 1200}).warnings] == ["poor-fit"]
    plain = curve_model(fit="poisson", free_background=True).with_settings(safeguards=False)
    assert [each.code for each in plain.warnings] == ["free-background"]


def test_few_counts_draw_warnings():
    few = {"counts": [9, 7, 5, 3, 2, 0], "background": "n0/t0 * 7", "inputs": {"n0": {"counts": 3}}}
    assert "low-background" in [
        each.code for each in curve_model(**few).with_settings(rule="iso").evaluate().warnings
    ]
    document = curve_model(fit="neyman").to_dict()
    assert "biased-fit" in [each.code for each in Model(**document).evaluate({"y90.counts[6]": 0}).warnings]


def test_the_uncertainty_of_a_fitted_count_cannot_be_set():
    with pytest.raises(RadlimitsError, match="Poisson counts"):
        curve_model().evaluate({"u(y90.counts[1])": 3})


DATES = [datetime(2026, 6, day) for day in range(1, 7)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"counts": [5], "start": {"value": [1], "unit": "h"}},
            "y90: there are fewer points than parameters",
        ),
        ({"counts": [1, 2]}, "y90: the lists differ in length"),
        ({"counts": 5}, "y90.counts: a list of numbers"),
        ({"counts": [1, 2, -3, 4, 5, 6]}, r"y90.counts\[3\]: counts cannot be negative"),
        ({"terms": {"Y90": "decay(Y90, start)", "b": "2 * decay(Y90, start)"}}, r"y90: .* \(Y90, b\) apart"),
        ({"terms": {"Y-90": "1"}}, "is no name"),
        ({"time": {"value": 0, "unit": "s"}}, "must be above zero"),
        ({"background": "n0"}, "y90: the units do not fit"),
        ({"background": "-n0/t0"}, "y90: the background.* cannot be negative"),
        ({"skip": [7]}, "no row 7"),
        ({"fit": "wls"}, 'Choose from "pearson"'),
        (
            {
                "start": DATES,
                "terms": {"Y90": "decay(Y90, start - separated)"},
                "inputs": {"separated": DATES[1]},
            },
            "y90: the count in row 1 starts before the separation",
        ),
    ],
)
def test_bad_input_names_the_block_and_the_cause(changes, message):
    with pytest.raises(RadlimitsError, match=message):
        curve_model(**changes).evaluate()
