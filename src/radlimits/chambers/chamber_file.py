"""Chamber files: versioned JSON with the coefficients, their covariance and where the data came from."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict, fields
from typing import Annotated, Any

import msgspec
import numpy as np

from radlimits.base.arrays import Floats, Matrix
from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.json_checks import FileKind, check_covariance, read_versioned
from radlimits.base.language import tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_ADJUSTED_DATA, MAX_ADJUSTED_NUCLIDES, MAX_CHAMBER_BYTES
from radlimits.base.source import Source
from radlimits.base.version import __version__
from radlimits.chambers.chamber import Adjustments, Chamber, FailedTest
from radlimits.chambers.curves import Curves, Layout
from radlimits.chambers.emissions import CutOffs
from radlimits.nuclides.names import canonical

FORMAT = 1
KIND = "ionization chamber"
# The role of a user's table of decay data among the sources.
OWN_DATA = "nuclide data"

_REMEDY = "Make one with `radlimits chamber fit`."
_LARGEST_COEFFICIENT = 1e6
_Coefficient = Annotated[float, msgspec.Meta(ge=-_LARGEST_COEFFICIENT, le=_LARGEST_COEFFICIENT)]
_Coefficients = Annotated[tuple[_Coefficient, ...], msgspec.Meta(min_length=1)]


class _Strict(msgspec.Struct, forbid_unknown_fields=True):
    pass


class _Photon(_Strict):
    coefficients: _Coefficients
    k_edge_step: _Coefficient | None = None
    range: tuple[float, float] = Layout.photon_range


class _Electron(_Strict):
    coefficients: _Coefficients
    range: tuple[float, float] = Layout.electron_range


class _Adjustments(_Strict):
    directions: dict[str, dict[str, _Coefficient]]
    shifts: tuple[_Coefficient, ...]
    covariance: Matrix
    with_coefficients: Matrix
    # The order of the lists above, since a tool that sorts the keys would change that of `directions`.
    nuclides: tuple[str, ...] | None = None


class _FailedTest(_Strict):
    chi_squared: float
    critical_value: float


class _File(_Strict):
    format: int
    kind: str
    photon: _Photon
    version: str = ""
    description: str = ""
    electron: _Electron | None = None
    covariance: Matrix | None = None
    energies: tuple[float, float] | None = None
    cut_offs: dict[str, float] = {}
    sources: tuple[Source, ...] = ()
    adjustments: _Adjustments | None = None
    failed_test: _FailedTest | None = None


def write_chamber(chamber: Chamber, sources: Sequence[Source] = (), description: str = "") -> str:
    """Return the text of a chamber file. `sources` are the files that the chamber was fitted to."""
    layout, coefficients = chamber.curves.layout, chamber.curves.coefficients.tolist()
    electron = {"coefficients": coefficients[layout.photon_size :], "range": layout.electron_range}
    document: dict[str, Any] = {
        "format": FORMAT,
        "kind": KIND,
        "version": __version__,
        "description": description,
        "sources": [asdict(source) for source in sources],
        "photon": {
            "coefficients": coefficients[: layout.photon_order],
            "k_edge_step": coefficients[layout.photon_order] if layout.k_edge else None,
            "range": layout.photon_range,
        },
        "electron": electron if layout.electron_order else None,
        "energies": chamber.energies,
        "cut_offs": asdict(chamber.cut_offs),
        "covariance": chamber.covariance.tolist(),
        "adjustments": None,
    }
    if adjustments := chamber.adjustments:
        document["adjustments"] = {
            "nuclides": list(adjustments.directions),
            "directions": {nuclide: dict(causes) for nuclide, causes in adjustments.directions.items()},
            "shifts": adjustments.shifts.tolist(),
            "covariance": adjustments.covariance.tolist(),
            "with_coefficients": adjustments.with_coefficients.tolist(),
        }
    if chamber.failed_test:
        document["failed_test"] = chamber.failed_test._asdict()
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def read_chamber(text: str) -> Chamber:
    """Return the chamber in the text of a file."""
    file = _parsed(text)
    photon, electron = file.photon, file.electron or _Electron(())
    step = () if photon.k_edge_step is None else (photon.k_edge_step,)
    layout = Layout(
        len(photon.coefficients), len(electron.coefficients), bool(step), photon.range, electron.range
    )
    curves = Curves(layout, np.array([*photon.coefficients, *step, *electron.coefficients]))
    if file.energies and not 0 < file.energies[0] <= file.energies[1]:
        raise RadlimitsError("give the lowest and the highest energy in keV, in this order.", "energies")
    covariance = np.zeros((layout.size, layout.size))
    if file.covariance is not None:
        check_covariance("covariance", file.covariance, layout.size)
        covariance = np.array(file.covariance)
    with located("adjustments"):
        adjustments = _adjustments(file.adjustments, covariance) if file.adjustments else None
    with located("cut_offs"):
        cut_offs = _cut_offs(file.cut_offs)
    failed = FailedTest(*msgspec.structs.astuple(file.failed_test)) if file.failed_test else None
    return Chamber(curves, covariance, cut_offs, file.energies, adjustments, failed)


def read_sources(text: str) -> tuple[Source, ...]:
    """Return the files that a chamber was fitted to."""
    return _parsed(text).sources


def missing_data(sources: Sequence[Source], digests: Collection[str]) -> list[Notice]:
    """Return a warning for each table of decay data that the fit used, and that is not among `digests`."""
    return [
        Notice("chamber-other-data", {"name": source.name})
        for source in sources
        if source.role == OWN_DATA and source.sha256 not in digests
    ]


def _parsed(text: str) -> _File:
    return read_versioned(text, _File, FileKind(tr("chamber file"), KIND, FORMAT, MAX_CHAMBER_BYTES, _REMEDY))


def _cut_offs(given: dict[str, float]) -> CutOffs:
    known = [field.name for field in fields(CutOffs)]
    for name in given:
        if name not in known:
            raise RadlimitsError(f'there is no cut-off "{name[:50]}".{suggestion(name, known)}')
    return CutOffs(**given)


def _adjustments(given: _Adjustments, of_coefficients: Floats) -> Adjustments | None:
    count, size = len(given.directions), len(of_coefficients)
    causes = len({cause for each in given.directions.values() for cause in each})
    if count > MAX_ADJUSTED_NUCLIDES or causes > MAX_ADJUSTED_DATA:
        raise RadlimitsError(
            f"they concern {count:,} nuclides and {causes:,} decay data; "
            f"at most {MAX_ADJUSTED_NUCLIDES} and {MAX_ADJUSTED_DATA:,} are read."
        )
    nuclides = tuple(given.directions) if given.nuclides is None else given.nuclides
    if sorted(nuclides) != sorted(given.directions):
        raise RadlimitsError(f'"nuclides" and "directions" must name the same nuclides. {_REMEDY}')
    for nuclide in nuclides:
        if canonical(nuclide) != nuclide:
            raise RadlimitsError(f'"{nuclide[:50]}" is not a nuclide in its usual spelling, such as Co-60.')
    widths = {len(given.shifts), len(given.covariance), *map(len, given.covariance + given.with_coefficients)}
    if widths != {count} or len(given.with_coefficients) != size:
        raise RadlimitsError(f"the sizes do not suit {count} nuclides and {size} coefficients. {_REMEDY}")
    if not count:
        return None
    own, mixed = np.array(given.covariance), np.array(given.with_coefficients)
    check_covariance(
        "covariance", np.block([[of_coefficients, mixed], [mixed.T, own]]).tolist(), size + count
    )
    return Adjustments(
        {name: given.directions[name] for name in nuclides}, np.array(given.shifts), own, mixed
    )
