"""The warnings and refusals of many rows, kept as arrays until someone reads them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from radlimits.base.arrays import Indices, Values, any_row
from radlimits.base.notices import Notice
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Node
from radlimits.model.checks import NO_RESULT, Check


class Finding(Struct, frozen=True):
    """One kind of notice, and the rows that it concerns. `numbers` has an entry for each of these rows.

    It makes invalid each output that rests on a quantity that it `spoils`, but for those that it `spares`.
    """

    code: str
    variant: str
    output: str | None
    words: tuple[tuple[str, str], ...]
    rows: Indices
    numbers: Mapping[str, Values]
    spoils: tuple[str, ...] = ()
    spares: tuple[str, ...] = ()

    def notice(self, position: int = 0, *, with_rows: bool = False) -> Notice:
        """Return the notice of one of the rows."""
        values = {**dict(self.words), **{key: each.item(position) for key, each in self.numbers.items()}}
        return Notice(self.code, values, self.output, self.variant, self.rows if with_rows else None)


class Findings:
    """Collects what is found in one chunk. A refused row keeps its first cause, and gets no warnings."""

    def __init__(self, rows: slice) -> None:
        self._start = rows.start
        self.length: int = rows.stop - rows.start
        self.refused: Values = np.False_
        self.found: list[Finding] = []

    def add(
        self,
        mask: Values,
        code: str,
        variant: str = "",
        output: str | None = None,
        *,
        spoils: tuple[str, ...] = (),
        spares: tuple[str, ...] = (),
        **values: Any,
    ) -> None:
        """Note the rows in which `mask` holds. Each value is text, or numbers for the rows of the chunk."""
        if not any_row(mask):
            return
        mask = mask & ~self.refused
        rows = np.flatnonzero(np.broadcast_to(mask, self.length))
        if not len(rows):
            return
        if code == NO_RESULT:
            self.refused = self.refused | mask
        words = tuple((key, value) for key, value in values.items() if isinstance(value, str))
        numeric = {key: value for key, value in values.items() if not isinstance(value, str)}
        numbers = {key: np.broadcast_to(value, self.length)[rows] for key, value in numeric.items()}
        self.found.append(Finding(code, variant, output, words, rows + self._start, numbers, spoils, spares))

    def refuse(self, mask: Values, variant: str, place: str, **values: Any) -> None:
        """Give no result for the rows in which `mask` holds."""
        self.add(mask, NO_RESULT, variant, place=place, **values)

    def check(self, checks: Iterable[Check], frame: Frame) -> None:
        """Note the rows that fail each of `checks`."""
        for check in checks:
            mask = frame[check.condition]
            if any_row(mask):
                values: Any = {key: frame[v] if isinstance(v, Node) else v for key, v in check.values.items()}
                self.add(mask, check.code, check.variant, check.output, spoils=check.spoils, **values)

    def spread_out(self, rows: Indices, values: Values, elsewhere: Any) -> Values:
        """Return an array for the whole chunk that has `values` in `rows`."""
        whole = np.full(self.length, elsewhere, dtype=object if isinstance(elsewhere, str) else None)
        whole[rows] = values
        return whole


def first_names(names: Sequence[str], most: int) -> str:
    """Return the start of a list for a message.

    >>> first_names(["a", "b", "c"], 2)
    'a, b, ...'
    """
    return ", ".join(names if len(names) <= most else [*names[:most], "..."])


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings of all chunks, with those of one kind joined."""
    kinds: dict[object, list[Finding]] = {}
    for finding in findings:
        kind = finding.code, finding.variant, finding.output, finding.words, finding.spoils
        kinds.setdefault(kind, []).append(finding)
    return [each[0] if len(each) == 1 else _joined(each) for each in kinds.values()]


def _joined(alike: Sequence[Finding]) -> Finding:
    rows, once = np.unique(np.concatenate([each.rows for each in alike]), return_index=True)
    numbers = {key: np.concatenate([each.numbers[key] for each in alike])[once] for key in alike[0].numbers}
    return replace(alike[0], rows=rows, numbers=numbers)
