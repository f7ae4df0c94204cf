"""The check of a model's units."""

import re
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import english, tr
from radlimits.base.notices import Notice
from radlimits.base.units import DIMENSIONLESS
from radlimits.equations.functions import PURE_FUNCTIONS
from radlimits.equations.syntax import Binary, Call, Name, Number, Unary, operands
from radlimits.model import kinds
from radlimits.model.conversion_factors import may_convert, repeats_conversion
from radlimits.model.definition import Definition
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input
from radlimits.model.kinds import PURE, Factor, Kind
from radlimits.model.outputs import Output

_LONGER_TIME = re.compile(r"\b(min|h|d|a|y|hours?|days?|years?)\b")
_NO_CONVERSION = re.compile(
    r"dilut|aliquot|number of|channels|ratio\b|enrich|verd(ü|ue)nn|anzahl|kanäle|verhältnis|anteil|anreicher",
    re.IGNORECASE,
)
_YEAR = 31_557_600
_LABELS_HINT = english('Give the inputs their units, or write units = "labels" in [settings].')


def check_units(definition: Definition) -> list[Notice]:
    """Refuse units that do not fit, and return the numbers that convert a unit for a second time."""
    if definition.settings.units == "labels":
        return _dates_beside_labels(definition)
    checker = _Checker(definition)
    for entry in definition.inputs.values():
        checker.check_input(entry)
    for output in definition.outputs.values():
        checker.check_output(output)
    for correlation in definition.correlations:
        if isinstance(correlation.amount, Formula):
            first, second = (checker.of_spread(name) for name in correlation.between[:2])
            target = kinds.combined("*", first, second) if correlation.is_covariance else PURE
            checker.require(correlation.amount, target, tr("this formula"))
    per_cent = any(_may_be_per_cent(entry) for entry in definition.inputs.values())
    repeated = {
        factor
        for factor, conversion in checker.doubts
        if repeats_conversion(factor[1], conversion, per_cent_by_hand=per_cent)
    }
    return [
        Notice("double-conversion", {"place": place, "literal": value})
        for place, value in sorted(repeated)
        # 1/60 is one doubt, though it holds two literals.
        if value > 1 or (place, round(1 / value)) not in repeated
    ]


def si_units(definition: Definition, names: Sequence[str]) -> dict[str, str]:
    """Return the SI unit of some quantities. It is empty for a pure number, and where units are labels."""
    if definition.settings.units == "labels" or not names:
        return dict.fromkeys(names, "")
    checker = _Checker(definition)
    checker.add(names)
    dimensions = {name: checker.kinds[name].dimension for name in names}
    return {name: "" if each == DIMENSIONLESS else str(each) for name, each in dimensions.items()}


def _is_bare_number(entry: Input) -> bool:
    return entry.dimension == DIMENSIONLESS and entry.scale == 1 and not entry.count_like


def _may_be_per_cent(entry: Input) -> bool:
    return _is_bare_number(entry) and entry.spread is not None and 1 < entry.value <= 100


def _kind_of(entry: Input) -> Kind:
    """An exact number converts by hand as well as a literal does, unless the model says what else it is."""
    has_words = _NO_CONVERSION.search(f"{entry.name} {entry.description}")
    is_explained = entry.meant or entry.kind or entry.per_sample or has_words
    if _is_bare_number(entry) and entry.place.startswith("inputs.") and not (entry.spread or is_explained):
        return replace(kinds.literal(entry.value, entry.place), constant=None)
    return Kind(entry.dimension, entry.scale, entry.date is not None)


def _dates_beside_labels(definition: Definition) -> list[Notice]:
    """Find a difference of dates, in seconds, that meets times with other labels and no factor between them."""
    inputs, equations = definition.inputs, definition.equations
    dates = {name for name, entry in inputs.items() if entry.date and entry.place.startswith("inputs.")}
    spans = {name for name, formula in equations.items() if len(dates.intersection(formula.names)) > 1}
    bare_spans = {name for name in spans if dates.issuperset(equations[name].names)}
    meeting = [
        name for name, formula in equations.items() if name in spans or bare_spans & set(formula.names)
    ]
    for name in meeting:
        beneath = definition.in_order([name])
        numbers = [inputs[each].value for each in beneath if each in inputs and not inputs[each].spread]
        numbers += [
            step.value
            for each in beneath
            if each in equations
            for step in equations[each].steps
            if isinstance(step, Number)
        ]
        if any(may_convert(n) and repeats_conversion(n, _YEAR, per_cent_by_hand=False) for n in numbers):
            continue
        labels = [inputs[each].unit for each in beneath if each in inputs and each not in dates]
        labels += [definition.outputs[name].unit] if name in bare_spans & definition.outputs.keys() else []
        if any(_LONGER_TIME.search(label) for label in labels):
            return [Notice("dates-in-seconds", {"place": equations[name].place})]
    return []


