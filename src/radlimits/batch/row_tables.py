"""A second table, with one line for each row of a block and a key that says whose it is."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from radlimits.base.arrays import Floats, Indices, Mask
from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import option, tr
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_BLOCK_ROWS, MAX_ROW_TABLE_LINES
from radlimits.batch.assignment import SAMPLE_ID, Assigner
from radlimits.batch.columns import Names
from radlimits.batch.near_miss_headers import ignoring
from radlimits.model_file.row_columns import is_duration, key_meant
from radlimits.tables.cell_kinds import kind_of, may_be_time_of_day
from radlimits.tables.chunk import Cells, Chunk
from radlimits.tables.columns import read_column, row_place
from radlimits.tables.header_words import bare
from radlimits.tables.headers import Header, parse_header
from radlimits.tables.reading import Table
from radlimits.tables.summary_rows import labelled_summaries

_LINES_AT_ONCE = 65_536
_SHOWN_CHARACTERS = 40


def key_column(headers: Sequence[str], key: str) -> str:
    """Return the header of the column that joins two tables."""
    found = Names(headers).find(key.strip())
    if found is None:
        hint = suggestion(key, headers)
        raise bad_input('there is no column "{key}" to join the tables by.{hint}', key=key, hint=hint)
    return found


@dataclass(frozen=True, eq=False)
class RowTable:
    """What a table of rows sets in the block or window `owner`.

    `headers` has the full name of each column's data key. `longest` is the most lines that a sample has.
    `titles` are all its headers, `stated` those that the user has assigned, and `doubts` says which others may
    be meant for a key.
    """

    owner: str
    name: str
    headers: Mapping[str, Header]
    first_cells: Mapping[str, list[str]]
    shown_units: Mapping[str, Sequence[str]]
    longest: int
    titles: Sequence[str]
    stated: Sequence[str]
    doubts: Sequence[str]


class _Column(NamedTuple):
    """`bad` are the positions of the cells that cannot be read, in order, and `typed` their text."""

    values: Floats
    has_offset: Mask | None
    bad: Indices
    typed: pl.Series
    shown: NDArray[np.int8]

    def picked(self, lines: Indices) -> "_Column":
        places = np.searchsorted(self.bad, lines)
        bad = np.flatnonzero(places < len(self.bad))
        bad = bad[self.bad[places[bad]] == lines[bad]]
        has_offset = None if self.has_offset is None else self.has_offset[lines]
        return _Column(self.values[lines], has_offset, bad, self.typed.gather(places[bad]), self.shown[lines])


class SampleLines(NamedTuple):
    """The lines of a chunk's samples: how many each has, and where they start. The last line is empty."""

    counts: Indices
    starts: Indices
    columns: Mapping[str, _Column]
    problems: dict[int, str]

    def has_row(self, number: int) -> Mask:
        """Tell which samples have this many lines."""
        return self.counts >= number

    def cells(self, header: str, number: int) -> Cells:
        """Return a column's cell in one row of each sample."""
        column = self._row(header, number)
        empty = np.isnan(column.values)
        empty[column.bad] = False
        return Cells(column.values, empty, column.has_offset, column.shown if column.shown.any() else None)

    def texts(self, header: str, number: int) -> list[str]:
        """Return those cells as typed, where they are bad."""
        column = self._row(header, number)
        return pl.repeat("", len(self.counts), eager=True).scatter(column.bad, column.typed).to_list()

    def _row(self, header: str, number: int) -> _Column:
        return self.columns[header].picked(np.where(self.has_row(number), self.starts + number - 1, -1))


