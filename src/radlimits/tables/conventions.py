"""Deciding the decimal mark and the order of day and month from all the cells of a table."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import polars as pl

from radlimits.base.date_grammar import PRESENT_YEARS
from radlimits.base.errors import RadlimitsError
from radlimits.base.language import joined, option, tr
from radlimits.tables.cell_units import PER_CENT
from radlimits.tables.dates import moments
from radlimits.tables.numbers import AMBIGUOUS, pattern, tidied

# A reading decides ambiguous cells only if it has this many times the other reading's cells for it.
_CLEAR_MAJORITY = 4
_SHORT_DATE = r"^\s*(?P<first>[0-9]{1,2})[-/.] ?[0-9]{1,2}[-/.] ?(?P<last>[0-9]{2})\b"
# Forms in which countries differ in the order of day and month. With points, the day is always first.
_OPEN_ORDER = r"^\s*[0-9]{1,2}[-/]"
_OTHER_MARK = {".": ",", ",": "."}
_LARGE = r"^[-+]?[1-9][0-9]{2}"


class OpenConventionError(RadlimitsError):
    """The cells leave open how they are read. The cause is the `doubt`, and then the option that settles it."""

    doubt = ""


def _open(doubt: str, way_out: str) -> OpenConventionError:
    error = OpenConventionError(joined([doubt, way_out], " "))
    error.doubt = doubt
    return error


@dataclass
class _Tally:
    """Counts of cells by kind, with the first of each kind for messages."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)

    def add(self, kind: str, header: str, cells: pl.Series) -> None:
        if len(cells):
            self.counts[kind] += len(cells)
            example = tr('"{cell}" in column "{header}"', cell=cells[0][:40], header=header)
            self.examples.setdefault(kind, example)

    def winner(self, first: str, second: str, majority: int) -> str | None:
        for kind, other in ((first, second), (second, first)):
            if self.counts[kind] > self.counts[other] and self.counts[kind] >= majority * self.counts[other]:
                return kind
        return None


class DecimalEvidence:
    """What the cells say about the decimal mark. `separator` is None where a file has none.

    The columns of `counts` hold whole numbers, so that a mark in them may well stand between thousands.
    """

    def __init__(self, separator: str | None, counts: Collection[str] = ()) -> None:
        self._separator, self._counts = separator, counts
        # The columns with a cell such as 1.234,5, and those with a cell such as 234,5.
        self._grouped: set[str] = set()
        self._large: set[str] = set()
        self._clear = _Tally()
        self._ambiguous = _Tally()
        # By column and mark: the cells for that mark, and those that it would read as thousands.
        self._support: Counter[tuple[str, str]] = Counter()
        self._doubts: Counter[tuple[str, str]] = Counter()

    def add(self, header: str, cells: pl.Series) -> None:
        """Take in cells of a column of numbers."""
        cells = tidied(cells.filter(cells.str.contains("[.,]")))
        if cells.str.ends_with("%").any():
            cells = cells.str.replace(PER_CENT, "")
        if cells.is_empty():
            return
        is_ambiguous = cells.str.contains(AMBIGUOUS)
        ambiguous, clear = cells.filter(is_ambiguous), cells.filter(~is_ambiguous)
        for mark, other in _OTHER_MARK.items():
            witnesses = clear.filter(clear.str.contains(pattern(mark)))
            doubtful = ambiguous.filter(ambiguous.str.contains(other, literal=True))
            self._clear.add(mark, header, witnesses)
            self._ambiguous.add(other, header, doubtful)
            # A cell such as 1.234,5 is no slip of the finger.
            is_grouped = witnesses.str.contains(other, literal=True).any()
            if is_grouped:
                self._grouped.add(header)
            if witnesses.str.contains(_LARGE).any():
                self._large.add(header)
            self._support[header, mark] += len(witnesses)
            self._doubts[header, mark] += 0 if is_grouped else len(doubtful)

    def add_bystander(self, header: str, cells: pl.Series) -> None:
        """Take in cells of a column that is not used. There 12.1 may be a label, so it proves nothing."""
        cells = tidied(cells)
        self.add(header, cells.filter(cells.str.contains(r"^-?(?:0\.[0-9]+|[0-9.]+,[0-9]+)$")))

    @property
    def needs_more(self) -> bool:
        """Whether some cells are ambiguous and none is clear."""
        return bool(self._ambiguous.counts) and not self._clear.counts

    def has_decimals(self, header: str) -> bool:
        """Tell whether a column has a cell with a decimal mark of either kind, beyond doubt."""
        return any(self._support[header, mark] for mark in _OTHER_MARK)

    def doubtful_columns(self, mark: str) -> list[str]:
        """Return the columns in which this decimal mark makes thousands of cells, with nothing to confirm it."""
        return [
            header
            for (header, kind), count in self._doubts.items()
            if kind == mark and count and header not in self._grouped and header not in self._counts
        ]

    def decide(self) -> str:
        """Return the decimal mark, or raise."""
        clear, ambiguous = self._clear, self._ambiguous
        mark = clear.winner(".", ",", _CLEAR_MAJORITY if ambiguous.counts else 1)
        if mark and self._is_supported(mark):
            return mark
        if not clear.counts and not ambiguous.counts:
            return "."
        unopposed = self._separator == "," or (self._separator == "\t" and not clear.counts[","])
        for_point = clear.counts["."] + ambiguous.counts["."]
        if unopposed and not ambiguous.counts[","] and for_point >= clear.counts[","]:
            return "."
        if mark := next(filter(self._prevails, _OTHER_MARK), None):
            return mark
        way_out = tr(
            "State the decimal mark: 9,000 is nine thousand with {point}, and 9.000 with {comma}.",
            point=option("decimal", "point"),
            comma=option("decimal", "comma"),
        )
        if len(clear.counts) == 2:
            point, comma = clear.examples["."], clear.examples[","]
            doubt = tr(
                "{point} has a decimal point, but {comma} has a decimal comma.", point=point, comma=comma
            )
            raise _open(doubt, way_out)
        cell = ambiguous.examples.get(",") or ambiguous.examples["."]
        doubt = tr(
            "{cell} is ambiguous: the mark may stand before decimals or between thousands, and the other cells "
            "do not settle it.",
            cell=cell,
        )
        raise _open(doubt, way_out)

    def _prevails(self, mark: str) -> bool:
        """Tell whether cells with the other mark are a few slips, each of which will fail its own row.

        Beside 7.5, both 8,012 and 8.250 have decimals, so in such a column they count for their marks.
        """
        other, clear = _OTHER_MARK[mark], self._clear.counts
        if not all(map(self.has_decimals, self.doubtful_columns(mark))):
            return False
        small = {header for header, _ in self._support if self.has_decimals(header)}
        small -= {*self._large, *self._grouped, *self._counts}
        votes = clear[mark] + sum(self._doubts[header, other] for header in small)
        against = clear[other] + sum(self._doubts[header, mark] for header in small)
        is_safe = not self._ambiguous.counts[mark] or (mark, self._separator) == (",", ";")
        return votes > against and (is_safe or votes >= _CLEAR_MAJORITY * clear[other])

    def _is_supported(self, mark: str) -> bool:
        """One stray 0,5 in a column of cells like 1.234 must not make them a thousand times as large."""
        return any(
            count >= self._doubts[header, kind]
            for (header, kind), count in self._support.items()
            if kind == mark and count
        )


