"""What the decay data hold. Energies are in keV, probabilities per decay; an unknown uncertainty is 0."""

from typing import NamedTuple


class Datum(NamedTuple):
    """A half-life, in seconds."""

    value: float
    uncertainty: float
    source: str


class Branch(NamedTuple):
    """A decay to one daughter. If `included`, the daughter's emissions are listed with the parent's."""

    daughter: str
    fraction: float
    uncertainty: float
    source: str
    included: bool


class Photon(NamedTuple):
    """A gamma, X-ray or annihilation line."""

    kind: str
    line: str
    energy: float
    energy_uncertainty: float
    probability: float
    uncertainty: float
    source: str


class Alpha(NamedTuple):
    """An alpha line."""

    energy: float
    energy_uncertainty: float
    probability: float
    uncertainty: float
    source: str


class Beta(NamedTuple):
    """A beta branch; `energy` is its endpoint."""

    particle: str
    daughter_charge: int
    energy: float
    energy_uncertainty: float
    probability: float
    uncertainty: float
    forbiddenness: str
    mean_energy: float | None
    source: str


class Electron(NamedTuple):
    """A line of conversion or Auger electrons."""

    shell: str
    energy: float
    probability: float
    uncertainty: float
    source: str
