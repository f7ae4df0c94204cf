import json
import pickle
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits import Model, RadlimitsError

LINES = ["c = Rn / (V * eps * f)", "Rn = Rb - R0", "Rb = nb/(tb - tau*nb)", "R0 = n0/t0"]
FIGURES = ("value", "uncertainty", "decision_threshold", "detection_limit", "best_estimate", "lower", "upper")


def water(lines=LINES, output=None, volume=(0.5, "L"), time=(360, "s"), **top):
    return Model(
        equations="\n".join(lines),
        outputs={"c": {"unit": "Bq/L", **(output or {})}},
        inputs={
            "nb": {"counts": 2591, "time": "tb"},
            "tb": {"value": time[0], "unit": time[1]},
            "tau": {"value": 2, "unit": "ms"},
            "n0": {"counts": 41782, "time": "t0"},
            "t0": {"value": 2, "unit": "h"},
            "V": {"value": volume[0], "u": volume[0] / 100, "unit": volume[1]},
            "eps": {"value": 30, "u_rel": 0.05, "unit": "%"},
            "f": {"value": 0.6, "half_width": 0.2},
        },
        **top,
    )


def figures(output):
    return np.array([getattr(output, key) for key in FIGURES], dtype=float)


@given(
    st.permutations(LINES),
    st.sampled_from([(500, "mL"), (5e-4, "m^3"), (500, "cm3")]),
    st.sampled_from([(6, "min"), (0.1, "h"), (360e3, "ms")]),
    st.sampled_from([("Bq/L", 1), ("Bq/m3", 1e3), ("pCi/L", 1 / 0.037), ("dpm/mL", 0.06)]),
)
def test_units_and_the_order_of_equations_change_nothing(lines, volume, time, unit):
    other = water(lines, {"unit": unit[0]}, volume, time).evaluate()
    assert figures(other["c"]) == pytest.approx(figures(water().evaluate()["c"]) * unit[1], rel=1e-10)
    assert not other.warnings


@given(
    st.lists(
        st.tuples(st.integers(-1, 5000), st.integers(0, 50000), st.floats(0, 0.5)), min_size=1, max_size=5
    )
)
def test_each_row_of_an_array_is_the_result_of_that_sample(rows):
    model = water()
    keys = ("nb", "n0", "u(f)")
    many = model.evaluate(dict(zip(keys, zip(*rows, strict=True), strict=True)))
    for index, row in enumerate(rows):
        codes = {each.code for each in many.warnings if index in each.rows}
        if row[0] < 0:
            assert codes == {"no-result"}
            assert np.isnan(figures(many["c"])[:, index]).all()
            assert many["c"].detected[index] is np.ma.masked
            continue
        one = model.evaluate(dict(zip(keys, row, strict=True)))
        assert figures(many["c"])[:, index] == pytest.approx(figures(one["c"]), rel=1e-9, nan_ok=True)
        assert (many["c"].detected.tolist()[index], many["c"].statement[index]) == (
            one["c"].detected,
            one["c"].statement,
        )
        assert codes == {each.code for each in one.warnings}


def test_warnings_keep_their_rows_across_chunks():
    volumes = np.full(40_000, 0.5)
    volumes[[3, 39_999]] = 0
    result = water().evaluate(V=volumes)
    (warning,) = result.warnings
    assert warning.rows.tolist() == [3, 39_999]
    assert warning.message == "In 2 samples, first at index 3: equation for c: division by zero."
    assert np.isnan(result["c"].value).sum() == 2
    assert np.nansum([line.share for line in result["c"].budget]) == pytest.approx(39_998)


def test_no_samples_give_empty_arrays():
    assert water().evaluate(nb=[]).to_dict()["outputs"]["c"]["detection_limit"] == []


