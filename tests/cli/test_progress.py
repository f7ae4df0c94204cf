import io
import sys

import pytest

from radlimits.cli import progress

ERASE_LINE = "\x1b[2K"
SHOW_CURSOR = "\x1b[?25h"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def attach_terminal(monkeypatch, quiet_seconds):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr(sys, "stderr", Terminal())
    return sys.stderr


def test_a_pipe_gets_no_bar(capsys):
    with progress.progress_bar("Work") as advance:
        assert advance is None
    assert capsys.readouterr().err == ""


def test_a_short_run_gets_no_bar(monkeypatch):
    terminal = attach_terminal(monkeypatch, 3600)
    with progress.progress_bar("Work") as advance:
        advance(0.5)
    assert terminal.getvalue() == ""


def test_the_bar_of_a_long_run_is_erased_even_after_ctrl_c(monkeypatch):
    terminal = attach_terminal(monkeypatch, 0)

    def work():
        with progress.progress_bar("Work") as advance:
            advance(0.5)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        work()
    assert "50%" in terminal.getvalue()
    assert SHOW_CURSOR in terminal.getvalue()
    assert terminal.getvalue().endswith(ERASE_LINE)
