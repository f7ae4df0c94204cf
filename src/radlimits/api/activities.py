"""The activities of nuclides in a spectrum, by way of an ordinary model."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from radlimits.api.activity_model import BLANK, BLOCK, Measured, Sample, Wanted, activity_document
from radlimits.api.model import Model
from radlimits.api.result import Result
from radlimits.base.dates import seconds_of
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.file_kinds import Kind
from radlimits.base.files import decode_text, write_whole
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_NUCLIDES
from radlimits.base.units import parse_unit
from radlimits.equations.functions import MEAN_DECAY
from radlimits.model.files import Files
from radlimits.model_file.compiled import CompiledModel, Origin
from radlimits.model_file.writer import write_toml
from radlimits.nuclides.library import Library
from radlimits.nuclides.names import canonical
from radlimits.nuclides.progeny import in_equilibrium
from radlimits.reports.document.elements import Document, Letterhead
from radlimits.spectra.calibration.calibration_file import read_calibration
from radlimits.spectra.readers.reading import read_spectrum
from radlimits.spectra.spectrum import Spectrum

_ROUNDING_KEV = 1.0
_MOST_HALF_LIVES = 100
_NOTABLE_DECAY = 0.01
# The natural series, and the fission products that are usually measured beside their daughters.
_PARENTS = (
    "Ra-226",
    "Ra-228",
    "Ac-227",
    "U-238",
    "U-235",
    "Ba-140",
    "Te-132",
    "Zr-95",
    "Mo-99",
    "Ru-106",
    "Ce-144",
)

Number = float | tuple[float, float]


@dataclass(frozen=True)
class Activities:
    """The `result` of the `model` that was built. `names` gives each output's nuclide, as it was typed."""

    model: Model
    result: Result
    names: Mapping[str, str]
    notices: Sequence[Notice]

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return what `--json` prints: a result whose outputs are named by nuclide, and the unexplained peaks."""
        document = self.result.to_dict(language)
        document["outputs"] = self._renamed(document["outputs"])
        for key in ("covariance", "correlation"):
            document[key] = {name: self._renamed(row) for name, row in self._renamed(document[key]).items()}
        document["warnings"] = [
            replace(notice, output=self.names.get(notice.output or "", notice.output)).to_dict(language)
            for notice in (*self.result.warnings, *self.notices)
        ]
        document["unexplained"] = document["blocks"][BLOCK]["unexplained"]
        return document

    def document(self, language: Language, letterhead: Letterhead, number: str | None) -> Document:
        """Return the report, with the outputs named as in the model that it embeds."""
        figures = self.result.to_dict(language)
        figures["warnings"] += [notice.to_dict(language) for notice in self.notices]
        return self.result.document(language, letterhead, number, figures)

    def write_model(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, in which paths are relative to its own folder."""
        if Path(path).suffix.lower() != ".toml":
            raise RadlimitsError("give the model file a name that ends in .toml.", os.fspath(path))
        document = self.model.to_dict()
        for block in document["spectra"].values():
            block.update({key: _seen_from(Path(path).parent, block[key]) for key in ("file", "calibration")})
        comment = f"A term of [spectra.{BLOCK}] is the mean activity during the count; decay() takes it back."
        write_whole(path, write_toml(document, [comment]).encode(), Kind.MODEL)

    def _renamed(self, by_output: Mapping[str, Any]) -> dict[str, Any]:
        return {self.names[name]: entry for name, entry in by_output.items()}