def test_an_uncertainty_can_be_set_in_each_form():
    def uncertainty(values, name):
        return {line.input: line.uncertainty for line in water().evaluate(values)["c"].budget}[name]

    assert uncertainty({"V": 2}, "V") == 0.005
    assert uncertainty({"eps": 10}, "eps") == 0.5
    assert uncertainty({"u(tb)": "0,5"}, "tb") == 0.5
    assert uncertainty({"u_rel(V)": 0.1}, "V") == 0.05
    assert uncertainty({"hw(f)": 0.3}, "f") == pytest.approx(0.3 / 3**0.5)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"Nb": 1}, 'Did you mean "nb"'),
        ({"Rn": 1}, "Rn is computed"),
        ({"nb": -5}, "inputs.nb: counts cannot be negative"),
        ({"nb": float("nan")}, "inputs.nb: the value is missing"),
        ({"u(V)": -1}, "inputs.V: an uncertainty cannot be negative"),
        ({"u(nb)": -1}, "inputs.nb: an uncertainty cannot be negative"),
        ({"tb": 0}, "counting time of nb must be above zero"),
        ({"V": 0}, "equation for c: division by zero"),
        ({"V": [1, 2], "f": [1, 2, 3]}, "differ in length"),
        ({"V": datetime(2026, 1, 1)}, "a number"),
        ({"hw(V)": 1}, "not rectangular"),
    ],
)
def test_a_bad_sample_names_the_input_and_the_cause(values, message):
    with pytest.raises(RadlimitsError, match=message):
        water().evaluate(values)


@pytest.mark.parametrize(
    ("rule", "limit", "conforms"),
    [
        ("simple", 15.5, True),
        ("simple", 15.49, False),
        ("guarded-acceptance", 22.45, True),
        ("guarded-acceptance", 22.44, False),
        ("guarded-rejection", 8.54, True),
        ("guarded-rejection", 8.53, False),
        ("interval", 22.31, True),
        ("interval", 22.30, False),
    ],
)
def test_conformity_follows_its_rule(rule, limit, conforms):
    model = water(output={"conformity": {"upper": limit, "rule": rule}})
    c = model.with_settings(safeguards=False).evaluate(tau=0)["c"]
    # Without dead time this is ISO 11929's example 1a: 15.49074 ± 6.951, and an interval up to 22.303.
    assert c.conforms is conforms


def test_a_method_is_suitable_if_its_detection_limit_keeps_the_guideline():
    assert water().evaluate()["c"].suitable is None
    assert water(output={"guideline": 6}).evaluate({"u(f)": [0.1, 0.2, 0.5]})["c"].suitable.tolist() == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("report", "statement"),
    [
        ({}, "< 5.5 Bq/L"),
        ({"not_detected": "threshold"}, "< 2.4 Bq/L"),
        ({"not_detected": "value", "k": 1}, "(0.1 ± 1.4) Bq/L, k = 1 (not detected)"),
    ],
)
def test_what_is_not_detected_is_stated_as_the_model_asks(report, statement):
    assert water(report=report).evaluate(nb=2092, tau=0)["c"].statement == statement


def test_settings_make_a_new_model_and_replace_their_twin():
    model = water(settings={"k_alpha": 3})
    assert (
        model.with_settings(alpha=0.05).evaluate()["c"].decision_threshold
        == water().evaluate()["c"].decision_threshold
    )
    assert model.evaluate().to_dict()["settings"]["alpha"] == pytest.approx(0.0013499, rel=1e-4)


def test_json_is_strict_and_equals_the_attributes():
    result = water().evaluate({"u(f)": 0.5, "sample.id": "007"})
    printed = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert printed == result.to_dict()
    assert printed["sample"] == {"id": "007"}
    assert printed["outputs"]["c"]["detection_limit"] is None
    assert all(getattr(result["c"], key) == printed["outputs"]["c"][key] for key in FIGURES)


def test_a_model_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(water())).evaluate().to_dict() == water().evaluate().to_dict()  # noqa: S301


def test_correlated_outputs_are_those_of_gum_annex_h2():
    result = Model(
        equations="R = V*cos(phi)/I\nX = V*sin(phi)/I\nZ = V/I",
        outputs={name: {"limits": False} for name in "RXZ"},
        inputs={
            "V": {"value": 4.999, "u": 0.0032},
            "I": {"value": 0.019661, "u": 9.5e-6},
            "phi": {"value": 1.04446, "u": 0.00075},
        },
        correlations=[
            {"between": ["V", "I"], "r": -0.36},
            {"between": ["V", "phi"], "r": 0.86},
            {"between": ["I", "phi"], "covariance": "-0.65 * uval(I) * uval(phi)"},
        ],
    ).evaluate()
    assert [result[name].uncertainty for name in "RXZ"] == pytest.approx(
        [0.069979, 0.295717, 0.236603], abs=1e-6
    )
    r = result.correlation
    assert [r["R"]["X"], r["R"]["Z"], r["X"]["Z"]] == pytest.approx([-0.5915, -0.4906, 0.9928], abs=1e-4)
    assert result["R"].best_estimate is None
    assert not result.warnings
