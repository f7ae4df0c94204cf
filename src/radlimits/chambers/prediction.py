"""The equivalent activity of any nuclide or mixture (8.3), and impurity corrections (3.3)."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_number
from radlimits.chambers.checks import require_positive
from radlimits.chambers.curves import TABLE_3, Curves
from radlimits.chambers.efficiencies import Adjustments, Efficiencies, covariance_root
from radlimits.chambers.emissions import Emissions, emissions_of
from radlimits.chambers.measurements import Impurity, checked_impurity, known_name
from radlimits.chambers.results import ImpurityFactor
from radlimits.nuclides.beta_spectra import has_doubtful_shape
from radlimits.nuclides.library import Library

# Shares of a current. Without an electron curve, the electrons' is judged by the monograph's chamber.
MAINLY_BETA = 0.5
_SOME_BETA = 0.01
_MUCH_BETA = 0.1
_SOME_OUTSIDE = 0.05
_NEGLIGIBLE = 1e-3
# A line this close to the fitted energies is no extrapolation.
_MARGIN = 1.02
# Beyond this relative uncertainty, the exponential of the series is too far from linear.
_LINEAR = 0.1
# Far beyond any chamber, in 1/kBq, and far from where the squares of the loadings overflow.
_LEAST_RESPONSE, _LARGEST_RESPONSE = 1e-60, 1e60


class Prediction(NamedTuple):
    """The figures of a `ModelledActivity`, and what one standard deviation of each cause adds to 1/activity."""

    activity: float
    uncertainty: float
    from_curve: float
    from_nuclear_data: float
    electron_share: float
    loadings: dict[str, float]
    notices: tuple[Notice, ...]

    @property
    def figures(self) -> tuple[str, float, float, float, float, float]:
        """The fields of a `ModelledActivity`."""
        return "kBq", *self[:5]


class _Part(NamedTuple):
    """A response, and its derivatives by the coefficients, the fit's adjustments and the remaining causes."""

    value: float
    electrons: float
    by_coefficients: Floats
    by_adjustments: Floats
    by_causes: dict[str, float]


