"""The inputs that turn the areas of a nuclide's lines into its activity, and the warnings about them."""

import math

import numpy as np

from radlimits.base.errors import bad_input, located
from radlimits.base.language import english
from radlimits.base.notices import Notice
from radlimits.blocks.spectrum.block import CurveEfficiency, Emission
from radlimits.blocks.spectrum.table import SpectrumTable, TermTable
from radlimits.model.builder import ModelBuilder
from radlimits.model.inputs import Input, NuclearDatum, Spread
from radlimits.model.rows import Rows
from radlimits.model.schema import data_keys, read_table
from radlimits.nuclides.progeny import Line, gamma_lines
from radlimits.spectra.analysis import LineAnalysis
from radlimits.spectra.identification.lines import PlacedLine
from radlimits.spectra.measurement import Measurement

_COLUMNS = ("factor", "probability", "efficiency")


def add_emissions(
    analysis: LineAnalysis, spectrum: SpectrumTable, builder: ModelBuilder, calibration: str
) -> dict[PlacedLine, Emission]:
    """Return what each line adds to its peak. The inputs of the efficiency curve are named after `calibration`."""
    sample, emissions, tables = analysis.request.sample, {}, {}
    for term, nuclide in analysis.nuclides.items():
        prefix, place = f"{sample.name}.{term}", f"spectra.{sample.name}.terms.{term}"
        tables[term] = table = read_table(spectrum.terms.get(term, {}), TermTable, place)
        with located(place):
            rows = Rows(builder, prefix, place, data_keys(table, *_COLUMNS, "energy"), ())
            if rows.count not in (1, len(table.energies)):
                raise bad_input("a list needs energy = [...], with one entry for each line.")
            columns = [rows.optional(key) for key in _COLUMNS]
        for placed in (each for each in analysis.lines if each.term == term):
            # A line that is not named takes the factor and any given efficiency of the named one beside it.
            line, factor, probability, given = placed.line, None, None, None
            if placed.leader:
                row = nuclide.chosen.index(placed.leader) if rows.count > 1 else 0
                factor, probability, given = (column[row] for column in columns)
            elif rows.count == 1:
                factor = columns[0][0]
            efficiency = given or _curve_efficiency(line.energy, sample, builder, calibration)
            probability = probability or _add_probability(line, prefix, place, builder)
            relative = math.hypot(*(_relative(each, builder) for each in (efficiency, probability, factor)))
            emissions[placed] = Emission(
                term, line.emitter, line.energy, probability, efficiency, factor, relative, *placed[-2:]
            )
    _warn(analysis, {term: table for term, table in tables.items() if table.nuclide}, builder)
    return emissions


def _curve_efficiency(
    energy: float, sample: Measurement, builder: ModelBuilder, name: str
) -> CurveEfficiency:
    assert sample.curves.efficiency is not None
    logarithm, loadings = sample.curves.efficiency.logarithm(energy)
    description = english("efficiency curve, in standard deviations")
    inputs = {
        builder.add_deviation(f"{name}.efficiency[{number}]", sample.place, description): float(loading)
        for number, loading in enumerate(loadings, 1)
    }
    return CurveEfficiency(float(logarithm), inputs)


def _relative(quantity: str | CurveEfficiency | None, builder: ModelBuilder) -> float:
    """Return the relative uncertainty, as far as it is a plain number."""
    if isinstance(quantity, CurveEfficiency):
        return float(np.linalg.norm(list(quantity.loadings.values())))
    entry = builder.inputs.get(quantity or "")
    if not (entry and entry.value and (spread := entry.spread) and isinstance(spread.amount, float)):
        return 0.0
    return spread.amount / spread.divisor / (1.0 if spread.relative else abs(entry.value))


def _add_probability(line: Line, prefix: str, place: str, builder: ModelBuilder) -> str:
    name = f"{prefix}.probability[{line.energy:.7g} keV]"
    while name in builder.inputs:
        name = f"{name[:-1]}']"
    spread = Spread(float(line.uncertainty)) if line.uncertainty else None
    datum = NuclearDatum(line.emitter, english("emission probability at {energy:g} keV", energy=line.energy))
    return builder.add_input(
        Input(name=name, place=place, value=line.probability, spread=spread, source=line.source, datum=datum)
    )


def _warn(analysis: LineAnalysis, asked: dict[str, TermTable], builder: ModelBuilder) -> None:
    sample, library, summing = analysis.request.sample, builder.nuclides.library, []
    curve = sample.curves.efficiency
    for term, table in asked.items():
        nuclide = analysis.nuclides[term]
        values = {"term": f"{sample.name}.{term}", "nuclide": nuclide.name}
        outside = [line.energy for line in nuclide.chosen if curve and not curve.covers(line.energy)]
        if curve and outside and table.efficiency is None:
            limits = {"energy": outside[0], "lowest": curve.lowest, "highest": curve.highest}
            builder.warn(Notice("extrapolated-efficiency", values | limits))
        if library.knows(nuclide.name) and sample.options.shape == "gamma":
            lines = gamma_lines(library, nuclide.name, table.energies if nuclide.is_tabulated else ())
            if lines.has_cascade and table.factor is None:
                summing.append(nuclide.name)
            if lines.assumed and nuclide.is_tabulated:
                builder.warn(Notice("assumed-equilibrium", values | {"daughters": ", ".join(lines.assumed)}))
    if summing:
        builder.warn(Notice("no-summing-correction", {"nuclides": ", ".join(dict.fromkeys(summing))}))
