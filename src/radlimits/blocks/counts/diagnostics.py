"""What decay curves and response matrices say of their fits."""

from collections.abc import Container
from typing import TYPE_CHECKING, Self

import numpy as np
from msgspec.structs import replace

from radlimits.base.language import english, tr
from radlimits.model.diagnostics import Diagnostics

if TYPE_CHECKING:
    from radlimits.base.panels import Panel

_SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0}


class CountDiagnostics(Diagnostics):
    """The fit of a response matrix. Each row is a net rate in 1/s."""

    title = english("Response matrix")
    fit_names = (
        *(english("pearson"), english("neyman"), english("poisson")),
        *(english("total"), english("unweighted")),
    )

    def panels(self, name: str) -> "list[Panel]":
        return []

    def withholding(self, kept: Container[str], areas: Container[str]) -> Self:
        # A rate is no result, and shows what went wrong.
        return replace(super().withholding(kept, areas), rows=self.rows)


class DecayDiagnostics(CountDiagnostics):
    """The fit of a decay curve. Each row is a net rate in 1/s, and `x` its time from the first count in s."""

    title = english("Decay curve")

    def panels(self, name: str) -> "list[Panel]":
        x = self.column("x")
        if np.isnan(x).any() or not np.ptp(x):
            x, x_label = np.arange(1.0, len(x) + 1), tr("row")
        else:
            unit = next((unit for unit, size in _SECONDS.items() if np.ptp(x) >= 3 * size), "s")
            x, x_label = x / _SECONDS.get(unit, 1.0), tr("time from the first count in {unit}", unit=unit)
        # The rows of a counting window are labelled as "low 1".
        windows = [row.row.rpartition(" ")[0] for row in self.rows]
        return [self.rows_panel(name, x, x_label, tr("net rate in 1/s"), windows)]
