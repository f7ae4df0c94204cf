"""Which rows among the samples are totals or means."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from radlimits.batch.matching import Matching
from radlimits.tables.chunk import Chunk
from radlimits.tables.reading import Table
from radlimits.tables.summary_rows import are_codes, computed_summaries, labelled_summaries, labels

# Longer tables are written by programs, and are not worth a further pass.
_MOST_ADDED_ROWS = 20_000


def with_totals(table: Table, matching: Matching, length: int) -> Iterator[tuple[Chunk, list[int]]]:
    """Yield the table's chunks, each with its rows that look like totals or means."""
    computed, start = _computed(table, matching), 0
    for chunk in table.chunks(length):
        inside = {row - start for row in computed if 0 <= row - start < len(chunk)}
        yield chunk, sorted(inside.union(_labelled(chunk, matching)))
        start += len(chunk)


def _naming(matching: Matching) -> list[str]:
    """Return the columns whose first filled cell names a row. A sample with an ID may be of the kind "total"."""
    first = [matching.id] if matching.id and matching.has_id else []
    return list(dict.fromkeys([*first, *matching.passed_through]))


def _labelled(chunk: Chunk, matching: Matching) -> list[int]:
    rows = labelled_summaries(chunk, _naming(matching))
    # The label may stand in place of the first number or date.
    first = chunk.frame.columns[0]
    if first not in matching.passed_through and chunk.frame[first].dtype == pl.String:
        rows += labelled_summaries(chunk, [first])
    return rows


def _computed(table: Table, matching: Matching) -> list[int]:
    # Beside the sums of counts, a row of totals may repeat a volume or average an efficiency.
    columns = matching.counts or matching.numbers
    if not columns or table.is_longer_than(_MOST_ADDED_ROWS):
        return []
    numbers, names = [], []
    for chunk in table.chunks(_MOST_ADDED_ROWS):
        numbers.append(np.column_stack([chunk.numbers(header).values for header in columns]))
        names.append(labels(chunk, _naming(matching)).alias("label"))
    cells = pl.concat(names)
    has_label = cells.is_not_null().to_numpy()
    # Where nothing names the rows, a sum in one column may as well be chance.
    if not has_label.any() and len(columns) == 1:
        return []
    return computed_summaries(np.concatenate(numbers), has_label, are_codes(cells))
