"""Warnings. Each is a code with values, so that it can be worded in any language."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from radlimits.base.language import Language, filled, speaking, tr
from radlimits.base.wording import ENGLISH


@dataclass(frozen=True)
class Notice:
    """A warning that goes with a model or a result.

    `variant` picks one of several wordings of a code. For arrays of samples, `rows` holds the positions of
    the samples that it concerns, and `values` are those of the first of them. The `effect` of a finding that
    spoils a result is "invalid", or "accepted" where a reason overrides it.
    """

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)
    output: str | None = None
    variant: str = ""
    rows: Any = field(default=None, compare=False, repr=False)
    effect: str = ""

    @property
    def message(self) -> str:
        """The warning as a sentence."""
        key = f"{self.code}/{self.variant}" if self.variant else self.code
        message = filled(ENGLISH[key], {"output": self.output, **self.values})
        if self.rows is None or len(self.rows) < 2:
            return message
        among = tr("In {count} samples, first at index {first}", count=len(self.rows), first=self.rows[0])
        return f"{among}: {message}"

    def worded(self, language: Language) -> str:
        """Return the warning as a sentence in another language."""
        with speaking(language):
            return self.message

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return the warning as it stands in JSON."""
        entry: dict[str, Any] = {"code": self.code, "message": self.worded(language), "output": self.output}
        if self.effect:
            entry["effect"] = self.effect
        if self.rows is not None:
            entry["rows"] = self.rows.tolist()
        return entry
