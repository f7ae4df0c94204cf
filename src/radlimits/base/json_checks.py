"""Checks that the JSON files of detectors and chambers share."""

import json
import math
import re
from typing import Any, NamedTuple, TypeVar

import msgspec
import numpy as np

from radlimits.base.arrays import Matrix
from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import tr

_ROUNDING = 1e-6  # of a correlation coefficient


File = TypeVar("File")


class FileKind(NamedTuple):
    """What users call a file ("chamber file"), its `kind` key, the newest format, and the way to a right one."""

    noun: str
    mark: str
    format: int
    most_bytes: int
    remedy: str

    def refusal(self, why: str, place: str = "") -> RadlimitsError:
        """Return the error of a file that is not of this kind."""
        return bad_input(
            "this is no {noun}: {why}. {remedy}", place, noun=self.noun, why=why, remedy=self.remedy
        )


def read_versioned(text: str, shape: type[File], kind: FileKind) -> File:
    """Return the contents of a JSON file that states its kind and format."""
    noun, mark, newest, most_bytes, _ = kind
    if len(text) > most_bytes:
        raise bad_input("a {noun} may have {size} MB at most.", noun=noun, size=most_bytes // 10**6)
    try:
        document = json.loads(text, parse_float=_finite, parse_constant=_finite, object_pairs_hook=_unique)
        # An escape can spell half a character, which nothing could print or save.
        json.dumps(document, ensure_ascii=False).encode()
    except RecursionError:
        raise kind.refusal(tr("its lists and tables are nested too deeply")) from None
    except ValueError as error:
        place = tr("line {line}", line=error.lineno) if isinstance(error, json.JSONDecodeError) else ""
        raise kind.refusal(tr("it is no JSON, or it is damaged"), place) from None
    if not isinstance(document, dict) or document.get("kind") != mark:
        raise kind.refusal(tr('it lacks "kind": "{mark}"', mark=mark))
    number = document.get("format")
    if type(number) is not int or number < 1:
        raise bad_input('a {noun} must state "format": {newest}.', noun=noun, newest=newest)
    if number > newest:
        raise bad_input(
            "the file has format {number}, and this version reads format {newest}. Update radlimits.",
            number=number,
            newest=newest,
        )
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        why, path = worded_fault(error)
        raise bad_input("the {noun} is not valid: {why}.", path, noun=noun, why=why) from None


def worded_fault(error: msgspec.ValidationError) -> tuple[str, str]:
    """Return what msgspec found wrong, in our words, and the path of the value."""
    problem, _, path = str(error)[:200].partition(" - at `$.")  # not translated
    why = tr("the value has the wrong type, length or size")
    if field := re.search(r"(unknown|required) field `([^`]*)", problem):  # not translated
        is_unknown, key = field[1] == "unknown", field[2]
        why = tr('unknown key "{key}"', key=key) if is_unknown else tr('"{key}" is missing', key=key)
    return why, path.rstrip("`")


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise bad_input("{text} is not a finite number.", text=text[:30])
    return number


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise bad_input('the key "{key}" appears twice. Keep one.', key=key[:50])
        table[key] = value
    return table


def check_covariance(name: str, covariance: Matrix, size: int) -> None:
    """Refuse a matrix that is no covariance of `size` coefficients."""
    if len(covariance) != size or any(len(row) != size for row in covariance):
        raise bad_input("{size} coefficients need a covariance of {size} rows and columns.", name, size=size)
    matrix = np.array(covariance)
    deviations = np.sqrt(np.abs(np.diagonal(matrix)))
    deviations[deviations == 0] = 1
    with np.errstate(all="ignore"):
        correlation = matrix / deviations / deviations[:, None]
        is_symmetric = (np.abs(correlation - correlation.T) <= _ROUNDING).all()
    if not is_symmetric or np.linalg.eigvalsh(correlation)[0] < -_ROUNDING:
        raise bad_input("the covariance must be symmetric and positive semi-definite.", name)
