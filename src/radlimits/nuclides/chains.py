"""Activities in a decay chain.

Bateman's sum is a divided difference of exp. Computed as such, it does not cancel for equal, close or very
different half-lives.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from radlimits.base.arrays import Values, any_row, where
from radlimits.base.errors import bad_input
from radlimits.base.size_limits import MAX_CHAIN_MEMBERS, MAX_CHAIN_PATHS
from radlimits.equations.functions import CHOOSE, MEAN_DECAY, decay_factor
from radlimits.equations.graph import EXP, Node, Operation

# The series sums to about exp(spread), which must stay far from overflow.
_WIDEST_SERIES = 300


def bateman(elapsed: Node, duration: Node, *constants: Node) -> Node:
    """Return the activity of an unbranched chain's last member, for unit activity of the first at time 0.

    `constants` are the members' decay constants. The result is the mean over a count of length `duration`
    that begins after `elapsed`.
    """
    if len(constants) == 1:
        return decay_factor(elapsed, duration, constants[0])
    if duration.constant == 0:
        return _activity(elapsed, constants)
    # Each member that is present when the count begins heads a chain of its own during the count.
    return elapsed.graph.total(
        _activity(elapsed, constants[: member + 1]) * _mean_activity(duration, constants[member:])
        for member in range(len(constants))
    )


def past_isomer(elapsed: Node, duration: Node, *constants: Node) -> Node:
    """Return `bateman` for a parent, an isomer and a daughter, with no isomer at the earlier of the two times.

    Back in time, Bateman's sum would have none at the later time. That takes a negative activity at the earlier
    one, which doubles with each of the isomer's half-lives.
    """
    parent, daughter, zero = constants[0], constants[-1], elapsed.graph.zero
    back = CHOOSE(elapsed < 0, -elapsed, zero)
    onward = elapsed + back
    # What grew in meanwhile is taken from the daughter, and the rest is corrected for its decay.
    undone = -_activity(back, constants) * EXP(daughter * back) * decay_factor(onward, duration, daughter)
    return EXP(parent * back) * (bateman(onward, duration, *constants) + undone)


def paths(first: str, last: str, daughters_of: Callable[[str], Sequence[str]]) -> list[tuple[str, ...]]:
    """Return every way in which `first` decays to `last`, with both ends.

    >>> paths("A", "C", lambda name: {"A": "BC", "B": "C"}.get(name, ""))
    [('A', 'B', 'C'), ('A', 'C')]
    """
    known: dict[str, list[tuple[str, ...]]] = {}

    def onward(name: str, trail: tuple[str, ...]) -> list[tuple[str, ...]]:
        if name in trail:
            circle = " → ".join((*trail[trail.index(name) :], name))
            raise bad_input("the decays run in a circle: {circle}. Correct the daughters.", circle=circle)
        if len(trail) >= MAX_CHAIN_MEMBERS:
            raise bad_input(
                "the chain of {first} has more than {limit} members.", first=first, limit=MAX_CHAIN_MEMBERS
            )
        if name not in known:
            tails = [
                tail
                for daughter in dict.fromkeys(daughters_of(name))
                for tail in onward(daughter, (*trail, name))
            ]
            if len(tails) > MAX_CHAIN_PATHS:
                raise bad_input(
                    "more than {limit} paths lead from {first} to {last}. Leave out weak branches.",
                    limit=MAX_CHAIN_PATHS,
                    first=first,
                    last=last,
                )
            known[name] = [(name,)] if name == last else [(name, *tail) for tail in tails]
        return known[name]

    return onward(first, ())


def _activity(time: Node, constants: Sequence[Node]) -> Node:
    decays = [constant * time for constant in constants]
    if len(decays) == 1:
        return EXP(-decays[0])
    return math.prod(decays[1:], start=_EXP_DIFFERENCE(*[-decay for decay in decays]))


def _mean_activity(duration: Node, constants: Sequence[Node]) -> Node:
    decays = [constant * duration for constant in constants]
    if len(decays) == 1:
        return MEAN_DECAY(decays[0])
    return math.prod(decays[1:], start=_EXP_DIFFERENCE(*[-decay for decay in decays], 0.0))


def _exp_difference(*points: Values) -> Values:
    """Return the divided difference of exp over two or more points, which may coincide."""
    if len(points) == 2:
        return _of_pair(*points)
    rows = any(isinstance(point, np.ndarray) for point in points)
    rising = list(np.sort(np.broadcast_arrays(*points), axis=0)) if rows else sorted(points)
    table: dict[tuple[int, int], Values] = {}

    def between(low: int, high: int) -> Values:
        if (low, high) not in table:
            table[low, high] = _of_pair(rising[low], rising[high]) if high - low == 1 else compute(low, high)
        return table[low, high]

    def compute(low: int, high: int) -> Values:
        spread = rising[high] - rising[low]
        # Beyond this spread the recurrence subtracts a clearly smaller number from a larger one.
        close = spread <= min((high - low) ** 2 / 2, _WIDEST_SERIES)
        if not any_row(~close):
            return _of_cluster(rising[low : high + 1])
        result = (between(low + 1, high) - between(low, high - 1)) / where(close, 1.0, spread)
        if any_row(close):
            result[close] = _of_cluster([point[close] for point in rising[low : high + 1]])
        return result

    result = between(0, len(points) - 1)
    # The two closures form a cycle, which would keep large arrays until the next garbage collection.
    table.clear()
    rising.clear()
    return result


def _of_pair(first: Values, second: Values) -> Values:
    return np.exp(where(first > second, first, second)) * MEAN_DECAY.compute(abs(first - second))


def _of_cluster(rising: Sequence[Values]) -> Values:
    """Sum Taylor's series about the lowest point, in which no term is negative."""
    offsets = [point - rising[0] for point in rising[1:]]
    # terms[j] is the series' current term for the first j + 1 offsets alone.
    terms: list[Values] = [1.0] * len(offsets)
    total: Values = 1.0
    divisor = len(offsets)
    while any_row(terms[-1] > 1e-17 * total):
        divisor += 1
        term = 0.0
        for position, offset in enumerate(offsets):
            term = terms[position] = term + offset * terms[position] / divisor
        total = total + term
    return np.exp(rising[0]) * total / float(math.factorial(len(offsets)))


_EXP_DIFFERENCE: Operation = Operation(
    "chain",
    _exp_difference,
    lambda node, adjoint, position: adjoint * _EXP_DIFFERENCE(*node.arguments, node.arguments[position]),
)
