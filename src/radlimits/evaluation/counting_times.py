"""Which counts were collected over which time, and so change when a plan changes that time."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from radlimits.base.arrays import Values
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.notices import Notice
from radlimits.base.units import DIMENSIONLESS, TIME, parse_unit
from radlimits.equations.syntax import Binary, Name, Unary, operands
from radlimits.evaluation.evaluator import Evaluator
from radlimits.evaluation.scope import spread_variable
from radlimits.model.definition import Definition
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input


class Follower(NamedTuple):
    """An input, or its uncertainty in the given `form`, that goes as a power of the quantity `leader`."""

    name: str
    form: str
    present: float
    leader: str
    power: float

    @property
    def variable(self) -> str:
        """Its name in the graph."""
        return spread_variable(self.name) if self.form else self.name


class Scaling:
    """Keeps the count rates of one sample as they are while the `varied` inputs change."""

    def __init__(
        self,
        evaluator: Evaluator,
        present: Mapping[str, Values],
        varied: Collection[str],
        area_times: Mapping[str, str],
    ) -> None:
        self._evaluator, self._present = evaluator, present
        definition = self._definition = evaluator.definition
        inputs = definition.inputs
        # With preset counts it is the time that follows.
        self._timers = [
            self._follower(entry.time, entry.name)
            for entry in map(inputs.__getitem__, varied)
            if entry.preset and entry.time and entry.time not in varied
        ]
        moved = {*varied, *(each.name for each in self._timers)}
        counts = [name for name, entry in inputs.items() if _is_count(definition, entry)]
        stated = {name: time for name in counts if (time := inputs[name].time)}
        times = {**_times_in_equations(definition, counts), **area_times, **stated}
        scaled = {
            name: time
            for name, time in times.items()
            if name not in varied and not moved.isdisjoint(definition.in_order([time]))
        }
        self._counts = [each for name, time in scaled.items() for each in self._with(inputs[name], time)]
        self.followers = [*self._timers, *self._counts]
        self.notices = [
            Notice("counts-not-scaled", {"name": name}, variant="zero")
            for name in scaled
            if present[name] == 0 and not inputs[name].spread_from
        ]
        needed = set(definition.in_order(definition.outputs))
        untimed = [name for name in counts if name not in times and name in needed and name not in varied]
        if untimed and any(_is_time(inputs[name]) or _says_nothing(inputs[name]) for name in varied):
            self.notices.append(Notice("counts-not-scaled", {"name": ", ".join(untimed)}, variant="no-time"))

    def applied(self, varied: Mapping[str, Values]) -> dict[str, Values]:
        """Return the `varied` values and those that follow, by their names in the graph."""
        changed = dict(varied)
        for followers in filter(None, (self._timers, self._counts)):
            leaders = [self._evaluator.scope.node(each.leader) for each in followers]
            before = self._evaluator.samples(self._present).compute(leaders)
            after = self._evaluator.samples({**self._present, **changed}).compute(leaders)
            for each, old, new in zip(followers, before, after, strict=True):
                changed[each.variable] = each.present * abs(new / old) ** each.power
        return changed

    def _follower(self, name: str, leader: str) -> Follower:
        return Follower(name, "", float(self._present[name]), leader, 1.0)

    def _with(self, count: Input, time: str) -> Iterator[Follower]:
        """Yield a count, and what its variance needs to stay in proportion to the time."""
        definition, spread = self._definition, count.spread
        if count.series and count.series.influences == "unknown":
            raise bad_input(
                "{name} is a series with unknown influences, so nothing says how it would scatter over another "
                '{time}. State influences = "known" with theta, or vary another input.',
                name=count.name,
                time=time,
            )
        if count.name in definition.in_order([time]):
            raise bad_input(
                "{name} cannot be scaled with {time}, which is computed from it.", name=count.name, time=time
            )
        yield self._follower(count.name, time)
        if spread is None:
            return
        if not isinstance(spread.amount, Formula):
            amount = self._present[spread_variable(count.name)] if spread.amount is None else spread.amount
            form, power = ("u_rel", -0.5) if spread.relative else ("u", 0.5)
            yield Follower(count.name, form, float(amount) / spread.divisor, time, power)
        elif count.is_area and (continuum := spread.amount.local.get("continuum")):
            if continuum in definition.inputs:
                yield self._follower(continuum, time)
            elif set(definition.in_order([time])).isdisjoint(definition.in_order([continuum])):
                raise bad_input(
                    "{continuum} is a formula that does not follow {time}. Give the continuum as a number.",
                    continuum=continuum,
                    time=time,
                )


def _says_nothing(entry: Input) -> bool:
    return not (entry.unit or entry.spread or entry.date)


def _is_time(entry: Input) -> bool:
    """Tell whether an input may be a counting time: by its unit, or by its name if it is a bare number."""
    if entry.date or entry.datum:
        return False
    name = entry.name.rpartition(".")[2].lower()
    if _says_nothing(entry):
        return name.startswith("t") or "time" in name or "zeit" in name
    try:
        return parse_unit(entry.unit).dimension == TIME
    except RadlimitsError:  # a label that is no unit
        return name.startswith("t")


def _is_count(definition: Definition, entry: Input) -> bool:
    """Tell a number of counts from a rate, whose uncertainty is a formula of a time."""
    if entry.counted or entry.is_area or (entry.series and entry.series.influences):
        return True
    if not (entry.count_like or entry.time) or entry.dimension != DIMENSIONLESS or entry.time_constant:
        return False
    used = definition.in_order(definition.used_by(entry.formulas))
    return not any(
        name == entry.time or (name in definition.inputs and _is_time(definition.inputs[name]))
        for name in used
    )


class _Term(NamedTuple):
    """The powers of the times in a product, and those that multiply each count not yet made a rate."""

    times: Mapping[str, int]
    counts: Mapping[str, Mapping[str, int]]


def _times_in_equations(definition: Definition, counts: Collection[str]) -> dict[str, str]:
    """Return for each count the time by which the equations first divide it."""
    found: dict[str, str] = {}
    terms = {name: _Term({name: 1}, {}) for name, entry in definition.inputs.items() if _is_time(entry)}
    terms.update({name: _Term({}, {name: {}}) for name in counts})
    nothing = _Term({}, {})
    for name in filter(definition.equations.__contains__, definition.in_order(definition.equations)):
        formula, stack = definition.equations[name], list[_Term]()
        for step in formula.steps:
            parts = [stack.pop() for _ in operands(step)][::-1]
            term = nothing
            if isinstance(step, Name):
                term = terms.get(formula.resolve(step.name), nothing)
            elif isinstance(step, Binary) and step.operator in "*/":
                term = _product(parts[0], parts[1], 1 if step.operator == "*" else -1)
            elif isinstance(step, Unary) or (isinstance(step, Binary) and step.operator in "+-"):
                term = _Term({}, {count: powers for part in parts for count, powers in part.counts.items()})
            for count, powers in term.counts.items():
                divisors = [time for time, power in powers.items() if power == -1]
                if len(divisors) == 1:
                    found.setdefault(count, divisors[0])
            stack.append(term)
        terms[name] = stack[0]
    return found


def _product(left: _Term, right: _Term, sign: int) -> _Term:
    def joined(first: Mapping[str, int], second: Mapping[str, int]) -> Counter[str]:
        powers = Counter(first)
        powers.update({time: sign * power for time, power in second.items()})
        return powers

    counts = {count: joined(powers, right.times) for count, powers in left.counts.items()}
    if sign > 0:
        counts.update({count: joined(left.times, powers) for count, powers in right.counts.items()})
    return _Term(joined(left.times, right.times), counts)
