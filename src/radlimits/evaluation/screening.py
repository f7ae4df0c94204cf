"""What is checked in every sample before its result is trusted."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import combinations

import numpy as np

from radlimits.base.arrays import Values, any_row, stacked
from radlimits.base.language import all_of, english
from radlimits.equations.frame import Frame
from radlimits.equations.functions import ABS, AT_LEAST, FROZEN, IS_ZERO
from radlimits.equations.graph import VARIABLE, Node, Operation, ancestors
from radlimits.evaluation.findings import Findings, first_names
from radlimits.evaluation.order_of_events import order_checks
from radlimits.evaluation.scope import Scope, spread_variable
from radlimits.model.checks import NO_RESULT, Check, invalidation, refusal, slip
from radlimits.model.inputs import HALF_LIFE, Correlation, Input, QuantityKind
from radlimits.model.outputs import Output
from radlimits.model.series import lowest_variable

# A singular matrix whose coefficients are typed with six digits is this far from valid, for each of its rows.
_CORRELATION_TOLERANCE = 1e-6
# A measured fraction may pass 1 by this many of its uncertainties, and a computed amount fall below 0 by that many.
_ABOVE_WHOLE, _BELOW_ZERO = 3.0, 4.0
# From this mean on, chance gives no repeat a tenth of it.
_ENOUGH_COUNTS = 30
# Evaluations of a half-life differ by less than this factor, and hours and days by more.
_FAR_FROM_TABULATED = 10
_NEVER_FAILING = frozenset({"+", "-", "*", "negate", "abs", "input", "variable", "constant"})
# These refusals judge the values alone, and so come before the equations are blamed.
_OF_VALUES = frozenset(
    {"negative-counts", "time", "not-positive", "before-separation", "negative-background"}
    | {"preset", "ratemeter", "support", "doubtful-half-life"}
)


class Screening:
    """The checks of one model. `results` are the nodes of its outputs' values and variances."""

    def __init__(self, scope: Scope, results: Sequence[Node]) -> None:
        self._scope = scope
        definition = scope.definition
        checks = [check for entry in definition.inputs.values() for check in _input_checks(scope, entry)]
        checks += [
            each for name, kind in definition.kinds.items() for each in _kind_checks(scope, name, kind)
        ]
        checks += [*order_checks(scope), *_correlation_checks(scope)]
        checks += [*(check for block in scope.estimated for check in block.checks(scope)), *scope.call_checks]
        self._value_refusals = [c for c in checks if c.code == NO_RESULT and c.variant in _OF_VALUES]
        self._refusals = [c for c in checks if c.code == NO_RESULT and c.variant not in _OF_VALUES]
        self._warnings = [check for check in checks if check.code != NO_RESULT]

        watched = ancestors([*results, *(check.condition for check in self._refusals)])
        places = {name: entry.place for name, entry in definition.inputs.items()}
        given = {str(node.label): node for node in watched if node.operation is VARIABLE}
        self._given = {node: places.get(name, name) for name, node in given.items()}
        self._written = [node for node in watched if node in scope.places]
        # Sums and products hand on what is not finite, so it is enough to look at the rest and the results.
        self._fallible = [node for node in self._written if node.operation.name not in _NEVER_FAILING]
        self._fallible += results

    def refuse(self, frame: Frame, findings: Findings) -> None:
        """Refuse the rows whose inputs are impossible, or whose equations have no value."""
        for node, place in self._given.items():
            findings.refuse(~np.isfinite(frame[node]), "no-number", place)
        findings.check(self._value_refusals, frame)
        suspect = any_row(~np.isfinite(sum(frame.values(self._fallible))))
        if suspect:
            self._blame_equations(frame, findings, only_from_finite=True)
        findings.check(self._refusals, frame)
        if suspect:
            self._blame_equations(frame, findings, only_from_finite=False)

    def is_reversed(self, frame: Frame) -> Values:
        """Tell in which rows a time runs backwards."""
        masks = frame.values(check.condition for check in self._warnings if check.code == "time-reversed")
        return reduce(np.logical_or, masks, np.False_)

    def warn(self, frame: Frame, findings: Findings) -> None:
        """Note what in the inputs and blocks is invalid, or worth a warning."""
        findings.check(self._warnings, frame)

    def _blame_equations(self, frame: Frame, findings: Findings, *, only_from_finite: bool) -> None:
        """A value that fails only since a fit did is passed over at first, so that the fit can say why."""
        for node in self._written:
            failed = ~np.isfinite(frame[node])
            if not any_row(failed):
                continue
            arguments = frame.values(node.arguments)
            if only_from_finite:
                for argument in arguments:
                    if isinstance(argument, np.ndarray | np.generic):
                        failed = failed & np.isfinite(argument)
            place, operation = self._scope.places[node], node.operation.name
            if operation == "/":
                findings.refuse(failed & (arguments[1] == 0), "division-by-zero", place)
            elif operation == "^" and len(arguments) == 2:
                base, exponent = arguments
                findings.refuse(failed & (base <= 0), "power", place, base=base, exponent=exponent)
            elif operation in ("sqrt", "log", "log10", "log2", "log1p", "asin", "acos"):
                findings.refuse(failed, "domain", place, function=operation, argument=arguments[0])
            findings.refuse(failed, "overflow", place)


