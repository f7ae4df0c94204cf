"""One run over some tables of samples, from matching their columns to the tally of their rows."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import polars as pl

from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.base.file_guard import note_input
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.size_limits import MAX_ROW_REPORTS
from radlimits.batch.assignment import Assigner
from radlimits.batch.columns import Names
from radlimits.batch.job import NAMED_ROWS, ChunkInput, ChunkResult, Job
from radlimits.batch.matching import Matching
from radlimits.batch.row_tables import LineStore
from radlimits.batch.running import Runner, run_locally
from radlimits.batch.sheet import worded
from radlimits.batch.totals import with_summaries
from radlimits.evaluation.sampling.monte_carlo import check_trials
from radlimits.model_file.block_tables import data_files_in, owners
from radlimits.model_file.compiled import CompiledModel
from radlimits.tables.chunk import Chunk
from radlimits.tables.header_row import Recogniser
from radlimits.tables.headers import parse_header
from radlimits.tables.reading import Table

_CELLS_IN_CHUNK = 2_000_000
_LONGEST_CHUNK = 65_536
_TRIALS_IN_CHUNK = 2_000_000
_FILES_IN_CHUNK = 4
_FIRST_ROWS = 10
_LONGEST_ID = 100

# Opens a table, given what tells whether a header is one of ours.
Opener: TypeAlias = Callable[[Recogniser], AbstractContextManager[Table]]


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to evaluate.

    `folder` is where the files that the tables name are looked for. `other_folders` has those of the tables
    that lie elsewhere, by their position. `columns` says what some headers set, and `id` which names the
    samples. `singled` are the IDs whose samples are kept for reports; all, if it is empty.
    """

    method: CompiledModel
    tables: Sequence[Opener]
    folder: Path
    other_folders: Mapping[int, Path] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)
    rows: Mapping[str, Opener] = field(default_factory=dict)
    key: str | None = None
    trials: int | Literal["auto"] | None = None
    seed: int = 0
    statements: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    id: str | None = None
    singled: Collection[str] | None = None


class Singled(NamedTuple):
    """One sample with its own model and values. `row` counts from 1, and `id` may be empty."""

    row: int
    id: str
    method: CompiledModel
    values: Mapping[str, Any]


