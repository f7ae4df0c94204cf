"""The public model."""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from msgspec.structs import replace

from radlimits.api.overrides import read_overrides, with_given_spread
from radlimits.api.result import Provenance, Result
from radlimits.base.errors import RadlimitsError, located
from radlimits.base.notices import Notice
from radlimits.evaluation.evaluator import Evaluation, Evaluator
from radlimits.formats.model_file.document import read_document
from radlimits.formats.model_file.files import Files
from radlimits.formats.model_file.schema import FORMAT, plain
from radlimits.formats.model_file.settings import changed_settings

_MOST_COMPILED = 16


@dataclasses.dataclass(frozen=True)
class Origin:
    """The file that a model came from, and the warnings of its reader."""

    name: str = ""
    sha256: str | None = None
    notices: Sequence[Notice] = ()
    files: Files = dataclasses.field(default_factory=Files)


class Model:
    """A method of measurement. It never changes: `with_settings` returns another.

    The keywords are the top-level keys of a model file, with dictionaries for its tables.
    """

    def __init__(self, **document: Any) -> None:
        self._read({"format": FORMAT, **document}, Origin())

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Model":
        """Return the model of a dictionary that holds what a model file would, `format` included."""
        return cls._of(document, Origin())

    @classmethod
    def _of(cls, document: Mapping[str, Any], origin: Origin) -> "Model":
        model = cls.__new__(cls)
        model._read(document, origin)
        return model

    def _read(self, document: Mapping[str, Any], origin: Origin) -> None:
        self._origin = origin
        with located(origin.name):
            self._document = plain(document)
            self._definition = read_document(self._document, origin.files, origin.notices)
            self._evaluators = {frozenset[tuple[str, str]](): Evaluator(self._definition)}
        self._sha256 = origin.sha256 or _digest(self._document)
        self._file_digests = {
            name: hashlib.sha256(data).hexdigest() for name, data in origin.files.contents.items()
        }

    @property
    def title(self) -> str:
        """The title that the model gives itself."""
        return self._definition.title

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names that `evaluate` takes."""
        return tuple(self._definition.inputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the results."""
        return tuple(self._definition.outputs)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings that hold for every sample. Each result repeats them."""
        return tuple(self._evaluator(frozenset()).notices)

    def to_dict(self) -> dict[str, Any]:
        """Return what `from_dict` takes."""
        document: dict[str, Any] = plain(self._document)
        return document

    def with_settings(self, **settings: Any) -> "Model":
        """Return the model with other entries in `[settings]`, such as `alpha=0.01`."""
        changed = changed_settings(self._document.get("settings", {}), settings)
        return self._of({**self._document, "settings": changed}, self._origin)

    def evaluate(self, values: Mapping[str, Any] | None = None, /, **inputs: Any) -> Result:
        """Return the result of one sample, or of many if an input is given as an array.

        Keys name inputs, in their declared units; `u(x)`, `u_rel(x)` and `hw(x)` set the uncertainty of x, and
        `sample.id` describes the sample. What is not given keeps the model's value.
        """
        return Result(*self._evaluated({**_as_mapping(values), **inputs})[:2])

    def monte_carlo(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        trials: int | Literal["auto"] = 1_000_000,
        seed: int | None = None,
        threads: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> Result:
        """Return the result of one sample, in which each output also has its `monte_carlo` figures.

        "auto" runs until two digits are stable. One seed gives one result with any number of threads; without a
        seed the result names the one that was picked. `progress` is told the fraction that is done.
        """
        from radlimits.api.sampling import run_of, whole_trials
        from radlimits.evaluation.sampling.monte_carlo import monte_carlo

        evaluation, provenance, _ = self._evaluated(_as_mapping(values))
        run = run_of(evaluation, seed, threads, progress)
        with located(self._origin.name):
            outcomes = monte_carlo(evaluation, "auto" if trials == "auto" else whole_trials(trials), run)
        return Result(evaluation, provenance, monte_carlo=outcomes)

    def error_rates(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        trials: int = 200_000,
        seed: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> Result:
        """Return the result of one sample, with how often each output's decision is really wrong.

        The rates are summed for a gross and a background count, and simulated for any other model.
        """
        from radlimits.api.sampling import run_of, whole_trials
        from radlimits.evaluation.sampling.error_rates import error_rates

        evaluation, provenance, forms = self._evaluated(_as_mapping(values))
        run = run_of(evaluation, 0 if seed is None else seed, None, progress)

        def with_spreads(names: list[str]) -> Evaluator:
            return self._evaluator(frozenset((dict(forms) | dict.fromkeys(names, "u")).items()))

        with located(self._origin.name):
            outcomes = error_rates(evaluation, with_spreads, whole_trials(trials), run)
        return Result(evaluation, provenance, error_rates=outcomes)

    def _evaluated(
        self, given: Mapping[str, Any]
    ) -> tuple[Evaluation, Provenance, frozenset[tuple[str, str]]]:
        with located(self._origin.name):
            overrides = read_overrides(self._definition, given)
            evaluation = self._evaluator(overrides.forms).evaluate(overrides.values)
        sample = {**self._definition.sample, **overrides.sample}
        provenance = Provenance(
            self._sha256, self._file_digests, frozenset(overrides.values), sample, overrides.notices
        )
        return evaluation, provenance, overrides.forms

    def _evaluator(self, forms: frozenset[tuple[str, str]]) -> Evaluator:
        """Return the model compiled for these forms of given uncertainties."""
        evaluator = self._evaluators.get(forms)
        if evaluator is None:
            inputs = self._definition.inputs
            changed = {name: with_given_spread(inputs[name], form) for name, form in forms}
            base = self._evaluator(frozenset())
            # The gross quantity is inferred once, from the file.
            outputs = {
                name: replace(each.output, gross=each.variation.gross) if each.variation else each.output
                for name, each in base.measurands.items()
            }
            evaluator = Evaluator(
                dataclasses.replace(self._definition, inputs={**inputs, **changed}, outputs=outputs)
            )
            if len(self._evaluators) < _MOST_COMPILED:
                self._evaluators[forms] = evaluator
        return evaluator

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._document, self._origin)

    def __repr__(self) -> str:
        return f"<Model {self.title or self._origin.name!r} of {', '.join(self.outputs)}>"


def _as_mapping(values: Any) -> Mapping[str, Any]:
    if values is None or isinstance(values, Mapping):
        return values or {}
    raise RadlimitsError(f"the values must be a dictionary by the names of inputs, not {values!r:.60}.")


def _digest(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).hexdigest()
