"""The checks of a model that need no values: names, calls, circles, units."""

from collections.abc import Iterable
from dataclasses import replace

from radlimits.base.errors import RadlimitsError, bad_input, suggestion
from radlimits.base.language import quoted, tr, trn
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_ARGUMENTS, MAX_OUTPUTS
from radlimits.equations.functions import FUNCTIONS
from radlimits.equations.syntax import Call, Expression, Name
from radlimits.model.definition import Definition
from radlimits.model.dimensions import check_units
from radlimits.model.formula import Formula
from radlimits.model.inputs import HALF_LIFE
from radlimits.model.outputs import Output

# The least and the most arguments of each function that does not take exactly one.
_ARGUMENTS = {
    "fd": (3, 3),
    "decay": (2, 3),
    "chain": (3, 4),
    "bateman": (3, 32),
    "min": (2, MAX_ARGUMENTS),
    "max": (2, MAX_ARGUMENTS),
    "weighted_mean": (1, MAX_ARGUMENTS),
}
# How many of its first arguments must be plain names.
_NAMES_FIRST = {"uval": 1, "exact": 1, "chain": 2}
# Slips that give a wrong result. They are warnings only in a model without safeguards.
_SLIPS = ("double-conversion", "per-cent-meant", "thousands-meant", "dates-in-seconds")
BUILT_IN = frozenset({*FUNCTIONS, *_ARGUMENTS, *_NAMES_FIRST})


def validated(definition: Definition) -> Definition:
    """Return `definition` with the warnings that it deserves, or refuse it."""
    if len(definition.outputs) > MAX_OUTPUTS:
        raise bad_input("a model may have {limit} outputs. Split it.", "outputs", limit=MAX_OUTPUTS)
    _check_names(definition)
    definition.in_order(definition.needs)
    for block in definition.blocks:
        if circular := set(block.results).intersection(definition.in_order(block.needs)):
            raise bad_input(
                "circular definition: the block uses its own result {circular}.",
                block.place,
                circular=min(circular),
            )
    for output in definition.outputs.values():
        _check_limits(definition, output)
    _check_correlations(definition)
    notices = [*definition.notices, *check_units(definition)]
    if definition.settings.safeguards:
        for notice in notices:
            if notice.code in _SLIPS:
                place = notice.values["place"]
                raise RadlimitsError(notice.message.removeprefix(f"{place}: "), place)
    return replace(definition, notices=(*notices, *_unused(definition), *_stray_descriptions(definition)))


def _require(names: Iterable[str], known: Iterable[str], place: str, what: str = "") -> None:
    """Refuse the first of `names` that is not known. `what` says what it then is, if more than a name."""
    for name in names:
        if name not in known:
            hint = (
                tr(" Write a power with ^, as in a^2.")
                if name.endswith(("²", "³"))
                else suggestion(name, known)
            )
            if not hint and not what:
                hint = tr(" Give it an equation, or a line under [inputs].")
            raise RadlimitsError(f"{what or tr('unknown name')} {quoted(name)}.{hint}", place)


def _check_names(definition: Definition) -> None:
    known = definition.needs
    for name, formula in definition.equations.items():
        if name in definition.inputs:
            raise bad_input(
                "{name} has an equation and is an input too; remove one.", formula.place, name=name
            )
    functions = BUILT_IN.union(*[block.functions for block in definition.blocks])
    checked_calls = set()
    for formula in definition.formulas():
        _require(formula.names, known, formula.place)
        if formula.functions and id(formula.steps) not in checked_calls:
            checked_calls.add(id(formula.steps))
            _check_calls(definition, formula, functions)
    for entry in definition.inputs.values():
        if entry.time:
            _require([entry.time], known, f"{entry.place}.time")
        if entry.set_with:
            columns = [name.partition("[")[0] for name in definition.inputs]
            _require(entry.set_with, columns, f"{entry.place}.set_with", tr("unknown input"))
        if entry.after:
            dates = [name for name, each in definition.inputs.items() if each.date]
            _require([entry.after], dates, f"{entry.place}.after", tr("unknown date"))
    _require(definition.kinds, definition.equations, "kinds", tr("unknown computed quantity"))
    if definition.example_values:
        groups = {*known, *(block.name for block in definition.blocks)}
        _require(definition.example_values, groups, "example_values", tr("unknown input or block"))
    for output in definition.outputs.values():
        _require([output.name], known, output.place)
        _require(output.gross or (), known, f"{output.place}.gross")
        _require(output.net, known, f"{output.place}.net")
        if output.interpolate_from:
            _require(
                [output.interpolate_from], definition.inputs, f"{output.place}.interpolate_from", "input"
            )


def _check_calls(definition: Definition, formula: Formula, functions: frozenset[str]) -> None:
    for call in formula.steps:
        if not isinstance(call, Call):
            continue
        if call.function not in functions and formula.resolve(call.function) in definition.needs:
            raise bad_input(
                '{function} is no function; is a * missing before "("?', formula.place, function=call.function
            )
        _require([call.function], functions, formula.place, tr("unknown function"))
        least, most = _ARGUMENTS.get(call.function, (1, 1))
        if not least <= len(call.arguments) <= most:
            wanted = (
                trn("{count} argument", "{count} arguments", least)
                if least == most
                else tr("{least} to {most} arguments", least=least, most=most)
            )
            hint = tr(" Decimals take a point.") if len(call.arguments) > most else ""
            raise bad_input(
                "{function}() takes {wanted}, not {count}.{hint}",
                formula.place,
                function=call.function,
                wanted=wanted,
                count=len(call.arguments),
                hint=hint,
            )
        if not all(isinstance(each, Name) for each in call.arguments[: _NAMES_FIRST.get(call.function, 0)]):
            raise bad_input(
                "{function}() takes the name of a quantity here; give the expression an equation.",
                formula.place,
                function=call.function,
            )
        if call.function == "decay":
            first, *times = (_is_half_life(definition, formula, each) for each in call.arguments)
            if any(times) and not first:
                raise bad_input("decay() takes the half-life first, and then the time.", formula.place)


