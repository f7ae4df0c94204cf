"""Figures as all reports write them, in the current language. Limits are rounded up, and intervals outwards."""

from collections.abc import Sequence

from radlimits.base.display import Table, figure_text
from radlimits.base.language import localised, tr
from radlimits.base.rounding import limit, to_uncertainty, with_uncertainty, with_unit


def pair_text(value: float | None, uncertainty: float | None) -> str:
    """Return a value with its uncertainty, as far as they exist."""
    if value is None or uncertainty is None:
        return figure_text(value)
    return localised(with_uncertainty(value, uncertainty))


def stated_text(figure: float, unit: str) -> str:
    """Return a figure of the user's own, which has no uncertainty to be rounded to."""
    return localised(with_unit(to_uncertainty(figure, 0.0), unit))


def limit_text(figure: float | None, unit: str = "") -> str:
    """Return a decision threshold or a detection limit."""
    return tr("does not exist") if figure is None else localised(with_unit(limit(figure), unit))


def interval_text(lower: float, upper: float, uncertainty: float, unit: str = "") -> str:
    """Return the ends of an interval, rounded to an uncertainty."""
    first, last = to_uncertainty(lower, uncertainty, "down"), to_uncertainty(upper, uncertainty, "up")
    return localised(with_unit(tr("{first} to {last}", first=first, last=last), unit))


def table_of(header: Sequence[str], rows: Sequence[Sequence[object]], align: str, caption: str = "") -> Table:
    """Return a table with only the columns that some row fills."""
    filled = [at for at in range(len(header)) if not rows or any(row[at] != "" for row in rows)]
    cells = [[format(row[at]) for at in filled] for row in rows]
    return Table([header[at] for at in filled], cells, "".join(align[at] for at in filled), caption)