def _input_checks(scope: Scope, entry: Input) -> Iterator[Check]:
    graph, place = scope.graph, entry.place
    given = graph.variable(entry.name)
    if entry.holds_counts or entry.is_rate:
        yield refusal(given < 0, "negative-counts", place, value=given)
    if entry.series and entry.series.is_checked:
        yield from _series_checks(scope, entry)
    if entry.preset:
        yield refusal(IS_ZERO(given), "preset", place)
    if entry.time:
        time = scope.node(entry.time) / scope.scale(entry.time)
        yield refusal(~(time > 0), "time", entry.time, counts=entry.name, value=time)
    if entry.time_constant:
        tau = scope.formula(entry.time_constant)
        yield refusal((given < 0) | ~(tau > 0), "ratemeter", place, value=given, tau=tau)
    if entry.datum and entry.datum.what == HALF_LIFE:
        half_life = english("the half-life of {nuclide}", nuclide=entry.datum.nuclide)
        yield refusal(~(given > 0), "not-positive", place, name=half_life)
    yield from _slip_checks(scope, entry)
    if entry.kind:
        yield from _kind_checks(scope, entry.name, entry.kind)
    if entry.range:
        yield range_check(given, entry, [entry.name])
    if entry.binomial:
        probability = scope.formula(entry.binomial.probability)
        yield refusal((probability < 0) | (probability > 1), "probability", place, value=probability)
    if entry.spread is None or (entry.counted and entry.is_poisson):
        return
    u = scope.uncertainty(entry.name)
    if not isinstance(entry.spread.amount, float):
        yield refusal(u < 0, "negative-uncertainty", place, value=u)
    if entry.distribution in ("log-normal", "gamma"):
        yield refusal(~(given > 0), "support", place, distribution=entry.distribution, value=given)
    if entry.distribution == "beta":
        lower, upper = entry.bounds
        room = (given - lower) * (upper - given)
        yield refusal(~(room > u * u), "beta", place, value=given, u=u, lower=lower, upper=upper)


def _series_checks(scope: Scope, entry: Input) -> Iterator[Check]:
    name = entry.name
    mean, lowest = map(scope.graph.variable, (name, lowest_variable(name)))
    is_dead = (mean > _ENOUGH_COUNTS) & (lowest < mean / 10)
    yield invalidation(is_dead, "far-below-zero/repeat", [name], name=name, lowest=lowest, mean=mean)
    if (widening := scope.widening_of_series(entry)) is not scope.graph.one:
        yield Check(widening > 1, "poor-fit", "series", {"name": name, "reduced": widening})


def _slip_checks(scope: Scope, entry: Input) -> Iterator[Check]:
    """Yield the checks of the values that a sample can give, as well as the model file."""
    if entry.meant:
        return
    given, safeguards = scope.graph.variable(entry.name), scope.settings.safeguards
    if entry.datum and (tabulated := entry.datum.tabulated):
        is_far = (given > tabulated * _FAR_FROM_TABULATED) | (given < tabulated / _FAR_FROM_TABULATED)
        values = {"name": entry.name, "value": given, "unit": entry.unit, "nuclide": entry.datum.nuclide}
        yield slip(is_far, "doubtful-half-life", safeguards, tabulated=tabulated, **values)
    if entry.spread and entry.spread.relative and entry.spread.amount is None:
        amount = scope.graph.variable(spread_variable(entry.name))
        place = f"u_rel({entry.name})"
        yield slip(amount > 1, "per-cent-meant", safeguards, place=place, key="u_rel", amount=amount)


