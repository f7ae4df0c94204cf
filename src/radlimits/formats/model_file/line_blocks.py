"""The tables `[gamma_lines.NAME]` and `[calibration_curves.NAME]`."""

from typing import Any, Literal

from radlimits.base.errors import RadlimitsError, located
from radlimits.blocks.calibration_curve import Axis, CalibrationCurve
from radlimits.blocks.gamma_lines import GammaLines, Line
from radlimits.formats.model_file.block_tables import ROW_KEYS
from radlimits.formats.model_file.inputs import InputReader
from radlimits.formats.model_file.rows import Rows
from radlimits.formats.model_file.schema import Table, data_keys, read_table
from radlimits.model.formula import Formula
from radlimits.model.inputs import NuclearDatum, Spread, scatter_input

MAX_LINES = 100
MAX_DEGREE = 10
MAX_STANDARDS = 1000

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


class CalibrationTable(Table, kw_only=True):
    """A calibration curve."""

    x: Any
    y: Any
    degree: int = 1
    fit: Literal["weighted", "total"] = "weighted"
    intercept: bool = True
    log: list[Literal["x", "y"]] = []
    exact: bool = False
    extrapolate: bool = False
    inputs: dict[str, Any] = {}
    skip: list[int] = []
    description: str = ""


def read_gamma_lines(kind: str, name: str, raw: object, place: str, reader: InputReader) -> GammaLines:
    """Return the block, and give its quantities to `reader`."""
    table = read_table(raw, GammaTable, place)
    if table.continuum_factor is not None and table.continuum is None:
        raise RadlimitsError("continuum_factor goes only with continuum.", place)
    data = data_keys(table, *ROW_KEYS["gamma_lines"], "continuum_factor", "inputs")
    if table.probability is None:
        data["probability"] = _tabulated_probabilities(table, place, reader)
    rows = Rows(reader, name, place, data, table.skip)
    if not 0 < len(rows.numbers) <= MAX_LINES:
        raise RadlimitsError(f"the block needs from 1 to {MAX_LINES} lines.", place)
    energies = [table.energy[n - 1] if isinstance(table.energy, list) else table.energy for n in rows.numbers]
    probabilities = rows.column("probability")
    if table.probability is None:
        if len(set(probabilities)) < len(probabilities):
            raise RadlimitsError("give each line its energy.", f"{place}.energy")
        nuclide = reader.nuclides.name(table.nuclide or "")
        for probability, energy in zip(probabilities, energies, strict=True):
            rows.amend(probability, datum=NuclearDatum(nuclide, f"emission probability at {energy:g} keV"))
    columns = (_areas(rows, table, reader), rows.column("time"), rows.column("efficiency"), probabilities)
    lines = [
        Line(*entries)
        for entries in zip(
            map(str, rows.numbers),
            energies,
            *columns,
            rows.optional("background"),
            rows.optional("factor"),
            strict=True,
        )
    ]
    skipped = [str(number) for number in rows.skipped]
    misfit = None
    if len(lines) > 1 and reader.settings.safeguards:
        misfit = f"{name}.scatter"
        reader.inputs[misfit] = scatter_input(misfit, name, place, "disagreement of the lines")
    return GammaLines(
        kind=kind,
        name=name,
        place=place,
        description=table.description,
        skipped=skipped,
        mean=table.mean,
        lines=lines,
        misfit=misfit,
    )


def _tabulated_probabilities(table: GammaTable, place: str, reader: InputReader) -> object:
    if table.nuclide is None or table.energy is None:
        raise RadlimitsError("give probability, or nuclide and energy to look it up.", place)
    energies = table.energy if isinstance(table.energy, list) else [table.energy]
    with located(place):
        photons = [
            reader.nuclides.library.line(table.nuclide, energy) for energy in energies[: MAX_LINES + 1]
        ]
    if len(set(photons)) < len(photons):
        raise RadlimitsError("two energies mean the same line.", f"{place}.energy")
    entries = [{"value": each.probability, "u": each.uncertainty, "source": each.source} for each in photons]
    return entries if isinstance(table.energy, list) else entries[0]


def _areas(rows: Rows, table: GammaTable, reader: InputReader) -> list[str]:
    """Return the names of the net areas, whose variance is each the area plus something that stays."""
    nets = rows.own_inputs("net")
    for net, continuum, factor in zip(
        nets, rows.optional("continuum"), rows.optional("continuum_factor"), strict=True
    ):
        entry = reader.inputs[net]
        if (entry.spread is None) == (continuum is None):
            cause = "give the areas either an uncertainty, as in net = { value = [...], u = [...] }, or a continuum."
            raise RadlimitsError(cause, entry.place)
        spread = entry.spread
        if continuum:
            local = {"net": net, "continuum": continuum, "factor": factor or ""}
            spread = Spread((_AREA if factor else _PLAIN_AREA).bound(local, entry.place))
        rows.amend(net, spread=spread, is_area=True)
    return nets


def read_calibration_curve(
    kind: str, name: str, raw: object, place: str, reader: InputReader
) -> CalibrationCurve:
    """Return the block, and give its quantities to `reader`."""
    table = read_table(raw, CalibrationTable, place)
    powers = range(0 if table.intercept else 1, table.degree + 1)
    if not powers or table.degree > MAX_DEGREE:
        raise RadlimitsError(
            f"the degree must lie between {powers.start} and {MAX_DEGREE}, and is {table.degree:.6g}.",
            f"{place}.degree",
        )
    rows = Rows(reader, name, place, data_keys(table, "x", "y", "inputs"), table.skip)
    if len(rows.numbers) < len(powers):
        cause = f"there are fewer points than parameters: {len(rows.numbers)} for {len(powers)}. Lower the degree."
        raise RadlimitsError(cause, place)
    if len(rows.numbers) > MAX_STANDARDS:
        raise RadlimitsError(f"a calibration curve may have {MAX_STANDARDS:,} points.", place)

    def axis(key: Literal["x", "y"]) -> Axis:
        names = rows.column(key)
        first = reader.inputs.get(names[0])
        return Axis(names, first.scale if first else 1.0, key in table.log)

    deviations = [f"{name}.scatter[{number}]" for number in rows.numbers]
    for each in deviations:
        reader.inputs[each] = scatter_input(each, name, place, "scatter about the curve")
    return CalibrationCurve(
        kind=kind,
        name=name,
        place=place,
        description=table.description,
        skipped=[str(number) for number in rows.skipped],
        fit=table.fit,
        labels=[str(number) for number in rows.numbers],
        x=axis("x"),
        y=axis("y"),
        deviations=deviations,
        powers=powers,
        is_exact=table.exact,
        may_extrapolate=table.extrapolate,
    )
