"""Finds the fits that a project calls, and sets aside what their last run left in it."""

import re
from dataclasses import replace

from radlimits.base.errors import bad_input
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.fit_parameters import PARAMETERS, ROW_SYMBOLS, add_linfit
from radlimits.importers.uncertradio.gamma_lines import add_gamma_lines, symbol_covariance_rows
from radlimits.importers.uncertradio.project import Code, Kind, Project, Symbol
from radlimits.importers.uncertradio.txp import read_covariances

_PLACEHOLDER = re.compile(r"\bgamspk1\s*\(\s*(\w+)", re.IGNORECASE)


def callers(project: Project, function: str) -> list[str]:
    """Return the symbols whose equations call a function."""
    call = re.compile(rf"\b{function}\s*\(", re.IGNORECASE)
    return [
        name for name, line in zip(project.computed, project.equations, strict=True) if call.search(line.text)
    ]


def without_stored_fit(project: Project) -> Project:
    """Return the project without the old results of a fit, which stand among its inputs and covariances."""
    curves, means = callers(project, "linfit"), callers(project, "gamspk1")
    if len(curves) + len(means) > 1:
        raise bad_input("a project can call only one of Linfit and Gamspk1, and only once.", "@Formeltext")
    if not curves and not means:
        return project
    stale = {name.lower() for name in ([*curves, *PARAMETERS] if curves else means)}
    symbols = tuple(
        _emptied(symbol) if symbol.name.lower() in stale else symbol for symbol in project.symbols
    )
    rows = project.covariances or read_covariances(symbol_covariance_rows(project), project.symbols)
    ignored = stale.union(ROW_SYMBOLS if curves else ())
    kept = tuple(row for row in rows if ignored.isdisjoint((row.first.name.lower(), row.second.name.lower())))
    return replace(project, symbols=symbols, covariances=kept)


def _emptied(symbol: Symbol) -> Symbol:
    return symbol._replace(kind=Kind.COMPUTED, value=None, code=Code.NORMAL, formula="")


def add_counted_block(draft: Draft) -> None:
    """Add the decay curve or the gamma lines, if the project has either."""
    system = draft.system
    for name in callers(system.project, "linfit"):
        add_linfit(draft, name)
    for name in callers(system.project, "gamspk1"):
        add_gamma_lines(draft, name)
    for line in system.project.equations:
        if (call := _PLACEHOLDER.search(line.text)) and system.spelled(call[1]) not in system.used:
            draft.inputs.pop(system.spelled(call[1]) or "", None)
