"""The covariance table as the `[[correlations]]` of a model."""

import math

from radlimits.base.errors import bad_input
from radlimits.base.language import all_of, joined
from radlimits.equations.parser import parse_expression
from radlimits.equations.syntax import Expression, to_text
from radlimits.importers.uncertradio.cells import tidy
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.project import Covariance, Table
from radlimits.importers.uncertradio.slopes import ONE, quotient, slope
from radlimits.importers.uncertradio.system import System, bracketed


def correlation_tables(draft: Draft) -> list[Table]:
    """Return a table for each pair of inputs. Rows that concern the same pair add up."""
    by_pair: dict[frozenset[str], Table] = {}
    for row in draft.system.project.covariances:
        if not row.formula and not row.number:
            continue
        table = _row_table(draft, row)
        earlier = by_pair.setdefault(frozenset(table["between"]), table)
        if earlier is not table:
            earlier["covariance"] = f"{_as_covariance(earlier)} + {_as_covariance(table)}"
            earlier.pop("r", None)
    return list(by_pair.values())


def _row_table(draft: Draft, row: Covariance) -> Table:
    system = draft.system
    names = [row.first.name, row.second.name]
    place = joined([row.line.place, all_of(names)])
    system.used.update(names)
    table = {"between": names, "r" if row.is_correlation else "covariance": _stated(system, row, place)}
    if system.equations.keys().isdisjoint(names):
        return table

    # A model correlates inputs only: cov(z, x) = cov(S, x) / (dS/dz), for an input z behind the symbol S.
    covariance = parse_expression(system.resolve_uncertainties(_as_covariance(table)))
    inputs = []
    for name in names:
        behind, derivative = _input_behind(draft, name, place)
        inputs.append(behind)
        covariance = quotient(covariance, derivative)
    if inputs[0] == inputs[1]:
        raise bad_input(
            "both symbols come from {name}, so the equations already correlate them. Delete the row.",
            place,
            name=inputs[0],
        )
    return {"between": inputs, "covariance": to_text(covariance)}


def _stated(system: System, row: Covariance, place: str) -> float | str:
    if row.formula:
        return system.resolve_uncertainties(system.read_formula(row.formula, place).text)
    if row.number is None or math.isnan(row.number):
        raise bad_input("the row has neither a formula nor a number.", place)
    if row.is_correlation and abs(row.number) > 1:
        raise bad_input(
            "a correlation lies between -1 and 1, and this is {number:g}.", place, number=row.number
        )
    return tidy(row.number)


def _as_covariance(table: Table) -> str:
    if "covariance" in table:
        return str(table["covariance"])
    first, second = table["between"]
    return f"{bracketed(str(table['r']))} * uval({first}) * uval({second})"


def _input_behind(draft: Draft, name: str, place: str) -> tuple[str, Expression]:
    """Return the first uncertain input that a symbol comes from, and the symbol's derivative by it."""
    system = draft.system
    if name not in system.equations:
        return name, ONE
    for source in (name, *system.below(name)):
        if draft.has_own_uncertainty(source):
            return draft.added_terms.get(source, source), slope(system, name, source)
    raise bad_input(
        "{name} is computed from exact inputs, so it has no covariance. Give them their uncertainties.",
        place,
        name=name,
    )
