"""Wildcards in the names of files, which cmd and PowerShell leave to the program."""

import glob
import os

import click


def expand_wildcards(group: click.Group) -> None:
    """Let * and ? work wherever a command below `group` takes several files."""
    for command in group.commands.values():
        if isinstance(command, click.Group):
            expand_wildcards(command)
        for each in command.params:
            if isinstance(each.type, click.Path) and (each.multiple or each.nargs == -1):
                assert each.callback in (None, _expanded)
                each.callback = _expanded


def _expanded(
    _context: click.Context, _parameter: click.Parameter, typed: tuple[str, ...]
) -> tuple[str, ...]:
    return tuple(path for pattern in typed for path in _matches(pattern) or [pattern])


def _matches(pattern: str) -> list[str]:
    if not {"*", "?"}.intersection(pattern) or os.path.lexists(pattern):
        return []
    # Brackets are common in names, and no wildcards on Windows.
    found = glob.glob(pattern.replace("[", "[[]"))
    # Excel keeps such a file beside each workbook that is open.
    return sorted(path for path in found if not os.path.basename(path).startswith("~$"))
