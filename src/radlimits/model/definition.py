"""A whole model, and how its quantities depend on each other."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from radlimits.base.arrays import Floats
from radlimits.base.errors import RadlimitsError
from radlimits.base.notices import Notice
from radlimits.model.block import Block
from radlimits.model.formula import Formula
from radlimits.model.inputs import Correlation, Input
from radlimits.model.outputs import Output, Reporting, Settings


class DecayPath(NamedTuple):
    """One way down a decay chain: the names of its members' half-lives, and of its branching fractions."""

    half_lives: Sequence[str]
    fractions: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Definition:
    """All that a model file says. `equations` and `inputs` hold the data of the blocks too."""

    equations: Mapping[str, Formula]
    inputs: Mapping[str, Input]
    outputs: Mapping[str, Output]
    settings: Settings
    reporting: Reporting
    correlations: Sequence[Correlation] = ()
    blocks: Sequence[Block] = ()
    # The counts in some channels of a spectrum, as one quantity that only blocks use.
    channels: Mapping[str, Floats] = field(default_factory=dict)
    # Inputs that come with a file, and need not be used.
    optional: Container[str] = ()
    # The paths of each chain(), by the names of its first two arguments.
    chains: Mapping[tuple[str, str], Sequence[DecayPath]] = field(default_factory=dict)
    title: str = ""
    description: str = ""
    descriptions: Mapping[str, str] = field(default_factory=dict)
    sample: Mapping[str, str] = field(default_factory=dict)
    notices: Sequence[Notice] = ()

    @cached_property
    def values(self) -> dict[str, float]:
        """The model's own value of each input."""
        return {name: entry.value for name, entry in self.inputs.items()}

    @cached_property
    def block_of(self) -> dict[str, Block]:
        """The block behind each result and function that one offers."""
        return {name: block for block in self.blocks for name in (*block.results, *block.functions)}

    def block_named(self, name: str) -> Block:
        """Return a block."""
        return next(block for block in self.blocks if block.name == name)

    @cached_property
    def correlations_of(self) -> dict[str, list[Correlation]]:
        """The correlations that name each input."""
        naming: dict[str, list[Correlation]] = {}
        for correlation in self.correlations:
            for name in correlation.between:
                naming.setdefault(name, []).append(correlation)
        return naming

    @cached_property
    def needs(self) -> dict[str, Sequence[str]]:
        """For every quantity, those that its value is computed from."""
        needs: dict[str, Sequence[str]] = dict.fromkeys([*self.inputs, *self.channels], ())
        needs.update({name: self.used_by([formula]) for name, formula in self.equations.items()})
        for block in self.blocks:
            needs.update({result: block.needs_of(result) for result in block.results})
        return needs

    def used_by(self, formulas: Iterable[Formula]) -> list[str]:
        """Return the quantities that `formulas` use directly."""
        names: dict[str, None] = {}
        for formula in formulas:
            names.update(dict.fromkeys(formula.names))
            for function in formula.functions:
                if function in self.block_of:
                    names.update(dict.fromkeys(self.block_of[function].results))
            for pair in formula.chains:
                for path in self.chains.get(pair, ()):
                    names.update(dict.fromkeys([*path.half_lives, *path.fractions]))
        return list(names)

    def formulas(self) -> Iterator[Formula]:
        """Yield every formula of the model."""
        yield from self.equations.values()
        for entry in self.inputs.values():
            yield from entry.formulas
        for output in self.outputs.values():
            yield from output.formulas
        yield from (each.amount for each in self.correlations if isinstance(each.amount, Formula))

    def in_order(self, names: Iterable[str], known: Container[str] = ()) -> list[str]:
        """Return `names` and all that they need, each after what it needs, but nothing that is `known`."""
        needs = self.needs
        ordered: dict[str, None] = {}
        path: dict[str, Iterator[str]] = {"": iter(names)}
        while path:
            current = next(reversed(path))
            for name in path[current]:
                if name in path:
                    walked = list(path)
                    circle = " -> ".join([*walked[walked.index(name) :], name])
                    raise RadlimitsError(f"circular definition: {circle}.", "equations")
                if name not in ordered and name not in known:
                    if needs[name]:
                        path[name] = iter(needs[name])
                        break
                    ordered[name] = None
            else:
                ordered[path.popitem()[0]] = None
        return list(ordered)[:-1]
