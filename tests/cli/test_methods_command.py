import json
import tomllib
from pathlib import Path

import pytest

import radlimits

FOLDER = Path(radlimits.__file__).parent / "methods"
WIPE_TEST = (FOLDER / "wipe-test.toml").read_text(encoding="utf-8")


def test_methods_lists_every_file_with_its_title(run):
    titles = {file.stem: tomllib.loads(file.read_text("utf-8"))["title"] for file in FOLDER.glob("*.toml")}
    listed = [{"name": name, "title": titles[name]} for name in sorted(titles)]
    assert json.loads(run("methods", "--json")[1]) == {"methods": listed}
    assert dict(line.split(maxsplit=1) for line in run("methods")[1].splitlines()) == titles


@pytest.mark.parametrize("name", ["wipe-test", "Wipe-Test", "wipe-test.toml"])
def test_new_prints_the_method_with_its_comments(run, name):
    assert run("new", name) == (0, WIPE_TEST, "")


def test_new_writes_a_model_that_evaluates(run, tmp_path):
    target = tmp_path / "mine.toml"
    assert run("new", "wipe-test", "-o", target)[:2] == (0, "")
    assert target.read_text(encoding="utf-8") == WIPE_TEST
    assert run("evaluate", target)[0] == 0


def test_new_keeps_a_file_that_exists(run, tmp_path):
    target = tmp_path / "mine.toml"
    target.write_text("my work")
    code, _, error = run("new", "wipe-test", "-o", target)
    assert (code, target.read_text()) == (2, "my work")
    assert "exists already" in error


@pytest.mark.parametrize(
    ("name", "target", "message"),
    [
        ("wipetest", "a.toml", 'Did you mean "wipe-test"?'),
        ("../methods/wipe-test", "a.toml", "there is no method"),
        ("", "a.toml", "radlimits methods"),
        ("wipe-test", "a.txp", "ends in .toml"),
        ("wipe-test", "missing/a.toml", "folder does not exist"),
    ],
)
def test_bad_input_gives_a_message_and_no_file(run, tmp_path, name, target, message):
    code, output, error = run("new", name, "-o", tmp_path / target)
    assert (code, output, list(tmp_path.iterdir())) == (2, "", [])
    assert message in error
