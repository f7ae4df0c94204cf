"""A row of units below the headers. Taken for one bad sample, it would leave all others in the wrong unit."""

import math
from collections.abc import Sequence

from radlimits.base.errors import RadlimitsError
from radlimits.base.units import parse_unit
from radlimits.formats.tables.chunk import Chunk

_NO_UNIT = ("", "-", "1")


def refuse_unit_row(chunk: Chunk, numbers: Sequence[str]) -> None:
    """Raise if the first row has a unit, and no number, in the columns of `numbers`."""
    first = chunk.part(0, 1, 1.0)
    example = ""
    for header in numbers:
        text = first.text(header)[0]
        if text[:1] + text[-1:] in ("[]", "()"):
            text = text[1:-1].strip()
        if text in _NO_UNIT:
            continue
        if not math.isnan(first.numbers(header).values[0]):
            return
        if not example and _is_unit(text):
            example = f"{header} [{text}]"
    if example:
        raise RadlimitsError(
            "the row below the headers holds units. Move each into its header, as in "
            f'"{example}", and delete the row.'
        )


def _is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except RadlimitsError:
        return False
    return True