def _is_half_life(definition: Definition, formula: Formula, argument: Expression) -> bool:
    entry = definition.inputs.get(formula.resolve(argument.name)) if isinstance(argument, Name) else None
    return bool(entry and entry.datum and entry.datum.what == HALF_LIFE)


def _check_limits(definition: Definition, output: Output) -> None:
    def refuse(cause: str) -> None:
        raise RadlimitsError(cause, output.place)

    gross = output.gross or ()
    below = set(definition.in_order([output.name])) if gross else set()
    for name in (*gross, *output.net):
        if name not in below:
            refuse(
                tr(
                    "{name} does not depend on {gross}, so that cannot be varied to find its limits.",
                    name=output.name,
                    gross=name,
                )
            )
    if len(set(gross)) < len(gross) or len(set(output.net)) < len(output.net):
        refuse(tr("gross and net may name each quantity only once."))
    if (output.interpolate and len(gross) != 1) or (output.interpolate_from and len(gross) > 1):
        refuse(tr("interpolation goes with one quantity named in gross."))
    for name in gross:
        if name in definition.equations and not output.gross_u:
            refuse(
                tr(
                    "{name} is computed: add gross_u with its uncertainty, or name the count behind it as gross.",
                    name=name,
                )
            )
        if name in definition.block_of and output.gross_u:
            refuse(tr("{name} has its uncertainty from its block; remove gross_u.", name=name))
    if len(gross) > 1:
        if not output.shares:
            refuse(tr('a list in gross needs shares: one number for each entry, or "measured".'))
        if not output.net and not all(name in definition.block_of for name in gross):
            refuse(tr("a list in gross needs net: for each entry, the net quantity that it sets."))
    shares = () if output.shares == "measured" else output.shares
    for key, entries in (("net", output.net), ("gross_u", output.gross_u), ("shares", shares)):
        if entries and len(entries) != len(gross):
            refuse(
                tr(
                    "{key} has {count} entries, and gross has {wanted}.",
                    key=key,
                    count=len(entries),
                    wanted=len(gross),
                )
            )
    for name, net in zip(gross, output.net, strict=False):
        if name not in definition.in_order([net]):
            refuse(
                tr(
                    "{net} does not depend on {name}; net and gross must stand in the same order.",
                    net=net,
                    name=name,
                )
            )


def _check_correlations(definition: Definition) -> None:
    places: dict[str, set[str]] = {}
    for correlation in definition.correlations:
        for name in correlation.between:
            if name in definition.needs and name not in definition.inputs:
                raise bad_input(
                    "{name} is computed, so its correlations follow from its inputs. Name inputs here.",
                    correlation.place,
                    name=name,
                )
        _require(correlation.between, definition.inputs, correlation.place, tr("unknown input"))
        first_shared: dict[str, str] = {}
        for name in correlation.between:
            for earlier in places.setdefault(name, set()):
                if earlier in first_shared:
                    raise bad_input(
                        "{first_shared} and {name} are already correlated in {earlier}.",
                        correlation.place,
                        first_shared=first_shared[earlier],
                        name=name,
                        earlier=earlier,
                    )
                first_shared[earlier] = name
            places[name].add(correlation.place)


def _unused(definition: Definition) -> list[Notice]:
    outputs = definition.outputs.values()
    formulas = [formula for output in outputs for formula in output.formulas]
    formulas += [each.amount for each in definition.correlations if isinstance(each.amount, Formula)]
    pending = [*definition.outputs, *definition.used_by(formulas)]
    pending += [output.interpolate_from for output in outputs if output.interpolate_from]
    used: set[str] = set()
    while pending:
        found = definition.in_order(pending, used)
        used.update(found)
        entries = [definition.inputs[name] for name in found if name in definition.inputs]
        pending = definition.used_by(formula for entry in entries for formula in entry.formulas)
        pending += [name for entry in entries for name in entry.also_uses]
        pending += [
            need
            for block in definition.blocks
            if not set(found).isdisjoint(block.results)
            for need in block.needs
        ]
    # The time of a reference series describes it, though no formula has it.
    used.update(entry.time for entry in definition.inputs.values() if entry.time and entry.series)
    idle = [block.name for block in definition.blocks if used.isdisjoint(block.results)]
    # A block's inputs are named once for all rows. Its starts serve the plots, even if no formula has them.
    columns = dict.fromkeys(
        name.partition("[")[0]
        for name in definition.inputs
        if name not in used
        and name not in definition.optional
        and name not in definition.scatters_of_means.values()
    )
    used_columns = {name.partition("[")[0] for name in used}
    unused = [
        n
        for n in columns
        if n not in used_columns and n.partition(".")[0] not in idle and not n.endswith(".start")
    ]
    unused += idle
    return [Notice("unused-input", {"name": name}) for name in unused]


def _stray_descriptions(definition: Definition) -> list[Notice]:
    known = {name.partition("[")[0] for name in definition.needs} if definition.descriptions else set()
    return [
        Notice("unused-input", {"name": name}, variant="description")
        for name in definition.descriptions
        if name.partition("[")[0] not in known
    ]
