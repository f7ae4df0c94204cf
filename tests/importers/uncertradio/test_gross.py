"""The limits of projects. The usual model is y = 2 (150/100 - 400/400), with u(w) = 0.2."""

import math

import pytest

RATES = "Rn = Rg - R0\nRg = Ng / tg\nR0 = N0 / t0"


def both(output):
    return output.decision_threshold, output.detection_limit


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"gross": "Ng", "Rg": None},
        {"Rg": {"formula": "1/sqrt(Ng)", "scale": 2}},
        {"Rg": {"formula": "uval(Ng)/tg"}},
        {"Rg": {"formula": "uval(Ng)/tg"}, "Ng": {"value": 150, "code": 4}},
        {"Ng": {"value": 150, "formula": "uval(Rg)*tg"}},
        {"Ng": {"value": 149, "code": 4}, "settings": {"GamDistAdd": 1}},
    ],
)
def test_ways_to_state_a_poisson_count_give_the_same_limits(evaluate, limits, changes):
    result = evaluate(**changes)
    assert (result["y"].value, result["y"].uncertainty) == pytest.approx((1, math.sqrt(0.08)))
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert not result.warnings


def test_offset_of_the_output_counts_as_background(evaluate, limits):
    output = evaluate(f"y = w * Rn - 0.4\n{RATES}")["y"]
    assert both(output) == limits(0.05 + 0.02 * 0.4 + 0.01 * 0.4**2, 0.02 + 0.01 * 0.8, 0.01)


def test_gross_quantity_may_fall_with_the_effect(evaluate, limits):
    equations = "y = w * Rn\nRn = R0 - Rg\nRg = Ng / tg\nR0 = N0 / t0"
    output = evaluate(equations, Ng={"value": 50, "code": 4}, settings={"ModelType": "NegLin"})["y"]
    assert both(output) == limits(0.05, -0.02, 0.01)


def test_dead_time_is_inverted_exactly(evaluate):
    equations = "y = w * Rn\nRn = Rg/(1 - 0.05*Rg) - R0/(1 - 0.05*R0)\nRg = Ng / tg\nR0 = N0 / t0"
    assert both(evaluate(equations)["y"]) == pytest.approx((0.4075, 0.9169), abs=5e-5)


def test_each_output_has_its_own_gross_quantity(evaluate, limits):
    equations = f"y = w * Rn\nz = Rs - Rg\n{RATES}"
    result = evaluate(equations, net="Rn z", gross="Rg Rs", Rs={"value": 3, "formula": "sqrt(Rs/tg)"})
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert both(result["z"]) == limits(0.03, 0.01, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"Rg": None},
        {"gross": "-", "Rg": None},
        {"net": "-"},
        {"gross": "x", "x": {"value": 1, "formula": "sqrt(x)"}},
    ],
)
def test_project_without_a_usable_gross_quantity_says_why_it_has_no_limits(evaluate, changes):
    result = evaluate(**changes)
    assert both(result["y"]) == (None, None)
    assert result["y"].uncertainty == pytest.approx(math.sqrt(0.08))
    assert "project-without-limits" in codes(result)


def test_counting_uncertainty_left_out_of_the_result_is_warned_of(evaluate, limits):
    result = evaluate(Ng=150)
    assert result["y"].uncertainty == pytest.approx(math.sqrt(0.02))
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert "missing-counting-uncertainty" in codes(result)


def test_uncertainty_of_the_gross_time_left_out_of_the_limits_is_warned_of(evaluate, limits):
    result = evaluate(tg={"value": 100, "u": 10})
    assert result["y"].uncertainty == pytest.approx(0.4123, abs=5e-5)
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert "lost-time-uncertainty" in codes(result)


def test_covariance_of_the_count_behind_the_gross_rate_is_lost_with_a_warning(evaluate, limits):
    result = evaluate(covariances=[("Ng", "N0", 1, 60.0)])
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert "lost-covariance" in codes(result)


def test_covariance_formula_of_the_gross_rate_follows_it(evaluate, limits):
    output = evaluate(covariances=[("Rg", "R0", 1, "Rg/1000")])["y"]
    assert both(output) == limits(0.05 - 0.008, 0.02 - 0.004, 0.01)


@pytest.mark.parametrize("formula", ["sqrt(Rg/tg)", "sqrt(Ng)/tg"])
def test_formulas_on_both_rates_stand_in_for_exact_counts(evaluate, limits, formula):
    result = evaluate(Ng=150, N0=400, Rg={"formula": formula}, R0={"formula": "sqrt(R0/t0)"})
    assert result["y"].uncertainty == pytest.approx(math.sqrt(0.08))
    assert both(result["y"]) == limits(0.05, 0.02, 0.01)
    assert not result.warnings


@pytest.mark.parametrize(("name", "variance"), [("R0", 0.08 + 4 * 0.01), ("Rn", 0.08)])
def test_formula_on_a_computed_symbol_counts_only_below_the_gross_row(evaluate, name, variance):
    result = evaluate(**{name: {"formula": "0.1"}})
    assert result["y"].uncertainty ** 2 == pytest.approx(variance)
    assert "computed-formula" in codes(result)


