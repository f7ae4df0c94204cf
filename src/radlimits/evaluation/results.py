"""The result of a sample. Its JSON, its schema in OpenAPI and all that is shown of it derive from these.

The types are those of one sample. For many, an array stands in the place of each figure and verdict.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from msgspec import UNSET, Struct, UnsetType

from radlimits.base.json_output import Digest, WordedNotice
from radlimits.base.language import english
from radlimits.model.diagnostics import Diagnostics
from radlimits.model.outputs import Settings

Status: TypeAlias = Literal["valid", "example", "invalid"]

# These speak of an output's verdict or trials, and an invalid output shows neither.
_OF_VERDICTS = ("skewed-result", "decision-as-counted", "few-trials")
# What a plan may aim at.
GOALS = {
    "detection_limit": english("detection limit"),
    "relative_uncertainty": english("relative uncertainty"),
}


class Accepted(Struct, frozen=True):
    """A finding that would have made a result invalid, and why it does not."""

    code: str
    reason: str


class ConformityLimits(Struct, frozen=True):
    """The limits that a sample is judged by, and the rule."""

    upper: float | None
    lower: float | None
    rule: str
    source: str


class OutputFigures(Struct, frozen=True, kw_only=True):
    """A result with its characteristic limits. A figure that does not exist is null.

    An invalid result has neither figures nor verdicts, and an example rests on made-up `example_values`.
    The two `iso_` figures are the standard's own, where they differ from those that decide.
    """

    label: str
    unit: str
    status: Status
    value: float | None
    uncertainty: float | None
    gross: str | list[str] | None
    decision_threshold: float | None
    detection_limit: float | None
    detected: bool | None
    iso_decision_threshold: float | None
    iso_detection_limit: float | None
    guideline: float | None
    suitable: bool | None
    best_estimate: float | None
    best_estimate_uncertainty: float | None
    lower: float | None
    upper: float | None
    shortest_lower: float | None
    shortest_upper: float | None
    expanded_uncertainty: float | None
    k: float
    conformity: ConformityLimits | None
    conforms: bool | None
    inconclusive: bool
    statement: str | None
    invalid_because: list[str]
    accepted: list[Accepted]
    example_values: list[str]


class Histogram(Struct, frozen=True):
    """The number of trials between each two edges."""

    edges: list[float]
    counts: list[int]


class MonteCarlo(OutputFigures, frozen=True, kw_only=True):
    """The figures by Monte Carlo. `standard_errors` are their own, from the finite number of trials."""

    trials: int
    seed: int
    lost_trials: int
    gaussian_confirmed: bool | None
    standard_errors: dict[str, float | None]
    histograms: dict[str, Histogram]


class ErrorRates(Struct, frozen=True):
    """How the true error rates were found."""

    method: Literal["summed", "simulated"]
    trials: int | None
    seed: int | None
    standard_errors: dict[str, float | None]


# Users get these two as well, and a list of dataclasses makes a data frame.
@dataclass(frozen=True)
class BudgetLine:
    """One input, in its declared unit. `share` is its sensitivity times its covariance with the output, over u²."""

    input: str
    value: float | str | None
    uncertainty: float | None
    sensitivity: float | None
    share: float | None
    unit: str
    description: str


@dataclass(frozen=True)
class CorrelationTerm:
    """What a correlation adds to u², as a share of it."""

    between: list[str]
    share: float | None


class Today(Struct, frozen=True, kw_only=True):
    """What today's defaults give for a report that was issued under others."""

    status: Status
    value: float | None
    uncertainty: float | None
    decision_threshold: float | None
    detection_limit: float | None
    detected: bool | None
    suitable: bool | None
    conforms: bool | None
    statement: str | None


class Output(OutputFigures, frozen=True, kw_only=True):
    """One output. It has a `reason` if it is invalid; other optional keys come with old reports and trials."""

    budget: list[BudgetLine]
    correlation_terms: list[CorrelationTerm]
    false_positive_rate: float | UnsetType | None = UNSET
    false_negative_rate: float | UnsetType | None = UNSET
    error_rates: ErrorRates | UnsetType | None = UNSET
    monte_carlo: MonteCarlo | UnsetType = UNSET
    reason: str | UnsetType = UNSET
    today: Today | UnsetType = UNSET


class NuclideDatum(Struct, frozen=True):
    """One of a nuclide's decay data, with its source."""

    nuclide: str
    datum: str
    source: str


class SampleResult(Struct, frozen=True, kw_only=True):
    """What `radlimits evaluate --json` prints."""

    format: int
    version: str
    title: str
    model_sha256: str | None
    settings: Settings
    sample: dict[str, str]
    outputs: dict[str, Output]
    covariance: dict[str, dict[str, float | None]]
    correlation: dict[str, dict[str, float | None]]
    blocks: dict[str, Diagnostics]
    nuclide_data: list[NuclideDatum]
    files: list[Digest]
    warnings: list[WordedNotice]

    def told_warnings(self) -> list[WordedNotice]:
        """Return those warnings and findings that concern a reader."""
        invalid = [name for name, output in self.outputs.items() if output.status == "invalid"]
        told = [each for each in self.warnings if not (each.code in _OF_VERDICTS and each.output in invalid)]
        has_rates = any(output.error_rates is not UNSET for output in self.outputs.values())
        if has_rates or isinstance(self, PlannedResult):
            # These ask about the method, and so accept this finding by themselves.
            return [each for each in told if each.code != "far-below-zero"]
        return told


class PlanSummary(Struct, frozen=True, kw_only=True):
    """The question of a plan, and how near it comes to its target."""

    output: str
    goal: Literal["detection_limit", "relative_uncertainty"]
    target: float | None
    reached: bool
    achieved: float | None
    vary: list[str]
    units: dict[str, str]
    total_time: float | None
    best_at: dict[str, float | str] | None
    limited_by: str | None


class PlannedResult(SampleResult, frozen=True):
    """What `radlimits plan --json` prints: the result at the solution, or else at the present values."""

    solution: dict[str, float | str] | None
    plan: PlanSummary
