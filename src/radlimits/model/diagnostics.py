"""What a block says of one sample. A kind that has more to say, or says it otherwise, makes a subclass."""

import math
from collections.abc import Container, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import replace

from radlimits.base.arrays import Floats
from radlimits.base.language import english, tr, translated

if TYPE_CHECKING:
    from radlimits.base.display import Element
    from radlimits.base.panels import Panel


def finite(value: Any) -> Any:
    """Return NumPy's numbers and arrays as JSON holds them: what is not finite becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isfinite(value), value, np.array(None)).tolist()
    return value


class Plain(Struct):
    """It takes NumPy's values, and holds them as `finite` returns them."""

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            setattr(self, name, finite(getattr(self, name)))


class Estimate(Plain):
    """One result of a block, with its standard uncertainty."""

    value: float | None
    uncertainty: float | None
    unit: str = ""


class FittedRow(Plain):
    """One row of data beside its fitted value. The residual is in standard deviations."""

    row: str
    x: float | None
    observed: float | None
    uncertainty: float | None
    fitted: float | None
    residual: float | None
    weight: float | UnsetType | None = UNSET


class Diagnostics(Plain, kw_only=True):
    """A block's results, how well they fit, and its rows."""

    # The evaluation fills these, and the results unless the block gives its own.
    kind: str = ""
    description: str = ""
    results: dict[str, Estimate] = {}
    skipped: list[str] = []
    # The method, as a model file names it.
    fit: str = ""
    chi_squared: float | None = None
    degrees_of_freedom: int = 0
    # These follow from the two before.
    reduced_chi_squared: float | None = None
    probability: float | None = None
    rows: list[FittedRow] = []

    # What reports call the kind, its method, and each value of `fit`.
    title: ClassVar[str] = ""
    fit_label: ClassVar[str] = english("Fit")
    fit_names: ClassVar[Sequence[str]] = ()

    def __post_init__(self) -> None:
        if self.chi_squared is not None and self.degrees_of_freedom > 0:
            from radlimits.fitting.linear import probability_above

            self.reduced_chi_squared = self.chi_squared / self.degrees_of_freedom
            self.probability = probability_above(self.chi_squared, self.degrees_of_freedom)
        super().__post_init__()

    def heading(self, name: str) -> str:
        """Return the block's kind with its name."""
        title = translated(self.title) or self.kind.replace("_", " ").capitalize()
        return title if name == self.kind else f"{title} {name}"

    def facts(self) -> Iterable[tuple[str, str]]:
        """Return labelled texts that follow the results."""
        return ()

    def tables(self) -> "Iterable[Element]":
        """Return further elements, which come before the plots and the rows."""
        return ()

    def row_label(self, row: FittedRow) -> str:
        """Return what a table calls a row."""
        return row.row

    def panels(self, name: str) -> "list[Panel]":
        """Return the block's plots."""
        if not self.rows:
            return []
        return [self.rows_panel(name, np.arange(1.0, len(self.rows) + 1), tr("row"), tr("value"))]

    def withholding(self, kept: Container[str], areas: Container[str]) -> Self:
        """Return these without a figure that could be copied as that of an invalid output.

        Only the results in `kept` belong to sound outputs. `areas` belong to invalid outputs without a unit.
        """
        results = {name: each for name, each in self.results.items() if name in kept}
        if len(results) == len(self.results):
            return self
        rows = [replace(row, observed=None, uncertainty=None, fitted=None) for row in self.rows]
        return replace(self, results=results, rows=rows)

    def column(self, key: str) -> Floats:
        """Return one figure of every row, with NaN for None."""
        return np.array([getattr(row, key) for row in self.rows], dtype=float)

    def rows_panel(
        self, name: str, x: Floats, x_label: str, y_label: str, groups: Sequence[str] = ()
    ) -> "Panel":
        """Return the plot of the rows against `x`. Rows with one name in `groups` form a curve of their own."""
        from radlimits.base.panels import Curve, Panel, Points

        observed, bars, fitted, residual = map(self.column, ("observed", "uncertainty", "fitted", "residual"))
        group_of_row = np.array(groups or [""] * len(x))
        series: list[Points | Curve] = []
        residuals = []
        for marker, group in enumerate(dict.fromkeys(group_of_row)):
            own = np.flatnonzero(group_of_row == group)
            own = own[np.argsort(x[own])]
            label = tr("{group}: data ± u", group=group) if group else tr("data ± u")
            series.append(Points(x[own], observed[own], label, np.nan_to_num(bars[own]), marker))
            series.append(Curve(x[own], fitted[own], tr("fit")))
            residuals.append(Points(x[own], residual[own], marker=marker))
        title = self.heading(name)
        return Panel(
            title=title,
            caption=tr("{name}: data, fit and residuals.", name=title),
            x_label=x_label,
            y_label=y_label,
            series=series,
            residuals=residuals,
        )
