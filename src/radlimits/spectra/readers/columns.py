"""Plain columns of counts: alone, with channels or energies, with an .mcd file, or as Canberra's TKA."""

import re
from dataclasses import replace

import numpy as np

from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.language import tr, trn
from radlimits.base.notices import Notice
from radlimits.spectra.readers import fields
from radlimits.spectra.spectrum import Spectrum

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_ROLES = {
    "rate": r"rate|cps|cpm|/ ?s\b|per (?!ch|bin)|/ ?kev",
    "other": r"^u\(|unc|err|sigma",
    "energy": r"energ|(?<![a-z])[km]?ev\b",
    "counts": r"count|cts|impuls|inhalt|^data$",
    "channel": r"^ch\b|chan|chn|kanal|canal|^bin",
}
_LEAST_CHANNELS = 4
_MOST_HEADER_LINES = 200
_USUAL_MULTIPLE = 64


def read_columns(text: str, *, is_tka: bool, report: str | None) -> Spectrum:
    """Return the spectrum of a table. `report` is the text of the .mcd file beside it, if there is one."""
    header, columns = _table(text)
    counts = columns[0]
    # Only times can have fractions above a column of whole numbers.
    has_times = not header and not "".join(counts[:2]).isdigit() and "".join(counts[2:]).isdigit()
    if len(columns) == 1 and (is_tka or has_times):
        live, real = map(fields.read_decimal, counts[:2])
        spectrum = Spectrum(fields.read_counts(counts[2:], first=2), live, real, format="TKA")
    else:
        spectrum = _of_columns(header, columns)
    if report is not None:
        with located(tr("the .mcd file beside it")):
            return _with_report(spectrum, report)
    if len(counts) % _USUAL_MULTIPLE:
        notice = Notice("doubtful-spectrum", {"channels": len(counts)}, variant="length")
        return replace(spectrum, notices=(*spectrum.notices, notice))
    return spectrum


def _table(text: str) -> tuple[list[str], list[list[str]]]:
    """Return the names of the columns, if they have any, and their cells."""
    fields.limit_channels(text.count("\n") // 2)
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t;,|"\xa0')]
    while lines and lines[-1][1].lstrip().startswith("#"):
        lines.pop()
    tail = "".join(line for _, line in lines[len(lines) // 2 :])
    marks = (mark for mark in ";\t|" if mark in tail)
    has_commas = all("," in line for _, line in lines[len(lines) // 2 : -1])
    is_spaced = re.search(r"\d +\d", lines[len(lines) // 2][1]) if lines else None
    separator = next(marks, "," if has_commas and not is_spaced else None)
    rows = [_cells(line, separator) for _, line in lines]
    top = next((n for n, row in enumerate(rows[:_MOST_HEADER_LINES]) if _are_numbers(row)), None)
    if top is None or len(rows) - top < _LEAST_CHANNELS:
        raise bad_input(
            "this is no spectrum in a known format. SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA and plain "
            "columns that hold only numbers are read."
        )
    width = len(rows[top])
    for (number, line), row in zip(lines[top:], rows[top:], strict=True):
        if len(row) != width or not _are_numbers(row):
            cause = trn(
                'one number is expected, not "{text}". Is the file truncated or edited?',
                '{count} numbers are expected, not "{text}". Is the file truncated or edited?',
                width,
                text=line.strip()[:40],
            )
            raise RadlimitsError(cause, tr("line {line}", line=number))
    above = _cells(lines[top - 1][1].lstrip("# "), separator) if top else []
    if top and width == 1:
        above = [lines[top - 1][1]]
    elif top and any(map(_NUMBER.fullmatch, rows[top - 1][:1])) and len(above) <= width:
        raise bad_input(
            "{width} numbers are expected here.", tr("line {line}", line=lines[top - 1][0]), width=width
        )
    return above if len(above) == width else [], [list(cells) for cells in zip(*rows[top:], strict=True)]


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell for part in line.split(separator) if (cell := part.strip(" \t\"'\xa0"))]


def _are_numbers(row: list[str]) -> bool:
    return bool(row) and all(map(_NUMBER.fullmatch, row))


def _of_columns(header: list[str], columns: list[list[str]]) -> Spectrum:
    names = [name.lower() for name in header] or [""] * len(columns)
    roles = [_role(name, cells, len(columns)) for name, cells in zip(names, columns, strict=True)]
    if "counts" not in roles:
        roles = [role or "counts" for role in roles]
    if "counts" not in roles and "rate" in roles:
        raise bad_input("the table holds rates, and their uncertainty needs counts. Export the counts.")
    if roles.count("counts") != 1 or roles.count("energy") > 1:
        raise bad_input(
            'it is not clear which column holds the counts. Head the columns "channel", "energy" and "counts", '
            "with one spectrum in a file."
        )
    first = _first_channel(columns[roles.index("channel")]) if "channel" in roles else 0
    counts = fields.read_counts(columns[roles.index("counts")], first)
    if "energy" not in roles:
        return Spectrum(counts, format="columns")
    unit = re.search(r"(?<![a-z])[km]?ev\b", names[roles.index("energy")])
    energies = _decimals(columns[roles.index("energy")]) * fields.KEV_PER_UNIT[unit[0] if unit else "kev"]
    calibration, notices = fields.polynomial_through(first + np.arange(float(len(energies))), energies)
    return Spectrum(counts, energy_calibration=calibration, format="columns", notices=notices)


def _role(name: str, cells: list[str], columns: int) -> str:
    """Return what a column holds, by its name or else by its course; nothing if it may be the counts."""
    named = next((role for role, pattern in _ROLES.items() if re.search(pattern, name)), "")
    if columns == 1:
        if any(re.search(_ROLES[role], name) for role in ("channel", "energy")) and _rises(cells):
            raise bad_input("the table holds channels or energies, but no counts.")
        return "rate" if named == "rate" else "counts"
    if named:
        return named
    steps = np.diff(_decimals(cells))
    if np.all(steps == 1):
        return "channel"
    return "energy" if np.all(steps > 0) and steps.max() < 5 * steps.min() else ""


def _rises(cells: list[str]) -> bool:
    return bool(np.all(np.diff(_decimals(cells)) > 0))


def _decimals(cells: list[str]) -> fields.Numbers:
    return np.array([fields.read_decimal(cell) for cell in cells])


def _first_channel(cells: list[str]) -> int:
    channels = _decimals(cells)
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
