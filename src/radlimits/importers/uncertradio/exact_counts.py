"""Counts that a project leaves without an uncertainty, and whether its thresholds then lack one."""

from collections.abc import Iterator

from radlimits.equations.syntax import Binary, Expression, Name, names_in, postorder
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.project import Code, Table
from radlimits.importers.uncertradio.system import Rate, System


def check_exact_counts(draft: Draft, outputs: Table) -> None:
    """Leave undecided each output whose background has no counting uncertainty.

    An exact gross count alone leaves the threshold right, since there its formula stands in.
    """
    system = draft.system
    lacking = {notice.output for notice in draft.notices if notice.code == "missing-counting-uncertainty"}
    for output, keys in outputs.items():
        if not (gross := keys.get("gross")):
            continue
        varied = {gross} if isinstance(gross, str) else set(gross)
        below = system.below(output)
        backgrounds = list(_subtracted(system, [output, *below], varied))
        counts = [name for part in backgrounds if (name := _exact_count(draft, part))]
        for name in dict.fromkeys(counts):
            draft.warn("missing-counting-uncertainty/part", output, name=name)
        with_formula = varied if "gross_u" in keys else ()
        own = {name for each in with_formula for name in system.rates.get(each, (each,))}
        counts += [name for name in below if name not in own and _lacks_formula(draft, name)]
        if output in lacking:
            # Where the gross count is exact, an exact background is hardly one that is known so well.
            names = (part.name for part in backgrounds if isinstance(part, Name))
            counts += [name for name in names if not draft.is_uncertain(name)]
        if counts:
            draft.without_decision(output, "count", counts[0])


def _subtracted(system: System, names: list[str], gross: set[str]) -> Iterator[Expression]:
    """Yield what the equations of `names` subtract from a gross quantity."""
    raised = set(gross)
    for name in system.in_order(names):
        if name in gross or raised.isdisjoint(system.operands_of(name)):
            continue
        raised.add(name)
        for part in postorder(system.equations[name].right.tree):
            if isinstance(part, Binary) and part.operator == "-":
                left, right = (not raised.isdisjoint(names_in(side)) for side in (part.left, part.right))
                if left != right:
                    yield part.right if left else part.left


def _exact_count(draft: Draft, part: Expression) -> str | None:
    """Return N, if `part` is N / t and nothing gives it a counting uncertainty."""
    system = draft.system
    match part:
        case Name(name) if name in system.rates and name not in draft.added_terms:
            rate = system.rates[name]
        case Binary("/", Name(count), Name(time)):
            rate = Rate(count, time)
        case _:
            return None
    is_preset = system.symbols[rate.time].code == Code.PRESET_TIME and draft.is_uncertain(rate.time)
    value = draft.inputs.get(rate.counts, {}).get("value", 0)
    is_count = value >= 1 and value == round(value)
    return rate.counts if is_count and not is_preset and not draft.is_uncertain(rate.counts) else None


def _lacks_formula(draft: Draft, name: str) -> bool:
    """Tell whether an input is a binomial count whose formula is empty."""
    symbol = draft.system.symbols[name]
    return name in draft.inputs and symbol.code == Code.BINOMIAL_COUNT and not symbol.formula
