"""Calibration files: versioned JSON with the curves, their covariances and where they came from."""

import json
from dataclasses import asdict
from typing import Annotated, Any

import msgspec
import numpy as np

from radlimits.base.arrays import Matrix
from radlimits.base.errors import RadlimitsError
from radlimits.base.json_checks import FileKind, check_covariance, read_versioned
from radlimits.base.size_limits import MAX_CALIBRATION_BYTES, MAX_CALIBRATION_DEGREE
from radlimits.base.source import Source
from radlimits.base.version import __version__
from radlimits.spectra.calibration.detector import PIVOT_KEV, Calibration, Efficiency, Point
from radlimits.spectra.scales import Resolution

FORMAT = 1
KIND = "spectrum calibration"

_REMEDY = "Make one with `radlimits spectrum calibrate`."
_LEAST_EFFICIENCY = 1e-30
_Coefficients = Annotated[tuple[float, ...], msgspec.Meta(min_length=1)]
_Energy = Annotated[float, msgspec.Meta(gt=0)]


class _Curve(msgspec.Struct, forbid_unknown_fields=True):
    coefficients: _Coefficients
    covariance: Matrix | None = None


class _EfficiencyCurve(msgspec.Struct, forbid_unknown_fields=True):
    coefficients: _Coefficients
    covariance: Matrix
    pivot: _Energy
    lowest: _Energy
    highest: _Energy


class _File(msgspec.Struct, forbid_unknown_fields=True):
    format: int
    kind: str
    version: str = ""
    energy: _Curve | None = None
    resolution: _Curve | None = None
    efficiency: _EfficiencyCurve | None = None
    points: tuple[Point, ...] = ()
    sources: tuple[Source, ...] = ()


def calibration_document(calibration: Calibration) -> dict[str, Any]:
    """Return what a calibration file holds."""
    energy, resolution, efficiency = calibration.energy, calibration.resolution, calibration.efficiency
    curve = None
    if efficiency is not None:
        curve = _curve(efficiency.coefficients, efficiency.covariance)
        curve |= {"pivot": PIVOT_KEV, "lowest": efficiency.lowest, "highest": efficiency.highest}
    return {
        "format": FORMAT,
        "kind": KIND,
        "version": __version__,
        "energy": None if energy is None else _curve(energy, calibration.energy_covariance),
        "resolution": None if resolution is None else _curve(resolution.coefficients, resolution.covariance),
        "efficiency": curve,
        "points": [asdict(point) for point in calibration.points],
        "sources": [asdict(source) for source in calibration.sources],
    }


def write_calibration(calibration: Calibration) -> str:
    """Return the text of a calibration file."""
    return json.dumps(calibration_document(calibration), indent=2, allow_nan=False) + "\n"


def read_calibration(text: str) -> Calibration:
    """Return the calibration in the text of a file."""
    file = read_versioned(text, _File, FileKind("calibration", KIND, FORMAT, MAX_CALIBRATION_BYTES, _REMEDY))
    for name, curve in (
        ("energy", file.energy),
        ("resolution", file.resolution),
        ("efficiency", file.efficiency),
    ):
        if curve is None:
            continue
        if (degree := len(curve.coefficients) - 1) > MAX_CALIBRATION_DEGREE:
            raise RadlimitsError(
                f"the curve has degree {degree}; it may have {MAX_CALIBRATION_DEGREE} at most.", name
            )
        if curve.covariance is not None:
            check_covariance(name, curve.covariance, len(curve.coefficients))
    if file.energy and not any(file.energy.coefficients[1:]):
        raise RadlimitsError("every channel would have the same energy. Give an offset and a gain.", "energy")
    return Calibration(
        file.energy.coefficients if file.energy else None,
        _resolution(file.resolution) if file.resolution else None,
        _efficiency(file.efficiency) if file.efficiency else None,
        file.energy.covariance if file.energy else None,
        file.points,
        file.sources,
    )


def _curve(coefficients: Any, covariance: Any) -> dict[str, Any]:
    return {
        "coefficients": np.asarray(coefficients, dtype=float).tolist(),
        "covariance": None if covariance is None else np.asarray(covariance, dtype=float).tolist(),
    }


def _resolution(curve: _Curve) -> Resolution:
    if max(curve.coefficients) <= 0:
        raise RadlimitsError("the square of a line's width must be above zero.", "resolution")
    size = len(curve.coefficients)
    return Resolution(curve.coefficients, curve.covariance or ((0.0,) * size,) * size)


def _efficiency(curve: _EfficiencyCurve) -> Efficiency:
    if curve.pivot != PIVOT_KEV:
        raise RadlimitsError(f'"pivot" must be {PIVOT_KEV:g} keV in format {FORMAT}.', "efficiency")
    if curve.lowest > curve.highest:
        raise RadlimitsError('"lowest" must not lie above "highest".', "efficiency")
    efficiency = Efficiency(curve.coefficients, curve.covariance, curve.lowest, curve.highest)
    with np.errstate(all="ignore"):
        logarithms, _ = efficiency.logarithm(np.geomspace(curve.lowest, curve.highest, 50))
    if not (logarithms <= 0).all():
        raise RadlimitsError("the curve rises above 1, which no efficiency can.", "efficiency")
    if logarithms.min() < np.log(_LEAST_EFFICIENCY):
        raise RadlimitsError(
            f"the curve falls below {_LEAST_EFFICIENCY:g}. Check its coefficients.", "efficiency"
        )
    return efficiency
