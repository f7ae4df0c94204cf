"""The terms of `[spectra.NAME]`: areas, and nuclides with their lines."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.notices import Notice
from radlimits.formats.model_file.inputs import InputReader
from radlimits.formats.model_file.rows import Rows
from radlimits.formats.model_file.schema import Table, check_name, data_keys, given_keys, read_table
from radlimits.formats.model_file.spectrum_data import SpectrumData
from radlimits.model.inputs import Input, NuclearDatum, Spread
from radlimits.nuclides.progeny import Line, gamma_lines
from radlimits.spectra import regions
from radlimits.spectra.block import Area, Emission, Signal, SpectrumBlock
from radlimits.spectra.lines import (
    Interferences,
    Nuclide,
    best_lines,
    companions,
    is_paired,
    meant_lines,
    own_lines,
)
from radlimits.spectra.parts import RegionPart

MAX_TERMS = 300


class TermTable(Table, kw_only=True):
    """`spectra.NAME.terms.X`."""

    nuclide: str | None = None
    energy: float | list[float] | None = None
    channels: tuple[int, int] | None = None
    sides: int | tuple[tuple[int, int], tuple[int, int]] | None = None
    degree: int | None = None
    factor: Any = None
    probability: Any = None
    efficiency: Any = None
    description: str = ""


def read_spectrum_block(
    kind: str, name: str, raw: object, place: str, reader: InputReader
) -> SpectrumBlock | None:
    """Return the block, and give its quantities to `reader`. A spectrum without terms serves only as a background."""
    data = SpectrumData(name, raw, reader, name)
    table = data.table
    if not table.terms:
        if not any(
            isinstance(other, dict) and other.get("background") == name for other in reader.spectra.values()
        ):
            raise RadlimitsError(
                'there is nothing to find. Add a term, as in terms.Cs137 = { nuclide = "Cs-137" }.', place
            )
        return None
    if len(table.terms) > MAX_TERMS:
        raise RadlimitsError(f"a spectrum may have {MAX_TERMS} terms.", place)
    terms = {term: _term(term, entry, f"{place}.terms.{term}") for term, entry in table.terms.items()}
    by_energy = {
        term: _energies(each)[0] for term, each in terms.items() if not each.nuclide and not each.channels
    }
    nuclides = _Nuclides(
        data, {term: each for term, each in terms.items() if each.nuclide}, list(by_energy.values()), reader
    )

    entries: list[str | Emission] = [*by_energy, *nuclides.emissions]
    energies = [*by_energy.values(), *(each.place for each in nuclides.emissions)]
    signals = [
        _signal(area, [entries[n] for n in members], [energies[n] for n in members], place)
        for area, members in data.areas(energies)
    ]
    signals += [_by_channels(data, term, each) for term, each in terms.items() if each.channels]
    if table.background is not None:
        signals = _less_background(signals, table.background, name, reader)
    return SpectrumBlock(
        kind=kind,
        name=name,
        place=place,
        description=table.description,
        skipped=[],
        fit=table.method if energies else "region",
        terms=list(dict.fromkeys([*terms, *nuclides.terms])),
        signals=signals,
        facts={
            "energy_calibration": list(data.scale.coefficients) if data.scale else None,
            "unexplained": _unexplained(data, energies, [*by_energy.values(), *nuclides.explained()]),
        },
    )


def _term(term: str, raw: object, place: str) -> TermTable:
    check_name(term, place)
    table = read_table(raw, TermTable, place)
    foreign = given_keys(
        table,
        *(("channels", "sides", "degree") if table.nuclide else ("factor", "probability", "efficiency")),
    )
    if foreign:
        raise RadlimitsError(
            f"{foreign[0]} goes only with a term that has {'no' if table.nuclide else 'a'} nuclide.", place
        )
    if not table.nuclide and (len(_energies(table)) + (table.channels is not None) != 1):
        raise RadlimitsError("give a nuclide, or one energy, or channels.", place)
    if not table.channels and (misplaced := given_keys(table, "sides", "degree")):
        raise RadlimitsError(
            f"{misplaced[0]} goes with channels here; for lines, give it to the whole spectrum.", place
        )
    return table


def _energies(table: TermTable) -> list[float]:
    return table.energy if isinstance(table.energy, list) else [] if table.energy is None else [table.energy]


def _signal(area: Area, entries: Sequence[str | Emission], energies: Sequence[float], place: str) -> Signal:
    emissions = [each for each in entries if isinstance(each, Emission)]
    if len(emissions) == len(entries):
        return Signal(area, None, float(np.median(energies)), None, emissions)
    if len(entries) > 1:
        listed = " and ".join(f"{energy:g}" for energy in energies[:4])
        raise RadlimitsError(
            f"the lines at {listed} keV are too close to separate. Ask for one of them: its area is their sum.",
            place,
        )
    return Signal(area, None, energies[0], str(entries[0]))


def _by_channels(data: SpectrumData, term: str, table: TermTable) -> Signal:
    assert table.channels is not None
    first, last = table.channels
    sides = next(
        each
        for each in (table.sides, data.table.sides, math.ceil((last - first + 1) / 2))
        if each is not None
    )
    with located(f"{data.place}.terms.{term}"):
        area = data.region_area(
            term,
            table.channels,
            regions.beside(table.channels, sides) if isinstance(sides, int) else sorted(sides),
            table.degree,
        )
    return Signal(area, None, None, term)


def _less_background(signals: Sequence[Signal], other: str, name: str, reader: InputReader) -> list[Signal]:
    """Return the signals with the peaks of the spectrum `other`: those that it shows, and those of given channels."""
    if other == name or other not in reader.spectra:
        cause = f'there is no other spectrum "{other}".{suggestion(other, reader.spectra.keys() - {name})}'
        raise RadlimitsError(cause, f"spectra.{name}.background")
    data = SpectrumData(other, reader.spectra[other], reader, name)
    placed = [
        (position, signal.energy) for position, signal in enumerate(signals) if signal.energy is not None
    ]
    areas = data.areas([energy for _, energy in placed], significant_only=True)
    found = {placed[members[0]][0]: area for area, members in areas}
    for position, signal in enumerate(signals):
        if signal.energy is None:
            assert isinstance(signal.area.part, RegionPart)
            region = signal.area.part.region
            sides = (
                region.sides
                if len(region.sides) < 4
                else [(a[0], b[1]) for a, b in (region.sides[:2], region.sides[2:])]
            )
            with located(data.place):
                found[position] = data.region_area(f"{name}_{signal.term}", region.peak, sides, region.degree)
    return [signal._replace(background=found.get(position)) for position, signal in enumerate(signals)]


def _unexplained(
    data: SpectrumData, asked: Sequence[float], known: Sequence[float]
) -> list[dict[str, float]]:
    if not asked:
        return []
    ordered = np.array([-np.inf, *sorted(known), np.inf])
    return [
        {"energy": peak.energy, "area": peak.area, "uncertainty": peak.uncertainty}
        for peak in data.survey(asked).peaks
        for above in [int(np.searchsorted(ordered, peak.energy))]
        if abs(ordered[above - 1 : above + 1] - peak.energy).min() > 0.75 * peak.fwhm
    ]


class _Nuclides:
    """The nuclide terms of one spectrum, with the natural nuclides that interfere with them."""

    def __init__(
        self,
        data: SpectrumData,
        tables: Mapping[str, TermTable],
        others: Sequence[float],
        reader: InputReader,
    ) -> None:
        self._data, self._reader, self._tables = data, reader, dict(tables)
        self.terms: dict[str, Nuclide] = {}
        self.emissions: list[Emission] = []
        if not tables:
            return
        curve = data.efficiency
        self._efficiency = (
            cache(lambda energy: math.exp(min(float(curve.logarithm(energy)[0]), 0.0))) if curve else None
        )
        names = [reader.nuclides.name(table.nuclide or "") for table in tables.values()]
        for (term, table), nuclide in zip(tables.items(), names, strict=True):
            with located(f"{data.place}.terms.{term}"):
                self.terms[term] = self._nuclide(nuclide, table, names)
        asked = list(self.terms.values())
        chosen = [line.energy for each in asked for line in each.chosen]
        self._interferences = Interferences(data.survey([*others, *chosen]), data.counts, self._efficiency)
        for companion in companions(reader.nuclides.library, asked, self._best) if curve else ():
            term = companion.name.replace("-", "")
            if term not in data.table.terms and (
                is_paired(companion.name) or self._interferences.on(chosen, companion)
            ):
                self.terms[term], self._tables[term] = companion, TermTable(nuclide=companion.name)
        for term in self.terms:
            with located(f"{data.place}.terms.{term}"):
                self.emissions += self._emissions(term)
        self._warn(tables)

    def explained(self) -> Iterator[float]:
        """Yield the energies at which the nuclides have lines of any weight."""
        for each in self.terms.values():
            strongest = max(line.probability for line in each.lines)
            present = self._interferences.is_present(each)
            yield from (
                line.energy
                for line in (each.lines if present else each.chosen)
                if line.probability > 1e-4 * strongest
            )

    def _nuclide(self, name: str, table: TermTable, asked: Sequence[str]) -> Nuclide:
        energies, library = _energies(table), self._reader.nuclides.library
        if self._efficiency is None and (table.efficiency is None or not energies):
            raise RadlimitsError(
                'there is no efficiency: give a file from "radlimits spectrum calibrate", or energy and efficiency.'
            )
        if table.probability is not None:
            if not energies:
                raise RadlimitsError("probability needs the energy of each line.")
            lines = [Line(name, energy, 1.0, 0.0, "", "gamma") for energy in energies]
            return Nuclide(name, lines, lines)
        lines = own_lines(library, name, asked)
        return Nuclide(
            name, lines, meant_lines(name, lines, energies) if energies else self._best(name, lines)
        )

    def _best(self, name: str, lines: Sequence[Line]) -> list[Line]:
        data = self._data
        assert data.efficiency is not None
        assert self._efficiency is not None
        low, high = (
            float(data.energy_scale().energy(each * (len(data.counts) - 1))) for each in (0.005, 0.99)
        )
        return best_lines(
            name, lines, self._efficiency, (low, high), (data.efficiency.lowest, data.efficiency.highest)
        )

    def _emissions(self, term: str) -> Iterator[Emission]:
        data, table, nuclide = self._data, self._tables[term], self.terms[term]
        given = data_keys(table, "factor", "probability", "efficiency", "energy")
        rows = Rows(self._reader, f"{data.name}.{term}", f"{data.place}.terms.{term}", given, ())
        if rows.count not in (1, len(_energies(table))):
            raise RadlimitsError("a list needs energy = [...], with one entry for each line.")
        columns = {key: rows.optional(key) for key in ("factor", "probability", "efficiency")}
        # Each line that is not named takes the factor and any given efficiency of the named one beside it.
        leader: dict[Line, Line | None] = {line: line for line in nuclide.chosen}
        if table.probability is None:
            targets = [
                line.energy
                for other in self.terms.values()
                if other.name != nuclide.name
                for line in other.chosen
            ]
            leader = (
                dict.fromkeys(self._interferences.on(targets, nuclide))
                | dict(self._interferences.beside_own(nuclide))
                | leader
            )
        for line, named in leader.items():
            row = nuclide.chosen.index(named) if named and rows.count > 1 else 0
            entries = {
                key: column[row] if named or (rows.count == 1 and key == "factor") else None
                for key, column in columns.items()
            }
            efficiency, relative = (
                (entries["efficiency"], self._relative(entries["efficiency"]))
                if entries["efficiency"]
                else data.efficiency_at(line.energy)
            )
            probability = entries["probability"] or self._add_probability(term, line)
            relative = math.hypot(relative, self._relative(probability), self._relative(entries["factor"]))
            placed = self._interferences.placed(line, nuclide, self.terms.values())
            yield Emission(
                term, line.emitter, line.energy, probability, efficiency, entries["factor"], relative, *placed
            )

    def _relative(self, name: str | None) -> float:
        entry = self._reader.inputs.get(name or "")
        if (
            entry is None
            or entry.spread is None
            or not isinstance(entry.spread.amount, float)
            or not entry.value
        ):
            return 0.0
        return (
            entry.spread.amount / entry.spread.divisor / (1.0 if entry.spread.relative else abs(entry.value))
        )

    def _add_probability(self, term: str, line: Line) -> str:
        name = f"{self._data.name}.{term}.probability[{line.energy:.7g} keV]"
        while name in self._reader.inputs:
            name = f"{name[:-1]}']"
        self._reader.inputs[name] = Input(
            name=name,
            place=f"{self._data.place}.terms.{term}",
            value=line.probability,
            spread=Spread(float(line.uncertainty)) if line.uncertainty else None,
            source=line.source,
            datum=NuclearDatum(line.emitter, f"emission probability at {line.energy:g} keV"),
        )
        return name

    def _warn(self, asked: Mapping[str, TermTable]) -> None:
        curve, notices, library = self._data.efficiency, self._reader.notices, self._reader.nuclides.library
        summing = []
        for term, table in asked.items():
            nuclide = self.terms[term]
            values = {"term": f"{self._data.name}.{term}", "nuclide": nuclide.name}
            if curve and table.efficiency is None:
                outside = [
                    line.energy
                    for line in nuclide.chosen
                    if not 0.97 * curve.lowest <= line.energy <= 1.03 * curve.highest
                ]
                if outside:
                    limits = {"energy": outside[0], "lowest": curve.lowest, "highest": curve.highest}
                    notices.append(Notice("extrapolated-efficiency", values | limits))
            if library.knows(nuclide.name):
                lines = gamma_lines(library, nuclide.name)
                summing += [nuclide.name] * (lines.has_cascade and table.factor is None)
                if lines.assumed and table.probability is None:
                    notices.append(
                        Notice("assumed-equilibrium", values | {"daughters": ", ".join(lines.assumed)})
                    )
        if summing:
            notices.append(Notice("no-summing-correction", {"nuclides": ", ".join(dict.fromkeys(summing))}))
