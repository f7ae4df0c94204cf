"""The wording of all text that users read. English is the key; `locale/` holds the other languages.

A template is translated first and filled afterwards, so a user's own text is never translated:

>>> with speaking("de"):
...     print(tr("{first} and {last}", first="a", last="none"))
a und none
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from gettext import NullTranslations

Language: TypeAlias = Literal["en", "de"]
# How an interface writes an option, given its name in Python, a value and the key of that value.
Spelling: TypeAlias = Callable[[str, object, str | None], str]

DOMAIN = "radlimits"
LOCALE = Path(__file__).parents[1] / "locale"
# Digits that follow a letter or a slash are part of a unit or a name, as in Bq/0.5L.
_DECIMAL_POINT = re.compile(r"(?<![\w/])([0-9]+)\.(?=[0-9])")
# A German reader would take 10,000 trials for ten.
_COMMA_MARKS = str.maketrans({".": ",", ",": "\N{NO-BREAK SPACE}", "%": "\N{NO-BREAK SPACE}%"})


def as_keyword(name: str, value: object, key: str | None) -> str:
    """Spell an option as Python takes it."""
    if value is None:
        return name
    written = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)
    return f"{name}={written}" if key is None else f'{name}={{"{key}": {written}}}'


_language: ContextVar[Language] = ContextVar("language", default="en")
_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)


@contextmanager
def speaking(language: Language, spelling: Spelling | None = None) -> Iterator[None]:
    """Word all text in `language` inside this block. A new thread starts in English."""
    tokens = _language.set(language), _spelling.set(spelling or _spelling.get())
    try:
        yield
    finally:
        _language.reset(tokens[0])
        _spelling.reset(tokens[1])


def current_language() -> Language:
    """Return the language that is being spoken."""
    return _language.get()


def current_spelling() -> Spelling:
    """Return how options are being spelled."""
    return _spelling.get()


class Text(str):
    """A text that remembers its template. Put into another template or an f-string, it is worded anew."""

    _word: Callable[[], str]

    def __new__(cls, word: Callable[[], str], worded: str | None = None) -> "Text":
        text = super().__new__(cls, word() if worded is None else worded)
        text._word = word
        return text

    def __format__(self, format_spec: str) -> str:
        return format(self._word(), format_spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self._word, str(self))


def tr(template: str, /, **values: object) -> Text:
    """Return `template` in the current language, filled as by `str.format`.

    A number with a format, as in `{count:,}` or `{share:.3g}`, gets the language's marks. One without stays as
    it would be typed.
    """
    return Text(partial(filled, template, values))


def trn(singular: str, plural: str, count: int, /, **values: object) -> Text:
    """Return the form that suits `count`, which fills `{count}`."""
    return Text(partial(_counted, singular, plural, count, values))


def english(template: str, /, **values: object) -> Text:
    """Return a text that is English as data, such as a constant or a value in JSON, and translated when shown."""
    token = _language.set("en")
    try:
        return Text(partial(filled, template, values))
    finally:
        _language.reset(token)


def translated(text: str) -> str:
    """Return one of our texts in the current language, and any other as it is."""
    return format(text)


def option(name: str, value: object = None, *, key: str | None = None) -> Text:
    """Return an option as the interface in use spells it, by its name in Python.

    >>> print(option("header_row"), option("dates", "dmy"), option("columns", "V", key="Volume"))
    header_row dates="dmy" columns={"Volume": "V"}
    """
    return Text(partial(_spelled, name, value, key))


def quoted(text: object) -> Text:
    """Return a text between the quotation marks of the language."""
    return tr('"{text}"', text=text)


def joined(texts: Iterable[object], separator: str = ", ") -> Text:
    """Return `separator.join(texts)`, with each text still translatable."""
    return Text(partial(_joined, separator, tuple(texts)))


def all_of(texts: Iterable[object]) -> Text:
    """Return "a, b and c"."""
    *others, last = texts
    return tr("{first} and {last}", first=joined(others), last=last) if others else joined([last])


def any_of(texts: Iterable[object]) -> Text:
    """Return "a, b or c"."""
    *others, last = texts
    return tr("{first} or {last}", first=joined(others), last=last) if others else joined([last])


def localised(figures: str) -> str:
    """Return rounded figures with the current language's decimal mark.

    >>> with speaking("de"):
    ...     localised("15.5 ± 7.0 Bq/0.5L")
    '15,5 ± 7,0 Bq/0.5L'
    """
    return _DECIMAL_POINT.sub(r"\1,", figures) if has_decimal_comma(_language.get()) else figures


def has_decimal_comma(language: Language) -> bool:
    """Tell whether a language writes a comma before decimals."""
    return language != "en" and "," in _catalogue(language).gettext(_ONE_HALF)


def filled(template: str, values: Mapping[str, object]) -> str:
    """Return the translation of a template of the catalogue, with `values` in it."""
    language = _language.get()
    return _fill(template if language == "en" else _catalogue(language).gettext(template), values)


def _counted(singular: str, plural: str, count: int, values: Mapping[str, object]) -> str:
    return _fill(_catalogue(_language.get()).ngettext(singular, plural, count), {"count": count, **values})


def _spelled(name: str, value: object, key: str | None) -> str:
    return _spelling.get()(name, value, key)


def _joined(separator: str, texts: Iterable[object]) -> str:
    return separator.join(map(format, texts))


def _fill(wording: str, values: Mapping[str, object]) -> str:
    if has_decimal_comma(_language.get()):
        return _DecimalCommas().vformat(wording, (), values)
    return wording.format_map(values)


# Its translation shows the decimal mark of a language.
_ONE_HALF = str(english("0.5"))


class _DecimalCommas(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        is_number = isinstance(value, Real) or hasattr(value, "dtype")
        return text.translate(_COMMA_MARKS) if format_spec and is_number else text


@cache
def _catalogue(language: Language) -> "NullTranslations":
    import gettext

    return gettext.translation(DOMAIN, LOCALE, [language], fallback=language == "en")
