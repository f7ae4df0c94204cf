"""Projects with Linfit, against least squares written out in numpy."""

from datetime import datetime

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from radlimits import RadlimitsError
from radlimits.importers.uncertradio.conversion import convert_project

K = 1.644854
START = np.array([0.0, 3600, 7200, 14400])
COUNTS = np.array([930.0, 700, 520, 370])
DECAY = np.exp(-1e-4 * START)
DESIGN = np.column_stack([DECAY, np.ones(4)])
ONE_OUTPUT = "y = w * Rn\nRn = LINFIT(1, Rbl, lam, tmess, tstart)"
TWO_OUTPUTS = "y = w * Fitp1\nz = Fitp2\nRn = Linfit(1, Rbl, tmess, tstart)"
TERMS = "X1 = exp(-LAM * &\n Tstart)\nX2 = tmess / 600"
SYMBOLS = dict.fromkeys(("Rg", "Ng", "tg", "N0", "t0")) | {
    "w": 2,
    "lam": 1e-4,
    "Rbl": {"value": 0.02, "u": 0.01},
    "tmess": 1,
    "tstart": -999,
}
STALE = {"Fitp1": {"value": 77, "u": 7}, "Fitp2": {"value": 88, "u": 8}, "net": "- -"}


def curve(
    switches="1 1 3 1 1 0 0", *, terms=TERMS, starts=START, n0=(200,) * 4, heading="\n1", unit=1, **changes
):
    rows = [
        f"{start} #{600 / unit} #{counts} #9 #9 #{2000 / unit} #{background} #9 #9 #9 #9"
        for start, counts, background in zip(starts, COUNTS, n0, strict=True)
    ]
    fit = "\n".join(["@FormeltextFit:", terms, "@Abkling-Grid:", f"ModPar= {switches}", heading, *rows])
    return SYMBOLS | {"net": "-", "gross": "-", "fit": fit} | changes


def covariance(gross, background=0.1, *, shared=1, blank=1):
    own = np.diag(gross / 600 + background / 2000 + 1e-4)
    return own + (shared * background / 2000 + blank * 1e-4) * (1 - np.eye(4))


def solve(design, matrix, net=COUNTS / 600 - 0.12):
    weights = np.linalg.inv(matrix)
    inverse = np.linalg.inv(design.T @ weights @ design)
    return inverse @ design.T @ weights @ net, np.sqrt(np.diag(inverse))


def figures(output):
    return pytest.approx((output.value, output.uncertainty), rel=1e-6)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_one_output_is_the_first_term_and_its_limits_come_from_expected_counts(evaluate):
    terms, spreads = solve(DESIGN, covariance(COUNTS / 600))

    def spread(y):
        return 2 * solve(DESIGN, covariance(DESIGN @ [y / 2, max(terms[1], 0)] + 0.12))[1][0]

    result = evaluate(ONE_OUTPUT, **curve())
    assert figures(result["y"]) == (2 * terms[0], 2 * spreads[0])
    assert result["y"].decision_threshold == pytest.approx(K * spread(0))
    assert result["y"].detection_limit == pytest.approx(
        brentq(lambda y: y - K * (spread(0) + spread(y)), 0, 9)
    )
    assert codes(result) == []


def test_stored_fit_parameters_and_their_covariances_are_ignored(evaluate):
    result = evaluate(TWO_OUTPUTS, **curve(**STALE, covariances=[("Fitp1", "Fitp2", 2, -0.9)]))
    terms, spreads = solve(DESIGN, covariance(COUNTS / 600))
    assert figures(result["y"]) == (2 * terms[0], 2 * spreads[0])
    assert figures(result["z"]) == (terms[1], spreads[1])


def test_left_side_of_the_call_is_each_outputs_own_term(evaluate):
    result = evaluate("y = half\nz = 3 * half\nhalf = Rn / w\nRn = Linfit(1, Rbl)", **curve(net="- -"))
    terms, _ = solve(DESIGN, covariance(COUNTS / 600))
    assert (result["y"].value, result["z"].value) == pytest.approx(terms * [0.5, 1.5])


