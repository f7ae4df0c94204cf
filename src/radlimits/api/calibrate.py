"""The public calibration of a detector."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from radlimits.api.arguments import FilePath, checked_moment, checked_names, checked_path, checked_type
from radlimits.api.plots import plot_format
from radlimits.api.spectrum import Spectrum, as_spectrum, checked_scale, refuse_second_scale
from radlimits.base.dates import zone_named
from radlimits.base.errors import bad_input, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import write_whole
from radlimits.base.language import option
from radlimits.base.notices import Notice
from radlimits.base.source import Source
from radlimits.model.files import Files
from radlimits.nuclides.library import Library
from radlimits.nuclides.names import canonical
from radlimits.spectra.calibration import detector
from radlimits.spectra.calibration.calibration_file import calibration_of, write_calibration
from radlimits.spectra.calibration.detector import Fits
from radlimits.spectra.given import Given, given_of, required_live_time, with_given
from radlimits.spectra.summing import refuse_uncertain_decay

if TYPE_CHECKING:
    from radlimits.reports.calibration import CalibrationResult


class Certificate(NamedTuple):
    """The name and the bytes of a certificate's table."""

    name: str
    data: bytes


@dataclass(frozen=True, repr=False)
class Calibration(detector.Calibration):
    """The curves of one detector and geometry, with the `points` and `sources` that they were made from.

    One that was read has its `file`. One that was just made has the `fits`, their `warnings`, and what was
    `given` in place of the values in the standard's file.
    """

    fits: Fits = field(default_factory=Fits, compare=False)
    warnings: tuple[Notice, ...] = field(default=(), compare=False)
    given: Given = field(default_factory=Given, compare=False)
    file: str | None = field(default=None, compare=False, init=False)

    @cached_property
    def contents(self) -> bytes:
        """The bytes of its file, as it was read or would be saved."""
        data = write_calibration(self).encode()
        calibration_of("", data)  # A file that would be refused later is refused now.
        return data

    @property
    def sha256(self) -> str:
        """The checksum of its file."""
        return hashlib.sha256(self.contents).hexdigest()

    def save(self, path: FilePath, *, force: bool = False) -> None:
        """Write the calibration to a .json file. `force` lets it replace a file of another kind."""
        if Path(name := checked_path(path, "ge1.json")).suffix.lower() != ".json":
            raise bad_input("give the calibration file a name that ends in .json.", name)
        write_whole(name, self.contents, Kind.CALIBRATION, force=force)

    def plot(self, path: FilePath) -> None:
        """Write a picture of the curves and their residuals as .svg, .png or .pdf."""
        write_whole(path, self._picture(plot_format(checked_path(path, "ge1.png"))), Kind.PLOT)

    def data(self) -> "CalibrationResult":
        """Return what `spectrum calibrate --json` prints."""
        from radlimits.reports.calibration import calibration_result

        return calibration_result(self, self.fits, self.given, self.warnings)

    def _picture(self, kind: str) -> bytes:
        from radlimits.reports.calibration import calibration_panels
        from radlimits.reports.plots.figures import as_bytes, panel_figure

        if not (panels := list(calibration_panels(self))):
            raise bad_input("there is nothing to plot: the calibration has no points.")
        return as_bytes(panel_figure(panels), kind)

    def __repr__(self) -> str:
        name = f" {self.file!r}" if self.file else ""
        return f"<Calibration{name} of {len(self.points)} lines>"  # not translated

    def _repr_html_(self) -> str:
        from radlimits.base.display import Picture
        from radlimits.reports.calibration import calibration_elements
        from radlimits.reports.notebook import as_html

        pictures = [Picture(self._picture("svg"))] if self.points else []
        return as_html([*calibration_elements(self.data()), *pictures], self.file or "")


def read_calibration(path: FilePath) -> Calibration:
    """Return the calibration in a file that `Calibration.save` or `spectrum calibrate` wrote.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     calibrate("examples/gamma/standard.spe", "examples/gamma/certificate.csv").save(f"{folder}/ge1.json")
    ...     len(read_calibration(f"{folder}/ge1.json").points)
    9
    """
    return calibration_in(Files(), checked_path(path, "ge1.json"))


def calibration_in(files: Files, name: str) -> Calibration:
    """Return the calibration that `files` find by a name."""
    data = files.read(name)
    calibration = Calibration(**vars(calibration_of(name, data)))
    vars(calibration).update(file=name, contents=data)
    return calibration