class LineStore:
    """All lines of a table of rows. They stay on this machine, and each chunk takes its own along."""

    def __init__(self, owner: str, table: Table, key: str, assigner: Assigner) -> None:
        self._name, model = table.name, assigner.model
        with located(table.name):
            if table.is_longer_than(MAX_ROW_TABLE_LINES):
                raise bad_input(
                    "a table of rows may have {most:,} lines; split the samples.", most=MAX_ROW_TABLE_LINES
                )
            self._key = key_column(table.headers, key)
            headers = _block_headers(owner, table, self._key, assigner)
            doubts = list(_doubts(owner, table, self._key, headers, assigner))
            if not headers:
                known = ", ".join(_keys_of(owner, assigner))
                cause = tr("no column is one of the keys of {block}: {keys}.", block=owner, keys=known)
                raise RadlimitsError("\n- ".join([cause, *doubts]))
            dated = {name.partition("[")[0] for name, entry in model.definition.inputs.items() if entry.date}
            dates = [typed for typed, header in headers.items() if header.name in dated and not header.form]
            counts = [typed for typed, header in headers.items() if header.name.endswith((".counts", ".net"))]
            numbers = [typed for typed in headers if typed not in dates]
            table.settle(numbers, dates, counts=counts, takes_shown_units=True)
            first_cells = {
                typed: table.telling_cells(typed)
                for typed in headers
                if not may_be_time_of_day(table.first_rows, typed)
            }
            self._read(table, list(headers), dates)
            longest = int(self._counts.max())
            if not longest:
                raise bad_input("there is no line below the headers.")
            if longest > MAX_BLOCK_ROWS:
                raise bad_input(
                    "a sample may have {most:,} lines; is {key} the right key?", most=MAX_BLOCK_ROWS, key=key
                )
        stated, units = list(assigner.targets_in(table)), table.shown_units
        self.table = RowTable(
            owner, table.name, headers, first_cells, units, longest, table.headers, stated, doubts
        )
        self._takers = np.zeros(len(self._counts), dtype=np.intp)

    def expect(self, keys: Iterable[str]) -> None:
        """Take in the keys of all samples, and fail those whose lines are not certain."""
        for key in keys:
            self._takers[self._samples.get(key, -1)] += 1
        names = list(self._samples)
        strays = {bare(key): key for key, takers in zip(names, self._takers, strict=False) if not takers}
        for sample, key in enumerate(names):
            if self._takers[sample] > 1:
                cause = tr(
                    'several samples have the key "{key:.40}", so {table} cannot tell their lines apart.',
                    key=key,
                    table=self._name,
                )
            elif self._takers[sample] and strays and (stray := strays.get(bare(key))):
                cause = tr(
                    '{table} has lines for both "{key:.40}" and "{other:.40}". Spell the key in one way.',
                    table=self._name,
                    key=key,
                    other=stray,
                )
            else:
                continue
            self._problems.setdefault(sample, cause)

    def take(self, keys: Sequence[str]) -> SampleLines:
        """Return the lines of these samples, in the table's order for each."""
        samples = np.array([self._samples.get(key, -1) for key in keys], dtype=np.intp)
        problems = {
            row: self._problems.get(sample)
            or tr('{table} has no line for "{key:.40}".', table=self._name, key=keys[row])
            for row, sample in enumerate(samples.tolist())
            if sample < 0 or sample in self._problems
        }
        counts = self._counts[samples]
        starts = np.cumsum(counts) - counts
        places = np.repeat(self._starts[samples] - starts, counts) + np.arange(counts.sum())
        lines = np.append(self._order[places], -1)
        columns = {header: column.picked(lines) for header, column in self._columns.items()}
        return SampleLines(counts, starts, columns, problems)

    def notices(self) -> Iterator[Notice]:
        """Yield the warning about keys that no sample has."""
        if len(found := np.flatnonzero(self._takers[:-1] == 0)):
            first = list(self._samples)[found[0]][:_SHOWN_CHARACTERS]
            yield Notice("unused-rows", {"table": self._name, "count": len(found), "first": first})

    def _read(self, table: Table, headers: Sequence[str], dates: Sequence[str]) -> None:
        self._samples: dict[str, int] = {}
        self._problems: dict[int, str] = {}
        unused = [typed for typed in table.headers if typed not in headers and typed != self._key]
        parts: dict[str, list[_Column]] = {typed: [] for typed in headers}
        owners, before, sample = [], 0, -1
        for chunk in table.chunks(_LINES_AT_ONCE):
            keys = chunk.text(self._key)
            # A line without a key is charged to the sample above, whose cell may have been merged with it.
            samples = [
                sample := self._samples.setdefault(key, len(self._samples)) if key else sample for key in keys
            ]
            if samples and samples[0] < 0:
                raise bad_input("{key} is empty. Write the key in every line.", row_place(1), key=self._key)
            for row, problem in self._causes(chunk, keys, unused).items():
                if samples[row] not in self._problems:
                    place = row_place(before + row + 1)
                    if chunk.lines is not None:
                        place = tr("line {line}", line=chunk.lines[row])
                    self._problems[samples[row]] = f"{self._name}, {place}: {problem}"
            owners.append(np.array(samples, dtype=np.int32))
            before += len(chunk)
            for typed in headers:
                parts[typed].append(_column(chunk, typed, typed in dates))
        self._columns = {typed: _joined(parts.pop(typed)) for typed in headers}
        of_line = np.concatenate(owners)
        self._order = np.argsort(of_line, kind="stable")
        # One more sample, which has no lines, stands for every unknown key.
        self._counts = np.bincount(of_line, minlength=len(self._samples) + 1)
        self._starts = np.cumsum(self._counts) - self._counts

    def _causes(self, chunk: Chunk, keys: Sequence[str], unused: Sequence[str]) -> dict[int, str]:
        keyless = [row for row, key in enumerate(keys) if not key] if "" in keys else []
        no_key = tr("{key} is empty. Write the key in every line, or delete this one.", key=self._key)
        total = tr("this looks like a total or a mean. Delete it.")
        totals = labelled_summaries(chunk, unused)
        return {**dict.fromkeys(keyless, no_key), **dict.fromkeys(totals, total), **chunk.problems}


