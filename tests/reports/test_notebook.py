from pathlib import Path

import numpy as np

import radlimits
from radlimits.reports.notebook import html_table

EXAMPLE = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"


def test_table_holds_the_statement_limits_and_budget(result):
    html = html_table(result)
    for expected in ("(15.5 ± 7.0) Bq/L, k = 2", "5.5 Bq/L", "75.0 %", "W-0412"):
        assert expected in html


def test_users_text_is_escaped_everywhere(result):
    text = "<b>&"
    output = result["outputs"]["c"]
    result.update(title=text, sample={text: text}, warnings=[{"code": "x", "message": text}])
    output.update(label=text, unit=text, statement=text, gross=text)
    output["budget"][0].update(input=text, description=text)
    html = html_table(result)
    assert "<b>" not in html
    assert "&lt;b&gt;&amp;" in html


def test_of_many_samples_the_first_are_shown():
    counts = np.array([2591, 2089, *range(3000, 3023)])
    html = html_table(radlimits.load(EXAMPLE).evaluate(nb=counts).to_dict())
    assert "(15.5 ± 3.5) Bq/L, standard uncertainty; detected; detection limit 5.5" in html
    assert html.count("not detected") == 1
    assert "15 more samples" in html
