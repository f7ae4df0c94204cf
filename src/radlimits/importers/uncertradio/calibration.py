"""KALFIT as a block of `[calibration_curves]`."""

import math
from collections.abc import Sequence

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.language import english, joined, speaking, tr
from radlimits.importers.uncertradio.cells import cut_short
from radlimits.importers.uncertradio.draft import Draft
from radlimits.importers.uncertradio.fit_sections import FitSection, GridRow
from radlimits.importers.uncertradio.project import Table

_SECTION = "@Kalfit-Grid"
_SWITCHES = (range(1, 10_000), range(4), range(2), range(2))


def add_calibration_curve(draft: Draft, name: str) -> None:
    """Add the block that the calls of KALFIT have been pointed to."""
    section = FitSection(draft.system.project, _SECTION, "KALFIT", "KalPars", "CCTitle")
    count, degree, is_uncertain, lacks_intercept = section.switches("KalPars", _SWITCHES, defaults=(1, 0))
    rows = [row for row in section.rows if "=" not in row.text][:count]
    if len(rows) < count:
        cause = tr("KalPars states {count} points, and there are {found}.", count=count, found=len(rows))
        raise cut_short(cause, _SECTION)
    description = section.keys["CCTitle"].text if "CCTitle" in section.keys else ""
    x_uncertainties = [row.value(1, "u(x)", 0) for row in rows]
    if any(x_uncertainties):
        draft.warn("fit-setting/x-uncertainty")
        unused = english("u(x), not used: {values}", values=x_uncertainties)
        with speaking("en"):
            description = joined(filter(None, [description, unused]), "\n")

    block: Table = {"description": description} if description else {}
    block |= {
        "x": [row.value(0, "x") for row in rows],
        "y": [row.value(2, "y") for row in rows],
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


def _uncertainties(rows: Sequence[GridRow], block: Table) -> list[float]:
    """Return u(y), or nothing if the scatter gives it."""
    rows = [row._replace(text=f"{row.text}#") for row in rows]  # the cell of u(y) may be missing
    if not any(row.value(3, "u(y)", 0) for row in rows[:2]):
        return []
    stated = [row.positive(3, "u(y)") for row in rows]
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
