from pathlib import Path

import numpy as np

import radlimits
from radlimits.reports.notebook import as_html
from radlimits.reports.result.elements import result_elements
from radlimits.reports.warnings import warnings_by_label

EXAMPLE = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"


def test_table_holds_the_statement_limits_and_budget(typed, result):
    html = as_html(result_elements(typed(result)))
    for expected in ("(15.5 ± 7.0) Bq/L, k = 2", "5.5 Bq/L", "75.0 %", "W-0412"):
        assert expected in html


def test_users_text_is_escaped_everywhere(typed, result):
    text = "<b>&"
    output = result["outputs"]["c"]
    result.update(title=text, sample={text: text}, warnings=[{"code": "x", "message": text}])
    output.update(label=text, unit=text, statement=text, gross=text)
    output["budget"][0].update(input=text, description=text)
    html = as_html([*result_elements(typed(result)), *warnings_by_label(typed(result).warnings)], text)
    assert "<b>" not in html
    assert "&lt;b&gt;&amp;" in html


def test_of_many_samples_the_first_are_shown():
    counts = np.array([2591, 2089, *range(3000, 3023)])
    html = radlimits.load(EXAMPLE).evaluate(nb=counts)._repr_html_()
    assert "(15.5 ± 3.5) Bq/L, standard uncertainty; detected; detection limit 5.5" in html
    assert html.count("not detected") == 1
    assert "15 more samples" in html
