"""The results of a decay curve in the equations: Fitp1 to Fitp3, and the left side of Linfit."""

from collections.abc import Sequence

from radlimits.base.errors import bad_input
from radlimits.equations.syntax import Expression, Name, substituted, to_text
from radlimits.importers.uncertradio.decay_curve import add_decay_curve
from radlimits.importers.uncertradio.decay_grid import SECTION, State, read_decay_grid
from radlimits.importers.uncertradio.draft import Draft

PARAMETERS = ("Fitp1", "Fitp2", "Fitp3")
ROW_SYMBOLS = ("tmess", "tstart")


def add_linfit(draft: Draft, left_side: str) -> None:
    """Add the decay curve, and tie output k to its term k."""
    system = draft.system
    in_equations = set(system.used)
    block, states = add_decay_curve(draft, read_decay_grid(system.project))
    constants = {State.FIXED: "1", State.OMITTED: "0"}
    results = [constants.get(state, f"{block}.X{term}") for term, state in enumerate(states, start=1)]
    parameters = [system.spelled(name) for name in PARAMETERS]
    for name, result, state in zip(parameters, results, states, strict=True):
        if name and name in system.used and name not in system.equations:
            draft.right_sides[name] = result
            if state == State.FITTED:
                draft.fitted.add(name)
    for name in filter(None, map(system.spelled, ROW_SYMBOLS)):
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
