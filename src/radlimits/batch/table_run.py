"""One run over some tables of samples, from matching their columns to the tally of their rows."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import polars as pl

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.notices import Notice
from radlimits.batch.columns import Names, Vocabulary
from radlimits.batch.job import Done, Job
from radlimits.batch.matching import Matching
from radlimits.batch.row_tables import RowTable
from radlimits.batch.running import Runner, run_locally
from radlimits.evaluation.sampling.monte_carlo import check_trials
from radlimits.formats.headers import parse_header
from radlimits.formats.method import Method
from radlimits.formats.model_file.block_tables import data_files_in, owners, with_data_files
from radlimits.formats.tables.chunk import Chunk
from radlimits.formats.tables.reading import Table

_CELLS_IN_CHUNK = 2_000_000
_LONGEST_CHUNK = 65_536
_TRIALS_IN_CHUNK = 2_000_000
_FILES_IN_CHUNK = 4
_FIRST_ERRORS = 10

# Opens a table, given what tells whether a header is one of ours.
Opener: TypeAlias = Callable[[Callable[[str], bool]], AbstractContextManager[Table]]


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to evaluate. `folder` is where the files that the tables name are looked for."""

    method: Method
    tables: Sequence[Opener]
    folder: Path
    values: Mapping[str, Any] = field(default_factory=dict)
    rows: Mapping[str, Opener] = field(default_factory=dict)
    key: str | None = None
    trials: int | Literal["auto"] | None = None
    seed: int = 0
    statements: bool = False


class BatchRun:
    """Matches the columns at once; `frames` then yields the results, and keeps the tally."""

    def __init__(self, request: Request) -> None:
        self.request = request
        files, values = data_files_in(request.method.document, request.values)
        method = (
            request.method.changed(with_data_files(request.method.document, files))
            if files
            else request.method
        )
        self._vocabulary = Vocabulary(method)
        if bool(request.rows) != bool(request.key):
            raise RadlimitsError(
                "a table of rows and the key column that joins it go together: give --rows and --key."
            )
        if request.trials not in (None, "auto"):
            check_trials(method.evaluator(), int(request.trials or 0))
        row_tables = [self._row_table(method, owner, opener) for owner, opener in request.rows.items()]
        with request.tables[0](self._recognises) as table:
            self.matching = Matching(method, table, values, row_tables, request.key)
            self._headers = table.headers
        self.notices = [*method.evaluator().notices, *self.matching.notices()]
        self.rows = self.failed = self.out_of_range = 0
        self.row_warnings: Counter[str] = Counter()
        self.first_errors: list[dict[str, Any]] = []

    def frames(
        self, runner: Runner = run_locally, progress: Callable[[float], None] | None = None
    ) -> Generator[pl.DataFrame, None, None]:
        """Yield the rows with their results, in order."""
        request = self.request
        job = Job(self.matching, request.folder, request.trials, request.seed, request.statements)
        unclaimed = [set(table.keys) for table in self.matching.row_tables]
        for done in runner(job, self._chunks()):
            self._count(done)
            for keys in unclaimed:
                keys.difference_update(done.frame[self.matching.key or ""].cast(pl.String).str.strip_chars())
            if progress:
                progress(done.read)
            yield done.frame
        for table, keys in zip(self.matching.row_tables, unclaimed, strict=True):
            if keys:
                self.notices.append(
                    Notice("unused-rows", {"table": table.name, "count": len(keys), "first": min(keys)})
                )

    def _recognises(self, typed: str) -> bool:
        return (
            self._vocabulary.recognises(typed)
            or typed.strip().casefold() == (self.request.key or "\n").casefold()
        )

    def _row_table(self, method: Method, typed: str, opener: Opener) -> RowTable:
        known = owners(method.inline_document)
        owner = Names(known).find(typed)
        if owner is None:
            raise RadlimitsError(
                f'the model has no block with rows called "{typed}".{suggestion(typed, known)}', "--rows"
            )

        def recognises(header: str) -> bool:
            return self._recognises(header) or self._vocabulary.recognises(
                f"{owner}.{parse_header(header).name}"
            )

        with opener(recognises) as table:
            return RowTable(owner, table, self.request.key or "", method, self._vocabulary)

    def _chunks(self) -> Iterator[Chunk]:
        matching, tables, trials = self.matching, self.request.tables, self.request.trials
        width = len(self._headers) + len(matching.feeds) + 14 * len(matching.method.definition.outputs)
        length = max(1, min(_LONGEST_CHUNK, _CELLS_IN_CHUNK // width))
        if trials is not None:
            length = 1 if trials == "auto" else max(1, min(32, _TRIALS_IN_CHUNK // int(trials)))
        if matching.files:
            length = min(length, _FILES_IN_CHUNK)
        for position, opener in enumerate(tables):
            with opener(self._recognises) as table, located(table.name):
                if table.headers != self._headers:
                    raise RadlimitsError(
                        f"the columns differ from those of the first table: {', '.join(self._headers[:12])}."
                    )
                table.settle(matching.columns(dates=False), matching.columns(dates=True))
                self.notices += table.notices
                for chunk in table.chunks(length):
                    yield replace(chunk, done=(position + chunk.done) / len(tables))

    def _count(self, done: Done) -> None:
        if done.failed and len(self.first_errors) < _FIRST_ERRORS:
            errors = done.frame.select("error").with_row_index("row", self.rows + 1).drop_nulls()
            found = errors.head(_FIRST_ERRORS - len(self.first_errors)).iter_rows()
            self.first_errors += [{"row": row, "message": message} for row, message in found]
        self.rows += len(done.frame)
        self.failed += done.failed
        self.out_of_range += done.out_of_range
        self.row_warnings += done.warnings
