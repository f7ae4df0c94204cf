"""How reference cases came out. The JSON of `validate`, its text and its report derive from this."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from radlimits.base.json_output import WordedNotice

Basis = Literal["published", "recomputed", "closed-form", "own"]


class Check(Struct, frozen=True):
    """One figure against its reference, which is `expected` as it was printed."""

    figure: str
    expected: str
    found: float | None
    tolerance: float
    passed: bool


class CaseOutcome(Struct, frozen=True, kw_only=True):
    """`given` are the values and settings in which the case differs from its file, as they would be typed."""

    file: str
    title: str
    source: str
    basis: Basis
    note: str
    model_sha256: str | None
    given: list[str]
    trials: int | None
    seed: int | None
    error: str | None
    warnings: list[WordedNotice]
    passed: bool
    checks: list[Check]


class ValidationOutcome(Struct, frozen=True, kw_only=True):
    """What `radlimits validate --json` prints. `checks` and `failed` count figures."""

    format: int
    version: str
    date: str
    system: str
    expected_file: str
    expected_sha256: str
    passed: bool
    checks: int
    failed: int
    cases: list[CaseOutcome]
    warnings: list[WordedNotice]
    ignored_columns: list[str] | UnsetType = UNSET
