"""UncertRadio's unattended modes: AUTO, AUTOSEP and BATSER."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from radlimits.api.loading import MAX_MODEL_BYTES
from radlimits.api.model import Model
from radlimits.api.result import JSON_FORMAT, Result
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text, read_bytes, write_whole
from radlimits.base.notices import Notice
from radlimits.base.typed import parse_number
from radlimits.base.version import __version__
from radlimits.formats.method import Origin
from radlimits.formats.uncertradio import result_files
from radlimits.formats.uncertradio.csv_form import read_csv_project
from radlimits.formats.uncertradio.csv_rows import is_csv_project
from radlimits.formats.uncertradio.project import Project
from radlimits.formats.uncertradio.result_files import FIGURES, Marks, OutputFigures, Report
from radlimits.formats.uncertradio.serial import Column, computed_names, read_heading, with_cells
from radlimits.formats.uncertradio.translate import project_document
from radlimits.formats.uncertradio.txp import read_project

MAX_SERIAL_ROWS = 100_000


@dataclass
class Outcome:
    """The files that a mode wrote, and what its user must be told."""

    files: list[Path] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    seed: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "files": [str(path) for path in self.files],
            "seed": self.seed,
            "errors": self.errors,
            "warnings": self.warnings,
        }


class _Row(NamedTuple):
    """The cells of a row as typed, by their headings, and what the table's reader found wrong with it."""

    cells: Mapping[str, str]
    problem: str | None


def run_auto(path: str, sample_id: str, marks: Marks | None = None, folder: str | None = None) -> Outcome:
    """Append a project's results to `AutoReport-Result.csv`, in `folder` or else the current one."""
    marks, target = marks or Marks(), _folder(folder, Path()) / result_files.AUTO_REPORT
    project, result = _evaluated(path)
    fits = [
        block["reduced_chi_squared"] for block in result.blocks.values() if "reduced_chi_squared" in block
    ]
    chi_squared = None if not fits else math.nan if fits[0] is None else fits[0]
    lines = result_files.auto_lines(_report(path, project, result.outputs), sample_id, chi_squared, marks)
    result_files.append_to_report(target, lines, marks)
    return Outcome([target], [notice.to_dict() for notice in result.warnings])


def run_autosep(path: str, marks: Marks | None = None, folder: str | None = None) -> Outcome:
    """Write the results and computed symbols of a project `X.csv` to `X_res.csv`, in `folder` or beside it."""
    target = _named_after(path, "res", folder)
    project, result = _evaluated(path)
    computed = {name: _computed(result, name) for name in computed_names(project)[len(project.outputs) :]}
    report = _report(path, project, result.outputs)
    lines = result_files.autosep_lines(report, str(target.absolute()), computed, marks or Marks())
    write_whole(target, result_files.encoded(lines))
    return Outcome([target], [notice.to_dict() for notice in result.warnings])


