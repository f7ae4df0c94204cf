"""The public result."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import PurePath
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import asdict

from radlimits.api.output_result import OutputResult
from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError, suggestion
from radlimits.base.files import decode_text
from radlimits.base.language import Language
from radlimits.base.notices import Notice
from radlimits.base.version import __version__
from radlimits.evaluation.budget import covariances_of, diagnostics_of
from radlimits.evaluation.figures import as_json, public_number
from radlimits.evaluation.statement import INVALID
from radlimits.model_file.compiled import CompiledModel, Evaluated
from radlimits.model_file.settings import DEFAULTS

if TYPE_CHECKING:
    from radlimits.evaluation.sampling.monte_carlo import Outcome
    from radlimits.reports.document.elements import Document, Letterhead
    from radlimits.reports.embedded_model import Record

JSON_FORMAT = 1
_COMPARED = (
    *("status", "value", "uncertainty", "decision_threshold", "detection_limit"),
    *("detected", "suitable", "conforms", "statement"),
)


class UnknownOutputError(RadlimitsError, KeyError):
    """A result was asked for an output that its model does not have."""


class Result:
    """The outputs of one sample or of many, by name: `result["c"].detection_limit`."""

    def __init__(
        self,
        evaluated: Evaluated,
        monte_carlo: "Mapping[str, Outcome] | None" = None,
        error_rates: "Mapping[str, Outcome] | None" = None,
    ) -> None:
        monte_carlo, error_rates = monte_carlo or {}, error_rates or {}
        self._of_trials = [
            n for outcome in (*monte_carlo.values(), *error_rates.values()) for n in outcome.notices
        ]
        self.compiled, self._overrides, evaluation, self._given = evaluated
        self.evaluation = evaluation
        self._outputs = {
            name: OutputResult(evaluation, name, monte_carlo.get(name), error_rates.get(name))
            for name in evaluation.figures
        }

    @property
    def outputs(self) -> Mapping[str, OutputResult]:
        """The outputs, in the model's order."""
        return MappingProxyType(self._outputs)

    @property
    def warnings(self) -> list[Notice]:
        """All warnings. For many samples, `rows` says which a warning concerns, unless it concerns the model."""
        return [*self.evaluation.evaluator.notices, *self.evaluation.notices(), *self._of_trials]

    @property
    def is_valid(self) -> bool:
        """Whether no output of any sample is invalid."""
        return not any(np.any(output.status == "invalid") for output in self._outputs.values())

    @property
    def today(self) -> "dict[str, dict[str, Any]]":
        """For a report that was issued under other defaults: each output that today's give otherwise."""
        return self._today("en")

    def _today(self, language: Language) -> "dict[str, dict[str, Any]]":
        origin = self.compiled.origin.today
        if origin is None or self.evaluation.samples.size is not None:
            return {}
        try:
            result = Result(
                CompiledModel(_as_read_today(self.compiled), origin).evaluate(self._given, is_sample=False)
            )
        except RadlimitsError as error:
            error.places = tuple(place for place in error.places if place != origin.name)
            refused = {"status": "invalid", "statement": f"{INVALID}{error}"}
            return {name: dict.fromkeys(_COMPARED) | refused for name in self._outputs}
        issued, now = (
            {
                name: {key: as_json(getattr(output, key)) for key in _COMPARED}
                for name, output in each.outputs.items()
            }
            for each in (self, result)
        )
        differing = {name: figures for name, figures in now.items() if _differ(figures, issued[name])}
        for name, figures in differing.items():
            if reasons := result[name].reasons(language):
                figures["statement"] = INVALID + reasons[0]
        return differing

    @cached_property
    def _covariances(self) -> Floats:
        return covariances_of(self.evaluation)

    def _by_outputs(self, matrix: Floats) -> dict[str, dict[str, Any]]:
        rows = matrix.tolist() if matrix.ndim == 2 else matrix
        return {
            name: dict(zip(self._outputs, map(public_number, row), strict=True))
            for name, row in zip(self._outputs, rows, strict=True)
        }

    @property
    def covariance(self) -> dict[str, dict[str, Any]]:
        """The covariance of every two outputs: `result.covariance["a"]["b"]`."""
        return self._by_outputs(self._covariances)

    @property
    def correlation(self) -> dict[str, dict[str, Any]]:
        """The correlation coefficient of every two outputs."""
        with np.errstate(all="ignore"):
            u = np.sqrt(self._covariances.diagonal().T)
            return self._by_outputs(np.clip(self._covariances / u[:, None] / u, -1, 1))

    @property
    def blocks(self) -> dict[str, dict[str, Any]]:
        """The χ², results and residuals of each block, for one sample; nothing for many."""
        diagnostics: dict[str, dict[str, Any]] = as_json(diagnostics_of(self.evaluation))
        return diagnostics

    @property
    def nuclide_data(self) -> list[dict[str, Any]]:
        """The decay data of the model, each with its source."""
        return [
            {
                "nuclide": entry.datum.nuclide,
                "datum": entry.datum.what,
                "source": "given with the sample" if name in self._overrides.values else entry.source,
            }
            for name, entry in self.evaluation.evaluator.definition.inputs.items()
            if entry.datum
        ]

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return what `--json` prints, with the warnings in English or German."""
        definition, today = self.evaluation.evaluator.definition, self._today(language)
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "title": definition.title,
            "model_sha256": self.compiled.origin.sha256,
            "settings": asdict(definition.settings),
            "sample": {**definition.sample, **self._overrides.sample},
            "outputs": {name: self._output_entry(name, language, today) for name in self._outputs},
            "covariance": as_json(self.covariance),
            "correlation": as_json(self.correlation),
            "blocks": self.blocks,
            "nuclide_data": self.nuclide_data,
            "files": [
                {"name": name, "sha256": digest} for name, digest in self.compiled.files.digests.items()
            ],
            "warnings": [notice.to_dict(language) for notice in self.warnings],
        }

    def _output_entry(self, name: str, language: Language, today: Mapping[str, Any]) -> dict[str, Any]:
        output = self._outputs[name]
        entry = output.to_dict()
        if self.evaluation.samples.size is None and output.status == "invalid":
            entry["reason"] = output.reasons(language)[0]
        return entry | {"today": today[name]} if name in today else entry

    def to_frame(self, *, statements: bool = False) -> Any:
        """Return a polars frame with a row for each sample, and the result columns of `Model.batch`."""
        from radlimits.batch.result_columns import ResultColumns

        size = self.evaluation.samples.size
        rows = np.arange(1 if size is None else size)
        sheet = ResultColumns(self.evaluation.evaluator.definition, len(rows), statements=statements)
        sheet.add(rows, self.evaluation)
        return sheet.frame()

    def to_json(self) -> str:
        """Return `to_dict()` as strict JSON."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        language: Language = "en",
        lab: str | os.PathLike[str] | None = None,
        number: str | None = None,
        force: bool = False,
    ) -> None:
        """Write the report of one sample as .html or .pdf. `lab` is a lab file, in place of the user's own.

        `force` lets it replace a file of another kind, or a numbered report with other figures.
        """
        from radlimits.api.report import checked_language, letterhead, report_format, write_document

        report_format(path)
        write_document(self.document(checked_language(language), letterhead(lab), number), path, force=force)

    def document(
        self,
        language: Language,
        letterhead: "Letterhead",
        number: str | None,
        figures: dict[str, Any] | None = None,
    ) -> "Document":
        """Return the report. `figures` stands in for `to_dict(language)`."""
        from radlimits.reports.document.of_result import result_document

        record = self.record()
        return result_document(
            figures or self.to_dict(language),
            self.evaluation.evaluator.definition,
            record,
            language=language,
            letterhead=letterhead,
            number=number,
        )

    def record(self) -> "Record":
        """Return what a report needs to repeat this evaluation."""
        from radlimits.model_file.writer import write_toml
        from radlimits.reports.embedded_model import Record, recorded_values

        if self.evaluation.samples.size is not None:
            raise RadlimitsError("a report is of one sample; for many, use the report of a batch.")
        method, origin = self.compiled, self.compiled.origin
        text, trials = write_toml(method.document), next(iter(self._outputs.values())).monte_carlo
        return Record(
            name=PurePath(origin.name).name if origin.source is not None else "model.toml",
            source=text.encode() if origin.source is None else origin.source,
            text=text,
            settings=method.document.get("settings", {}),
            files=method.files.known,
            values=recorded_values(self._given),
            trials=trials.trials if trials else None,
            seed=trials.seed if trials else None,
            defaults=dict(origin.defaults),
            accepted=dict(origin.accepted),
        )

    def __getitem__(self, name: str) -> OutputResult:
        if name not in self._outputs:
            raise UnknownOutputError(
                f'the model has no output "{name}".{suggestion(str(name), self._outputs)}'
            )
        return self._outputs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __repr__(self) -> str:
        return f"<Result {' '.join(map(repr, self._outputs.values()))}>"

    def _repr_html_(self) -> str:
        from radlimits.reports.notebook import html_table

        return html_table(self.to_dict())


def _as_read_today(method: CompiledModel) -> Mapping[str, Any]:
    """Return a report's model. A project is translated anew, with the settings that keep its figures."""
    if not (method.origin.is_project and method.origin.source):
        return method.document
    from radlimits.importers.uncertradio.translate import translate_project

    document, _ = translate_project(decode_text(method.origin.source))
    stated = {key: each for key, each in document["settings"].items() if key in DEFAULTS}
    return document | {"settings": stated | method.document["settings"]}


def _differ(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    return any(
        not math.isclose(one, other, rel_tol=1e-9)
        if isinstance(one, float) and isinstance(other, float)
        else one != other
        for one, other in zip(first.values(), second.values(), strict=True)
    )
