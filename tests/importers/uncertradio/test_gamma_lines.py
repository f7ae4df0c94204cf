"""Projects with Gamspk1, against the mean written out in numpy."""

import numpy as np
import pytest

import radlimits
from radlimits import RadlimitsError
from radlimits.api.uncertradio import run_batser

EQUATIONS = "y = w * A\nA = Gamspk1(E, tlive)"
RATE, CONTINUUM, PEAK = np.array([0.5, 0.33]), np.array([0.2, 0.1]), np.array([0.01, 0])
EFFICIENCY, PROBABILITY, FACTOR = np.array([0.02, 0.016]), np.array([0.9, 0.8]), np.array([1.1 * 1.05, 1])
PHI = FACTOR / (EFFICIENCY * PROBABILITY)
UNUSED = "0 #900 #7 #7 #0 #0 #-999 #0 #1 #0 #1 #0 #1 #0 #"
ABSOLUTE = (
    "UnitRadio= 1 2 2 2 2",
    "1 #600 #0.5 #0.2 #0.01 #0.002 #0.02 #0.0006 #0.9 #0.009 #1.1 #0.022 #1.05 #0.0105 #",
    UNUSED,
    "1 #800 #0.33 #0.1 #-999 #-999 #0.016 #0.00064 #0.8 #0.008 #-999 #-999 #-999 #-999",
)
PER_MINUTE_AND_CENT = (
    "UnitRadio= 2 1 1 1 1 1 1",
    "1 #600 #30 #12 #0.6 #0.12 #2 #3 #90 #1 #1.1 #2 #1.05 #1 #",
    UNUSED,
    "1 #800 #19.8 #6 #0 #0 #1.6 #4 #80 #1 #1 #0 #1 #0 #",
)


def lines(rows=ABSOLUTE, mean=1, correlated=1, covariance="9 #19 #2 # #0.8 #"):
    fit = [covariance, "@Gamspk1-Grid:", f"MeanTyp= {mean}", "FBT= 1.2", f"EcorrUse={correlated}", *rows]
    symbols = dict.fromkeys(("Rg", "Ng", "tg", "N0", "t0")) | {
        "w": 2,
        "E": 1,
        "tlive": {"value": 5000, "u": 500},
    }
    return symbols | {"net": "-", "gross": "-", "fit": "\n".join(fit)}


def mean_of(rate, mean, correlated, time=5000):
    activity = PHI * rate
    counting = (rate + 1.2 * CONTINUUM + PEAK) / time + np.array([0.002, 0]) ** 2
    matrix = np.diag(PHI**2 * counting + activity**2 * [9e-4 + 1e-4 + 4e-4 + 1e-4, 16e-4 + 1e-4])
    matrix += correlated * 0.8 * 0.03 * 0.04 * activity.prod() * (1 - np.eye(2))
    weights = 1 / np.diag(matrix) if mean == 1 else np.linalg.solve(matrix, np.ones(2))
    weights /= weights.sum()
    return 2 * weights @ activity, 2 * np.sqrt(weights @ matrix @ weights)


@pytest.mark.parametrize("rows", [ABSOLUTE, PER_MINUTE_AND_CENT])
@pytest.mark.parametrize(("mean", "correlated"), [(1, 0), (1, 1), (2, 1)])
def test_mean_of_the_lines_in_use_is_the_same_in_all_units(evaluate, rows, mean, correlated):
    output = evaluate(EQUATIONS, **lines(rows, mean, correlated))["y"]
    assert (output.value, output.uncertainty) == pytest.approx(mean_of(RATE, mean, correlated))
    assert output.decision_threshold == pytest.approx(1.644854 * mean_of(0 * RATE, mean, correlated)[1])
    limit = output.detection_limit
    at_limit = mean_of(limit / 2 / PHI, mean, correlated)[1]
    assert limit == pytest.approx(output.decision_threshold + 1.644854 * at_limit)


def test_efficiencies_may_have_a_covariance_in_place_of_a_correlation(evaluate):
    output = evaluate(EQUATIONS, **lines(covariance=f"9 #19 #1 # #{0.8 * 0.0006 * 0.00064} #"))["y"]
    assert output.uncertainty == pytest.approx(mean_of(RATE, 1, 1)[1])


def test_fractions_declared_as_per_cent_are_warned_of(evaluate):
    result = evaluate(EQUATIONS, **lines(("UnitRadio= 1 1 2 2 2", *ABSOLUTE[1:])))
    assert "fine-efficiency" in [warning.code for warning in result.warnings]


def test_covariance_of_something_else_than_efficiencies_is_refused(evaluate):
    with pytest.raises(RadlimitsError, match="neither two symbols nor two efficiencies"):
        evaluate(EQUATIONS, **lines(covariance="8 #18 #2 # #0.8 #"))


def test_correlations_that_slightly_contradict_each_other_are_shrunk_with_a_warning(evaluate):
    rows = (*ABSOLUTE[:2], ABSOLUTE[1], ABSOLUTE[3])
    table = "11 #16 #2 # #{0} #\n11 #21 #2 # #{0} #\n16 #21 #2 # #{0} #"
    # Three equal correlations cannot be below -1/2.
    shrunk, possible = (evaluate(EQUATIONS, **lines(rows, covariance=table.format(r))) for r in (-0.52, -0.5))
    assert shrunk["y"].uncertainty == pytest.approx(possible["y"].uncertainty)
    assert "fit-setting" in [warning.code for warning in shrunk.warnings]
    assert "fit-setting" not in [warning.code for warning in possible.warnings]
    with pytest.raises(RadlimitsError, match="contradict"):
        evaluate(EQUATIONS, **lines(rows, covariance=table.format(-0.9)))


def test_another_live_time_needs_its_counts_but_keeps_the_rates_in_a_serial_evaluation(project, tmp_path):
    path, table = tmp_path / "lines.txp", tmp_path / "times.csv"
    path.write_text(project(EQUATIONS, **lines()), "utf-8")
    model = radlimits.load(path)
    with pytest.raises(RadlimitsError, match=r"tlive: .*lines\.net\[1\]"):
        model.evaluate(tlive=500)
    with pytest.raises(RadlimitsError, match=r"lines\.net\[1\]"):
        model.batch({"tlive": [500, 600]})
    columns = {"net": RATE + PEAK, "continuum": CONTINUUM}
    counts = {f"lines.{key}[{row + 1}]": 500 * rates[row] for key, rates in columns.items() for row in (0, 1)}
    output = model.evaluate(counts, tlive=500)["y"]
    assert (output.value, output.uncertainty) == pytest.approx(mean_of(RATE, 1, 1, time=500))
    table.write_text("tlive\n500\n")
    run_batser(str(path), str(table), None, None, lambda model: model)
    cells = (table.parent / f"{table.stem}_res.csv").read_text().splitlines()[1].split(";")
    assert (float(cells[3]), float(cells[4])) == pytest.approx(mean_of(RATE, 1, 1, time=500))