@pytest.mark.parametrize(("formula", "stated"), [("sqrt(Rg/tg)", math.sqrt(0.015)), ("Rg/5", 0.3)])
def test_uval_of_a_computed_gross_is_its_formula_and_has_no_derivative(evaluate, formula, stated):
    output = evaluate(f"y = w * Rn + uval(Rg)\n{RATES}", Rg={"formula": formula})["y"]
    assert (output.value, output.uncertainty) == pytest.approx((1 + stated, math.sqrt(0.08)))


@pytest.mark.parametrize("time_formula", ["tg/sqrt(Ng)", "sqrt(tg^2/Ng)"])
@pytest.mark.parametrize("rate_formula", ["Rg/sqrt(Ng)", "sqrt(Rg/tg)"])
def test_preset_counts_stay_while_the_time_varies(evaluate, limits, time_formula, rate_formula):
    output = evaluate(
        Ng=150,
        N0=400,
        Rg={"formula": rate_formula},
        tg={"value": 100, "code": 11, "formula": time_formula},
        t0={"value": 400, "code": 11, "formula": "t0/sqrt(N0)"},
        settings={"GamDistAdd": 1},
    )["y"]
    assert (output.value, output.uncertainty) == pytest.approx((1, math.sqrt(0.08)))
    assert both(output) == limits(4 / 150 + 0.01, 4 / 150, 1 / 150 + 0.01)


def binomial(count):
    return {
        "Ng": {"value": count, "code": 7, "formula": "sqrt(Ng*(1 - p) + p*R0*tg)"},
        "Rg": {"formula": "12345"},
        "p": 0.3,
        "lam": 0.01,
        "tail": "BinPoi={p} {R0} {tg} {lam}\n",
    }


def test_binomial_count_keeps_its_own_formula_in_the_limits(evaluate, limits):
    output = evaluate(**binomial(150))["y"]
    assert output.uncertainty**2 == pytest.approx(4 * 135 / 100**2 + 0.02)
    assert both(output) == limits(0.05, 0.02 * 0.7, 0.01)


def test_binomial_count_of_zero_becomes_the_ratio_of_the_times(evaluate):
    result = evaluate(**binomial(0))
    assert result["y"].invalid_because == ["far-below-zero"]
    assert 0.25 in [line.value for line in result["y"].budget]
    assert "replaced-count" in codes(result)


def two_parts(mode, second_count=200, **rows):
    equations = (
        f"y = S / 2\nS = SumEval({mode}, 2, a1, a2)\na1 = w * Rn1\na2 = w * Rn2\n"
        "Rn1 = Rg1 - R0\nRn2 = Rg2 - R0\n"
        "Rg1 = Ng / tg\nRg2 = N2 / tg\nR0 = N0 / t0"
    )
    counts = {"Ng": {"value": 150, "code": 4}, "N2": {"value": second_count, "code": 4}}
    return {"equations": equations, "net": "S", "gross": "-", "Rg": None} | counts | rows


def test_sum_of_parts_has_the_limits_of_the_pooled_counts(evaluate, limits):
    output = evaluate(**two_parts(2))["y"]
    assert (output.value, output.uncertainty**2) == pytest.approx((1.5, 0.035 + 0.01 + 0.0225))
    assert both(output) == limits(0.03, 0.01, 0.01)


def test_parts_of_a_sum_keep_their_measured_shares(evaluate, limits):
    changes = two_parts(2, second_count=90, w=2)
    changes["equations"] = changes["equations"].replace("w * Rn2", "w * Rn2 * 3")
    # The parts are 1 and -0.6, so their shares are 2.5 and -1.5.
    assert both(evaluate(**changes)["y"]) == limits(0.1 + 16 * 0.0025, (2.5 - 1.5 * 3) / 100, 0)


def test_parts_are_poisson_counts_in_the_limits_whatever_their_uncertainty(evaluate, limits):
    assert both(evaluate(**two_parts(2, Ng={"value": 150, "u": 30}))["y"]) == limits(0.03, 0.01, 0.01)


def test_mean_of_parts_is_weighted_by_their_counts_with_a_warning(evaluate, limits):
    result = evaluate(**two_parts(1, w=2))
    harmonic_mean = 2 / (1 / 150 + 1 / 200)
    assert result["y"].value == pytest.approx(harmonic_mean / 100 - 1)
    assert both(result["y"]) == limits(0.005 + 0.0025, 0.005, 0)
    assert "weighted-mean" in codes(result)


def test_part_of_another_form_leaves_the_sum_without_limits(evaluate):
    changes = two_parts(2)
    changes["equations"] = changes["equations"].replace("Rg2 - R0", "Rg2 * R0")
    result = evaluate(**changes)
    assert both(result["y"]) == (None, None)
    assert "project-without-limits" in codes(result)
