"""Checks that the JSON files of detectors and chambers share."""

import json
import math
from typing import Any, NamedTuple, TypeVar

import msgspec
import numpy as np

from radlimits.base.arrays import Matrix
from radlimits.base.errors import RadlimitsError

_ROUNDING = 1e-6  # of a correlation coefficient


File = TypeVar("File")


class FileKind(NamedTuple):
    """What users call a file, its `kind` key, the newest format, and what to do about a wrong file."""

    noun: str
    mark: str
    format: int
    most_bytes: int
    remedy: str


def read_versioned(text: str, shape: type[File], kind: FileKind) -> File:
    """Return the contents of a JSON file that states its kind and format."""
    noun = f"{kind.noun} file"
    if len(text) > kind.most_bytes:
        raise RadlimitsError(f"a {noun} may have {kind.most_bytes // 10**6} MB at most.")
    try:
        document = json.loads(text, parse_float=_finite, parse_constant=_finite, object_pairs_hook=_unique)
        # An escape can spell half a character, which nothing could print or save.
        json.dumps(document, ensure_ascii=False).encode()
    except RecursionError:
        raise RadlimitsError(
            f"this is no {noun}: its lists and tables are nested too deeply. {kind.remedy}"
        ) from None
    except ValueError as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise RadlimitsError(f"this is no {noun}, or it is damaged. {kind.remedy}", place) from None
    if not isinstance(document, dict) or document.get("kind") != kind.mark:
        raise RadlimitsError(f'this is no {noun}: it lacks "kind": "{kind.mark}". {kind.remedy}')
    number = document.get("format")
    if type(number) is not int or number < 1:
        raise RadlimitsError(f'a {noun} must state "format": {kind.format}.')
    if number > kind.format:
        raise RadlimitsError(
            f"this {noun} has format {number}, and this version reads format {kind.format}. Update radlimits."
        )
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        raise RadlimitsError(f"the {noun} is not valid: {str(error)[:200]}.") from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise RadlimitsError(f"{text[:30]} is not a finite number.")
    return number


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise RadlimitsError(f'the key "{key[:50]}" appears twice. Keep one.')
        table[key] = value
    return table


def check_covariance(name: str, covariance: Matrix, size: int) -> None:
    """Refuse a matrix that is no covariance of `size` coefficients."""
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
