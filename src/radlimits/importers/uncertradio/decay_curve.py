"""Linfit as a block of `[decay_curves]`."""

import math
import re
from collections.abc import Sequence
from functools import partial

from radlimits.base.errors import bad_input
from radlimits.base.language import english, joined, tr
from radlimits.importers.uncertradio.decay_grid import SECTION, DecayGrid, Measurement, State
from radlimits.importers.uncertradio.draft import Doubt, Draft
from radlimits.importers.uncertradio.fit_sections import FitSection
from radlimits.importers.uncertradio.project import Line, Table
from radlimits.importers.uncertradio.txp import join_equations

_TERMS = "@FormeltextFit"
_FITS = {"WLS": "neyman", "PLSQ": "pearson", "PMLE": "poisson", "WTLS": "total"}
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")


def add_decay_curve(draft: Draft, grid: DecayGrid) -> tuple[str, list[State]]:
    """Add the block, whose terms are X1 to X3. Return its name, and the state of each term."""
    groups = _equation_groups(draft, grid)
    states = [state if term < len(groups[0][0]) else State.OMITTED for term, state in enumerate(grid.states)]
    if State.FITTED not in states:
        raise bad_input("no term is fitted.", SECTION, "ModPar")
    meanings = _row_symbols(draft, grid)
    is_shared = grid.uses_covariances and _has_shared_background(grid.channels[0])
    windows = []
    for rows, equations in zip(grid.channels, groups, strict=True):
        window: Table = {
            "start": [row.start for row in rows],
            "time": _one_or_all([row.time for row in rows]),
            "counts": [row.counts for row in rows],
            **_background(draft, grid, rows, is_shared=is_shared),
        }
        for term, state in enumerate(states):
            if state != State.OMITTED:
                formulas = [_term_formula(draft, group[term], meanings) for group in equations]
                key = "terms" if state == State.FITTED else "fixed"
                window.setdefault(key, {})[f"X{term + 1}"] = _one_or_all(formulas)
        windows.append(window)
    name = draft.system.free_name("curve")
    draft.blocks["decay_curves"] = {name: _method(draft, grid, states) | _joined(windows)}
    return name, states


def _equation_groups(draft: Draft, grid: DecayGrid) -> list[list[Sequence[Line]]]:
    """Return for each channel its group of equations, or one group for each of its rows."""
    equations = join_equations(FitSection(draft.system.project, _TERMS, "Linfit").lines)
    per_channel = len(grid.channels[0]) if grid.has_row_equations else 1
    count = per_channel * len(grid.channels)
    size, rest = divmod(len(equations), count)
    if rest or size > len(grid.states):
        owners = tr("measurements") if grid.has_row_equations else tr("channels")
        raise bad_input(
            "each of the {count} {owners} needs the same number of equations, from 1 to 3, and there are "
            "{found} in all.",
            _TERMS,
            count=count,
            owners=owners,
            found=len(equations),
        )
    groups: list[Sequence[Line]] = [equations[first : first + size] for first in range(0, count * size, size)]
    return [groups[first : first + per_channel] for first in range(0, count, per_channel)]


def _row_symbols(draft: Draft, grid: DecayGrid) -> dict[str, str]:
    """Return what stands for tmess and tstart in a block, and for symbols that `time` and `start` hide."""
    meanings: dict[str, str] = {
        name: draft.add_equation(
            f"{name}_", name, english("{name}, for the formulas of the decay curve", name=name)
        )
        for name in ("time", "start")
        if name in draft.system.symbols
    }
    elapsed = "start"
    if grid.reference:
        table = {"value": grid.reference, "description": english("date of the separation")}
        elapsed = f"(start - {draft.add_input('separated', table)})"
    for reserved, meaning in (("tmess", "time"), ("tstart", elapsed)):
        if name := draft.system.spelled(reserved):
            meanings[name] = meaning
    return meanings


