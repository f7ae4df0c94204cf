"""The German wording of every warning, by the keys of the English."""

from collections.abc import Mapping, Sequence
from datetime import date
from string import Formatter
from typing import Any

from radlimits.base.wording_de_chambers import CHAMBERS_DE
from radlimits.base.wording_de_limits import LIMITS_DE
from radlimits.base.wording_de_models import MODELS_DE
from radlimits.base.wording_de_projects import PROJECTS_DE
from radlimits.base.wording_de_refusals import REFUSALS_DE
from radlimits.base.wording_de_spectra import SPECTRA_DE

# English words that come as values, by their placeholder, so that no name of a user's is translated.
_PHRASES = {
    "curve": {"efficiency": "Nachweiswahrscheinlichkeit", "energy": "Energie"},
    "figure": {
        "detection limit": "Nachweisgrenze",
        "relative uncertainty": "relative Unsicherheit",
    },
    "input": {"no single input": "keine einzelne Eingangsgröße"},
    "key": {"a relative uncertainty": "Eine relative Unsicherheit"},
    "reason": {"gas": "Gas", "positron emitter": "Positronenstrahler"},
}
_JOINED = {"names", "vary", "where"}
# A German reader would take 10,000 trials for ten.
_MARKS = str.maketrans({".": ",", ",": "\N{NO-BREAK SPACE}", "%": "\N{NO-BREAK SPACE}%"})


class _GermanValues(Formatter):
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


class _Sentence(str):
    """A wording that writes its values in German too."""

    def format_map(self, values: Any, /) -> str:
        return _GermanValues().vformat(self, (), values)


WORDING_DE: dict[str, str] = {
    key: _Sentence(wording)
    for part in (MODELS_DE, LIMITS_DE, REFUSALS_DE, PROJECTS_DE, SPECTRA_DE, CHAMBERS_DE)
    for key, wording in part.items()
}
