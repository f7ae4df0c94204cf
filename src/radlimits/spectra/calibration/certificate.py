"""The table of a source's certificate: nuclides, activities, uncertainties and reference times."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatchcase
from statistics import NormalDist
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_date, parse_number
from radlimits.base.size_limits import MAX_CERTIFICATE_ROWS
from radlimits.nuclides.library import Library
from radlimits.nuclides.names import canonical
from radlimits.spectra.calibration.standard import Certified
from radlimits.tables.chunk import Chunk
from radlimits.tables.headers import Column, columns_by_meaning, conversion, parse_header
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import table_of_bytes

_KEYS = ("nuclide", "activity", "u", "u_rel", "coverage", "reference_time", "half_life", "source", "spectra")
_SYNONYMS = {"uncertainty": "u", "k": "coverage", "reference_date": "reference_time", "spectrum": "spectra"}
_NAMES = {key: key for key in _KEYS} | _SYNONYMS
_UNIT_WORDS = {"percent": "%", "days": "d", "years": "a", "hours": "h"}
_NUMBERS = ("activity", "u", "u_rel", "half_life")
_NOT_STATED = ("", "not stated", "unknown", "-")
_EXAMPLE = 'The headers may be "nuclide, activity [kBq], u, reference_time".'
_ZONE = re.compile(r"(?i:utc|gmt).*|[A-Z]{1,3}[TZ]")
_LARGEST_FACTOR = 4
_LARGEST_UNCERTAINTY = 0.5


def read_certificate(
    name: str, data: bytes, spectrum: str, source: str | None = None, options: TableOptions | None = None
) -> tuple[list[Certified], list[Notice]]:
    """Return the nuclides of one source: that named `source`, or the one whose `spectra` fit the file's name."""
    with table_of_bytes(
        name, data, options or TableOptions(), lambda typed: bool(_meaning(typed)[0])
    ) as table:
        with located(name):
            columns = _columns([table.repeated.get(header, header) for header in table.headers])
        numbers = [columns[key].header for key in _NUMBERS if key in columns]
        table.settle(numbers, [columns["reference_time"].header])
        rows: list[_Row] = []
        for chunk in table.chunks(MAX_CERTIFICATE_ROWS):
            if len(rows) + len(chunk) > MAX_CERTIFICATE_ROWS:
                raise RadlimitsError(f"a certificate may have {MAX_CERTIFICATE_ROWS} rows at most.", name)
            texts = {key: chunk.text(column.header) for key, column in columns.items()}
            rows += [_Row(chunk, at, len(rows) + at + 1, columns, texts) for at in range(len(chunk))]
    certified: dict[str, Certified] = {}
    with located(name):
        chosen = _of_one_source(rows, spectrum, source)
        for row in chosen:
            with located(f"row {row.number}"):
                entry = row.certified()
                if certified.setdefault(entry.nuclide, entry) is not entry:
                    raise RadlimitsError(f"{entry.nuclide} is listed twice. Keep one, or pick a --source.")
    is_unstated = "coverage" in columns and any(row.text("coverage").lower() in _NOT_STATED for row in chosen)
    return list(certified.values()), [Notice("coverage-not-stated")] * is_unstated


def _meaning(typed: str) -> tuple[str, str]:
    """Return what a header names, or "", and its unit, which may also follow an underscore."""
    form, name, unit = parse_header(typed)
    if form:
        return (form if form != "hw" and name.lower() == "activity" else ""), unit
    name = re.sub(r"[\s-]+", "_", name)
    if name.lower() not in _NAMES and not unit:
        name, _, unit = name.rpartition("_")
    return _NAMES.get(name.lower(), ""), _UNIT_WORDS.get(unit.lower(), unit)


def _columns(headers: Sequence[str]) -> dict[str, Column]:
    columns = columns_by_meaning(headers, _meaning)
    for key in ("nuclide", "activity", "reference_time"):
        if key not in columns:
            raise RadlimitsError(f'a certificate needs a column "{key}". {_EXAMPLE}')
    if ("u" in columns) == ("u_rel" in columns):
        raise RadlimitsError('a certificate needs one column of uncertainties: "u", "u [%]" or "u_rel".')
    for key, example in (("activity", "kBq"), ("half_life", "d")):
        if key in columns and not columns[key].unit:
            raise RadlimitsError(
                f'state the unit, as in "{key} [{example}]".', f'column "{columns[key].header}"'
            )
    if _ZONE.fullmatch(columns["reference_time"].unit):
        raise RadlimitsError(
            "put the time zone into each date, as in 2026-03-27 10:15+01:00, and not into the header.",
            f'column "{columns["reference_time"].header}"',
        )
    return columns


