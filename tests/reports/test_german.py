"""A result in German. The model is example 1a of ISO 11929:2010, annex D."""

import json
from pathlib import Path

import msgspec
import pytest

import radlimits
from radlimits.evaluation.results import PlannedResult

PLAIN = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"
WIPE = Path(radlimits.__file__).parent / "methods" / "wipe-test.toml"
DEAD = ["--set=nb=0", "--set=tb=10", "--set=S=100"]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["evaluate", PLAIN], "Ergebnis (15,5 ± 7,0) Bq/L, k = 2 Entscheidung Erkannt"),
        (["evaluate", PLAIN, "--set=nb=2089"], "Ergebnis < 5,5 Bq/L"),
        (["evaluate", WIPE], "Ergebnis Beispiel: "),
        (["evaluate", WIPE, *DEAD], "of the wipe) liegt weit unter"),
        (["plan", PLAIN, "--vary=tb", "--detection-limit=4"], "Ziel Nachweisgrenze von c: 4,0000 Bq/L"),
        (
            ["error-rates", PLAIN, "--trials=2000"],
            "der Blindproben gelten als erkannt; vorgegeben ist alpha = 5 %.",
        ),
    ],
)
def test_the_terminal_speaks_german(run, command, expected):
    assert expected in " ".join(run(*command, "--language=de")[1].split())


def test_in_json_only_messages_and_reasons_follow_the_language(run):
    english, german = (
        json.loads(run("evaluate", WIPE, *DEAD, "--json", f"--language={each}")[1]) for each in ("en", "de")
    )
    for result, words in ((english, "is far below"), (german, "liegt weit unter")):
        (output,) = result["outputs"].values()
        assert words in output.pop("reason")
        assert words in " ".join(each.pop("message") for each in result["warnings"])
    assert german == english


def test_a_result_refuses_a_language_that_it_lacks():
    with pytest.raises(radlimits.RadlimitsError, match='"en" or "de"'):
        radlimits.load(PLAIN).evaluate().to_dict("fr")


def test_the_json_of_a_plan_has_the_types_that_its_struct_declares():
    printed = radlimits.plan(radlimits.load(PLAIN), "tb", detection_limit=4).to_json()
    assert msgspec.json.decode(printed, type=PlannedResult).plan.achieved == pytest.approx(4)
    assert list(json.loads(printed))[:3] == ["solution", "plan", "format"]
