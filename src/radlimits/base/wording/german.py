"""The values in a German warning: its numbers, and the English phrases that come as values."""

from collections.abc import Mapping, Sequence
from datetime import date
from string import Formatter
from typing import Any

# English words that come as values, by their placeholder, so that no name of a user's is translated.
_PHRASES = {
    "curve": {"efficiency": "Nachweiswahrscheinlichkeit", "energy": "Energie"},
    "figure": {
        "detection limit": "Nachweisgrenze",
        "relative uncertainty": "relative Unsicherheit",
    },
    "input": {"no single input": "keine einzelne Eingangsgröße"},
    "reason": {"gas": "Gas", "positron emitter": "Positronenstrahler"},
}
_JOINED = {"names", "vary", "where"}
# A German reader would take 10,000 trials for ten.
_MARKS = str.maketrans({".": ",", ",": "\N{NO-BREAK SPACE}", "%": "\N{NO-BREAK SPACE}%"})


class GermanValues(Formatter):
    """Fills a wording as `str.format` does, but in German."""

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        value = super().get_value(key, args, kwargs)
        if not isinstance(value, str):
            return value
        if key in _JOINED:
            return value.replace(" and ", " und ").replace(" to ", " bis ")
        return _PHRASES.get(str(key), {}).get(value, value)

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.translate(_MARKS) if format_spec and not isinstance(value, date) else text
