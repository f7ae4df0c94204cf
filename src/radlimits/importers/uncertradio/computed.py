"""Uncertainty formulas on computed symbols, which a model file does not have."""

import re

from radlimits.base.errors import bad_input
from radlimits.base.language import english
from radlimits.equations.syntax import Binary, Call, Name
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.project import Kind, Symbol
from radlimits.importers.uncertradio.system import UVAL


def add_own_uncertainties(draft: Draft) -> None:
    """Add to its equation, as an input of value 0, each formula that UncertRadio counts in u(y)."""
    system = draft.system
    with_formula = [symbol for symbol in system.symbols.values() if symbol.formula]
    last_gross = max(
        (row for row, symbol in enumerate(with_formula) if symbol.name in system.gross_names), default=-1
    )
    counted = []
    for row, symbol in enumerate(with_formula):
        if symbol.name not in draft.right_sides or symbol.name in system.gross_names:
            continue
        if row < last_gross:
            _refuse_only_uncertainty(draft, symbol)
            draft.warn("computed-formula/ignored", name=symbol.name)
            continue
        counted.append(symbol)
        if draft.is_uncertain(symbol.name):
            _refuse_second_counting_uncertainty(draft, symbol)
            draft.warn("computed-formula/added", name=symbol.name)
    if counted:
        computed_gross = filter(system.is_computed_gross, with_formula)
        counted += [symbol for symbol in computed_gross if not draft.is_uncertain(symbol.name)]
    for symbol in counted:
        term = _add_carrier(draft, symbol, "own")
        draft.added_terms[symbol.name] = term
        draft.right_sides[symbol.name] += f" + {term}"


def _refuse_only_uncertainty(draft: Draft, symbol: Symbol) -> None:
    """Refuse a formula that would be ignored, if nothing else says how uncertain its symbol is."""
    system = draft.system
    below = system.below(symbol.name)
    has_other = draft.is_uncertain(symbol.name) or any(system.symbols[name].formula for name in below)
    if not has_other and draft.outputs_using(symbol.name):
        raise bad_input(
            "the symbol would be exact: its inputs have no uncertainty, and the formula of a computed symbol "
            "above the gross quantity has no effect. Put the uncertainty on its inputs.",
            symbol.place,
        )


def _refuse_second_counting_uncertainty(draft: Draft, symbol: Symbol) -> None:
    """Refuse a formula such as sqrt(R/t) on a rate whose count is a Poisson count already."""
    system = draft.system
    rate = system.rates.get(symbol.name)
    if not rate or not system.is_poisson(rate.counts) or not draft.outputs_using(symbol.name):
        return
    text = system.formula_of(symbol).text.replace(" ", "")
    name, (count, time) = symbol.name, rate
    absolute = (f"sqrt({name}/{time})", f"sqrt({count})/{time}", f"uval({count})/{time}")
    absolute_forms = (*absolute, f"sqrt({count}/{time}^2)", f"{name}/sqrt({count})")
    if text in ((f"1/sqrt({count})",) if symbol.is_relative else absolute_forms):
        raise bad_input(
            "the formula repeats the counting uncertainty that {count} already has, so that would count twice. "
            "Delete the formula.",
            symbol.place,
            count=count,
        )


def resolve_equations(draft: Draft) -> None:
    """Replace uval() in the equations where UncertRadio does not take it from the propagation."""
    carriers: dict[str, str] = {}

    def resolve(call: re.Match[str]) -> str:
        symbol = draft.system.symbols[call[1]]
        if symbol.kind == Kind.PARAMETER:
            return "0"
        if not draft.system.is_computed_gross(symbol) or _propagation_gives_formula(draft, symbol):
            return call[0]
        # The formula itself would bring a derivative with it, and uval() has none.
        if symbol.name not in carriers:
            carriers[symbol.name] = _add_carrier(draft, symbol, "stated")
        return f"uval({carriers[symbol.name]})"

    for name, right_side in draft.right_sides.items():
        draft.right_sides[name] = UVAL.sub(resolve, right_side)


def _add_carrier(draft: Draft, symbol: Symbol, suffix: str) -> str:
    table = {
        "value": 0,
        "u": draft.system.uncertainty_formula(symbol),
        "description": english("carries the uncertainty formula of {name}", name=symbol.name),
    }
    return draft.add_input(f"{symbol.name}_{suffix}", table)


def _propagation_gives_formula(draft: Draft, symbol: Symbol) -> bool:
    system = draft.system
    if symbol.name in draft.added_terms:
        return True
    rate = system.rates.get(symbol.name)
    if not rate or not system.is_poisson(rate.counts) or draft.is_uncertain(rate.time):
        return False
    return system.has_formula(symbol, Call("sqrt", (Binary("/", Name(symbol.name), Name(rate.time)),)))
