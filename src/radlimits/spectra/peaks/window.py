"""A stretch of a spectrum with its peaks, ready for the fit of their areas."""

from dataclasses import dataclass, field

from radlimits.base.arrays import Floats
from radlimits.base.notices import Notice


@dataclass(frozen=True)
class Peak:
    """A peak, with its energy and FWHM in keV. `members` are positions among the energies asked for."""

    energy: float
    channel: float
    fwhm: float
    area: float
    uncertainty: float
    members: tuple[int, ...] = ()
    is_free: bool = False


@dataclass(frozen=True, eq=False)
class Window:
    """The channels `first` to `last`, and the design that is fitted to them: peaks first, then continuum.

    `variations` (causes, channels, columns) is what one standard deviation of each cause adds to the design.
    """

    first: int
    last: int
    peaks: list[Peak]
    design: Floats
    variations: Floats
    notices: list[Notice] = field(default_factory=list)
