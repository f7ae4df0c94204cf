"""Fitting an ionization chamber's efficiency curves, and predicting its response."""

import hashlib
import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from inspect import signature
from pathlib import Path
from typing import Any

from msgspec import structs

from radlimits.api.arguments import FilePath, checked_path, checked_type
from radlimits.api.plots import plot_format
from radlimits.api.report import Reportable
from radlimits.base.errors import bad_input, located, suggestion
from radlimits.base.file_kinds import Kind
from radlimits.base.files import decode_text, write_whole
from radlimits.base.json_output import JSON_FORMAT, digests_of, worded
from radlimits.base.notices import Notice
from radlimits.base.source import Source
from radlimits.base.version import __version__
from radlimits.chambers.chamber_file import (
    OWN_DATA,
    chamber_text,
    description_of,
    missing_data,
    parse_chamber,
)
from radlimits.chambers.efficiencies import PUBLISHED_CHAMBER
from radlimits.chambers.emissions import CutOffs
from radlimits.chambers.measurements import Impurity
from radlimits.chambers.options import FitOptions
from radlimits.chambers.prediction import Predictor, parse_mixture
from radlimits.chambers.results import ChamberFitResult, Formulation, PredictedActivity, Predictions
from radlimits.model.files import Files
from radlimits.nuclides.library import Library
from radlimits.nuclides.names import canonical
from radlimits.reports import chamber as display
from radlimits.reports import plots
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.reports.notebook import as_html
from radlimits.reports.terminal import as_text
from radlimits.reports.warnings import warning_boxes
from radlimits.tables.options import TableOptions

PUBLISHED = "bipm-7"
# Columns that are plainly remarks. Any other that is ignored may be misspelt, and would change the result.
_REMARKS = (
    "year",
    "source",
    "note",
    "notes",
    "comment",
    "remark",
    "method",
    "id",
    "jahr",
    "quelle",
    "bemerkung",
    "kommentar",
    "methode",
)

Impurities = Mapping[str, float | tuple[float, float]]


class EquivalentActivity(PredictedActivity, frozen=True):
    """The activity that gives the current of the chamber's reference source, as `Chamber.predict` returns it.

    `value`, its standard `uncertainty`, and that uncertainty's parts `from_curve` and `from_nuclear_data` are
    in kBq. `electron_share` is the fraction of the current that electrons give.
    """

    nuclide: str
    warnings: tuple[Notice, ...]

    def _repr_html_(self) -> str:
        return as_html([*display.activity_tables({self.nuclide: self}), *warning_boxes(self.warnings)])


