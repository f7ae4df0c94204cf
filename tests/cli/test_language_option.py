import os
import subprocess
import sys
from pathlib import Path

import pytest

from radlimits.base.language import option
from radlimits.cli.language import speaking_for
from radlimits.cli.main import commands

EXAMPLE = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"


@pytest.mark.parametrize(
    "line",
    [
        "--language de spectrum info absent.spe",
        "spectrum --language DE info absent.spe",
        "spectrum info absent.spe --language=de",
        "--language en methods --bad --language de",
        "uncertradio AUTO absent.txp W-1 LC=DE,;",
    ],
)
def test_the_language_may_stand_anywhere(run, line):
    code, _, err = run(*line.split())
    assert code == 2
    assert "Fehler: " in err


def test_the_flag_overrules_the_environment_and_lc(run, monkeypatch):
    monkeypatch.setenv("RADLIMITS_LANGUAGE", "de")
    assert run("evaluate", "absent.toml")[2].startswith("Fehler: ")
    assert run("evaluate", "absent.toml", "--language", "en")[2].startswith("Error: ")
    assert run("uncertradio", "auto", "a.txp", "W", "LC=DE,;", "--language", "en")[2].startswith("Error: ")


def test_an_unknown_language_is_refused(run, monkeypatch):
    assert run("methods", "--language", "fr")[0] == 2
    monkeypatch.setenv("RADLIMITS_LANGUAGE", "fr")
    code, _, err = run("methods")
    assert code == 2
    assert "RADLIMITS_LANGUAGE" in err


def test_the_locale_chooses_no_language():
    locale = dict.fromkeys(("LANGUAGE", "LANG", "LC_ALL"), "de_DE.UTF-8")
    command = [sys.executable, "-m", "radlimits", "evaluate"]
    done = subprocess.run(command, env=os.environ | locale, capture_output=True, check=False)
    assert b"Error: Missing argument" in done.stderr


def test_a_language_needs_no_report(run):
    assert run("evaluate", EXAMPLE, "--language", "de")[0] == 0


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", "Der Befehl fehlt."),
        ("evalute", "Den Befehl 'evalute' gibt es nicht. (Meinten Sie eines davon: 'evaluate', "),
        ("methods --jsn", "Die Option '--jsn' gibt es nicht. Meinten Sie '--json'?"),
        ("methods --json=1", "Die Option '--json' nimmt keinen Wert an."),
        ("methods a", "Ein Argument ist überzählig (a)"),
        ("methods a b", "Mehrere Argumente sind überzählig (a b)"),
        ("evaluate", "Es fehlt das Argument 'MODEL'."),
        ("convert a.txp", "Es fehlt die Option '-o' / '--output'."),
        ("evaluate a --rule", "Die Option '--rule' braucht einen Wert."),
        ("evaluate a --rule x", "Ungültiger Wert für '--rule': 'x' ist keiner der Werte 'checked', "),
        ("serve --port x", "'x' ist keine ganze Zahl."),
        ("serve --port -1", "-1 liegt nicht im Bereich 0<=x<=65535."),
    ],
)
def test_usage_errors_are_german(run, line, expected):
    code, _, err = run("--language", "de", *line.split())
    assert code == 2
    assert expected in err
    assert not any(word in err for word in ("Usage", "Try", "Error"))


def test_help_stays_english(run):
    assert run("evaluate", "--help", "--language", "de") == run("evaluate", "--help")


@pytest.mark.parametrize(
    ("command", "name", "value", "key", "expected"),
    [
        ("batch", "header_row", None, None, "--header-row"),
        ("batch", "decimal", "comma", None, "--decimal comma"),
        ("batch", "sheet", "Week 2", None, '--sheet "Week 2"'),
        ("batch", "columns", "V", "Volume", '--column "Volume=V"'),
        ("batch", "force", True, None, "--force"),
        ("evaluate", "values", "VALUE", "x", "--set x=VALUE"),
        ("evaluate", "trials", "1e6", None, "--monte-carlo 1e6"),
        ("error-rates", "trials", "1e6", None, "--trials 1e6"),
    ],
)
def test_an_option_is_spelled_as_the_command_takes_it(command, name, value, key, expected):
    with speaking_for(commands, [command]):
        assert option(name, value, key=key) == expected
