"""Gamspk1 as a block of `[gamma_lines]`."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.language import Text, filled, joined, speaking, tr
from radlimits.base.size_limits import MAX_GAMMA_LINES
from radlimits.base.wording import ENGLISH
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.fit_sections import FitSection, GridRow, grid_rows, trimmed
from radlimits.importers.uncertradio.project import Project, Table

_SECTION = "@Gamspk1-Grid"
_COVARIANCES = "@Covar-Grid"
_NUMBERS_PER_LINE = 5
_BEST_EFFICIENCY = 1e-3
# Correlations that contradict each other by more than this are left for the model to refuse.
_LOWEST_EIGENVALUE = -0.1
_MOST_ROWS = 100_000


def symbol_covariance_rows(project: Project) -> list[GridRow]:
    """Return the rows of the covariance table that concern symbols, not lines."""
    rows = grid_rows(project.fit_sections.get(_COVARIANCES, ()))
    return [row for row in rows if max(_pair(row)) <= len(project.symbols) + 1]


def add_gamma_lines(draft: Draft, left_side: str) -> None:
    """Add the block with the lines that are in use, and tie the outputs to their mean."""
    system = draft.system
    section = FitSection(system.project, _SECTION, "Gamspk1", "UnitRadio", "MeanTyp", "FBT", "EcorrUse")
    rows, keys = section.rows, section.keys
    for row in rows:
        row.cells(14)  # refuses one that is cut short
    used = [row for row in rows if row.whole_number(0, tr("the switch use"), range(2))]
    if not used:
        raise bad_input("no line is in use.", _SECTION)
    if len(rows) > MAX_GAMMA_LINES:
        raise bad_input("a project may have {limit} gamma lines.", _SECTION, limit=MAX_GAMMA_LINES)
    padded = section.switches("UnitRadio", [range(1, 3)] * 7, defaults=(0, 0))
    switches = [switch for switch in padded if switch]
    if len(switches) == 6:
        raise bad_input("five or seven switches are needed, not six.", _SECTION, "UnitRadio")
    if len(switches) == 5:
        switches = [switches[0], 2, switches[1], 2, *switches[2:]]
    per_second, *per_cent = (switch == 1 for switch in switches)
    is_weighted = keys.whole_number("MeanTyp", tr("the switch"), range(1, 3), default=1) == 1

    name = system.free_name("lines")
    block: Table = {"mean": "weighted" if is_weighted else "least-squares"}
    energies = [row.value(1, tr("energy"), 0) for row in used]
    if all(energy > 0 for energy in energies):
        block["energy"] = energies
    live_time = system.operands_of(left_side)[0]
    block |= _areas(draft, live_time, used, 1 if per_second else 60)
    # A block's areas are inputs, so they cannot follow the time as the project's rates do.
    held = {"name": live_time, "seconds": draft.inputs[live_time]["value"], "block": name}
    with speaking("en"):
        block["description"] = Text(partial(filled, ENGLISH["live-time"], held))
    draft.inputs[live_time]["set_with"] = [f"{name}.net", f"{name}.continuum"]
    block["continuum_factor"] = GridRow(*keys["FBT"]).amount(0, "FBT")
    block["efficiency"] = _quantity(used, 6, tr("efficiency"), None, per_cent[0], per_cent[1])
    block["probability"] = _quantity(used, 8, tr("emission probability"), 1, per_cent[2], per_cent[3])
    factors = {
        system.free_name("f_att"): _quantity(used, 10, tr("attenuation"), 1, False, per_cent[4]),
        system.free_name("f_coin"): _quantity(used, 12, tr("summing"), 1, False, per_cent[5]),
    }
    if factors := {key: table for key, table in factors.items() if table != {"value": [1] * len(used)}}:
        block |= {"factor": " * ".join(factors), "inputs": factors}
    draft.blocks["gamma_lines"] = {name: block}
    _warn_of_fine_efficiency(draft, block["efficiency"])
    uses_correlations = keys.whole_number("EcorrUse", tr("the switch"), range(2), default=0)
    if uses_correlations and block["efficiency"].keys() != {"value"}:
        indices = {row: index for index, row in enumerate(rows)}
        entries = {indices[row]: f"{name}.efficiency[{number}]" for number, row in enumerate(used, start=1)}
        draft.correlations += _efficiency_correlations(draft, len(rows), entries)

    draft.right_sides[left_side] = f"{name}.activity"
    draft.fitted.add(left_side)
    for output in draft.outputs:
        draft.vary(output, f"{name}.activity", is_related=left_side in (output, *system.below(output)))


def _areas(draft: Draft, live_time: str, rows: Sequence[GridRow], seconds: int) -> Table:
    """Return the keys that the rates become. A net area still holds its background peak."""
    table = draft.inputs.get(live_time, {})
    if not table.get("value", 0) > 0:
        place = draft.system.symbols[live_time].place
        raise bad_input("the live time of Gamspk1 must be an input with a value above zero.", place)
    net, continuum, peak, peak_uncertainty = [], [], [], []
    for row in rows:
        rate = row.amount(4, tr("background peak"), 0)
        net.append(trimmed((row.value(2, tr("net rate")) + rate) / seconds * table["value"]))
        continuum.append(trimmed(row.amount(3, tr("continuum")) / seconds * table["value"]))
        peak.append(trimmed(rate / seconds))
        peak_uncertainty.append(trimmed(row.amount(5, tr("u(background peak)"), 0) / seconds))
    # The project states rates, which the uncertainty of the live time does not reach.
    time = f"exact({live_time})" if draft.is_uncertain(live_time) else live_time
    keys: Table = {"time": time, "net": net, "continuum": continuum}
    if any(peak) or any(peak_uncertainty):
        keys["background"] = {"value": peak, "u": peak_uncertainty}
    return keys


def _quantity(
    rows: Sequence[GridRow], cell: int, what: str, default: float | None, is_per_cent: bool, is_relative: bool
) -> Table:
    """Return a quantity of the lines. Its uncertainty stands in the next cell, in per cent if it `is_relative`."""
    divisor = 100 if is_per_cent else 1
    values = [trimmed(row.positive(cell, what, default and default * divisor) / divisor) for row in rows]
    key, uncertainties = "u", [row.amount(cell + 1, joined(["u(", what, ")"], ""), 0) for row in rows]
    if is_relative:
        key, uncertainties = "u_rel", [trimmed(stated / 100) for stated in uncertainties]
    return {"value": values, key: uncertainties} if any(uncertainties) else {"value": values}


def _warn_of_fine_efficiency(draft: Draft, table: Table) -> None:
    absolute = zip(table.get("u", ()), table["value"], strict=False)
    relative = table.get("u_rel") or [uncertainty / value for uncertainty, value in absolute]
    if fine := [each for each in relative if 0 < each < _BEST_EFFICIENCY]:
        draft.warn("fine-efficiency", per_cent=100 * min(fine))


def _pair(row: GridRow) -> list[int]:
    return [row.whole_number(position, tr("a row number"), range(_MOST_ROWS)) for position in (0, 1)]


def _efficiency_correlations(draft: Draft, line_count: int, entries: dict[int, str]) -> list[Table]:
    """Return the correlations of the efficiencies. `entries` names those in use, by their line's index."""
    project = draft.system.project
    table = grid_rows(project.fit_sections.get(_COVARIANCES, ()))
    of_symbols = set(symbol_covariance_rows(project))
    rows = [row for row in table if row not in of_symbols]
    first = len(project.symbols) + len(table) + 3
    indices = {first + _NUMBERS_PER_LINE * index: index for index in range(line_count)}
    pairs: list[tuple[int, ...]] = [tuple(indices.get(number, -1) for number in _pair(row)) for row in rows]
    if strays := [row for row, pair in zip(rows, pairs, strict=True) if -1 in pair]:
        # The numbers go stale when symbols are added, but a full table is known by its order.
        pairs = list(combinations(range(line_count), 2))
        if len(pairs) != len(rows):
            raise bad_input("the row names neither two symbols nor two efficiencies.", strays[0].place)
    correlations = []
    for row, pair in zip(rows, pairs, strict=True):
        if pair[0] == pair[1] or not entries.keys() >= set(pair):
            continue
        formula = row.cells(5)[3]
        key = "r" if row.whole_number(2, tr("the type"), range(1, 3)) == 2 else "covariance"
        stated = draft.system.read_formula(formula, row.place).text if formula else row.value(4, key, 0)
        if stated:
            correlations.append({"between": [entries[index] for index in pair], key: stated})
    _reconcile(draft, correlations, list(entries.values()))
    return correlations


def _reconcile(draft: Draft, correlations: Sequence[Table], names: Sequence[str]) -> None:
    """Shrink correlations that slightly contradict each other, which UncertRadio does not check."""
    if not all(isinstance(table.get("r"), int | float) and abs(table["r"]) <= 1 for table in correlations):
        return
    matrix = np.eye(len(names))
    for table in correlations:
        first, second = map(names.index, table["between"])
        matrix[first, second] = matrix[second, first] = table["r"]
    lowest = float(np.linalg.eigvalsh(matrix)[0])
    if _LOWEST_EIGENVALUE < lowest < -1e-12:
        for table in correlations:
            table["r"] = trimmed(table["r"] / (1 - lowest))
        draft.warn("fit-setting/correlations", factor=1 / (1 - lowest))
