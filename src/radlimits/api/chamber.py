"""Fitting an ionization chamber's efficiency curves, and predicting its response."""

import math
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from radlimits.api.plots import plot_format
from radlimits.api.result import JSON_FORMAT
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import decode_text, write_whole
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_number
from radlimits.base.source import Source
from radlimits.base.version import __version__
from radlimits.chambers.chamber import PUBLISHED_CHAMBER, Chamber
from radlimits.chambers.chamber_file import OWN_DATA, missing_data, read_chamber, read_sources, write_chamber
from radlimits.chambers.emissions import CutOffs, emissions_of
from radlimits.chambers.measurements import known_name
from radlimits.chambers.prediction import Prediction, Predictor
from radlimits.chambers.results import Fit, FitOptions
from radlimits.evaluation.figures import as_json
from radlimits.model.files import Files
from radlimits.nuclides.library import Library
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.tables.options import TableOptions

PUBLISHED = "bipm-7"
_OF_A_NUCLIDE = (
    "measurements",
    "measured",
    "measured_uncertainty",
    "unadjusted",
    "adjustment",
    "nuclear_uncertainty",
)

FilePath = str | os.PathLike[str]


class ChamberResult:
    """A fitted chamber, with the tables of its fit and the warnings."""

    def __init__(
        self, fitted: Fit, document: dict[str, Any], sources: Sequence[Source], notices: Sequence[Notice]
    ) -> None:
        self.chamber = fitted.chamber
        self._document, self._sources, self._notices = document, sources, notices

    def save(self, path: FilePath) -> None:
        """Write the chamber file."""
        check_file_name(path)
        write_whole(path, self.to_bytes(), Kind.CHAMBER)

    def to_bytes(self) -> bytes:
        """Return the content of the chamber file."""
        document = self._document
        description = (
            f"Fitted to {len(document['measurements']) - len(document['excluded'])} measurements of "
            f"{', '.join(document['outputs'])}, in the {document['formulation']} formulation: chi-squared "
            f"{document['chi_squared']:.1f} for {document['degrees_of_freedom']} degrees of freedom. "
            f"Decay data: {'; '.join(document['nuclide_data'])}."
        )
        text = write_chamber(self.chamber, self._sources, description)
        read_chamber(text)  # A file that would be refused later is refused now.
        return text.encode()

    def warnings(self, language: Language = "en") -> list[dict[str, Any]]:
        """Return the warnings as `--json` prints them."""
        return _warnings(self._notices, language)

    def plot(self, path: FilePath) -> None:
        """Write a picture of both curves and of the residuals by nuclide."""
        from radlimits.reports.plots.chamber import chamber_figure
        from radlimits.reports.plots.figures import as_bytes

        write_whole(
            path, as_bytes(chamber_figure(self.chamber, self._document), plot_format(path)), Kind.PLOT
        )

    def document(self, language: Language, letterhead: Letterhead, number: str | None) -> Document:
        """Return the report of the fit."""
        from radlimits.reports.document.of_chamber import chamber_document
        from radlimits.reports.document.translation import Translator
        from radlimits.reports.plots.chamber import PAGE_INCHES, chamber_figure
        from radlimits.reports.plots.figures import as_bytes

        figure = chamber_figure(self.chamber, self._document, Translator(language), PAGE_INCHES)
        fit = self.to_dict() | {"warnings": self.warnings(language)}
        return chamber_document(
            fit, as_bytes(figure, "svg"), language=language, letterhead=letterhead, number=number
        )

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return dict(as_json(self._document))


def check_file_name(path: FilePath) -> None:
    """Refuse a name that a chamber file should not have, such as that of the measurements."""
    if Path(path).suffix.lower() != ".json":
        raise RadlimitsError("give the chamber file a name that ends in .json.", os.fspath(path))