def run_batser(
    path: str,
    table: str,
    marks: Marks | None = None,
    folder: str | None = None,
    *,
    trials: int | Literal["auto"] | None = None,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Evaluate a project for each row of `X.csv` into `X_res.csv`, and with `trials` into `X_mc.csv` too.

    Each row is typed into the project, which is translated anew: only so does a cell mean what it means there.
    """
    outcome = Outcome([_named_after(table, kind, folder) for kind in (("res", "mc") if trials else ("res",))])
    project = _read(path)
    with located(path):
        model = _model(project)
    if trials:
        from radlimits.api.sampling import chosen_seed

        outcome.seed = chosen_seed(seed)
    columns, rows = _read_table(table, project, model, marks, outcome)
    marks = marks or Marks()
    files = {target: [result_files.serial_heading(marks)] for target in outcome.files}
    for number, row in enumerate(rows, start=1):
        notices: list[Notice] = []
        results = _results(project, columns, row, marks, trials, outcome.seed)
        for target, lines in files.items():
            started, outputs = time.process_time(), dict[str, Any]()
            try:
                if (result := next(results, None)) is not None:
                    notices = result.warnings
                    is_simulated = target != outcome.files[0]
                    outputs = {
                        n: each.monte_carlo if is_simulated else each for n, each in result.outputs.items()
                    }
            except RadlimitsError as error:
                outcome.errors.append(f"{table}, row {number}: {error}")
            seconds = time.process_time() - started
            lines += result_files.serial_lines(_report(path, project, outputs), number, seconds, marks)
        outcome.warnings += [
            notice.to_dict() | {"message": f"Row {number}: {notice.message}"}
            for notice in notices
            if notice not in model.warnings
        ]
        if progress:
            progress(number / len(rows))
    for target, lines in files.items():
        write_whole(target, result_files.encoded(lines))
    return outcome


def _results(
    project: Project,
    columns: Mapping[str, Column],
    row: _Row,
    marks: Marks,
    trials: int | Literal["auto"] | None,
    seed: int | None,
) -> Iterator[Result]:
    """Yield a row's result, and then that by Monte Carlo, whose failure leaves the first standing."""
    if row.problem:
        raise RadlimitsError(row.problem)
    cells = {}
    for heading, text in row.cells.items():
        with located(f'column "{heading}"'):
            # UncertRadio knows no thousands, and takes a point under every language.
            cells[columns[heading]] = parse_number(text.replace(marks.decimal, "."))
    model = _model(with_cells(project, {each: cells[each] for each in cells if each.has_effect}))
    yield model.evaluate()
    if trials:
        yield model.monte_carlo(trials=trials, seed=seed)


def _read_table(
    path: str, project: Project, model: Model, marks: Marks | None, outcome: Outcome
) -> tuple[dict[str, Column], list[_Row]]:
    from radlimits.formats.tables.options import TableOptions
    from radlimits.formats.tables.reading import open_table

    def recognises(heading: str) -> bool:
        try:
            read_heading(heading, project, model.inputs)
        except RadlimitsError:
            return False
        return True

    options = TableOptions(separator=marks.separator if marks else None)
    with open_table(path, options, recognises) as table, located(path):
        columns: dict[str, Column] = {}
        for heading in table.headers:
            column = read_heading(table.repeated.get(heading, heading), project, model.inputs)
            if column in columns.values():
                raise RadlimitsError("an earlier column sets the same. Delete one.", f'column "{heading}"')
            columns[heading] = column
        rows: list[_Row] = []
        for chunk in table.chunks(MAX_SERIAL_ROWS + 1):
            for position, cells in enumerate(zip(*map(chunk.text, columns), strict=True)):
                rows.append(_Row(dict(zip(columns, cells, strict=True)), chunk.problems.get(position)))
            if len(rows) > MAX_SERIAL_ROWS:
                raise RadlimitsError(f"BATSER takes at most {MAX_SERIAL_ROWS:,} rows. Use radlimits batch.")
        if not rows:
            raise RadlimitsError("the table has no rows below its headings.")
        idle = [
            Notice("ignored-column", {"column": heading, "name": column.symbol.name})
            for heading, column in columns.items()
            if not column.has_effect
        ]
        outcome.warnings += [notice.to_dict() for notice in (*model.warnings, *table.notices, *idle)]
    return columns, rows


def _read(path: str) -> Project:
    data = read_bytes(path, limit=MAX_MODEL_BYTES)
    with located(path):
        text = decode_text(data)
        return read_csv_project(text) if is_csv_project(text) else read_project(text)


def _model(project: Project) -> Model:
    document, notices = project_document(project)
    # Here the live time is always the project's own.
    return Model._of(
        document, Origin(notices=[each for each in notices if each.code != "live-time"], is_project=True)
    )


def _evaluated(path: str) -> tuple[Project, Result]:
    project = _read(path)
    with located(path):
        return project, _model(project).evaluate()


def _report(path: str, project: Project, outputs: Mapping[str, Any]) -> Report:
    """An output without a result keeps its line, so that the others keep their places."""
    listed = [
        OutputFigures(number, name, {key: getattr(outputs.get(name), key, None) for key in FIGURES})
        for number, name in enumerate(computed_names(project)[: len(project.outputs)], start=1)
    ]
    return Report(Path(path).name, project.settings, listed, datetime.now().astimezone())


def _computed(result: Result, name: str) -> tuple[float, float]:
    """Return the value and the standard uncertainty of a symbol, which the model may have left out."""
    evaluator, samples = result._evaluation.evaluator, result._evaluation.samples
    if name not in evaluator.definition.needs:
        return math.nan, math.nan
    node = evaluator.scope.node(name)
    value, uncertainty = samples.compute([node, evaluator.scope.propagation.uncertainty(node)])
    return float(value), float(uncertainty)


def _folder(given: str | None, default: Path) -> Path:
    if given is not None and not Path(given).is_dir():
        raise RadlimitsError("there is no such folder. Create it first.", given)
    return default if given is None else Path(given)


def _named_after(path: str, kind: str, folder: str | None) -> Path:
    return _folder(folder, Path(path).parent) / f"{Path(path).stem}_{kind}.csv"
