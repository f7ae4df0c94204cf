"""What a user may say about the shapes of a spectrum's lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Parameter:
    """A parameter of a shape: fixed, fixed with an uncertainty, or free.

    A free one with a value starts there; with an uncertainty too, the two are its prior.
    """

    value: float | None = None
    uncertainty: float = 0.0
    free: bool = False


@dataclass(frozen=True)
class FitOptions:
    """How lines are fitted. What is None or empty is found from the spectrum.

    `fwhm`, `tail_lengths` and `shift`, which is added to the energy scale, are in keV. `degree` is that of
    the continuum, and `sides` the channels beside a region. A tail's fraction is its share of the line's area.
    """

    method: Literal["fit", "region"] = "fit"
    shape: Literal["gamma", "alpha"] = "gamma"
    degree: int | None = None
    sides: int | None = None
    tails: int | None = None
    fwhm: Parameter | None = None
    shift: Parameter | None = None
    tail_lengths: Sequence[Parameter] = ()
    tail_fractions: Sequence[Parameter] = ()
    step: bool | None = None

    @property
    def continuum_degree(self) -> int:
        """The degree of the continuum: unless given, a line under gamma lines and a constant under alphas."""
        if self.degree is not None:
            return self.degree
        return 0 if self.shape == "alpha" else 1

    @property
    def tail_count(self) -> int:
        """The number of tails: unless given or listed, none for gamma lines and two for alphas."""
        if self.tails is not None:
            return self.tails
        return max(len(self.tail_lengths), len(self.tail_fractions)) or (2 if self.shape == "alpha" else 0)