def fit(
    measurements: FilePath,
    *,
    photon_order: int | None = None,
    electron_order: int | None = None,
    formulation: Literal["full", "partial"] = "full",
    k_edge: bool = False,
    cut_offs: Mapping[str, float] | None = None,
    prior: FilePath | None = None,
    references: FilePath | None = None,
    keep_outliers: bool = False,
    nuclide_data: Sequence[FilePath] = (),
    leave_one_out: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    options: TableOptions | None = None,
    files: Files | None = None,
    progress: Callable[[float], None] | None = None,
) -> ChamberResult:
    """Return the curves that fit a table of measurements. `cut_offs` replaces fields of `CutOffs`.

    All files are read through `files`. `progress` is told the share that is done, and may raise to cancel.
    """
    from radlimits.chambers.fit import fit_chamber
    from radlimits.chambers.measurement_table import read_measurements, read_references

    name, files = os.fspath(measurements), (files or Files()).branch()
    library = _library(nuclide_data, files)
    table = read_measurements(name, files.read(name), library, options)
    notices = list(_of_ignored(table.ignored))
    settings = FitOptions(
        photon_order=photon_order,
        electron_order=electron_order,
        formulation=formulation,
        k_edge=k_edge,
        cut_offs=CutOffs(**cut_offs or {}),
        exclude_outliers=not keep_outliers,
        prior=None if prior is None else _prior(prior, files, files.digests[name]),
        leave_one_out=leave_one_out,
        trials=trials or 0,
        seed=seed or 0,
        progress=progress,
    )
    if references is not None:
        known = read_references(os.fspath(references), files.read(os.fspath(references)), library, options)
        settings = replace(settings, references=known)
    with located(name):
        fitted = fit_chamber(table.measurements, library, settings)
    roles = [("measurements", name), ("references", references), ("prior", prior)]
    sources = [
        Source(role, Path(path).name, files.digests.get(os.fspath(path), ""))
        for role, path in (*roles, *((OWN_DATA, each) for each in nuclide_data))
        if path is not None
    ]
    document = _document(fitted, library, settings.seed) | {
        "skipped": table.skipped,
        "ignored_columns": table.ignored,
    }
    nuclides = [each.nuclide for each in fitted.nuclides]
    notices += fitted.notices
    document |= _origins(fitted.chamber, library, nuclides, files) | {"warnings": _warnings(notices)}
    return ChamberResult(
        fitted, as_json({"format": JSON_FORMAT, "version": __version__, **document}), sources, notices
    )


def predict(
    path: FilePath,
    nuclides: Sequence[str],
    *,
    impurities: Mapping[str, tuple[float, float]] | None = None,
    nuclide_data: Sequence[FilePath] = (),
    files: Files | None = None,
    language: Language = "en",
) -> dict[str, Any]:
    """Return what `chamber predict --json` prints.

    Each of `nuclides` is a name, or a mixture such as "Co-60=1,Cs-137=0.01". `impurities` gives, by nuclide, the
    activity ratio and its uncertainty. All files are read through `files`. `language` is that of the warnings.
    """
    files = (files or Files()).branch()
    library = _library(nuclide_data, files)
    chamber, sources = _load(path, files)
    notices = missing_data(sources, files.digests.values())
    predictor, outputs, used = Predictor(chamber, library), {}, []
    for typed in nuclides:
        with located(typed[:50]):
            mixture = _mixture(typed, library)
            found = predictor.predict(mixture)
            outputs[typed] = _output(found) | {"impurity_factor": None}
            notices += [replace(notice, output=typed) for notice in found.notices]
            used += list(mixture)
            if impurities:
                if list(mixture.values()) != [1]:
                    raise RadlimitsError("--impurity applies to single nuclides. Put it into the mixture.")
                names = [known_name(each, library) for each in impurities]
                if len(set(names)) < len(names):
                    raise RadlimitsError("an impurity is given twice. Keep one.")
                (nuclide,) = mixture
                value, uncertainty = predictor.impurity_factor(nuclide, impurities)
                outputs[typed]["impurity_factor"] = {"value": value, "uncertainty": uncertainty}
                # What makes an impurity's response doubtful does so to the factor.
                whole = {nuclide: 1.0} | dict(
                    zip(names, (each[0] for each in impurities.values()), strict=True)
                )
                more = predictor.predict({name: part for name, part in whole.items() if part})
                notices += [replace(notice, output=typed) for notice in more.notices]
                used += names
    document = {"format": JSON_FORMAT, "version": __version__, "chamber": os.fspath(path), "outputs": outputs}
    return dict(
        as_json(
            document | _origins(chamber, library, used, files) | {"warnings": _warnings(notices, language)}
        )
    )


def _library(tables: Sequence[FilePath], files: Files) -> Library:
    texts = []
    for table in tables:
        name = os.fspath(table)
        data = files.read(name)
        with located(name):
            texts.append((name, decode_text(data)))
    return Library(texts)


def _load(path: FilePath, files: Files) -> tuple[Chamber, tuple[Source, ...]]:
    name = os.fspath(path)
    if name.lower() == PUBLISHED and name not in files.known:
        return PUBLISHED_CHAMBER, ()
    data = files.read(name)
    with located(name):
        text = decode_text(data)
        return read_chamber(text), read_sources(text)


