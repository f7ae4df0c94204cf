"""One output of a result, with its budget and its trials."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from radlimits.evaluation.budget import Budget, BudgetLine, CorrelationTerm, budget_of
from radlimits.evaluation.evaluator import Evaluation
from radlimits.evaluation.figures import Figure, Figures, as_json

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
        details = as_json(outcome.details)
        if self.status == "invalid":
            details |= {"gaussian_confirmed": None, "standard_errors": {}, "histograms": {}}
        self.__dict__.update(details, _details=tuple(details))

    _details: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as they stand in JSON."""
        return super().to_dict() | {key: as_json(getattr(self, key)) for key in self._details}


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
            error_rates=error_rates and (as_json(error_rates.details) or None),
        )

    @cached_property
    def _budget(self) -> Budget:
        budget = budget_of(self._evaluation, self.name)
        if self._evaluation.samples.size is not None or self.status != "invalid":
            return budget
        return Budget([line._replace(sensitivity=None, share=None) for line in budget.lines], [])

    @property
    def budget(self) -> list[BudgetLine]:
        """What each uncertain input adds to u², the largest first."""
        return list(self._budget.lines)

    @property
    def correlation_terms(self) -> list[CorrelationTerm]:
        """The part of the budget's shares that each correlation causes."""
        return list(self._budget.correlation_terms)

    def to_dict(self) -> dict[str, Any]:
        """Return the output as it stands in JSON."""
        keys = ["budget", "correlation_terms"]
        if "false_positive_rate" in self._figures:
            keys += ["false_positive_rate", "false_negative_rate", "error_rates"]
        entry = super().to_dict() | {key: as_json(getattr(self, key)) for key in keys}
        return entry | {"monte_carlo": self.monte_carlo.to_dict()} if self.monte_carlo else entry
