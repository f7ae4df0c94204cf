"""KALFIT as a block of `[calibration_curves]`."""

import math
from collections.abc import Sequence

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.language import english, joined, speaking, tr
from radlimits.importers.uncertradio.cells import cut_short, read_keys
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.fit_sections import (
    read_cell,
    read_positive,
    read_switches,
    row_cells,
    section_lines,
)
from radlimits.importers.uncertradio.project import Line, Table

_SECTION = "@Kalfit-Grid"
_SWITCHES = (range(1, 10_000), range(4), range(2), range(2))


def add_calibration_curve(draft: Draft, name: str) -> None:
    """Add the block that the calls of KALFIT have been pointed to."""
    lines = section_lines(draft.system.project, _SECTION, "KALFIT")
    count, degree, is_uncertain, lacks_intercept = read_switches(lines, "KalPars", _SWITCHES, defaults=(1, 0))
    rows = [line for line in lines if "#" in line.text and "=" not in line.text]
    if len(rows) < count:
        cause = tr("KalPars states {count} points, and there are {found}.", count=count, found=len(rows))
        raise cut_short(cause, _SECTION)
    rows = rows[:count]
    title = read_keys(lines, ("CCTitle",)).get("CCTitle")
    description = title.text if title else ""
    x_uncertainties = [read_cell(row_cells(row, 2)[1], row, "u(x)", 0) for row in rows]
    if any(x_uncertainties):
        draft.warn("fit-setting/x-uncertainty")
        unused = english("u(x), not used: {values}", values=x_uncertainties)
        with speaking("en"):
            description = joined(filter(None, [description, unused]), "\n")

    block: Table = {"description": description} if description else {}
    block |= {
        "x": [read_cell(row_cells(row, 1)[0], row, "x") for row in rows],
        "y": [read_cell(row_cells(row, 3)[2], row, "y") for row in rows],
        "degree": degree,
        "extrapolate": True,
    }
    if not is_uncertain:
        block["exact"] = True
    if lacks_intercept:
        block["intercept"] = False
    if uncertainties := _uncertainties(rows, block):
        block["y"] = {"value": block["y"], "u": uncertainties}
    draft.blocks["calibration_curves"] = {name: block}


def _uncertainties(rows: Sequence[Line], block: Table) -> list[float]:
    """Return u(y), or nothing if the scatter gives it."""
    cells = [[*row.text.split("#"), ""][3] for row in rows]
    if not any(read_cell(cell, row, "u(y)", 0) for cell, row in zip(cells[:2], rows, strict=False)):
        return []
    stated = [read_positive(cell, row, "u(y)") for cell, row in zip(cells, rows, strict=True)]
    if set(stated) == {1}:
        return []
    if stated[0] != 1 or stated[-1] != 1:
        return stated
    # A first and a last u(y) of 1 make them all mere weights, which the scatter scales.
    powers = list(range(0 if block.get("intercept", True) else 1, block["degree"] + 1))
    if len(rows) <= len(powers) or not powers:
        raise bad_input("there are too few points to take the uncertainty from their scatter.", _SECTION)
    x, y = np.array(block["x"], dtype=float), np.array(block["y"], dtype=float)
    weights = 1 / np.array(stated, dtype=float)
    fitted = np.polynomial.polynomial.polyval(x, np.polynomial.polynomial.polyfit(x, y, powers, w=weights))
    scale = math.sqrt(np.sum(((y - fitted) * weights) ** 2) / (len(rows) - len(powers)))
    return [uncertainty * scale for uncertainty in stated]
