"""A model file, a project or a report, as the text that the workbench edits."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from radlimits.api.convert import converted_text
from radlimits.api.loading import model_of
from radlimits.api.model import Model
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.files import decode_text
from radlimits.base.language import Language
from radlimits.model_file.writer import write_toml
from radlimits.reports.document.rows import verdict_rows
from radlimits.reports.document.translation import Translator
from radlimits.reports.embedded_model import Record, holds_record, read_record
from radlimits.web.workbench.requests import FileReference
from radlimits.web.workbench.workspace import Workspace, version_of


def open_model(workspace: Workspace, reference: FileReference, language: Language) -> dict[str, Any]:
    """Return the text of an upload or of a file. Only a model file in the folder has a path and a version."""
    name, data = workspace.read(reference)
    path = reference.path
    opened: dict[str, Any] = {"path": None, "version": None, "warnings": []}
    with located(name):
        if name.lower().endswith(".toml"):
            # A model with an error opens too, so that it can be repaired.
            return opened | {"text": decode_text(data), "path": path, "version": path and version_of(data)}
        model = model_of(name, data, workspace.files(path))
        opened["warnings"] = [notice.to_dict(language) for notice in model.warnings]
        if holds_record(text := decode_text(data)):
            record = read_record(text)
            opened["text"] = _recorded_text(workspace, record, model)
            opened["accept"] = [
                {"code": code, "reason": why} for code, why in record.accepted_by_analyst.items()
            ]
            opened["warnings"] += _issued_otherwise(model, language)
            return opened
    if model.compiled.origin.is_project:
        text = converted_text(model, name)
    return opened | {"text": text}


def _recorded_text(workspace: Workspace, record: Record, model: Model) -> str:
    if record.values:
        raise RadlimitsError(
            f"this report sets {', '.join(record.values)[:200]} apart from its model, so the model alone would "
            'give another result. Repeat it with "radlimits evaluate", or open its model file.'
        )
    for name, data in record.files.items():
        workspace.add_upload(name, data)
    zone, document = record.defaults.get("time_zone"), model.to_dict()
    if zone and "time_zone" not in record.settings:
        # The zone came from the issuing lab's file, and this lab's may differ.
        return write_toml(document | {"settings": {**record.settings, "time_zone": zone}})
    return record.text


def _issued_otherwise(model: Model, language: Language) -> Iterator[dict[str, Any]]:
    """Yield what an old report stated, where its model gives something else by today's defaults."""
    t = Translator(language)
    text = (
        'The report stated "{statement}" for {name}, under earlier defaults. The page evaluates by today\'s.'
    )
    with suppress(RadlimitsError):  # the view will show that fault
        for name, output in model.evaluate().to_dict(language)["outputs"].items():
            if "today" in output:
                message = t(text, name=name, statement=verdict_rows(output, t)[0].text)
                yield {"code": "earlier-defaults", "message": message, "output": name}