def has_small_numbers(cells: pl.Series) -> bool | None:
    """Tell whether all cells without a mark are below 100, or return None if there is no such cell."""
    plain = cells.str.strip_chars().cast(pl.Int64, strict=False).drop_nulls()
    return bool((plain.abs() < 100).all()) if len(plain) else None


class DateEvidence:
    """What the cells say about the order of day and month."""

    def __init__(self) -> None:
        self._tally = _Tally()
        # The dates whose year has two digits, with the numbers at both their ends.
        self._short = _Tally()
        self._firsts: set[int] = set()
        self._lasts: set[int] = set()

    def add(self, header: str, cells: pl.Series) -> None:
        """Take in cells of a column, of which only the dates count."""
        if len(short := cells.filter(cells.str.contains(_SHORT_DATE))):
            self._short.add("", header, short)
            ends = short.str.extract_groups(_SHORT_DATE).struct.unnest().cast(pl.Int64)
            self._firsts.update(ends["first"].unique())
            self._lasts.update(ends["last"].unique())
        cells = cells.filter(cells.str.contains(_OPEN_ORDER))
        if cells.is_empty():
            return
        day_first, month_first = (moments(cells, order)["moment"] for order in ("dmy", "mdy"))
        self._tally.add("dmy", header, cells.filter(day_first.is_not_null() & month_first.is_null()))
        self._tally.add("mdy", header, cells.filter(month_first.is_not_null() & day_first.is_null()))
        self._tally.add("ambiguous", header, cells.filter(day_first != month_first))

    def add_bystander(self, header: str, cells: pl.Series) -> None:
        """Take in cells of a column that is not used. There 26-03-01 may be a label, so it proves nothing."""
        self.add(header, cells.filter(cells.str.contains(r"^\s*[0-9]+/[0-9]+/(?:19|20)[0-9]{2}\b")))

    @property
    def needs_more(self) -> bool:
        """Whether some cells are ambiguous and none is clear."""
        return set(self._tally.counts) == {"ambiguous"}

    @property
    def _may_begin_with_years(self) -> bool:
        """Whether the dates are like 26/03/13 and 26/03/17: days apart in Japan or Sweden, and years elsewhere."""
        firsts, lasts = self._firsts, self._lasts
        if not firsts or not firsts.issubset(PRESENT_YEARS) or max(lasts) > 31:
            return False
        return max(firsts) - min(firsts) < min(max(lasts) - min(lasts), 2)

    def decide(self) -> str:
        """Return "dmy" or "mdy", or raise."""
        counts, examples = self._tally.counts, self._tally.examples
        dmy, mdy = option("dates", "dmy"), option("dates", "mdy")
        if self._may_begin_with_years:
            cell = self._short.examples[""]
            doubt = tr("{cell} may have the year first. If so, write the years with four digits.", cell=cell)
            raise _open(doubt, tr("If the day is first, state it with {dmy}.", dmy=dmy))
        order = self._tally.winner("dmy", "mdy", _CLEAR_MAJORITY if counts["ambiguous"] else 1)
        if order or not counts:
            return order or "dmy"
        if counts["dmy"]:
            one, other = examples["dmy"], examples["mdy"]
            doubt = tr("{one} has the day first, but {other} has the month first.", one=one, other=other)
        else:
            cell = examples["ambiguous"]
            doubt = tr("{cell} is ambiguous, and no other date shows the order of day and month.", cell=cell)
        raise _open(doubt, tr("State it with {dmy} (day first) or {mdy} (month first).", dmy=dmy, mdy=mdy))
