"""The measurement as it would be expected, if an output had some other true value (ISO 11929:2010, 5.3.1)."""

from collections.abc import Callable, Mapping

from msgspec.structs import replace

from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.equations.derivatives import gradient
from radlimits.equations.functions import AT_LEAST, CHOOSE, FROZEN, FUNCTIONS, SQRT, SQUARE
from radlimits.equations.graph import Node
from radlimits.equations.syntax import Binary, Name
from radlimits.evaluation.scope import Scope
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input
from radlimits.model.outputs import Output
from radlimits.model.series import scatter_variable

# Beyond this, the relative scatter of a few blanks says more about their few counts than about the method.
_MOST_RELATIVE_SCATTER = 0.3


class Variation:
    """The nodes with which the limits of one output are found.

    Each gross quantity has a knob, a variable that sets it. `value` is the output that the knobs give, and
    `expected` the scope of the data that would then be measured.
    """

    def __init__(self, measured: Scope, output: Output, gross: tuple[str, ...]) -> None:
        self.output, self.gross = output, gross
        self.gross_names = ", ".join(gross)
        self._measured = measured
        graph = measured.graph
        self.knobs = [graph.variable(f"knob({name})") for name in gross]
        self.interpolates = output.interpolate
        # Whether `variance` holds above zero too, though the limit is interpolated where it can be.
        self.follows_blank = False
        # The sample variance of a repeated gross count, and the gross count that is preset.
        self.scatter: Node | None = None
        self.preset: str | None = None
        inputs = measured.definition.inputs
        uncertain = measured.sensitivities(measured.node(output.name))
        self.estimated_series = [name for name in uncertain if inputs[name].has_estimated_scatter]
        self._moved: dict[str, Node] = {}
        self.starts = [self._attach(name, knob) for name, knob in zip(gross, self.knobs, strict=True)]
        spreads: dict[str, Formula | Node] = dict(zip(gross, output.gross_u, strict=False))
        spreads.update({**self._spreads_of_series(), **self._spread_from_blank()})

        truth = measured.with_moved(self._moved, spreads)
        self.value = truth.node(output.name) / output.scale
        self.slopes = self._slopes(self.value)
        self.nets = [truth.node(name) for name in output.net or gross] if len(gross) > 1 else self.knobs
        net_slopes = [self._slopes(net) for net in self.nets]
        self.net_slopes = [slopes[position] for position, slopes in enumerate(net_slopes)]
        self.shares = self._shares() if len(gross) > 1 else [graph.one]
        varying = graph.dependents(frozenset(self.knobs))
        coupled = any(sum(slope is not graph.zero for slope in slopes) > 1 for slopes in net_slopes)
        self.is_linear = not coupled and varying.isdisjoint([*self.slopes, *self.net_slopes])

        self.expected = self._with_expected_observations(truth, spreads)
        self.result = self.expected.node(output.name) / output.scale
        self.sensitivities = self.expected.sensitivities(self.result)
        self.variance = self.expected.variance(self.result)
        self.counts = [name for name in self.expected.moved if name in measured.counts]
        self.has_one_count = len(self.counts) == len(self.knobs) == 1

    def notices(self) -> list[Notice]:
        """Return the warnings that the choice of the gross quantity deserves in every sample."""
        definition, name = self._measured.definition, self.output.name
        notices = []
        for gross in self.gross:
            values: dict[str, object] = {"gross": gross}
            if gross in definition.equations:
                if self.loses_covariance(gross):
                    notices.append(Notice("lost-covariance", values, name))
            elif gross in definition.inputs and not self.interpolates and not definition.inputs[gross].preset:
                varying = self._measured.graph.dependents(frozenset(self.knobs))
                if self.expected.uncertainty(gross) not in varying:
                    notices.append(Notice("constant-uncertainty", values, name))
        return notices

    def loses_covariance(self, gross: str) -> bool:
        """Tell whether a computed gross quantity shares inputs with the rest, which varying it would cut."""
        operands = self._measured.sensitivities(self._measured.node(gross))
        linked = self._measured.links(list(operands), [each for each in self.sensitivities if each != gross])
        return bool(linked) or not operands.keys().isdisjoint(self.sensitivities)

    def _attach(self, name: str, knob: Node) -> Node:
        """Let `knob` move the quantity `name`, and return the knob's measured position."""
        measured, definition = self._measured, self._measured.definition
        entry = definition.inputs.get(name)
        if entry and entry.preset and entry.time:
            self.preset = name if len(self.gross) == 1 else None
            # The rate, since a blank without background would need an infinite time.
            self._moved[entry.time] = measured.declared(name) / knob
            return measured.declared(name) / measured.declared(entry.time)
        self._moved[name] = knob
        if entry:
            return measured.declared(name)
        if name in definition.equations:
            self._moved.update(self._behind_rate(definition.equations[name], knob))
        else:
            for other in definition.block_of[name].shape_results:
                self._moved.setdefault(other, FROZEN(measured.node(other)))
            for other in definition.block_of[name].results:
                self._moved.setdefault(other, AT_LEAST(measured.node(other), 0.0))
        return measured.node(name)

    def _behind_rate(self, equation: Formula, rate: Node) -> Mapping[str, Node]:
        """Return the count that goes with an assumed count / time, or the time if the count is preset."""
        measured, inputs = self._measured, self._measured.definition.inputs
        if (quotient := _count_and_time(equation, inputs)) is None:
            return {}
        count, time = quotient
        if count.preset and count.time == time:
            self.preset = count.name if len(self.gross) == 1 else None
            return {time: measured.node(count.name) / rate / measured.scale(time)}
        return {count.name: rate * measured.node(time) / count.scale}

    def _spreads_of_series(self) -> dict[str, Node]:
        """Return the uncertainties of the means whose scatter is estimated, as a decision needs them."""
        measured, settings = self._measured, self._measured.settings
        spreads = {}
        for name in self.estimated_series:
            series = measured.definition.inputs[name].series
            assert series is not None
            widening = series.widening_for_decision(settings.alpha)
            if settings.safeguards and name not in self.gross and widening != series.widening(settings.gamma):
                scatter = measured.graph.variable(scatter_variable(name))
                spreads[name] = SQRT(series.variance_of_mean(measured.declared(name), scatter, widening))
        return spreads

    def _spread_from_blank(self) -> Mapping[str, Node]:
        """Return the uncertainty of a repeated gross count, if another input gives it at zero."""
        measured, output = self._measured, self.output
        inputs, settings = measured.definition.inputs, measured.settings
        gross = inputs.get(self.gross[0])
        unknown = [n for n in self.gross if n in inputs and _has_unknown_influences(inputs[n])]
        if output.gross_u or not (output.interpolate_from or unknown):
            return {}
        if gross is None or len(self.gross) > 1:
            raise bad_input(
                "only one input can be the gross quantity of an interpolation.", f"{output.place}.gross"
            )
        blank = inputs[output.interpolate_from or self._only_blank_series(gross)]
        self.interpolates, self.follows_blank = True, settings.safeguards
        # The scatter is that of the rates (ISO 11929-1:2019, annex A).
        ratio = measured.graph.number(blank.scale / gross.scale)
        if gross.time and blank.time:
            ratio = ratio * measured.node(gross.time) / measured.node(blank.time)
        knob, at_zero = self.knobs[0], ratio * measured.declared(blank.name)
        grows = self.follows_blank and gross.count_like
        if gross.series is None or blank.name not in self.estimated_series:
            variance = SQUARE(ratio * measured.uncertainty(blank.name))
            return {gross.name: SQRT(_grown(variance, at_zero, knob, 0.0) if grows else variance)}
        scatter = measured.graph.variable(scatter_variable(blank.name)) * ratio * ratio
        self.scatter = _grown(scatter, at_zero, knob, _MOST_RELATIVE_SCATTER) if grows else scatter
        widening = gross.series.widening(settings.gamma)
        if settings.safeguards:
            widening = gross.series.widening_for_decision(settings.alpha)
        return {gross.name: SQRT(gross.series.variance_of_mean(knob, self.scatter, widening))}

    def _only_blank_series(self, gross: Input) -> str:
        definition = self._measured.definition
        below = [definition.inputs.get(name) for name in definition.in_order([self.output.name])]
        series = [each.name for each in below if each and each is not gross and _has_unknown_influences(each)]
        if len(series) != 1:
            raise bad_input(
                "{name} has unknown influences, so the limits interpolate from the scatter of a blank. Name that "
                'series with interpolate_from = "...".',
                self.output.place,
                name=gross.name,
            )
        return series[0]

    def _slopes(self, quantity: Node) -> list[Node]:
        slopes = gradient(quantity, set(self.knobs).__contains__)
        return [slopes.get(knob, quantity.graph.zero) for knob in self.knobs]

    def _shares(self) -> list[Node]:
        measured, shares = self._measured, self.output.shares
        if not isinstance(shares, str):
            return [measured.formula(share) for share in shares]
        nets = [AT_LEAST(measured.node(name), 0.0) for name in self.output.net or self.gross]
        some_positive = measured.graph.total(nets) > 0
        return [CHOOSE(some_positive, net, 1.0) for net in nets]

    def _with_expected_observations(self, truth: Scope, spreads: Mapping[str, Formula | Node]) -> Scope:
        definition = truth.definition
        assumed = {name: node for name, node in self._moved.items() if name in definition.block_of}
        if not assumed:
            return truth
        moved = {name: node for name, node in self._moved.items() if name not in assumed}
        for block in definition.blocks:
            if block.results[0] in assumed:
                if not block.has_counts:
                    raise bad_input(
                        "{name} holds no counts, so its results cannot be a gross quantity.",
                        f"{self.output.place}.gross",
                        name=block.name,
                    )
                moved.update({n: value / truth.scale(n) for n, value in block.expect(truth, assumed).items()})
        return Scope(definition, self._measured, moved, spreads, assumed)


