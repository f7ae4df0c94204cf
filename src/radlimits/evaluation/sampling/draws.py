"""The true values of inputs, as nodes of random numbers."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from radlimits.base.arrays import Values
from radlimits.equations.frame import Frame
from radlimits.equations.functions import AT_LEAST, SQRT, SQUARE
from radlimits.equations.graph import Node, Operation
from radlimits.evaluation.assumption import Assumption
from radlimits.evaluation.sampling.copula import Mixing, mixing
from radlimits.evaluation.sampling.marginals import Marginal
from radlimits.evaluation.scope import Scope
from radlimits.evaluation.screening import correlated_groups, correlation_matrix, members
from radlimits.evaluation.variation import Variation
from radlimits.model.definition import Definition
from radlimits.model.inputs import Correlation

# The names of random numbers start with these. CHANNELS is followed by their number.
NORMAL, UNIFORM, CHANNELS = "normal ", "uniform ", "channels "  # not translated

_MIX = Operation("mix", lambda mixed, *normals: mixed.matrix @ np.array(normals))


class Draws:
    """Builds draws around the values of any scope. An input that is the same in two scopes has the same node."""

    def __init__(self, measured: Scope) -> None:
        self._measured = measured
        self._operations: dict[object, Operation] = {}
        # The inputs of each correlated group, by the node of their mixing.
        self.mixings: dict[Node, list[str]] = {}

    def of_result(self, centre: Scope, output: str, spreads: Mapping[str, Node] | None = None) -> Node:
        """Return an output, in its unit, in a trial around the values of `centre`."""
        definition = centre.definition
        uncertain = list(centre.sensitivities(centre.node(output)))
        # Under preset counts the time stays, and the count has the distribution of the rate.
        presets = {entry.time: name for name, entry in definition.inputs.items() if entry.preset}
        channels = channels_behind(definition, uncertain)
        draws = self.around(
            centre, [presets.get(n, n) for n in uncertain if n not in channels], spreads or {}
        )
        for name in dict.fromkeys(channels.values()):
            numbers = centre.graph.variable(f"{CHANNELS}{len(definition.channels[name])} {name}")
            draws[name] = _GAMMA_CHANNELS(numbers, centre.declared(name))
        trial = Scope(definition, centre, {**centre.moved, **draws}, centre.spreads, drawn_around=centre)
        return trial.node(output) / definition.outputs[output].scale

    def around(self, centre: Scope, names: Collection[str], spreads: Mapping[str, Node]) -> dict[str, Node]:
        """Return the draws of some inputs, in their declared units."""
        moments = {n: (centre.declared(n), spreads.get(n) or _spread(centre, n)) for n in names}
        normals = self.correlated_normals(centre, moments)
        draws = {}
        for name in names:
            marginal = self.marginal(name)
            is_uniform = marginal.is_bounded and name not in normals
            random = normals.get(name) or centre.graph.variable((UNIFORM if is_uniform else NORMAL) + name)
            compute = marginal.from_uniform if is_uniform else marginal.from_normal
            operation = self._operations.setdefault((marginal, is_uniform), Operation("draw", compute))
            draws[name] = operation(random, *moments[name])
        return draws

    def correlated_normals(self, centre: Scope, moments: Mapping[str, tuple[Node, Node]]) -> dict[str, Node]:
        """Return the normal numbers of those inputs in `moments` that are correlated with another of them."""
        normals = {}
        relevant = [
            each for each in centre.definition.correlations if sum(n in moments for n in each.between) > 1
        ]
        for group in correlated_groups(relevant):
            # Sorted, so that the order in the file changes nothing.
            marginals = {name: self.marginal(name) for name in sorted(members(group)) if name in moments}
            operation = Operation("mixing", partial(_mixing_of, group, marginals))
            mixed = self._operations.setdefault(tuple(marginals), operation)(
                *(node for name in marginals for node in moments[name]),
                *(centre.coefficient(centre.link(each)) for each in group),
            )
            self.mixings[mixed] = list(marginals)
            numbers = _MIX(mixed, *(centre.graph.variable(NORMAL + name) for name in marginals))
            normals.update({name: numbers[position] for position, name in enumerate(marginals)})
        return normals

    def marginal(self, name: str) -> Marginal:
        """Return the distribution of an input; a computed quantity that the limits cut loose is normal."""
        entry = self._measured.definition.inputs.get(name)
        return Marginal.of(entry, self._measured.settings.gamma) if entry else Marginal()


def channels_behind(definition: Definition, names: Collection[str]) -> dict[str, str]:
    """Return the channels that some of the inputs `names` stand for."""
    entries = [definition.inputs[name] for name in names if name in definition.inputs]
    return {entry.name: entry.stands_for for entry in entries if entry.stands_for}


def _gamma_channels(normals: Values, counts: Values) -> Values:
    gamma = Marginal("gamma")
    return np.array(
        [gamma.from_normal(z, count, count**0.5) for z, count in zip(normals, counts.tolist(), strict=True)]
    ).T


_GAMMA_CHANNELS = Operation("draw", _gamma_channels)


def _spread(centre: Scope, name: str) -> Node:
    entry = centre.definition.inputs.get(name)
    # What is known of a count's true value rests on that count, not on what a fit expects of it.
    if entry and entry.counted and entry.spread_from:
        return SQRT(centre.declared(name) * centre.definition.block_named(entry.spread_from).widening(centre))
    if entry and entry.counted and entry.preset:
        return SQRT(centre.declared(name))
    return centre.uncertainty(name)


def _mixing_of(group: Sequence[Correlation], marginals: Mapping[str, Marginal], *values: Values) -> Mixing:
    """`values` are each input's value and uncertainty, in the order of `marginals`, then the coefficients."""
    count = len(marginals)
    positions = [members(group).index(name) for name in marginals]
    matrix = correlation_matrix(group, *values[2 * count :])[np.ix_(positions, positions)]
    moments = list(map(float, values[: 2 * count]))
    return mixing(list(zip(marginals.values(), moments[::2], moments[1::2], strict=True)), matrix)


class InterpolatedSpread:
    """The uncertainty of a gross quantity that puts ũ² on the straight line of the interpolation."""

    def __init__(self, variation: Variation) -> None:
        self._variation = variation
        self.nodes: dict[str, Node] = {}
        scope, graph = variation.expected, variation.expected.graph
        self._line = graph.variable("variance-at-zero"), graph.variable("slope-of-variance")
        if variation.interpolates:
            gross = variation.gross[0]
            lacking = self._line[0] + self._line[1] * variation.value - variation.variance
            variance = SQUARE(scope.uncertainty(gross)) + lacking / SQUARE(variation.sensitivities[gross])
            self.nodes[gross] = SQRT(AT_LEAST(variance, 0.0))

    def variables(self, frame: Frame, figures: Mapping[str, Values]) -> dict[Node, Values]:
        """Return the line of one sample, for the frames in which the nodes are read."""
        if not self.nodes:
            return {}
        assumption = Assumption(self._variation, frame)
        at_zero, value, variance = assumption.variance(0.0), figures["value"], figures["uncertainty"] ** 2
        is_too_low = not (value > 2 * figures["decision_threshold"] and variance > at_zero)
        if self._variation.follows_blank and is_too_low:
            value = np.nan_to_num(figures["detection_limit"])
            variance = assumption.variance(value)
        slope = (variance - at_zero) / value if value > 0 else np.float64(0)
        return dict(zip(self._line, (at_zero, slope), strict=True))
