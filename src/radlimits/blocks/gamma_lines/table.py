"""The table `[gamma_lines.NAME]`."""

from typing import Any, Literal

from radlimits.base.errors import bad_input, located
from radlimits.base.language import english
from radlimits.base.size_limits import MAX_GAMMA_LINES
from radlimits.blocks.gamma_lines.block import GammaLines, Line, LinesDiagnostics
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.model.formula import Formula
from radlimits.model.inputs import NuclearDatum, Spread
from radlimits.model.rows import Rows
from radlimits.model.schema import Table, data_keys

_AREA = Formula.parse("sqrt(net + factor * continuum)", "")
_PLAIN_AREA = Formula.parse("sqrt(net + continuum)", "")


class GammaTable(Table, kw_only=True):
    """A nuclide's lines."""

    net: Any
    time: Any
    efficiency: Any
    nuclide: str | None = None
    energy: float | list[float] | None = None
    probability: Any = None
    background: Any = None
    factor: Any = None
    continuum: Any = None
    continuum_factor: Any = None
    mean: Literal["least-squares", "weighted"] = "least-squares"
    inputs: dict[str, Any] = {}
    skip: list[int] = []
    description: str = ""


def _build(table: GammaTable, header: BlockHeader, builder: ModelBuilder) -> GammaLines:
    name, place = header["name"], header["place"]
    if table.continuum_factor is not None and table.continuum is None:
        raise bad_input("continuum_factor goes only with continuum.", place)
    data = data_keys(table, *GAMMA_LINES.row_keys, *GAMMA_LINES.other_data_keys, "inputs")
    if table.probability is None:
        data["probability"] = _tabulated_probabilities(table, place, builder)
    rows = Rows(builder, name, place, data, table.skip)
    if not 0 < len(rows.numbers) <= MAX_GAMMA_LINES:
        raise bad_input("the block needs from 1 to {limit} lines.", place, limit=MAX_GAMMA_LINES)
    energies = [table.energy[n - 1] if isinstance(table.energy, list) else table.energy for n in rows.numbers]
    probabilities = rows.column("probability")
    if table.probability is None:
        if len(set(probabilities)) < len(probabilities):
            raise bad_input("give each line its energy.", f"{place}.energy")
        nuclide = builder.nuclides.name(table.nuclide or "")
        for probability, energy in zip(probabilities, energies, strict=True):
            what = english("emission probability at {energy:g} keV", energy=energy)
            builder.amend(probability, datum=NuclearDatum(nuclide, what))
    columns = (_areas(rows, table, builder), rows.column("time"), rows.column("efficiency"), probabilities)
    optional = rows.optional("background"), rows.optional("factor")
    lines = [Line(*each) for each in zip(map(str, rows.numbers), energies, *columns, *optional, strict=True)]
    skipped = [str(number) for number in rows.skipped]
    misfit = None
    if len(lines) > 1 and builder.settings.safeguards:
        misfit = builder.add_deviation(f"{name}.scatter", place, english("disagreement of the lines"), name)
    return GammaLines(**header, skipped=skipped, mean=table.mean, lines=lines, misfit=misfit)


def _tabulated_probabilities(table: GammaTable, place: str, builder: ModelBuilder) -> object:
    if table.nuclide is None or table.energy is None:
        raise bad_input("give probability, or nuclide and energy to look it up.", place)
    energies = table.energy if isinstance(table.energy, list) else [table.energy]
    with located(place):
        photons = [
            builder.nuclides.library.line(table.nuclide, energy) for energy in energies[: MAX_GAMMA_LINES + 1]
        ]
    if len(set(photons)) < len(photons):
        raise bad_input("two energies mean the same line.", f"{place}.energy")
    entries = [{"value": each.probability, "u": each.uncertainty, "source": each.source} for each in photons]
    return entries if isinstance(table.energy, list) else entries[0]


def _areas(rows: Rows, table: GammaTable, builder: ModelBuilder) -> list[str]:
    """Return the names of the net areas, whose variance is each the area plus something that stays."""
    nets = rows.own_inputs("net")
    continua, factors = rows.optional("continuum"), rows.optional("continuum_factor")
    for net, continuum, factor in zip(nets, continua, factors, strict=True):
        entry = builder.inputs[net]
        if (entry.spread is None) == (continuum is None):
            raise bad_input(
                "give the areas either an uncertainty, as in net = {{ value = [...], u = [...] }}, or a "
                "continuum.",
                entry.place,
            )
        spread = entry.spread
        if continuum:
            local = {"net": net, "continuum": continuum, "factor": factor or ""}
            spread = Spread((_AREA if factor else _PLAIN_AREA).bound(local, entry.place))
        builder.amend(net, spread=spread, is_area=True)
    return nets


GAMMA_LINES = BlockKind(
    key="gamma_lines",
    name="gamma_lines",
    table=GammaTable,
    build=_build,
    diagnostics=LinesDiagnostics,
    row_keys=("net", "time", "efficiency", "probability", "background", "factor", "continuum", "energy"),
    other_data_keys=("continuum_factor",),
)