def _term_formula(draft: Draft, line: Line, meanings: dict[str, str]) -> str:
    left, equals, right = line.text.partition("=")
    if not equals:
        raise bad_input(
            'an equation has the form "X1 = expression". To continue one, end its line with "&".', line.place
        )
    formula = draft.system.read_formula(right.strip(), joined([line.place, left.strip()[:40]]))
    text = draft.system.resolve_uncertainties(formula.text)
    return " ".join(_WORD.sub(lambda word: meanings.get(word[0], word[0]), text).split())


def _has_shared_background(rows: Sequence[Measurement]) -> bool:
    return math.isclose(sum(row.background for row in rows) / len(rows), rows[0].background, rel_tol=1e-6)


def _background(draft: Draft, grid: DecayGrid, rows: Sequence[Measurement], *, is_shared: bool) -> Table:
    """Return the keys `background` and `inputs` of a channel."""
    system = draft.system
    counts, time = system.free_name("n0"), system.free_name("t0")
    parts = [f"{counts}/{time}"]
    inputs: Table = {
        counts: {"counts": [row.background_counts for row in rows]},
        time: _one_or_all([row.background_time for row in rows]),
    }
    if is_shared:
        inputs = {
            counts: {"counts": rows[0].background_counts, "low_counts": "as-counted"},
            time: rows[0].background_time,
        }
        if len({(row.background_counts, row.background_time) for row in rows}) > 1:
            parts.append(system.free_name("R0_excess"))
            inputs[parts[-1]] = _excess_over_first(draft, rows)
    if blank := system.spelled("Rbl"):
        system.used.add(blank)
        if grid.uses_covariances or not draft.is_uncertain(blank):
            parts.append(blank)
        else:
            parts += [f"exact({blank})", system.free_name(f"{blank}_error")]
            inputs[parts[-1]] = {"value": [0] * len(rows), "u": f"uval({blank})"}
            if rows is grid.channels[0]:
                draft.warn("fit-setting/independent-blank", name=blank)
                mend = partial(_share_blank, " + ".join(parts[-2:]), blank)
                draft.doubts.append(Doubt("blank", blank, mend))
    return {"background": " + ".join(parts), "inputs": inputs}


def _share_blank(independent: str, blank: str, document: Table) -> None:
    (block,) = document["decay_curves"].values()
    for table in (block, *block.get("windows", {}).values()):
        if "background" in table:
            table["background"] = table["background"].replace(independent, blank)


def _excess_over_first(draft: Draft, rows: Sequence[Measurement]) -> Table:
    """Return what the backgrounds have beyond that of the first row, whose variance they all share."""
    variances = [row.background_variance - rows[0].background_variance for row in rows]
    if not any(notice.variant == "unequal-backgrounds" for notice in draft.notices):
        draft.warn("fit-setting/unequal-backgrounds")
    return {
        "value": [row.background - rows[0].background for row in rows],
        "u": [math.sqrt(max(variance, 0)) for variance in variances],
    }


def _method(draft: Draft, grid: DecayGrid, states: Sequence[State]) -> Table:
    has_fixed = State.FIXED in states
    if not grid.is_weighted:
        draft.warn("fit-setting/unweighted")
        return {"fit": "unweighted"}
    if has_fixed and not grid.uses_covariances:
        draft.warn("fit-setting/fixed-term")
    if grid.method == "PMLE":
        has_room_for_background = states[0] == State.FITTED and states[2] != State.FITTED
        if len(grid.channels) == 1 and not has_fixed and has_room_for_background:
            return {"fit": "poisson", "free_background": True}
        draft.warn("fit-setting/measured-background")
    return {"fit": _FITS["WLS" if grid.method == "PLSQ" and has_fixed else grid.method]}


def _one_or_all(entries: Sequence[object]) -> object:
    """Return the value that all rows have, or else the list of them."""
    return entries[0] if all(entry == entries[0] for entry in entries) else list(entries)


def _joined(windows: Sequence[Table]) -> Table:
    """Return the keys of the block: those that the channels have in common, and their own."""
    if len(windows) == 1:
        return windows[0]
    common = {
        key: windows[0][key]
        for key in ("start", "time", "background")
        if all(window[key] == windows[0][key] for window in windows)
    }
    own = [{key: value for key, value in window.items() if key not in common} for window in windows]
    return common | {"windows": dict(zip("ABC", own, strict=False))}
