"""What an UncertRadio project holds, whichever form it was saved in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

from radlimits.base.errors import bad_input, suggestion
from radlimits.base.language import joined, tr


class Line(NamedTuple):
    """A line of the file. Its `section` is as the file heads it."""

    section: str
    number: int
    text: str

    @property
    def place(self) -> str:
        """The section and the line's number in the file."""
        return joined([self.section, tr("line {line}", line=self.number)])


class Code(IntEnum):
    """The distribution codes of the uncertainty table."""

    NORMAL = 1
    RECTANGULAR = 2
    TRIANGULAR = 3
    COUNT = 4
    LOG_NORMAL = 5
    GAMMA = 6
    BINOMIAL_COUNT = 7
    BETA = 8
    STUDENT = 9
    WIDE_BETA = 10
    PRESET_TIME = 11


class Kind:
    """The letters that give a symbol's type."""

    COMPUTED = "a"
    INPUT = "u"
    MEAN = "m"
    PARAMETER = "p"
    TRIGGER = "t"
    ALL = (COMPUTED, INPUT, MEAN, PARAMETER, TRIGGER)


class VarianceMode(IntEnum):
    """How the variance of a series' mean is found."""

    BAYESIAN = 1
    BAYESIAN_COUNTS = 2
    CLASSICAL = 3


class Symbol(NamedTuple):
    """A row of the symbol table joined with its row of the uncertainty table. Empty cells are None."""

    name: str
    kind: str
    unit: str
    description: str
    value: float | None
    code: Code
    formula: str
    uncertainty: float | None
    half_width: float | None
    is_relative: bool
    line: Line

    @property
    def place(self) -> str:
        """Where the symbol's numbers stand."""
        return joined([self.line.place, self.name])

    @property
    def is_by_half_width(self) -> bool:
        """Whether its distribution takes the cell of the half-width, not that of the uncertainty."""
        return self.code in (Code.RECTANGULAR, Code.TRIANGULAR)

    @property
    def is_always_one(self) -> bool:
        """Whether it is one of the two triggers that UncertRadio takes as 1, even where 0 is stored."""
        return self.name.lower() in ("kilo_trigger", "min_trigger")


class Covariance(NamedTuple):
    """A row of the covariance table."""

    first: Symbol
    second: Symbol
    is_correlation: bool
    formula: str
    number: float | None
    line: Line


class Series(NamedTuple):
    """The repeated data behind a symbol of type m."""

    data: tuple[float, ...]
    mode: VarianceMode
    is_reference: bool
    line: Line


class Output(NamedTuple):
    """The net and the gross quantity of an output, where the project selects them."""

    net: Symbol | None
    gross: Symbol | None


class Binomial(NamedTuple):
    """The symbols that describe a binomial gross count."""

    probability: Symbol
    background_rate: Symbol
    time: Symbol
    decay_constant: Symbol


@dataclass(frozen=True)
class Settings:
    """The options of a project."""

    k_alpha: float
    k_beta: float
    coverage_factor: float
    input_coverage_factor: float
    coverage_probability: float
    added_counts: float
    has_limits: bool
    binomial: Binomial | None


@dataclass(frozen=True)
class Project:
    """A project as its file states it. `series` is keyed by the symbols' names."""

    title: str
    equations: tuple[Line, ...]
    symbols: tuple[Symbol, ...]
    outputs: tuple[Output, ...]
    covariances: tuple[Covariance, ...]
    series: Mapping[str, Series]
    settings: Settings
    fit_sections: Mapping[str, tuple[Line, ...]]
    channel_count: int
    doubtful_end: Line | None
    """The last line, if the file may have been cut off there without harm."""

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {symbol.name.lower(): symbol.name for symbol in self.symbols}

    @cached_property
    def computed(self) -> list[str]:
        """The symbols that have an equation, in its order. The outputs come first."""
        left_sides = (line.text.partition("=")[0].strip() for line in self.equations)
        return [self.spelled(name) or name for name in left_sides]

    def spelled(self, name: str) -> str | None:
        """Return a name as the symbol table has it, if it does."""
        return self._spellings.get(name.lower())

    def symbol_named(self, typed: str, *places: str) -> str:
        """Return a name that the symbol table must have, as it has it."""
        if name := self.spelled(typed):
            return name
        hint = suggestion(typed, self._spellings.values())
        raise bad_input('"{name}" is not in the symbol table.{hint}', *places, name=typed[:40], hint=hint)

    def free_name(self, name: str) -> str:
        """Return `name`, lengthened until no symbol has it."""
        while self.spelled(name):
            name += "_"
        return name

    def callers(self, function: str) -> list[str]:
        """Return the symbols whose equations call a function."""
        call = re.compile(rf"\b{function}\s*\(", re.IGNORECASE)
        return [
            name for name, line in zip(self.computed, self.equations, strict=True) if call.search(line.text)
        ]


Table = dict[str, Any]
"""A table of a model document."""