class Predictor:
    """Predictions from one chamber and one set of decay data."""

    def __init__(self, chamber: Efficiencies, library: Library) -> None:
        self._chamber, self._library = chamber, library
        nothing = Adjustments({}, np.zeros(0), np.zeros((0, 0)), np.zeros((len(chamber.covariance), 0)))
        self._adjusted = adjusted = chamber.adjustments or nothing
        causes = dict.fromkeys(cause for each in adjusted.directions.values() for cause in each)
        self._places = {cause: place for place, cause in enumerate(causes)}
        self._directions = np.zeros((len(adjusted.directions), len(causes)))
        for row, each in zip(self._directions, adjusted.directions.values(), strict=True):
            row[[self._places[cause] for cause in each]] = list(each.values())
        self._inverse = np.linalg.pinv(self._directions @ self._directions.T, 1e-12, hermitian=True)
        self._shifts = adjusted.shifts @ self._inverse @ self._directions
        self._root = covariance_root(chamber.joint_covariance)

    @np.errstate(all="ignore")
    def predict(self, mixture: Mapping[str, float]) -> Prediction:
        """Return the prediction for nuclides with these relative activities."""
        fractions = self._fractions(mixture)
        names = ", ".join(fractions)
        emissions = {name: self._emissions(name) for name in fractions}
        notices = list(self._electron_notices(fractions, emissions))
        parts = {name: self._part(emissions[name], fraction) for name, fraction in fractions.items()}
        total = _sum(list(parts.values()))
        if not total.value < _LARGEST_RESPONSE:
            raise _impossible(names)
        if total.value < _LEAST_RESPONSE:
            raise bad_input("the chamber has no response to {names} above the cut-offs.", names=names)
        loadings, activity = self._loadings(total), 1 / total.value
        curve = total.by_coefficients @ self._chamber.covariance @ total.by_coefficients
        nuclear = total.by_adjustments @ self._adjusted.covariance @ total.by_adjustments
        nuclear += np.square(list(total.by_causes.values())).sum()
        uncertainty = math.hypot(*loadings.values()) * activity**2
        from_curve, from_nuclear_data = (np.sqrt(np.maximum([curve, nuclear], 0)) * activity**2).tolist()
        if not math.isfinite(uncertainty + from_curve + from_nuclear_data):
            raise _impossible(names)
        notices += counted_twice(list(emissions.values()))
        if self._chamber.failed_test:
            notices.append(self._chamber.failed_test.notice)
        for name, part in parts.items():
            notices += self._nuclide_notices(name, emissions[name], fractions[name], part.value, total.value)
        if not self._chamber.covariance.any():
            notices.append(Notice("chamber-no-covariance"))
        if from_curve > _LINEAR * activity:
            notices.append(Notice("chamber-uncertain", {"nuclide": names, "share": from_curve / activity}))
        share = total.electrons * activity
        return Prediction(
            activity, uncertainty, from_curve, from_nuclear_data, share, loadings, tuple(notices)
        )

    @np.errstate(all="ignore")
    def impurity_factor(self, nuclide: str, impurities: Sequence[Impurity]) -> ImpurityFactor:
        """Return C of eq. (5), for a nuclide in its usual spelling that the curves can predict."""
        checked = [checked_impurity(each, nuclide, self._library) for each in impurities]
        if len({each.nuclide for each in checked}) < len(checked):
            raise bad_input("an impurity is given twice. Keep one.")
        main = self._part(self._emissions(nuclide), 1.0)
        parts = [self._part(self._emissions(each.nuclide), each.ratio / main.value) for each in checked]
        excess = sum(part.value for part in parts)
        change = _sum([*parts, self._part(self._emissions(nuclide), -excess / main.value)])
        from_ratios = [
            self._part(self._emissions(e.nuclide), e.uncertainty / main.value).value for e in checked
        ]
        uncertainty = math.hypot(*self._loadings(change).values(), *from_ratios)
        if not math.isfinite(excess + uncertainty):
            raise bad_input("the impurities give no finite factor. Check their ratios.")
        return ImpurityFactor(1 + excess, uncertainty)

    def data_sources(self, nuclides: Iterable[str]) -> list[str]:
        """Return where the decay data of the nuclides and their daughters come from."""
        return sorted({source for name in nuclides for source in self._emissions(name).sources})

    def _emissions(self, nuclide: str) -> Emissions:
        return emissions_of(self._library, nuclide, self._chamber.cut_offs)

    def _fractions(self, mixture: Mapping[str, float]) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for typed, amount in mixture.items():
            name = known_name(typed, self._library)
            require_positive(tr("the share of {name}", name=name), amount, or_zero=True)
            amounts[name] = amounts.get(name, 0.0) + amount
        require_positive(tr("the sum of the mixture's shares"), sum(amounts.values()))
        return {name: amount / sum(amounts.values()) for name, amount in amounts.items() if amount}

    def _part(self, emissions: Emissions, weight: float) -> _Part:
        places = np.array([self._places.get(cause, -1) for cause in emissions.causes], dtype=np.intp)
        response = emissions.response(self._chamber.curves, np.append(self._shifts, 0.0)[places])
        slopes, fitted = weight * response.by_causes, places >= 0
        along = self._inverse @ (self._directions[:, places[fitted]] @ slopes[fitted])
        by_causes = dict(zip(emissions.causes, slopes.tolist(), strict=True))
        if fitted.any():
            for cause, explained in zip(self._places, (along @ self._directions).tolist(), strict=True):
                if explained:
                    by_causes[cause] = by_causes.get(cause, 0.0) - explained
        value = weight * float(response.value)
        return _Part(
            value, value * response.electron_share, weight * response.by_coefficients, along, by_causes
        )

    def _loadings(self, part: _Part) -> dict[str, float]:
        of_fit = np.concatenate([part.by_coefficients, part.by_adjustments]) @ self._root
        loadings = {f"fit {n}": each for n, each in enumerate(of_fit.tolist(), 1)}  # not translated
        loadings |= part.by_causes
        round_off = 1e-7 * math.hypot(*loadings.values())
        # What overflowed stays, so that the caller sees it.
        return {cause: each for cause, each in loadings.items() if not abs(each) <= round_off < math.inf}

    def _electron_notices(
        self, fractions: Mapping[str, float], emissions: Mapping[str, Emissions]
    ) -> Iterator[Notice]:
        if self._chamber.curves.layout.electron_order:
            return
        usual = [(fraction, emissions[name].response(TABLE_3)) for name, fraction in fractions.items()]
        total = sum(fraction * each.value for fraction, each in usual)
        share = sum(fraction * each.value * each.electron_share for fraction, each in usual) / (total or 1)
        names = ", ".join(fractions)
        if share > MAINLY_BETA:
            raise bad_input(
                "the current of {names} comes mainly from beta particles, and this chamber has no electron "
                "curve. Fit it with measurements of pure beta emitters.",
                names=names,
            )
        if share > _SOME_BETA:
            yield Notice("chamber-electrons-missing", {"nuclide": names, "share": share})

    def _nuclide_notices(
        self, name: str, emissions: Emissions, fraction: float, response: float, total: float
    ) -> Iterator[Notice]:
        if response > _NEGLIGIBLE * total:
            if emissions.is_positron_emitter:
                yield Notice("chamber-positron-emitter", {"nuclide": name})
            if emissions.is_gas:
                yield Notice("chamber-gas", {"nuclide": name})
        curves = self._chamber.curves
        unadjusted = emissions.response(curves)
        if unadjusted.electron_share * response > _MUCH_BETA * total:
            for member, activity in emissions.members.items():
                if activity > _NEGLIGIBLE and has_doubtful_shape(self._library, member):
                    yield Notice("chamber-beta-shape", {"nuclide": member})
        beyond = unadjusted.outside_share * response / total
        if beyond > _SOME_OUTSIDE:
            yield Notice("chamber-extrapolated", {"nuclide": name, "share": beyond}, variant="series")
        elif self._chamber.energies is not None:
            low, high = self._chamber.energies
            energies, currents = photon_currents(emissions, curves)
            is_outside = (energies < low / _MARGIN) | (energies > high * _MARGIN)
            share = fraction * currents[is_outside].sum() / total
            if share > _SOME_OUTSIDE:
                values = {"nuclide": name, "share": min(float(share), 1.0), "low": low, "high": high}
                yield Notice("chamber-extrapolated", values)


