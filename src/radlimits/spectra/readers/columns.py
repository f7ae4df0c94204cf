"""Text spectra: columns of counts with their header, printed rows, Canberra's TKA, and counts with an .mcd file."""

import re
from dataclasses import replace

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import english, tr
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.readers.column_names import column_names, role_of, says_more_than_units
from radlimits.spectra.readers.cut_number import refuse_cut_number
from radlimits.spectra.readers.energy_column import edge_of, listed_scale
from radlimits.spectra.readers.stored_scales import polynomial_scale, usable_scale
from radlimits.spectra.readers.text_header import Header
from radlimits.spectra.readers.text_table import TextTable, numbers_of, read_table
from radlimits.spectra.readers.times import with_one_time
from radlimits.spectra.scales import EnergyScale
from radlimits.spectra.spectrum import HIGHEST_COUNT, Spectrum

_NOT_AS_MEASURED = re.compile(r"\bnet|background|bkg|untergrund|smooth|fit")
_SAME_CHANNELS, _NEAR_CHANNELS = 0.25, 1.6
_ROUNDED_TOTAL = 1.001


def read_columns(text: str, *, is_tka: bool, report: str | None) -> Spectrum:
    """Return the spectrum of a table. `report` is the text of the .mcd file beside it, if there is one."""
    table = read_table(text)
    counts = table.columns[0]
    header = Header(table.above + table.below, _grouping(table))
    # Only times can have fractions above a column of whole numbers.
    has_times = not table.above and not "".join(counts[:2]).isdigit() and "".join(counts[2:]).isdigit()
    if len(table.columns) == 1 and (is_tka or has_times):
        live, real = map(fields.read_decimal, counts[:2])
        spectrum = Spectrum(fields.read_counts(counts[2:], first=2), live, real, format="TKA")
    else:
        spectrum = _with_header(_of_columns(table, header), header)
    if report is not None:
        with located(tr("the .mcd file beside it")):
            return _with_report(spectrum, report)
    doubts = _check_length(spectrum, len(counts), header)
    refuse_cut_number(text, table, spectrum.counts, header.whole_number("total"))
    return replace(spectrum, notices=spectrum.notices + doubts)


def _grouping(table: TextTable) -> str:
    if any("," in cell for cells in table.columns for cell in cells):
        return "."
    return "" if table.separator == ";" else ","


def _of_columns(table: TextTable, header: Header) -> Spectrum:
    columns = table.columns
    names, unmatched = column_names(table)
    # A unit that cannot be put to a column still says what the table is in.
    loose = " ".join([*(line.text.lower() for line in unmatched), header.text("count_unit")])
    roles = _roles(names, columns, of_rates=role_of(loose) == "rate")
    at = roles.index("counts")
    first = (
        _first_channel(columns[roles.index("channel")])
        if "channel" in roles
        else header.whole_number("first") or 0
    )
    counts = fields.read_counts(columns[at], first)
    is_named = role_of(names[at]) == "counts"
    if (
        np.any(counts != np.rint(counts))
        and not is_named
        and (names[at] or np.median(counts[counts != 0]) < 1)
    ):
        raise bad_input(
            'the numbers are not whole, so they may be rates. Export the counts, or head their column "counts".'
        )
    notices = [line.doubt("heading") for line in unmatched if says_more_than_units(line)][:1]
    scale = None
    if "energy" in roles:
        name, cells = names[axis := roles.index("energy")], columns[axis]
        # SandiaSpecUtils, and so InterSpec and Cambio, list lower edges under a plain "Energy".
        edge = -0.5 if names == ["energy", "data"] or header.of("edges") else edge_of(name)
        scale, doubts = listed_scale(name, cells, first + edge, f"{loose} {header.text('energy_unit')}")
        notices += doubts
    is_printed_spe = table.is_printed and any(line.text == "ACQUISITION INFORMATION" for line in table.above)
    spectrum = Spectrum(
        counts,
        format=english("printed SPE") if is_printed_spe else english("columns"),
        notices=tuple(notices),
    )
    return spectrum.with_scale(usable_scale(scale, len(counts)))


def _roles(names: list[str], columns: list[list[str]], *, of_rates: bool) -> list[str]:
    roles = [_role(name, cells, len(columns)) for name, cells in zip(names, columns, strict=True)]
    if roles.count("counts") > 1:
        roles = [
            "other" if role == "counts" and _NOT_AS_MEASURED.search(name) else role
            for role, name in zip(roles, names, strict=True)
        ]
    if "counts" not in roles:
        roles = [role or "counts" for role in roles]
    if ("counts" not in roles and "rate" in roles) or (of_rates and "rate" not in roles):
        raise bad_input("the table holds rates, and their uncertainty needs counts. Export the counts.")
    edges = [edge_of(name) for name, role in zip(names, roles, strict=True) if role == "energy"]
    if roles.count("counts") != 1 or len(set(edges)) < len(edges):
        raise bad_input(
            'it is not clear which column holds the counts. Head the columns "channel", "energy" and "counts", '
            "with one spectrum in a file."
        )
    return roles


