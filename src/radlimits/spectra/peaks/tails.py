"""The tails of lines before any fit: what the user gave, and what is usual."""

import math

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.spectra.peaks.multiplet import Tails
from radlimits.spectra.peaks.options import FitOptions, Parameter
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
_FREE = Parameter(free=True)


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
        rows.append(
            _row(given, guess if given.value is None else given.value, given.uncertainty, _FRACTION_SPREAD)
        )
    values, uncertainties, free, spreads = np.array(rows).reshape(-1, 4).T
    return Tails(values, np.diag(uncertainties), free > 0, values, spreads)


def _row(given: Parameter, value: float, uncertainty: float, loose: float) -> tuple[float, ...]:
    free = given.free or given.value is None
    return value, uncertainty or (loose / 2 if free else 0.0), free, uncertainty or loose