def activities(
    spectrum: str | os.PathLike[str],
    calibration: str | os.PathLike[str],
    nuclides: Sequence[str],
    *,
    background: str | os.PathLike[str] | None = None,
    amount: Number | None = None,
    unit: str = "",
    reference_time: datetime | None = None,
    time_zone: str | None = None,
    factors: Sequence[tuple[str, float | None, Number]] = (),
    lines: Sequence[tuple[str, Sequence[float]]] = (),
    record: int | None = None,
    accepting: Callable[[Model], Model] = lambda model: model,
    trials: int | Literal["auto"] | None = None,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
    files: Files | None = None,
) -> Activities:
    """Return the activity of each nuclide, with its limits, at `reference_time` or the start of the count.

    The amount and a factor are a number, or a value with its standard uncertainty. `factors` holds nuclide, keV
    (None for all its lines) and factor; `lines` holds a nuclide with the energies to use. `accepting` returns
    the model with the findings accepted that should leave its results valid.
    """
    name, curves, files = os.fspath(spectrum), os.fspath(calibration), (files or Files()).branch()
    wanted = _wanted(nuclides, lines, factors)
    sample = Sample(_amount(amount, unit), unit.strip(), reference_time, time_zone)
    data = files.read(curves)
    with located(curves):
        if read_calibration(decode_text(data)).efficiency is None:
            raise RadlimitsError("this calibration has no efficiency curve, which activities need.")
    with located(name):
        notices = list(_decay_cautions(read_spectrum(name, files.read, record), wanted, sample))
    block = {"file": name, "calibration": curves, **({} if record is None else {"record": record})}
    blank = None if background is None else os.fspath(background)

    def built(wanted: Mapping[str, Wanted]) -> Model:
        with _naming_files(name, blank):
            return Model.from_compiled(
                CompiledModel(activity_document(block, blank, wanted, sample), Origin(files=files))
            )

    picked: list[dict[str, Any]] = []
    if any(set(each.factors) - {None} and not each.lines for each in wanted.values()):
        plain = {label: replace(each, factors={}) for label, each in wanted.items()}
        picked = built(plain).evaluate().blocks[BLOCK]["lines"]
    model = accepting(built({label: _with_factors_on_lines(each, picked) for label, each in wanted.items()}))
    result = (
        model.evaluate() if trials is None else model.monte_carlo(trials=trials, seed=seed, progress=progress)
    )
    return Activities(model, result, {each.name: label for label, each in wanted.items()}, notices)


@contextmanager
def _naming_files(spectrum: str, background: str | None) -> Iterator[None]:
    """Let errors name the spectra's files in place of their blocks, since the user never sees the model."""
    files = {f"spectra.{BLOCK}": spectrum, f"spectra.{BLANK}": background or ""}
    try:
        yield
    except RadlimitsError as error:
        places = [files.get(".".join(place.split(".")[:2]), place) for place in error.places]
        if len(places) > 1 and Path(places[1]).name == Path(places[0]).name:
            del places[0]  # The reader has named the file already.
        raise RadlimitsError(error.cause, *places) from None


def _wanted(
    nuclides: Sequence[str],
    lines: Sequence[tuple[str, Sequence[float]]],
    factors: Sequence[tuple[str, float | None, Number]],
) -> dict[str, Wanted]:
    if not 1 <= len(nuclides) <= MAX_NUCLIDES:
        raise RadlimitsError(f"name between 1 and {MAX_NUCLIDES} nuclides.")
    library, wanted, labels = Library(), {}, dict[str, str]()
    for typed in nuclides:
        nuclide = canonical(typed)
        if nuclide and not library.knows(nuclide):
            raise RadlimitsError(
                f"the nuclide data lack {nuclide}. Write the model for your other nuclides with --write-model, "
                "add a term for it, and name its tables in [settings] nuclide_data = [...]."
            )
        library.half_life(typed)
        if (nuclide := nuclide or typed) in labels:
            raise RadlimitsError(f"{nuclide} is named twice. Keep one.")
        labels[nuclide], wanted[typed] = typed, Wanted(nuclide)

    def label_of(typed: str) -> str:
        if (nuclide := canonical(typed) or "") not in labels:
            raise RadlimitsError(
                f'"{typed[:50]}" has lines or a factor, but is not among the nuclides asked for.'
            )
        return labels[nuclide]

    for typed, energies in lines:
        each = wanted[label := label_of(typed)]
        wanted[label] = replace(each, lines=(*each.lines, *energies))
    for typed, energy, factor in factors:
        each = wanted[label := label_of(typed)]
        if energy in each.factors:
            raise RadlimitsError(f"a factor of {typed} is given twice. Give their product.")
        wanted[label] = replace(
            each, factors={**each.factors, energy: _positive(factor, f"a factor of {typed}")}
        )
    return wanted


