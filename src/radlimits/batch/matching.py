"""What a table of samples means for a model, decided before its first row is evaluated."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from radlimits.base.errors import RadlimitsError, located
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_BLOCK_ROWS
from radlimits.batch.assignment import AS_IT_STANDS, SAMPLE_ID, Assigner
from radlimits.batch.columns import Column, matched, unit_of_block_key
from radlimits.batch.descriptions import gross_inputs
from radlimits.batch.near_miss_headers import Doubts, named
from radlimits.batch.row_tables import RowTable, key_column
from radlimits.batch.unit_and_time_columns import UnitAndTimeColumns
from radlimits.model_file.block_tables import row_count, with_more_rows
from radlimits.model_file.compiled import CompiledModel
from radlimits.model_file.label_units import has_labels
from radlimits.model_file.overrides import Seconds, read_overrides
from radlimits.model_file.repeats import series_of
from radlimits.tables.cell_kinds import kind_of
from radlimits.tables.header_words import meanings_in
from radlimits.tables.headers import Header, parse_header
from radlimits.tables.reading import Table

_MOST_PROBLEMS = 50


class Feed(NamedTuple):
    """A column, or one row of a column of a second `table`. `row` is its block or window and its number there."""

    column: Column
    row: tuple[str, int] | None = None
    table: RowTable | None = None


class Matching:
    """`method` is the model with room for the longest curve of the table.

    `values` are set for all rows, and `set_files` are the blocks that were given one file for all rows.
    """

    def __init__(
        self,
        assigner: Assigner,
        table: Table,
        values: Mapping[str, Any],
        row_tables: Sequence[RowTable] = (),
        key: str | None = None,
        set_files: Collection[str] = (),
    ) -> None:
        self.values, self.row_tables = values, row_tables
        self._vocabulary, self._set_files = assigner.vocabulary, tuple(f"{owner}." for owner in set_files)
        with located(table.name):
            self.key = key_column(table.headers, key) if key and row_tables else None
            assigner.refuse_absent([*table.headers, *(typed for each in row_tables for typed in each.titles)])
            targets = assigner.targets_in(table)
            self._stated = {*targets, *(typed for each in row_tables for typed in each.stated)}
            self._match(assigner, table)
            used = {feed.column.header: feed.column for feed in self.feeds if feed.table is None}
            unused = [typed for typed in table.headers if typed not in used and typed not in self.files]
            free = [typed for typed in unused if typed not in targets and typed != self.key]
            self.unit_and_time_columns = UnitAndTimeColumns(
                table.first_rows, used, set(free), self.counts, assigner.descriptions
            )
            read = self.unit_and_time_columns.described
            self.passed_through = [typed for typed in unused if typed not in read]
            stated_id = next((typed for typed, target in targets.items() if target == SAMPLE_ID), None)
            self.id = (
                stated_id
                or self.key
                or _id_column(table, self.passed_through)
                or next(iter(self.files), None)
            )
            # Whether that column is known to name the samples, and is not just the first with text.
            self.has_id = bool(stated_id or self.key or _is_id_header(self.id or ""))
            free = [
                typed
                for typed in free
                if typed not in read and typed not in self.unit_and_time_columns.unclear
            ]
            doubts = Doubts(assigner, table, used, self._given_keys, self.kept)
            self._refuse([*doubts.about(free), *self._misread(), *self._missing(assigner.method)], unused)
            self._check_values()

    def _match(self, assigner: Assigner, table: Table) -> None:
        of_rows = [header.key(header.name) for each in self.row_tables for header in each.headers.values()]
        headers = assigner.assigned(table, [*(str(key).strip() for key in self.values), *of_rows])
        shown_units: dict[str, Sequence[str]] = dict(table.shown_units)
        for typed, target in assigner.targets_in(table).items():
            if target.endswith(AS_IT_STANDS):
                shown_units.pop(typed, None)
        # The owner of each column that names files.
        self.files = {
            typed: name.removesuffix(".file")
            for typed, header in headers.items()
            if (name := self._vocabulary.files.find(header.name))
        }
        # A column of a table of rows stands for one column for each of its rows.
        sources: dict[str, tuple[RowTable, str]] = {}
        for each in self.row_tables:
            for (typed, header), number in product(each.headers.items(), range(1, each.longest + 1)):
                title = f"{typed} in {each.name}" + (f", count {number}" if number > 1 else "")
                headers[title] = header._replace(name=f"{header.name}[{number}]")
                sources[title], shown_units[title] = (each, typed), each.shown_units.get(typed, ())
        self.method = self._widened(assigner.method, headers.values())
        self.feeds = []
        for column in matched(self.method, headers, shown_units):
            row = self._vocabulary.row_of(column.name)
            source, typed = sources.get(column.header, (None, column.header))
            self.feeds.append(Feed(column._replace(header=typed), row and row[::2], source))
        # The results repeat no row of units, so their headers say them.
        self.retitled = {
            column.header: f"{column.header} [{column.unit}]"
            for column, _, source in self.feeds
            if source is None and column.unit and not headers[column.header].unit
            if column.factor != 1 or not self._vocabulary.recognises(column.header)
        }

    def columns(self, *, dates: bool) -> list[str]:
        """Return the headers of the main table's columns of numbers, or of dates."""
        return [
            feed.column.header for feed in self.feeds if feed.table is None and feed.column.is_date == dates
        ]

    @property
    def numeric_text(self) -> list[str]:
        """The headers that the columns of numbers have in the results."""
        return [self.retitled.get(typed, typed) for typed in self.columns(dates=False)]

    @cached_property
    def counts(self) -> list[str]:
        """The headers of the main table's columns of counts."""
        inputs = self.method.definition.inputs
        columns = (feed.column for feed in self.feeds if feed.table is None)
        values = (each for each in columns if each.key == each.name or each.is_repeat)
        return [each.header for each in values if inputs[each.name].holds_counts]

    @staticmethod
    def is_observation(key: str) -> bool:
        """Tell whether a key of a block's row sets what was observed there."""
        return key.rpartition(".")[2].startswith(("counts[", "net[", "y[")) and not key.endswith(")")

    @property
    def described(self) -> dict[str, str]:
        """What each used column sets."""
        described = {typed: f"{owner}.file" for typed, owner in self.files.items()}
        for column, row, table in self.feeds:
            whole = column.key.replace(f"[{row[1]}]", "") if row and table else column.key
            described[f"{table.name}: {column.header}" if table else column.header] = whole
        return described | self.unit_and_time_columns.described

    @property
    def kept(self) -> list[str]:
        """The inputs that keep the model's value in every row."""
        given = self._given_keys
        from_files = tuple(f"{owner}." for owner in self.files.values())
        return [
            name
            for name, entry in self.method.definition.inputs.items()
            if name not in given
            and not (entry.spread_from and not entry.counted)
            and not self._is_absent(name)
            and not (
                name.startswith(from_files)
                and ("[" in name or entry.counted or name in self.method.definition.optional)
            )
        ]

    def notices(self) -> Iterator[Notice]:
        """Yield the warnings that the choice of columns deserves."""
        definition, gross = self.method.definition, gross_inputs(self.method)
        # The start of a spectrum that all rows share, such as the background, is meant to stay.
        dates = {
            name
            for name, entry in definition.inputs.items()
            if entry.date and name not in definition.optional
        }
        # Under preset counts it is the time that is measured.
        stale = [name for name in self._unset if name in dates or name in gross]
        if stale:
            names = ", ".join(dict.fromkeys(name.partition("[")[0] for name in stale))
            yield Notice("stale-input", {"names": names})
        for column, _, _ in self.feeds if self.method.origin.is_project else ():
            spread = definition.inputs[column.name].spread
            is_open = not column.unit and column.header not in self._stated
            if column.key.startswith(("u(", "hw(")) and spread and spread.relative and is_open:
                yield Notice("absolute-uncertainty", {"key": column.key, "name": column.name})

    @property
    def wanted_from_files(self) -> list[str]:
        """The keys of blocks, such as `y90.time`, that are per_sample and that only the rows' files can give."""
        given = {key.partition("[")[0] for key in self._given_keys}
        prefixes = tuple(f"{owner}." for owner in self.files.values())
        inputs = self.method.definition.inputs
        keys = (name.partition("[")[0] for name, entry in inputs.items() if entry.per_sample)
        return [key for key in dict.fromkeys(keys) if key.startswith(prefixes) and key not in given]

    @property
    def _unset(self) -> list[str]:
        """Those of the kept inputs that no file may give."""
        from_files = (*self._set_files, *(f"{owner}." for owner in self.files.values()))
        return [name for name in self.kept if not name.startswith(from_files)]

    @property
    def _given_keys(self) -> set[str]:
        keys = {*(feed.column.key for feed in self.feeds), *(str(key).strip() for key in self.values)}
        return keys | {found[0] for key in keys if (found := series_of(self.method.definition, key))}

    def _is_absent(self, name: str) -> bool:
        """Tell whether an input belongs to a row that no sample of a second table has."""
        row = self._vocabulary.row_of(name)
        return row is not None and any(
            row[2] > table.longest and table.owner in (row[0], row[0].partition(".")[0])
            for table in self.row_tables
        )

    def _widened(self, method: CompiledModel, headers: Iterable[Header]) -> CompiledModel:
        document = method.inline_document
        listed: dict[str, dict[tuple[str, str], str]] = {}
        longest: dict[str, int] = {}
        for header in headers:
            if (row := self._vocabulary.row_of(header.name)) is None:
                continue
            owner, key, number = row
            block = owner.partition(".")[0]
            if not 1 <= number <= MAX_BLOCK_ROWS:
                raise RadlimitsError(f"rows count from 1 to {MAX_BLOCK_ROWS:,}.", f'column "{header.name}"')
            if f"{owner}.{key}[{number}]" not in method.definition.inputs:
                unit = "" if header.form else header.unit
                if has_labels(document):
                    unit = unit_of_block_key(method, f"{owner}.{key}")
                listed.setdefault(block, {})[owner, key] = unit or listed.get(block, {}).get((owner, key), "")
                longest[block] = max(longest.get(block, 0), number)
        for block, keys in listed.items():
            document = with_more_rows(document, block, longest[block], keys)
        return method.changed(document) if listed else method

    def _refuse(self, problems: Sequence[str], unused: Sequence[str]) -> None:
        """Raise one error with all that keeps the table from being evaluated."""
        inputs = self.method.definition.inputs
        if not self.feeds and not self.files:
            some = ", ".join(list(inputs)[:8]) + (", ..." if len(inputs) > 8 else "")
            first = f"no column is named as an input of the model ({some}). The columns are: {', '.join(unused[:12])}."
        elif problems:
            first = "the columns do not fit the model."
        else:
            return
        lines = [f"- {problem}" for problem in problems[:_MOST_PROBLEMS]]
        if len(problems) > _MOST_PROBLEMS:
            lines.append(f"- And {len(problems) - _MOST_PROBLEMS:,} more.")
        if any("--column" in problem for problem in problems):
            lines.append("The model can keep such pairs under [columns].")
        raise RadlimitsError("\n".join([first, *lines]))

    def _misread(self) -> Iterator[str]:
        """Yield a sentence for each used column that may not mean what it would be taken for."""
        yield from self.unit_and_time_columns.unclear.values()
        yield from (doubt for table in self.row_tables for doubt in table.doubts)
        values = {feed.column.name: feed.column for feed in self.feeds if feed.column.key == feed.column.name}
        for column, row, table in {(feed.column.header, feed.table): feed for feed in self.feeds}.values():
            typed, value = column.header, values.get(column.name)
            key = column.key.replace(f"[{row[1]}]", "") if row and table else column.key
            if column.key in self.values:
                yield f'{column.key} is set for all rows, and by the column "{typed}".'
            if typed.startswith("U") and parse_header(typed).form and typed not in self._stated:
                yield (
                    f'The column "{typed}" may hold an expanded uncertainty. Give the standard uncertainty, '
                    f'or add --column "{typed}={key}" if it is that.'
                )
            is_bare = (
                key.startswith(("u(", "hw("))
                and not column.unit
                and typed not in self.unit_and_time_columns.units
            )
            if is_bare and value and value.factor != 1:
                flags = (f'--column "{typed}={key} [{unit}]"' for unit in (value.unit, value.declared or "1"))
                yield f'The column "{typed}" has no unit, unlike "{value.header}". Add {" or ".join(flags)}.'

    def _missing(self, original: CompiledModel) -> Iterator[str]:
        """Yield a sentence for each input that the table must set and does not, but one for all rows of a key."""
        inputs, given = self.method.definition.inputs, self._given_keys
        counted = {name.partition(".")[0] for name in given if _is_block_count(name, inputs)}
        gross = gross_inputs(self.method)
        curves = () if original.origin.is_project else original.document.get("decay_curves", ())
        is_of_samples = any(inputs[feed.column.name].per_sample for feed in self.feeds)
        unset, told = set(self._unset), set()
        for name in self.kept:
            row, key, block = self._vocabulary.row_of(name), name.partition("[")[0], name.partition(".")[0]
            is_count = _is_block_count(name, inputs)
            if key in told:
                continue
            if is_count and block in counted:
                cause = (
                    f"The table sets only some of the block's counts: {name} is missing. "
                    "Leave its cells empty if there is no such count."
                )
            elif row and row[2] > row_count(original.inline_document, row[0]):
                cause = f"The table has more rows of {row[0]} than the model, so it must set {name} too."
            elif name in unset and inputs[name].per_sample:
                cause = f"No column sets {self._needed(name, 'which the model marks as per_sample')}"
            elif name in unset and name in gross and (is_of_samples or (is_count and block in curves)):
                cause = (
                    f"No column sets {self._needed(name, 'without which all rows would be one measurement')}"
                )
            else:
                continue
            told.add(key)
            yield cause

    def _needed(self, name: str, why: str) -> str:
        if row := self._vocabulary.row_of(name):
            return (
                f"{name.partition('[')[0]}, {why}. Give it in columns such as {name}, with --rows {row[0]}=TABLE, "
                f"or in the files that a column {row[0]}.file names."
            )
        entry = self.method.definition.inputs[name]
        return f'{named(entry)}, {why}. Add a column {name}, --column "HEADER={name}" or --set {name}=VALUE.'

    def _check_values(self) -> None:
        inputs = self.method.definition.inputs
        # What would be wrong in every row is wrong with the table.
        nothing = np.empty(0)
        kinds = {inputs[name].date for name in inputs if inputs[name].date} or {"naive"}
        empty = {
            feed.column.key: Seconds(nothing, next(iter(kinds))) if feed.column.is_date else nothing
            for feed in self.feeds
        }
        given = {**self.values, **empty}
        method = self.method.with_repeats(list(given))
        method.evaluator(read_overrides(method.definition, given).forms)


def _is_id_header(typed: str) -> bool:
    words = meanings_in(typed)
    return bool(words) and words <= {"id", "sample", "lab", "labor"}


def _id_column(table: Table, headers: Sequence[str]) -> str | None:
    """Return the column that most likely names the samples."""
    named_so = sorted(filter(_is_id_header, headers), key=lambda typed: "sample" not in meanings_in(typed))
    with_text = (typed for typed in headers if kind_of(table.first_rows, typed)[0] == "text")
    return next(iter(named_so), None) or next(with_text, None)


def _is_block_count(name: str, inputs: Mapping[str, Any]) -> bool:
    return name in inputs and name.rpartition(".")[2].startswith(("counts[", "net["))
