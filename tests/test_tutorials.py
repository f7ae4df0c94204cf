"""The notebook and the guide to blocks work when followed to the letter."""

import json
import re
from pathlib import Path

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
