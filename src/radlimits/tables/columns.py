"""What a column holds: one reading of names, units, uncertainties and coverage for every kind of table."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import english, tr
from radlimits.tables.header_words import UMLAUTS, bare, said_by, written_unit
from radlimits.tables.headers import Header, converts, parse_header, same_size

# The names of a column of coverage factors or probabilities, as `plain_name` gives them.
_COVERAGE = re.compile(  # not translated
    r"k(?:fa[ck]tor|value|wert)?|coverage(?:factor|probability|level)?k?|(?:levelof)?confidence(?:level)?"
    r"|(?:erweiterungs|ueberdeckungs)(?:faktor|wahrscheinlichkeit)k?|ueberdeckung"
    r"|(?:vertrauens|konfidenz)(?:niveau|bereich|wahrscheinlichkeit)"
)
_UNCERTAINTY = re.compile(  # not translated
    r"(?i)(?:(?P<form>u_?rel|hw)|u|(?P<relative>rel(?:ative|\.)?_)?(?:standard_?|expanded_|erweiterte_)?"
    r"(?:uncertainty|(?:mess)?unsicherheit)(?-i:_[uU]$)?)(?:_(?P<name>.+))?"
)
_FACTOR = r"k\s*=\s*[0-9]+(?:[.,][0-9]+)?"
_STATED_COVERAGE = re.compile(rf"\s*[(\[]({_FACTOR}|[5-9][0-9](?:[.,][0-9]+)?\s*%)[)\]]|[,;\s]\s*({_FACTOR})")
_NOT_STATED = ("", "not stated", "unknown", "-", "nicht angegeben", "unbekannt")  # not translated
_LARGEST_FACTOR = 4


class Column(NamedTuple):
    """A header as typed and as read. `coverage` is what it says of the coverage of an uncertainty, as `k=2` does."""

    typed: str
    header: Header
    coverage: str = ""

    @property
    def lacks_coverage(self) -> bool:
        """Whether a capital U stands for an expanded uncertainty, with nothing to divide it by."""
        is_expanded = re.search(r"^\s*U(?![nN])|(?i:expanded|erweitert)|(?i:ainty|heit)\sU\b", self.typed)
        return bool(self.header.form and is_expanded) and not self.coverage

    @property
    def is_called_standard(self) -> bool:
        """Whether the header says in words that it is a standard uncertainty."""
        return bool(re.search("(?i)standard.?(?:un|mess)", self.typed))

    @property
    def takes_coverage(self) -> bool:
        """Whether a column of coverages belongs to it: to a `U` or an `uncertainty`, but not to a `u`."""
        is_open = re.search("(?i)uncertainty|unsicherheit", self.typed) and not self.is_called_standard
        return self.lacks_coverage or bool(self.header.form and is_open and not self.coverage)


def plain_name(text: str) -> str:
    """Return a name in lower case, without umlauts and punctuation."""
    return bare(text).translate(UMLAUTS)


def is_coverage(typed: str) -> bool:
    """Tell whether a header is that of coverage factors or probabilities."""
    return bool(_COVERAGE.fullmatch(plain_name(parse_header(typed).name)))


def coverage_columns(headers: Iterable[str]) -> list[str]:
    """Return the columns of coverages. A factor is exact, so a probability beside it does not count."""
    found = list(filter(is_coverage, headers))
    return [typed for typed in found if re.search(r"(?i)^\s*k\b|fa[ck]tor", typed)] or found


def read_column(
    typed: str, knows: Callable[[Header], object], main: str = "", *, any_suffix: bool = False
) -> Column | None:
    """Return the first reading of a header that the caller `knows`. A bare `u` belongs to the `main` quantity.

    With `any_suffix`, whatever follows the last underscore may be the unit, and is for the caller to judge.

    >>> column = read_column("U_V in mL (k=2)", lambda header: header.name == "V")
    >>> column.header, column.coverage
    (Header(form='u', name='V', unit='mL'), 'k=2')
    """
    stated = _STATED_COVERAGE.search(typed[:200])
    readings = [(typed.replace(stated[0], ""), stated[1] or stated[2])] if stated else []
    for text, coverage in [*readings, (typed, "")]:
        for header in _readings(text, main, any_suffix):
            if (header.form or not coverage) and knows(header):
                return Column(typed, header._replace(unit=written_unit(header.unit) or header.unit), coverage)
    return None


def _readings(typed: str, main: str, any_suffix: bool) -> Iterator[Header]:
    for form, name, unit in _with_and_without_suffix(typed, any_suffix):
        yield Header(form, name, unit)
        name = re.sub(r"[\s-]+", "_", name)
        yield Header(form, name, unit)
        if not form and (spelled := _UNCERTAINTY.fullmatch(name)) and (spelled["name"] or main):
            kind = spelled["form"] or ("u_rel" if spelled["relative"] else "u")
            yield parse_header(f"{kind}({spelled['name'] or main})")._replace(unit=unit)


def _with_and_without_suffix(typed: str, any_suffix: bool) -> Iterator[Header]:
    yield (header := parse_header(typed))
    if header.unit:
        return
    if (said := said_by(typed)).unit:
        yield parse_header(said.text)._replace(unit=said.unit)
    if any_suffix:
        name, _, suffix = re.sub(r"[\s-]+", "_", header.name).rpartition("_")
        yield Header(header.form, name, suffix)


def is_per_cent(unit: str) -> bool:
    """Tell whether a unit is stated, and is per cent."""
    return bool(unit) and same_size(unit, "%")


def relative_if_per_cent(header: Header, unit_of_value: str, *, is_count: bool = False) -> Header:
    """Read `u(V) [%]` as `u_rel(V) [%]`. Of a pure number, see `is_open_per_cent`."""
    if header.form == "u" and is_per_cent(header.unit) and (is_count or not converts("%", unit_of_value)):
        return header._replace(form="u_rel")
    return header


def is_open_per_cent(form: str, unit: str, unit_of_value: str) -> bool:
    """Tell whether an uncertainty in per cent may be absolute or relative: that of 0.4, but not that of 40 %."""
    is_of_fraction = converts("%", unit_of_value) and not is_per_cent(unit_of_value)
    return form in ("u", "hw") and is_per_cent(unit) and is_of_fraction


def open_per_cent() -> RadlimitsError:
    """Return the error for such an uncertainty."""
    return bad_input("per cent may be absolute or relative here. Give both columns one unit, or write u_rel.")


def is_stated(coverage: str) -> bool:
    """Tell whether a cell says anything of the coverage."""
    return coverage.lower() not in _NOT_STATED


def coverage_factor(text: str) -> float:
    """Return k of a coverage such as "99 %" or "k = 2"; 1, the safe side, if none is stated."""
    if not is_stated(text):
        return 1.0
    if match := re.fullmatch(r"(k\s*=?)?\s*([0-9]+(?:[.,][0-9]+)?)\s*(%)?", text.lower()):
        number = float(match[2].replace(",", "."))
        if not match[1] and 50 <= number < 100:
            from statistics import NormalDist

            return NormalDist().inv_cdf(0.5 + number / 200)
        if not match[3] and 1 <= number <= _LARGEST_FACTOR:
            return number
    raise bad_input('"{text:.50}" is no coverage. Write it like "95 %", "k = 2" or "not stated".', text=text)


def missing_coverage(column: Column) -> RadlimitsError:
    """Return the error for an expanded uncertainty whose coverage is open."""
    return bad_input(
        'a capital U stands for an expanded uncertainty. State its coverage, as in "{typed} (k=2)", or give the '
        'standard uncertainty as "{key}".',
        column_place(column.typed),
        typed=column.typed,
        key=column.header.key(column.header.name),
    )


def row_place(number: int) -> str:
    """Return a row as the place of an error. As data, such as a label in a chamber's file, it is English."""
    return english("row {number}", number=number)


def column_place(header: str) -> str:
    """Return a column as the place of an error."""
    return tr('column "{header}"', header=header)
