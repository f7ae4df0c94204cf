"""A chamber's predicted equivalent activities, as the block `[chambers.NAME]` of an ordinary model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from radlimits.base.errors import bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import english
from radlimits.base.units import parse_unit
from radlimits.chambers.chamber_file import missing_data, parse_chamber
from radlimits.chambers.prediction import Predictor
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Node
from radlimits.model.block import Block, Context
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.model.diagnostics import Diagnostics
from radlimits.model.kinds import Kind
from radlimits.model.schema import Table, check_name, read_table

_KILOBECQUEREL = parse_unit("kBq")
# Causes below this share of a term's uncertainty are lumped, for a nuclide may have hundreds of weak lines.
_SMALL_SHARE = 0.01


class LinearResponse(NamedTuple):
    """One over an equivalent activity in kBq, and what each of some inputs adds to that."""

    value: float
    loadings: Mapping[str, float]


class ChamberDiagnostics(Diagnostics):
    """The equivalent activities that a chamber predicts. Nothing is fitted to the sample."""

    title = english("Chamber")
    fit_label = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class ChamberBlock(Block):
    """Its inputs are the independent errors of the curves and the decay data, so its results are correlated.

    Results are in kBq where units are labels.
    """

    terms: Mapping[str, LinearResponse]
    converts: bool
    has_counts = False

    @cached_property
    def results(self) -> list[str]:
        return [f"{self.name}.{term}" for term in self.terms]

    @cached_property
    def needs(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms.values() for name in term.loadings))

    def kinds(self, known: Mapping[str, Kind]) -> dict[str, Kind]:
        return dict.fromkeys(self.results, Kind(_KILOBECQUEREL.dimension, float(_KILOBECQUEREL.scale)))

    def estimate(self, context: Context) -> dict[str, Node]:
        scale = float(_KILOBECQUEREL.scale) if self.converts else 1.0
        results = {}
        for result, term in zip(self.results, self.terms.values(), strict=True):
            errors = context.graph.total(context.node(name) * each for name, each in term.loadings.items())
            results[result] = scale / (errors + term.value)
        return results

    def diagnostics(self, context: Context, frame: Frame) -> Diagnostics:
        return ChamberDiagnostics(fit="prediction")


class ChamberTable(Table, kw_only=True):
    """A chamber."""

    file: str
    terms: dict[str, Any]
    description: str = ""


class ChamberTermTable(Table, kw_only=True):
    """`chambers.NAME.terms.X`."""

    nuclide: str | None = None
    mixture: dict[str, float] | None = None


def _build(table: ChamberTable, header: BlockHeader, builder: ModelBuilder) -> ChamberBlock:
    name, place = header["name"], header["place"]
    if not table.terms:
        raise bad_input(
            'there is nothing to predict. Add a term, as in terms.Co60 = {{ nuclide = "Co-60" }}.', place
        )
    with located(place):
        data = builder.files.read(table.file)
        with located(table.file):
            chamber = parse_chamber(decode_text(data))
    builder.warn(*missing_data(chamber.sources, builder.files.digests.values()))
    predictor = Predictor(chamber, builder.nuclides.library)

    def cause_input(cause: str) -> str:
        return builder.add_deviation(f"{name}.errors[{cause}]", place, english("in standard deviations"))

    terms = {}
    for term, entry in table.terms.items():
        term_place = f"{place}.terms.{term}"
        check_name(term, term_place)
        given = read_table(entry, ChamberTermTable, term_place)
        if (given.nuclide is None) == (given.mixture is None):
            raise bad_input("give either a nuclide or a mixture.", term_place)
        mixture = {given.nuclide or "": 1.0} if given.mixture is None else given.mixture
        with located(term_place):
            prediction = predictor.predict(mixture)
        builder.warn(*(notice for notice in prediction.notices if notice not in builder.notices))
        causes = prediction.loadings
        floor = _SMALL_SHARE * math.hypot(*causes.values())
        loadings = {cause_input(cause): float(each) for cause, each in causes.items() if abs(each) > floor}
        if rest := math.hypot(*(each for each in causes.values() if abs(each) <= floor)):
            loadings[cause_input(f"other data of {term}")] = rest  # not translated
        terms[term] = LinearResponse(1 / prediction.activity, loadings)
    return ChamberBlock(**header, terms=terms, converts=builder.settings.units == "convert")


CHAMBERS = BlockKind(
    key="chambers",
    name="chamber",
    table=ChamberTable,
    build=_build,
    diagnostics=ChamberDiagnostics,
    inner_tables={"terms": ChamberTermTable},
)
