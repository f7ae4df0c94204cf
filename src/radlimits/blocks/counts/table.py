"""The tables `[decay_curves.NAME]` and `[response_matrices.NAME]`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from radlimits.base.errors import bad_input
from radlimits.base.language import english, tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_FIT_TERMS, MAX_PARAMETERS, MAX_RESPONSES
from radlimits.blocks.counts.block import CountBlock, CountDiagnostics, CountFit, CountRow, DecayDiagnostics
from radlimits.blocks.counts.nonlinear import NonlinearBlock, Parameter
from radlimits.equations.syntax import Binary, Call, Expression, Name
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.model.formula import Formula
from radlimits.model.inputs import Spread
from radlimits.model.rows import Rows
from radlimits.model.schema import Table, check_name, data_keys, read_table

_OF_START = ("value", "unit", "range", "description", "source")
_TIME_ARGUMENT = {"decay": 1, "chain": 2}


class WindowTable(Table, kw_only=True):
    """The keys that a window may have."""

    counts: Any = None
    time: Any = None
    start: Any = None
    background: Any = None
    terms: dict[str, Any] = {}
    fixed: dict[str, Any] = {}
    inputs: dict[str, Any] = {}
    skip: list[int] | None = None
    description: str = ""


class CountTable(WindowTable, kw_only=True):
    """A decay curve or a response matrix."""

    fit: CountFit = "pearson"
    free_background: bool = False
    priors: dict[str, Any] = {}
    parameters: dict[str, Any] = {}
    windows: dict[str, Any] = {}


def _build(table: CountTable, header: BlockHeader, builder: ModelBuilder) -> CountBlock:
    name, place = header["name"], header["place"]
    if table.free_background and (table.fit != "poisson" or table.fixed or table.windows):
        raise bad_input('free_background needs fit = "poisson", and no fixed terms or windows.', place)
    if table.priors and table.fit == "unweighted":
        raise bad_input("priors need weights; choose another fit.", place)
    parameters = _parameters(name, table, place, builder)
    rows: list[CountRow] = []
    skipped: list[str] = []
    for label, window, data in _windows(header["kind"], name, table, place, builder, parameters):
        rows += _count_rows(window, data, label, table, builder)
        skipped += [f"{label}{number}" for number in window.skipped]
    terms = list(dict.fromkeys(term for row in rows for term in row.responses))
    _check_size(len(rows), len(terms), len(table.priors), sum(not each.prior for each in parameters), place)
    for each in parameters:
        if each.name in terms:
            raise bad_input("{name} is both a term and a parameter; rename one.", place, name=each.name)
    for term in table.priors:
        if term not in terms:
            raise bad_input("the block has no term {term}.", f"{place}.priors.{term}", term=term)
    background_count = f"{name}.background_count" if table.free_background else None
    if background_count:
        description = english(
            "the count that ties the fitted background to the measured one, less its expectation"
        )
        builder.add_deviation(background_count, place, description, name)
        if not builder.settings.safeguards:
            builder.warn(Notice("free-background", {"block": name}))
    priors = {t: _prior(name, t, raw, f"{place}.priors.{t}", builder) for t, raw in table.priors.items()}
    block = partial(NonlinearBlock, parameters=parameters) if parameters else CountBlock
    return block(
        **header,
        skipped=skipped,
        fit=table.fit,
        rows=rows,
        terms=terms,
        priors=priors,
        background_count=background_count,
    )


def _parameters(block: str, table: CountTable, place: str, builder: ModelBuilder) -> list[Parameter]:
    if table.parameters and (table.fit in ("total", "unweighted") or table.free_background):
        raise bad_input(
            'parameters need fit = "pearson", "neyman" or "poisson", without free_background.', place
        )
    if len(table.parameters) > MAX_PARAMETERS:
        raise bad_input("a block may have {limit} parameters.", place, limit=MAX_PARAMETERS)
    return [
        _parameter(block, name, raw, f"{place}.parameters.{name}", builder)
        for name, raw in table.parameters.items()
    ]


def _parameter(block: str, name: str, raw: object, place: str, builder: ModelBuilder) -> Parameter:
    check_name(name, place)
    keys = raw if isinstance(raw, dict) else {"value": raw}
    if "value" not in keys or keys.keys() & {"half_life", "per_sample"}:
        raise bad_input('a parameter needs just a start, as in {{ value = 5, unit = "h" }}.', place)
    start = builder.add(f"{block}.parameters.{name}", {k: keys[k] for k in _OF_START if k in keys}, place)
    lower, upper = start.range or (-math.inf, math.inf)
    if not lower <= start.value <= upper or lower == upper:
        raise bad_input("the range must have a width, and hold the start value.", place)
    prior = None
    if keys.keys() - set(_OF_START):
        prior = _prior(block, name, {k: v for k, v in keys.items() if k != "range"}, place, builder)
    return Parameter(name, start.name, prior, (lower * start.scale, upper * start.scale))


def _windows(
    kind: str, name: str, table: CountTable, place: str, builder: ModelBuilder, parameters: list[Parameter]
) -> Iterator[tuple[str, Rows, Mapping[str, Any]]]:
    """Yield the start of each window's row labels, its rows, and its data keys."""
    keys = ("counts", "time", "start", "background", "terms", "fixed", "inputs")
    shared = data_keys(table, *keys)
    rows = partial(Rows, builder, parameters={each.name: each.start for each in parameters})
    if not table.windows:
        _require_keys(kind, shared, place)
        yield "", rows(name, place, shared, table.skip or ()), shared
    for label, raw in table.windows.items():
        window_place = f"{place}.windows.{label}"
        check_name(label, window_place)
        window = read_table(raw, WindowTable, window_place)
        own = data_keys(window, *keys)
        data, skip = shared | own, table.skip if window.skip is None else window.skip
        _require_keys(kind, data, window_place)
        inherited = [key for key in shared if key not in own]
        yield f"{label} ", rows(f"{name}.{label}", window_place, data, skip or (), inherited), data


