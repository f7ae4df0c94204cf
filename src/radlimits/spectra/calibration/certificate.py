"""The table of a source's certificate: nuclides, activities, uncertainties and reference times."""

import math
import re
from collections.abc import Mapping
from fnmatch import fnmatchcase

from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import joined, option, quoted, tr
from radlimits.base.notices import Notice
from radlimits.nuclides.library import Library
from radlimits.nuclides.names import canonical
from radlimits.spectra.calibration.standard import Certified
from radlimits.tables.columns import Column, column_place, is_coverage, is_stated
from radlimits.tables.options import TableOptions
from radlimits.tables.records import Record, TableKind, read_records, refuse_bearing

_CERTIFICATE = TableKind(
    numbers={"activity": "Bq", "half_life": "s"},
    uncertain=("activity",),
    others=("nuclide", "source", "spectra"),
    dates=("reference_time",),
    is_u_expanded=True,
)
_ZONE = re.compile(r"(?i:utc|gmt).*|[A-Z]{1,3}[TZ]")
_DESCRIBING = re.compile(  # not translated
    r"(?i)^(?:note|remark|comment|bemerkung|kommentar|notiz|serial|serien|manufacturer|supplier|hersteller)"
    r"|^(?:id|no|nr|certificate|zertifikat)\.?$"
)
_LARGEST_UNCERTAINTY = 0.5


def read_certificate(
    name: str, data: bytes, spectrum: str, source: str | None = None, options: TableOptions | None = None
) -> tuple[list[Certified], list[Notice]]:
    """Return the nuclides of one source: that named `source`, or the one whose `spectra` fit the file's name."""
    rows, columns, ignored = read_records(name, data, _CERTIFICATE, options)
    certified: dict[str, Certified] = {}
    with located(name):
        _check(columns)
        refuse_bearing(ignored)
        chosen = _of_one_source(rows, spectrum, source)
        for row in chosen:
            with located(row.place):
                entry = _certified(row)
                if certified.setdefault(entry.nuclide, entry) is not entry:
                    raise bad_input(
                        "{nuclide} is listed twice. Keep one, or pick a source with {option}.",
                        nuclide=entry.nuclide,
                        option=option("source"),
                    )
    is_open = "coverage" in columns and not all(is_stated(row.coverage("activity")) for row in chosen)
    notices = [Notice("coverage-not-stated")] if is_open else []
    notices += [
        Notice("doubtful-column", {"column": typed[:50], "file": name}, variant="certificate")
        for typed in ignored
        if not _DESCRIBING.search(typed) and not is_coverage(typed)
    ]
    return list(certified.values()), notices


def _check(columns: Mapping[str, Column]) -> None:
    for key in ("nuclide", "activity", "reference_time"):
        if key not in columns:
            raise bad_input(
                'a certificate needs a column "{key}". The headers may be "nuclide, activity [kBq], u, '
                'reference_time".',
                key=key,
            )
    if "u(activity)" not in columns:
        raise bad_input('a certificate needs one column of uncertainties: "u", "u [%]" or "u_rel".')
    _CERTIFICATE.check_units(columns)
    if _ZONE.fullmatch(columns["reference_time"].header.unit):
        raise bad_input(
            "put the time zone into each date, as in 2026-03-27 10:15+01:00, and not into the header.",
            column_place(columns["reference_time"].typed),
        )


def _certified(row: Record) -> Certified:
    if row.problem:
        raise RadlimitsError(row.problem)
    typed = row.text("nuclide")
    nuclide = canonical(typed)
    if nuclide and not Library().knows(nuclide):
        raise bad_input(
            "the nuclide data lack {nuclide}. Correct the name, or delete the row.", nuclide=nuclide
        )
    Library().half_life(typed)  # refuses what is no name
    activity = _positive(row, "activity", row.number("activity"))
    relative = _positive(row, "u(activity)", row.uncertainty("activity")) / activity
    if relative > _LARGEST_UNCERTAINTY:
        raise bad_input(
            'the uncertainty is {relative:.0%} of the activity. If it is in per cent, call its column "u [%]".',
            relative=relative,
        )
    half_life = _positive(row, "half_life", row.number("half_life")) if row.text("half_life") else None
    return Certified(nuclide or typed, activity, relative, row.date("reference_time"), half_life)


def _positive(row: Record, key: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise bad_input(
            'a number above zero is needed, not "{text:.50}".', row.place_of(key), text=row.text(key)
        )
    return value


def _of_one_source(rows: list[Record], spectrum: str, source: str | None) -> list[Record]:
    if not rows:
        raise bad_input("the certificate lists no nuclide.")
    sources = list(dict.fromkeys(row.text("source") for row in rows))
    listed = joined(map(quoted, sources[:10]))
    if source is not None:
        rows = [row for row in rows if row.text("source").casefold() == source.strip().casefold()]
        if not rows:
            known = (
                tr("It has {sources}.", sources=listed) if any(sources) else tr('It has no column "source".')
            )
            hint = suggestion(source, sources) or f" {known}"
            raise bad_input('the table has no source "{source}".{hint}', source=source, hint=hint)
    fitting = [row for row in rows if fnmatchcase(spectrum.casefold(), row.text("spectra").casefold() or "*")]
    patterns = {row.text("spectra") for row in rows}
    if not fitting and (source is None or len(patterns) > 1):
        raise bad_input(
            'no entry of the column "spectra" fits "{spectrum}". Correct it, or pick a source with {option}.',
            spectrum=spectrum,
            option=option("source"),
        )
    rows = fitting or rows
    if len({row.text("source").casefold() for row in rows}) > 1:
        raise bad_input(
            "the table holds several sources: {listed}. Pick one with {option}.",
            listed=listed,
            option=option("source"),
        )
    return rows
