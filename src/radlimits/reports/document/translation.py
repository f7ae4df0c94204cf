"""The words of a report in its language. English is the key, and stands where there is no translation."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from radlimits.base.language import Language, filled, speaking

# Digits that follow a letter or a slash are part of a unit or a name, as in Bq/0.5L.
_DECIMAL_POINT = re.compile(r"(?<![\w/])([0-9]+)\.(?=[0-9])")


@dataclass(frozen=True)
class Translator:
    """Words texts and figures. The values put into a text stay as they are, since they may be a user's."""

    language: Language = "en"

    def __call__(self, text: str, /, **values: object) -> str:
        """Return `text` in the language, with `values` in its placeholders."""
        if self.language == "de" and text not in _german() and (values or "{" not in text):
            with speaking(self.language):
                return filled(text, values)
        wording = _german().get(text, text) if self.language == "de" else text
        return wording.format_map(values) if values else wording

    def number(self, text: str) -> str:
        """Return rounded figures with the language's decimal sign.

        >>> Translator("de").number("15.5 ± 7.0 Bq/0.5L")
        '15,5 ± 7,0 Bq/0.5L'
        """
        return _DECIMAL_POINT.sub(r"\1,", text) if self.language == "de" else text

    def count(self, number: int) -> str:
        """Return a whole number in groups of three digits."""
        return f"{number:,}".replace(",", "\N{NO-BREAK SPACE}") if self.language == "de" else f"{number:,}"


ENGLISH = Translator()


@cache
def _german() -> Mapping[str, str]:
    """Return the tables `GERMAN` of all the modules german_*.py, as one."""
    table: dict[str, str] = {}
    for path in sorted(Path(__file__).parent.glob("german_*.py")):
        table |= import_module(f"{__package__}.{path.stem}").GERMAN
    return table
