"""The block of `[spectra.NAME]`, built from its analysis."""

from radlimits.base.errors import bad_input
from radlimits.blocks.spectrum.block import Signal, SpectrumBlock
from radlimits.blocks.spectrum.diagnostics import PeakArea, SpectrumDiagnostics
from radlimits.blocks.spectrum.inputs import SpectrumInputs, add_emissions
from radlimits.blocks.spectrum.prepare import Prepared, prepare
from radlimits.blocks.spectrum.table import SpectrumTable, TermTable
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.spectra.given import Given, given_of


def _build(table: SpectrumTable, header: BlockHeader, builder: ModelBuilder) -> SpectrumBlock | None:
    """A spectrum without terms serves only as a background."""
    prepared: Prepared = builder.prepared["spectra"]
    name = header["name"]
    if not table.terms:
        if all(prepared.tables[other].background != name for other in prepared.analyses):
            raise bad_input(
                'there is nothing to find. Add a term, as in terms.Cs137 = {{ nuclide = "Cs-137" }}.',
                header["place"],
            )
        return None
    analysis = prepared.analyses[name]
    sample, blank, peaks = analysis.request.sample, analysis.request.background, analysis.peaks
    for notice in analysis.notices:
        if notice not in builder.notices:
            builder.warn(notice)
    inputs = SpectrumInputs(sample, table, builder, name)
    emissions = add_emissions(analysis, table, builder, prepared.calibrations.get(name, ""))
    areas = [inputs.area(peak.area) for peak in peaks]
    of_blank = SpectrumInputs(blank, prepared.tables[blank.name], builder, name) if blank else None
    signals = []
    for area, peak in zip(areas, peaks, strict=True):
        background = of_blank.area(peak.background) if of_blank and peak.background else None
        signals.append(Signal(area, background, peak.energy, peak.term, [emissions[n] for n in peak.lines]))
    return SpectrumBlock(
        **header | {"place": sample.place},
        skipped=[],
        fit="region" if peaks[0].energy is None else table.method,
        terms=list(dict.fromkeys([*table.terms, *analysis.nuclides])),
        signals=signals,
        label=sample.label,
        given=given_of(sample.spectrum),
        given_for_background=given_of(blank.spectrum) if blank else Given(),
        pooled=table.shape == "alpha",
        energy_calibration=[*map(float, analysis.scale.coefficients)] if analysis.scale else None,
        unexplained=[
            PeakArea(energy=n.energy, area=n.area, uncertainty=n.uncertainty) for n in analysis.unexplained
        ],
    )


SPECTRA = BlockKind(
    key="spectra",
    name="spectrum",
    table=SpectrumTable,
    build=_build,
    diagnostics=SpectrumDiagnostics,
    file_replaces=("counts", "given"),
    inner_tables={"terms": TermTable},
    prepare=prepare,
)
