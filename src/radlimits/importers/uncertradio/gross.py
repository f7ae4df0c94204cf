"""What the limits of an output vary, and which uncertainty that has."""

import re

from radlimits.equations.syntax import Binary, names_in, postorder
from radlimits.importers.uncertradio.chains import read_chain
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.formulas import SumEval
from radlimits.importers.uncertradio.project import Code, Output, Symbol, Table
from radlimits.importers.uncertradio.series import gross_mean, mean_limits
from radlimits.importers.uncertradio.system import UVAL, Rate, System, bracketed


def limit_keys(draft: Draft, output: str, selection: Output) -> Table:
    """Return the keys of an output that say how its limits are found."""
    system = draft.system
    if not system.project.settings.has_limits:
        return {"limits": False}
    net, gross = selection
    below = system.below(output)
    total = system.reader.sum_eval
    if total and total.name in (output, *below) and (not gross or (net and net.name == total.name)):
        return _sum_keys(draft, output, total)
    if not net or not gross:
        return draft.without_limits(output, "selection", "")
    if gross.name not in below:
        return draft.without_limits(output, "unrelated", gross.name)
    system.used.add(gross.name)
    if gross_mean(system, gross.name):
        return mean_limits(draft, output, net.name, gross.name)
    if not gross.formula:
        return draft.without_limits(output, "formula", gross.name)
    # A series needs its formula said again, or the limits would interpolate its scatter.
    if gross.name not in system.equations and gross.name not in system.project.series:
        return {"gross": gross.name}
    rate = system.rates.get(gross.name)
    if not draft.is_uncertain(gross.name) or (rate and _lacks_counting_uncertainty(draft, gross.name, rate)):
        draft.warn("missing-counting-uncertainty", output, name=gross.name)
    if rate:
        return _rate_keys(draft, output, gross, rate)
    return {"gross": gross.name, "gross_u": system.uncertainty_formula(gross)}


def _lacks_counting_uncertainty(draft: Draft, gross: str, rate: Rate) -> bool:
    is_preset = draft.system.symbols[rate.time].code == Code.PRESET_TIME
    return not (is_preset or gross in draft.added_terms or draft.is_uncertain(rate.counts))


def _rate_keys(draft: Draft, output: str, gross: Symbol, rate: Rate) -> Table:
    """Return the keys for a gross quantity of the form count / time."""
    system = draft.system
    count, time = rate
    if system.symbols[count].code == Code.BINOMIAL_COUNT and system.symbols[count].formula:
        return {"gross": count}
    formula = _following_count(system, system.uncertainty_formula(gross), count)
    is_preset = system.symbols[time].code == Code.PRESET_TIME
    if gross.name in draft.added_terms:
        # With its added term the equation is no longer count / time, so the count would not follow.
        of_rate = re.sub(rf"\b{count}\b(?!\()", f"({gross.name}*{time})", formula)
        return {"gross": gross.name, "gross_u": of_rate}
    is_correlated = any(gross.name in (row.first.name, row.second.name) for row in system.project.covariances)
    if is_preset and time in draft.inputs and (is_correlated or time not in draft.preset_times):
        return {"gross": time, "gross_u": f"{bracketed(formula)} * {time} / {gross.name}"}
    if is_correlated:
        # The rate's covariance has passed to the count, where cutting the equation would lose it.
        return {"gross": count, "gross_u": f"{bracketed(formula)} * {time}"}
    if not is_preset and draft.is_uncertain(time):
        draft.warn("lost-time-uncertainty", output, name=gross.name, time=time)
    return {"gross": gross.name, "gross_u": formula}


def _following_count(system: System, formula: str, count: str) -> str:
    """Write out uval(count) in a gross rate's formula, so that it follows the assumed count."""

    def resolve(call: re.Match[str]) -> str:
        symbol = system.symbols[count]
        if call[1] != count or count in system.project.series:
            return call[0]
        if symbol.formula:
            return bracketed(system.uncertainty_formula(symbol), before_power=True)
        return f"sqrt({count})" if symbol.code == Code.COUNT else call[0]

    return UVAL.sub(resolve, formula)


def _sum_keys(draft: Draft, output: str, total: SumEval) -> Table:
    """Return the keys for a SumEval: the parts of a mean are equal, and those of a sum keep their shares."""
    system = draft.system
    counts: list[str] = []
    for part in total.parts:
        count = _gross_count(system, part)
        if not count or count in counts:
            return draft.without_limits(output, "part", part)
        counts.append(count)
        if not draft.is_uncertain(count):
            draft.warn("missing-counting-uncertainty/part", output, name=count)
    keys: Table = {
        "gross": counts,
        "net": list(total.parts),
        "shares": [1] * len(counts) if total.is_mean else list(total.parts),
    }
    if not all(map(system.is_poisson, counts)):
        keys["gross_u"] = [f"sqrt({count})" for count in counts]
    return keys


def _gross_count(system: System, part: str) -> str | None:
    """Return N, if part = w * R with R = G - R0 and G = N / t. R should be the second symbol."""
    names = system.operands_of(part)
    for net in (*names[1:], *names[:1]):
        is_difference = isinstance(system.tree_of(net), Binary)
        if is_difference and (rate := system.rates.get(system.minuend_of(net) or "")):
            return rate.counts
    return None


def prepare_chain(draft: Draft) -> dict[str, str | None]:
    """Return the net rates that an equation divides by a member's efficiency, each with its gross rate.

    Those become gross quantities.
    """
    system = draft.system
    chain = read_chain(system.project)
    if not chain.is_known:
        draft.warn("fit-setting/unknown-chain", name=chain.name)
    rates: dict[str, str | None] = {}
    for equation in system.equations.values():
        parts = postorder(equation.right.tree)
        divisors = (part.right for part in parts if isinstance(part, Binary) and part.operator == "/")
        divides = any(name.lower() in chain.efficiencies for each in divisors for name in names_in(each))
        if (
            divides
            and (net := re.match(r"[^/]*?(\w+)\s*/", equation.right.text))
            and net[1] in system.symbols
        ):
            gross = system.minuend_of(net[1])
            rates[net[1]] = gross if gross and system.symbols[gross].formula else None
    system.gross_names.update(filter(None, rates.values()))
    return rates


def chain_limit_keys(draft: Draft, output: str, rates: dict[str, str | None]) -> Table:
    """Return the keys of an output without a selected gross quantity: all members' net rates scale together."""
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


def warn_of_weighted_mean(draft: Draft) -> None:
    """Say where a SumEval mean misleads, or differs from UncertRadio's."""
    system = draft.system
    total = system.reader.sum_eval
    if not total or not total.is_mean or len(total.parts) == 1:
        return
    if any(_gross_count(system, part) for part in total.parts):
        draft.warn("weighted-mean/bias", name=total.name)
    below = system.below(total.name)
    if any(row.first.name in below and row.second.name in below for row in system.project.covariances):
        draft.warn("weighted-mean/covariances", name=total.name)
