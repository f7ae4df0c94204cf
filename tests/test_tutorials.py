"""The notebook and the guide to blocks work when followed to the letter."""

import json
import re
import sys
import tomllib
import types
from pathlib import Path

import msgspec
import pytest

import radlimits
from radlimits.model_file import document

ROOT = Path(__file__).resolve().parents[1]


def blocks(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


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
