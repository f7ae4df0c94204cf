"""What a spectrum file holds, and the net counts of its lines."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from radlimits.api.model import Model
from radlimits.api.result import JSON_FORMAT, Result
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.parsing import parse_number, parse_numbers
from radlimits.base.version import __version__
from radlimits.model.files import Files
from radlimits.model.schema import FORMAT
from radlimits.model_file.compiled import CompiledModel, Origin
from radlimits.spectra.readers.reading import read_spectrum
from radlimits.spectra.spectrum import Spectrum

_BLOCK = "spectrum"
_TERM = "asked_line_"
_TERM_NAME = re.compile(rf"(?:{_BLOCK}\.)?{_TERM}(\d+)")
_OPTIONS = ("calibration", "degree", "fwhm", "method", "record", "shape", "tails")
_COEFFICIENTS = re.compile(r"[-+−\d.,; eE]+")


def spectrum_info(path: str | os.PathLike[str], record: int | None = None) -> dict[str, Any]:
    """Return what `spectrum info --json` prints."""
    return open_spectrum(os.fspath(path), Files(), record)[1]


def open_spectrum(
    name: str, files: Files, record: int | None = None, language: Language = "en"
) -> tuple[Spectrum, dict[str, Any]]:
    """Return a spectrum, and what `spectrum info --json` prints of it."""
    files = files.branch()
    spectrum = read_spectrum(name, files.read, record)
    total, calibration = float(spectrum.counts.sum()), spectrum.energy_calibration
    return spectrum, {
        "format": JSON_FORMAT,
        "version": __version__,
        "file_format": spectrum.format,
        "title": spectrum.title,
        "record": record or 1,
        "records": spectrum.records,
        "channels": len(spectrum.counts),
        "live_time": spectrum.live_time,
        "real_time": spectrum.real_time,
        "start": spectrum.start and spectrum.start.isoformat(),
        "total_counts": int(total) if total.is_integer() else total,
        "energy_calibration": calibration and list(calibration),
        "files": [{"name": file, "sha256": digest} for file, digest in files.digests.items()],
        "warnings": [
            notice.to_dict(language) for notice in (*spectrum.notices, *_time_notices(spectrum, name))
        ],
    }


def _time_notices(spectrum: Spectrum, name: str) -> Iterator[Notice]:
    live, real = spectrum.live_time, spectrum.real_time
    if live == 0:
        yield Notice("impossible-time", {"file": name}, variant="zero")
    elif live is not None and real is not None and live > real:
        yield Notice("impossible-time", {"file": name, "live": live, "real": real}, variant="above")


def calibration_of(typed: str) -> str | list[float]:
    """Return the coefficients in `A,B[,C]`, or else the text, as the name of a calibration file.

    >>> calibration_of("-0.2, 0.719"), calibration_of("ge1.json")
    ([-0.2, 0.719], 'ge1.json')
    """
    if not _COEFFICIENTS.fullmatch(typed) or os.path.isfile(typed):
        return typed
    with located("--calibration"):
        if len(coefficients := parse_numbers(typed)) not in (2, 3):
            raise RadlimitsError(
                "write two or three coefficients with decimal points, as in 8.01,0.4329, or name a calibration file."
            )
    return coefficients


class Peaks:
    """The model of one spectrum block, with an area in counts at each energy. `keys` are those of the block."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        energies: Sequence[str],
        *,
        rule: str | None = None,
        files: Files | None = None,
        **keys: Any,
    ) -> None:
        self._path, self._names = os.fspath(path), list(energies)
        terms = {f"{_TERM}{n}": {"energy": energy} for n, energy in enumerate(_energies(energies))}
        block = {"file": self._path, "terms": terms, **{k: v for k, v in keys.items() if v is not None}}
        outputs = {
            f"{_BLOCK}.{term}": {"label": f"Net counts at {typed} keV"}
            for term, typed in zip(terms, energies, strict=True)
        }
        document = {
            "format": FORMAT,
            "title": self._path,
            "settings": {"rule": rule} if rule else {},
            "spectra": {_BLOCK: block},
            "outputs": outputs,
        }
        with self._in_users_words():
            self._model = Model.from_compiled(CompiledModel(document, Origin(files=files or Files())))

    def evaluate(self, language: Language = "en", **monte_carlo: Any) -> dict[str, Any]:
        """Return what `spectrum peaks --json` prints. Further keywords are those of `Model.monte_carlo`."""
        with self._in_users_words():
            result: Result = self._model.monte_carlo(**monte_carlo) if monte_carlo else self._model.evaluate()
            document: dict[str, Any] = self._renamed(result.to_dict(language))
        return document

    def _renamed(self, entry: Any) -> Any:
        """Put the energies as typed, which are no valid names in a model, in place of the terms' names."""
        if isinstance(entry, dict):
            return {self._renamed(key): self._renamed(value) for key, value in entry.items()}
        if isinstance(entry, list):
            return [self._renamed(each) for each in entry]
        if isinstance(entry, str):
            return _TERM_NAME.sub(lambda match: self._names[int(match[1])], entry)
        return entry

    @contextmanager
    def _in_users_words(self) -> Iterator[None]:
        """Let errors name the file and the options, since the user never sees the model."""
        try:
            yield
        except RadlimitsError as error:
            places = [] if any(place.endswith(self._path) for place in error.places) else [self._path]
            for place in error.places:
                if term := _TERM_NAME.search(place):
                    places.append(f"--at {self._names[int(term[1])]}")
                elif (key := place.removeprefix(f"spectra.{_BLOCK}").lstrip(".")) in _OPTIONS:
                    places.append(f"--{key}")
                elif f"spectra.{_BLOCK}" not in place:
                    places.append(place)
            raise RadlimitsError(self._renamed(error.cause), *places) from None


def _energies(typed: Sequence[str]) -> list[float]:
    energies: list[float] = []
    for text in typed:
        with located(f"--at {text}"):
            energy = parse_number(text)
            if energy <= 0:
                raise RadlimitsError("an energy must be above zero.")
            if energy in energies:
                raise RadlimitsError("this energy is given twice. Keep one.")
        energies.append(energy)
    return energies
