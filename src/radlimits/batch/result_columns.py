"""The result columns of some rows, while they are filled."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from radlimits.base.arrays import Indices, Mask, Values
from radlimits.base.notices import Notice
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.figures import Figures
from radlimits.model.checks import NO_RESULT
from radlimits.model.definition import Definition
from radlimits.model.outputs import Output, Settings

_ALWAYS = (
    *("value", "uncertainty", "decision_threshold", "detection_limit", "detected"),
    *("best_estimate", "best_estimate_uncertainty", "lower", "upper", "shortest_lower", "shortest_upper"),
    "expanded_uncertainty",
)
_ISO = ("iso_decision_threshold", "iso_detection_limit")
_DECISIONS = ("detected", "suitable", "conforms")
# A status is held as its position here, and is NaN in a row without a result.
_STATUSES = ("valid", "example", "invalid")
MONTE_CARLO = "monte_carlo."


def _keys(output: Output, settings: Settings, statements: bool) -> list[str]:
    is_checked = settings.rule == "checked" and output.non_negative
    optional = {
        **dict.fromkeys(_ISO, is_checked),
        "suitable": output.guideline is not None,
        "conforms": output.conformity,
        "status": True,
        "statement": statements,
    }
    return [*_ALWAYS, *(key for key, wanted in optional.items() if wanted)]


class ResultColumns:
    """A row keeps its first error, and then has no figures and no warnings."""

    def __init__(
        self, definition: Definition, size: int, *, statements: bool, monte_carlo: bool = False
    ) -> None:
        self._size = size
        self._keys = {
            name: _keys(output, definition.settings, statements)
            for name, output in definition.outputs.items()
        }
        prefixes = ("", MONTE_CARLO) if monte_carlo else ("",)
        self._columns: dict[str, Any] = {
            f"{name}.{prefix}{key}": None
            for name, keys in self._keys.items()
            for prefix in prefixes
            for key in keys
        }
        self.errors: dict[int, str] = {}
        self.example_values: dict[str, None] = {}
        self._reasons: dict[int, list[Notice]] = {}
        self._warnings: list[tuple[str, str, Indices]] = []

    def may_have(self, title: str) -> bool:
        """Tell whether a column is one of the results of some run, with or without statements and trials."""
        name, _, key = title.replace(f".{MONTE_CARLO}", ".").rpartition(".")
        return name in self._keys and key in (*_ALWAYS, *_DECISIONS, *_ISO, "status", "statement")

    def fail(self, rows: Iterable[int], cause: str) -> None:
        """Give some rows an error."""
        for row in rows:
            self.errors.setdefault(row, cause)

    def fail_cells(self, bad: Mask, texts: Sequence[str], cause: Callable[[str], str]) -> None:
        """Give some rows the error that their cell's text has. Many rows share a text, so each is worded once."""
        worded = cache(cause)
        for row in np.flatnonzero(bad).tolist():
            self.errors.setdefault(row, worded(texts[row]))

    def warn(self, rows: Indices, code: str, output: str | None) -> None:
        """Give some rows a warning."""
        self._warnings.append((code, f"{code} ({output})" if output and len(self._keys) > 1 else code, rows))

    def add(self, rows: Indices, evaluation: Evaluation, notices: Sequence[Notice] = ()) -> None:
        """Enter the evaluation of `rows`."""
        for name in self._keys:
            figures = Figures(evaluation, name, evaluation.figures[name])
            self.add_figures(rows, figures)
            self.example_values |= dict.fromkeys(figures.example_values)
            for position, reason in figures.reason_notices().items():
                self._reasons.setdefault(int(rows[position]), []).append(reason)
        # Of the model's warnings, those about an output explain its figures.
        for notice in (*(each for each in evaluation.evaluator.notices if each.output), *notices):
            self.warn(rows if notice.rows is None else rows[notice.rows], notice.code, notice.output)
        for finding in evaluation.findings:
            if finding.code != NO_RESULT:
                self.warn(rows[finding.rows], finding.code, finding.output)
                continue
            for position, row in enumerate(rows[finding.rows].tolist()):
                self.errors.setdefault(row, finding.notice(position).message)

    def add_figures(self, rows: Indices, figures: Figures, prefix: str = "") -> None:
        """Enter the figures of one output."""
        for key in self._keys[figures.name]:
            values = figures.value if key == "status" else getattr(figures, key)
            title = f"{figures.name}.{prefix}{key}"
            if key == "status":
                has_none = np.isnan(np.asarray(values, dtype=np.float64))
                values = np.where(has_none, np.nan, bool(figures.example_values))
            elif key == "statement":
                values = np.array(values, dtype=object)
            elif values is None:
                values = np.nan
            elif key in _DECISIONS:
                values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
            if len(rows) == self._size and np.ndim(values):
                self._columns[title] = values
                continue
            if self._columns[title] is None:
                self._columns[title] = np.full(self._size, None if key == "statement" else np.nan)
            self._columns[title][rows] = values

    def warning_counts(self) -> Counter[str]:
        """Return how many rows have each code."""
        rows_of: dict[str, Values] = {}
        for code, _, rows in self._warnings:
            rows_of.setdefault(code, np.zeros(self._size, dtype=bool))[rows] = True
        for mask in rows_of.values():
            mask[list(self.errors)] = False
        return +Counter({code: int(mask.sum()) for code, mask in rows_of.items()})

    def frame(self) -> pl.DataFrame:
        """Return the columns, then `invalid_because`, `warnings` and `error`."""
        failed = list(self.errors)
        columns = []
        for title, values in self._columns.items():
            key = title.rpartition(".")[2]
            if values is None:
                values = np.full(self._size, None if key == "statement" else np.nan)
            if key == "status":
                codes = np.nan_to_num(values, nan=_STATUSES.index("invalid")).astype(np.uint32)
                codes[failed] = _STATUSES.index("invalid")
                columns.append(pl.Series(title, _STATUSES).gather(codes))
                continue
            if key == "statement":
                series = pl.Series(title, values.tolist(), dtype=pl.String)
            else:
                dtype = pl.Boolean if key in _DECISIONS else pl.Float64
                series = pl.Series(title, values, nan_to_null=True).cast(dtype)
            columns.append(series.clone().scatter(failed, None) if failed else series)
        reasons = {
            row: " ".join(dict.fromkeys(each.message for each in self._reasons[row]))
            for row in self._reasons.keys() - self.errors.keys()
        }
        columns += [self._texts("invalid_because", reasons), self._warning_column(failed)]
        return pl.DataFrame([*columns, self._texts("error", self.errors)])

    def _texts(self, title: str, by_row: Mapping[int, str]) -> pl.Series:
        if not by_row:
            return pl.repeat(None, self._size, dtype=pl.String, eager=True).alias(title)
        return pl.Series(title, [by_row.get(row) for row in range(self._size)], dtype=pl.String)

    def _warning_column(self, failed: list[int]) -> pl.Series:
        # Rows share a few combinations, so only those are spelled out.
        combinations: list[frozenset[str]] = [frozenset()]
        numbers = {combinations[0]: 0}
        of_row = np.zeros(self._size, dtype=np.uint32)
        for _, label, rows in self._warnings:
            before, position = np.unique(of_row[rows], return_inverse=True)
            after = [numbers.setdefault(combinations[each] | {label}, len(numbers)) for each in before]
            combinations += list(numbers)[len(combinations) :]
            of_row[rows] = np.array(after, dtype=np.uint32)[position]
        of_row[failed] = 0
        texts = ["; ".join(sorted(each)) or None for each in combinations]
        return pl.Series("warnings", texts, dtype=pl.String).gather(of_row)
