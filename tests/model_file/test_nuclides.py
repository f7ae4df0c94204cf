import hashlib
from itertools import pairwise
from math import log

import numpy as np
import pytest
from scipy.linalg import expm

import radlimits
from radlimits import Model, RadlimitsError


def evaluated(equations, unit="", **inputs):
    outputs = {line.split()[0]: {"limits": False, "unit": unit} for line in equations.splitlines()}
    return Model(equations=equations, outputs=outputs, inputs=inputs).evaluate()


def days(value):
    return {"value": value, "unit": "d"}


def test_a_half_life_comes_from_the_tables_in_any_spelling():
    result = evaluated("y = a\nz = a - b", "a", a={"half_life": "90Sr"}, b={"half_life": "sr-90"})
    assert (result["y"].value, result["y"].uncertainty) == pytest.approx((28.80, 0.07), abs=1e-3)
    assert result["z"].uncertainty == 0
    assert [(each["nuclide"], each["source"][:4]) for each in result.nuclide_data] == [("Sr-90", "DDEP")]


def test_the_uranium_series_keeps_its_digits():
    members = {
        "U238": (4.468e9, "a"),
        "Th234": (24.10, "d"),
        "U234": (245500, "a"),
        "Th230": (75380, "a"),
        "Ra226": (1600, "a"),
    }
    inputs = {
        name: {"half_life": name, "value": value, "unit": unit} for name, (value, unit) in members.items()
    }
    for parent, daughter in pairwise(members):
        inputs[parent]["daughters"] = {daughter: 1}
    result = evaluated(
        "\n".join(f"A{name} = chain(U238, {name}, t)" for name in list(members)[1:]), t=days(10), **inputs
    )
    expected = [0.24994815, 1.0123038e-8, 8.6947211e-16, 2.6143496e-21]
    assert [output.value for output in result.outputs.values()] == pytest.approx(expected, rel=5e-8, abs=0)


def test_made_up_nuclides_may_have_equal_half_lives():
    A, B = days(3) | {"half_life": "parent", "daughters": {"child": 1}}, days(3) | {"half_life": "child"}
    assert evaluated("y = chain(A, B, t)", A=A, B=B, t=days(3))["y"].value == pytest.approx(log(2) / 2)


def test_a_long_lived_nuclide_does_not_decay_during_a_count():
    T, time = {"value": 1.405e10, "unit": "a"}, {"value": 3600, "unit": "s"}
    assert evaluated("y = decay(T, 0, time)", T=T, time=time)["y"].value == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("elapsed", [40.0, -10.0])
def test_branches_and_unnamed_members_agree_with_the_matrix_exponential(elapsed):
    Zr = {"half_life": "Zr-95", "daughters": {"Nb-95m": 0.0108, "Nb-95": 0.9892}}
    result = evaluated("y = chain(Zr, Nb, t)", Zr=Zr, Nb={"half_life": "Nb-95"}, t=days(elapsed))
    rates = log(2) / np.array([64.032, 3.61, 34.991])
    matrix = rates[:, None] * np.array([[-1, 0, 0], [0.0108, -1, 0], [0.9892, 0.975, -1]])
    # The isomer is absent at the earlier time, so going back undoes what leads from and to the other two.
    forward = expm(matrix * abs(elapsed))[::2, ::2]
    expected = forward if elapsed > 0 else np.linalg.inv(forward)
    assert result["y"].value == pytest.approx(expected[1, 0], rel=1e-10)


def test_a_back_calculated_daughter_with_its_own_count_as_gross_keeps_alpha():
    model = Model(
        equations="""
        Po_then = Po * decay(Po210, t) + Bi * chain(Bi210, Po210, t) + Pb * chain(Pb210, Po210, t)
        Pb = Bi * (1 - Bi210/Pb210)
        Po = nPo - n0Po/4
        Bi = 2 * (nBi - n0Bi)
        """,
        outputs={"Po_then": {"gross": "nPo"}},
        inputs={
            **{f"{element}210": {"half_life": f"{element}-210"} for element in ("Pb", "Bi", "Po")},
            **{name: {"counts": 1000} for name in ("nPo", "n0Po", "nBi", "n0Bi")},
            "t": days(-30),
        },
    )
    # Lead and bismuth in equilibrium, and no polonium at first.
    rates = log(2) / np.array([22.23 * 365.24, 5.012, 138.3763])
    matrix = rates[:, None] * np.array([[-1, 0, 0], [1, -1, 0], [0, 1, -1]])
    _, bismuth, polonium = expm(matrix * 30) @ [4000, 4000 * rates[1] / (rates[1] - rates[0]), 0]
    means = {"nPo": polonium + 100, "n0Po": 400, "nBi": bismuth / 2 + 500, "n0Bi": 500}
    random = np.random.default_rng(1)
    result = model.evaluate({name: random.poisson(mean, 40_000) for name, mean in means.items()})
    assert 0.04 < result["Po_then"].detected.mean() < 0.06


def test_a_users_table_replaces_a_datum_and_is_named_in_the_result(tmp_path):
    table = b"nuclide;half_life_s;source\nCo60;1,5e8;SOP 12\n"
    (tmp_path / "own.csv").write_bytes(table)
    (tmp_path / "m.toml").write_text(
        'format = 1\n[outputs.T]\nunit = "s"\n'
        '[inputs]\nT = { half_life = "Co-60" }\n[settings]\nnuclide_data = ["own.csv"]'
    )
    document = radlimits.load(tmp_path / "m.toml").evaluate().to_dict()
    assert document["outputs"]["T"]["value"] == 1.5e8
    assert document["nuclide_data"][0]["source"] == "SOP 12"
    assert document["files"] == [{"name": "own.csv", "sha256": hashlib.sha256(table).hexdigest()}]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"A": {"half_life": "Sr-99"}, "B": days(1)}, "inputs.A: .*Sr-99"),
        ({"A": {"half_life": "Y-90"}, "B": {"half_life": "Sr-90"}}, "Y-90 does not decay to Sr-90"),
        ({"A": {"half_life": "Sr-90"}, "B": days(1)}, "which nuclide B is"),
        ({"A": {"half_life": "Sr-90", "value": 28.8}, "B": days(1)}, "needs the unit"),
        ({"A": {"half_life": "Sr-90"}, "B": days(-1) | {"half_life": "Y-90"}}, "must be above zero"),
        ({"A": days(1) | {"half_life": "Sr-90"}, "B": days(2) | {"half_life": "Sr90"}}, "already gives"),
    ],
)
def test_bad_decay_data_are_refused(inputs, message):
    with pytest.raises(RadlimitsError, match=message):
        evaluated("y = chain(A, B, t)", t=days(1), **inputs)


@pytest.mark.parametrize(("nuclide", "unit"), [("Y-90", "h"), ("made up", "d")])
def test_a_half_life_that_fits_the_decay_data_or_is_unknown_to_them_is_taken(nuclide, unit):
    result = evaluated("y = decay(A, t)", A={"half_life": nuclide, "value": 64, "unit": unit}, t=days(2))
    assert result.warnings == []


def test_decay_takes_the_half_life_first():
    iodine = {"half_life": "I-131"}
    with pytest.raises(RadlimitsError, match="half-life first"):
        evaluated("y = decay(t, A)", A=iodine, t=days(2))
    assert evaluated("y = decay(A, A)", A=iodine)["y"].value == pytest.approx(0.5)
