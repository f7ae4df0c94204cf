"""The block of `[spectra.NAME]`: the peak that each term has, less that of the background."""

import math
from collections.abc import Sequence

import numpy as np

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.size_limits import MAX_SPECTRUM_TERMS
from radlimits.blocks.spectrum.block import Area, Emission, Signal, SpectrumBlock
from radlimits.blocks.spectrum.data import SpectrumData
from radlimits.blocks.spectrum.parts import RegionPart
from radlimits.blocks.spectrum.terms import NuclideTerms, TermTable
from radlimits.model.builder import ModelBuilder
from radlimits.model.schema import check_name, given_keys, read_table
from radlimits.spectra.peaks import regions


def read_spectrum_block(
    kind: str, name: str, raw: object, place: str, builder: ModelBuilder
) -> SpectrumBlock | None:
    """Return the block, and give its quantities to `builder`. A spectrum without terms serves only as a background."""
    data = SpectrumData(name, raw, builder, name)
    table = data.table
    if not table.terms:
        if not any(
            isinstance(other, dict) and other.get("background") == name for other in builder.spectra.values()
        ):
            raise RadlimitsError(
                'there is nothing to find. Add a term, as in terms.Cs137 = { nuclide = "Cs-137" }.', place
            )
        return None
    if len(table.terms) > MAX_SPECTRUM_TERMS:
        raise RadlimitsError(f"a spectrum may have {MAX_SPECTRUM_TERMS} terms.", place)
    terms = {term: _term(term, entry, f"{place}.terms.{term}") for term, entry in table.terms.items()}
    by_energy = {
        term: each.energies[0] for term, each in terms.items() if not each.nuclide and not each.channels
    }
    nuclides = NuclideTerms(
        data, {term: each for term, each in terms.items() if each.nuclide}, list(by_energy.values()), builder
    )

    entries: list[str | Emission] = [*by_energy, *nuclides.emissions]
    energies = [*by_energy.values(), *(each.place for each in nuclides.emissions)]
    signals = [
        _signal(area, [entries[n] for n in members], [energies[n] for n in members], data)
        for area, members in data.areas(energies)
    ]
    signals += [_by_channels(data, term, each) for term, each in terms.items() if each.channels]
    if table.background is not None:
        signals = _less_background(signals, table.background, data, builder)
    return SpectrumBlock(
        kind=kind,
        name=name,
        place=place,
        description=table.description,
        skipped=[],
        fit=table.method if energies else "region",
        terms=list(dict.fromkeys([*terms, *nuclides.terms])),
        signals=signals,
        pooled=table.shape == "alpha",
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
    if not table.nuclide and (len(table.energies) + (table.channels is not None) != 1):
        raise RadlimitsError("give a nuclide, or one energy, or channels.", place)
    if not table.channels and (misplaced := given_keys(table, "sides", "degree")):
        raise RadlimitsError(
            f"{misplaced[0]} goes with channels here; for lines, give it to the whole spectrum.", place
        )
    return table


def _signal(
    area: Area, entries: Sequence[str | Emission], energies: Sequence[float], data: SpectrumData
) -> Signal:
    emissions = [each for each in entries if isinstance(each, Emission)]
    terms = list(dict.fromkeys(each.term if isinstance(each, Emission) else each for each in entries))
    is_region, place = isinstance(area.part, RegionPart), data.place
    if is_region and data.table.shape == "alpha" and emissions and len(terms) > 1:
        raise RadlimitsError(
            f"the regions of {' and '.join(terms[:4])} overlap. Fit them, or give each term its channels.",
            place,
        )
    if len(emissions) == len(entries):
        return Signal(area, None, float(np.median(energies)), None, emissions)
    if len(entries) > 1:
        listed = " and ".join(f"{energy:g}" for energy in energies[:4])
        way = "Ask for one of them: its area is their sum."
        if is_region:
            way = "Their regions overlap. Fit them, or take their sum as one term."
        raise RadlimitsError(f"the lines at {listed} keV are too close to separate. {way}", place)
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


def _less_background(
    signals: Sequence[Signal], other: str, sample: SpectrumData, builder: ModelBuilder
) -> list[Signal]:
    """Return the signals with their areas in the spectrum `other`.

    One that is not significant there counts too: it may be in a longer count, and would pass for the sample's.
    """
    name = sample.name
    if other == name or other not in builder.spectra:
        cause = f'there is no other spectrum "{other}".{suggestion(other, builder.spectra.keys() - {name})}'
        raise RadlimitsError(cause, f"spectra.{name}.background")
    data = SpectrumData(other, builder.spectra[other], builder, name)
    data.take_shapes_from(sample)
    placed = [
        (position, signal.energy) for position, signal in enumerate(signals) if signal.energy is not None
    ]
    areas = data.areas([energy for _, energy in placed])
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