def _positive(number: Number, what: str) -> Measured:
    measured = Measured(*number) if isinstance(number, tuple) else Measured(number)
    if not (0 < measured.value < math.inf and 0 <= measured.uncertainty < math.inf):
        raise RadlimitsError(f"{what} must be above zero, and its uncertainty cannot be negative.")
    return measured


def _amount(amount: Number | None, unit: str) -> Measured | None:
    if (amount is None) == bool(unit.strip()):
        raise RadlimitsError("an amount and its unit go together, such as 0.5 and kg. Give both or neither.")
    if amount is None:
        return None
    with located("--unit"):
        parse_unit(unit)
    return _positive(amount, "the amount")


def _with_factors_on_lines(wanted: Wanted, picked: Sequence[Mapping[str, Any]]) -> Wanted:
    """Return `wanted` with each factor's rounded energy replaced by that of its line."""
    if not set(wanted.factors) - {None}:
        return wanted
    lines = wanted.lines or [round(line["energy"], 2) for line in picked if line["term"] == wanted.name]
    factors: dict[float | None, Measured] = {}
    for energy, factor in wanted.factors.items():
        line = None
        if energy is not None:
            distance, line = min((abs(at - energy), at) for at in lines)
            if not distance <= _ROUNDING_KEV:
                listed = ", ".join(f"{at:.1f}" for at in lines)
                raise RadlimitsError(
                    f"no line of {wanted.nuclide} at {energy:g} keV is used, only {listed} keV."
                )
        if line in factors:
            raise RadlimitsError(f"two factors are for {wanted.nuclide} at {line:g} keV. Give their product.")
        factors[line] = factor
    return replace(wanted, lines=lines, factors=factors)


def _elapsed(spectrum: Spectrum, sample: Sample) -> float:
    if sample.reference_time is None:
        return 0.0
    if spectrum.start is None:
        raise RadlimitsError("the file does not say when the count began, so leave out the reference time.")
    now, first = seconds_of(spectrum.start, sample.time_zone)
    then, second = seconds_of(sample.reference_time, sample.time_zone)
    if first != second:
        raise RadlimitsError(
            "only one of the start of the count and the reference time states its offset from UTC. "
            "Give the time zone of the other, such as Europe/Berlin."
        )
    return now - then


def _decay_cautions(spectrum: Spectrum, wanted: Mapping[str, Wanted], sample: Sample) -> Iterator[Notice]:
    """Refuse a decay that leaves nothing, and warn of one that a parent may make up for."""
    library, elapsed = Library(), _elapsed(spectrum, sample)
    families = {
        parent: in_equilibrium(library, parent, math.inf) for parent in _PARENTS if library.knows(parent)
    }
    if elapsed < 0:
        yield Notice("reference-after-count", {"days": -elapsed / 86400})
    for each in wanted.values():
        constant = math.log(2) / library.half_life(each.nuclide).value
        parent = next((p for p, family in families.items() if each.nuclide in list(family)[1:]), None)
        if parent is None:
            parent = next((p for p in families if each.nuclide in library.included_isomers(p)), None)
        if abs(constant * elapsed) > _MOST_HALF_LIVES * math.log(2):
            hint = f"If {parent} feeds it, ask for that." if parent else "Check the dates."
            raise RadlimitsError(
                f"over {_MOST_HALF_LIVES} half-lives of {each.nuclide} lie between reference time and count. {hint}"
            )
        duration = spectrum.real_time or spectrum.live_time or 0.0
        factor = math.exp(constant * elapsed) / float(MEAN_DECAY.compute(constant * duration))
        if parent and abs(factor - 1) > _NOTABLE_DECAY:
            yield Notice(
                "supported-nuclide", {"nuclide": each.nuclide, "parent": parent, "factor": factor}, each.name
            )


def _seen_from(folder: Path, name: str) -> str:
    try:
        return Path(os.path.relpath(os.path.realpath(name), os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return Path(name).absolute().as_posix()
