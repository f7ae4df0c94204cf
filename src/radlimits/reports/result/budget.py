"""An output's uncertainty budget."""

import re
from collections.abc import Iterator, Sequence

from radlimits.base.display import NO_FIGURE, Bar, Bars, Element, Facts, Heading, Plot, Row, Table, share_text
from radlimits.base.language import localised, tr, translated
from radlimits.base.rounding import measured, significant, with_unit
from radlimits.evaluation.budget import SECOND_ORDER
from radlimits.evaluation.results import BudgetLine, Output
from radlimits.reports import plots

MOST_CONTRIBUTIONS = 8
_ROW_NUMBER = re.compile(r"\[([0-9]+)\]$")


def budget_elements(output: Output, *, is_charted: bool) -> Iterator[Element]:
    """Yield the largest shares as bars, and in full every one. An invalid output has only its inputs."""
    if output.status == "invalid":
        yield Facts(list(_input_rows(output)), tr("Uncertain inputs"), only="short")
    bars, terms = contributions(output), _correlation_terms(output)
    yield Bars(bars, tr("Shares of the variance"))
    yield Bars(terms, tr("Of these, from correlations"))
    rows = [
        (translated(line.input), _sensitivity(line), share_text(line.share))
        for line in output.budget
        if line.share
    ]
    if not rows:
        return
    share = tr("Share of the variance")
    yield Heading(tr("Uncertainty budget"), 2, only="full")
    if is_charted:
        yield Plot(lambda: plots.result.budget_chart(bars), only="full")
    yield Table([tr("Input"), tr("Sensitivity"), share], rows, "lrr", only="full")
    shares = [(term.name, share_text(term.share)) for term in terms]
    yield Table([tr("Inputs"), share], shares, "lr", tr("Of these, from correlations"), only="full")


def contributions(output: Output) -> list[Bar]:
    """Return the largest shares of the variance, and the sum of the others."""
    columns: dict[str, list[BudgetLine]] = {}
    for line in output.budget:
        if line.share is not None:
            columns.setdefault(_column(line.input), []).append(line)
    return _largest([_contribution(name, lines) for name, lines in columns.items()])


def _correlation_terms(output: Output) -> list[Bar]:
    """Return the largest parts of the variance that come from correlations. The inputs' shares hold them."""
    shares: dict[str, float] = {}
    for term in output.correlation_terms:
        if term.share:
            first, *others = dict.fromkeys(map(_column, term.between))
            name = first if others else tr("within {name}", name=first)
            for other in others:
                name = tr("{first} with {second}", first=name, second=other)
            shares[name] = shares.get(name, 0.0) + term.share
    return _largest([Bar(name, share) for name, share in shares.items()])


def _input_rows(output: Output) -> Iterator[Row]:
    for line in sorted(output.budget, key=lambda line: line.input.casefold()):
        # A block lists its own rows.
        if line.input != SECOND_ORDER and "[" not in line.input:
            yield Row(line.input, _input_detail(line))


def _column(name: str) -> str:
    """Return the name that the rows of a block's column share."""
    return _ROW_NUMBER.sub("", name)


def _contribution(column: str, lines: Sequence[BudgetLine]) -> Bar:
    """Return one bar for an input, or for all rows of a column."""
    share = sum(line.share or 0.0 for line in lines)
    if len(lines) == 1:
        return Bar(translated(lines[0].input), share, _input_detail(lines[0]))
    rows = [int(number) for line in lines for number in _ROW_NUMBER.findall(line.input)]
    name = f"{column}[{min(rows)}..{max(rows)}]" if rows else column
    return Bar(name, share, tr("{count} rows together", count=len(lines)))


def _input_detail(line: BudgetLine) -> str:
    if line.input == SECOND_ORDER:  # it is no input, and has no value
        return translated(line.description)
    if line.value is None or line.uncertainty is None:
        return tr("none")
    if isinstance(line.value, str):  # a date
        figures = f"{line.value} ± {localised(with_unit(significant(line.uncertainty, 2), line.unit))}"
    else:
        figures = localised(measured(line.value, line.uncertainty, line.unit))
    return f"{figures}, {line.description}" if line.description else figures


def _sensitivity(line: BudgetLine) -> str:
    if line.sensitivity is None or line.input == SECOND_ORDER:
        return NO_FIGURE
    return localised(significant(line.sensitivity, 3))


def _largest(bars: list[Bar]) -> list[Bar]:
    bars = sorted(bars, key=lambda bar: -abs(bar.share))
    if len(bars) <= MOST_CONTRIBUTIONS + 1:
        return bars
    rest = bars[MOST_CONTRIBUTIONS:]
    others = Bar(tr("{count} more", count=len(rest)), sum(bar.share for bar in rest))
    return [*bars[:MOST_CONTRIBUTIONS], others]
