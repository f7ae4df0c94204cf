"""The table `[chambers.NAME]`."""

import math
from typing import Any

from radlimits.base.errors import bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import english
from radlimits.blocks.chamber.block import ChamberBlock, ChamberDiagnostics, LinearResponse
from radlimits.chambers.chamber_file import missing_data, parse_chamber
from radlimits.chambers.prediction import Predictor
from radlimits.model.block_kind import BlockHeader, BlockKind
from radlimits.model.builder import ModelBuilder
from radlimits.model.schema import Table, check_name, read_table

# Causes below this share of a term's uncertainty are lumped, for a nuclide may have hundreds of weak lines.
_SMALL_SHARE = 0.01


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
        with located(term_place):
            prediction = predictor.predict(
                {given.nuclide or "": 1.0} if given.mixture is None else given.mixture
            )
        builder.warn(*(notice for notice in prediction.notices if notice not in builder.notices))
        floor = _SMALL_SHARE * math.hypot(*prediction.loadings.values())
        loadings = {
            cause_input(cause): float(each)
            for cause, each in prediction.loadings.items()
            if abs(each) > floor
        }
        if rest := math.hypot(*(each for each in prediction.loadings.values() if abs(each) <= floor)):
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
