"""Model files as they are written."""

import tomllib
from datetime import datetime

from hypothesis import example, given
from hypothesis import strategies as st

from radlimits.base.language import english, speaking
from radlimits.model_file.writer import write_toml

TEXT = st.text() | st.text("\"\\\n\r\t\x1b\x7f'#é e")
KEYS = TEXT | st.sampled_from(["outputs", "decay_curves", "windows", "terms", "inputs", "correlations"])
VALUES = st.recursive(
    TEXT
    | st.booleans()
    | st.integers(-(2**62), 2**62)
    | st.floats(allow_nan=False)
    | st.datetimes()
    | st.dates(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=12,
)


@given(st.dictionaries(KEYS, VALUES, max_size=4), st.lists(TEXT, max_size=2))
@example(
    {"a": '\n"""" \\" \\\n\x1b\r\x7f "', "decay_curves": {"d": {"windows": {}, "terms": {}}}}, ["a\nb = 1"]
)
def test_any_document_parses_back(document, comments):
    assert tomllib.loads(write_toml(document, comments)) == document


@given(TEXT, TEXT)
def test_any_text_of_several_lines_parses_back(first, second):
    document = {"description": f"{first}\n{second}"}
    assert tomllib.loads(write_toml(document)) == document


def test_a_file_is_the_same_in_every_language():
    text = english("the cell is empty")
    with speaking("de"):
        written = write_toml({"title": text, "inputs": {text: {"description": text, "of": [text]}}}, [text])
    assert written.count("the cell is empty") == 5


def test_a_model_is_laid_out_as_a_person_would_type_it():
    curve = {
        "start": [datetime(2026, 3, day, 14) for day in range(1, 8)],
        "terms": {"Y90": "eps * decay(Y90, start - separated, time)"},
        "windows": {"low": {"counts": [4410.0, 4790.0], "inputs": {"e": {"value": 0.42, "u_rel": 0.02}}}},
    }
    document = {
        "format": 1,
        "equations": 'c = 2 * A  # the "result"\nA = y90.Y90\n',
        "outputs": {"c": {"unit": "Bq"}},
        "inputs": {"eps": {"value": 0.3, "u": 1e-07}, "λ": 1e16},
        "decay_curves": {"y90": curve},
    }
    assert write_toml(document, ["A note."]) == EXPECTED


EXPECTED = '''\
# A note.

format = 1

equations = """
c = 2 * A  # the "result"
A = y90.Y90
"""

[outputs.c]
unit = "Bq"

[inputs]
eps = { value = 0.3, u = 1e-7 }
"λ" = 1e16

[decay_curves.y90]
start     = [
    2026-03-01T14:00:00, 2026-03-02T14:00:00, 2026-03-03T14:00:00, 2026-03-04T14:00:00, 2026-03-05T14:00:00,
    2026-03-06T14:00:00, 2026-03-07T14:00:00,
]
terms.Y90 = "eps * decay(Y90, start - separated, time)"

[decay_curves.y90.windows.low]
counts   = [4410, 4790]
inputs.e = { value = 0.42, u_rel = 0.02 }
'''
