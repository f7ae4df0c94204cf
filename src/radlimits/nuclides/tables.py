"""The shipped tables of decay data."""

import csv
import io
from functools import cache
from typing import NamedTuple

HALF_LIVES, DAUGHTERS, PHOTONS = "half-lives", "daughters", "photons"
ALPHAS, BETAS, ELECTRONS = "alphas", "betas", "conversion-electrons"
BETA_SPECTRA = "beta-spectra"
# The branches that `settings.isomer_branches = false` lays over the shipped ones. Issued reports rest on them.
DIRECT_DAUGHTERS = "direct-daughters"


class Row(NamedTuple):
    """The cells of a row by column, and where a user's row stands."""

    cells: dict[str, str]
    places: tuple[str, ...] = ()

    def text(self, column: str) -> str:
        """Return a cell, which is empty if the table lacks its column."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """Return a cell's number, or 0 for an empty cell."""
        return float(self.text(column) or 0)


def shipped_text(table: str) -> str:
    """Return a shipped table's CSV file."""
    from importlib.resources import files

    return files("radlimits.nuclides").joinpath("data", f"{table}.csv").read_text(encoding="utf-8")


@cache
def shipped(table: str) -> dict[str, list[Row]]:
    """Return the rows of a shipped table by nuclide."""
    rows: dict[str, list[Row]] = {}
    for cells in csv.DictReader(io.StringIO(shipped_text(table))):
        rows.setdefault(cells["nuclide"], []).append(Row(cells))
    return rows
