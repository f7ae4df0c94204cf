"""The public model."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from radlimits.api.result import Result
from radlimits.base.errors import RadlimitsError, bad_input, located, suggestion
from radlimits.base.language import joined, tr
from radlimits.base.notices import Notice
from radlimits.evaluation.evaluator import Evaluator
from radlimits.model.checks import INVALIDATING
from radlimits.model.schema import FORMAT, plain
from radlimits.model_file.compiled import CompiledModel, Origin
from radlimits.model_file.settings import changed_settings


class Model:
    """A method of measurement. It never changes: `with_settings` returns another.

    The keywords are the top-level keys of a model file, with dictionaries for its tables.
    """

    def __init__(self, **document: Any) -> None:
        self.compiled = CompiledModel({"format": FORMAT, **document}, Origin())

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Model":
        """Return the model of a dictionary that holds what a model file would, `format` included."""
        return cls.from_compiled(CompiledModel(document, Origin()))

    @classmethod
    def from_compiled(cls, compiled: CompiledModel) -> "Model":
        """Return the model of `compiled`. Both serve radlimits itself, and may change with any version."""
        model = cls.__new__(cls)
        model.compiled = compiled
        return model

    @property
    def title(self) -> str:
        """The title that the model gives itself."""
        return self.compiled.definition.title

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names that `evaluate` takes."""
        return tuple(self.compiled.definition.inputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the results."""
        return tuple(self.compiled.definition.outputs)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings that hold for every sample. Each result repeats them."""
        return tuple(self.compiled.evaluator().notices)

    def to_dict(self) -> dict[str, Any]:
        """Return what `from_dict` takes."""
        document: dict[str, Any] = plain(self.compiled.document)
        return document

    def with_settings(self, **settings: Any) -> "Model":
        """Return the model with other entries in `[settings]`, such as `alpha=0.01`."""
        changed = changed_settings(self.compiled.document.get("settings", {}), settings)
        return self.from_compiled(self.compiled.changed({**self.compiled.document, "settings": changed}))

    def accepting(self, code: str, *, reason: str) -> "Model":
        """Return the model in which findings with this code leave a result valid, for a reason that it states."""
        if code not in INVALIDATING:
            known = joined(["", tr("These can: {codes}.", codes=joined(INVALIDATING))], " ")
            cause = tr('"{code!s:.60}" makes no result invalid, so it cannot be accepted.', code=code)
            raise RadlimitsError(joined([cause, suggestion(str(code), INVALIDATING) or known], ""))
        if not isinstance(reason, str) or not reason.strip():
            raise bad_input("say why {code} is accepted: the reason stands in the report.", code=code)
        return self.from_compiled(self.compiled.accepting({code: reason.strip()}))

    def evaluate(self, values: Mapping[str, Any] | None = None, /, **inputs: Any) -> Result:
        """Return the result of one sample, or of many if an input is given as an array.

        Keys name inputs, in their declared units; `u(x)`, `u_rel(x)` and `hw(x)` set the uncertainty of x, and
        `sample.id` describes the sample. What is not given keeps the model's value, but once one `per_sample`
        input is given, all are needed.
        """
        return Result(self.compiled.evaluate({**_as_mapping(values), **inputs}))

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

        evaluated = self.compiled.evaluate(_as_mapping(values))
        evaluation = evaluated.evaluation
        run = run_of(evaluation, seed, threads, progress)
        with located(self.compiled.origin.name):
            outcomes = monte_carlo(evaluation, "auto" if trials == "auto" else whole_trials(trials), run)
        return Result(evaluated, monte_carlo=outcomes)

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

        evaluated = self.compiled.for_questions.evaluate(_as_mapping(values), is_sample=False)
        evaluation, forms = evaluated.evaluation, evaluated.overrides.forms
        run = run_of(evaluation, 0 if seed is None else seed, None, progress)

        def with_spreads(names: list[str]) -> Evaluator:
            return evaluated.method.evaluator(frozenset((dict(forms) | dict.fromkeys(names, "u")).items()))

        with located(self.compiled.origin.name):
            outcomes = error_rates(evaluation, with_spreads, whole_trials(trials), run)
        return Result(evaluated, error_rates=outcomes)

    def batch(
        self,
        table: Any,
        /,
        *,
        rows: Mapping[str, Any] | None = None,
        key: str | None = None,
        trials: int | Literal["auto"] | None = None,
        seed: int | None = None,
        statements: bool = False,
        columns: Mapping[str, str] | None = None,
        id: str | None = None,
    ) -> Any:
        """Return a table of samples with the columns of its results, as `radlimits batch` writes them.

        `table` is a polars or pandas frame, a dictionary of columns or a path; pandas comes back as pandas, the
        rest as polars. `rows` gives blocks their rows from further tables, joined by the column `key`.
        `columns` says what headers set, as in `{"Volume (mL)": "V"}`, and `id` which one names the samples.
        """
        from radlimits.api.batch import batch_frame

        options = {"trials": trials, "seed": seed, "statements": statements, "columns": columns, "id": id}
        return batch_frame(self.compiled, table, rows=rows, key=key, **options)

    def __repr__(self) -> str:
        return f"<Model {self.title or self.compiled.origin.name!r} of {', '.join(self.outputs)}>"  # not translated


def _as_mapping(values: Any) -> Mapping[str, Any]:
    if values is None or isinstance(values, Mapping):
        return values or {}
    if hasattr(values, "columns"):
        from radlimits.api.frames import as_polars

        return as_polars(values).to_dict()
    raise bad_input(
        "the values must be a dictionary by the names of inputs, not {values!r:.60}.", values=values
    )
