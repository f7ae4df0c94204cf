"""Ties the results of Linfit and Gamspk1 to the equations, without what their last run left in the project."""

import re
from collections.abc import Sequence
from dataclasses import replace

from radlimits.base.errors import bad_input
from radlimits.equations.syntax import Expression, Name, substituted, to_text
from radlimits.importers.uncertradio.decay_curve import add_decay_curve
from radlimits.importers.uncertradio.decay_grid import SECTION, State, read_decay_grid
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.gamma_lines import add_gamma_lines, symbol_covariance_rows
from radlimits.importers.uncertradio.project import Code, Kind, Project, Symbol
from radlimits.importers.uncertradio.txp import read_covariances

_PARAMETERS = ("Fitp1", "Fitp2", "Fitp3")
_ROW_SYMBOLS = ("tmess", "tstart")
_PLACEHOLDER = re.compile(r"\bgamspk1\s*\(\s*(\w+)", re.IGNORECASE)


def without_stored_fit(project: Project) -> Project:
    """Return the project without the old results of a fit, which stand among its inputs and covariances."""
    curves, means = project.callers("linfit"), project.callers("gamspk1")
    if len(curves) + len(means) > 1:
        raise bad_input("a project can call only one of Linfit and Gamspk1, and only once.", "@Formeltext")
    if not curves and not means:
        return project
    stale = {name.lower() for name in ([*curves, *_PARAMETERS] if curves else means)}
    symbols = tuple(
        _emptied(symbol) if symbol.name.lower() in stale else symbol for symbol in project.symbols
    )
    rows = project.covariances or read_covariances(symbol_covariance_rows(project), project.symbols)
    ignored = stale.union(_ROW_SYMBOLS if curves else ())
    kept = tuple(row for row in rows if ignored.isdisjoint((row.first.name.lower(), row.second.name.lower())))
    return replace(project, symbols=symbols, covariances=kept)


def _emptied(symbol: Symbol) -> Symbol:
    return symbol._replace(kind=Kind.COMPUTED, value=None, code=Code.NORMAL, formula="")


def add_counted_block(draft: Draft) -> None:
    """Add the decay curve or the gamma lines, if the project has either."""
    system = draft.system
    for name in system.project.callers("linfit"):
        _add_linfit(draft, name)
    for name in system.project.callers("gamspk1"):
        add_gamma_lines(draft, name)
    for line in system.project.equations:
        if (call := _PLACEHOLDER.search(line.text)) and system.spelled(call[1]) not in system.used:
            draft.inputs.pop(system.spelled(call[1]) or "", None)


def _add_linfit(draft: Draft, left_side: str) -> None:
    """Add the decay curve, and tie output k to its term k."""
    system = draft.system
    in_equations = set(system.used)
    block, states = add_decay_curve(draft, read_decay_grid(system.project))
    constants = {State.FIXED: "1", State.OMITTED: "0"}
    results = [constants.get(state, f"{block}.X{term}") for term, state in enumerate(states, start=1)]
    parameters = [system.spelled(name) for name in _PARAMETERS]
    for name, result, state in zip(parameters, results, states, strict=True):
        if name and name in system.used and name not in system.equations:
            draft.right_sides[name] = result
            if state == State.FITTED:
                draft.fitted.add(name)
    for name in filter(None, map(system.spelled, _ROW_SYMBOLS)):
        if name in in_equations:
            draft.warn("fit-setting/row-symbol", name=name)
        else:
            draft.inputs.pop(name, None)
            system.used.discard(name)

    outputs = list(draft.outputs)
    if len(outputs) > len(states):
        raise bad_input(
            "a decay curve has at most 3 outputs, and this has {count}.", SECTION, count=len(outputs)
        )
    _define_left_side(draft, left_side, results)
    for output, parameter, result, state in zip(outputs, parameters, results, states, strict=False):
        sources = {output, *system.below(output)}
        if state == State.FITTED:
            draft.vary(output, result, is_related=not sources.isdisjoint((parameter, left_side)))
        elif draft.is_uncertain(output) and left_side not in sources:
            draft.without_limits(output, "term", "")
        else:
            del draft.outputs[output]
    if not draft.outputs:
        raise bad_input("no output belongs to a fitted term.", SECTION, "ModPar")
    _drop_placeholders(draft, {name for name in parameters if name and name not in draft.fitted})


def _define_left_side(draft: Draft, left_side: str, results: Sequence[str]) -> None:
    """Give the left side of the call its meaning: term k, while output k is evaluated."""
    system = draft.system
    draft.fitted.add(left_side)
    if len(draft.outputs) == 1:
        draft.right_sides[left_side] = results[0]
        return
    users = {left_side: None}
    for name in system.in_order(system.equations):
        if not users.keys().isdisjoint(system.operands_of(name)):
            users[name] = None
    for output, result in zip(draft.outputs, results, strict=False):
        if output in users:
            meanings: dict[str, Expression] = {left_side: Name(result)}
            for name in list(users)[1:]:
                meanings[name] = substituted(system.equations[name].right.tree, meanings)
            system.check_size(meanings[output], output)
            draft.right_sides[output] = to_text(meanings[output])
    for name in users.keys() - draft.outputs.keys():
        del draft.right_sides[name]


def _drop_placeholders(draft: Draft, constants: set[str]) -> None:
    """Drop the equations that only pass on a fixed or omitted term, and that nothing uses."""
    system = draft.system
    dropped = set()
    for name in system.equations:
        operands = set(system.operands_of(name))
        if operands and operands <= constants and name not in system.used and name not in draft.outputs:
            dropped.add(name)
    needed = {operand for name in system.equations.keys() - dropped for operand in system.operands_of(name)}
    unneeded = {operand for name in dropped for operand in system.operands_of(name)} - needed
    for name in dropped | unneeded:
        draft.right_sides.pop(name, None)
    system.used -= unneeded
