"""Warnings. Each is a code with values, so that it can be worded in any language."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from radlimits.base.language import Language
from radlimits.base.wording import WORDING


@dataclass(frozen=True)
class Notice:
    """A warning that goes with a model or a result.

    `variant` picks one of several wordings of a code. For arrays of samples, `rows` holds the positions of
    the samples that it concerns, and `values` are those of the first of them.
    """

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)
    output: str | None = None
    variant: str = ""
    rows: Any = field(default=None, compare=False, repr=False)

    @property
    def message(self) -> str:
        """The warning as an English sentence."""
        return self.worded("en")

    def worded(self, language: Language) -> str:
        """Return the warning as a sentence."""
        key = f"{self.code}/{self.variant}" if self.variant else self.code
        wording, among = WORDING[key], "In {count} samples, first at index {first}: "
        if language == "de":
            from radlimits.base.wording_de import WORDING_DE

            wording, among = WORDING_DE.get(key, wording), "In {count} Proben, zuerst an Position {first}: "
        message = wording.format_map({"output": self.output, **self.values})
        several = self.rows is not None and len(self.rows) > 1
        return among.format(count=len(self.rows), first=self.rows[0]) + message if several else message

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return the warning as it stands in JSON."""
        entry: dict[str, Any] = {"code": self.code, "message": self.worded(language), "output": self.output}
        if self.rows is not None:
            entry["rows"] = self.rows.tolist()
        return entry
