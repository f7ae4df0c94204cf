"""Tables of samples: `radlimits batch` and `Model.batch`."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import polars as pl
from msgspec.structs import asdict

from radlimits.api.frames import as_polars, is_pandas, numbers_among_text, refuse_indexed_inputs, to_pandas
from radlimits.api.result import JSON_FORMAT
from radlimits.api.sampling import chosen_seed, whole_trials
from radlimits.base.errors import RadlimitsError
from radlimits.base.version import __version__
from radlimits.batch.running import Runner, run_locally
from radlimits.batch.sheet import MONTE_CARLO
from radlimits.batch.table_run import BatchRun, Opener, Request
from radlimits.model_file.compiled import CompiledModel
from radlimits.model_file.writer import write_toml
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import open_table, table_of_frame
from radlimits.tables.writing import Layout, table_writer

PathLike = str | os.PathLike[str]
Trials = int | Literal["auto"] | None
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")
_DEFAULT_OPTIONS = TableOptions()


@dataclass(frozen=True)
class Summary:
    """What a run did. `sources` are its tables, and `listed` its first rows, for a report."""

    run: BatchRun
    output: str | None
    sources: Sequence[Path] = ()
    listed: Sequence[pl.DataFrame] = ()

    @property
    def is_clean(self) -> bool:
        """Whether every row has a result, and none is invalid."""
        return not (self.run.failed or self.run.invalid)

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        run, method = self.run, self.run.request.method
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "model_sha256": method.origin.sha256,
            "settings": asdict(method.definition.settings),
            "output": self.output,
            "rows": run.rows,
            "failed": run.failed,
            "invalid": run.invalid,
            "out_of_range": run.row_warnings["out-of-range"],
            "not_samples": run.not_samples,
            "id": run.matching.id,
            "columns": run.matching.described,
            "passed_through": run.matching.passed_through,
            "kept": run.matching.kept,
            "seed": None if run.request.trials is None else run.request.seed,
            "first_errors": run.first_errors,
            "first_invalid": run.first_invalid,
            "accepted": [
                {"code": code, "reason": reason, "rows": run.row_warnings[code]}
                for code, reason in method.origin.accepted.items()
                if run.row_warnings[code]
            ],
            "example_values": list(run.example_values),
            "row_warnings": dict(run.row_warnings),
            "warnings": [notice.to_dict() for notice in run.notices],
        }


def run_batch(
    model: CompiledModel,
    samples: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    values: Mapping[str, Any] | None = None,
    options: TableOptions = _DEFAULT_OPTIONS,
    rows: Mapping[str, PathLike] | None = None,
    key: str | None = None,
    trials: Trials = None,
    seed: int | None = None,
    scheduler: str | None = None,
    output_separator: str | None = None,
    output_decimal: str = ".",
    statements: bool = False,
    progress: Callable[[float], None] | None = None,
    listed_rows: int = 0,
    columns: Mapping[str, str] | None = None,
    id: str | None = None,
    singled: Collection[str] | None = None,
) -> Summary:
    """Evaluate every row of `samples`, and write them with their results to `output`, whole or not at all.

    The summary keeps the first `listed_rows`, with their statements. For `write_row_reports`, it keeps the
    samples whose IDs are `singled`; all, if that is empty.
    """
    paths = [Path(each) for each in ([samples] if isinstance(samples, str | os.PathLike) else samples)]
    statements = statements or Path(output).suffix.lower() == ".xlsx"
    run = start(
        model,
        paths,
        values=values,
        options=options,
        rows=rows,
        key=key,
        trials=trials,
        seed=seed,
        statements=statements or listed_rows > 0,
        columns=columns,
        id=id,
        singled=singled,
    )
    layout = Layout(
        numeric_text=run.matching.numeric_text,
        separator=output_separator,
        decimal=output_decimal,
        about=about_run(run, paths),
        model_text=write_toml(model.document) if statements else "",
    )
    listed: list[pl.DataFrame] = []
    of_outputs = [
        f"{name}.{prefix}statement" for name in model.definition.outputs for prefix in ("", MONTE_CARLO)
    ]
    unwanted = of_outputs if listed_rows and not statements else []
    with ExitStack() as stack:
        runner: Runner = run_locally
        if scheduler is not None:
            from radlimits.batch.cluster import cluster_runner

            runner = stack.enter_context(cluster_runner(scheduler))
        write = stack.enter_context(table_writer(output, layout))
        for frame in stack.enter_context(closing(run.frames(runner, progress))):
            if room := listed_rows - sum(map(len, listed)):
                listed.append(frame.head(room))
            write(frame.drop(unwanted, strict=False))
    return Summary(run, os.fspath(output), [*paths, *map(Path, (rows or {}).values())], listed)


def start(
    model: CompiledModel,
    tables: Sequence[Any],
    *,
    values: Mapping[str, Any] | None = None,
    options: TableOptions = _DEFAULT_OPTIONS,
    rows: Mapping[str, Any] | None = None,
    key: str | None = None,
    trials: Trials = None,
    seed: int | None = None,
    statements: bool = False,
    columns: Mapping[str, str] | None = None,
    id: str | None = None,
    singled: Collection[str] | None = None,
) -> BatchRun:
    """Return the run over some tables, each a path or a frame, with its columns matched.

    `columns` says what headers set, as in `{"Volume (mL)": "V", "Depth (m)": ""}`. `id` names the samples.
    """
    if not isinstance(columns, Mapping | None):
        raise RadlimitsError(
            f"a dictionary of headers and inputs is expected, not {columns!r:.60}.", "columns"
        )
    if model.origin.values:
        raise RadlimitsError(
            "this report holds the values of one sample. Give the model file itself.",
            model.origin.name,
        )
    folders = [Path.cwd()]
    if all(isinstance(table, str | os.PathLike) for table in tables):
        paths = [Path(table) for table in tables]
        if (spectra := _spectrum_table(model, paths)) is not None:
            tables = [spectra]
        else:
            tables = _table_paths(paths)
            folders = [path.absolute().parent for path in tables]
    # The sheet and the header row that the user names are those of the samples.
    of_rows = TableOptions(
        separator=options.separator, decimal=options.decimal, encoding=options.encoding, dates=options.dates
    )
    request = Request(
        method=model,
        tables=[_opener(table, options) for table in tables],
        folder=folders[0],
        other_folders={position: each for position, each in enumerate(folders) if each != folders[0]},
        values=values or {},
        rows={block: _opener(table, of_rows) for block, table in (rows or {}).items()},
        key=key,
        trials=trials if trials in (None, "auto") else whole_trials(trials),
        seed=chosen_seed(seed),
        statements=statements,
        columns=columns or {},
        id=id,
        singled=singled,
    )
    return BatchRun(request)


def batch_frame(model: CompiledModel, table: Any, **options: Any) -> Any:
    """Return the table with its results, as the kind of frame that came in; for anything else as polars."""
    refuse_indexed_inputs(table, model.definition.inputs)
    run = start(model, [table], **options)
    frame = pl.concat(run.frames())
    # Those of the model are in `Model.warnings`.
    of_model = run.request.method.evaluator().notices
    for notice in run.notices:
        if notice not in of_model:
            warnings.warn(notice.message, stacklevel=3)
    return to_pandas(frame, table) if is_pandas(table) else frame


def _opener(table: Any, options: TableOptions) -> Opener:
    if isinstance(table, str | os.PathLike):
        return partial(open_table, table, options)
    frame = as_polars(table)
    native = numbers_among_text(table, frame)
    return lambda _: table_of_frame(frame, native=native)


def _spectrum_table(model: CompiledModel, paths: Sequence[Path]) -> dict[str, list[str]] | None:
    """Return the table that names each spectrum among `paths` and in their folders, if they are no tables."""
    spectra = model.document.get("spectra", {})
    if not spectra or not paths:
        return None
    from radlimits.spectra.readers.reading import SUFFIXES

    if any(path.suffix.lower() in _TABLE_SUFFIXES for path in paths if not path.is_dir()):
        return None
    files = []
    for path in paths:
        inside = (
            sorted(each for each in path.iterdir() if each.suffix.lower() in SUFFIXES)
            if path.is_dir()
            else [path]
        )
        files += [str(each) for each in inside if not each.name.startswith(".")]
    if not files:
        return None
    backgrounds = {table.get("background") for table in spectra.values()}
    measured = [name for name in spectra if name not in backgrounds]
    if len(measured) != 1:
        columns = ", ".join(f"{name}.file" for name in measured)
        raise RadlimitsError(
            f"the model has several spectra for each sample; give a table with the columns {columns}."
        )
    return {f"{measured[0]}.file": files}


def parquet_files(folder: Path) -> list[Path]:
    """Return the tables in a folder and below it. Hidden ones, such as a killed run leaves, are passed over."""
    tables = (each for each in folder.rglob("*") if each.suffix.lower() == ".parquet" and each.is_file())
    return sorted(
        each for each in tables if not any(part.startswith(".") for part in each.relative_to(folder).parts)
    )


def _table_paths(samples: Sequence[Path]) -> list[Path]:
    paths = []
    for path in samples:
        found = parquet_files(path) if path.is_dir() else [path]
        if not found:
            raise RadlimitsError(
                "this folder holds no Parquet file, and no spectrum for the model.", str(path)
            )
        paths += found
    if not paths:
        raise RadlimitsError("name a table of samples.")
    return paths


def about_run(run: BatchRun, paths: Sequence[Path]) -> list[tuple[str, str]]:
    from importlib.metadata import version

    request, method = run.request, run.request.method
    definition = method.definition
    about = {
        "title": definition.title,
        "model": Path(method.origin.name).name,
        "model SHA-256": method.origin.sha256,
        "samples": ", ".join(path.name for path in paths[:20]),
        **{f"unit of {name}": output.unit for name, output in definition.outputs.items()},
        **asdict(definition.settings),
        "coverage factor k": definition.reporting.k,
        **{f"set: {key}": value for key, value in request.values.items()},
        "inputs that kept the model's value": ", ".join(run.matching.kept),
        **{f"accepted: {code}": reason for code, reason in method.origin.accepted.items()},
        "Monte Carlo trials": request.trials,
        "seed": None if request.trials is None else request.seed,
        "radlimits": __version__,
        **{name: version(name) for name in ("numpy", "scipy", "polars")},
    }
    stated = [(key, str(value)) for key, value in about.items() if value not in (None, "")]
    return [*stated, *((f"warning: {notice.code}", notice.message) for notice in run.notices)]
