"""Reads the sections that close a `.txp` file: settings and series. Both may end in leftovers."""

import math
import re
from collections.abc import Mapping, Sequence

from radlimits.base.errors import RadlimitsError, bad_input, suggestion
from radlimits.base.language import english, joined, tr
from radlimits.importers.uncertradio.cells import (
    CUT_SHORT,
    Keys,
    cut_short,
    read_number,
    read_row_number,
    read_whole_number,
)
from radlimits.importers.uncertradio.project import (
    Binomial,
    Code,
    Kind,
    Line,
    Series,
    Settings,
    Symbol,
    VarianceMode,
)

SETTINGS = "@Sonstige"
MEANS = "@means"
ENDS_IN_NUMBER = english(
    "the file ends in a number without a line break, so it may have been cut short there. If the number is "
    "whole, add the line break."
)

_NUMBER_KEYS = ("kalpha", "kbeta", "coverf", "coverin", "1-gamma", "GamDistAdd")
_KEYS = (*_NUMBER_KEYS, "NWGTyp", "ModelType", "GUM_restricted", "BinPoi")
_HAS_LIMITS = {
    "ModelType": {"PosLin": True, "NegLin": True, "GUM_restricted": False},
    "GUM_restricted": {"T": False, "F": True},
}
# A setting with all the four decimals that are saved, or the last number of BinPoi, which no figure needs.
_HARMLESS_END = re.compile(r"[^:]*=\s*\d*\.\d{4,}\s*|\s*BinPoi\s*=.*", re.IGNORECASE)
_DATA_LINE = re.compile(r"\s*(\w+)_data\s*:(.*)", re.IGNORECASE)


def read_settings(lines: Sequence[Line], symbols: Sequence[Symbol]) -> Settings:
    """Return the settings. `lines` include those of the series, since `BinPoi` stands after them."""
    found = Keys(SETTINGS, lines, *_KEYS)
    _refuse_misspelt_keys(lines, found)

    def number(key: str, default: float | None = None, *, is_probability: bool = False) -> float:
        if default is not None and key not in found:
            return default
        line = found[key]
        value = read_number(line.text, line, key)
        if value == 0 and default is not None and key in ("coverin", "GamDistAdd"):
            return default
        if is_probability and not 0 < value < 1:
            raise bad_input(
                "the value must be above 0 and below 1, not {text}.", line.place, key, text=line.text
            )
        if value <= 0:
            raise bad_input("the value must be above 0, not {text}.", line.place, key, text=line.text)
        return value

    settings = Settings(
        k_alpha=number("kalpha"),
        k_beta=number("kbeta"),
        coverage_factor=number("coverf"),
        input_coverage_factor=number("coverin", 1.0),
        coverage_probability=number("1-gamma", 0.95, is_probability=True),
        added_counts=number("GamDistAdd", 0.0),
        has_limits=_has_limits(found),
        binomial=_read_binomial(found["BinPoi"], symbols) if "BinPoi" in found else None,
    )
    if settings.added_counts not in (0, 0.5, 1):
        line = found["GamDistAdd"]
        raise bad_input(
            "the value must be 0, 0.5 or 1, not {text}.", line.place, "GamDistAdd", text=line.text
        )
    return settings


def _refuse_misspelt_keys(lines: Sequence[Line], found: Keys) -> None:
    """Unknown lines are leftovers, but one that nearly names an absent key would leave that at its default."""
    known = [key.lower() for key in (*_KEYS, "meantyp", "refmean")]
    absent = {key.lower(): key for key in _KEYS if key not in found}
    for line in lines:
        typed, equals, _ = line.text.partition("=")
        typed = typed.strip()[:40]
        # A leftover is the end of a line.
        if equals and not any(key.endswith(typed.lower()) for key in known):
            from difflib import get_close_matches

            for near in get_close_matches(typed.lower(), absent, n=1, cutoff=0.75):
                raise bad_input(
                    'unknown key "{name}". Did you mean "{known}"?',
                    line.place,
                    name=typed,
                    known=absent[near],
                )


def _has_limits(found: Keys) -> bool:
    for key, meanings in _HAS_LIMITS.items():
        if line := found.get(key):
            for word, has_limits in meanings.items():
                if line.text.lower() == word.lower():
                    return has_limits
            cause = tr('"{text}" is none of {meanings}.', text=line.text[:40], meanings=", ".join(meanings))
            raise cut_short(cause, line.place, key)
    return True