class Chamber:
    """An ionization chamber with its efficiency curves, from `fit_chamber` or `read_chamber`.

    `file` names the file that it was read from, if any. `sha256` is the checksum of what `save` writes.
    """

    def __init__(
        self, content: bytes, file: str | None, library: Library, digests: Mapping[str, str]
    ) -> None:
        self.efficiencies = parse_chamber(decode_text(content))
        self.content, self.file, self.sha256 = content, file, hashlib.sha256(content).hexdigest()
        self._library, self._digests = library, dict(digests)
        self._predictor = Predictor(self.efficiencies, library)

    def predict(
        self, nuclide: str | Mapping[str, float], *, impurities: Impurities | None = None
    ) -> EquivalentActivity:
        """Return the equivalent activity in kBq, with daughters in equilibrium.

        :param nuclide: a name, or a mixture by its activity ratios: `{"Co-60": 1, "Cs-137": 0.01}` or
            `"Co-60=1,Cs-137=0.01"`. The value of a mixture is the activity of all its nuclides together.
        :param impurities: each impurity's activity over the nuclide's, alone or as (ratio, standard uncertainty).
            They give the `impurity_factor`; the value stays that of the pure nuclide.

        >>> found = read_chamber("bipm-7").predict("Co-57", impurities={"Co-60": (0.001, 0.0001)})
        >>> round(found.value, -3), round(found.impurity_factor.value, 3)
        (169000.0, 1.024)
        """
        if isinstance(nuclide, Mapping):
            nuclide = ",".join(f"{canonical(str(name)) or name}={ratio}" for name, ratio in nuclide.items())
        activity, notices, _ = self._predicted(nuclide, impurities)
        return EquivalentActivity(**structs.asdict(activity), nuclide=nuclide, warnings=_distinct(notices))

    def predictions(self, nuclides: Sequence[str], impurities: Impurities | None = None) -> Predictions:
        """Return what `radlimits chamber predict --json` prints: `predict` for each, with the data's sources."""
        checked_type(nuclides, list | tuple, '["Co-60", "Lu-177"]', "nuclides")
        found = {typed: self._predicted(typed, impurities) for typed in nuclides}
        return Predictions(
            format=JSON_FORMAT,
            version=__version__,
            chamber=self.file or "",
            outputs={typed: activity for typed, (activity, _, _) in found.items()},
            nuclide_data=self._predictor.data_sources(name for *_, names in found.values() for name in names),
            files=digests_of(self._digests),
            warnings=worded(_distinct(each for _, notices, _ in found.values() for each in notices)),
        )

    def save(self, path: FilePath, *, force: bool = False) -> None:
        """Write the chamber file, whose name ends in .json. `force` lets it replace a file of another kind."""
        check_file_name(path)
        write_whole(path, self.content, Kind.CHAMBER, force=force)

    def _predicted(
        self, typed: str, impurities: Impurities | None
    ) -> tuple[PredictedActivity, list[Notice], list[str]]:
        """Return the activity, its warnings, and the nuclides whose data it rests on."""
        checked_type(typed, str, '"Co-60"', "nuclide")
        with located(typed[:50]):
            mixture = parse_mixture(typed, self._library)
            found, factor = self._predictor.predict(mixture), None
            notices = list(found.notices)
            if impurities is not None and (given := _impurities(impurities)):
                if list(mixture.values()) != [1]:
                    raise bad_input("a mixture takes no impurities. Put them into the mixture.")
                factor = self._predictor.impurity_factor(next(iter(mixture)), given)
                mixture |= {each.nuclide: each.ratio for each in given}
                # What makes an impurity's response doubtful does so to the factor.
                notices += self._predictor.predict(mixture).notices
        missing = missing_data(self.efficiencies.sources, self._digests.values())
        own = [replace(notice, output=typed) for notice in notices]
        return PredictedActivity(*found.figures, factor), [*missing, *own], list(mixture)

    def __repr__(self) -> str:
        return f"Chamber(file={self.file!r}, sha256={self.sha256!r})"

    def _repr_html_(self) -> str:
        return as_html(display.chamber_elements(self.efficiencies), self.file or "")


class ChamberFit(Reportable):
    """The fitted `chamber`, whether it `passed` the χ² test, and the `warnings`. Printing it gives the tables."""

    def __init__(self, chamber: Chamber, result: ChamberFitResult, warnings: Iterable[Notice]) -> None:
        self.chamber, self.passed, self.warnings = chamber, result.passed, _distinct(warnings)
        self._result = result

    def data(self) -> ChamberFitResult:
        """Return all figures of the fit, by the names that `radlimits chamber fit --json` gives them."""
        return structs.replace(self._result, warnings=worded(self.warnings))

    def plot(self, path: FilePath, *, force: bool = False) -> None:
        """Write a picture of both curves and of the residuals by nuclide, as .svg, .png or .pdf."""
        kind = plot_format(checked_path(path, "chamber.png"))
        figure = plots.chamber.chamber_figure(self.chamber.efficiencies, self._result.measurements)
        write_whole(path, plots.figures.as_bytes(figure, kind), Kind.PLOT, force=force)

    def document(self, letterhead: Letterhead, number: str | None) -> Document:
        """Return the report in the language being spoken."""
        return display.fit_document(self.data(), self.chamber.efficiencies, letterhead, number)

    def __repr__(self) -> str:
        return as_text([*display.fit_summary(self._result), *warning_boxes(self.warnings)])

    def __str__(self) -> str:
        return as_text(display.fit_elements(self.data()))

    def _repr_html_(self) -> str:
        picture = display.curves_plot(self.chamber.efficiencies, self._result.measurements)
        return as_html([*display.fit_summary(self._result), *warning_boxes(self.warnings), picture])