def _role(name: str, cells: list[str], columns: int) -> str:
    """Return what a column holds, by its name or else by its course; nothing if it may be the counts."""
    named = role_of(name)
    if columns == 1:
        if re.search("chan|kanal|energ", name) and np.all(np.diff(numbers_of(cells)) > 0):
            raise bad_input("the table holds channels or energies, but no counts.")
        return "rate" if named == "rate" else "counts"
    if named and named != "height":
        return named
    steps = np.diff(numbers_of(cells))
    if np.all(steps == 1):
        return "height" if named and numbers_of(cells[:1]) % 1 else "channel"
    if not np.all(steps > 0):
        return ""
    return named or ("energy" if steps.max() < 5 * steps.min() else "")


def _with_header(spectrum: Spectrum, header: Header) -> Spectrum:
    coefficients, channels = header.scale(is_needed=not spectrum.scale), len(spectrum.counts)
    stated = usable_scale(polynomial_scale(coefficients or (), channels), channels)
    # The energies that SandiaSpecUtils lists hold deviation pairs, and its coefficients do not.
    if stated and not (spectrum.scale and header.of("edges")) and _are_closer(stated, spectrum, header):
        spectrum = spectrum.with_scale(stated)
    live, real, duration = header.times()
    spectrum = replace(
        spectrum,
        live_time=live,
        real_time=real,
        start=header.start(),
        title=header.text("title"),
        record_class=header.record_class(),
    )
    return with_one_time(replace(spectrum, notices=(*spectrum.notices, *header.notices)), duration)


def _are_closer(stated: EnergyScale, spectrum: Spectrum, header: Header) -> bool:
    """Tell whether coefficients give the listed energies, which are rounded. They may count channels otherwise."""
    if not spectrum.scale:
        return True
    channels = np.arange(float(len(spectrum.counts)))
    listed = spectrum.scale.energy(channels)
    miss = np.abs(stated.energy(channels) - listed).max()
    width = np.diff(listed).max()
    if miss > _NEAR_CHANNELS * width:
        raise bad_input(
            "this calibration differs from the listed energies by up to {miss:.3g} keV. Delete the wrong one.",
            header.of("scale", "a1")[0].line.place,
            miss=miss,
        )
    return bool(miss < _SAME_CHANNELS * width)


def _check_length(spectrum: Spectrum, rows: int, header: Header) -> tuple[Notice, ...]:
    """Refuse a table that its header shows to be cut short, and warn of one that may be."""
    stated, total = header.whole_number("channels"), header.whole_number("total")
    found, doubts = spectrum.counts.clip(0, HIGHEST_COUNT).sum(), fields.doubt_of_length(rows)
    if stated:
        fields.require_channels(stated, len(spectrum.counts) if stated > rows + 1 else rows)
    is_whole = stated in (rows, len(spectrum.counts)) or not doubts
    if total and total > _ROUNDED_TOTAL * found:
        if not is_whole:
            raise fields.cut_short(
                tr("it states {stated} counts and holds {found:.0f}", stated=total, found=found)
            )
        return (Notice("doubtful-spectrum", {"stated": total, "found": found}, variant="total"),)
    return () if is_whole or total == found else doubts


def _first_channel(cells: list[str]) -> int:
    channels = numbers_of(cells)
    if channels[0] < 0 or channels[0] % 1:
        raise bad_input("channels are whole numbers from 0, and the first is {first}.", first=cells[0])
    if len(gaps := np.flatnonzero(np.diff(channels) != 1)):
        before, after = cells[gaps[0] : gaps[0] + 2]
        raise bad_input(
            "channel {after} follows {before}. List every channel once, in rising order.",
            after=after,
            before=before,
        )
    return int(channels[0])


def _with_report(spectrum: Spectrum, report: str) -> Spectrum:
    """Add the times, start and calibration of a FAST ComTec report, if it is that of these counts."""
    entries = {
        key.lower(): value for key, value in re.findall(r"^(\w+)[:=][ \t]*(\S+)", report, re.MULTILINE)
    }

    def number(key: str) -> float | None:
        return fields.read_decimal(entries[key]) if key in entries else None

    for key, what, found in (
        ("range", tr("channels"), len(spectrum.counts)),
        ("totalsum", tr("counts"), spectrum.counts.sum()),
    ):
        if (stated := number(key)) is not None and stated != found:
            raise bad_input(
                "it states {stated:.0f} {what}, and the spectrum has {found:.0f}. The spectrum is truncated, or "
                "the two files do not belong together.",
                stated=stated,
                what=what,
                found=found,
            )
    period = re.search(r"REPORT-FILE from (\S+ +[\d:.]+)", report)
    start, notices = fields.read_start(period[1] if period else "")
    calibration = spectrum.energy_calibration
    factor = fields.KEV_PER_UNIT.get(entries.get("calunit", "").lower())
    if factor and (number("caluse") or 0) % 2:
        stored = (number(key) or 0.0 for key in ("caloff", "calfact", "calfact2", "calfact3"))
        calibration = tuple(factor * each for each in stored)
    return replace(
        spectrum,
        live_time=number("livetime"),
        real_time=number("realtime"),
        start=start,
        energy_calibration=calibration,
        notices=spectrum.notices + notices,
    )
