"""The energy scale that a text spectrum lists beside its counts."""

import re

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.column_names import ROLES, role_of
from radlimits.spectra.readers.stored_scales import scale_of_table
from radlimits.spectra.readers.text_table import numbers_of
from radlimits.spectra.readers.text_values import kev_per_unit
from radlimits.spectra.scales import EnergyScale

_LOWER_EDGE = re.compile(r"(?<![a-z])low(?!.gain)|left|min\b|start|from|unter|(?<![a-z])lo\b")
_UPPER_EDGE = re.compile(r"upper|high(?!.gain)|right|max\b|\bend\b|\bto\b|ober|(?<![a-z])hi\b")
_ANOTHER_UNIT = re.compile(rf"[(\[]|adc|gev|{ROLES['height']}")
# An axis with no unit that ends outside these is rather in MeV, volts or eV.
_LEAST_KEV, _MOST_KEV, _FINE_STEP = 20, 20_000, 0.2
_GAP_STEPS = 1.8


def edge_of(name: str) -> float:
    """Return where in a channel the energies of a column lie, from its centre."""
    return -0.5 if _LOWER_EDGE.search(name) else 0.5 if _UPPER_EDGE.search(name) else 0.0


def listed_scale(
    name: str, cells: list[str], first: float, hints: str
) -> tuple[EnergyScale | None, list[Notice]]:
    """Return the scale of a column whose first row is at channel `first`. `hints` is the rest of the heading."""
    energies = numbers_of(cells)
    factor = kev_per_unit(name)
    if not factor and role_of(hints) == "height":
        return None, []
    factor = factor or kev_per_unit(hints)
    if not factor and not _are_kev(energies, name, hints):
        is_placeholder = not np.ptp(energies) or np.all(np.diff(energies) == 1)
        if is_placeholder:
            return None, []
        return None, [Notice("doubtful-spectrum", {"last": energies[-1]}, variant="axis")]
    channels = np.arange(float(len(cells))) + first
    return scale_of_table(channels, _unrounded(energies, cells) * (factor or 1.0)), []


def _are_kev(energies: fields.Numbers, name: str, hints: str) -> bool:
    is_fine = np.ptp(energies) < _FINE_STEP * len(energies)
    if energies[-1] > _MOST_KEV or (is_fine and energies[-1] < _LEAST_KEV):
        return False
    return role_of(name) == "energy" and not _ANOTHER_UNIT.search(name) if name else not role_of(hints)


def _last_digit(cell: str) -> float:
    """Return what the last digit of a number is worth."""
    digits, _, exponent = cell.lower().replace(",", ".").partition("e")
    return 10.0 ** min(max(int(exponent or 0) - len(digits.partition(".")[2]), -9), 3)


def _unrounded(energies: fields.Numbers, cells: list[str]) -> fields.Numbers:
    """Return the polynomial that the energies were printed from, if there is one. Refuse them if rows are missing."""
    rounding = np.array([_last_digit(cell) for cell in cells])
    rows = np.arange(len(energies))
    for degree in range(1, min(4, len(rows) // 4)):
        curve: fields.Numbers = np.polynomial.Polynomial.fit(
            rows, energies, degree, w=1 / rounding, full=True
        )[0](rows)
        if np.all(np.abs(curve - energies) <= 0.6 * rounding):
            return curve
    steps = np.diff(energies)
    usual = np.minimum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
    gaps = np.flatnonzero((usual > 0) & (steps > _GAP_STEPS * usual) & (steps - usual > 2 * rounding[1:]))
    if len(gaps):
        before, after = cells[gaps[0] : gaps[0] + 2]
        raise bad_input(
            "the energy {after} follows {before}. List every channel, the empty ones too.",
            after=after,
            before=before,
        )
    return energies
