"""Checks that the JSON files of detectors and chambers share."""

import math
from typing import Any

import numpy as np

from radlimits.base.errors import RadlimitsError
from radlimits.spectra.calibration import Matrix

_ROUNDING = 1e-6  # of a correlation coefficient


def finite_number(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise RadlimitsError(f"{text[:30]} is not a finite number.")
    return number


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise RadlimitsError(f'the key "{key[:50]}" appears twice. Keep one.')
        table[key] = value
    return table


def check_covariance(name: str, covariance: Matrix, size: int) -> None:
    if len(covariance) != size or any(len(row) != size for row in covariance):
        raise RadlimitsError(f"{size} coefficients need a covariance of {size} rows and columns.", name)
    matrix = np.array(covariance)
    deviations = np.sqrt(np.abs(np.diagonal(matrix)))
    deviations[deviations == 0] = 1
    with np.errstate(all="ignore"):
        correlation = matrix / deviations / deviations[:, None]
        is_symmetric = (np.abs(correlation - correlation.T) <= _ROUNDING).all()
    if not is_symmetric or np.linalg.eigvalsh(correlation)[0] < -_ROUNDING:
        raise RadlimitsError("the covariance must be symmetric and positive semi-definite.", name)
