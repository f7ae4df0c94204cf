import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from radlimits.reports.text import columns


@pytest.fixture
def words(render):
    def words(result, **changes):
        result["outputs"]["c"].update(changes)
        return " ".join(render(result).split())

    return words


@pytest.mark.parametrize(
    "expected",
    [
        "Alpha activity Sample id W-0412",
        "Result (15.5 ± 7.0) Bq/L, k = 2",
        "Decision Detected: ",
        "Suitable: the detection limit meets the guideline value of 10 Bq/L",
        "Value (15.5 ± 3.5) Bq/L",
        "Decision threshold 2.4 Bq/L (alpha = 0.05)",
        "Detection limit 5.5 Bq/L (beta = 0.1)",
        "Best estimate (15.5 ± 3.5) Bq/L",
        "Symmetric interval 8.6 to 22.4 Bq/L (95 %)",
        "Shortest interval 8.6 to 22.4 Bq/L (95 %)",
        "Gross input nb",
        f"f 75.0 % {'█' * 12} 0.60 ± 0.12 V 25.0 % {'█' * 4} (0.5000 ± 0.0050) L, volume",
    ],
)
def test_report_holds_the_rounded_figures(words, result, expected):
    assert expected in words(result)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"value": 3.0}, "Detected, though below the detection limit"),
        ({"value": 1.0, "detected": False}, "Not detected: the value does not exceed"),
        ({"value": 1.0, "detected": True}, "Detected: the counts, as counted"),
        ({"value": 3.0, "detected": False}, "Not detected: the counts, as counted"),
        ({"detected": None, "decision_threshold": None, "detection_limit": None}, "has no limits"),
        ({"detection_limit": None, "suitable": False}, "Detection limit does not exist"),
        ({"detection_limit": None, "suitable": False}, "Not suitable: there is no detection limit"),
        ({"guideline": 5.0, "suitable": False}, "Not suitable: the detection limit exceeds"),
        ({"gross": ["n1", "n2"]}, "Gross input n1, n2"),
        ({"unit": "1"}, "Detection limit 5.5 (beta"),
        ({"label": "Gross alpha"}, "Gross alpha (c)"),
    ],
)
def test_each_outcome_is_put_in_words(words, result, changes, expected):
    assert expected in words(result, **changes)


def test_conformity_names_its_rule_limits_and_source(words, result):
    conformity = {"lower": 0.125, "upper": 15.0, "rule": "simple", "source": "SOP 3"}
    assert (
        'Does not conform. By the rule "simple", '
        "the value must be at least 0.125 Bq/L and at most 15 Bq/L (SOP 3)"
    ) in words(result, conformity=conformity, conforms=False)


def test_negative_shares_and_correlation_terms_have_bars_of_their_own(words, result):
    first, second = result["outputs"]["c"]["budget"]
    first["share"], second["share"] = 2.0, -1.0
    text = words(result, correlation_terms=[{"between": ["f", "V"], "share": -3.0}])
    assert f"f 200.0 % {'█' * 16} " in text
    assert f"V -100.0 % {'░' * 8} " in text
    assert f"f with V -300.0 % {'░' * 16}" in text


def test_small_contributions_are_summed_in_one_line(words, result):
    line = result["outputs"]["c"]["budget"][0]
    assert "12 more 60.0 %" in words(
        result, budget=[{**line, "input": f"x{i}", "share": 0.05} for i in range(20)]
    )


def test_correlations_between_outputs_are_listed(words, result):
    result["outputs"]["d"] = result["outputs"]["c"]
    result["correlation"] = {"c": {"c": 1.0, "d": -0.456}, "d": {"c": -0.456, "d": 1.0}}
    assert "c with d r = -0.46" in words(result)


def test_a_saved_report_shows_that_there_were_warnings(words, result):
    result["warnings"] = [{"code": "low-background", "message": "…", "output": "c"}]
    assert "Mind the warnings: low-background." in words(result)


def test_what_the_encoding_lacks_is_spelled_out(render, result):
    result["title"] = "Müller's λ"
    assert render(result, encoding="ascii").startswith("M\\xfcller's lambda")
    assert "(15.5 +/- 7.0)" in render(result, encoding="ascii")
    assert render(result, encoding="cp1252").startswith("Müller's lambda")


def test_users_text_is_neither_markup_nor_a_command_to_the_terminal(render, result):
    result["title"] = "[bold]{x}[/bold] \x1b[2J\r\N{RIGHT-TO-LEFT OVERRIDE}"
    assert render(result).startswith("[bold]{x}[/bold] \\x1b[2J\\r\\u202e\n")


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    text=st.text(min_size=1),
    repeats=st.integers(1, 30),
    encoding=st.sampled_from(["utf-8", "ascii", "cp437"]),
)
def test_any_text_fits_80_columns_and_the_encoding(render, result, text, repeats, encoding):
    output = result["outputs"]["c"]
    text *= repeats
    result["title"] = output["label"] = output["unit"] = output["budget"][0]["input"] = text
    result["sample"] = {text: text}
    shown = render(result, encoding=encoding)
    assert shown.encode(encoding).decode(encoding) == shown
    assert max(columns(line) for line in shown.splitlines()) <= 80
