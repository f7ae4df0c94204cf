import tomllib
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import speaking
from radlimits.web.workbench.editing import Change, apply_changes

TEXT = '''format = 1  # first
equations = """
c = nb/tb / V
"""

[outputs.c]
unit = "Bq/L"

# the inputs
[inputs]
nb = { counts = 2591, time = "tb" }
tb = 360  # seconds
V  = { value = 0.50, u = 5e-3, unit = "L" }  # flask

[[correlations]]
between = ["a", "b"]
r = 0.1

[[correlations]]
between = ["a", "c"]  # second
r = 0.2

[decay_curves.y90]
time = { value = 600, unit = "min" }
counts = [1, 2, 3]  # raw
skip = [2]
terms.Y90 = "decay(Y90, start, time)"
'''


def edited(*path, text=TEXT, **how):
    return apply_changes(text, [Change(list(path), **how)])


def test_a_decimal_comma_changes_one_number_and_nothing_else():
    assert edited("inputs", "V", "u", typed="0,007") == TEXT.replace("5e-3", "0.007")


def test_a_bare_input_becomes_a_table_and_keeps_its_comment():
    assert edited("inputs", "tb", "unit", typed="s") == TEXT.replace("360", '{ value = 360, unit = "s" }')


def test_windows_line_ends_are_kept():
    text = TEXT.replace("\n", "\r\n")
    assert edited("inputs", "tb", typed="400", text=text) == text.replace("360", "400")


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("u", "sqrt(V/tb)", "sqrt(V/tb)"),
        ("value", "27.03.2026 10:15", datetime(2026, 3, 27, 10, 15)),
        ("unit", "1", "1"),
        ("repeats", "1,5; 2,5", [1.5, 2.5]),
        ("per_sample", "true", True),
        ("u", " ", None),
    ],
)
def test_typed_text_is_read_as_its_key_asks(key, typed, expected):
    assert tomllib.loads(edited("inputs", "V", key, typed=typed))["inputs"]["V"].get(key) == expected


@pytest.mark.parametrize("typed", ["1,234", "1.234,5", "5 %", "abc", "03/04/2026"])
def test_a_doubtful_value_is_refused_with_its_place(typed):
    with pytest.raises(RadlimitsError, match=r"inputs\.V\.value"):
        edited("inputs", "V", "value", typed=typed)


@pytest.mark.parametrize("path", [[], [0], ["correlations", 5, "r"], ["inputs", 0], ["inputs", "tb", 0]])
def test_a_path_that_leads_nowhere_is_refused(path):
    with pytest.raises(RadlimitsError):
        edited(*path, value=1)


def test_a_model_grows_from_nothing_in_any_order():
    text = ""
    for path, value in [
        (["inputs", "λ", "value"], 2),
        (["outputs", "c"], {}),
        (["equations"], "c = λ\n"),
        (["correlations", 0], {"between": ["a", "b"], "r": 0.5}),
        (["outputs", "c", "unit"], "Bq"),
        (["outputs", "d"], {}),
        (["inputs", "t"], "2026-03-27T10:15:00"),
        (["format"], 1),
    ]:
        text = edited(*path, value=value, text=text)
    assert tomllib.loads(text) == {
        "format": 1,
        "equations": "c = λ\n",
        "inputs": {"λ": {"value": 2}, "t": datetime(2026, 3, 27, 10, 15)},
        "outputs": {"c": {"unit": "Bq"}, "d": {}},
        "correlations": [{"between": ["a", "b"], "r": 0.5}],
    }


def test_removing_a_correlation_keeps_the_comment_of_the_next():
    text = edited("correlations", 0, remove=True)
    assert tomllib.loads(text)["correlations"] == [{"between": ["a", "c"], "r": 0.2}]
    assert "# second" in text


def test_pasted_rows_replace_the_old_ones_and_their_skip():
    pasted = "start\tcounts\ttime [h]\n27.03.2026 14:00\t1480\t1,5\n28.03.2026 14:00\t1221\t2\n"
    text = edited("decay_curves", "y90", pasted=pasted)
    assert tomllib.loads(text)["decay_curves"]["y90"] == {
        "start": [datetime(2026, 3, 27, 14), datetime(2026, 3, 28, 14)],
        "counts": [1480, 1221],
        "time": {"value": [90, 120], "unit": "min"},
        "terms": {"Y90": "decay(Y90, start, time)"},
    }
    assert "# raw" in text


def test_pasted_areas_do_not_inherit_the_old_uncertainties():
    text = "[gamma_lines.co]\nnet = { value = [1, 2], u = [3, 4] }\n"
    text = edited("gamma_lines", "co", pasted="net\n50\n60\n", text=text)
    assert tomllib.loads(text)["gamma_lines"]["co"]["net"] == {"value": [50, 60]}


def test_a_bad_pasted_cell_is_named():
    with pytest.raises(RadlimitsError, match=r'column "counts", row 2'):
        edited("decay_curves", "y90", pasted="counts\ttime\n5\t1\nx\t1\n")


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from(["title", "equations"]), st.text(alphabet="a\"'\\\n\t #=é", max_size=8))
def test_any_text_comes_back_as_it_was_given(key, text):
    assert tomllib.loads(edited(key, value=text)) == tomllib.loads(TEXT) | {key: text}


@pytest.mark.parametrize(
    ("language", "path", "typed", "advice"),
    [
        ("de", ["inputs", "nb", "counts"], "1.200", "Sie 1,2 oder 1200"),
        ("de", ["inputs", "tb"], "3.600", "Sie 3,6 oder 3600"),
        ("de", ["inputs", "V", "value"], "1,645", "Sie 1,6450 oder 1645"),
        ("de", ["inputs", "V", "range"], "0; 2.000", "Sie 2 oder 2000"),
        ("en", ["inputs", "nb", "counts"], "9.000", "Write 9 or 9000"),
        ("en", ["inputs", "nb", "counts"], "1,200", "Write 1.2 or 1200"),
        ("en", ["inputs", "tb"], "1,200", "Write 1.2000 or 1200"),
        ("en", ["decay_curves", "y90", "counts", 1], "2.591", "Write 2.5910 or 2591"),
    ],
)
def test_a_mark_that_may_stand_before_thousands_is_refused(language, path, typed, advice):
    with speaking(language), pytest.raises(RadlimitsError, match=advice):
        apply_changes(TEXT, [Change(path, typed=typed)])


@pytest.mark.parametrize(
    ("language", "typed", "value"),
    [("en", "1.200", 1.2), ("de", "0.125", 0.125), ("de", "1,6450", 1.645), ("de", "1.2", 1.2)],
)
def test_decimals_that_leave_no_doubt_are_taken(language, typed, value):
    with speaking(language):
        text = apply_changes(TEXT, [Change(["inputs", "V", "value"], typed=typed)])
    assert tomllib.loads(text)["inputs"]["V"]["value"] == value
