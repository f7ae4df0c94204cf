"""What a user may say about the shapes of a spectrum's lines, and the tails that a fit starts from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.base.errors import bad_input
from radlimits.spectra.scales import IMPOSSIBLE_KEV

# For each number of tails: their lengths in widths of a peak, and their fractions.
_USUAL_ALPHA = {
    0: ((), ()),
    1: ((0.7,), (0.6,)),
    2: ((0.4, 2.0), (0.55, 0.15)),
    3: ((0.3, 1.2, 4.0), (0.5, 0.2, 0.05)),
}
_GAMMA_SHARE = 0.25  # of those fractions
_LENGTH_SPREAD, _FRACTION_SPREAD = 1.0, 0.4


@dataclass(frozen=True)
class Parameter:
    """A parameter of a shape: fixed, fixed with an uncertainty, or free.

    A free one with a value starts there; with an uncertainty too, the two are its prior.
    """

    value: float | None = None
    uncertainty: float = 0.0
    free: bool = False


_FREE = Parameter(free=True)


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


@dataclass(frozen=True)
class Tails:
    """The tails' ln lengths and then their fractions: as known so far, and as a strong line may fit them."""

    values: Floats
    loadings: Floats  # (causes, parameters): what one standard deviation of each cause adds
    free: Values
    centres: Floats
    spreads: Floats


def check_options(options: FitOptions) -> None:
    """Refuse options that describe no shape."""
    count = options.tail_count
    if count not in _USUAL_ALPHA:
        raise bad_input("a line has 0 to 3 tails, not {count}.", count=count)
    if not 0 <= options.continuum_degree <= 3:
        raise bad_input("the continuum has a degree of 0 to 3, not {degree}.", degree=options.degree)
    for key, given in (("tail_lengths", options.tail_lengths), ("tail_fractions", options.tail_fractions)):
        if given and len(given) != count:
            values = {"key": key, "count": count, "given": len(given)}
            raise bad_input("{key} needs one entry for each of the {count} tails, but has {given}.", **values)
    for key, lengths in (("fwhm", [options.fwhm or _FREE]), ("tail_lengths", options.tail_lengths)):
        if any(length.value is not None and not length.value > 1 / IMPOSSIBLE_KEV for length in lengths):
            least = 1 / IMPOSSIBLE_KEV
            raise bad_input("{key} must be above 0 keV, by more than {least:g}.", key=key, least=least)
    fractions = [fraction.value or 0.0 for fraction in options.tail_fractions]
    if min(fractions, default=0.0) < 0 or sum(fractions) > 1 + 1e-9:
        raise bad_input("tail_fractions are shares of a line's area: none below 0, and at most 1 in all.")


def starting_tails(options: FitOptions, fwhm: float) -> Tails:
    """Return the tails, with lengths in keV, of peaks that look `fwhm` keV wide."""
    count = options.tail_count
    lengths, fractions = _USUAL_ALPHA[count]
    rows = []  # value, uncertainty, whether free, spread of the prior
    for given, usual in zip(options.tail_lengths or [_FREE] * count, lengths, strict=True):
        length = given.value or usual * fwhm
        rows.append(_row(given, math.log(length), given.uncertainty / length, _LENGTH_SPREAD))
    for given, usual in zip(options.tail_fractions or [_FREE] * count, fractions, strict=True):
        guess = usual if options.shape == "alpha" else usual * _GAMMA_SHARE
        fraction = guess if given.value is None else given.value
        rows.append(_row(given, fraction, given.uncertainty, _FRACTION_SPREAD))
    values, uncertainties, free, spreads = np.array(rows).reshape(-1, 4).T
    return Tails(values, np.diag(uncertainties), free > 0, values, spreads)


def _row(given: Parameter, value: float, uncertainty: float, loose: float) -> tuple[float, ...]:
    free = given.free or given.value is None
    return value, uncertainty or (loose / 2 if free else 0.0), free, uncertainty or loose
