"""What the API wraps around the commands' JSON. An answer may gain keys, but loses none."""

from typing import Annotated, Any, Generic, NotRequired, TypedDict, TypeVar

from msgspec import Meta

from radlimits.chambers.results import ChamberFitResult
from radlimits.evaluation.results import SampleResult
from radlimits.reports.calibration import CalibrationResult
from radlimits.reports.spectrum_info import SpectrumInfo
from radlimits.web.workbench.jobs import Message

Shown = Annotated[  # not translated
    Any, Meta(description="For display on the page only. Its form may change with any version.")
]
Printed = TypeVar("Printed")


class Presented(TypedDict, Generic[Printed]):
    """What the command prints with `--json`, and what the page shows of it."""

    result: Printed
    shown: Shown


class Kept(TypedDict):
    """A file in the server's memory, which later requests name by `upload`."""

    upload: str
    name: str


class View(TypedDict):
    """A model's text, with its `result` or else its `error`."""

    text: str
    result: SampleResult | None
    error: Message | None
    document: Shown
    equations: Shown
    computed: Shown
    undefined: Shown
    times: Shown
    entered: NotRequired[Shown]
    shown: Shown


class Spectrum(Presented[SpectrumInfo]):
    """The counts of each channel, and its energy in keV to two decimals, if there is a scale."""

    counts: list[float]
    energies: list[float] | None


class Nuclides(TypedDict):
    """The nuclides that have lines."""

    nuclides: list[str]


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


class Calibrated(Presented[CalibrationResult], Kept):
    """A detector's curves. Their file is kept as an upload, and is the job's download."""


class FittedChamber(Presented[ChamberFitResult]):
    """A chamber's curves. Their file is kept as the upload `chamber`, and is the job's download."""

    chamber: Kept
