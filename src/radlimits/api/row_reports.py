"""A report of its own for each sample of a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from radlimits.api.batch import Summary
from radlimits.api.model import Model
from radlimits.api.report import write_document
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.batch.table_run import Singled
from radlimits.model_file.compiled import CompiledModel
from radlimits.reports.document.elements import Letterhead

_LONGEST_NAME = 60
_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(?:com|lpt)\d")


def write_row_reports(
    summary: Summary,
    folder: Path,
    *,
    suffix: str,
    language: Language,
    letterhead: Letterhead,
    number: str | None = None,
) -> Iterator[Path]:
    """Write the report of each sample that a run has singled out, and yield its path. `number` gets the row's."""
    run, request = summary.run, summary.run.request
    try:
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError):
        raise RadlimitsError(
            "this folder cannot be made. Does the one above it exist?", str(folder)
        ) from None
    for sample, name in zip(run.singled, _file_names(run.singled), strict=True):
        model = _model_of(sample.method, request.method)
        values = {**sample.values, "sample.id": sample.id or f"row {sample.row}"}
        if request.trials is None:
            result = model.evaluate(values)
        else:
            result = model.monte_carlo(values, trials=request.trials, seed=request.seed)
        path = folder / f"{name}.{suffix}"
        document = result.document(language, letterhead, number and f"{number}-{sample.row}")
        write_document(replace(document, is_numbered=bool(number)), path)
        yield path


def _model_of(method: CompiledModel, original: CompiledModel) -> Model:
    if method is original:
        return Model.from_compiled(method)
    # The file of the model lacks this sample's rows, so the report must hold the model that has them.
    return Model.from_compiled(
        CompiledModel(method.document, replace(method.origin, source=None, sha256=None))
    )


def _file_names(samples: Sequence[Singled]) -> Iterator[str]:
    """Yield names that Windows takes, that stay in their folder, and that differ in more than letter case."""
    taken = set()
    for sample in samples:
        name = re.sub(r"[^\w-]+", "_", sample.id).strip("_-")[:_LONGEST_NAME] or f"row-{sample.row}"
        while name.casefold() in taken or _DEVICE.fullmatch(name):
            name += f"-row-{sample.row}"
        taken.add(name.casefold())
        yield name
