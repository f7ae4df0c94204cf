"""A project decides rightly or not at all. The usual model is y = 2 (150/100 - 400/400), with u(w) = 0.2."""

import math

import pytest

import radlimits
from radlimits import RadlimitsError
from radlimits.api.convert import convert

K = 1.644854
BLANK = "y = w * Rn\nRn = Rg - R0 - Rb\nRg = Ng / tg\nR0 = N0 / t0"
DEAD_TIME = "y = w * Rn\nRn = Rg - R0\nRg = f * Ng / tg\nR0 = f * N0 / t0"
BINOMIAL = {"p": 0.3, "lam": 0.01, "tail": "BinPoi={p} {R0} {tg} {lam}\n"}
NO_COUNT = {"value": 0, "code": 7, "formula": "sqrt(Ng*(1 - p) + p*R0*tg)"}
WITHOUT_RATES = dict.fromkeys(("Rg", "Ng", "tg", "N0", "t0")) | {"net": "-", "gross": "-"}


@pytest.fixture
def decide(evaluate, tmp_path):
    """Return a function that gives the output and why it is undecided, once the converted file has agreed."""

    def run(*equations, **changes):
        result = evaluate(*equations, **changes)
        convert(tmp_path / "project.txp", tmp_path / "model.toml")
        converted = radlimits.load(tmp_path / "model.toml").evaluate()["y"]
        (tmp_path / "model.toml").unlink()
        assert (converted.detected, converted.statement) == (result["y"].detected, result["y"].statement)
        return result["y"], [notice.variant for notice in result.warnings if notice.code == "no-decision"]

    return run


@pytest.mark.parametrize(
    ("changes", "cause", "variance_at_zero"),
    [
        ({"N0": 400}, "count", 0.04),
        ({"Ng": 150, "N0": 400}, "count", 0.04),
        ({"N0": 400, "t0": {"value": 400, "code": 11}}, "count", 0.04),
        ({"equations": "y = w * Rn\nRn = Rg - R0\nRg = Ng / tg", "Ng": 150, "R0": 1}, "count", 0.04),
        ({"tg": {"value": 100, "u": 10}}, "time", 0.05),
        ({"covariances": [("Ng", "N0", 1, 60.0)]}, "covariance", 0.05),
        ({"equations": BLANK, "Rb": {"value": 0, "half_width": 0.1 * 3**0.5}}, "input", 0.05),
        ({"equations": BLANK, "Rb": {"value": 0, "u": 0.1, "code": 2}}, "input", 0.05),
        ({"equations": DEAD_TIME, "f": {"value": 1, "u": 0.1}}, "covariance", 0.09),
        ({"gross": "Ng", "Rg": None, "N0": 400}, "count", 0.04),
    ],
)
def test_threshold_that_lacks_a_variance_stays_and_decides_nothing(decide, changes, cause, variance_at_zero):
    output, causes = decide(**changes)
    assert (output.value, output.decision_threshold) == pytest.approx((1, K * math.sqrt(variance_at_zero)))
    assert (output.status, output.detected, causes) == ("valid", None, [cause])


@pytest.mark.parametrize(
    "changes",
    [
        {"Ng": 150},
        {"Ng": {"value": 150, "code": 7}, **BINOMIAL},
        {"Ng": 150, "N0": 400, "R0": {"formula": "sqrt(R0/t0)"}},
        {"tg": {"value": 100, "u": 0.1}},
        {"covariances": [("Ng", "N0", 1, 0.1)]},
        {"w": {"value": 2, "half_width": 0.2}},
        {"equations": BLANK, "Rb": 0},
    ],
)
def test_threshold_that_is_right_in_spite_of_a_gap_decides(decide, changes):
    output, causes = decide(**changes)
    assert output.decision_threshold == pytest.approx(K * math.sqrt(0.05))
    assert (output.detected, causes) == (True, [])