def _prior(path: FilePath, files: Files, measurements_digest: str) -> Chamber:
    chamber, sources = _load(path, files)
    if any(source.sha256 == measurements_digest for source in sources):
        raise RadlimitsError(
            "this prior was fitted to the same measurements, which would then count twice.", os.fspath(path)
        )
    return chamber


def _of_ignored(headers: Sequence[str]) -> list[Notice]:
    """Return a warning for columns that are not plainly remarks: a misspelt one would change the result."""
    remarks = ("year", "source", "note", "notes", "comment", "remark", "method", "id")
    doubtful = [f'"{header[:50]}"' for header in headers if header.lower() not in remarks]
    return [Notice("chamber-ignored-column", {"columns": ", ".join(doubtful[:10])})] if doubtful else []


def _mixture(typed: str, library: Library) -> dict[str, float]:
    mixture: dict[str, float] = {}
    # Split only before a name, so that parse_number judges the signs in 1e+3 and 0,5.
    for part in re.split(r"[,;+](?=\s*[0-9]*m?-?[A-Za-z])", typed):
        name, equals, ratio = part.partition("=")
        nuclide = known_name(name.strip(), library)
        if nuclide in mixture:
            raise RadlimitsError(f"{nuclide} is in the mixture twice. Keep one.")
        if not equals and part != typed:
            raise RadlimitsError("put blanks between nuclides, or write a mixture like Co-60=1,Cs-137=0.01.")
        mixture[nuclide] = parse_number(ratio) if equals else 1.0
    return mixture


def _output(found: Prediction) -> dict[str, Any]:
    return {
        "unit": "kBq",
        "value": found.activity,
        "uncertainty": found.uncertainty,
        "from_curve": found.from_curve,
        "from_nuclear_data": found.from_nuclear_data,
        "electron_share": found.electron_share,
    }


def _origins(chamber: Chamber, library: Library, nuclides: Sequence[str], files: Files) -> dict[str, Any]:
    origins = {
        source for name in nuclides for source in emissions_of(library, name, chamber.cut_offs).sources
    }
    return {
        "nuclide_data": sorted(origins),
        "files": [{"name": name, "sha256": digest} for name, digest in files.digests.items()],
    }


def _warnings(notices: Sequence[Notice], language: Language = "en") -> list[dict[str, Any]]:
    return list({(each.message, each.output): each.to_dict(language) for each in notices}.values())


def _document(fitted: Fit, library: Library, seed: int) -> dict[str, Any]:
    layout, check = fitted.chamber.curves.layout, fitted.monte_carlo
    predictor = Predictor(fitted.chamber, library)
    return {
        "formulation": fitted.formulation,
        "photon_order": layout.photon_order,
        "electron_order": layout.electron_order,
        "chi_squared": fitted.chi_squared,
        "degrees_of_freedom": fitted.degrees_of_freedom,
        "reduced_chi_squared": _reduced(fitted.chi_squared, fitted.degrees_of_freedom),
        "critical_value": fitted.critical_value,
        "passed": fitted.passed,
        "excluded": fitted.excluded,
        "left_out": fitted.left_out,
        "orders": [
            each._asdict() | {"reduced_chi_squared": _reduced(each.chi_squared, each.degrees_of_freedom)}
            for each in fitted.orders
        ],
        "coefficients": list(_coefficients(fitted.chamber)),
        "outputs": {
            each.nuclide: _output(predictor.predict({each.nuclide: 1.0}))
            | {key: getattr(each, key) for key in _OF_A_NUCLIDE}
            for each in fitted.nuclides
        },
        "measurements": fitted.measurements,
        "leave_one_out": [
            each._asdict() | {"error": each.error, "deviation": each.deviation}
            for each in fitted.leave_one_out
        ],
        "monte_carlo": None if check is None else check._asdict() | {"seed": seed},
    }


def _reduced(chi_squared: float, degrees_of_freedom: int) -> float | None:
    return chi_squared / degrees_of_freedom if degrees_of_freedom else None


def _coefficients(chamber: Chamber) -> Iterator[dict[str, Any]]:
    layout = chamber.curves.layout
    sizes = {"photon": layout.photon_order, "K edge": int(layout.k_edge), "electron": layout.electron_order}
    names = [(curve, number + 1) for curve, size in sizes.items() for number in range(size)]
    for (curve, number), value, variance in zip(
        names, chamber.curves.coefficients, chamber.covariance.diagonal(), strict=True
    ):
        yield {"curve": curve, "number": number, "value": value, "uncertainty": math.sqrt(max(variance, 0))}