class _Row(NamedTuple):
    chunk: Chunk
    position: int
    number: int
    columns: dict[str, Column]
    texts: dict[str, list[str]]

    def _alone(self) -> Chunk:
        return self.chunk.part(self.position, 1, 1.0)

    def text(self, key: str) -> str:
        return self.texts[key][self.position] if key in self.texts else ""

    def certified(self) -> Certified:
        if problem := self.chunk.problems.get(self.position):
            raise RadlimitsError(problem)
        nuclide = self.text("nuclide")
        if canonical(nuclide) and not Library().knows(nuclide):
            raise RadlimitsError(
                f"the nuclide data lack {canonical(nuclide)}. Correct the name, or delete the row."
            )
        Library().half_life(nuclide)  # refuses what is no name
        activity = self._positive("activity", "Bq")
        relative = self._relative_uncertainty(activity) / _coverage_factor(self.text("coverage"))
        if relative > _LARGEST_UNCERTAINTY:
            raise RadlimitsError(
                f'the uncertainty is {relative:.0%} of the activity. If it is in per cent, call its column "u [%]".'
            )
        half_life = self._positive("half_life", "s") if self.text("half_life") else None
        return Certified(canonical(nuclide) or nuclide, activity, relative, self._reference_time(), half_life)

    def _relative_uncertainty(self, activity: float) -> float:
        if "u_rel" in self.columns:
            return self._positive("u_rel", "")
        if self.columns["u"].unit == "%":
            return self._positive("u", "")
        return self._positive("u", "Bq", self.columns["activity"].unit) / activity

    def _positive(self, key: str, unit: str, unless_stated: str = "") -> float:
        header, stated = self.columns[key]
        with located(f'column "{header}"'):
            value = float(self._alone().numbers(header).values[0])
            value *= conversion(stated or unless_stated, unit)
            if not 0 < value < math.inf:
                raise RadlimitsError(f'a number above zero is needed, not "{self.text(key)[:50]}".')
        return value

    def _reference_time(self) -> datetime:
        header = self.columns["reference_time"].header
        cells = self._alone().dates(header)
        has_offset = cells.has_offset is not None and cells.has_offset[0]
        # Only the text still has the offset, and it tells what is wrong with a bad date.
        if has_offset or math.isnan(cells.values[0]):
            try:
                return parse_date(self.text("reference_time"))
            except RadlimitsError as error:
                if math.isnan(cells.values[0]):
                    raise RadlimitsError(error.cause, f'column "{header}"') from None
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(cells.values[0]))
        return moment if has_offset else moment.replace(tzinfo=None)


def _coverage_factor(text: str) -> float:
    """Return k of a coverage such as "99 %" or "k = 2"; 1, the safe side, if none is stated."""
    if text.lower() in _NOT_STATED:
        return 1.0
    if match := re.fullmatch(r"(k\s*=?)?\s*([0-9]+(?:[.,][0-9]+)?)\s*(%)?", text.lower()):
        number = parse_number(match[2].replace(",", "."))
        if not match[1] and 50 <= number < 100:
            return NormalDist().inv_cdf(0.5 + number / 200)
        if not match[3] and 1 <= number <= _LARGEST_FACTOR:
            return number
    raise RadlimitsError(f'"{text[:50]}" is no coverage. Write it like "95 %", "k = 2" or "not stated".')


def _of_one_source(rows: list[_Row], spectrum: str, source: str | None) -> list[_Row]:
    if not rows:
        raise RadlimitsError("the certificate lists no nuclide.")
    sources = list(dict.fromkeys(row.text("source") for row in rows))
    listed = ", ".join(f'"{each}"' for each in sources[:10])
    if source is not None:
        rows = [row for row in rows if row.text("source").casefold() == source.strip().casefold()]
        if not rows:
            known = f" It has {listed}." if any(sources) else ' It has no column "source".'
            raise RadlimitsError(f'the table has no source "{source}".{suggestion(source, sources) or known}')
    fitting = [row for row in rows if fnmatchcase(spectrum.casefold(), row.text("spectra").casefold() or "*")]
    patterns = {row.text("spectra") for row in rows}
    if not fitting and (source is None or len(patterns) > 1):
        raise RadlimitsError(
            f'no entry of the column "spectra" fits "{spectrum}". Correct it, or pick a source with --source.'
        )
    rows = fitting or rows
    if len({row.text("source").casefold() for row in rows}) > 1:
        raise RadlimitsError(f"the table holds several sources: {listed}. Pick one with --source.")
    return rows
