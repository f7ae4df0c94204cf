"""Whether the mean of an output's trials settles. It does not if a divisor can be drawn near zero."""

from collections.abc import Iterator

import numpy as np

from radlimits.equations.frame import Frame
from radlimits.equations.graph import ADD, DIVIDE, MULTIPLY, NEGATE, SUBTRACT, Node, ancestors
from radlimits.evaluation.sampling.draws import Draws
from radlimits.evaluation.scope import Scope

# Further from zero than this, a billion trials do not reach it.
_REACH = 6.0


def unsettling_input(scope: Scope, draws: Draws, result: Node, frame: Frame) -> str | None:
    """Return an input whose distribution gives `result` no mean or no variance, if there is one."""
    timers = {entry.time for entry in scope.definition.inputs.values() if entry.preset}
    slopes = [name for name in scope.sensitivities(result) if name not in timers]
    moments = {name: (frame[scope.declared(name)], frame[scope.uncertainty(name)]) for name in slopes}
    family = {name: draws.marginal(name).name for name in slopes}
    unbounded = [name for name in slopes if family[name] in ("normal", "t") and moments[name][1] > 0]
    for name in unbounded:
        if draws.marginal(name).dof <= 2:
            return name

    # An input may divide inside a fit, so try what it does near zero. A gamma of shape 2 reaches that too.
    near = [name for name in unbounded if 0 < abs(moments[name][0]) < _REACH * moments[name][1]]
    near += [name for name, (x, u) in moments.items() if family[name] == "gamma" and 0 < x**2 <= 2.001 * u**2]
    if near:
        probes = {
            scope.declared(name): np.where(np.arange(len(near)) == row, 1e-9, 1.0) * moments[name][0]
            for row, name in enumerate(near)
        }
        size = abs(frame[result]) + np.sqrt(frame[scope.variance(result)])
        for name, outcome in zip(near, np.broadcast_to(frame.varied(probes)[result], len(near)), strict=True):
            if abs(outcome) > 1e3 * size:
                return name

    below = ancestors([result], lambda node: node.operation.pullback is not None)
    divisors = [node.arguments[1] for node in below if node.operation is DIVIDE]
    for total in dict.fromkeys(_sums_among_factors(divisors)):
        of_total = scope.sensitivities(total)
        parts = {name: frame[of_total[name]] * moments[name][1] for name in of_total if name in unbounded}
        if parts and abs(frame[total]) < _REACH * np.sqrt(sum(part**2 for part in parts.values())):
            return max(parts, key=lambda name: abs(parts[name]))
    return None


def _sums_among_factors(pending: list[Node]) -> Iterator[Node]:
    seen = set()
    while pending:
        node = pending.pop()
        if node in seen:
            continue
        seen.add(node)
        if node.operation in (ADD, SUBTRACT):
            yield node
        elif node.operation in (MULTIPLY, NEGATE, DIVIDE):
            pending += node.arguments[:1] if node.operation is DIVIDE else node.arguments
