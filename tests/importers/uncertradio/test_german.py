"""A project gives German messages, and the same model and result files as in English."""

import re
import tomllib
from pathlib import Path

import pytest

PROJECTS = Path(__file__).parents[3] / "tools" / "fuzz_samples" / "projects"


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", sorted(PROJECTS.iterdir()), ids=lambda path: path.name)
def test_a_converted_model_differs_only_in_its_comments(run, path):
    for language in ("en", "de"):
        assert run("convert", path, "-o", f"{language}.toml", "--language", language)[0] == 0
    english, german = (Path(name).read_text("utf-8") for name in ("en.toml", "de.toml"))
    assert tomllib.loads(german) == tomllib.loads(english)
    assert "# Umgewandelt aus" in german


def test_a_result_file_does_not_depend_on_the_language(run, project):
    Path("p.txp").write_text(project(), "utf-8")
    written = []
    for language in ("en", "de"):
        assert run("uncertradio", "autosep", "p.txp", "W-1", "--language", language)[0] == 0
        written.append(re.sub(r"\d\d:\d\d:\d\d", "", Path("p_res.csv").read_text("utf-8")))
    assert written[0] == written[1]


def test_an_error_names_the_place_in_german_in_either_form(run, project):
    Path("p.txp").write_text(project(w="x"), "utf-8")
    assert re.search(
        r"@Unc-Grid, Zeile \d+, w: „x“ ist keine Zahl", run("evaluate", "p.txp", "--language=de")[2]
    )
    Path("p.csv").write_text(
        re.sub("(?i)kalpha", "zzz", (PROJECTS / "water.csv").read_text("utf-8")), "utf-8"
    )
    assert "p.csv, Optionen: Die Zeile „kalpha=“ fehlt." in run("evaluate", "p.csv", "--language=de")[2]


def test_a_row_that_cannot_be_split_is_refused_in_german(run):
    Path("p.csv").write_text(f"Project:;{'x' * 200_000}\n", "utf-8")
    assert (
        "Zeile 1: Die Zeile kann nicht gelesen werden: Eine" in run("evaluate", "p.csv", "--language=de")[2]
    )
