"""A plot as plain data: points and curves above, and their residuals below. All text is in its language."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from radlimits.base.arrays import Floats

# More take too long to draw, and nobody looks at them.
MOST_PANELS = 36


class Points(Struct, frozen=True):
    """Observations, with their uncertainties as `bars`. `marker` counts the shapes that tell sets apart."""

    x: Floats
    y: Floats
    label: str = ""
    bars: Floats | None = None
    marker: int = 0
    is_hollow: bool = False


class Curve(Struct, frozen=True):
    """A fit, or a baseline such as a continuum."""

    x: Floats
    y: Floats
    label: str
    style: Literal["fit", "baseline"] = "fit"


class Band(Struct, frozen=True):
    """The area between two curves. It is left out where `upper` is NaN."""

    x: Floats
    lower: Floats
    upper: Floats
    label: str
    is_hatched: bool = False


class Mark(Struct, frozen=True):
    """A vertical line with a name."""

    x: float
    text: str


class Panel(Struct, frozen=True, kw_only=True):
    """One fit. Without a `residual_label`, its residuals are in standard deviations."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Points | Curve | Band | Mark]
    residuals: Sequence[Points]
    residual_label: str = ""
    is_x_logarithmic: bool = False
    is_y_logarithmic: bool = False
    y_range: tuple[float, float] | None = None
    # What a report writes below it, in place of the title.
    caption: str = ""
