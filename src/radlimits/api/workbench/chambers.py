"""An ionization chamber on the page: the fit of its curves, and its response to a nuclide."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any

import msgspec

from radlimits.api.workbench.jobs import Outcome
from radlimits.api.workbench.parts import FileReference, shown_parts
from radlimits.api.workbench.workspace import Workspace
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import Language
from radlimits.base.rounding import with_uncertainty
from radlimits.reports.document.elements import Letterhead, Picture, Table
from radlimits.reports.document.translation import Translator

MOST_PREDICTIONS = 50
_LONGEST_NAME = 50


class FitRequest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """Fits the efficiency curves to a table of measurements. Without an order, the data decide."""

    measurements: FileReference
    photon_order: Annotated[int, msgspec.Meta(ge=1, le=20)] | None = None
    electron_order: Annotated[int, msgspec.Meta(ge=0, le=20)] | None = None
    k_edge: bool = False
    keep_outliers: bool = False
    leave_one_out: bool = False
    language: Language = "en"


class PredictRequest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """Predicts nuclides or mixtures. A `chamber` of null stands for Table 3 of Monographie BIPM-7."""

    chamber: FileReference | None
    nuclides: Annotated[list[str], msgspec.Meta(min_length=1, max_length=MOST_PREDICTIONS)]
    language: Language = "en"


def fit_curves(workspace: Workspace, request: FitRequest, progress: Callable[[float], None]) -> Outcome:
    """Return what `chamber fit --json` prints, its parts for the page, and the chamber file.

    That file also becomes an upload, for predictions and for models.
    """
    from radlimits.api import chamber

    with _on_disk(workspace, request.measurements) as path:
        fitted = chamber.fit(
            path,
            photon_order=request.photon_order,
            electron_order=request.electron_order,
            k_edge=request.k_edge,
            keep_outliers=request.keep_outliers,
            leave_one_out=request.leave_one_out,
        )
        name = f"{path.stem}-chamber.json"
        fitted.save(path.with_name(name))
        data = path.with_name(name).read_bytes()
    progress(0.7)
    report = fitted.document(request.language, Letterhead(), None)
    shown = {
        "summary": shown_parts(report.front),
        "curves": shown_parts(each for each in report.body if isinstance(each, Picture)),
        "tables": shown_parts(each for each in report.body if isinstance(each, Table) and each.caption),
        "warnings": chamber._warnings(fitted._notices, request.language),
    }
    upload = {"upload": workspace.add_upload(name, data), "name": name}
    return Outcome({"result": _by_name(fitted.to_dict()), "shown": shown, "chamber": upload}, (name, data))


def predict(workspace: Workspace, request: PredictRequest) -> dict[str, Any]:
    """Return what `chamber predict --json` prints, and each equivalent activity as text."""
    from radlimits.api import chamber

    given = request.chamber
    with nullcontext(chamber.PUBLISHED) if given is None else _on_disk(workspace, given) as path:
        result = _by_name(chamber.predict(path, request.nuclides))
        result["chamber"] = Path(path).name
    number = Translator(request.language).number
    rows = [
        [name, f"{number(with_uncertainty(each['value'], each['uncertainty']))} {each['unit']}"]
        for name, each in result["outputs"].items()
    ]
    return {"result": result, "shown": {"rows": rows, "warnings": result["warnings"]}}


@contextmanager
def _on_disk(workspace: Workspace, reference: FileReference) -> Iterator[Path]:
    """Give a passing copy of a file. Errors name the file as the user does."""
    name, data = workspace.read(dict(reference))
    plain = "".join(each if each.isalnum() or each in " .-" else "_" for each in Path(name).name)
    with workspace.scratch() as scratch:
        path = Path(scratch, plain[-_LONGEST_NAME:].strip(". ") or "table")
        path.write_bytes(data)
        try:
            yield path
        except RadlimitsError as error:
            error.places = tuple(name if place == str(path) else place for place in error.places)
            raise


def _by_name(result: dict[str, Any]) -> dict[str, Any]:
    """Return a result whose files are named without their passing folder."""
    return result | {"files": [file | {"name": Path(file["name"]).name} for file in result["files"]]}
