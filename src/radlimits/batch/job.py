"""The evaluation of one chunk of a table, wherever it runs."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from radlimits.base.arrays import Indices, Mask, Values
from radlimits.base.dates import seconds_of_clock_times, text_of
from radlimits.base.errors import RadlimitsError
from radlimits.base.notices import Notice
from radlimits.base.parsing import thousands_meant
from radlimits.batch.columns import Column
from radlimits.batch.matching import Matching
from radlimits.batch.row_tables import Lines
from radlimits.batch.sheet import MONTE_CARLO, Sheet
from radlimits.batch.unit_and_time_columns import seconds_of_day
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.figures import Figures
from radlimits.evaluation.sampling.monte_carlo import Run, monte_carlo
from radlimits.model_file.block_tables import SPECTRA, owners, row_count
from radlimits.model_file.compiled import CompiledModel
from radlimits.model_file.overrides import Seconds, may_hold_thousands
from radlimits.model_file.row_files import keys_in_file, unreadable
from radlimits.tables.chunk import Cells, Chunk

NAMED_ROWS = 500
_MOST_SHAPES_KEPT = 256
_DAY = 86_400


class ChunkInput(NamedTuple):
    """A chunk, its `lines` in each table of rows, and those of its rows that are totals or means."""

    chunk: Chunk
    lines: Sequence[Lines]
    summaries: list[int]


class Sample(NamedTuple):
    """All that is needed to evaluate one row of a chunk alone."""

    row: int
    shape: "RowLayout"
    values: dict[str, Any]


class ChunkResult(NamedTuple):
    """The rows of a chunk with their results, how many failed or are invalid, and how many have each warning."""

    frame: pl.DataFrame
    failed: int
    invalid: int
    warnings: Counter[str]
    # Why the first of the invalid rows are so.
    reasons: Mapping[int, Sequence[Notice]]
    # The made-up values that some of its results rest on.
    example_values: Sequence[str]
    # The fraction of the table that had been read.
    read: float = 0.0
    samples: Sequence[Sample] = ()


class RowLayout(NamedTuple):
    """What makes some samples need another model: the rows of blocks that they lack, and their own files."""

    absent: frozenset[tuple[str, int]]
    files: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Job:
    """`folder` is where the files that the table names are looked for.

    The rows with an ID among `singled` are also returned as samples; all rows, if it is empty.
    """

    matching: Matching
    folder: Path
    trials: int | Literal["auto"] | None = None
    seed: int = 0
    statements: bool = False
    singled: Collection[str] | None = None
    _methods: dict[RowLayout, CompiledModel] = field(default_factory=dict, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_methods": {}}

    def __call__(self, chunk_input: ChunkInput) -> ChunkResult:
        matching, chunk = self.matching, chunk_input.chunk
        sheet = Sheet(
            matching.method.definition,
            len(chunk),
            statements=self.statements,
            monte_carlo=self.trials is not None,
        )
        sheet.errors.update(chunk.problems)
        # An error keeps a row from being evaluated. These lose theirs below.
        sheet.fail(chunk_input.summaries, "no sample")
        singled, samples = self._singled(chunk), []
        cells, absent = self._read(chunk_input, sheet)
        files = {owner: chunk.text(typed) for typed, owner in matching.files.items()}
        for typed, owner in matching.files.items():
            sheet.fail(
                (row for row, name in enumerate(files[owner]) if not name),
                f"{typed}: {unreadable('', False)}.",
            )
        gaps = [read.empty for feed, read in zip(matching.feeds, cells, strict=True) if feed.column.is_repeat]
        for rows in _groups(len(chunk), sheet, [*absent.values(), *gaps], cells, files):
            first = rows[0]
            shape = RowLayout(
                frozenset(row for row, mask in absent.items() if mask[first]),
                tuple(
                    (owner, str(self.folder / names[first].replace("\\", "/")))
                    for owner, names in files.items()
                ),
            )
            try:
                method = self.method_of(shape)
                self._evaluate(method, cells, rows, sheet)
                samples += [
                    Sample(row, shape, self._plain_values(method, cells, row))
                    for row in (rows.tolist() if singled else ())
                    if row in singled and row not in sheet.errors
                ]
            except RadlimitsError as error:
                error.places = tuple(place for place in error.places if place != matching.method.origin.name)
                sheet.fail(rows.tolist(), str(error))

        results = _without_results(sheet.frame(), chunk_input.summaries)
        given = chunk.normalised(matching.columns(dates=False), matching.columns(dates=True))
        # A table of earlier results can be evaluated again.
        stale = [typed for typed in given.columns if typed in results.columns or sheet.may_have(typed)]
        given = given.rename({typed: _free_name(typed, given.columns) for typed in stale})
        given = given.rename({old: _free_name(new, given.columns) for old, new in matching.retitled.items()})
        counts, failed = sheet.warning_counts(), len(sheet.errors) - len(chunk_input.summaries)
        samples.sort(key=lambda sample: sample.row)
        frame, examples = given.hstack(results), list(sheet.example_values)
        invalid = sheet.invalid
        reasons = dict(islice(invalid.items(), NAMED_ROWS))
        return ChunkResult(frame, failed, len(invalid), counts, reasons, examples, chunk.done, samples)

    def _singled(self, chunk: Chunk) -> Collection[int]:
        if not self.singled:
            return () if self.singled is None else range(len(chunk))
        return {row for row, name in enumerate(chunk.text(self.matching.id or "")) if name in self.singled}

    def _read(self, chunk_input: ChunkInput, sheet: Sheet) -> tuple[list[Cells], dict[tuple[str, int], Mask]]:
        """Return the cells of each feed in the model's units, and the samples that lack each row of a block."""
        matching, chunk = self.matching, chunk_input.chunk
        lines = dict(zip(matching.row_tables, chunk_input.lines, strict=True))
        absent = {}
        for each, found in lines.items():
            sheet.errors.update(found.problems | sheet.errors)
            for number in range(1, row_count(matching.method.inline_document, each.owner) + 1):
                absent[each.owner, number] = ~found.has_row(number)
        cells = [
            lines[table].cells(column.header, row[1])
            if table and row
            else (chunk.dates if column.is_date else chunk.numbers)(column.header)
            for column, row, table in matching.feeds
        ]
        absent = self._empty_rows(cells) | absent
        has_repeats: dict[str, Mask] = {}
        for (column, _, _), read in zip(matching.feeds, cells, strict=True):
            if column.is_repeat:
                has_repeats[column.name] = ~read.empty | has_repeats.get(column.name, False)
        for position, (column, row, table) in enumerate(matching.feeds):
            bad = np.isnan(cells[position].values)
            if row and bad.any():
                bad &= ~(absent.get(row, False) | absent.get((row[0].partition(".")[0], row[1]), False))
            if column.is_repeat:
                bad &= ~(cells[position].empty & has_repeats[column.name])
            label = f"{table.name}, {column.header} of count {row[1]}" if table and row else column.header
            if bad.any():
                texts = (
                    lines[table].texts(column.header, row[1]) if table and row else chunk.text(column.header)
                )
                for sample in np.flatnonzero(bad).tolist():
                    sheet.fail([sample], f"{label}: {unreadable(texts[sample], column.is_date)}.")
            if column.header in (table or chunk).fractions and self._takes_percent(column):
                sheet.fail(
                    range(len(chunk)),
                    f"{label}: a cell that shows 25% holds 0.25, but {column.name} is in %. "
                    f'Name the column "{column.header} [%]".',
                )
            if table is None:
                self._refuse_thousands(cells[position], column, chunk, sheet)
                cells[position], column = self._completed(cells[position], column, chunk, sheet)
            cells[position] = self._converted(cells[position], column, label, sheet)
        return cells, absent

    def _refuse_thousands(self, cells: Cells, column: Column, chunk: Chunk, sheet: Sheet) -> None:
        definition = self.matching.method.definition
        if column.header in self.matching.counts and may_hold_thousands(
            definition, definition.inputs[column.name]
        ):
            rows = np.flatnonzero(chunk.may_be_thousands(column.header, cells.values)).tolist()
            texts = chunk.text(column.header) if rows else []
            for row in rows:
                sheet.fail([row], thousands_meant(texts[row].replace(",", "."), column.header).message)

    def _completed(self, cells: Cells, column: Column, chunk: Chunk, sheet: Sheet) -> tuple[Cells, Column]:
        """Return the cells with their times of day or their units from another column, and what is left to do."""
        completing = self.matching.unit_and_time_columns
        if other := completing.clocks.get(column.header):
            values = cells.values + np.where(cells.values % _DAY == 0, seconds_of_day(chunk, other), np.nan)
            wanted = f'time of day that can be added to "{column.header}"'
        elif units := completing.units.get(column.header):
            other, values = units.header, cells.values * units.factors(chunk, column)
            wanted = (
                f'unit for "{column.header}", which takes {column.unit or column.declared or "a pure number"}'
            )
            column = column._replace(factor=1.0)
        else:
            return cells, column
        bad = np.flatnonzero(np.isnan(values) & ~np.isnan(cells.values)).tolist()
        texts = chunk.text(other) if bad else []
        for row in bad:
            cause = f'"{texts[row]:.40}" is no {wanted}' if texts[row] else "the cell is empty"
            sheet.fail([row], f"{other}: {cause}.")
        return Cells(values, cells.empty, cells.has_offset), column

    def _converted(self, cells: Cells, column: Column, label: str, sheet: Sheet) -> Cells:
        """Return numbers in the model's unit, and dates in its time zone."""
        zone = self.matching.method.definition.settings.time_zone
        if cells.has_offset is None or not zone:
            return cells if column.factor == 1 else Cells(cells.values * column.factor, cells.empty)
        seconds = np.where(cells.has_offset, cells.values, seconds_of_clock_times(cells.values, zone))
        unclear = np.flatnonzero(np.isnan(seconds) & ~np.isnan(cells.values)).tolist()
        sheet.fail(unclear, f"{label}: clocks changed at this time in {zone}; add its offset from UTC.")
        return Cells(seconds, cells.empty, np.ones(len(seconds), dtype=bool))

    def _takes_percent(self, column: Column) -> bool:
        unit = self.matching.method.definition.inputs[column.name].unit
        return unit in ("%", "percent") and not column.key.startswith("u_rel(")

    def _empty_rows(self, cells: list[Cells]) -> dict[tuple[str, int], Mask]:
        """Return the samples in which all cells of a block's row are empty, where these hold its observation."""
        members: dict[tuple[str, int], list[Mask]] = {}
        observed = set()
        for (column, row, _), read in zip(self.matching.feeds, cells, strict=True):
            if row:
                rows = {row, (row[0].partition(".")[0], row[1])}
                for each in rows:
                    members.setdefault(each, []).append(read.empty)
                if self.matching.is_observation(column.key):
                    observed |= rows
        return {row: np.logical_and.reduce(masks) for row, masks in members.items() if row in observed}

    def method_of(self, shape: RowLayout) -> CompiledModel:
        """Return the model with the rows and the files of some samples."""
        method = self.matching.method
        if shape.absent or shape.files:
            known = self._methods.get(shape)
            method = known or method.with_files(dict(shape.files), shape.absent)
            if shape.files:
                self._check_files(method, shape)
            elif len(self._methods) < _MOST_SHAPES_KEPT:
                self._methods[shape] = method
        return method

    def _check_files(self, method: CompiledModel, shape: RowLayout) -> None:
        """Refuse a sample's file that leaves a per_sample key of its block with the model's values."""
        wanted, tables = self.matching.wanted_from_files, owners(method.document)
        for owner, name in shape.files:
            kind, table = tables[owner]
            keys = [key.removeprefix(f"{owner}.") for key in wanted if key.startswith(f"{owner}.")]
            if keys and kind != SPECTRA:
                family = (tables[owner.partition(".")[0]][1], table)
                found = keys_in_file(kind, family, name, method.files.read(name))
                if missing := [key for key in keys if key not in found]:
                    raise RadlimitsError(
                        f"no column sets {', '.join(missing)}, which the model marks as per_sample.", name
                    )

    def _given(self, method: CompiledModel, cells: list[Cells], selection: Any, first: int) -> dict[str, Any]:
        """Return the values of some rows, whose dates are of the kind of the `first`."""
        values = dict(self.matching.values)
        repeats: Counter[str] = Counter()
        for (column, row, _), read in zip(self.matching.feeds, cells, strict=True):
            if column.is_repeat:
                if not read.empty[first]:
                    repeats[column.name] += 1
                    values[f"{column.name}[{repeats[column.name]}]"] = read.values[selection]
            elif row is None or column.name in method.definition.inputs:
                aware = read.has_offset is not None and read.has_offset[first]
                picked = read.values[selection]
                values[column.key] = (
                    Seconds(picked, "aware" if aware else "naive") if column.is_date else picked
                )
        return values

    def _plain_values(self, method: CompiledModel, cells: list[Cells], row: int) -> dict[str, Any]:
        """Return the values of one row as a report can hold them."""
        zone = method.definition.settings.time_zone
        return {
            key: text_of(float(value.values), value.kind, zone) if isinstance(value, Seconds) else value
            for key, value in self._given(method, cells, row, row).items()
        }

    def _evaluate(self, method: CompiledModel, cells: list[Cells], rows: Indices, sheet: Sheet) -> None:
        def given(selection: Values) -> dict[str, Any]:
            return self._given(method, cells, selection, rows[0])

        # The matching has seen to it that the table is complete.
        is_whole = cells and len(rows) == len(cells[0].values)
        evaluated = method.evaluate(given(slice(None) if is_whole else rows), is_sample=False)
        # What reading a row's own files found, such as a shifted energy scale, is about that row.
        notices = [each for each in method.definition.notices if self.matching.files and not each.output]
        if evaluated.evaluation.samples.size is None:
            # Only files differ, so these rows are all one sample.
            for position in range(len(rows)):
                sheet.add(rows[position : position + 1], evaluated.evaluation, notices)
        else:
            sheet.add(rows, evaluated.evaluation, notices)
        for position, row in enumerate(rows.tolist() if self.trials is not None else ()):
            if row not in sheet.errors:
                alone = method.evaluate(given(row), is_sample=False).evaluation
                self._run_trials(alone, rows[position : position + 1], sheet)

    def _run_trials(self, evaluation: Evaluation, row: Indices, sheet: Sheet) -> None:
        assert self.trials is not None
        for name, outcome in monte_carlo(evaluation, self.trials, Run(self.seed, 1, lambda _: None)).items():
            sheet.add_figures(row, Figures(evaluation, name, outcome.figures), MONTE_CARLO)
            for notice in outcome.notices:
                sheet.warn(row, notice.code, notice.output)


