"""Which channels are fitted together."""

from collections.abc import Iterator, Sequence

import numpy as np

from radlimits.base.arrays import Floats

# The first and the last channel.
Span = tuple[int, int]

# Under more peaks than these, one polynomial does not follow the continuum, and the fit grows slow.
CROWDED = 24
_FEWEST = 5  # peaks on each side of a cut


def joined(firsts: Floats, lasts: Floats) -> list[Span]:
    """Return some ranges of channels in order, with those that overlap as one."""
    spans: list[Span] = []
    for first, last in sorted(zip(map(int, firsts), map(int, lasts), strict=True)):
        if spans and first <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(last, spans[-1][1]))
        else:
            spans.append((first, last))
    return spans


def parted(spans: Sequence[Span], named: Floats, starts: Floats, ends: Floats) -> list[Span]:
    """Return the spans with the crowded ones cut, between peaks that reach from `starts` to `ends`.

    Only the parts that hold one of the `named` channels are kept.
    """
    order = np.argsort(starts)
    starts, ends = starts[order], np.maximum.accumulate(ends[order])

    def parts(first: int, last: int) -> Iterator[Span]:
        low, high = np.searchsorted(ends, first), np.searchsorted(starts, last)
        if high - low > CROWDED:
            before = ends[low + _FEWEST - 1 : high - _FEWEST]
            after = starts[low + _FEWEST : high - _FEWEST + 1]
            # A wide gap near the middle leaves both parts enough continuum.
            merits = (after - before) * np.minimum(before - first, last - after).clip(min=0)
            if merits.max() > 0:
                best = np.argmax(merits)
                cut = int((before[best] + after[best]) // 2)
                yield from parts(first, cut)
                yield from parts(cut + 1, last)
                return
        yield first, last

    return [
        (first, last)
        for span in spans
        for first, last in parts(*span)
        if (np.abs(named - (first + last) / 2) <= (last - first + 1) / 2).any()
    ]
