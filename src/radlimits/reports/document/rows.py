"""The rows that the terminal shows, in a report's language.

What a row says is decided once, in English. Its German is found by the shape of the finished sentence.
"""

import re
from collections.abc import Iterable
from functools import cache

from radlimits.reports import figures, status
from radlimits.reports.document.german_result import DATED_TITLE, GENERATED, SENTENCES
from radlimits.reports.document.translation import Translator
from radlimits.reports.figures import Entry, Row

# By a placeholder's name, less its digit: what it matches. Only "name" may be a user's free text.
_SHAPES = {"name": ".+?", "words": ".+?", "figure": r"[-(<0-9].*?", "count": "[0-9][0-9,]*"}
_PLACEHOLDER = re.compile(r"\{(([a-z]+)[0-9]?)\}")


def verdict_rows(output: Entry, t: Translator) -> list[Row]:
    """Return the statement, the decision, the method's suitability and the conformity."""
    return translated(figures.verdict_rows(output), t)


def status_rows(output: Entry, t: Translator) -> list[Row]:
    """Return the findings and the example values. The reason for accepting a finding stays as it was typed."""
    accepted = [{**each, "reason": model_text(each["reason"], t)} for each in output["accepted"]]
    return [
        Row(reworded(label, t), reworded(text, t) if label == "Example values" else text)
        for label, text in status.status_rows({**output, "accepted": accepted})
    ]


def figure_rows(output: Entry, settings: Entry, t: Translator) -> list[Row]:
    """Return the value, the limits, the best estimate and the intervals."""
    return translated(figures.figure_rows(output, settings), t)


def translated(rows: Iterable[Row], t: Translator) -> list[Row]:
    """Return rows of the terminal in the language."""
    return [Row(reworded(row.label, t), reworded(row.text, t)) for row in rows]


def reworded(sentence: str, t: Translator) -> str:
    """Return a finished English sentence in the language, or as it is if its shape is unknown.

    >>> reworded("5.5 Bq/L (beta = 0.05)", Translator("de"))
    '5,5 Bq/L (beta = 0,05)'
    """
    if t.language == "en":
        return sentence
    if sentence in SENTENCES:
        return SENTENCES[sentence]
    for pattern, german in _patterns():
        if match := pattern.fullmatch(sentence):
            return german.format_map({key: _part(key, text, t) for key, text in match.groupdict().items()})
    return sentence


def model_text(text: str, t: Translator) -> str:
    """Return a title, a description or a reason, translated only if radlimits wrote it."""
    if t.language == "en":
        return text
    english, german = DATED_TITLE
    if dated := re.fullmatch(f"{english}([0-9][-+:.0-9TZ ]*)", text):
        return german + dated[1]
    return GENERATED.get(text, text)


def _part(placeholder: str, text: str, t: Translator) -> str:
    if placeholder.startswith("words"):
        return reworded(text, t)
    if placeholder.startswith("count"):
        return t.count(int(text.replace(",", "")))
    return t.number(text) if placeholder.startswith("figure") else text


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    return [(_pattern(english), german) for english, german in SENTENCES.items() if "{" in english]


def _pattern(english: str) -> re.Pattern[str]:
    escaped = re.escape(english).replace(r"\{", "{").replace(r"\}", "}")
    return re.compile(_PLACEHOLDER.sub(lambda each: f"(?P<{each[1]}>{_SHAPES[each[2]]})", escaped), re.DOTALL)
