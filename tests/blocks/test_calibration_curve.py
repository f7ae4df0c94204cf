import numpy as np
import pytest

from radlimits import Model, RadlimitsError

X, RATES = np.array([690.0, 720, 750, 780, 810]), np.array([176.0, 214, 249, 281, 309])
QUENCH = {"x": X, "y": {"value": RATES, "u_rel": 0.01}, "degree": 2}


def read(equations, curve, **inputs):
    outputs = {line.split()[0]: {"limits": False} for line in equations.splitlines()}
    return Model(
        equations=equations, outputs=outputs, calibration_curves={"c": curve}, inputs=inputs
    ).evaluate()


def test_the_thermometer_of_gum_annex_h3():
    t = np.array([21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511])
    b = -1e-3 * np.array([171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160])
    result = read("y1 = c.a0\ny2 = c.a1\nb = c(10)", {"x": t - 20, "y": b, "extrapolate": True})
    figures = [figure for output in result.outputs.values() for figure in (output.value, output.uncertainty)]
    assert figures == pytest.approx(
        [-0.171204, 0.002878, 0.0021827, 0.0006679, -0.149377, 0.004139], abs=6e-7
    )
    assert result.correlation["y1"]["y2"] == pytest.approx(-0.9304, abs=1e-4)
    assert [warning.code for warning in result.warnings] == ["extrapolation"]


def test_uncertainties_in_both_coordinates_give_yorks_line():
    x = {"value": [0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4]}
    y = {"value": [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5]}
    x["u"] = np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]) ** -0.5
    y["u"] = np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]) ** -0.5
    slope = read("b = c.a1", {"x": x, "y": y, "fit": "total"})["b"]
    assert (slope.value, slope.uncertainty) == pytest.approx((-0.4805334, 0.057985), abs=1e-6)


@pytest.mark.parametrize("degree", [0, 1, 2, 3])
def test_a_polynomial_agrees_with_numpy_in_both_directions(degree):
    coefficients, covariance = np.polyfit(X - 750, RATES, degree, w=100 / RATES, cov="unscaled")
    powers = 12.0 ** np.arange(degree, -1, -1)
    value, u = powers @ coefficients, np.sqrt(powers @ covariance @ powers)
    if degree == 0:  # A constant fits poorly, so the scatter sets its uncertainty.
        u = np.sqrt(np.polyfit(X, RATES, 0, w=100 / RATES, cov=True)[1][0, 0])
    y = read("y = c(762)", QUENCH | {"degree": degree})["y"]
    assert (y.value, y.uncertainty) == pytest.approx((value, u), rel=1e-9)
    if degree:
        x = read("x = c.inverse(y)", QUENCH | {"degree": degree}, y={"value": value, "u": 2})["x"]
        slope = np.polyval(np.polyder(coefficients), 12)
        assert (x.value, x.uncertainty) == pytest.approx((762, np.hypot(u, 2) / slope), rel=1e-9)


def test_one_standard_keeps_its_uncertainty_and_does_not_pull_the_curve():
    curve = {"x": X, "y": "rate / A", "inputs": {"rate": QUENCH["y"]}, "degree": 1}
    shared = read("y = c(762)", curve, A={"value": 1000, "u_rel": 0.05})["y"]
    alone = read("y = c(762)", curve, A=1000)["y"]
    assert shared.value == pytest.approx(alone.value, rel=1e-12)
    assert shared.uncertainty == pytest.approx(np.hypot(alone.uncertainty, 0.05 * alone.value))


def test_correlated_points_are_weighted_by_their_covariance():
    covariance = np.outer(RATES, RATES) * 1e-4 * (0.3 + 0.7 * np.eye(5))
    design = np.column_stack([np.ones(5), X - 762])
    inverse = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))
    y = read("y = c(762)", {"x": X, "y": QUENCH["y"] | {"r": 0.3}})["y"]
    expected = (inverse @ design.T @ np.linalg.solve(covariance, RATES))[0], np.sqrt(inverse[0, 0])
    assert (y.value, y.uncertainty) == pytest.approx(expected, rel=1e-9)


def test_logarithms_units_and_a_line_through_zero():
    curve = {
        "x": {"value": [100, 400, 900], "unit": "keV"},
        "y": {"value": [0.1, 0.05, 0.1 / 3], "u_rel": 0.01},
    }
    assert read("y = c(E)", curve | {"log": ["x", "y"]}, E={"value": 0.625, "unit": "MeV"})[
        "y"
    ].value == pytest.approx(0.04)
    y = read("y = c(2)", {"x": [1, 3], "y": {"value": [2, 7], "u": 1}, "intercept": False})["y"]
    assert (y.value, y.uncertainty) == pytest.approx((4.6, 2 / 10**0.5))
    assert read("y = c(762)", QUENCH | {"exact": True})["y"].uncertainty == 0


@pytest.mark.parametrize(
    ("equation", "curve", "message"),
    [
        (
            "y = c.inverse(1)",
            {"x": [-2, -1, 0, 1, 2], "y": [4, 1.1, 0, 1, 4], "degree": 2},
            "curves.c: .* more than one x",
        ),
        (
            "y = c.inverse(-1)",
            {"x": [-2, -1, 0, 1, 2], "y": [4, 1.1, 0, 1, 4], "degree": 2},
            "at no single x",
        ),
        ("y = c(1)", {"x": [1, 2], "y": [1, 2], "degree": 2}, "fewer points than parameters"),
        ("y = c(1)", {"x": [1, 2], "y": [1, 2]}, "too few to give one"),
        ("y = c(1)", {"x": [1, 1, 1], "y": [1, 2, 3]}, "do not determine"),
        ("y = c(1)", {"x": [1, 2, 3], "y": [1, 2, -3], "log": ["y"]}, r"c.y\[3\] must be above zero"),
    ],
)
def test_bad_input_names_the_block_and_the_cause(equation, curve, message):
    with pytest.raises(RadlimitsError, match=message):
        read(equation, curve)


@pytest.mark.parametrize(("x_unit", "per_kev"), [("keV", 1), ("MeV", 1e-3)])
@pytest.mark.parametrize(("y_unit", "per_whole"), [("", 1), ("%", 100)])
def test_coefficients_do_not_depend_on_the_units_of_the_points(x_unit, per_kev, y_unit, per_whole):
    x, y = X * per_kev, RATES / 1000 * per_whole
    result = Model(
        equations="slope = c.a1\neps = c.a0 + c.a1 * E + c.a2 * E^2",
        outputs={"slope": {"unit": "1/keV", "limits": False}, "eps": {"limits": False}},
        inputs={"E": {"value": 762, "unit": "keV"}},
        calibration_curves={
            "c": {"x": {"value": x, "unit": x_unit}, "y": {"value": y, "unit": y_unit}, "degree": 2}
        },
    ).evaluate()
    expected = np.polyfit(X, RATES / 1000, 2)
    assert (result["slope"].value, result["eps"].value) == pytest.approx(
        (expected[1], np.polyval(expected, 762))
    )
    assert result.blocks["c"]["results"]["a1"]["value"] == pytest.approx(np.polyfit(x, y, 2)[1])
