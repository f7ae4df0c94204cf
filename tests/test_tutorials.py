"""The tutorial, the notebook and the guide to blocks work when followed to the letter."""

import csv
import json
import re
import shlex
import sys
import tomllib
import types
from pathlib import Path

import msgspec
import pytest

import radlimits
from radlimits.cli.main import main
from radlimits.model_file import document

ROOT = Path(__file__).resolve().parents[1]


def blocks(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def test_the_tutorials_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files, printed = {"toml": "water.toml", "csv": "samples.csv"}, ""
    for language, text in blocks("guides/tutorial.md"):
        if language in files:
            Path(files[language]).write_text(text, "utf-8")
        elif language == "sh":
            program, *arguments = shlex.split(text)
            with pytest.raises(SystemExit) as stopped:
                main(arguments)
            printed, messages = capsys.readouterr()
            assert (program, stopped.value.code) == ("radlimits", 0), messages
        else:
            assert set(text.splitlines()) <= set(printed.splitlines())
    rows = csv.DictReader(Path("results.csv").read_text("utf-8-sig").splitlines())
    assert [row["c.detected"].lower() for row in rows] == ["true", "false", "true"]


def test_the_notebooks_cells_run_and_print_what_their_comments_say(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "examples")
    namespace = {}
    for cell in json.loads(Path("notebook.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            source = "".join(cell["source"])
            exec(source, namespace)  # noqa: S102
            assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", source)
    assert all("<table" in namespace[name]._repr_html_() for name in ("result", "simulated"))


def test_the_guides_block_gives_a_mean_with_its_uncertainty(monkeypatch):
    guide = blocks("development/adding-a-block.md")
    module = types.ModuleType("radlimits.model_file.means")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec("".join(text for language, text in guide if language == "python"), vars(module))  # noqa: S102
    top = msgspec.defstruct("Top", [("means", dict, {})], bases=(document.DocumentTable,), kw_only=True)
    monkeypatch.setattr(document, "DocumentTable", top)
    monkeypatch.setitem(document._BLOCK_READERS, "means", ("mean", "means", "read_mean"))
    tables = tomllib.loads(dict(guide)["toml"])
    result = radlimits.Model(
        equations="y = level.mean", outputs={"y": {"limits": False}}, **tables
    ).evaluate()
    assert (result["y"].value, result["y"].uncertainty) == pytest.approx((10, 2.5))
    assert result.to_dict()["blocks"]["level"]["readings"] == 2
