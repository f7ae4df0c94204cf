"""UncertRadio's unattended modes: AUTO, AUTOSEP and BATSER."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from msgspec import Struct, field, structs

from radlimits.api.model import Model
from radlimits.api.result import Result
from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.file_guard import announce
from radlimits.base.file_kinds import Kind
from radlimits.base.files import decode_text, read_bytes, write_whole
from radlimits.base.json_output import JSON_FORMAT, WordedNotice, worded
from radlimits.base.language import current_language, joined, tr
from radlimits.base.size_limits import MAX_LISTED_SYMBOLS, MAX_MODEL_BYTES
from radlimits.base.version import __version__
from radlimits.importers.uncertradio import result_files
from radlimits.importers.uncertradio.conversion import project_document, read_either_form
from radlimits.importers.uncertradio.project import Project
from radlimits.importers.uncertradio.result_files import FIGURES, Marks, OutputFigures, Report
from radlimits.importers.uncertradio.serial import with_cells
from radlimits.model_file.compiled import CompiledModel, Origin

if TYPE_CHECKING:
    from radlimits.importers.uncertradio.serial_table import Row, SerialTable


# Returns a model with the findings that the user accepts.
Accept: TypeAlias = Callable[[Model], Model]


class Outcome(Struct, kw_only=True):
    """The files that a mode wrote, and what its user must be told. `--json` prints it."""

    format: int = JSON_FORMAT
    version: str = __version__
    files: list[str]
    seed: int | None = None
    errors: list[str] = field(default_factory=list)
    warnings: list[WordedNotice] = field(default_factory=list)
    accepted: list[dict[str, str]] = field(default_factory=list)

    def note(self, result: Result, place: str) -> None:
        """Add why each invalid output of a result is invalid, and what was accepted in it."""
        for name, output in result.outputs.items():
            for reason in output.reasons(current_language()).values():
                self.errors.append(invalid_output_message(place, name, reason))
            self.accepted += [entry for entry in output.accepted if entry not in self.accepted]


def invalid_output_message(place: str, name: str, reason: str) -> str:
    """Return the error about an output that has no figures."""
    return tr("{place}: {name} is invalid: {reason}", place=place, name=name, reason=reason)


def run_auto(path: str, sample_id: str, marks: Marks | None, folder: str | None, accept: Accept) -> Outcome:
    """Append a project's results to `AutoReport-Result.csv`, in `folder` or else the current one."""
    marks, target = marks or Marks(), _folder(folder, Path()) / result_files.AUTO_REPORT
    project, result = _evaluated(path, accept)
    fits = [
        block["reduced_chi_squared"] for block in result.blocks.values() if "reduced_chi_squared" in block
    ]
    chi_squared = next((math.nan if each is None else each for each in fits), None)
    lines = result_files.auto_lines(_report(path, project, result.outputs), sample_id, chi_squared, marks)
    result_files.append_to_report(target, lines, marks)
    return _outcome(target, result, path)


def run_autosep(path: str, marks: Marks | None, folder: str | None, accept: Accept) -> Outcome:
    """Write the results and computed symbols of a project `X.csv` to `X_res.csv`, in `folder` or beside it."""
    target = _announced_output(path, "res", folder)
    project, result = _evaluated(path, accept)
    others = project.computed[len(project.outputs) :]
    if len(others) > MAX_LISTED_SYMBOLS:
        raise bad_input(
            "AUTOSEP lists at most {limit:,} computed symbols. Use AUTO.", path, limit=MAX_LISTED_SYMBOLS
        )
    computed = _computed(result, others)
    report = _report(path, project, result.outputs)
    lines = result_files.autosep_lines(report, str(target.absolute()), computed, marks or Marks())
    write_whole(target, result_files.encoded(lines), Kind.UNCERTRADIO_RESULTS)
    return _outcome(target, result, path)


