"""The bootstrap script, with the programs that it starts replaced by a record of the calls."""

import runpy
import shutil
import subprocess
from pathlib import Path

import pytest


class Checkout:
    """A folder with a copy of run.py, in which every command succeeds unless it has the word `failing`."""

    def __init__(self, folder):
        self.folder = folder
        self.failing = None
        self.calls = []
        for name in ("run.py", "pyproject.toml", "constraints.txt"):
            shutil.copy(Path(__file__).parents[1] / name, folder)
        self.script = runpy.run_path(str(folder / "run.py"))

    def call(self, command, **options):
        self.calls.append(command)
        python = Path(self.script["PYTHON"])
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()
        return 2 if self.failing in command else 0

    def run(self, *arguments):
        return self.script["main"](list(arguments))

    def installations(self):
        return [command[-1] for command in self.calls if "install" in command]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path)
    monkeypatch.setattr(subprocess, "call", checkout.call)
    monkeypatch.setattr(subprocess, "run", lambda command, **options: subprocess.CompletedProcess(command, 0))
    return checkout


def test_radlimits_gets_the_arguments_and_standard_output_and_gives_the_exit_code(checkout, capsys):
    checkout.failing = "my model.toml"
    assert checkout.run("evaluate", "my model.toml") == 2
    assert checkout.calls[-1][-3:] == ["radlimits", "evaluate", "my model.toml"]
    assert capsys.readouterr().out == ""


def test_the_program_and_the_tools_are_each_installed_once(checkout):
    for command in ("evaluate", "evaluate", "test", "lint", "evaluate"):
        checkout.run(command)
    assert checkout.installations() == [".", ".[dev]"]


def test_new_constraints_are_installed(checkout):
    checkout.run("evaluate")
    (checkout.folder / "constraints.txt").write_text("numpy==2.0.0\n")
    checkout.run("evaluate")
    assert checkout.installations() == [".", "."]


def test_a_failed_installation_is_tried_again(checkout):
    checkout.failing = "install"
    with pytest.raises(checkout.script["InstallationError"], match="installation failed"):
        checkout.run("evaluate")
    checkout.failing = None
    assert checkout.run("evaluate") == 0
    assert checkout.installations() == [".", "."]


def test_a_failing_check_fails_the_lint_but_does_not_hide_the_others(checkout):
    checkout.failing = "ruff"
    assert checkout.run("lint") == 1
    assert any("mypy" in command for command in checkout.calls)
