"""The sources of data, and the rows of a block in a budget."""

import pytest


@pytest.fixture
def words(render):
    return lambda result: " ".join(render(result).split())


def test_nuclide_data_and_files_are_named(result, words):
    result["nuclide_data"] = [{"nuclide": "Y-90", "datum": each, "source": "DDEP"} for each in ("a", "b")]
    result["files"] = [{"name": "mine.csv", "sha256": "ab" * 32}]
    assert "Y-90 a, b: DDEP File mine.csv, SHA-256 abab" in words(result)


def test_the_rows_of_a_column_make_one_bar(result, words):
    output = result["outputs"]["c"]
    line = output["budget"][0] | {"share": 0.1}
    output["budget"] = [line, *({**line, "input": f"y90.counts[{n}]", "share": 0.05} for n in range(1, 19))]
    output["correlation_terms"] = [{"between": ["g.eps[1]", f"g.eps[{n}]"], "share": 0.1} for n in (2, 3)]
    assert "variance y90.counts[1..18] 90.0 %" in words(result)
    assert "within g.eps 20.0 %" in words(result)