def test_sum_whose_counts_are_all_exact_decides_nothing(decide):
    equations = (
        "y = SumEval(2, 2, a1, a2)\na1 = w * Rn1\na2 = w * Rn2\nRn1 = Rg1 - R0\nRn2 = Rg2 - R0\n"
        "Rg1 = Ng / tg\nRg2 = N2 / tg\nR0 = N0 / t0"
    )
    rows = {"net": "y", "gross": "-", "Rg": None, "Ng": 150, "N2": 200}
    assert decide(equations, **rows)[0].detected is True
    assert decide(equations, N0=400, **rows)[1] == ["count"]


@pytest.mark.parametrize(("background", "detected"), [(0, None), (4, False)])
def test_count_of_zero_is_never_detected(decide, background, detected):
    output, _ = decide(Ng=NO_COUNT, N0={"value": background, "formula": "sqrt(N0)"}, **BINOMIAL)
    assert output.detected is detected


def two_lines(first, second):
    """Each line has a continuum of 10,000 counts, so their mean has a threshold of 116 counts in 1,000 s."""
    rows = [f"1 #600 #{net / 1000} #10 #0 #0 #0.5 #0 #1 #0 #1 #0 #1 #0 #" for net in (first, second)]
    fit = "\n".join(["@Gamspk1-Grid:", "MeanTyp= 1", "FBT= 1", "UnitRadio= 1 2 2 2 2", *rows])
    return WITHOUT_RATES | {"equations": "y = Gamspk1(E, T)", "E": 1, "T": 1000, "w": None, "fit": fit}


@pytest.mark.parametrize(
    ("areas", "detected"), [((600, 0), None), ((300, 300), True), ((60, 0), False), ((50_000, 49_000), True)]
)
def test_peak_in_only_one_of_two_lines_is_no_detection(decide, areas, detected):
    output, _ = decide(**two_lines(*areas))
    assert output.decision_threshold == pytest.approx(K * math.sqrt(10_000 / 2) / 500)
    assert output.detected is detected


@pytest.mark.parametrize(("uncertainty", "causes"), [(0.05, ["blank"]), (1e-5, [])])
def test_blank_that_averages_out_over_a_curve_decides_only_if_it_is_negligible(decide, uncertainty, causes):
    rows = [f"{start} #1000 #900 #0 #0 #1000 #400 #" for start in (0, 2000, 4000)]
    fit = "\n".join(["@FormeltextFit:", "X1 = 1", "@Abkling-Grid:", "ModPar=1 3 3 1 0 0 0", "1", *rows])
    symbols = WITHOUT_RATES | {"tmess": 1, "tstart": 1, "Rbl": {"value": 0.1, "u": uncertainty}, "fit": fit}
    output, found = decide("y = w * A\nA = Linfit(1, Rbl, tmess, tstart)", **symbols)
    assert output.decision_threshold == pytest.approx(2 * K * math.sqrt((9e-4 + uncertainty**2) / 3))
    assert found == causes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Ng": {"value": 2.591, "code": 4}}, "line 34, Ng: .* may mark thousands. Write 2591"),
        ({"w": {"value": 2, "u": 5, "scale": 2}}, "line 33, w: .* is 500 %. Write 0.05"),
        ({"R0": {"formula": "sqrt(R0 / t0)"}}, "R0: .* would count twice"),
        ({"R0": {"formula": "1/sqrt(N0)", "scale": 2}}, "R0: .* would count twice"),
        (
            {
                "equations": "y = w * Rn\nRn = Rg - R0\nR0 = N0 / t0\nRg = Ng / tg",
                "N0": 400,
                "R0": {"formula": "sqrt(R0/t0)"},
            },
            "R0: the symbol would be exact",
        ),
    ],
)
def test_slip_that_spoils_a_figure_is_refused(evaluate, changes, message):
    with pytest.raises(RadlimitsError, match=message):
        evaluate(**changes)


def test_scaled_count_and_wide_skewed_input_are_no_slips(evaluate):
    result = evaluate(Ng={"value": 150.125, "code": 4}, w={"value": 2, "u": 1.5, "scale": 2, "code": 5})
    assert result["y"].value == pytest.approx(1.0025)
