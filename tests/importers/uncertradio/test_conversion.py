"""The document that a project becomes: its equations and inputs."""

import math

import pytest

from radlimits.importers.uncertradio.conversion import convert_project

RESTRICTED = {"ModelType": "GUM_restricted"}
BARE = dict.fromkeys(["Rg", "w", "Ng", "tg", "N0", "t0"]) | {
    "net": "99",
    "gross": "98",
    "settings": RESTRICTED,
}


def test_document_reads_like_one_typed_by_hand(project):
    text = project(
        "Y  = W * rn\nRn = rg -  &  \n  R0\n\nRg = Ng / tg\nR0 = N0/t0",
        y={"unit": "Bq", "about": "activity", "value": 123},
        Rn={"unit": "1/s", "about": "net rate"},
        w={"value": "2.0E+000", "u": 0.1, "scale": 2},
        Ng={"value": 150, "formula": "SQRT(NG)", "u": 99},
        N0={"value": 400, "code": 4, "formula": "sqrt(N0)"},
        t0={"value": 400, "unit": "s", "u": 0, "half_width": 0},
        forgotten={},
        settings={"kalpha": 3, "coverf": 2, "1-gamma": 0.9, "GamDistAdd": 0.5},
    )
    assert convert_project(text) == (
        {
            "format": 1,
            "title": "A filter in µBq/m³",
            "description": "Counted #2 = once",
            "equations": "y  = w * Rn\nRn = Rg - R0\nRg = Ng / tg\nR0 = N0/t0\n",
            "descriptions": {"Rn": "net rate [1/s]"},
            "outputs": {
                "y": {"unit": "Bq", "description": "activity", "gross": "Rg", "gross_u": "sqrt(Rg/tg)"}
            },
            "inputs": {
                "w": {"value": 2, "u_rel": 0.1},
                "Ng": {"value": 150, "u": "sqrt(Ng)"},
                "tg": 100,
                "N0": {"counts": 400, "time": "t0"},
                "t0": {"value": 400, "unit": "s"},
            },
            "settings": {
                "units": "labels",
                "rule": "iso",
                "edition": 2010,
                "safeguards": False,
                "k_alpha": 3,
                "k_beta": 1.644854,
                "gamma": 0.1,
                "low_counts": "plus-half",
            },
            "report": {"k": 2},
        },
        [],
    )


@pytest.mark.parametrize(
    ("right_side", "expected"),
    [
        ("a^b^2", 64),
        ("a**b**2 + a^(b^2)", 64 + 512),
        ("-a^2 + 1/2", -3.5),
        ("1000.^a * 1.E-1 + 1./a", 100000.5),
        ("LOG(a) + Ln(b) + Log10(100) + EXP(+a)", math.log(6) + 2 + math.exp(2)),
        ("FD(a, b, 0.5)", math.exp(-1) * (1 - math.exp(-1.5)) / 1.5),
        ("fd(a, 0, 0.5) + fd(a, 0*b, 0.5)", 2 * math.exp(-1)),
    ],
)
def test_equations_mean_what_they_mean_in_uncertradio(evaluate, right_side, expected):
    result = evaluate(f"y = {right_side}", a={"value": 2, "u": 0.1}, b=3, **BARE)
    assert result["y"].value == pytest.approx(expected)


def test_names_of_functions_constants_and_keywords_are_ordinary_symbols(evaluate):
    values = {"pi": 3, "e": 5, "min": 7, "exp": 11, "as": 13, "_x": 17, "lambda": 19}
    result = evaluate("y = PI * e * Min * exp * as * _x * lambda * exp(0)", **values, **BARE)
    assert result["y"].value == math.prod(values.values())


def test_unit_triggers_are_on_whatever_is_stored(evaluate):
    off = {"kind": "t", "value": 0, "u": 0.5}
    equation = "y = 1000^kilo_Trigger * 60^min_Trigger * 7^other"
    output = evaluate(equation, kilo_Trigger=off, min_Trigger=off, other=off, **BARE)["y"]
    assert (output.value, output.uncertainty) == (60000, 0)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"u": 0.1}, 0.05),
        ({"u": 0.1, "scale": 0}, 0.05),
        ({"u": 0.1, "scale": 2}, 0.02),
        ({"u": 0.1, "scale": 2, "value": -0.4}, 0.02),
        ({"code": 2, "u": 9, "half_width": 0.1}, 0.05 / math.sqrt(3)),
        ({"code": 3, "half_width": 0.1, "scale": 2}, 0.02 / math.sqrt(6)),
        *(({"code": code, "u": 0.1}, 0.05) for code in (5, 6, 8, 10)),
        *(({"code": code, "formula": "x/4", "u": 9, "half_width": 9}, 0.1) for code in (1, 2, 3, 4, 5, 11)),
        ({"formula": "0,25", "scale": 2}, 0.1),
        ({"formula": "x/4", "value": -0.4}, 0.1),
        ({"formula": "x - 0,5"}, 0.1),
        ({"formula": "0,1 * fd(1,0,x)"}, 0.1 * math.exp(-0.4)),
        ({"code": 4, "value": 16}, 4),
        ({}, 0),
    ],
)
def test_uncertainty_of_an_input_with_a_coverage_factor_of_two(evaluate, row, expected):
    result = evaluate("y = x", x={"value": 0.4} | row, **BARE | {"settings": RESTRICTED | {"coverin": 2}})
    assert result["y"].uncertainty == pytest.approx(expected)


