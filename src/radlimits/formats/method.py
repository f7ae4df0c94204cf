"""A model document with its files, compiled for evaluation. The public Model and `batch` both rest on it."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from msgspec.structs import replace

from radlimits.base.errors import located
from radlimits.base.notices import Notice
from radlimits.evaluation.evaluator import Evaluation, Evaluator
from radlimits.formats.model_file.block_tables import data_files_in, with_data_files
from radlimits.formats.model_file.document import read_document
from radlimits.formats.model_file.files import Files
from radlimits.formats.model_file.overrides import Overrides, read_overrides, with_given_spread
from radlimits.formats.model_file.row_files import with_file_rows
from radlimits.formats.model_file.schema import plain

_MOST_COMPILED = 16

# The inputs whose uncertainty comes with each sample, each with its form: "u", "u_rel" or "hw".
Forms: TypeAlias = frozenset[tuple[str, str]]


@dataclasses.dataclass(frozen=True)
class Origin:
    """The file that a model came from, and the warnings of its reader."""

    name: str = ""
    sha256: str | None = None
    notices: Sequence[Notice] = ()
    files: Files = dataclasses.field(default_factory=Files)
    is_project: bool = False
    source: bytes | None = None
    # A report brings the values and the trials of its sample.
    values: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    trials: int | Literal["auto"] | None = None
    seed: int | None = None


class Evaluated(NamedTuple):
    """An evaluation, with the method that made it and what was given."""

    method: "Method"
    overrides: Overrides
    evaluation: Evaluation
    given: Mapping[str, Any]


class Method:
    """`files` are those that this document names, which may differ from the ones of its origin."""

    def __init__(self, document: Mapping[str, Any], origin: Origin) -> None:
        self.origin = origin
        self.files = origin.files.branch()
        with located(origin.name):
            self.document: dict[str, Any] = plain(document)
            # The same, with the rows of the blocks' files in it.
            self.inline_document = with_file_rows(self.document, self.files)
            self.definition = read_document(self.inline_document, self.files, origin.notices)
            self._evaluators: dict[Forms, Evaluator] = {frozenset(): Evaluator(self.definition)}
        self.origin = dataclasses.replace(
            origin, files=self.files, sha256=origin.sha256 or _digest(self.document)
        )

    def changed(self, document: Mapping[str, Any]) -> "Method":
        """Return the method of another document from the same origin."""
        return Method(document, self.origin)

    def evaluate(self, given: Mapping[str, Any]) -> Evaluated:
        """Return the evaluation with the `given` values, which may name a block's `file` too."""
        with located(self.origin.name):
            files, rest = data_files_in(self.document, {**self.origin.values, **given})
            given = rest | {f"{owner}.file": path for owner, path in files.items()}
            method = self.changed(with_data_files(self.document, files)) if files else self
            overrides = read_overrides(method.definition, rest)
            return Evaluated(
                method, overrides, method.evaluator(overrides.forms).evaluate(overrides.values), given
            )

    def evaluator(self, forms: Forms = frozenset()) -> Evaluator:
        """Return the model compiled for these forms of given uncertainties."""
        evaluator = self._evaluators.get(forms)
        if evaluator is None:
            inputs = self.definition.inputs
            changed = {name: with_given_spread(inputs[name], form) for name, form in forms}
            # The gross quantity is inferred once, from the file.
            outputs = {
                name: replace(each.output, gross=each.variation.gross) if each.variation else each.output
                for name, each in self.evaluator().measurands.items()
            }
            evaluator = Evaluator(
                dataclasses.replace(self.definition, inputs={**inputs, **changed}, outputs=outputs)
            )
            if len(self._evaluators) < _MOST_COMPILED:
                self._evaluators[forms] = evaluator
        return evaluator

    def __reduce__(self) -> tuple[Any, ...]:
        return Method, (self.document, self.origin)


def _digest(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).hexdigest()
