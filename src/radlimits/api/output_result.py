"""One output of a result, with its budget and its trials."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from radlimits.base.json_output import to_builtins
from radlimits.evaluation.budget import Budget, budget_of
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.figures import Figure, Figures, public_number
from radlimits.evaluation.results import (
    BudgetLine,
    CorrelationTerm,
    ErrorRates,
    Histogram,
    MonteCarlo,
    Output,
)

if TYPE_CHECKING:
    from radlimits.evaluation.sampling.monte_carlo import Outcome


class MonteCarloResult(Figures):
    """The figures of one output by Monte Carlo. `standard_errors` are their own, from the finite trials."""

    trials: int
    seed: int
    lost_trials: int
    gaussian_confirmed: bool | None
    standard_errors: dict[str, float | None]
    histograms: dict[str, dict[str, list[float]]]

    def __init__(self, evaluation: Evaluation, name: str, outcome: "Outcome") -> None:
        super().__init__(evaluation, name, outcome.figures)
        details = to_builtins(outcome.details)
        if self.status == "invalid":
            details |= {"gaussian_confirmed": None, "standard_errors": {}, "histograms": {}}
        self.__dict__.update(details, _details=details)

    _details: dict[str, Any]

    def data(self) -> MonteCarlo:
        fields = self._fields() | self._details
        fields["histograms"] = {key: Histogram(**each) for key, each in self._details["histograms"].items()}
        return MonteCarlo(**fields)


class OutputResult(Figures):
    """One output, with its budget and whatever trials were run for it."""

    false_positive_rate = Figure()
    false_negative_rate = Figure()
    monte_carlo: MonteCarloResult | None
    error_rates: dict[str, Any] | None

    def __init__(
        self, evaluation: Evaluation, name: str, monte_carlo: "Outcome | None", error_rates: "Outcome | None"
    ) -> None:
        super().__init__(
            evaluation, name, {**evaluation.figures[name], **(error_rates.figures if error_rates else {})}
        )
        self.__dict__.update(
            monte_carlo=monte_carlo and MonteCarloResult(evaluation, name, monte_carlo),
            error_rates=error_rates and (to_builtins(error_rates.details) or None),
        )

    @cached_property
    def _budget(self) -> Budget:
        budget = budget_of(self._evaluation, self.name)
        if self._evaluation.samples.size is not None or self.status != "invalid":
            return budget
        return Budget([replace(line, sensitivity=None, share=None) for line in budget.lines], [])

    @property
    def budget(self) -> list[BudgetLine]:
        """What each uncertain input adds to u², the largest first."""
        return list(self._budget.lines)

    @property
    def correlation_terms(self) -> list[CorrelationTerm]:
        """The part of the budget's shares that each correlation causes."""
        return list(self._budget.correlation_terms)

    def data(self) -> Output:
        fields = self._fields()
        fields["budget"] = [_finite(each) for each in self.budget]
        fields["correlation_terms"] = [_finite(each) for each in self.correlation_terms]
        if "false_positive_rate" in self._figures:
            fields["false_positive_rate"] = self.false_positive_rate
            fields["false_negative_rate"] = self.false_negative_rate
            fields["error_rates"] = self.error_rates and ErrorRates(**self.error_rates)
        if self.monte_carlo:
            fields["monte_carlo"] = self.monte_carlo.data()
        return Output(**fields)


def _finite(line: Any) -> Any:
    """Return a line of a budget with None for each figure that does not exist."""
    return replace(line, **{key: public_number(x) for key, x in vars(line).items() if isinstance(x, float)})
