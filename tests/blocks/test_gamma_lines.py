import numpy as np
import pytest
from scipy.stats import norm

from radlimits import Model, RadlimitsError

NET, U = np.array([5210.0, 4705]), np.array([78.0, 72])
EFFICIENCY = np.array([0.0212, 0.0191])


def lines(**changes):
    block = {
        "nuclide": "60Co",
        "energy": [1173.2, 1332.5],
        "time": {"value": 1, "unit": "h"},
        "net": {"value": NET, "u": U},
        "efficiency": {"value": EFFICIENCY, "u_rel": 0.03, "r": 0.9},
        "probability": 1,
    }
    block = {key: value for key, value in (block | changes).items() if value is not None}
    return Model(equations="A = co.activity", outputs={"A": {"unit": "Bq"}}, gamma_lines={"co": block})


@pytest.mark.parametrize("mean", ["least-squares", "weighted"])
def test_the_mean_and_its_threshold_follow_from_the_covariance_of_the_lines(mean):
    def by_hand(net):
        activities = (net - 36) / 3600 / EFFICIENCY
        covariance = np.diag((net + U**2 - NET) / (3600 * EFFICIENCY) ** 2)
        covariance += np.outer(activities, activities) * 0.03**2 * np.array([[1, 0.9], [0.9, 1]])
        weights = np.linalg.solve(covariance, [1, 1]) if mean == "least-squares" else 1 / np.diag(covariance)
        weights /= weights.sum()
        return weights @ activities, np.sqrt(weights @ covariance @ weights)

    A = lines(mean=mean, background={"value": 0.01, "unit": "1/s"}).evaluate()["A"]
    assert (A.value, A.uncertainty) == pytest.approx(by_hand(NET))
    assert A.decision_threshold == pytest.approx(norm.isf(0.05) * by_hand(np.full(2, 36.0))[1])
    at_limit = by_hand(A.detection_limit * 3600 * EFFICIENCY + 36)[1]
    assert A.detection_limit == pytest.approx(A.decision_threshold + norm.isf(0.05) * at_limit)


def test_a_continuum_stands_for_the_uncertainty():
    by_continuum = lines(net=NET, continuum=(U**2 - NET) / 1.5, continuum_factor=1.5)
    ours, stated = by_continuum.evaluate()["A"], lines().evaluate()["A"]
    assert (ours.uncertainty, ours.detection_limit) == pytest.approx(
        (stated.uncertainty, stated.detection_limit)
    )
    assert by_continuum.with_settings(safeguards=False).evaluate({"co.net[1]": -20})[
        "A"
    ].detection_limit == pytest.approx(stated.detection_limit)


def test_probabilities_are_looked_up_with_their_source():
    result = lines(probability=None).evaluate()
    assert {line.input: line.value for line in result["A"].budget}["co.probability[1]"] == pytest.approx(
        0.9985
    )
    assert [(each["nuclide"], each["source"][:4]) for each in result.nuclide_data] == [("Co-60", "DDEP")] * 2


def test_lines_that_disagree_draw_a_warning_and_have_an_external_uncertainty():
    assert not lines().evaluate().warnings
    result = lines(efficiency=[0.02, 0.02], net={"value": [1000, 1400], "u": 50}).evaluate()
    assert [warning.code for warning in result.warnings] == ["lines-disagree"]
    block = result.blocks["co"]
    assert (block["internal_uncertainty"], block["external_uncertainty"]) == pytest.approx(
        (50 / 72 / 2**0.5, 200 / 72)
    )


@pytest.mark.parametrize(
    ("changes", "values", "message"),
    [
        ({"net": {"value": NET, "u": [50, 72]}}, {}, r"co.net\[1\] is below the root"),
        ({}, {"co.net[1]": 100}, "needs its own uncertainty"),
        ({"net": NET}, {}, "either an uncertainty"),
        ({"efficiency": [0.02, 0]}, {}, r"co.efficiency\[2\] must be above zero"),
        ({"probability": 99.85}, {}, "a probability"),
        ({"probability": None, "energy": [1173.2, 661.7]}, {}, "gamma_lines.co.*661.7"),
    ],
)
def test_bad_input_names_the_block_and_the_cause(changes, values, message):
    with pytest.raises(RadlimitsError, match=message):
        lines(**changes).evaluate(values)


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({"efficiency": 2.0}, True),
        ({"efficiency": "2 * 1.1"}, True),
        ({"efficiency": {"value": 2.0, "unit": "%"}}, False),
        ({"efficiency": {"value": 2.0, "unit": "m^2"}, "factor": {"value": 1, "unit": "m^2"}}, False),
        ({"probability": 1.5}, True),
        ({"probability": 1.8, "energy": 511}, False),
        ({"probability": 1.1, "energy": 27.4}, False),
    ],
)
def test_a_fraction_above_one_may_be_meant_in_per_cent(changes, warns):
    assert ("per-cent-meant" in [each.code for each in lines(**changes).evaluate().warnings]) is warns