@pytest.mark.parametrize("row", [{"code": 2, "u": 0.1}, {"half_width": 0.1}, {"code": 11, "u": 0.1}])
def test_uncertainty_in_the_wrong_cell_is_warned_of(project, row):
    document, notices = convert_project(project(w={"value": 2} | row))
    assert document["inputs"]["w"] == 2
    assert [notice.message[:19] for notice in notices] == ["w is taken as exact"]


@pytest.mark.parametrize(("count", "added", "used"), [(0, 0, 1), (9, 0, 9), (0, 0.5, 0.5), (8, 1, 9)])
def test_n_plus_x_rule_shifts_counts_only(evaluate, count, added, used):
    rows = {"N": {"value": count, "code": 4}, "M": {"value": 16, "formula": "sqrt(M)"}}
    output = evaluate("y = N + M", **rows, **BARE | {"settings": RESTRICTED | {"GamDistAdd": added}})["y"]
    assert (output.value, output.uncertainty**2) == pytest.approx((used + 16, used + 16))


@pytest.mark.parametrize("settings", [RESTRICTED, {"ModelType": None, "GUM_restricted": "T"}])
def test_restricted_project_has_a_plain_interval_and_no_limits(evaluate, settings):
    output = evaluate("y = x", x={"value": 1, "u": 1}, **BARE | {"settings": settings})["y"]
    assert (output.lower, output.upper) == pytest.approx((1 - 1.959964, 1 + 1.959964))
    assert (output.best_estimate, output.decision_threshold) == (None, None)


def test_coverage_factor_changes_only_the_expanded_uncertainty(evaluate):
    output = evaluate(settings={"coverf": 3})["y"]
    assert (output.uncertainty, output.expanded_uncertainty) == pytest.approx((0.08**0.5, 3 * 0.08**0.5))


def test_parameter_passes_uncertainty_on_but_has_no_uval(evaluate):
    rows = {"p": {"kind": "p"}, "x": {"value": 1, "u": 0.1}, "z": {"value": 0, "formula": "uval(p)"}}
    output = evaluate("y = p + uval(p) + uval(x) + z\np = 2*x", **rows, **BARE)["y"]
    assert (output.value, output.uncertainty) == pytest.approx((2.1, 0.2))


@pytest.mark.parametrize(
    ("rows", "covariance"),
    [
        ([("Ng", "N0", 1, 60.0)], 60),
        ([("Ng", "N0", 1, "0,4 * NG")], 60),
        ([("Ng", "N0", 2, 0.5)], 0.5 * math.sqrt(150 * 400)),
        ([("Ng", "N0", 2, "1/W")], 0.5 * math.sqrt(150 * 400)),
        ([("Ng", "N0", 1, 60.0), ("N0", "Ng", 2, 0.1)], 60 + 0.1 * math.sqrt(150 * 400)),
        ([("Ng", "N0", 1, -999)], 0),
        ([("Ng", "R0", 1, 0.15)], 60),
        ([("Rg", "R0", 1, 0.0015)], 60),
        ([("Rg", "R0", 2, 0.5)], 0.5 * math.sqrt(150 * 400)),
    ],
)
def test_covariance_rows_enter_the_uncertainty(evaluate, rows, covariance):
    output = evaluate(covariances=rows, settings={"coverin": 1})["y"]
    assert output.uncertainty**2 == pytest.approx(0.08 - 2 * (2 / 100) * (2 / 400) * covariance)


@pytest.mark.parametrize(
    "right_side", ["-3*x", "x^2 + x", "2^x", "1/x", "exp(x)", "sqrt(x)", "ln(x)", "log10(x)", "abs(1 - x)"]
)
def test_correlation_of_a_computed_symbol_holds_for_any_equation(evaluate, right_side):
    rows = {"x": {"value": 3, "u": 0.1}, "z": {"value": 1, "u": 0.2}}
    alone = evaluate(f"y = {right_side}", **rows, **BARE)["y"].uncertainty
    output = evaluate(f"y = s + z\ns = {right_side}", covariances=[("s", "z", 2, 0.5)], **rows, **BARE)["y"]
    assert output.uncertainty**2 == pytest.approx(alone**2 + 0.04 + 2 * 0.5 * alone * 0.2)
