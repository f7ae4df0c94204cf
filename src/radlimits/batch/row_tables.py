"""A second table, with one line for each row of a block and a key that says whose it is."""

from collections.abc import Mapping, Sequence

import numpy as np

from radlimits.base.arrays import Floats, Indices, Mask
from radlimits.base.errors import RadlimitsError, located, suggestion
from radlimits.batch.columns import Names, Vocabulary
from radlimits.formats.headers import Header, parse_header
from radlimits.formats.method import Method
from radlimits.formats.model_file.rows import MAX_ROWS
from radlimits.formats.tables.chunk import Cells
from radlimits.formats.tables.reading import Table

MAX_LINES = 20_000_000


def key_column(headers: Sequence[str], key: str) -> str:
    """Return the header of the column that joins two tables."""
    found = Names(headers).find(key.strip())
    if found is None:
        raise RadlimitsError(f'there is no column "{key}" to join the tables by.{suggestion(key, headers)}')
    return found


class RowTable:
    """The lines of a block or window `owner`, in the table's order for each sample."""

    def __init__(self, owner: str, table: Table, key: str, method: Method, vocabulary: Vocabulary) -> None:
        self.owner, self.name = owner, table.name
        names = Names(vocabulary.row_keys)
        with located(table.name):
            key = key_column(table.headers, key)
            # Each header, with the full name of its data key.
            self.headers: dict[str, Header] = {}
            for typed in table.headers:
                header = parse_header(table.repeated.get(typed, typed))
                prefixes = (f"{owner}.", f"{owner.partition('.')[0]}.", "")
                found = next(filter(None, (names.find(prefix + header.name) for prefix in prefixes)), None)
                if found and typed != key:
                    self.headers[typed] = header._replace(name=found)
            if not self.headers:
                known = ", ".join(
                    each.removeprefix(f"{owner}.")
                    for each in vocabulary.row_keys
                    if each.startswith(f"{owner}.")
                )
                raise RadlimitsError(f"no column is one of the keys of {owner}: {known}.")
            self.unused = [typed for typed in table.headers if typed not in self.headers and typed != key]
            dated = {name.partition("[")[0] for name, entry in method.definition.inputs.items() if entry.date}
            dates = [
                typed for typed, header in self.headers.items() if header.name in dated and not header.form
            ]
            table.settle([typed for typed in self.headers if typed not in dates], dates)
            self._read(table, key, dates)

    def _read(self, table: Table, key: str, dates: Sequence[str]) -> None:
        self._samples: dict[str, int] = {}
        samples: list[int] = []
        parts: dict[str, list[Cells]] = {typed: [] for typed in self.headers}
        self._texts: dict[tuple[str, int], str] = {}
        self._problems: dict[int, str] = {}
        self.fractions: set[str] = set()
        for chunk in table.chunks(65_536):
            first = len(samples)
            self.fractions |= chunk.fractions
            samples += [
                self._samples.setdefault(text.strip(), len(self._samples)) for text in chunk.text(key)
            ]
            if len(samples) > MAX_LINES:
                raise RadlimitsError(f"a table of rows may have {MAX_LINES:,} lines; split the samples.")
            self._problems.update(
                {
                    samples[first + row]: f"{self.name}, row {first + row + 1}: {cause}"
                    for row, cause in chunk.problems.items()
                }
            )
            for typed in self.headers:
                cells = chunk.dates(typed) if typed in dates else chunk.numbers(typed)
                parts[typed].append(cells)
                bad = np.flatnonzero(np.isnan(cells.values) & ~cells.empty).tolist()
                texts = chunk.text(typed) if bad else []
                self._texts.update({(typed, first + row): texts[row] for row in bad})
        self._values: Mapping[str, Floats] = {
            typed: np.concatenate([*(each.values for each in cells), [np.nan]])
            for typed, cells in parts.items()
        }
        self._offsets: Mapping[str, Mask] = {
            typed: np.concatenate(
                [
                    *(
                        np.zeros(len(c.values), bool) if c.has_offset is None else c.has_offset
                        for c in parts[typed]
                    ),
                    [False],
                ]
            )
            for typed in dates
        }
        self._order = np.argsort(np.array(samples, dtype=np.intp), kind="stable")
        # One more sample, which has no lines, stands for every unknown key.
        self._counts = np.bincount(np.array(samples, dtype=np.intp), minlength=len(self._samples) + 1)
        self._starts = np.cumsum(self._counts) - self._counts
        self.longest = int(self._counts.max())
        if not 0 < self.longest <= MAX_ROWS:
            raise RadlimitsError(f"a sample needs from 1 to {MAX_ROWS:,} lines; is {key} the right key?")

    @property
    def keys(self) -> Sequence[str]:
        """The samples that have lines."""
        return list(self._samples)

    def find(self, keys: Sequence[str]) -> tuple[Indices, dict[int, str]]:
        """Return the place of each sample, and what is wrong with some."""
        samples = [self._samples.get(key.strip(), -1) if key.strip() else -1 for key in keys]
        problems = {
            row: self._problems[sample] for row, sample in enumerate(samples) if sample in self._problems
        }
        problems |= {
            row: f'{self.name} has no line for "{keys[row]:.40}".'
            for row, sample in enumerate(samples)
            if sample < 0
        }
        return np.array(samples, dtype=np.intp), problems

    def has_row(self, samples: Indices, number: int) -> Mask:
        """Tell which samples have this many lines."""
        return self._counts[samples] >= number

    def cells(self, typed: str, samples: Indices, number: int) -> Cells:
        """Return a column's cell in one row of each sample."""
        lines = self._lines(samples, number)
        values = self._values[typed][lines]
        empty = np.isnan(values)
        if self._texts:
            empty[empty] = [(typed, line) not in self._texts for line in lines[empty].tolist()]
        return Cells(values, empty, self._offsets[typed][lines] if typed in self._offsets else None)

    def texts(self, typed: str, samples: Indices, number: int) -> list[str]:
        """Return those cells as typed, where they are bad."""
        return [self._texts.get((typed, line), "") for line in self._lines(samples, number).tolist()]

    def _lines(self, samples: Indices, number: int) -> Indices:
        positions = np.minimum(self._starts[samples] + number - 1, len(self._order) - 1)
        return np.where(self.has_row(samples, number), self._order[positions], -1)