def _groups(
    size: int,
    sheet: Sheet,
    absent: Sequence[Mask],
    cells: list[Cells],
    files: Mapping[str, list[str]],
) -> Iterator[Indices]:
    """Yield the rows without an error, in groups that one model and one kind of date can serve."""
    good = np.delete(np.arange(size), list(sheet.errors))
    marks: list[Values] = [*absent, *(each.has_offset for each in cells if each.has_offset is not None)]
    marks += [np.unique(names, return_inverse=True)[1] for names in files.values()]
    differing = [mark[good] for mark in marks if len(good) and (mark[good] != mark[good[0]]).any()]
    if not differing:
        yield from [good] * bool(len(good))
        return
    order = np.lexsort(differing)
    changes = np.logical_or.reduce([mark[order][1:] != mark[order][:-1] for mark in differing])
    yield from np.split(good[order], np.flatnonzero(changes) + 1)


def _without_results(results: pl.DataFrame, rows: list[int]) -> pl.DataFrame:
    """Mark the rows that are no samples: they have no figures, but have not failed."""
    if not rows:
        return results
    blank = [title for title in results.columns if title == "error" or title.endswith(".status")]
    return results.with_columns(
        results["warnings"].clone().scatter(rows, "summary-row"),
        *(results[title].clone().scatter(rows, None) for title in blank),
    )


def _free_name(typed: str, taken: list[str]) -> str:
    while typed in taken:
        typed += " (input)"
    return typed