def test_dates_stay_dates_and_minutes_become_seconds(project, evaluate):
    dates = ["31.12.99 23:00", "1.1.00 00:00:00", "01.01.2000 01.00", "01.01.00 03:00"]
    changes = curve(starts=dates, heading="31.12.1999 23:00\n2", unit=60)
    document, _ = convert_project(project(ONE_OUTPUT, **changes))
    assert document["decay_curves"]["curve"]["start"][1] == datetime(2000, 1, 1)
    assert document["inputs"].keys() == {"w", "lam", "Rbl", "separated"}
    plain = evaluate(ONE_OUTPUT, **curve())["y"]
    assert figures(evaluate(ONE_OUTPUT, **changes)["y"]) == (plain.value, plain.uncertainty)


@pytest.mark.parametrize(
    ("typed", "moment"),
    [("1 2 50 3 4 5", datetime(1950, 2, 1, 3, 4, 5)), ("28:02:49", datetime(2049, 2, 28))],
)
def test_a_date_may_have_any_of_the_projects_marks_and_a_short_year(project, typed, moment):
    document, _ = convert_project(project(ONE_OUTPUT, **curve(starts=[typed] * 4, heading=f"{typed}\n1")))
    assert document["inputs"]["separated"]["value"] == moment


def test_backgrounds_that_differ_are_each_rows_own(evaluate):
    n0 = np.array([200, 180, 230, 215])
    terms, spreads = solve(
        DESIGN, covariance(COUNTS / 600, n0 / 2000, shared=0), COUNTS / 600 - n0 / 2000 - 0.02
    )
    assert figures(evaluate(ONE_OUTPUT, **curve(n0=n0))["y"]) == (2 * terms[0], 2 * spreads[0])


def test_switching_covariances_off_unties_background_and_blank(evaluate):
    terms, spreads = solve(DESIGN, covariance(COUNTS / 600, shared=0, blank=0))
    result = evaluate(ONE_OUTPUT, **curve("1 1 3 1 0 0 0"))
    assert figures(result["y"]) == (2 * terms[0], 2 * spreads[0])
    assert codes(result) == ["fit-setting", "no-decision"]


def test_channels_share_the_terms_and_the_blank_but_not_the_background(evaluate):
    n0 = np.array([200, 200, 300, 320])
    changes = curve("1 3 3 1 1 0 0", terms="X1 = exp(-lam*tstart)\nX2 = 0.9*exp(-lam*tstart)", n0=n0, nchs=2)
    matrix = covariance(COUNTS / 600, n0 / 2000, shared=0)
    matrix[[0, 1, 2, 3], [1, 0, 3, 2]] += n0[[0, 0, 2, 2]] / 2000**2
    terms, spreads = solve((DECAY * [1, 1, 0.9, 0.9])[:, None], matrix, COUNTS / 600 - n0 / 2000 - 0.02)
    assert figures(evaluate(ONE_OUTPUT, **changes)["y"]) == (2 * terms[0], 2 * spreads[0])


def test_each_row_may_have_its_own_equations(evaluate):
    changes = curve("1 3 3 1 1 0 1", terms="X1 = 1\nX2 = 0.7\nX3 = 0.5\nX4 = 3000*lam")
    terms, spreads = solve(np.array([[1], [0.7], [0.5], [0.3]]), covariance(COUNTS / 600))
    assert figures(evaluate(ONE_OUTPUT, **changes)["y"]) == (2 * terms[0], 2 * spreads[0])


def test_fixed_term_is_subtracted_and_its_output_left_out(evaluate):
    terms = "X1 = exp(-lam*tstart)\nX2 = tracer"
    changes = curve("1 2 3 1 1 1 0", terms=terms, tracer={"value": 0.2, "u": 0.03}, **STALE)
    values, spreads = solve(DESIGN[:, :1], covariance(COUNTS / 600) + 0.03**2, COUNTS / 600 - 0.32)
    result = evaluate(TWO_OUTPUTS, **changes)
    assert list(result.outputs) == ["y"]
    assert figures(result["y"]) == (2 * values[0], 2 * spreads[0])