def counted_twice(solution: Sequence[Emissions]) -> Iterator[Notice]:
    """Warn of each nuclide of a solution that the response to another already holds, as its daughter."""
    for parent, other in permutations(solution, 2):
        if other.nuclide in parent.daughters:
            yield Notice("chamber-daughter", {"parent": parent.nuclide, "daughter": other.nuclide})


def _impossible(names: str) -> RadlimitsError:
    return bad_input("the curves give {names} an impossible response. Check their coefficients.", names=names)


def _sum(parts: list[_Part]) -> _Part:
    by_causes: dict[str, float] = {}
    for part in parts:
        for cause, slope in part.by_causes.items():
            by_causes[cause] = by_causes.get(cause, 0.0) + slope
    return _Part(
        sum(part.value for part in parts),
        sum(part.electrons for part in parts),
        np.sum([part.by_coefficients for part in parts], axis=0),
        np.sum([part.by_adjustments for part in parts], axis=0),
        by_causes,
    )


def photon_currents(emissions: Emissions, curves: Curves) -> tuple[Values, Values]:
    """Return the energies of a nuclide's photons, and what each adds to its response."""
    energies, probabilities = emissions.photons
    return energies, probabilities * curves.photon(energies)[0]


def parse_mixture(typed: str, library: Library) -> dict[str, float]:
    """Return the activity ratios of a name, or of a mixture such as "Co-60=1,Cs-137=0.01"."""
    mixture: dict[str, float] = {}
    # Split only before a name, so that parse_number judges the signs in 1e+3 and 0,5.
    for part in re.split(r"[,;+](?=\s*[0-9]*m?-?[A-Za-z])", typed):
        name, equals, ratio = part.partition("=")
        nuclide = known_name(name.strip(), library)
        if nuclide in mixture:
            raise bad_input("{nuclide} is in the mixture twice. Keep one.", nuclide=nuclide)
        if not equals and part != typed:
            raise bad_input("put blanks between nuclides, or write a mixture like Co-60=1,Cs-137=0.01.")
        mixture[nuclide] = parse_number(ratio) if equals else 1.0
    return mixture
