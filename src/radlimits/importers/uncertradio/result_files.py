"""The result files of UncertRadio's unattended modes, laid out as labs' scripts expect them."""

import codecs
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from radlimits.base.errors import bad_input
from radlimits.base.system_errors import reason_of
from radlimits.importers.uncertradio.project import Settings

AUTO_REPORT = "AutoReport-Result.csv"
# The keys of a result behind the columns PE to DL.
FIGURES = (
    *("value", "uncertainty", "best_estimate", "best_estimate_uncertainty", "lower", "upper"),
    *("shortest_lower", "shortest_upper", "decision_threshold", "detection_limit"),
)

_FIGURE_HEADINGS = " PE; uPE; BE; uBE; LQ; UQ; sLQ; sUQ; DT; DL"
_AUTO_HEADINGS = (
    *("#", "File", "Sample_id", "Date", "quantity", "PE", "uPE", "BE", "uBE", "LQ", "UQ", "sLQ", "sUQ"),
    *("DT*", "DL#", "NT", "k", "kalpha", "kbeta", "1-gamma", "Chisqr"),
)
_LC = re.compile(r"LC=(?:DE|EN|FR)([.,])([;,|\t])", re.IGNORECASE)
_DATE = "%d.%m.%Y %H:%M:%S"
_MISSING = "NaN"
_NO_FIT = -1.0
_LONGEST_HEADING = 4096


class Marks(NamedTuple):
    """The decimal mark and the separator of CSV files."""

    decimal: str = "."
    separator: str = ";"

    def number(self, value: float | None, form: str = " .10E") -> str:
        """Return a number's cell. One that does not exist must not pass for a result."""
        if value is None or not math.isfinite(value):
            return _MISSING
        return format(value, form).replace(".", self.decimal)

    def text(self, text: str) -> str:
        """Return a text's cell, in quotes only if it needs them."""
        return _quoted(text) if re.search(rf'^=|["\r\n{re.escape(self.separator)}]', text) else text

    def line(self, cells: Iterable[str]) -> str:
        """Return a line, in which a separator follows every cell."""
        return "".join(cell + self.separator for cell in cells)


class OutputFigures(NamedTuple):
    """An output's number in the project, its symbol, and those of its `FIGURES` that exist."""

    number: int
    name: str
    figures: Mapping[str, float | None]

    def cells(self, marks: Marks, coverage_factor: float) -> list[str]:
        """Return the cells PE to DL."""
        scaled = {
            key: value * coverage_factor if key.endswith("uncertainty") else value
            for key, value in self.figures.items()
            if value is not None
        }
        return [marks.number(scaled.get(key)) for key in FIGURES]


class Report(NamedTuple):
    """What the lines of one evaluation have in common."""

    project_name: str
    settings: Settings
    outputs: Sequence[OutputFigures]
    moment: datetime


def read_marks(argument: str) -> Marks:
    """Return the marks of an argument such as `LC=DE,;`. Its language changes no result file."""
    match = _LC.fullmatch(argument)
    if not match or match[1] == match[2]:
        raise bad_input(
            "write LC= with the language (DE, EN or FR), the decimal mark and a different separator, as in "
            '"LC=DE,;". A shell needs the quotes.',
            argument,
        )
    return Marks(match[1], match[2])


def auto_lines(report: Report, sample_id: str, chi_squared: float | None, marks: Marks) -> list[str]:
    """Return the lines that AUTO appends. `chi_squared` is None without a fit, and NaN for an exact one."""
    settings = report.settings
    factors = (settings.coverage_factor, settings.k_alpha, settings.k_beta, settings.coverage_probability)
    return [
        marks.line(
            [
                f"{output.number:2d}",
                _quoted(report.project_name),
                _quoted(sample_id),
                report.moment.strftime(_DATE),
                _quoted(output.name),
                *output.cells(marks, settings.coverage_factor),
                "1",
                *(marks.number(factor, ".5f") for factor in factors),
                marks.number(_NO_FIT if chi_squared is None else chi_squared, " .5E"),
            ]
        )
        for output in report.outputs
    ]


def autosep_lines(
    report: Report, result_path: str, computed: Mapping[str, tuple[float, float]], marks: Marks
) -> list[str]:
    """Return AUTOSEP's file. `computed` holds the value and standard uncertainty of the other symbols."""
    factor = report.settings.coverage_factor
    headings = f"Filename; date_time;#EG;{_FIGURE_HEADINGS}; ".split(";")
    headings += [heading for name in computed for heading in (name, f"u({name})")]
    others = [marks.number(each) for value, u in computed.values() for each in (value, factor * u)]
    opening = [marks.text(result_path), report.moment.strftime(_DATE).replace(".", marks.decimal)]
    rows = [
        [*opening, f"{output.number:2d}", *output.cells(marks, factor), "", *others]
        for output in report.outputs
    ]
    return [marks.line(cells) for cells in (headings, *rows)]


def serial_heading(marks: Marks) -> str:
    """Return the first line of BATSER's files."""
    return marks.line(f"File; #EG; lineBAT;{_FIGURE_HEADINGS}; cpu(s)".split(";"))


def serial_lines(report: Report, row: int, seconds: float, marks: Marks) -> list[str]:
    """Return BATSER's lines for one row of the table."""
    return [
        marks.line(
            [
                marks.text(report.project_name),
                f"{output.number:2d}",
                f"{row:3d}",
                *output.cells(marks, report.settings.coverage_factor),
                marks.number(seconds, ".3f"),
            ]
        )
        for output in report.outputs
    ]


def encoded(lines: Iterable[str], line_end: str = os.linesep) -> bytes:
    """Return lines as they stand in a file."""
    return "".join(line + line_end for line in lines).encode("utf-8", "replace")


def append_to_report(path: Path, lines: Sequence[str], marks: Marks) -> None:
    """Add all `lines` to AUTO's file, or none. A single write to its end keeps parallel runs apart."""
    try:
        with path.open("ab+", buffering=0) as stream:
            stream.seek(0)
            opening = stream.read(_LONGEST_HEADING)
            if opening:
                _check_heading(opening, path, marks)
                stream.seek(-1, os.SEEK_END)
                unfinished = [] if stream.read(1) == b"\n" else [""]
                data = encoded([*unfinished, *lines], "\r\n" if b"\r\n" in opening else "\n")
            else:
                data = encoded([marks.line(map(_quoted, _AUTO_HEADINGS)), *lines])
            written = stream.write(data)
            if written < len(data):
                stream.truncate(stream.tell() - written)
                raise bad_input("the file cannot grow, and is left as it was. Is the disk full?", str(path))
    except OSError as error:
        raise bad_input(
            "cannot write this file: {reason}. Is it open in another program?",
            str(path),
            reason=reason_of(error),
        ) from None


def _check_heading(opening: bytes, path: Path, marks: Marks) -> None:
    bare = re.sub(rb'[" ]', b"", opening.removeprefix(codecs.BOM_UTF8))
    if not bare.startswith(marks.line(_AUTO_HEADINGS[:3]).encode()):
        raise bad_input(
            'the file does not begin with the headings of AUTO, separated by "{separator}". Pass the LC= that it '
            "was written with, or move it away.",
            str(path),
            separator=marks.separator,
        )


def _quoted(text: str) -> str:
    """A spreadsheet would run a cell that starts with "=", and a script would trip over a line break."""
    shown = re.sub(r"[\r\n]+", " ", f"'{text}" if text.startswith("=") else text)
    return '"' + shown.replace('"', '""') + '"'