def test_omitted_term_is_never_evaluated(evaluate):
    result = evaluate(ONE_OUTPUT, **curve("1 0 0 1 1 0", terms="X1 = exp(-lam*tstart)\nX2 = 1/0"))
    assert result["y"].value == pytest.approx(2 * solve(DESIGN[:, :1], covariance(COUNTS / 600))[0][0])


def test_plsq_weighs_by_the_fitted_counts(evaluate):
    gross = COUNTS / 600
    for _ in range(20):
        terms, spreads = solve(DESIGN, covariance(gross))
        gross = DESIGN @ terms + 0.12
    assert figures(evaluate(ONE_OUTPUT, **curve("1 1 3 1 1 1 0"))["y"]) == (2 * terms[0], 2 * spreads[0])


def test_pmle_fits_the_background_too(evaluate):
    def deviance(guess):
        expected = 600 * (np.append(DECAY, 0) * guess[0] + guess[1])
        return np.sum(expected - np.append(COUNTS, 72) * np.log(expected))

    best = minimize(deviance, [1.3, 0.15], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-11})
    result = evaluate(ONE_OUTPUT, **curve("1 3 3 1 1 2 0"))
    assert result["y"].value == pytest.approx(2 * best.x[0], rel=1e-5)


def test_wtls_lets_the_terms_move(evaluate):
    def chi_squared(term):
        residuals, moved = COUNTS / 600 - 0.12 - term * DECAY, term * START * DECAY * 1e-5
        return residuals @ np.linalg.solve(covariance(COUNTS / 600) + np.outer(moved, moved), residuals)

    best = minimize(chi_squared, [1.4], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    result = evaluate(ONE_OUTPUT, **curve("1 3 3 1 1 3 0", lam={"value": 1e-4, "u": 1e-5}))
    assert result["y"].value == pytest.approx(2 * best.x[0], rel=1e-5)


def test_unweighted_fit_is_ordinary_least_squares_with_a_warning(evaluate):
    result = evaluate(ONE_OUTPUT, **curve("1 1 3 0 1 0 0"))
    assert result["y"].value == pytest.approx(2 * solve(DESIGN, np.eye(4))[0][0])
    assert "fit-setting" in codes(result)


def test_symbols_named_like_the_blocks_own_keep_their_meaning(evaluate):
    changes = curve(terms="X1 = exp(-lam*tstart) * time / n0\nX2 = 1", time=5) | {"n0": 5}
    assert evaluate(ONE_OUTPUT, **changes)["y"].value == pytest.approx(
        evaluate(ONE_OUTPUT, **curve())["y"].value
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"switches": "3 3 3 1 1 0 0"}, "no term is fitted"),
        ({"switches": "1 1 3 1 1 7 0"}, "item 6 must be"),
        ({"switches": "1 1 3 1 1 0 1"}, "each of the 4 measurements needs"),
        ({"nchs": 3}, "cannot be shared out"),
        ({"starts": ["31.02.26 10:00"] * 4}, "is not a date"),
        ({"starts": ["01.02.26 10:00"] * 4}, "date of the separation"),
        ({"n0": [-1] * 4}, "background counts: this cannot be negative"),
        ({"terms": "X1 = exp(-lamm*tstart)"}, '"lamm" is not in the symbol table'),
    ],
)
def test_damaged_curve_is_refused(project, changes, message):
    with pytest.raises(RadlimitsError, match=message):
        convert_project(project(ONE_OUTPUT, **curve(**changes)))


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds(project):
    changes = curve(starts=46108.5 + START / 86400, heading="46108.25\n1")
    with pytest.raises(RadlimitsError, match="day number"):
        convert_project(project(ONE_OUTPUT, **changes))


def test_a_long_way_from_linfit_to_two_outputs_is_written_out(project):
    steps = "".join(f"e{i} = e{i + 1}\n" for i in range(1500))
    equations = f"y = w * e0\nz = e0\n{steps}e1500 = Linfit(1, Rbl, tmess, tstart)"
    document, _ = convert_project(project(equations, **curve(net="- -")))
    assert document["equations"] == "y = w * curve.X1\nz = curve.X2\n"
