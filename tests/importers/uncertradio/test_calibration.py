"""Projects with KALFIT, against numpy's polynomial fit."""

import numpy as np
import pytest

from radlimits import RadlimitsError

X, Y = np.array([0.0, 1, 2, 3, 4]), np.array([0.52, 1.45, 2.58, 3.49, 4.41])
U = np.array([0.05, 0.06, 0.07, 0.08, 0.09])
SYMBOLS = dict.fromkeys(("Rg", "Ng", "tg", "N0", "t0", "w"))
FORWARD = SYMBOLS | {"x": 2.5, "settings": {"ModelType": "GUM_restricted"}, "net": "-", "gross": "-"}


def section(switches, u=U, u_x=-999):
    rows = [f"{x} #{u_x} #{y} #{each}" for x, y, each in zip(X, Y, u, strict=True)]
    return "\n".join(["@Kalfit-Grid:", f"KalPars={switches}", "CCTitle=Standards #1 to #5", *rows])


@pytest.mark.parametrize("degree", range(3))
@pytest.mark.parametrize(("u", "scaling"), [(U, "unscaled"), ([-999] * 5, True), ([1, 2, 3, 2, 1], True)])
def test_curve_is_weighted_or_scaled_by_its_scatter(evaluate, degree, u, scaling):
    coefficients, matrix = np.polyfit(X, Y, degree, w=1 / np.abs(u), cov=scaling)
    powers = np.vander([2.5], degree + 1)[0]
    output = evaluate("y = KalFit(1, x)", fit=section(f"5 {degree}", u), **FORWARD)["y"]
    expected = powers @ coefficients, np.sqrt(powers @ matrix @ powers)
    assert (output.value, output.uncertainty) == pytest.approx(expected)


def test_exact_curve_through_zero_passes_on_only_the_arguments_uncertainty(evaluate):
    slope = np.sum(X * Y / U**2) / np.sum(X**2 / U**2)
    changes = FORWARD | {"x": {"value": 2.5, "u": 0.1}}
    output = evaluate("y = KALFIT(1, x)", fit=section("5 1 0 1"), **changes)["y"]
    assert (output.value, output.uncertainty) == pytest.approx((2.5 * slope, 0.1 * slope))


def test_read_backwards_a_true_value_of_zero_is_the_intercept(evaluate):
    (slope, intercept), matrix = np.polyfit(X, Y, 1, w=1 / U, cov="unscaled")
    changes = SYMBOLS | {"Rg": {"value": 2, "formula": "sqrt(Rg/100)"}}
    output = evaluate("y = KALFIT(2, Rn)\nRn = Rg", fit=section(" 5 1"), **changes)["y"]
    assert output.value == pytest.approx((2 - intercept) / slope)
    assert output.decision_threshold == pytest.approx(
        1.644854 * np.sqrt(intercept / 100 + matrix[1, 1]) / slope
    )


def test_call_may_stand_in_an_uncertainty_formula(evaluate):
    changes = FORWARD | {"x": {"value": 2.5, "formula": "0,1 * Kalfit(1,x)"}}
    output = evaluate("y = 2 * x", fit=section("5 1"), **changes)["y"]
    assert output.uncertainty == pytest.approx(0.2 * np.polyval(np.polyfit(X, Y, 1, w=1 / U), 2.5))


def test_uncertainty_of_x_is_left_out_with_a_warning(evaluate):
    result = evaluate("y = KALFIT(1, x)", fit=section("5 1", u_x=0.3), **FORWARD)
    assert [warning.code for warning in result.warnings] == ["fit-setting"]
    assert (
        result["y"].uncertainty
        == evaluate("y = KALFIT(1, x)", fit=section("5 1"), **FORWARD)["y"].uncertainty
    )


@pytest.mark.parametrize(
    ("call", "fit", "message"),
    [
        ("3, x", section("5 1"), "backwards"),
        ("1, x", section("6 1"), "6 points"),
        ("1, x", "", "needs the section"),
    ],
)
def test_damaged_calibration_is_refused(evaluate, call, fit, message):
    with pytest.raises(RadlimitsError, match=message):
        evaluate(f"y = KALFIT({call})", fit=fit, **FORWARD)