def _kind_checks(scope: Scope, name: str, kind: QuantityKind) -> Iterator[Check]:
    node, entry = scope.node(name), scope.definition.inputs.get(name)
    values = {"name": name, "value": node / scope.scale(name)}
    if kind in ("fraction", "positive"):
        yield invalidation(~(node > 0), "out-of-range/positive", [name], **values)
    if kind == "non-negative":
        lowest = scope.graph.zero if entry else -_BELOW_ZERO * scope.uncertainty_of(node)
        yield invalidation(node < lowest, "out-of-range/non-negative", [name], **values)
    if kind == "fraction":
        # A relative uncertainty must not grow with the slip that it is to excuse.
        u = scope.uncertainty_of(node) / AT_LEAST(node, 1.0)
        is_above = node > 1 + _ABOVE_WHOLE * u
        yield invalidation(is_above, "out-of-range/fraction", [name], whole=1 / scope.scale(name), **values)


def range_check(value: Node, quantity: Input | Output, spoils: Sequence[str]) -> Check:
    """Return the check that a quantity lies in its `range`."""
    assert quantity.range is not None
    (lower, upper), unit = quantity.range, f" {quantity.unit}".rstrip()
    values = {"name": quantity.name, "value": value, "lower": lower, "upper": upper, "unit": unit}
    output = quantity.name if isinstance(quantity, Output) else None
    return Check((value < lower) | (value > upper), "out-of-range", "", values, output, tuple(spoils))


def correlated_groups(correlations: Sequence[Correlation]) -> list[list[Correlation]]:
    """Return the correlations in groups that have no input in common."""
    group_of: dict[str, list[Correlation]] = {}
    for correlation in correlations:
        touched = {id(group_of[name]): group_of[name] for name in correlation.between if name in group_of}
        group, *smaller = sorted(touched.values(), key=len, reverse=True) or [[]]
        added = [correlation, *(each for other in smaller for each in other)]
        group += added
        group_of.update({name: group for each in added for name in each.between})
    return list({id(group): group for group in group_of.values()}.values())


def correlation_matrix(group: Sequence[Correlation], *coefficients: Values) -> Values:
    """Return the matrix of a group, with its inputs in the order of `members`."""
    position = {name: index for index, name in enumerate(members(group))}
    entries = stacked(coefficients)
    matrix = np.zeros((*entries.shape[:-1], len(position), len(position))) + np.eye(len(position))
    for column, correlation in enumerate(group):
        for first, second in combinations([position[name] for name in correlation.between], 2):
            matrix[..., first, second] = matrix[..., second, first] = entries[..., column]
    return matrix


def members(group: Sequence[Correlation]) -> list[str]:
    """Return the inputs that a group of correlations names."""
    return list(dict.fromkeys(name for correlation in group for name in correlation.between))


def _lowest_eigenvalue(group: Sequence[Correlation], *coefficients: Values) -> Values:
    if len(group) == 1:
        return 1 + (len(group[0].between) - 1) * np.minimum(coefficients[0], 0)
    return np.linalg.eigvalsh(correlation_matrix(group, *map(np.nan_to_num, coefficients)))[..., 0][()]


def _correlation_checks(scope: Scope) -> Iterator[Check]:
    for group in correlated_groups(scope.definition.correlations):
        coefficients = [FROZEN(scope.coefficient(scope.link(each))) for each in group]
        for correlation, r in zip(group, coefficients, strict=True):
            variant = "covariance" if correlation.is_covariance else "correlation"
            names: str = all_of(correlation.between[:2])
            yield refusal(ABS(r) > 1 + _CORRELATION_TOLERANCE, variant, correlation.place, names=names, r=r)
        if len(names_linked := members(group)) > 2:
            lowest = Operation("eigenvalue", partial(_lowest_eigenvalue, group))(*coefficients)
            names = first_names(names_linked, 12)
            is_contradiction = lowest < -_CORRELATION_TOLERANCE * len(names_linked)
            yield refusal(is_contradiction, "not-semi-definite", "correlations", names=names)