def read_chamber(
    path: FilePath | Chamber, *, nuclide_data: FilePath | Sequence[FilePath] = (), files: Files | None = None
) -> Chamber:
    """Return the chamber of a chamber file.

    :param path: the file, a `Chamber`, or "bipm-7" for Table 3 of Monographie BIPM-7.
    :param nuclide_data: tables of your own decay data. Give those that the fit had.
    :param files: serves radlimits itself.

    >>> round(read_chamber("bipm-7").predict("Co-60").value, -2)
    7100.0
    """
    files = (files or Files()).branch()
    library = _library(nuclide_data, files)
    if isinstance(path, Chamber):
        return Chamber(path.content, path.file, library, files.digests) if nuclide_data else path
    name = checked_path(path, "chamber.json")
    if name.lower() == PUBLISHED and name not in files.known:
        content = chamber_text(PUBLISHED_CHAMBER).encode()
    else:
        content = files.read(name)
    with located(name):
        return Chamber(content, name, library, files.digests)


def fit_chamber(
    measurements: Any,
    *,
    photon_order: int | None = None,
    electron_order: int | None = None,
    formulation: Formulation = "full",
    k_edge: bool = False,
    cut_offs: Mapping[str, float] | None = None,
    prior: FilePath | Chamber | None = None,
    references: Any = None,
    keep_outliers: bool = False,
    nuclide_data: FilePath | Sequence[FilePath] = (),
    leave_one_out: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
    files: Files | None = None,
    **table_options: Any,
) -> ChamberFit:
    """Fit a chamber's photon and electron efficiency curves, by the method of Monographie BIPM-7.

    :param measurements: a table's path, a polars or pandas frame, or a dictionary of columns. It has `nuclide`,
        and equivalent activities with their unit and standard uncertainty, or currents.
    :param photon_order, electron_order: each curve's number of coefficients; None lets the data decide. An
        electron order of 0 leaves that curve out.
    :param formulation: "full" adjusts the nuclear data too, and "partial" only propagates their uncertainties.
    :param k_edge: lets the photon curve step at the K edge of lead.
    :param cut_offs: the least `photon_energy` (keV), `photon_probability`, `beta_probability` and
        `electron_probability` (per decay) that count, and the longest `daughter_half_life` (s).
    :param prior: a chamber, or its file, from other measurements. It sets the orders.
    :param references: a table of known equivalent activities, for the impurity corrections.
    :param keep_outliers: excludes no measurement, even if the χ² test fails.
    :param nuclide_data: tables of your own decay data. The fitted chamber predicts with them.
    :param leave_one_out: predicts each nuclide from a fit without it.
    :param trials, seed: the refits of a Monte Carlo check of the uncertainties, and their seed (0).
    :param progress: is told the share of the work that is done, and may raise to cancel.
    :param files: serves radlimits itself.
    :param table_options: `separator`, `decimal`, `encoding`, `dates`, `sheet` and `header_row` of the files.

    >>> measured = {"nuclide": ["Cr-51", "Nb-95", "Mn-54"], "equivalent_activity [MBq]": [526.5, 21.81, 19.97]}
    >>> fit = fit_chamber(measured | {"u [%]": [0.2, 0.2, 0.2]}, photon_order=1)
    >>> fit.passed, round(fit.chamber.predict("Be-7").value, -3)
    (True, 334000.0)
    """
    from radlimits.api.sampling import chosen_seed
    from radlimits.chambers.fit import fit_efficiencies
    from radlimits.chambers.measurement_table import read_measurements, read_references

    for keyword in table_options.keys() - {each.name for each in fields(TableOptions)}:
        hint = suggestion(keyword, signature(fit_chamber).parameters)
        raise bad_input("there is no such keyword.{hint}", keyword, hint=hint)
    files, reading = (files or Files()).branch(), TableOptions(**table_options)
    library = _library(nuclide_data, files)
    own_data = dict(files.digests)
    measured, data = _table(measurements, "measurements", files)
    table, sources = read_measurements(measured.name, data, library, reading), [measured]
    earlier, known = None, {}
    if prior is not None:
        checked_type(prior, str | os.PathLike | Chamber, '"chamber.json"', "prior")
        earlier = read_chamber(prior, files=files)
        sources.append(Source("prior", earlier.file or "prior", earlier.sha256))
        if any(source.sha256 == measured.sha256 for source in earlier.efficiencies.sources):
            raise bad_input(
                "this prior was fitted to the same measurements, which would then count twice.",
                sources[-1].name,
            )
    if references is not None:
        source, data = _table(references, "references", files)
        known = read_references(source.name, data, library, reading)
        sources.append(source)
    options = FitOptions(
        photon_order=photon_order,
        electron_order=electron_order,
        formulation=formulation,
        k_edge=bool(k_edge),
        cut_offs=CutOffs.of(checked_type(cut_offs or {}, Mapping, '{"photon_energy": 30}', "cut_offs")),
        exclude_outliers=not keep_outliers,
        prior=earlier.efficiencies if earlier else None,
        references=known,
        leave_one_out=leave_one_out,
        trials=trials or 0,
        seed=chosen_seed(seed or 0),
        progress=progress,
    )
    with located(measured.name):
        efficiencies, result, notices = fit_efficiencies(table.measurements, library, options)
    digests = digests_of(own_data | {each.name: each.sha256 for each in sources})
    sources += [Source(OWN_DATA, *each) for each in own_data.items()]
    without_folders = tuple(replace(each, name=Path(each.name).name) for each in sources)
    text = chamber_text(replace(efficiencies, sources=without_folders), description_of(result))
    if doubtful := [f'"{header[:50]}"' for header in table.ignored if header.lower() not in _REMARKS]:
        notices.insert(0, Notice("chamber-ignored-column", {"columns": ", ".join(doubtful[:10])}))
    result = structs.replace(result, skipped=table.skipped, ignored_columns=table.ignored, files=digests)
    # Read from its own text, the chamber predicts exactly as it will once it has been saved.
    return ChamberFit(Chamber(text.encode(), None, library, own_data), result, notices)