def _read_binomial(line: Line, symbols: Sequence[Symbol]) -> Binomial | None:
    cells = line.text.split()
    if len(cells) != len(Binomial._fields):
        cause = tr("four row numbers are needed, not {count}.", count=len(cells))
        raise cut_short(cause, line.place, "BinPoi")
    named = [symbol for cell in cells if (symbol := read_row_number(cell, line, "BinPoi", symbols))]
    return Binomial(*named) if len(named) == len(cells) else None


def read_series(lines: Sequence[Line], symbols: Sequence[Symbol]) -> dict[str, Series]:
    """Return the series of every symbol of type m."""
    means = {symbol.name.lower(): symbol for symbol in symbols if symbol.kind == Kind.MEAN}
    if not means:
        return {}
    data_lines: dict[str, Line] = {}
    for line in lines:
        if match := _DATA_LINE.match(line.text):
            data_lines.setdefault(match[1].lower(), Line(line.section, line.number, match[2]))
    for key, symbol in means.items():
        if key not in data_lines:
            hint = suggestion(key, data_lines.keys() - means.keys()) or joined(["", CUT_SHORT], " ")
            cause = tr('the symbol has type m, but there is no line "{name}_data:".', name=symbol.name)
            raise RadlimitsError(joined([cause, hint], ""), MEANS, symbol.name)
    found = Keys(MEANS, lines, "meantyp", "refmean")
    modes = found["meantyp"]
    mode_cells = modes.text.split()
    reference = found.whole_number("refmean", tr("the reference's position"), range(len(data_lines) + 1), 0)
    series = {}
    for position, (key, line) in enumerate(data_lines.items(), start=1):
        if key not in means:
            if position == reference:
                raise bad_input("the reference series belongs to no symbol of type m.", line.place, key)
            continue
        name = means[key].name
        cell = mode_cells[position - 1] if position <= len(mode_cells) else ""
        series[name] = Series(
            data=tuple(read_number(datum, line, name) for datum in line.text.split()),
            mode=VarianceMode(read_whole_number(cell, modes, name, "meantyp", range(1, 4))),
            is_reference=position == reference,
            line=line,
        )
    return series


def check_end(
    lines: Sequence[Line], symbols: Sequence[Symbol], series: Mapping[str, Series], *, ends_within_line: bool
) -> Line | None:
    """Refuse a file whose figures may have been changed by a cut within its closing `lines`.

    Return the last line if it may be a stump that changes nothing.
    """
    found = Keys(SETTINGS, lines, *_KEYS)
    last = max(lines, key=lambda line: line.number)
    codes = {symbol.code for symbol in symbols}
    is_doubtful = ends_within_line and _ends_in_doubtful_number(last, symbols, series)
    # Every version writes 1-gamma, and every version that writes coverin also writes the model's type.
    is_missing = {
        "1-gamma": not found.keys() & {"1-gamma", "GamDistAdd", *_HAS_LIMITS},
        "GamDistAdd": "GamDistAdd" not in found and bool(codes & {Code.COUNT, Code.BINOMIAL_COUNT}),
        "ModelType": "coverin" in found and not found.keys() & _HAS_LIMITS.keys(),
        "BinPoi": Code.BINOMIAL_COUNT in codes and "BinPoi" not in found,
    }
    for key in filter(is_missing.get, is_missing):
        cause = tr('the figures depend on the line "{key}=", which is missing.', key=key)
        raise cut_short(cause, lines[-1].place)
    if is_doubtful and not _HARMLESS_END.fullmatch(last.text):
        raise RadlimitsError(ENDS_IN_NUMBER, last.place)
    return last if is_doubtful else None


def _ends_in_doubtful_number(last: Line, symbols: Sequence[Symbol], series: Mapping[str, Series]) -> bool:
    """Judge a last line that has no line end: it may be whole, a leftover, or a stump."""
    text = last.text.strip().lower()
    # A leftover is the end of a line, and a stump its beginning.
    if any(word.lower().startswith(text) for word in (*_KEYS, MEANS)):
        raise cut_short(tr("the file ends within a word."), last.place)
    for symbol in symbols:
        if symbol.name in series and series[symbol.name].line.number == last.number:
            data = series[symbol.name].data
            if not data or not symbol.value or math.isnan(symbol.value):
                return True
            if not math.isclose(sum(data) / len(data), symbol.value, rel_tol=1e-6):
                cause = tr("the file ends within this series, whose mean is not the one saved with it.")
                raise cut_short(cause, last.place, symbol.name)
    return bool(Keys(SETTINGS, [last], *_NUMBER_KEYS, "BinPoi"))
