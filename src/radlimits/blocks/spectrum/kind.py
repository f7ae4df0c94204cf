"""The kind `[spectra.NAME]`."""

from radlimits.blocks.spectrum.block import SpectrumBlock
from radlimits.blocks.spectrum.data import SpectrumTable
from radlimits.blocks.spectrum.table import read_spectrum_block
from radlimits.blocks.spectrum.terms import TermTable
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder


def _build(_table: SpectrumTable, header: BlockHeader, builder: ModelBuilder) -> SpectrumBlock | None:
    builder.spectra, name = builder.prepared["spectra"], header["name"]
    return read_spectrum_block(header["kind"], name, builder.spectra[name], header["place"], builder)


SPECTRA = BlockKind(
    key="spectra",
    name="spectrum",
    table=SpectrumTable,
    build=_build,
    file_replaces="counts",
    inner_tables={"terms": TermTable},
    prepare=lambda document, _files, _earlier: document["spectra"],
)