class BatchRun:
    """Matches the columns at once; `frames` then yields the results, and keeps the tally."""

    def __init__(self, request: Request) -> None:
        self.request = request
        files, values = data_files_in(request.method.document, request.values)
        method = request.method.with_files(files)
        self._assigner = Assigner(method, request.columns, request.id)
        if bool(request.rows) != bool(request.key):
            raise RadlimitsError(
                "a table of rows and the key column that joins it go together: give --rows and --key."
            )
        if request.trials not in (None, "auto"):
            check_trials(method.evaluator(), int(request.trials or 0))
        self._stores = [self._store(method, owner, opener) for owner, opener in request.rows.items()]
        row_tables = [store.table for store in self._stores]
        with request.tables[0](self._recognises) as table:
            self.matching = Matching(self._assigner, table, values, row_tables, request.key, files)
            self._headers, self._shown_units = table.headers, self._units_of_used(table)
        if request.singled and not self.matching.id:
            raise RadlimitsError("no column names the samples. Choose one with --id.", "--report-id")
        self.notices = [*method.evaluator().notices, *self.matching.notices()]
        self.rows = self.failed = self.invalid = self.not_samples = 0
        self.row_warnings: Counter[str] = Counter()
        self.example_values: dict[str, None] = {}
        # The first rows that failed, that are invalid, and that are no samples: `row`, `table`, `line` and `id`.
        self.errors: list[dict[str, Any]] = []
        self._invalid_rows: list[tuple[dict[str, Any], Sequence[Notice]]] = []
        self.summaries: list[dict[str, Any]] = []
        self.singled: list[Singled] = []
        # The chunk_inputs whose results are still to come, each with the name of its table.
        self._waiting: deque[tuple[str, ChunkInput]] = deque()
        self._unseen = set(request.singled or ())

    @property
    def first_errors(self) -> list[dict[str, Any]]:
        """The failed rows that a summary names."""
        return self.errors[:_FIRST_ROWS]

    def invalid_rows(self, language: Language = "en") -> list[dict[str, Any]]:
        """Return the first invalid rows, each with its reasons as `message`."""
        return [place | {"message": worded(reasons, language)} for place, reasons in self._invalid_rows]

    @property
    def first_invalid(self) -> list[dict[str, Any]]:
        """Those of them that a summary names."""
        return self.invalid_rows()[:_FIRST_ROWS]

    def frames(
        self, runner: Runner = run_locally, progress: Callable[[float], None] | None = None
    ) -> Generator[pl.DataFrame, None, None]:
        """Yield the rows with their results, in order."""
        request = self.request
        job = Job(
            self.matching, request.folder, request.trials, request.seed, request.statements, request.singled
        )
        for store in self._stores:
            store.expect(self._keys())
        for done in runner(job, self._chunk_inputs()):
            self._count(done, job)
            if progress:
                progress(done.read)
            yield done.frame
        self.notices += [notice for store in self._stores for notice in store.notices()]
        if self.summaries:
            first = self.summaries[:_FIRST_ROWS]
            rows = ", ".join(str(each["line"] or each["row"]) for each in first)
            more = ", ..." if self.not_samples > len(first) else ""
            variant = "lines" if first[0]["line"] else ""
            self.notices.append(Notice("summary-row", {"rows": rows + more}, variant=variant))
        if self._unseen:
            raise RadlimitsError(
                f'the column "{self.matching.id}" has no "{min(self._unseen):.40}".', "--report-id"
            )

    def _recognises(self, typed: str) -> int:
        is_key = typed.strip().casefold() == (self.request.key or "\n").casefold()
        return self._assigner.recognises(typed) or is_key

    def _keys(self) -> Iterator[str]:
        """Yield the key of every sample, in a pass of its own."""
        for opener in self.request.tables:
            with opener(self._recognises) as table:
                # A table with other columns is refused in its turn.
                for chunk in table.chunks(_LONGEST_CHUNK) if table.headers == self._headers else ():
                    yield from chunk.text(self.matching.key or "")

    def _units_of_used(self, table: Table) -> dict[str, Sequence[str] | None]:
        return {typed: table.shown_units.get(typed) for typed in self.matching.columns(dates=False)}

    def _store(self, method: CompiledModel, typed: str, opener: Opener) -> LineStore:
        known = owners(method.inline_document)
        owner = Names(known).find(typed)
        if owner is None:
            raise RadlimitsError(
                f'the model has no block with rows called "{typed}".{suggestion(typed, known)}', "--rows"
            )

        def recognises(header: str) -> int:
            return self._recognises(header) or self._assigner.vocabulary.recognises(
                f"{owner}.{parse_header(header).name}"
            )

        with opener(recognises) as table:
            return LineStore(owner, table, self.request.key or "", self._assigner)

    def _chunk_length(self) -> int:
        matching, trials = self.matching, self.request.trials
        width = len(self._headers) + len(matching.feeds) + 14 * len(matching.method.definition.outputs)
        length = max(1, min(_LONGEST_CHUNK, _CELLS_IN_CHUNK // width))
        if trials is not None:
            length = 1 if trials == "auto" else max(1, min(32, _TRIALS_IN_CHUNK // int(trials)))
        return min(length, _FILES_IN_CHUNK) if matching.files else length

    def _chunk_inputs(self) -> Iterator[ChunkInput]:
        matching, tables = self.matching, self.request.tables
        for position, opener in enumerate(tables):
            with opener(self._recognises) as table, located(table.name):
                if table.headers != self._headers:
                    raise RadlimitsError(
                        f"the columns differ from those of the first table: {', '.join(self._headers[:12])}."
                    )
                if self._units_of_used(table) != self._shown_units:
                    raise RadlimitsError(
                        "the units beside the headers differ from those of the first table. Evaluate it alone."
                    )
                numbers, dates = matching.columns(dates=False), matching.columns(dates=True)
                table.settle(numbers, dates, counts=matching.counts, takes_shown_units=True)
                for chunk, summaries in with_summaries(table, matching, self._chunk_length()):
                    frame = self._with_whole_paths(chunk, self.request.other_folders.get(position))
                    lines = [store.take(chunk.text(matching.key or "")) for store in self._stores]
                    done = (position + chunk.done) / len(tables)
                    chunk_input = ChunkInput(replace(chunk, frame=frame, done=done), lines, summaries)
                    self._check_names(chunk_input.chunk)
                    self._waiting.append((table.name, chunk_input))
                    yield chunk_input

    def _check_names(self, chunk: Chunk) -> None:
        """Look at the files and the IDs that some rows name."""
        names = (name for typed in self.matching.files for name in chunk.text(typed) if name)
        for name in names:
            # Another process may be the one that reads it.
            note_input(self.request.folder / name.replace("\\", "/"))
        if self._unseen:
            self._unseen.difference_update(chunk.text(self.matching.id or ""))

    def _with_whole_paths(self, chunk: Chunk, folder: Path | None) -> pl.DataFrame:
        """Name the files of a table that lies in `folder`, so that none is taken from beside the first table."""
        if folder is None:
            return chunk.frame
        return chunk.frame.with_columns(
            pl.Series(typed, [str(folder / name) if name else None for name in chunk.text(typed)], pl.String)
            for typed in self.matching.files
        )

    def _count(self, done: ChunkResult, job: Job) -> None:
        table, (chunk, _, summaries) = self._waiting.popleft()

        def place(row: int) -> dict[str, Any]:
            name = chunk.part(row, 1, 1.0).text(self.matching.id)[0] if self.matching.id else ""
            line = None if chunk.lines is None else int(chunk.lines[row])
            return {
                "row": self.rows + row + 1,
                "table": table,
                "line": line,
                "id": name[:_LONGEST_ID] or None,
            }

        if done.failed and len(self.errors) < NAMED_ROWS:
            errors = done.frame.select("error").with_row_index("row").drop_nulls()
            found = errors.head(NAMED_ROWS - len(self.errors)).iter_rows()
            self.errors += [place(row) | {"message": message} for row, message in found]
        named = list(done.reasons.items())[: NAMED_ROWS - len(self._invalid_rows)]
        self._invalid_rows += [(place(row), reasons) for row, reasons in named]
        self.summaries += map(place, summaries[: NAMED_ROWS - len(self.summaries)])
        if len(self.singled) + len(done.samples) > MAX_ROW_REPORTS:
            raise RadlimitsError(
                f"a run writes at most {MAX_ROW_REPORTS:,} reports. Choose samples with --report-id.",
                "--row-reports",
            )
        for row, shape, values in done.samples:
            self.singled.append(
                Singled(self.rows + row + 1, place(row)["id"] or "", job.method_of(shape), values)
            )
        self.not_samples += len(summaries)
        self.rows += len(done.frame)
        self.failed += done.failed
        self.invalid += done.invalid
        self.example_values |= dict.fromkeys(done.example_values)
        self.row_warnings += done.warnings