def _block_headers(owner: str, table: Table, key: str, assigner: Assigner) -> dict[str, Header]:
    """Return the columns that hold a data key of `owner`, each with that key's full name."""
    names, targets = Names(assigner.vocabulary.row_keys), assigner.targets_in(table)
    prefixes = (f"{owner}.", f"{owner.partition('.')[0]}.", "")

    def key_of(header: Header) -> str | None:
        spellings = (header.name, "time") if is_duration(header.name) else (header.name,)
        return next(filter(None, (names.find(each + name) for name in spellings for each in prefixes)), None)

    headers = {}
    for typed in table.headers:
        if typed == key or targets.get(typed) in ("", SAMPLE_ID):
            continue
        column = read_column(table.repeated.get(typed, typed), key_of)
        header = (
            assigner.stated_header(typed, targets[typed]) if typed in targets else column and column.header
        )
        if header and (name := key_of(header)):
            headers[typed] = header._replace(name=name)
    return headers


def _keys_of(owner: str, assigner: Assigner) -> list[str]:
    prefix = f"{owner}."
    return [name.removeprefix(prefix) for name in assigner.vocabulary.row_keys if name.startswith(prefix)]


def _doubts(
    owner: str, table: Table, key: str, headers: Mapping[str, Header], assigner: Assigner
) -> Iterator[str]:
    """Yield a sentence for each column that sets nothing, but could be meant for a key that none sets."""
    given = {header.key(header.name.removeprefix(f"{owner}.")) for header in headers.values()}
    keys, targets = _keys_of(owner, assigner), assigner.targets_in(table)
    unset = [each for each in keys if each not in given]
    spellings = {bare(each): f"{owner}.{each}" for each in unset}
    for form, each in product(("u", "u_rel", "hw"), keys):
        if not any(f"{other}({each})" in given for other in ("u", "u_rel", "hw")):
            spellings[bare(form + each)] = f"{form}({owner}.{each})"
    for typed in table.headers:
        if typed in headers or typed == key or typed in targets:
            continue
        cells, _ = kind_of(table.first_rows, typed)
        header = parse_header(typed)
        target = spellings.get(bare(header.key(header.name)))
        if not target and cells != "text" and (meant := key_meant(typed, unset, has_dates=cells == "dates")):
            target = f"{owner}.{parse_header(meant).name}"
        if target:
            yield tr(
                'The column "{header}" of {table} may be meant for {key}. Add {pair}, or {ignore} if it sets nothing.',
                table=table.name,
                key=target,
                pair=option("columns", target, key=typed),
                **ignoring(typed),
            )


def _column(chunk: Chunk, header: str, is_date: bool) -> _Column:
    cells = chunk.dates(header) if is_date else chunk.quantities(header)
    bad = np.flatnonzero(np.isnan(cells.values) & ~cells.empty)
    texts = chunk.text(header) if len(bad) else []
    # Built anew, since a selection would keep the text of the whole chunk alive.
    typed = pl.Series([texts[row][:_SHOWN_CHARACTERS] for row in bad.tolist()], dtype=pl.String)
    shown = np.zeros(len(chunk), dtype=np.int8) if cells.shown is None else cells.shown
    return _Column(cells.values, cells.has_offset, bad, typed, shown)


def _joined(parts: Sequence[_Column]) -> _Column:
    """Return the parts as one column, with an empty cell at its end."""
    offsets = [part.has_offset for part in parts if part.has_offset is not None]
    starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
    return _Column(
        np.concatenate([*(part.values for part in parts), [np.nan]]),
        np.concatenate([*offsets, [False]]) if offsets else None,
        np.concatenate([part.bad + start for part, start in zip(parts, starts, strict=True)]),
        pl.concat([part.typed for part in parts], rechunk=True),
        np.concatenate([*(part.shown for part in parts), np.zeros(1, dtype=np.int8)]),
    )
