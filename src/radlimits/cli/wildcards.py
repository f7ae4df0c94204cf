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
    paths: list[str] = []
    for pattern in typed:
        matches, named = _matches(pattern), {*paths, *typed}
        # A file that two patterns share is one table, not two.
        paths += [path for path in matches if path not in named] if matches else [pattern]
    return tuple(paths)


def _matches(pattern: str) -> list[str]:
    if not {"*", "?"}.intersection(pattern) or os.path.lexists(pattern):
        return []
    # Brackets are common in names, and no wildcards on Windows.
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True)
    # Excel keeps such a file beside each workbook that is open.
    return sorted(path for path in found if not os.path.basename(path).startswith("~$"))
