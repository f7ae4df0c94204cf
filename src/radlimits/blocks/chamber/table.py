"""The table `[chambers.NAME]`."""

import math
from typing import Any

from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text
from radlimits.blocks.chamber.block import ChamberBlock, LinearResponse
from radlimits.chambers.chamber_file import missing_data, read_chamber, read_sources
from radlimits.chambers.prediction import Predictor
from radlimits.model.builder import ModelBuilder
from radlimits.model.inputs import Input, Spread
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


def read_chamber_block(kind: str, name: str, raw: object, place: str, builder: ModelBuilder) -> ChamberBlock:
    """Return the block, and give its quantities to `builder`."""
    table = read_table(raw, ChamberTable, place)
    if not table.terms:
        raise RadlimitsError(
            'there is nothing to predict. Add a term, as in terms.Co60 = { nuclide = "Co-60" }.', place
        )
    with located(place):
        data = builder.files.read(table.file)
        with located(table.file):
            text = decode_text(data)
            chamber = read_chamber(text)
    builder.notices += missing_data(read_sources(text), builder.files.digests.values())
    predictor = Predictor(chamber, builder.nuclides.library)

    def cause_input(cause: str) -> str:
        full = f"{name}.errors[{cause}]"
        builder.inputs[full] = Input(
            name=full, place=place, value=0.0, spread=Spread(1.0), description="in standard deviations"
        )
        return full

    terms = {}
    for term, entry in table.terms.items():
        term_place = f"{place}.terms.{term}"
        check_name(term, term_place)
        given = read_table(entry, ChamberTermTable, term_place)
        if (given.nuclide is None) == (given.mixture is None):
            raise RadlimitsError("give either a nuclide or a mixture.", term_place)
        with located(term_place):
            prediction = predictor.predict(
                {given.nuclide or "": 1.0} if given.mixture is None else given.mixture
            )
        builder.notices += [notice for notice in prediction.notices if notice not in builder.notices]
        floor = _SMALL_SHARE * math.hypot(*prediction.loadings.values())
        loadings = {
            cause_input(cause): float(each)
            for cause, each in prediction.loadings.items()
            if abs(each) > floor
        }
        if rest := math.hypot(*(each for each in prediction.loadings.values() if abs(each) <= floor)):
            loadings[cause_input(f"other data of {term}")] = rest
        terms[term] = LinearResponse(1 / prediction.activity, loadings)
    return ChamberBlock(
        kind=kind,
        name=name,
        place=place,
        description=table.description,
        skipped=[],
        terms=terms,
        converts=builder.settings.units == "convert",
    )