def check_file_name(path: FilePath) -> None:
    """Refuse a name that a chamber file should not have, such as that of the measurements."""
    if Path(name := checked_path(path, "chamber.json")).suffix.lower() != ".json":
        raise bad_input("give the chamber file a name that ends in .json.", name)


def _table(table: Any, role: str, files: Files) -> tuple[Source, bytes]:
    """Return a table's source and content. A frame becomes Parquet, so that it has a checksum as a file has."""
    if isinstance(table, str | os.PathLike):
        name, data = os.fspath(table), files.read(os.fspath(table))
    else:
        from radlimits.api.frames import as_polars

        with located(role):
            as_polars(table).write_parquet(stream := io.BytesIO())
        name, data = role, stream.getvalue()
    return Source(role, name, hashlib.sha256(data).hexdigest()), data


def _library(tables: FilePath | Sequence[FilePath], files: Files) -> Library:
    texts = []
    for table in tables if isinstance(tables, list | tuple) else [tables]:
        name = os.fspath(checked_type(table, str | os.PathLike, '"decay.csv"', "nuclide_data"))
        data = files.read(name)
        with located(name):
            texts.append((name, decode_text(data)))
    return Library(texts)


def _impurities(given: Impurities) -> list[Impurity]:
    checked_type(given, Mapping, '{"Co-60": (0.001, 0.0001)}', "impurities")
    pairs = (
        each if isinstance(each, tuple | list) and len(each) == 2 else (each, 0.0) for each in given.values()
    )
    return [Impurity(str(name), *pair) for name, pair in zip(given, pairs, strict=True)]


def _distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple({(each.message, each.output): each for each in notices}.values())
