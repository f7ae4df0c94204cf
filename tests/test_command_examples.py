"""The docs and the command line agree: each example runs, and each option is described."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from radlimits.cli.main import commands, main

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests" / "stored"
PROJECTS = ROOT / "tools" / "fuzz_samples" / "projects"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The files that the examples name. The content of a spectrum tells its format, whatever its suffix.
STAND_INS = {
    "standard.chn": STORED / "standard.spe",
    "sample.chn": STORED / "standard.spe",
    "sample.spe": STORED / "standard.spe",
    "water.html": STORED / "report-1.html",
    "certificate.csv": STORED / "certificate.csv",
    "measurements.csv": STORED / "measurements.csv",
    "y90.csv": PROJECTS / "water.csv",
    "archive/water.csv": PROJECTS / "water.csv",
    "y90.toml": ROOT / "examples" / "y90-decay-curve.toml",
}
FILES_OF_PAGES = {
    "tables": {
        "samples.csv": "id,separated\nA,2026-05-04 10:00\n",
        "counts.csv": "id,start,counts\nA,2026-05-04 14:00,1255\nA,2026-05-07 14:00,779\nA,2026-05-14 14:00,431\n",
    },
    "uncertradio": {
        "y90.txp": (PROJECTS / "counts.txp").read_text("utf-8").replace("N0", "Rbl"),
        "samples.csv": "Ng\n160\n",
    },
}
# These wait for a browser or a cluster, or name a reader's own folder. They are only parsed.
NOT_RUN = {"serve", "--scheduler", "FOLDER"}


def examples(page):
    blocks = re.findall(
        r"^```(?:sh|text|console)\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    lines = re.findall(r"^(?:radlimits|python run\.py) (?!test)(.*)", "".join(blocks), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def options_of(command):
    for option in command.params:
        if isinstance(option, click.Option) and not option.hidden:
            yield {*option.opts, *option.secondary_opts}
    for subcommand in getattr(command, "commands", {}).values():
        yield from options_of(subcommand)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples(page) and page.stem != "tutorial"],
    ids=lambda page: "/".join(page.parts[-2:]),
)
def test_the_commands_of_a_page_run_one_after_the_other(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for folder in ("archive", "FOLDER"):
        Path(folder).mkdir()
    for name, source in STAND_INS.items():
        shutil.copy(source, name)
    for name, text in FILES_OF_PAGES.get(page.stem, {}).items():
        Path(name).write_text(text, "utf-8")
    for arguments in examples(page):
        if NOT_RUN & set(arguments):
            commands.commands[arguments[0]].make_context(arguments[0], arguments[1:])
            continue
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        assert stopped.value.code == 0, (arguments, capsys.readouterr().err)


def test_every_option_is_described_and_every_described_option_exists():
    text = "".join(page.read_text("utf-8") for page in PAGES if page.stem not in ("architecture", "install"))
    text = re.sub(r"^(dask|python -m) .*|`--host[^`]*`", "", text, flags=re.MULTILINE)
    described = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))
    options = list(options_of(commands))
    assert [spellings for spellings in options if not spellings & described] == []
    assert {each for each in described if each.startswith("--")} - {"--help"} - set().union(*options) == set()
