"""A model file, a project or a report, as the text that the workbench edits."""

from collections.abc import Iterator
from contextlib import suppress

from msgspec import UNSET, Struct, UnsetType

from radlimits.api.convert import converted_text
from radlimits.api.loading import model_of
from radlimits.api.model import Model
from radlimits.base.errors import RadlimitsError, bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.json_output import WordedNotice, worded
from radlimits.base.language import tr
from radlimits.model_file.writer import write_toml
from radlimits.reports.embedded_model import Record, holds_record, read_record
from radlimits.reports.result.verdicts import statement_text
from radlimits.web.workbench.requests import Acceptance, FileReference
from radlimits.web.workbench.workspace import Workspace, version_of


class Opened(Struct):
    """Only a model file in the folder has a `path` and a `version`. A report brings what it did `accept`."""

    text: str
    path: str | None
    version: str | None
    warnings: list[WordedNotice]
    accept: list[Acceptance] | UnsetType = UNSET


def open_model(workspace: Workspace, reference: FileReference) -> Opened:
    """Return the text of an upload or of a file."""
    name, data = workspace.read(reference)
    path = reference.path
    with located(name):
        if name.lower().endswith(".toml"):
            # A model with an error opens too, so that it can be repaired.
            return Opened(decode_text(data), path, path and version_of(data), [])
        model = model_of(name, data, workspace.files(path))
        warnings = worded(model.warnings)
        if holds_record(text := decode_text(data)):
            record = read_record(text)
            text = _recorded_text(workspace, record, model)
            accept = [Acceptance(code, why) for code, why in record.accepted_by_analyst.items()]
            return Opened(text, None, None, [*warnings, *_issued_otherwise(model)], accept)
    if model.compiled.origin.is_project:
        text = converted_text(model, name)
    return Opened(text, None, None, warnings)


def _recorded_text(workspace: Workspace, record: Record, model: Model) -> str:
    if record.values:
        raise bad_input(
            "this report sets {values} apart from its model, so the model alone would give another result. "
            'Repeat it with "radlimits evaluate", or open its model file.',
            values=", ".join(record.values)[:200],
        )
    for name, data in record.files.items():
        workspace.add_upload(name, data)
    zone, document = record.defaults.get("time_zone"), model.to_dict()
    if zone and "time_zone" not in record.settings:
        # The zone came from the issuing lab's file, and this lab's may differ.
        return write_toml(document | {"settings": {**record.settings, "time_zone": zone}})
    return record.text


def _issued_otherwise(model: Model) -> Iterator[WordedNotice]:
    """Yield what an old report stated, where its model gives something else by today's defaults."""
    with suppress(RadlimitsError):  # the view will show that fault
        for name, output in model.evaluate().data().outputs.items():
            if output.today:
                message = tr(
                    'The report stated "{statement}" for {name}, under earlier defaults. '
                    "The page evaluates by today's.",
                    name=name,
                    statement=statement_text(output),
                )
                yield WordedNotice("earlier-defaults", message, name)
