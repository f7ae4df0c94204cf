"""The table of a chamber's measurements: equivalent activities or currents, impurities, shared uncertainties."""

from collections.abc import Iterator
from typing import NamedTuple

from radlimits.base.dates import seconds_of
from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import tr
from radlimits.chambers.measurements import Current, Impurity, Measurement, Reference, known_name, reduced
from radlimits.nuclides.library import Library
from radlimits.tables.columns import column_place
from radlimits.tables.headers import parse_header
from radlimits.tables.options import TableOptions
from radlimits.tables.records import Record, Records, TableKind, read_records, refuse_bearing

_EQUIVALENT = "equivalent_activity"
_CURRENTS = ("current", "reference_current", "background")
_MEASUREMENTS = TableKind(
    numbers={_EQUIVALENT: "kBq", "activity": "kBq", "duration": "s"}
    | dict.fromkeys(_CURRENTS)
    | dict.fromkeys(("source_factor", "mixing", "impurity:", "shared:"), ""),
    uncertain=(_EQUIVALENT, "activity", *_CURRENTS, "impurity:"),
    others=("nuclide", "laboratory", "in_reference_value", "reference_nuclide"),
    dates=("reference_time", "start", "chamber_time"),
)
_OF_A_CURRENT = ("activity", *_CURRENTS, "source_factor", "duration", *_MEASUREMENTS.dates)
_TRUE, _FALSE = (
    ("true", "yes", "1", "unknown", "", "wahr", "ja", "unbekannt"),
    ("false", "no", "0", "falsch", "nein"),
)


class MeasurementTable(NamedTuple):
    """The rows to fit, the count of those marked false, and the headers of columns that mean nothing here."""

    measurements: list[Measurement]
    skipped: int
    ignored: list[str]


def read_measurements(
    name: str, data: bytes, library: Library, options: TableOptions | None = None
) -> MeasurementTable:
    """Return the measurements in the bytes of a table. Its rows count from 1, below the headers."""
    rows, _, ignored = _read(name, data, options)
    measurements = []
    for row in rows:
        with located(name), located(row.place):
            if _is_wanted(row):
                measurements.append(_measurement(row, library))
    if not measurements:
        raise RadlimitsError(tr("every row is marked false.") if rows else tr("the table has no rows."), name)
    return MeasurementTable(measurements, len(rows) - len(measurements), ignored)


def read_references(
    name: str, data: bytes, library: Library, options: TableOptions | None = None
) -> dict[str, Reference]:
    """Return a table's known equivalent activities, one row for each nuclide."""
    references: dict[str, Reference] = {}
    for row in _read(name, data, options).rows:
        with located(name), located(row.place):
            if not _is_wanted(row):
                continue
            known, mixing = _measurement(row, library), row.number("mixing", 1.0)
            if known.nuclide in references:
                raise bad_input("{nuclide} is listed twice. Keep one.", nuclide=known.nuclide)
            if not 0 <= mixing <= 1:
                raise bad_input("the mixing ratio is {mixing:g}; it must be from 0 to 1.", mixing=mixing)
            references[known.nuclide] = Reference(
                row.number(_EQUIVALENT), row.uncertainty(_EQUIVALENT), mixing
            )
    return references


def _read(name: str, data: bytes, options: TableOptions | None) -> Records:
    table = read_records(name, data, _MEASUREMENTS, options)
    columns = table.columns
    with located(name):
        for header in table.ignored:
            if parse_header(header).form:
                raise bad_input(
                    'this is the uncertainty of no known column. Write it like "u(current)" or "u(current) [%]".',
                    column_place(header),
                )
        if "nuclide" not in columns or not (_EQUIVALENT in columns or "current" in columns):
            missing = "nuclide" if "nuclide" not in columns else f"{_EQUIVALENT}_kBq"
            raise bad_input(
                'the table needs a column "{missing}". The headers may be "nuclide, equivalent_activity_kBq, '
                'standard_uncertainty_kBq".',
                missing=missing,
            )
        _MEASUREMENTS.check_units(columns)
        refuse_bearing(table.ignored)
        if len({columns[key].header.unit for key in _CURRENTS if key in columns}) > 1:
            raise bad_input("give the current, the reference current and the background in one unit.")
    return table


def _is_wanted(row: Record) -> bool:
    if row.problem:
        raise RadlimitsError(row.problem)
    mark = row.text("in_reference_value")
    if mark.lower() not in _TRUE + _FALSE:
        hint = suggestion(mark, ("true", "false", "unknown")) or " " + tr("Write true, false or unknown.")
        raise bad_input(
            '"{mark:.50}" is no mark.{hint}', row.place_of("in_reference_value"), mark=mark, hint=hint
        )
    return mark.lower() in _TRUE


def _measurement(row: Record, library: Library) -> Measurement:
    has_activity = bool(row.text(_EQUIVALENT)) or "current" not in row.columns
    has_current = "current" in row.columns and any(map(row.text, _OF_A_CURRENT))
    if has_activity and f"u({_EQUIVALENT})" not in row.columns:
        raise bad_input('this row needs a column "{key}".', key="standard_uncertainty_kBq")
    measurement = Measurement(
        known_name(row.text("nuclide"), library),
        row.place,
        row.text("laboratory"),
        row.number(_EQUIVALENT) if has_activity else None,
        row.uncertainty(_EQUIVALENT) if has_activity else None,
        _current(row) if has_current else None,
        tuple(_impurities(row)),
        dict(_shared(row)),
    )
    reduced(measurement, library)
    return measurement


def _current(row: Record) -> Current:
    return Current(
        activity=row.number("activity"),
        activity_uncertainty=row.uncertainty("activity"),
        current=row.number("current"),
        current_uncertainty=row.uncertainty("current", 0.0),
        reference_current=row.number("reference_current"),
        reference_uncertainty=row.uncertainty("reference_current", 0.0),
        background=row.number("background", 0.0),
        background_uncertainty=row.uncertainty("background", 0.0),
        source_factor=row.number("source_factor", 1.0),
        elapsed=_seconds_since(row, "reference_time"),
        duration=row.number("duration", 0.0),
        reference_elapsed=_seconds_since(row, "chamber_time"),
        reference_nuclide=row.text("reference_nuclide") or Current.reference_nuclide,
    )


def _seconds_since(row: Record, key: str) -> float:
    """Return the time from a date to the start. A table without that column needs no decay correction."""
    if key not in row.columns:
        return 0.0
    (start, kind), (earlier, other_kind) = (seconds_of(row.date(each), None) for each in ("start", key))
    if key == "reference_time" and kind != other_kind:
        raise bad_input("only one of start and reference_time has a time zone. Give it to both.")
    return start - earlier


def _impurities(row: Record) -> Iterator[Impurity]:
    for key in row.columns:
        if key.startswith("impurity:") and (row.text(key) or row.text(f"u({key})")):
            yield Impurity(key.partition(":")[2], row.number(key), row.uncertainty(key, 0.0))


def _shared(row: Record) -> Iterator[tuple[str, float]]:
    for key in row.columns:
        family, _, cause = key.partition(":")
        if family == "shared" and row.text(key):
            if cause.lower() in ("laboratory", "labor"):
                if not row.text("laboratory"):
                    raise bad_input("name the laboratory that shares it.", row.place_of(key))
                cause = f"laboratory {row.text('laboratory').casefold()}"  # not translated
            yield cause, row.number(key)
