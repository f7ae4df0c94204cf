"""The figures of one output, as users read them."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from msgspec.structs import asdict

from radlimits.base.arrays import Values
from radlimits.base.json_output import to_builtins
from radlimits.base.language import Language, Text, speaking, tr
from radlimits.base.notices import Notice
from radlimits.evaluation.conformity import conforms, stated_bound
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.findings import Finding
from radlimits.evaluation.results import Accepted, ConformityLimits, OutputFigures
from radlimits.evaluation.statement import invalid_statement, statement
from radlimits.evaluation.status import IDLE_GROSS


def public_number(values: Values) -> Any:
    """Return a float or None for one sample, and an array that cannot be changed for many."""
    if isinstance(values, np.ndarray) and values.ndim:
        values.flags.writeable = False
        return values
    return float(values) if math.isfinite(values) else None


class Figure:
    """An attribute that is read from the evaluation."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = name

    def __get__(self, result: "Figures | None", owner: type) -> Any:
        return self if result is None else public_number(result.figure_of(self._key))


class Figures:
    """One output. The attributes are the keys of its JSON, and `uncertainty` is the standard uncertainty.

    For one sample a figure is a float, or None where it does not exist. For many it is an array, with NaN
    there; decisions are masked arrays. An invalid result has no figure and no decision.
    """

    value = Figure()
    uncertainty = Figure()
    decision_threshold = Figure()
    detection_limit = Figure()
    iso_decision_threshold = Figure()
    iso_detection_limit = Figure()
    best_estimate = Figure()
    best_estimate_uncertainty = Figure()
    lower = Figure()
    upper = Figure()
    shortest_lower = Figure()
    shortest_upper = Figure()

    def __init__(self, evaluation: Evaluation, name: str, figures: Mapping[str, Values]) -> None:
        measurand, definition = evaluation.evaluator.measurands[name], evaluation.evaluator.definition
        output, gross = measurand.output, measurand.variation.gross if measurand.variation else ()
        self.__dict__.update(
            _evaluation=evaluation,
            _size=evaluation.samples.size,
            _output=output,
            _figures=figures,
            name=name,
            label=output.label or output.description or definition.descriptions.get(name, ""),
            unit=output.unit,
            gross=gross[0] if len(gross) == 1 else list(gross) or None,
            guideline=output.guideline,
            k=definition.reporting.k,
        )

    _evaluation: Evaluation
    _size: int | None
    _output: Any
    _figures: Mapping[str, Values]
    name: str
    label: str
    unit: str
    gross: str | list[str] | None
    guideline: float | None
    k: float

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(tr("a result cannot be changed"))

    def figure_of(self, key: str) -> Values:
        """Return a figure of the evaluation, with NaN where it does not exist or is invalid."""
        if self._size is None:
            return np.nan if self._causes else self._figures.get(key, np.nan)
        if key not in self._figures:
            return np.full(self._size, np.nan)
        return np.where(self._is_invalid, np.nan, self._figures[key]) if self._causes else self._figures[key]

    @cached_property
    def _causes(self) -> list[Finding]:
        return self._evaluation.invalidating(self.name)

    @cached_property
    def _is_invalid(self) -> Values:
        is_invalid = np.zeros(self._size or 0, dtype=bool)
        for finding in self._causes:
            is_invalid[finding.rows] = True
        return is_invalid

    @cached_property
    def status(self) -> Any:
        """ "valid", "example" or "invalid"; for many samples an array, in which a row without a result is invalid."""
        sound = "example" if self.example_values else "valid"
        if self._size is None:
            return "invalid" if self._causes else sound
        return np.where(np.isnan(self.figure_of("value")), "invalid", sound)

    @property
    def invalid_because(self) -> list[str]:
        """The codes of the findings that make it invalid; for many samples, in any of them."""
        return list(dict.fromkeys(finding.code for finding in self._causes))

    @property
    def accepted(self) -> list[dict[str, str]]:
        """The findings that would have made it invalid, each with the reason for which it was accepted."""
        return list(to_builtins(self._accepted))

    @property
    def _accepted(self) -> list[Accepted]:
        reasons = self._evaluation.accepted
        codes = dict.fromkeys(finding.code for finding in self._evaluation.spoiling[self.name])
        return [Accepted(code, reasons[code]) for code in codes if code in reasons]

    @cached_property
    def example_values(self) -> list[str]:
        """The made-up inputs and blocks that it still rests on."""
        examples = self._evaluation.examples
        beneath = self._evaluation.evaluator.definition.beneath(self.name) if examples else ()
        used = {part for name in beneath for part in (name.partition(".")[0], name)}
        return [name for name in examples if name in used]

    def reason_notices(self) -> dict[int, Notice]:
        """Return why each invalid sample is invalid, by its position."""
        reasons: dict[int, Notice] = {}
        for finding in self._causes:
            for position, row in enumerate(finding.rows.tolist()):
                if row not in reasons:
                    reasons[row] = finding.notice(position)
        return reasons

    def reasons(self, language: Language = "en") -> dict[int, str]:
        """Return in words why each invalid sample is invalid, by its position."""
        return {row: notice.worded(language) for row, notice in self.reason_notices().items()}

    def _verdict(self, holds: Values, exists_with: str, unless: Values = False) -> Any:
        unknown = np.isnan(self.figure_of(exists_with)) | unless
        if self._size is None:
            return None if unknown else bool(holds)
        return np.ma.masked_array(np.asarray(holds, dtype=bool) & ~unknown, mask=unknown)

    @property
    def expanded_uncertainty(self) -> Any:
        """The uncertainty times `k`."""
        return public_number(self.k * self.figure_of("uncertainty"))

    @property
    def detected(self) -> Any:
        """Whether the effect is recognised; None, or masked, without a decision threshold."""
        return self._verdict(self.figure_of("detected"), "decision_threshold", not self._output.decides)

    @property
    def suitable(self) -> Any:
        """Whether a detection limit exists and keeps the guideline value; None without one."""
        if self.guideline is None:
            return None
        is_unknown = self.figure_of("unknown_limit") == 1
        return self._verdict(self.figure_of("detection_limit") <= self.guideline, "value", is_unknown)

    @property
    def conformity(self) -> dict[str, Any] | None:
        """The limits that the sample is judged by, and the rule."""
        return asdict(self._conformity) if self._conformity else None

    @property
    def _conformity(self) -> ConformityLimits | None:
        given = self._output.conformity
        return given and ConformityLimits(given.upper, given.lower, given.rule, given.source)

    @property
    def conforms(self) -> Any:
        """Whether the sample keeps those limits; None without any, or if that is `inconclusive`."""
        # Nobody has vouched for the gross count of a plan, so it must not conform.
        if self._output.conformity is None or any(each.reason == IDLE_GROSS for each in self._accepted):
            return None
        value, uncertainty, lower, upper = map(self.figure_of, ("value", "uncertainty", "lower", "upper"))
        holds = conforms(self._output.conformity, value, self.k * uncertainty, lower, upper)
        return self._verdict(holds & np.isnan(self.figure_of("overturned")), "value", self.inconclusive)

    @cached_property
    def inconclusive(self) -> Any:
        """Whether nothing was detected, but the bound that is stated for it lies above the upper limit."""
        definition, conformity = self._evaluation.evaluator.definition, self._output.conformity
        has_upper = conformity is not None and conformity.upper is not None and definition.settings.safeguards
        keys = ("value", "uncertainty", "decision_threshold", "detection_limit")
        value, uncertainty, threshold, limit = map(self.figure_of, keys)
        is_open = np.zeros(np.shape(value), dtype=bool)
        if has_upper and self._output.decides:
            bound = stated_bound(definition.reporting, value, uncertainty, threshold, limit)
            # The repeats of a sample may scatter far more than the blanks that give its limit.
            bound = np.fmax(bound, value + definition.settings.k_beta * uncertainty)
            is_open = (threshold >= 0) & (self.figure_of("detected") == 0) & (bound > conformity.upper)
        return bool(is_open) if self._size is None else is_open

    @cached_property
    def statement(self) -> Any:
        """What to report, in English; for many samples a list, with None where there is no result."""
        with speaking("en"):
            statements = [word and word() for word in self._wordings()]
        return statements[0] if self._size is None else statements

    def _wordings(self) -> Iterator[Callable[[], str] | None]:
        """Yield for each sample what words its statement in the language of the moment."""
        keys = ("value", "uncertainty", "detected", "decision_threshold", "detection_limit", "inconclusive")
        columns = [getattr(self, key) for key in keys]
        lists = ([each] if self._size is None else np.ma.masked_invalid(each).tolist() for each in columns)
        reporting, reasons = self._evaluation.evaluator.definition.reporting, self.reason_notices()
        is_example = bool(self.example_values)
        for row, (value, u, detected, threshold, limit, is_inconclusive) in enumerate(
            zip(*lists, strict=True)
        ):
            if row in reasons:
                yield partial(format, invalid_statement(Text(partial(getattr, reasons[row], "message"))))
            elif value is None:
                yield None
            else:
                figures = value, u, detected, threshold, limit
                yield partial(statement, *figures, self.unit, reporting, is_inconclusive, is_example)

    def _fields(self) -> dict[str, Any]:
        """Return the fields of `OutputFigures`. The statement of one sample stays translatable."""
        stated = self.statement
        if self._size is None and (word := next(self._wordings())):
            stated = Text(word, stated)
        own = {"statement": stated, "accepted": self._accepted, "conformity": self._conformity}
        return {key: getattr(self, key) for key in OutputFigures.__struct_fields__ if key not in own} | own

    def data(self) -> OutputFigures:
        """Return the output as a struct. It serves radlimits itself, and may change with any version."""
        return OutputFigures(**self._fields())

    def to_dict(self) -> dict[str, Any]:
        """Return the output as it stands in JSON."""
        return dict(to_builtins(self.data()))

    def __repr__(self) -> str:
        shown = self.statement if self._size is None else f"{self._size} samples"  # not translated
        return f"<{self.name}: {shown}>"
