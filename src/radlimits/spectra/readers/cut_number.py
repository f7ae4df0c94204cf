"""Telling a text spectrum that is cut within its last number from one that only lacks the last line break."""

import re

import numpy as np

from radlimits.base.errors import bad_input
from radlimits.base.language import tr
from radlimits.spectra.readers.fields import Numbers
from radlimits.spectra.readers.text_table import TextTable
from radlimits.spectra.spectrum import HIGHEST_COUNT

_LEAST_ROWS, _NEIGHBOURS = 16, 7
_STANDARD_DEVIATIONS = 4.5
_PADDED = re.compile(r"^ |  |(?<![\d.,])0\d")


def refuse_cut_number(text: str, table: TextTable, counts: Numbers, total: int | None) -> None:
    """Refuse a file that ends in a number which its stated `total`, its layout or the counts before show to be cut."""
    cells, lines = table.columns[-1], text.split("\n")
    last, counts = cells[-1], counts.clip(0, HIGHEST_COUNT)
    if table.below or len(cells) < _LEAST_ROWS or not text.endswith(last):
        return
    is_count = last.isdecimal() and float(last) == counts[-1]
    missing = (total or 0) - counts.sum()
    if is_count and total and not missing:
        return
    rows = lines[-len(cells) :]
    is_padded = len(set(map(len, rows[:-1]))) == 1 and any(map(_PADDED.search, rows[:-1]))
    if (
        (is_count and missing > 0 and f"{counts[-1] + missing:.0f}".startswith(last))
        or (_is_shorter(rows) if is_padded else is_count and _is_too_low(counts))
        or _is_shorter([re.sub(r"^[-+]?\d*", "", cell) for cell in cells[2:]])
    ):
        raise bad_input(
            'the file seems truncated within its last number, "{number}". Copy or save it again. If it is whole, end '
            "this line with a line break.",
            tr("line {line}", line=len(lines)),
            number=last[:20],
        )


def _is_shorter(texts: list[str]) -> bool:
    """Tell whether all texts have one width, but for a shorter last one."""
    widths = set(map(len, texts[:-1]))
    return len(widths) == 1 and len(texts[-1]) < min(widths)


def _is_too_low(counts: Numbers) -> bool:
    """Analysers may leave the last channel empty, and no longer number begins with a zero."""
    last, usual = counts[-1], np.median(counts[-_NEIGHBOURS - 1 : -1])
    # The root of a count has a standard deviation of one half.
    return bool(0 < last < usual / 5 and 2 * (np.sqrt(usual) - np.sqrt(last)) > _STANDARD_DEVIATIONS)
