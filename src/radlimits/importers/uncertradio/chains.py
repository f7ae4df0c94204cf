"""SDECAY, written out with bateman()."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_PROJECT_CHAIN_MEMBERS
from radlimits.equations.syntax import Binary, Call, Expression, Name, Number, Unary
from radlimits.importers.uncertradio.cells import cut_short
from radlimits.importers.uncertradio.fit_sections import FitSection, GridRow
from radlimits.importers.uncertradio.project import Project

_SECTION = "@DChain"
_ANY = range(-999, 1000)
_FAR_LONGER = 10
# The chains that UncertRadio ships: the fraction of one member's decays that lead to another, from 0.
_BRANCHINGS = {
    "sr-90-2n": {(0, 1): 1.0},
    "zr-95-3n": {(0, 1): 0.0108, (0, 2): 0.9892, (1, 2): 0.944},
    "pb-210-3n": {(0, 1): 1.0, (1, 2): 1.0},
    "pb-210-2n": {(0, 1): 1.0},
}


class Chain(NamedTuple):
    """A decay chain. One that UncertRadio does not ship has the branching of our decay data."""

    name: str
    is_known: bool
    decay_constants: list[Expression]
    efficiencies: set[str]
    """In lower case."""
    branching: Mapping[tuple[int, int], float]

    def write_out(self, call: Call) -> Expression:
        """Return the formula for a call of SDECAY."""
        size = len(self.decay_constants)
        match call.arguments:
            case (
                Number(0 | 1 as forward),
                elapsed,
                counting_time,
                Number(0 | 1 as average),
                Number(first),
                Number(wanted),
                *given,
            ) if first in range(1, size + 1) and wanted in range(int(first), size + 1):
                if len(given) == size - first + 1:
                    activities = dict(enumerate(given, start=int(first) - 1))
                    times = (elapsed, counting_time if average else Number(0.0))
                    if not forward and average:
                        return self._solved_back(times, activities, int(wanted) - 1)
                    times = times if forward else (Unary(elapsed), times[1])
                    return _total("+", list(self._contributions(times, activities, int(wanted) - 1)))
        raise bad_input(
            "SDECAY(forward, t, tm, average, first, wanted, A_first, ..., A_last) needs 0 or 1 for forward and "
            "average, first <= wanted <= {size}, and an activity for each member from first to {size}.",
            size=size,
        )

    def _solved_back(
        self, times: tuple[Expression, ...], activities: Mapping[int, Expression], wanted: int
    ) -> Expression:
        """Return an activity at time 0. A mean over a count cannot be undone by a negative time."""
        earlier: dict[int, Expression] = {}
        for member in range(min(activities), wanted + 1):
            own = _total("-", [activities[member], *self._contributions(times, earlier, member)])
            earlier[member] = Binary("/", own, Call("bateman", (*times, self.decay_constants[member])))
        return earlier[wanted]

    def _contributions(
        self, times: tuple[Expression, ...], activities: Mapping[int, Expression], wanted: int
    ) -> Iterator[Expression]:
        """Yield what each activity adds to the member `wanted`, along each of its paths."""
        for member, activity in activities.items():
            for path in self._paths(member, wanted):
                fractions = [self.branching[step] for step in pairwise(path)]
                factors = [Number(each) for each in fractions if not math.isclose(each, 1)]
                decay = Call("bateman", (*times, *(self.decay_constants[each] for each in path)))
                yield _total("*", [activity, *factors, decay])

    def _paths(self, first: int, last: int) -> Iterator[tuple[int, ...]]:
        if first == last:
            yield (last,)
        for parent, daughter in self.branching:
            if parent == first and daughter <= last:
                yield from ((first, *rest) for rest in self._paths(daughter, last))


def read_chain(project: Project) -> Chain:
    """Return the chain of a project."""
    section = FitSection(project, _SECTION, "SDECAY", "CHName", "Pars")
    name = section.keys["CHName"].text
    allowed = (_ANY, _ANY, range(2), _ANY, _ANY, _ANY, range(1, 10**9))
    _, _, are_constants, *_, size = section.switches("Pars", allowed)
    if size > MAX_PROJECT_CHAIN_MEMBERS:
        cause = tr(
            "a chain may have {limit} members, not {size}.", limit=MAX_PROJECT_CHAIN_MEMBERS, size=size
        )
        raise RadlimitsError(cause, _SECTION, "Pars")
    rows = section.rows[:size]
    if len(rows) < size:
        cause = tr("Pars states {size} members, and there are {count}.", size=size, count=len(rows))
        raise cut_short(cause, _SECTION)
    branching = _BRANCHINGS.get(name.lower())
    if branching and size != len(branching.keys() - {(0, 2)}) + 1:
        raise bad_input(
            "the chain {name} does not have {size} members.", _SECTION, "Pars", name=name, size=size
        )
    constants: list[Expression] = []
    efficiencies: set[str] = set()
    for row in rows:
        _, _, typed, *channels = row.cells(6)
        symbol = Name(project.symbol_named(typed, row.place))
        constants.append(symbol if are_constants else Binary("/", Call("ln", (Number(2.0),)), symbol))
        efficiencies.update(cell.lower() for cell in channels if cell)
    return Chain(name, branching is not None, constants, efficiencies, branching or _tabulated(name, rows))


def _tabulated(chain: str, rows: Sequence[GridRow]) -> dict[tuple[int, int], float]:
    """Return the branching from the decay data, since a project does not hold it."""
    from radlimits.nuclides.chains import paths
    from radlimits.nuclides.library import Library
    from radlimits.nuclides.names import canonical

    library = Library()
    typed = [row.cell(1) for row in rows]
    members = [canonical(each) or each for each in typed]

    def fractions(parent: str) -> dict[str, float]:
        found = {branch.daughter: branch.fraction for branch in library.daughters(parent)}
        for ground in [name for name in found if f"{name}m" in found and f"{name}m" not in members]:
            share = found.pop(isomer := f"{ground}m")
            # An isomer that the chain skips decays at once, unless it far outlives the parent, as Te-127m does.
            if library.half_life(isomer).value < _FAR_LONGER * library.half_life(parent).value:
                found[ground] += share
        return found

    branching = {}
    for (first, parent), (last, daughter) in combinations(enumerate(members), 2):
        # A chain may skip nuclides, as Pb-210-2N skips Bi-210.
        ways = paths(parent, daughter, lambda name: list(fractions(name)))
        if direct := [way for way in ways if len(way) > 1 and set(way[1:-1]).isdisjoint(members)]:
            branching[first, last] = sum(
                math.prod(fractions(a)[b] for a, b in pairwise(way)) for way in direct
            )
    for member in range(1, len(members)):
        if not any(last == member for _, last in branching):
            raise bad_input(
                'the project does not hold the branching of the chain "{chain}", and in the decay data no '
                'earlier member decays to "{name}". Name the members as nuclides, such as Y-90, or write out '
                "their equations in place of SDECAY.",
                rows[member].place,
                chain=chain[:40],
                name=typed[member][:40],
            )
    return branching


def _total(operator: str, parts: list[Expression]) -> Expression:
    return reduce(lambda left, right: Binary(operator, left, right), parts)