class _Checker:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.doubts: set[tuple[Factor, float]] = set()
        self.kinds = {name: _kind_of(entry) for name, entry in definition.inputs.items()}
        self.kinds |= dict.fromkeys(definition.channels, PURE)
        self.add(definition.needs)

    def add(self, names: Iterable[str]) -> None:
        definition = self.definition
        for name in definition.in_order(names, self.kinds):
            if name in definition.equations:
                self.kinds[name] = self.of(definition.equations[name])
            elif name not in self.kinds:
                block = definition.block_of[name]
                self.add(block.needs)
                with located(block.place):
                    for result, kind in block.kinds(self.kinds).items():
                        self.kinds[result] = self.noted(kind)

    def noted(self, kind: Kind) -> Kind:
        self.doubts |= kind.doubts
        return replace(kind, doubts=frozenset()) if kind.doubts else kind

    def of(self, formula: Formula) -> Kind:
        stack: list[Kind] = []
        with located(formula.place):
            for step in formula.steps:
                if isinstance(step, Name):
                    stack.append(self.kinds[formula.resolve(step.name)])
                elif isinstance(step, Number):
                    stack.append(kinds.literal(step.value, formula.place))
                elif isinstance(step, Binary):
                    right = stack.pop()
                    stack.append(kinds.combined(step.operator, stack.pop(), right, formula.place))
                elif isinstance(step, Unary):
                    stack.append(kinds.combined("*", Kind(constant=-1.0), stack.pop()))
                else:
                    count = len(operands(step))
                    stack[-count:] = [self.of_call(step, stack[-count:])]
        return self.noted(stack[0])

    def of_call(self, call: Call, arguments: list[Kind]) -> Kind:
        function, first = call.function, arguments[0]
        if function in self.definition.block_of:
            return self.definition.block_of[function].call_kind(function, first, self.kinds)
        if function in PURE_FUNCTIONS:
            return kinds.merged(
                PURE, [kinds.fitted(first, PURE, tr("the argument of {function}()", function=function))]
            )
        if function == "uval":
            return Kind(first.dimension, first.scale)
        if function == "sqrt":
            return kinds.combined("^", first, Kind(constant=0.5))
        if function in ("abs", "exact"):
            return kinds.combined("*", PURE, first)
        if function in ("decay", "chain"):
            what = tr("like the half-life, each argument of {function}()", function=function)
            return kinds.merged(PURE, [kinds.fitted(each, first, what) for each in arguments])
        if function in ("fd", "bateman"):
            kinds.alike(arguments[2:], tr("chain decay constants of"))
            exponents = [
                kinds.combined("*", time, arguments[2]) for time in arguments[:2] if time.constant != 0
            ]
            what = tr("each time in {function}(), times the decay constant,", function=function)
            return kinds.merged(PURE, [kinds.fitted(exponent, PURE, what) for exponent in exponents])
        return kinds.alike(arguments, tr("compare"))

    def of_spread(self, name: str) -> Kind:
        return Kind(self.kinds[name].dimension, self.kinds[name].scale)

    def require(self, formula: Formula, target: Kind, what: str) -> None:
        kind = self.of(formula)
        with located(formula.place):
            self.noted(kinds.fitted(kind, target, what))

    def check_input(self, entry: Input) -> None:
        if entry.binomial:
            self.require(entry.binomial.probability, PURE, tr("a probability"))
            self.require(entry.binomial.background, PURE, tr("a number of counts"))
        if entry.time_constant:
            tau = self.of(entry.time_constant)
            if tau.dimension * entry.dimension != DIMENSIONLESS:
                raise bad_input(
                    "the units do not fit: the rate is {rate} and its time_constant is {tau}. Give the rate a "
                    'unit such as "1/s", and name an input such as tau = {{ value = 3, unit = "s" }}.',
                    entry.place,
                    rate=self.kinds[entry.name],
                    tau=tau,
                )
        if entry.spread and isinstance(entry.spread.amount, Formula):
            target = PURE if entry.spread.relative else Kind(entry.dimension, entry.unit_scale)
            self.require(entry.spread.amount, target, tr("the uncertainty of {name}", name=entry.name))

    def check_output(self, output: Output) -> None:
        kind = self.kinds[output.name]
        if kind.date:
            raise bad_input("an output cannot be a date; subtract another date from it.", output.place)
        if kind.dimension != output.dimension:
            cause = tr(
                'the unit "{unit}" does not fit: {name} comes out as {kind}.',
                unit=output.unit,
                name=output.name,
                kind=kind,
            )
            if not output.unit:
                cause = tr(
                    '{name} comes out as {kind}, so it must state its unit: add unit = "...".',
                    name=output.name,
                    kind=kind,
                )
            hint = f" {_LABELS_HINT}" if output.unit or kind.dimension == DIMENSIONLESS else ""
            raise RadlimitsError(cause + hint, output.place)
        self.noted(kinds.converted(kind, output.scale))
        for name, formula in zip(output.gross or (), output.gross_u, strict=False):
            self.require(formula, self.of_spread(name), tr("the uncertainty of {name}", name=name))
        if isinstance(output.uncertainty_at_zero, Formula):
            self.require(output.uncertainty_at_zero, self.of_spread(output.name), "uncertainty_at_zero")
        if output.net:
            with located(f"{output.place}.net"):
                kinds.alike([self.kinds[name] for name in output.net], tr("share between"))
        if output.shares and not isinstance(output.shares, str):
            with located(f"{output.place}.shares"):
                kinds.alike([self.of(share) for share in output.shares], tr("compare"))
