import pytest

from radlimits.reports.notebook import as_html
from radlimits.reports.result.elements import result_elements
from radlimits.reports.result.trials import MOST_BARS, histogram_bars
from radlimits.reports.terminal import WIDTH


@pytest.fixture
def simulated(result):
    output = result["outputs"]["c"]
    output["monte_carlo"] = {
        **output,
        "value": 16.1482,
        "uncertainty": 3.7713,
        "trials": 10_000,
        "seed": 7,
        "lost_trials": 0,
        "gaussian_confirmed": False,
        "standard_errors": {"value": 0.0038, "detection_limit": None},
        "histograms": {"result": {"edges": list(range(101)), "counts": [100] * 100}},
    }
    return result


@pytest.fixture
def words(render):
    return lambda result: " ".join(render(result).split())


def with_rates(result, positive, negative, **how):
    result["settings"]["rule"] = "iso"
    result["outputs"]["c"].update(false_positive_rate=positive, false_negative_rate=negative, error_rates=how)
    return result


def test_both_methods_stand_side_by_side_with_the_standard_error(typed, words, simulated):
    text = words(simulated)
    assert "Value 15.491 16.148 0.0038" in text
    assert "10,000 trials, seed 7" in text
    assert "Not confirmed" in text
    assert "16.148" in as_html(result_elements(typed(simulated)))


def test_lost_trials_and_a_different_decision_are_stated(words, simulated):
    simulated["outputs"]["c"]["monte_carlo"].update(lost_trials=12, detected=False, detection_limit=None)
    text = words(simulated)
    assert "12 gave no result" in text
    assert "Not detected by Monte Carlo" in text
    assert "Detection limit 5.420 none" in text


def test_the_report_fits_an_ascii_terminal(render, simulated):
    text = render(simulated, encoding="ascii")
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= WIDTH


def test_merged_bars_keep_all_trials(typed, simulated):
    bars = histogram_bars(typed(simulated).outputs["c"].monte_carlo)
    assert len(bars) <= MOST_BARS
    assert (bars[0].name, bars[0].share) == ("0.0 to 9.0", 0.09)
    assert sum(bar.share for bar in bars) == pytest.approx(1)


def test_a_rule_other_than_the_standards_is_named(words, result):
    result["settings"]["rule"] = "exact"
    assert "Decision rule exact" in words(result)


def test_summed_rates_stand_beside_alpha_and_beta(words, result):
    text = words(with_rates(result, 0.16, 0.1, method="summed", trials=None, seed=None, standard_errors={}))
    assert (
        "16.0 % of blanks are declared detected, where alpha states 5 %. That is 3.2 times as many." in text
    )
    assert "10.0 % of samples at the detection limit are missed, where beta states 10 %. Decision" in text


def test_simulated_rates_have_standard_errors_and_a_seed(words, result):
    errors = {"false_positive_rate": 0.0015, "false_negative_rate": None}
    text = words(
        with_rates(result, 0.0512, None, method="simulated", trials=20_000, seed=3, standard_errors=errors)
    )
    assert "(5.12 ± 0.15) % of blanks" in text
    assert "the limit does not exist" in text
    assert "20,000 samples, seed 3" in text
