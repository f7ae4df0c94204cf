"""Beta spectra, computed or tabulated, as rules of quadrature over the kinetic energy in keV."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.nuclides.library import Beta, Library
from radlimits.nuclides.names import canonical

ELECTRON_KEV = 510.999
_FINE_STRUCTURE = 1 / 137.036
_NUCLEON_RADIUS = 1.2 / 386.16  # 1.2 fm, in reduced Compton wavelengths of the electron
_SCREENING_KEV = 1.45 * _FINE_STRUCTURE**2 * ELECTRON_KEV  # times Z^(4/3): the potential at the nucleus
_SLOWEST_KEV = 1e-3  # the spectrum of electrons has reached its limit at rest here
_POINTS = 32
_HIGHEST_CHARGE, _HIGHEST_KEV = 105, 20000.0  # the expansion in the nuclear radius fails beyond
_STRONG_BRANCH = 0.1
_SAME_BRANCH = 0.02  # how far a table's last energy may lie from the endpoint, relatively
# The angular momentum that the leptons carry. A non-unique transition takes the shape of the unique one
# of one order less, as in Monographie BIPM-7.
_MOMENTUM = {"": 1, "0": 1, "1": 1, "1U": 2, "2": 2, "2U": 3, "3": 3, "3U": 4}
_NON_UNIQUE = ("1", "2", "3")
_SAME_MEAN = 0.01  # evaluated mean energies are rounded, and rest on other screening
_STEEPEST_TILT = 50.0


class Quadrature(NamedTuple):
    """The mean of g over a spectrum is `weights @ g(energies)`. The derivatives are per keV of endpoint.

    `weights_by_shape` is one standard deviation of an approximated shape.
    """

    energies: Floats
    weights: Floats
    energies_by_endpoint: Floats
    weights_by_endpoint: Floats
    weights_by_shape: Floats


def _branch_of(library: Library, nuclide: str, last: float) -> Beta:
    branches = library.betas(nuclide)
    near = [beta for beta in branches if abs(beta.energy - last) <= _SAME_BRANCH * beta.energy]
    if not near:
        endpoints = ", ".join(f"{beta.energy:g}" for beta in branches) or tr("none")
        raise bad_input(
            "the beta spectrum of {nuclide} ends at {last:g} keV, where no branch ends (endpoints in keV: "
            "{endpoints}). Tabulate each branch up to its endpoint.",
            nuclide=nuclide,
            last=last,
            endpoints=endpoints,
        )
    return min(near, key=lambda beta: abs(beta.energy - last))


def spectrum_of(library: Library, nuclide: str, beta: Beta) -> Quadrature:
    """Return the spectrum of one of the nuclide's branches: the library's table if any, else computed."""
    name = canonical(nuclide) or nuclide
    tabulated = _tabulated_branches(library, name).get(beta)
    return tabulated or computed_spectrum(beta, int(name.split("-")[1].partition("m")[0]))


@lru_cache(maxsize=64)
def _tabulated_branches(library: Library, nuclide: str) -> dict[Beta, Quadrature]:
    branches: dict[Beta, Quadrature] = {}
    for rows in library.beta_spectra(nuclide):
        energies, densities = np.array([(row.number("kinetic_keV"), row.number("density")) for row in rows]).T
        with located(rows[0].places[0]):
            quadrature = _tabulated(nuclide, energies, densities)
            if (beta := _branch_of(library, nuclide, energies[-1])) in branches:
                raise bad_input(
                    "two beta spectra of {nuclide} belong to the branch of {energy:g} keV. Keep one.",
                    nuclide=nuclide,
                    energy=beta.energy,
                )
            branches[beta] = quadrature
    return branches


def has_doubtful_shape(library: Library, nuclide: str) -> bool:
    """Tell whether a strong branch is non-unique forbidden and not tabulated: theory only approximates those."""
    tabulated = _tabulated_branches(library, nuclide)
    return any(
        beta.probability > _STRONG_BRANCH and beta.forbiddenness in _NON_UNIQUE and beta not in tabulated
        for beta in library.betas(nuclide)
    )


def computed_spectrum(beta: Beta, mass_number: int, points: int = _POINTS) -> Quadrature:
    """Return the spectrum by Fermi's theory, with Rose's screening and a nucleus of finite radius.

    The default number of Gauss points gives the mean energy of every shipped branch within 1e-8 of the
    theory's. The mean of a function with a kink, such as a curve beyond its range, is within 0.3 %.
    """
    if beta.daughter_charge > _HIGHEST_CHARGE or beta.energy > _HIGHEST_KEV:
        raise bad_input(
            "a beta branch has daughter_Z {daughter_charge} and the endpoint {energy:g} keV. Spectra are "
            "computed up to {highest_charge} and {highest_kev:g} keV.",
            beta.source,
            daughter_charge=beta.daughter_charge,
            energy=beta.energy,
            highest_charge=_HIGHEST_CHARGE,
            highest_kev=_HIGHEST_KEV,
        )
    momentum = _MOMENTUM[beta.forbiddenness]
    sign = -1 if beta.particle == "beta+" else 1
    potential = _SCREENING_KEV * abs(beta.daughter_charge - sign) ** (4 / 3)
    energies, widths = _gauss_points(potential if sign > 0 else 0.0, beta.energy, points)
    total = 1 + np.maximum(energies - sign * potential, _SLOWEST_KEV) / ELECTRON_KEV
    neutrino = (beta.energy - energies) / ELECTRON_KEV
    density, slope = np.zeros_like(energies), np.zeros_like(energies)
    for wave in range(1, momentum + 1):
        power = 2 * (momentum - wave + 1)
        term = _electron_wave(wave, total, sign * beta.daughter_charge, mass_number) * neutrino**power
        term *= widths / (math.factorial(2 * wave - 1) * math.factorial(power - 1))
        density += term
        slope += term * power / (beta.energy - energies)
    weights = density / density.sum()
    # The spectrum vanishes at the endpoint, so the whole derivative comes from the change of its shape.
    by_endpoint = (slope - weights * slope.sum()) / density.sum()
    return Quadrature(
        energies, weights, np.zeros_like(energies), by_endpoint, _shape_error(beta, energies, weights)
    )


def _shape_error(beta: Beta, energies: Floats, weights: Floats) -> Floats:
    """Return the change of weights that gives a non-unique branch its evaluated mean energy.

    That mean is all that the data tell of the true shape. Of all spectra that have it, the one nearest to the
    computed spectrum, in relative entropy, is that spectrum times an exponential.
    """
    mean = beta.mean_energy
    if beta.forbiddenness not in _NON_UNIQUE or not mean or abs(weights @ energies / mean - 1) < _SAME_MEAN:
        return np.zeros_like(weights)
    low, high = -_STEEPEST_TILT, _STEEPEST_TILT
    while high - low > 1e-9:
        tilt = (low + high) / 2
        tilted = weights * np.exp(tilt * energies / beta.energy)
        tilted /= tilted.sum()
        low, high = (tilt, high) if tilted @ energies < mean else (low, tilt)
    return np.asarray(tilted - weights)


def _electron_wave(wave: int, total: Floats, charge: int, mass_number: int) -> Floats:
    """Return p W F lambda_k p^(2k - 2) for the partial wave k, after Behrens and Bühring (1982)."""
    from scipy.special import loggamma

    momentum = np.sqrt(total**2 - 1)
    coupling = _FINE_STRUCTURE * charge
    gamma = math.sqrt(wave**2 - coupling**2)
    sommerfeld = coupling * total / momentum
    radius = _NUCLEON_RADIUS * mass_number ** (1 / 3)
    logarithm = (
        2 * (gamma - wave) * np.log(2 * momentum * radius)
        + math.pi * sommerfeld
        + 2 * (loggamma(gamma + 1j * sommerfeld).real - math.lgamma(1 + 2 * gamma))
    )
    scale = (wave * math.prod(range(1, 2 * wave, 2))) ** 2 * 4**wave * (wave + gamma) / (2 * wave)
    # The charge is spread over the nucleus: the leading terms of L0 (Wilkinson, 1990).
    first = math.sqrt(1 - coupling**2)
    spread = (total * (41 - 26 * first) + first * (17 - 2 * first) / (2 * total)) / (15 * (2 * first - 1))
    finite_size = 1 + 13 / 60 * coupling**2 - coupling * radius * spread
    density: Floats = scale * np.exp(logarithm) * finite_size * total * momentum ** (2 * wave - 1)
    return density


def _gauss_points(kink: float, endpoint: float, points: int) -> tuple[Floats, Floats]:
    """Return energies and widths: a few below the kink that screening makes, the rest even in momentum."""
    kink = min(kink, endpoint)
    few = points // 8 if kink else 0
    energies, widths = [], []
    if few:
        nodes, weights = _legendre(few)
        energies.append(kink * nodes)
        widths.append(kink * weights)
    if kink < endpoint:
        nodes, weights = _legendre(points - few)
        energies.append(kink + (endpoint - kink) * nodes**2)
        widths.append(2 * (endpoint - kink) * nodes * weights)
    return np.concatenate(energies), np.concatenate(widths)


@cache
def _legendre(points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def _tabulated(nuclide: str, edges: Floats, densities: Floats) -> Quadrature:
    """Return Gauss points in each interval, where the density is linear. Another endpoint stretches the spectrum."""
    is_sound = (
        len(edges) > 1
        and np.isfinite([edges, densities]).all()
        and min(edges[0], densities.min()) >= 0
        and min(np.diff(edges).min(), densities.max()) > 0
    )
    if not is_sound:
        raise bad_input(
            "the beta spectrum of {nuclide} cannot be used. Give two or more rising energies from 0 keV up, each "
            "with a density that is not negative, and not all densities 0.",
            nuclide=nuclide,
        )
    nodes, widths = _legendre(max(2, math.ceil(_POINTS / (len(edges) - 1))))
    steps = np.diff(edges)[:, None]
    energies = (edges[:-1, None] + steps * nodes).ravel()
    weights = (steps * widths).ravel() * np.interp(energies, edges, densities / densities.max())
    return Quadrature(energies, weights / weights.sum(), energies / edges[-1], *np.zeros((2, len(energies))))