def on_counts(variation: Variation, will_do: Callable[[Input], bool]) -> Variation:
    """Return the variation with each computed count / time replaced by its count, if that `will_do`."""
    measured, output = variation.expected.measured, variation.output
    equations, inputs = measured.definition.equations, measured.definition.inputs
    quotients = filter(None, (_count_and_time(equations.get(name), inputs) for name in variation.gross))
    pairs = [(count.name, time) for count, time in quotients if will_do(count)]
    if len(pairs) < len(variation.gross):
        return variation
    counts, times = zip(*pairs, strict=True)
    gross_u = []
    # A count that is stated as exact has its uncertainty only from gross_u.
    if variation.interpolates or not measured.counts.issuperset(counts):
        for formula, time in zip(output.gross_u, times, strict=True):
            gross_u.append(Formula.of(Binary("*", formula.expression, Name(time)), output.place))
    return Variation(measured, replace(output, gross_u=tuple(gross_u)), counts)


def _count_and_time(equation: Formula | None, inputs: Mapping[str, Input]) -> tuple[Input, str] | None:
    match equation and equation.expression:
        case Binary("/", Name(count), Name(time)) if count in inputs:
            return inputs[count], time
    return None


def _grown(variance: Node, blank: Node, count: Node, most_relative: float) -> Node:
    """Return the variance of a `count`, given that of the `blank`, if random influences scale with the counts."""
    dispersion = CHOOSE(blank > 0, variance / blank, 1.0)
    influences = AT_LEAST(dispersion - 1, 0.0) / blank
    relative = CHOOSE(blank > 0, FUNCTIONS["min"](influences, most_relative**2), 0.0)
    return AT_LEAST(dispersion * count + relative * count * (count - blank), 0.0)


def _has_unknown_influences(entry: Input) -> bool:
    return entry.series is not None and entry.series.influences == "unknown"
