"""What an edit takes off `example_values`."""

import tomllib

import pytest

from radlimits.api.methods import list_methods, method_text
from radlimits.web.workbench.editing import Change
from radlimits.web.workbench.example_values import edited

WIPE, DECAY = method_text("wipe-test"), method_text("sr90-y90-decay")
ROWS = "start [h]\tcounts\ttime [min]\n4\t900\t600\n30\t700\t600\n60\t500\t600\n"


def struck(text, *changes):
    after = edited(text, [Change(**change) for change in changes]).text
    return set(tomllib.loads(text)["example_values"]) - set(tomllib.loads(after)["example_values"])


@pytest.mark.parametrize(
    ("change", "names"),
    [
        ({"path": ["inputs", "nb", "counts"], "typed": "700"}, {"nb"}),
        ({"path": ["inputs", "tb", "value"], "typed": "10"}, {"tb"}),
        ({"path": ["inputs", "S", "value"], "value": 300}, {"S"}),
        ({"path": ["inputs", "S"], "remove": True}, {"S"}),
        ({"path": ["inputs", "S", "u"], "typed": "3"}, set()),
        ({"path": ["inputs", "S", "value"], "typed": ""}, set()),
        ({"path": ["title"], "typed": "Bench"}, set()),
    ],
)
def test_only_the_input_whose_value_is_set_or_that_is_removed_goes_off(change, names):
    assert struck(WIPE, change) == names


def test_the_same_figure_as_another_kind_of_input_stays_an_example():
    moved = {"path": ["inputs", "nb", "value"], "value": 612}
    assert struck(WIPE, moved, {"path": ["inputs", "nb", "counts"], "remove": True}) == set()


def test_a_block_goes_off_when_all_its_columns_are_pasted():
    path = ["decay_curves", "y90"]
    assert struck(DECAY, {"path": path, "pasted": ROWS}) == {"y90"}
    without_times = "\n".join(line.rpartition("\t")[0] for line in ROWS.splitlines())
    assert struck(DECAY, {"path": path, "pasted": without_times}) == set()


def test_pasted_columns_still_belong_to_each_sample():
    text = edited(DECAY, [Change(["decay_curves", "y90"], pasted=ROWS)]).text
    block = tomllib.loads(text)["decay_curves"]["y90"]
    assert [block[key].get("per_sample") for key in ("start", "time", "counts")] == [True] * 3


def test_a_block_goes_off_with_the_last_cell_that_is_typed():
    paths = [
        [key, inner, row] for key, inner in (("start", "value"), ("counts", "counts")) for row in range(6)
    ]
    text, entered = DECAY, []
    for number, path in enumerate([["time", "value"], *paths], 600):
        assert "y90" in tomllib.loads(text)["example_values"]
        text, entered = edited(text, [Change(["decay_curves", "y90", *path], typed=str(number))], entered)
    assert "y90" not in tomllib.loads(text)["example_values"]


@pytest.mark.parametrize("name", [each["name"] for each in list_methods()])
def test_setting_one_input_leaves_the_others_of_the_sample_marked_and_keeps_every_key(name):
    before = tomllib.loads(text := method_text(name))
    own = [
        key for key, entry in before["inputs"].items() if isinstance(entry, dict) and entry.get("per_sample")
    ]
    first = next(key for key in before["example_values"] if "value" in before["inputs"].get(key, ()))
    after = tomllib.loads(edited(text, [Change(["inputs", first, "value"], typed="0.5")]).text)
    assert set(own) - {first} <= set(after["example_values"])
    before["example_values"].remove(first)
    before["inputs"][first]["value"] = 0.5
    assert after == before