def calibrate(
    standard: Spectrum | FilePath,
    certificate: Any,
    *,
    calibration: Sequence[float] | None = None,
    nuclides: Sequence[str] = (),
    exclude: Sequence[str] = (),
    source: str | None = None,
    degree: int | None = None,
    start: datetime | str | None = None,
    time_zone: str | None = None,
    **table_options: Any,
) -> Calibration:
    """Return the energy, resolution and efficiency curves from the spectrum of a standard.

    - `certificate`: the certified activities, as the path of a table, a frame or a dictionary of columns.
    - `calibration`: a first energy scale, as keV in rising powers of the channel, if none is found.
    - `nuclides`, `exclude`: pick those that make the efficiency curve; `degree` is that of the curve.
    - `source`: one source of a table that holds several.
    - `start`: when the count began, in place of the spectrum's; `time_zone` is that of dates with no offset.
    - `separator`, `decimal`, `encoding`, `dates`, `sheet`, `header_row`: what the table leaves open.

    >>> calibration = calibrate("examples/gamma/standard.spe", "examples/gamma/certificate.csv")
    >>> round(calibration.efficiency.at(661.7), 4)
    0.0195
    """
    from radlimits.spectra.calibration.calibrating import calibrate_detector
    from radlimits.spectra.calibration.certificate import read_certificate
    from radlimits.spectra.calibration.standard import source_lines
    from radlimits.tables.options import TableOptions

    spectrum, (table, data) = as_spectrum(standard, "standard"), _certificate(certificate)
    for keyword, value in {**table_options, "source": source}.items():
        if keyword not in (*vars(TableOptions()), "source"):
            raise bad_input("there is no such option.", option(keyword))
        kind, example = (Integral, "2") if keyword == "header_row" else (str, '"text"')
        checked_type(value, kind | None, example, keyword)
    checked_type(degree, Integral | None, "2", "degree")
    spectrum = with_given(spectrum, Given(start=checked_moment(start, "start")))
    if time_zone is not None:
        zone_named(checked_type(time_zone, str, '"Europe/Berlin"', "time_zone"))
    given = given_of(spectrum).energy_calibration
    if calibration is not None:
        refuse_second_scale(spectrum)
        given = checked_scale(calibration, "calibration")
    name = spectrum.file or ""
    certified, notices = read_certificate(table, data, Path(name).name, source, TableOptions(**table_options))
    nuclides, exclude = checked_names(nuclides, "nuclides"), checked_names(exclude, "exclude")
    with located(table):
        used = _used([row.nuclide for row in certified], nuclides, exclude)
    live = required_live_time(spectrum, name)
    with located(name):
        if (start := spectrum.start) is None:
            raise bad_input(
                "the spectrum does not say when the count began. Give {start}.", start=option("start")
            )
        for row in (row for row in certified if row.nuclide in used):
            half_life = row.half_life or Library().half_life(row.nuclide).value
            refuse_uncertain_decay(spectrum, row.nuclide, half_life)
        lines, of_dates = source_lines(certified, start, spectrum.real_time or live, time_zone)
        curves, fits, of_fits = calibrate_detector(spectrum, live, lines, used, given=given, degree=degree)
    files = [*(("standard", *each) for each in spectrum.contents.items()), ("certificate", table, data)]
    sources = tuple(
        Source(role, Path(path).name, hashlib.sha256(each).hexdigest()) for role, path, each in files
    )
    warnings = (*spectrum.notices, *notices, *of_dates, *of_fits)
    return Calibration(
        **vars(replace(curves, sources=sources)), fits=fits, warnings=warnings, given=given_of(spectrum)
    )


def _certificate(given: Any) -> Certificate:
    if isinstance(given, Certificate):
        return given
    if isinstance(given, str | os.PathLike):
        return Certificate(name := os.fspath(given), Files().read(name))
    from radlimits.api.frames import as_polars

    with located(option("certificate")):
        return Certificate("certificate.csv", as_polars(given).write_csv().encode())


def _used(certified: list[str], nuclides: Sequence[str], exclude: Sequence[str]) -> list[str]:
    for typed in (*nuclides, *exclude):
        if canonical(typed) not in certified:
            listed = ", ".join(certified)
            raise bad_input('the source has no "{name}". It has {listed}.', name=typed[:50], listed=listed)
    kept = set(map(canonical, nuclides or certified)) - set(map(canonical, exclude))
    if not kept:
        raise bad_input("every nuclide of the source is excluded.")
    return [nuclide for nuclide in certified if nuclide in kept]
