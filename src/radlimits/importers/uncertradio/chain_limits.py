"""UncertRadio's limits for a decay chain, which scale the net rates of all members together."""

import re

from radlimits.equations.syntax import Binary, names_in, postorder
from radlimits.importers.uncertradio.chains import Chain
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.gross import limit_keys
from radlimits.importers.uncertradio.project import Output, Table
from radlimits.importers.uncertradio.system import System

_NUMERATOR = re.compile(r"[^/]*?(\w+)\s*/")


def measured_rates(system: System, chain: Chain) -> dict[str, str | None]:
    """Return the net rates that an equation divides by a member's efficiency, each with its gross rate."""
    rates: dict[str, str | None] = {}
    for equation in system.equations.values():
        parts = postorder(equation.right.tree)
        divisors = (part.right for part in parts if isinstance(part, Binary) and part.operator == "/")
        divides = any(name.lower() in chain.efficiencies for each in divisors for name in names_in(each))
        if divides and (net := _NUMERATOR.match(equation.right.text)) and net[1] in system.symbols:
            gross = system.minuend_of(net[1])
            rates[net[1]] = gross if gross and system.symbols[gross].formula else None
    return rates


def chain_limit_keys(draft: Draft, output: str, rates: dict[str, str | None]) -> Table:
    """Return the keys of an output for which the project selects no gross quantity."""
    system = draft.system
    below = system.below(output)
    nets = [net for net in rates if net in below]
    if lacking := [net for net in nets if not rates[net]]:
        return draft.without_limits(output, "member", lacking[0])
    if not nets:
        return draft.without_limits(output, "selection", "")
    gross = [system.symbols[name] for net in nets if (name := rates[net])]
    if len(nets) == 1:
        return limit_keys(draft, output, Output(system.symbols[nets[0]], gross[0]))
    draft.warn("scaled-chain", output, names=", ".join(each.name for each in gross))
    draft.without_decision(output, "chain", "")
    keys: Table = {"gross": [each.name for each in gross], "net": nets, "shares": list(nets)}
    if any(each.name in system.equations for each in gross):
        keys["gross_u"] = [system.uncertainty_formula(each) for each in gross]
    return keys
