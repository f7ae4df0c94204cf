"""The terms of `[spectra.NAME]`, and the lines by which those that are nuclides are measured."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from radlimits.base.errors import RadlimitsError, located
from radlimits.base.notices import Notice
from radlimits.blocks.spectrum.block import Emission
from radlimits.blocks.spectrum.data import SpectrumData
from radlimits.model.builder import ModelBuilder
from radlimits.model.inputs import Input, NuclearDatum, Spread
from radlimits.model.rows import Rows
from radlimits.model.schema import Table, data_keys
from radlimits.nuclides.progeny import Line, gamma_lines
from radlimits.spectra.identification.lines import (
    Interferences,
    Nuclide,
    alpha_nuclide,
    best_lines,
    interfering_nuclides,
    landmarks,
    meant_lines,
    own_lines,
)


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

    @property
    def energies(self) -> list[float]:
        """The energies that it names."""
        return self.energy if isinstance(self.energy, list) else [] if self.energy is None else [self.energy]


class NuclideTerms:
    """The nuclide terms of one spectrum, with the other nuclides that interfere with them."""

    def __init__(
        self,
        data: SpectrumData,
        tables: Mapping[str, TermTable],
        others: Sequence[float],
        builder: ModelBuilder,
    ) -> None:
        self._data, self._builder, self._tables = data, builder, dict(tables)
        self.terms: dict[str, Nuclide] = {}
        self.emissions: list[Emission] = []
        if not tables:
            return
        curve = data.efficiency
        self._efficiency = (
            cache(lambda energy: math.exp(min(max(float(curve.logarithm(energy)[0]), -200), 0)))
            if curve
            else None
        )
        names = [builder.nuclides.name(table.nuclide or "") for table in tables.values()]
        for (term, table), nuclide in zip(tables.items(), names, strict=True):
            with located(f"{data.place}.terms.{term}"):
                self.terms[term] = self._nuclide(nuclide, table, names)
        asked = list(self.terms.values())
        chosen = [line.energy for each in asked for line in each.chosen]
        survey = data.survey([*others, *chosen], [energy for each in asked for energy in landmarks(each)])
        self._interferences = Interferences(survey, data.counts, self._efficiency)
        library = builder.nuclides.library
        for interfering in (
            interfering_nuclides(library, asked, self._best, self._interferences) if curve else ()
        ):
            if (term := interfering.name.replace("-", "")) not in data.table.terms:
                self.terms[term], self._tables[term] = interfering, TermTable(nuclide=interfering.name)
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
        energies, library = table.energies, self._builder.nuclides.library
        is_alpha = self._data.table.shape == "alpha"
        if is_alpha and table.efficiency is None:
            raise RadlimitsError(
                "give the efficiency, or efficiency = 1 if a tracer's term divides this one."
            )
        if not is_alpha and self._efficiency is None and (table.efficiency is None or not energies):
            raise RadlimitsError(
                'there is no efficiency: give a file from "radlimits spectrum calibrate", or energy and efficiency.'
            )
        if table.probability is not None:
            if not energies:
                raise RadlimitsError("probability needs the energy of each line.")
            lines = [Line(name, energy, 1.0, 0.0, "", "gamma") for energy in energies]
            return Nuclide(name, lines, lines)
        if is_alpha:
            return alpha_nuclide(library, name, energies)
        lines = own_lines(library, name, asked, energies)
        return Nuclide(
            name, lines, meant_lines(name, lines, energies) if energies else self._best(name, lines)
        )

    def _best(self, name: str, lines: Sequence[Line]) -> list[Line]:
        data = self._data
        assert data.efficiency is not None
        assert self._efficiency is not None
        return best_lines(name, lines, self._efficiency, data.energy_range, data.efficiency)

    def _emissions(self, term: str) -> Iterator[Emission]:
        data, table, nuclide = self._data, self._tables[term], self.terms[term]
        given = data_keys(table, "factor", "probability", "efficiency", "energy")
        rows = Rows(self._builder, f"{data.name}.{term}", f"{data.place}.terms.{term}", given, ())
        if rows.count not in (1, len(table.energies)):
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
        entry = self._builder.inputs.get(name or "")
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
        while name in self._builder.inputs:
            name = f"{name[:-1]}']"
        self._builder.inputs[name] = Input(
            name=name,
            place=f"{self._data.place}.terms.{term}",
            value=line.probability,
            spread=Spread(float(line.uncertainty)) if line.uncertainty else None,
            source=line.source,
            datum=NuclearDatum(line.emitter, f"emission probability at {line.energy:g} keV"),
        )
        return name

    def _warn(self, asked: Mapping[str, TermTable]) -> None:
        curve, notices, library = self._data.efficiency, self._builder.notices, self._builder.nuclides.library
        summing = []
        for term, table in asked.items():
            nuclide = self.terms[term]
            values = {"term": f"{self._data.name}.{term}", "nuclide": nuclide.name}
            if curve and table.efficiency is None:
                outside = [line.energy for line in nuclide.chosen if not curve.covers(line.energy)]
                if outside:
                    limits = {"energy": outside[0], "lowest": curve.lowest, "highest": curve.highest}
                    notices.append(Notice("extrapolated-efficiency", values | limits))
            if library.knows(nuclide.name) and self._data.table.shape == "gamma":
                lines = gamma_lines(
                    library, nuclide.name, table.energies if table.probability is None else ()
                )
                summing += [nuclide.name] * (lines.has_cascade and table.factor is None)
                if lines.assumed and table.probability is None:
                    notices.append(
                        Notice("assumed-equilibrium", values | {"daughters": ", ".join(lines.assumed)})
                    )
        if summing:
            notices.append(Notice("no-summing-correction", {"nuclides": ", ".join(dict.fromkeys(summing))}))