def _require_keys(kind: str, data: Mapping[str, Any], place: str) -> None:
    if kind == "response_matrix" and "start" in data:
        raise bad_input("a response matrix has no start. Remove it, or write decay_curves.", place)
    for key in ("counts", "time"):
        if key not in data:
            raise bad_input('the key "{key}" is missing.', place, key=key)
    for key in data:
        group, _, name = key.partition(".")
        if name:
            check_name(name, f"{place}.{group}")


def _count_rows(
    rows: Rows, data: Mapping[str, Any], label: str, table: CountTable, builder: ModelBuilder
) -> list[CountRow]:
    counts, times, starts = rows.own_inputs("counts", "counts"), rows.column("time"), rows.optional("start")
    known = [rows.column(key) for key in data if key == "background" or key.startswith("fixed.")]
    responses = {key.removeprefix("terms."): rows.column(key) for key in data if key.startswith("terms.")}
    # The block gives a count its variance: what the fit expects of it, widened if the fit is poor.
    has_expected_counts = table.fit in ("pearson", "poisson") and not table.free_background
    from_fit = builder.settings.safeguards or has_expected_counts
    formula_keys = [key for key in data if key.startswith(("terms.", "inputs."))]
    elapsed: dict[int, list[Formula]] = {}
    made = []
    for index, number in enumerate(rows.numbers):
        entry = builder.inputs[counts[index]]
        if not entry.is_poisson:
            raise bad_input("plain counts are expected, without an uncertainty.", entry.place)
        block = entry.name.partition(".")[0]
        builder.amend(entry.name, time=times[index], spread_from=block if from_fit else None)
        formulas = filter(None, (rows.formula(key, number) for key in formula_keys))
        made.append(
            CountRow(
                label=f"{label}{number}",
                counts=counts[index],
                time=times[index],
                start=starts[index],
                known=[column[index] for column in known],
                responses={term: column[index] for term, column in responses.items()},
                elapsed=[
                    part.bound(formula.local, formula.place)
                    for formula in formulas
                    for part in _elapsed_times(formula, elapsed)
                ],
            )
        )
    return made


def _elapsed_times(formula: Formula, found: dict[int, list[Formula]]) -> list[Formula]:
    """Return the parts of a formula that are times since a separation."""
    if id(formula.steps) not in found:
        parts: list[Expression] = []
        for step in formula.steps:
            if isinstance(step, Binary) and step.operator == "-" and step.left == Name("start"):
                parts.append(step)
            elif isinstance(step, Call) and step.function in _TIME_ARGUMENT:
                parts += step.arguments[_TIME_ARGUMENT[step.function] :][:1]
        found[id(formula.steps)] = [
            Formula.of(part, formula.place) for part in {id(p): p for p in parts}.values()
        ]
    return found[id(formula.steps)]


def _check_size(rows: int, terms: int, priors: int, free: int, place: str) -> None:
    if not rows:
        raise bad_input("there are no counts: every row is empty or skipped.", place)
    if not terms:
        raise bad_input('there is nothing to fit. Add a term, as in terms.Y90 = "...".', place)
    if terms > MAX_FIT_TERMS or rows * terms > MAX_RESPONSES:
        raise bad_input(
            "a block may have {limit} terms, and {cells:,} rows times terms.",
            place,
            limit=MAX_FIT_TERMS,
            cells=MAX_RESPONSES,
        )
    if rows + priors < terms + free:
        unknowns = tr("{terms} terms", terms=terms)
        if free:
            unknowns = tr("{terms} terms and {free} under parameters", terms=terms, free=free)
        raise bad_input(
            "there are fewer points than parameters: {rows} for {unknowns}. Add rows or priors, or fix a term.",
            place,
            rows=rows,
            unknowns=unknowns,
        )


def _prior(block: str, term: str, raw: object, place: str, builder: ModelBuilder) -> str:
    entry = builder.add(f"{block}.priors.{term}", raw, place)
    spread = entry.spread
    if spread is None or isinstance(spread.amount, Formula) or (spread.relative and not entry.value):
        raise bad_input("a prior needs a number for its uncertainty, as in {{ value = 8, u = 4 }}.", place)
    if spread.relative:
        # The limits move the prior to the assumed value, where it must keep its width.
        absolute = Spread((spread.amount or 0.0) * abs(entry.value), False, spread.divisor)
        builder.amend(entry.name, spread=absolute)
    return entry.name


DECAY_CURVES = BlockKind(
    key="decay_curves",
    name="decay_curve",
    table=CountTable,
    build=_build,
    diagnostics=DecayDiagnostics,
    row_keys=("counts", "time", "start", "background"),
    needs_own_rows=True,
    inner_tables={"windows": WindowTable},
)
RESPONSE_MATRICES = replace(
    DECAY_CURVES,
    key="response_matrices",
    name="response_matrix",
    diagnostics=CountDiagnostics,
    needs_own_rows=False,
    row_keys=("counts", "time", "background"),
)
