"""The table `[spectra.NAME]`: its spectrum, its calibration, and the inputs that its parts are made of."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Literal

import msgspec
import numpy as np

from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_INLINE_CHANNELS
from radlimits.blocks.spectrum.block import Area, CurveEfficiency
from radlimits.blocks.spectrum.parts import FittedPart, RegionPart
from radlimits.model.builder import ModelBuilder
from radlimits.model.formula import Formula
from radlimits.model.inputs import Input, Spread
from radlimits.model.schema import Table, read_table
from radlimits.spectra.calibration.detector import Efficiency
from radlimits.spectra.peaks import regions
from radlimits.spectra.peaks.line_regions import line_regions
from radlimits.spectra.peaks.options import FitOptions, Parameter
from radlimits.spectra.peaks.regions import Span
from radlimits.spectra.peaks.survey import Survey
from radlimits.spectra.peaks.window import Window
from radlimits.spectra.scales import IMPOSSIBLE_KEV, EnergyScale, Resolution, refuse_impossible, typed_scale
from radlimits.spectra.spectrum import HIGHEST_COUNT, Spectrum

_OTHER_GAIN = 0.01  # between two scales, as a share of the energy range
_LEAST_RANGE_KEV = 10.0
_CONVINCING = 3  # known lines
_OF_SCALE = ("energy-shifted", "energy-unchecked")
_SHARED_KEYS = ("method", "shape", "degree", "sides", "tails", "tail_lengths", "tail_fractions", "fwhm")
_SHAPE_KEYS = {"degree", "tails", "tail_lengths", "tail_fractions", "fwhm", "shift", "step"}


class ParameterTable(Table, kw_only=True):
    """A parameter of the shape that is fixed with an uncertainty, or with `fit` has a prior."""

    value: float | None = None
    u: float = 0.0
    fit: bool = False


class SpectrumTable(Table, kw_only=True):
    """A spectrum."""

    file: str | None = None
    record: int | None = None
    counts: list[float] | None = None
    calibration: str | list[float] | None = None
    background: str | None = None
    time: Any = None
    real_time: Any = None
    start: Any = None
    method: Literal["fit", "region"] = "fit"
    shape: Literal["gamma", "alpha"] = "gamma"
    degree: int | None = None
    sides: int | None = None
    tails: int | None = None
    tail_lengths: list[Any] = []
    tail_fractions: list[Any] = []
    fwhm: Any = None
    shift: Any = None
    step: bool | None = None
    terms: dict[str, Any] = {}
    description: str = ""


class SpectrumData:
    """One spectrum of a model. `block` is the block that computes its areas: itself, or one whose background it is."""

    def __init__(self, name: str, raw: object, builder: ModelBuilder, block: str) -> None:
        self.name, self.place, self._builder, self._block = name, f"spectra.{name}", builder, block
        self.table = table = read_table(raw, SpectrumTable, self.place)
        self.efficiency: Efficiency | None = None
        self._resolution: Resolution | None = None
        self.own_survey: Survey | None = None
        with located(self.place):
            self.spectrum = self._read_spectrum()
            self.counts: Floats = self.spectrum.counts
            coefficients = self._read_calibration() or self.spectrum.energy_calibration
            with located("calibration"):
                refuse_impossible(coefficients or ())
            self.scale = EnergyScale(tuple(coefficients)) if coefficients else None
        self.stated_scale = self.scale, len(self.counts)
        self._note(self.spectrum.notices)
        self.time = self._add_times(table)

    def survey(self, energies: Sequence[float], landmarks: Sequence[float] = ()) -> Survey:
        """Return the survey, which the first `energies` that are asked for help to make."""
        if self.own_survey is None:
            with located(self.place):
                self.own_survey = self._surveyed(list(energies), landmarks)
            self.scale = self.own_survey.scale
            self._note(self.own_survey.notices)
        return self.own_survey

    @cached_property
    def energy_range(self) -> tuple[float, float]:
        """The energies between which a line has room for its window."""
        scale = self.energy_scale()
        if self._rival_scale():
            with suppress(RadlimitsError):
                scale = self._surveyed([], []).scale
        low, high = scale.energy(np.array([0.005, 0.99]) * (len(self.counts) - 1))
        return float(low), float(high)

    def take_shapes_from(self, sample: "SpectrumData") -> None:
        """Evaluate a background as its sample is, but for the keys that it has itself.

        A blank is often too empty to show a width, and an alpha blank to show tails or the shift of its scale.
        """
        own = self._builder.spectra[self.name]
        keys = {key: getattr(sample.table, key) for key in _SHARED_KEYS if key not in own}
        self.table = msgspec.structs.replace(self.table, **keys)
        if (survey := sample.own_survey) is None:
            return
        self._resolution = self._resolution or survey.resolution
        if (
            self.table.shape == "alpha"
            and sample.stated_scale == self.stated_scale
            and not own.keys() & _SHAPE_KEYS
        ):
            self.own_survey, self.scale = survey.for_blank(self.counts), survey.scale

    def _rival_scale(self) -> EnergyScale | None:
        """Return the spectrum's own scale if it has another gain than the calibration file, which may be older."""
        stored, last = self.spectrum.energy_calibration, len(self.counts) - 1
        if not (stored and isinstance(self.table.calibration, str) and self.table.shift is None):
            return None
        rival, end = EnergyScale(tuple(stored)), self.energy_scale().energy(last)
        is_possible = max(map(abs, stored)) < IMPOSSIBLE_KEV and rival.energy(last) > _LEAST_RANGE_KEV
        return rival if is_possible and abs(rival.energy(last) - end) > _OTHER_GAIN * end else None

    def _surveyed(self, energies: Sequence[float], landmarks: Sequence[float]) -> Survey:
        def under(scale: EnergyScale) -> Survey:
            return Survey(self.counts, scale, self._resolution, self._options(), energies, landmarks)

        given, last = self.energy_scale(), len(self.counts) - 1
        if (stored := self._rival_scale()) is None:
            return under(given)
        values = {
            "block": self.name,
            "given": float(given.energy(last)),
            "stored": float(stored.energy(last)),
        }
        rival = survey = None
        with suppress(RadlimitsError):
            rival = under(stored)
        with suppress(RadlimitsError):
            survey = under(given)
        known_lines = survey.known_lines if survey else 0
        if rival and rival.known_lines >= max(_CONVINCING, 2 * known_lines):
            rival.notices.append(Notice("energy-shifted", values, variant="stored"))
            return rival
        survey = survey or under(given)  # Raises the error that was put off for the stored scale's sake.
        if not known_lines:
            survey.notices.append(Notice("energy-unchecked", values, variant="stored"))
        return survey

    def energy_scale(self) -> EnergyScale:
        """Return the scale, or say that there is none."""
        if self.scale is None:
            raise RadlimitsError(
                "the energy calibration is missing: the spectrum holds none. Give a calibration, as a file or as "
                "coefficients (keV at channel 0, keV a channel).",
                self.place,
            )
        return self.scale

    def areas(self, energies: Sequence[float]) -> list[tuple[Area, list[int]]]:
        """Return the peaks that hold `energies`, each with the positions of its own."""
        if not energies:
            return []
        with located(self.place):
            if self.name == self._block:
                self._note(self.survey(energies).continuum_cautions(energies))
            if self.table.method == "region":
                return self._regions(energies)
            windows = self.survey(energies).windows(list(energies))
        found = []
        for window in windows:
            used = [index for index, peak in enumerate(window.peaks) if peak.members]
            if used:
                self._note(window.notices)
                part = self._fitted_part(window, used)
                found += [(Area(part, index, self.time), list(window.peaks[index].members)) for index in used]
        return found

    def region_area(self, label: str, peak: Span, sides: Sequence[Span], degree: int | None) -> Area:
        """Return the area of a region, whose inputs are named after `label`."""
        degree = next(each for each in (degree, self.table.degree, 1) if each is not None)
        region = regions.region(peak, sides, degree, len(self.counts))
        gross = self._add_count(f"{self.name}.{label}.gross", [peak])
        # Sides of one weight are one count, so that an empty background is replaced only once.
        by_weight: dict[float, list[Span]] = {}
        for side, weight in zip(region.sides, region.weights, strict=True):
            by_weight.setdefault(
                next((each for each in by_weight if math.isclose(each, weight)), weight), []
            ).append(side)
        names = {
            self._add_count(
                f"{self.name}.{label}.sides" + f"[{number}]" * (len(by_weight) > 1), spans
            ): weight
            for number, (weight, spans) in enumerate(by_weight.items(), 1)
        }
        first, last = min(span[0] for span in (peak, *sides)), max(span[1] for span in (peak, *sides))
        energies = self.scale.energy(np.arange(first, last + 1.0)) if self.scale else None
        return Area(
            RegionPart(region, gross, names, first, self.counts[first : last + 1], energies), 0, self.time
        )

    def efficiency_at(self, energy: float) -> tuple[CurveEfficiency, float]:
        """Return the curve's efficiency, and its relative uncertainty."""
        assert self.efficiency is not None
        logarithm, loadings = self.efficiency.logarithm(energy)
        names = self._efficiency_inputs
        return CurveEfficiency(float(logarithm), dict(zip(names, map(float, loadings), strict=True))), float(
            np.linalg.norm(loadings)
        )

    @cached_property
    def _efficiency_inputs(self) -> list[str]:
        """Blocks whose calibration files are the same share these inputs."""
        assert self.efficiency is not None
        file = str(self.table.calibration)
        stem, digest = (
            re.sub(r"\W", "_", PurePosixPath(file.replace("\\", "/")).stem),
            self._builder.files.digests[file],
        )
        prefixes = self._builder.calibrations
        prefix = prefixes.setdefault(
            digest, f"{stem}_{len(prefixes) + 1}" if stem in prefixes.values() else stem
        )
        count = len(self.efficiency.logarithm(self.efficiency.lowest)[1])
        return [
            self._add_deviation(f"{prefix}.efficiency[{n}]", "efficiency curve, in standard deviations")
            for n in range(1, count + 1)
        ]

    def _read_spectrum(self) -> Spectrum:
        table = self.table
        if table.file is not None:
            from radlimits.spectra.readers.reading import read_spectrum

            return read_spectrum(table.file, self._builder.files.read, table.record)
        counts = np.array(table.counts or (), dtype=np.float64)
        if not 0 < len(counts) <= MAX_INLINE_CHANNELS or counts.min() < 0:
            raise RadlimitsError(
                f"give a file, or counts = [...] with up to {MAX_INLINE_CHANNELS:,} channels, none negative."
            )
        if counts.max() > HIGHEST_COUNT:
            raise RadlimitsError(f"the count {counts.max():g} is impossible.", "counts")
        return Spectrum(counts=counts)

    def _read_calibration(self) -> Sequence[float] | None:
        given = self.table.calibration
        if isinstance(given, list):
            with located("calibration"):
                return typed_scale(given).coefficients
        if given is None:
            return None
        from radlimits.spectra.calibration.calibration_file import read_calibration

        data = self._builder.files.read(given)
        with located(given):
            calibration = read_calibration(decode_text(data))
        self._resolution, self.efficiency = calibration.resolution, calibration.efficiency
        return calibration.energy

    def _options(self) -> FitOptions:
        table = self.table
        return FitOptions(
            shape=table.shape,
            degree=table.degree if table.method == "fit" else None,
            tails=table.tails,
            fwhm=_parameter(table.fwhm, "fwhm"),
            shift=_parameter(0.0 if table.shift is False else table.shift, "shift"),
            tail_lengths=tuple(_parameter(each, "tail_lengths") for each in table.tail_lengths),
            tail_fractions=tuple(_parameter(each, "tail_fractions") for each in table.tail_fractions),
            step=table.step,
        )

    def _add_times(self, table: SpectrumTable) -> str:
        spectrum, builder = self.spectrum, self._builder
        live, real = spectrum.live_time, spectrum.real_time
        if table.time is None and live is not None:
            if not live > 0:
                raise RadlimitsError(f"the live time is {live:g} s. Give the true one as time.", self.place)
            if table.real_time is None and real and live > real * (1 + 1e-6):
                raise RadlimitsError(
                    f"the live time of {live:g} s is above the real time of {real:g} s.", self.place
                )
        own = {
            "time": live,
            "real_time": real or (None if table.time is not None else live),
            "start": spectrum.start,
        }
        for key, stored in own.items():
            name, place, given = f"{self.name}.{key}", f"{self.place}.{key}", getattr(table, key)
            if name in builder.inputs or name in builder.equations:
                continue
            if key == "real_time" and given is None and stored is None:
                builder.equations[name] = Formula.naming(f"{self.name}.time", place)
            elif isinstance(given, str):
                builder.equations[name] = Formula.parse(given, place)
            elif given is not None or (key == "start" and stored is not None):
                # A spectrum's times are seconds, unless they say otherwise.
                entry = {"value": given, "unit": "s"} if isinstance(given, int | float) else given
                builder.add(name, stored if given is None else entry, place)
            elif key != "start":
                builder.add(
                    name,
                    {"value": stored, "unit": "s"} if stored else {"per_sample": True, "unit": "s"},
                    place,
                )
            builder.optional.add(name)
        return f"{self.name}.time"

    def _regions(self, energies: Sequence[float]) -> list[tuple[Area, list[int]]]:
        found, alpha = [], self.table.shape == "alpha"
        survey = self.survey(energies)
        for each in line_regions(survey, len(self.counts), energies, alpha=alpha, sides=self.table.sides):
            energy = energies[each.members[0]]
            values = {"block": self.name, "energy": energy}
            variant = "alpha" if alpha else ""
            self._note(
                [Notice("region-overlap", values | {"other": at}, variant=variant) for at in each.intruders]
            )
            label = f"at{energy:.1f}".replace(".", "_")
            found.append((self.region_area(label, each.peak, each.sides, None), each.members))
        return found

    def _fitted_part(self, window: Window, used: Sequence[int]) -> FittedPart:
        label = f"{window.first}-{window.last}"
        channels = f"{self.name}.channels[{label}]"
        counts = self._builder.channels.setdefault(channels, self.counts[window.first : window.last + 1])
        noises = {index: f"{self.name}.counts[{window.peaks[index].energy:.1f} keV]" for index in used}
        for index, name in noises.items():
            # A second block may fit the same background in another window.
            noises[index] = name = (
                name if name not in self._builder.inputs else f"{name[:-1]}, for {self._block}]"
            )
            self._builder.inputs[name] = Input(
                name=name,
                place=self.place,
                value=0.0,
                spread=Spread(1.0),
                spread_from=self._block,
                stands_for=channels,
                description="counting error of the peak's area",
            )
        shapes = [
            self._add_deviation(
                f"{self.name}.shape[{label}, {number}]", "shape of the lines, in standard deviations"
            )
            for number in range(1, len(window.variations) + 1)
        ]
        return FittedPart(
            window,
            channels,
            noises,
            shapes,
            counts,
            self.energy_scale().energy(np.arange(window.first, window.last + 1.0)),
        )

    def _add_deviation(self, name: str, description: str) -> str:
        self._builder.inputs[name] = Input(
            name=name, place=self.place, value=0.0, spread=Spread(1.0), description=description
        )
        return name

    def _add_count(self, name: str, spans: Sequence[Span]) -> str:
        counts = sum(float(self.counts[first : last + 1].sum()) for first, last in spans)
        listed = " and ".join(f"{first} to {last}" for first, last in spans)
        entry = {"counts": counts, "description": f"channels {listed}"}
        has_time = self.time not in self._builder.inputs or math.isfinite(
            self._builder.inputs[self.time].value
        )
        self._builder.add(name, entry | {"time": self.time} if has_time else entry, self.place)
        return name

    def _note(self, notices: Sequence[Notice]) -> None:
        for notice in notices:
            told = notice
            if self.name != self._block and notice.code in _OF_SCALE and not notice.variant:
                told = Notice(notice.code, {**notice.values, "block": self.name}, variant="background")
            if told not in self._builder.notices:
                self._builder.notices.append(told)


def _parameter(raw: Any, key: str) -> Any:
    if raw is None:
        return None
    if raw == "free":
        return Parameter(free=True)
    table = read_table(raw if isinstance(raw, dict) else {"value": raw}, ParameterTable, key)
    if (
        table.u < 0
        or (table.value is None and (table.u or not table.fit))
        or (key != "shift" and (table.value or 1) < 0)
    ):
        raise RadlimitsError('give a number, "free", or a value with its u; none of them negative.', key)
    with located(key):
        refuse_impossible((table.value or 0, table.u))
    return Parameter(table.value, table.u, table.fit)
