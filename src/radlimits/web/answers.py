"""The keys of the API's answers, as /openapi.json promises them. An answer may gain keys, but loses none."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from msgspec import Meta

from radlimits.web.workbench.jobs import Message

Shown = Annotated[  # not translated
    Any, Meta(description="For display on the page only. Its form may change with any version.")
]
Status = Literal["valid", "example", "invalid"]
Details = dict[str, Any]


class Notice(TypedDict):
    """A warning, or with an `effect` a finding that makes a result invalid unless it is accepted."""

    code: str
    message: str
    output: str | None
    effect: NotRequired[Literal["invalid", "accepted"]]


class Accepted(TypedDict):
    """A finding that would have made a result invalid, and why it does not."""

    code: str
    reason: str


class Digest(TypedDict):
    """A file that was read."""

    name: str
    sha256: str


class Printed(TypedDict):
    """What every output of `--json` has."""

    format: int
    version: str
    warnings: list[Notice]


class Figures(TypedDict):
    """A result with its characteristic limits. A figure that does not exist is null.

    An invalid result has neither figures nor verdicts, and an example rests on made-up `example_values`.
    The two `iso_` figures are the standard's own, where they differ from those that decide.
    """

    status: Status
    invalid_because: list[str]
    accepted: list[Accepted]
    example_values: list[str]
    unit: str | None
    value: float | None
    uncertainty: float | None
    expanded_uncertainty: float | None
    k: float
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
    conforms: bool | None
    inconclusive: bool
    statement: str | None


class Today(TypedDict):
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


class MonteCarlo(Figures):
    """The figures by Monte Carlo."""

    trials: int
    seed: int


class Output(Figures):
    """One output. It has a `reason` if it is invalid; other optional keys come with old reports and trials."""

    label: str | None
    budget: list[Details]
    reason: NotRequired[str]
    today: NotRequired[Today]
    monte_carlo: NotRequired[MonteCarlo]
    false_positive_rate: NotRequired[float | None]
    false_negative_rate: NotRequired[float | None]


class Result(Printed):
    """What `radlimits evaluate --json` prints."""

    title: str
    model_sha256: str | None
    settings: Details
    sample: dict[str, str]
    outputs: dict[str, Output]
    covariance: dict[str, dict[str, float | None]]
    correlation: dict[str, dict[str, float | None]]
    blocks: dict[str, Details]
    nuclide_data: list[Details]
    files: list[Digest]


class Kept(TypedDict):
    """A file in the server's memory, which later requests name by `upload`."""

    upload: str
    name: str


class View(TypedDict):
    """A model's text, with its `result` or else its `error`."""

    text: str
    result: Result | None
    error: Message | None
    document: Shown
    equations: Shown
    computed: Shown
    undefined: Shown
    times: Shown
    entered: NotRequired[Shown]
    shown: Shown


class SpectrumInfo(Printed):
    """What `radlimits spectrum info --json` prints."""

    file_format: str
    title: str
    record: int
    records: int
    channels: int
    live_time: float | None
    real_time: float | None
    start: str | None
    total_counts: float
    energy_calibration: list[float] | None
    files: list[Digest]


class Spectrum(TypedDict):
    """The counts of each channel, and its energy in keV to two decimals, if there is a scale."""

    result: SpectrumInfo
    counts: list[float]
    energies: list[float] | None
    shown: Shown


class Nuclides(TypedDict):
    """The nuclides that have lines."""

    nuclides: list[str]


class EquivalentActivity(TypedDict):
    """A chamber's response to a nuclide or a mixture."""

    value: float | None
    uncertainty: float | None
    unit: str


class Predictions(Printed):
    """What `radlimits chamber predict --json` prints."""

    outputs: dict[str, EquivalentActivity]
    files: list[Digest]


class Predicted(TypedDict):
    """Equivalent activities."""

    result: Predictions
    shown: Shown


class Evaluated(TypedDict):
    """A result."""

    result: Result
    shown: Shown


class LimitCurve(TypedDict):
    """Each output's detection limit at the `times`, in `unit`, of the input `vary`, which is at `present`."""

    vary: str
    unit: str | None
    present: float
    times: list[float]
    limits: dict[str, list[float | None]]


class Written(TypedDict):
    """The job's download, with its size in bytes."""

    name: str
    size: int


class RowError(TypedDict):
    """Why a row failed, or is invalid. Rows count from 1, and `line` is that of the file, if it has lines."""

    message: str
    row: int
    table: str
    line: int | None
    id: str | None


class AcceptedInRows(Accepted):
    """An accepted finding, with the number of rows that have it."""

    rows: int


class BatchSummary(Printed):
    """What `radlimits batch --json` prints. The results of the rows are the job's download."""

    rows: int
    failed: int
    invalid: int
    out_of_range: int
    not_samples: int
    id: str | None
    columns: dict[str, str]
    passed_through: list[str]
    kept: list[str]
    first_errors: list[RowError]
    first_invalid: list[RowError]
    accepted: list[AcceptedInRows]
    example_values: list[str]
    row_warnings: dict[str, int]


class Batch(TypedDict):
    """A table of samples."""

    result: BatchSummary
    shown: Shown


class CalibrationFit(Printed):
    """What `radlimits spectrum calibrate --json` prints."""

    energy: Details | None
    resolution: Details | None
    efficiency: Details | None
    points: list[Details]
    fits: Details


class Calibrated(Kept):
    """A detector's curves. Their file is kept as an upload, and is the job's download."""

    result: CalibrationFit
    shown: Shown


class ChamberFit(Predictions):
    """What `radlimits chamber fit --json` prints."""

    passed: bool | None
    chi_squared: float
    degrees_of_freedom: int


class FittedChamber(TypedDict):
    """A chamber's curves. Their file is kept as the upload `chamber`, and is the job's download."""

    result: ChamberFit
    chamber: Kept
    shown: Shown
