"""What the requests share: how they name a file and a model."""

from collections.abc import Iterable

from msgspec import Struct

from radlimits.api.model import Model
from radlimits.base.language import Language


class Strict(Struct, forbid_unknown_fields=True):
    """Refuses a field that it does not know, since to ignore it would answer another question."""


class Request(Strict, kw_only=True):
    """A request whose answer has words."""

    language: Language = "en"


class Acceptance(Strict):
    """A finding that is to leave the result valid, by its code in `invalid_because`, and why."""

    code: str
    reason: str


def with_accepted(model: Model, accept: Iterable[Acceptance]) -> Model:
    """Return the model that accepts each of these findings."""
    for each in accept:
        model = model.accepting(each.code, reason=each.reason)
    return model


class FileReference(Strict):
    """An upload by its id, or a file by its path in the folder."""

    upload: str | None = None
    path: str | None = None


class Source(Strict):
    """A model's `text`, or else the file at `path`. Files that it names are looked for beside `path`."""

    text: str | None = None
    path: str | None = None
