"""Units outside the headers. Passed over, they would leave all samples in the wrong unit."""

import math
from collections.abc import Mapping, Sequence

from radlimits.base.errors import RadlimitsError
from radlimits.base.language import joined, tr
from radlimits.tables.chunk import Chunk
from radlimits.tables.header_row import shown_unit
from radlimits.tables.header_words import written_unit
from radlimits.tables.headers import parse_header, same_size

_MOST_ROWS = 2


def rows_of_units(chunk: Chunk, numbers: Sequence[str], taken: Mapping[str, Sequence[str]]) -> int:
    """Return how many of the first rows describe the columns of `numbers`. Refuse a unit that is not `taken`."""
    count = 0
    for row in range(min(_MOST_ROWS, len(chunk))):
        cells = chunk.part(row, 1, 1.0)
        texts = {header: text for header in numbers if (text := cells.text(header)[0]) != "1"}
        if not all(math.isnan(cells.numbers(header).values[0]) for header in texts):
            break
        for header, text in texts.items():
            if shown_unit(text) in taken.get(header, ()) and shown_unit(text):
                count = row + 1
            elif unit := written_unit(text):
                raise _error(tr("the row below the headers holds units."), header, unit)
    return count


def refuse_shown_units(numbers: Sequence[str], shown_units: Mapping[str, Sequence[str]]) -> None:
    """Refuse a unit beside one of these headers that the header itself does not state."""
    for header in numbers:
        for unit in filter(None, shown_units.get(header, ())):
            if not same_size(unit, parse_header(header).unit):
                raise _error(
                    tr("a row next to the headers holds units, or the cells' formats do."), header, unit
                )


def _error(cause: str, header: str, unit: str) -> RadlimitsError:
    parsed = parse_header(header)
    example = f"{parsed.key(parsed.name)} [{unit}]"
    way_out = tr('Move each into its header, as in "{example}", and delete it there.', example=example)
    return RadlimitsError(joined([cause, way_out], " "))