def run_batser(
    path: str,
    table: str,
    marks: Marks | None,
    folder: str | None,
    accept: Accept,
    *,
    trials: int | Literal["auto"] | None = None,
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Evaluate a project for each row of `X.csv` into `X_res.csv`, and with `trials` into `X_mc.csv` too.

    Each row is typed into the project, which is translated anew: only so does a cell mean what it means there.
    """
    from radlimits.importers.uncertradio.serial_table import read_serial_table

    targets = [_announced_output(table, kind, folder) for kind in (("res", "mc") if trials else ("res",))]
    project, model = _opened(path, accept)
    outcome = Outcome(files=list(map(str, targets)), warnings=worded(model.warnings))
    if trials:
        from radlimits.api.sampling import chosen_seed

        outcome.seed = chosen_seed(seed)
    serial = read_serial_table(table, project, set(model.inputs), marks)
    marks, common_warnings = marks or Marks(), model.warnings
    files = {target: [result_files.serial_heading(marks)] for target in targets}
    for number, row in enumerate(serial.rows, start=1):
        place = joined([table, tr("row {number}", number=number)])
        last: Result | None = None
        results = _results(project, serial, row, accept, trials, outcome.seed)
        for target, lines in files.items():
            started, outputs = time.process_time(), dict[str, Any]()
            try:
                if (result := next(results, None)) is not None:
                    last = result
                    is_simulated = target != targets[0]
                    outputs = {
                        n: each.monte_carlo if is_simulated else each for n, each in result.outputs.items()
                    }
            except RadlimitsError as error:
                outcome.errors.append(f"{place}: {error}")
            seconds = time.process_time() - started
            lines += result_files.serial_lines(_report(path, project, outputs), number, seconds, marks)
        if last is not None:
            outcome.note(last, place)
            for own in worded(notice for notice in last.warnings if notice not in common_warnings):
                message = tr("Row {number}: {message}", number=number, message=own.message)
                outcome.warnings.append(structs.replace(own, message=message))
        if progress:
            progress(number / len(serial.rows))
    for target, lines in files.items():
        write_whole(target, result_files.encoded(lines), Kind.UNCERTRADIO_RESULTS)
    return outcome


def _results(
    project: Project,
    table: "SerialTable",
    row: "Row",
    accept: Accept,
    trials: int | Literal["auto"] | None,
    seed: int | None,
) -> Iterator[Result]:
    """Yield a row's result, and then that by Monte Carlo, whose failure leaves the first standing."""
    model = accept(_model(with_cells(project, table.numbers(row)), decides=False))
    yield (result := model.evaluate())
    if trials and any(output.status != "invalid" for output in result.outputs.values()):
        yield model.monte_carlo(trials=trials, seed=seed)


def _opened(path: str, accept: Accept) -> tuple[Project, Model]:
    data = read_bytes(path, limit=MAX_MODEL_BYTES)
    with located(path):
        project = read_either_form(decode_text(data))
        model = _model(project)
    return project, accept(model)


def _model(project: Project, *, decides: bool = True) -> Model:
    document, notices = project_document(project, decides=decides)
    return Model.from_compiled(CompiledModel(document, Origin(notices=notices, is_project=True)))


def _evaluated(path: str, accept: Accept) -> tuple[Project, Result]:
    project, model = _opened(path, accept)
    with located(path):
        return project, model.evaluate()


def _outcome(target: Path, result: Result, path: str) -> Outcome:
    outcome = Outcome(files=[str(target)], warnings=worded(result.warnings))
    outcome.note(result, path)
    return outcome


def _report(path: str, project: Project, outputs: Mapping[str, Any]) -> Report:
    """An output without a result keeps its line, so that the others keep their places."""
    listed = [
        OutputFigures(number, name, {key: getattr(outputs.get(name), key, None) for key in FIGURES})
        for number, name in enumerate(project.computed[: len(project.outputs)], start=1)
    ]
    return Report(Path(path).name, project.settings, listed, datetime.now().astimezone())


def _computed(result: Result, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Return the value and the standard uncertainty of symbols, some of which the model may have left out."""
    evaluator, samples = result.evaluation.evaluator, result.evaluation.samples
    figures = dict.fromkeys(names, (math.nan, math.nan))
    shown = set(evaluator.definition.needs)
    if not result.is_valid:
        # A symbol may be the invalid result in another unit.
        sound = [name for name, output in result.outputs.items() if output.status != "invalid"]
        shown = {name for output in sound for name in evaluator.definition.beneath(output)}
    for name in filter(shown.__contains__, names):
        node = evaluator.scope.node(name)
        value, variance = samples.compute([node, evaluator.scope.variance(node)])
        figures[name] = float(value), float(np.sqrt(variance))
    return figures


def _folder(given: str | None, default: Path) -> Path:
    if given is not None and not Path(given).is_dir():
        raise bad_input("there is no such folder. Create it first.", given)
    return default if given is None else Path(given)


def _announced_output(path: str, kind: str, folder: str | None) -> Path:
    target = _folder(folder, Path(path).parent) / f"{Path(path).stem}_{kind}.csv"
    announce(target, Kind.UNCERTRADIO_RESULTS)
    return target
