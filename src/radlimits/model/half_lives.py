"""Inputs that are half-lives, and the decay chains between them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from msgspec import structs

from radlimits.base.errors import bad_input, located
from radlimits.base.files import decode_text
from radlimits.base.language import english, tr
from radlimits.base.notices import Notice
from radlimits.base.units import DIMENSIONLESS, TIME
from radlimits.equations.syntax import Name
from radlimits.model.definition import DecayPath, Definition
from radlimits.model.files import Files
from radlimits.model.formula import Formula
from radlimits.model.inputs import HALF_LIFE, Input, NuclearDatum, Spread

if TYPE_CHECKING:
    from radlimits.nuclides.library import Library

OWN_SOURCE = english("the model")


class Nuclides:
    """The decay data of one model: the shipped tables, the user's, and what its inputs replace."""

    def __init__(self, files: Files, tables: Sequence[str], *, isomer_branches: bool = True) -> None:
        self._tables, self._isomer_branches = [], isomer_branches
        for name in tables:
            with located("settings.nuclide_data"), located(name):
                self._tables.append((name, decode_text(files.read(name))))
        # The quantity that holds each nuclide's half-life.
        self.half_lives: dict[str, str] = {}
        self.daughters: dict[str, dict[str, float]] = {}

    @cached_property
    def library(self) -> "Library":
        """The tables."""
        from radlimits.nuclides.library import Library
        from radlimits.nuclides.tables import DIRECT_DAUGHTERS, shipped_text

        direct = [] if self._isomer_branches else [(DIRECT_DAUGHTERS, shipped_text(DIRECT_DAUGHTERS))]
        return Library([*direct, *self._tables])

    @staticmethod
    def name(typed: str) -> str:
        """Return the usual spelling of a nuclide; one that a model makes up keeps its own."""
        from radlimits.nuclides.names import canonical

        return canonical(typed) or typed.strip()

    def replace_daughters(self, nuclide: str, fractions: Mapping[str, float]) -> None:
        """Give a nuclide other daughters than the tables do."""
        if min(fractions.values(), default=0) < 0 or sum(fractions.values()) > 1.001:
            raise bad_input("the fractions cannot be negative, or add up to more than 1.", "daughters")
        named = {self.name(daughter): fraction for daughter, fraction in fractions.items()}
        if len(named) < len(fractions):
            raise bad_input("two keys name the same nuclide.", "daughters")
        if self.daughters.setdefault(nuclide, named) != named:
            raise bad_input(
                "another input already gives other daughters of {nuclide}.", "daughters", nuclide=nuclide
            )

    def with_chains(self, definition: Definition) -> Definition:
        """Return `definition` with the paths of every chain() in it, and the data that they pass through."""
        calls = {pair: formula.place for formula in definition.formulas() for pair in formula.chains}
        if not calls:
            return definition
        from radlimits.nuclides.chains import paths

        inputs, equations, chains = dict(definition.inputs), dict(definition.equations), {}
        labels = definition.settings.units == "labels"
        steps: dict[tuple[str, str], None] = {}
        ends = {}
        for pair, place in calls.items():
            with located(place):
                ends[pair] = [self._nuclide_of(name, definition) for name in pair]
        heads = {first for first, _ in ends.values()}
        for pair, (first, last) in ends.items():
            with located(calls[pair]):
                found = paths(first, last, lambda nuclide: list(self._branches(nuclide)))
                if not found:
                    hint = tr(
                        ' If it does, give the share of its decays: daughters = {{ "{last}" = SHARE }}.',
                        last=last,
                    )
                    raise bad_input(
                        "by the decay data, {first} does not decay to {last}.{hint}",
                        first=first,
                        last=last,
                        hint=hint,
                    )
                steps |= dict.fromkeys(step for path in found for step in pairwise(path))
                chains[pair] = [
                    DecayPath(
                        [self._half_life(nuclide, inputs, labels) for nuclide in path],
                        [self._fraction(*step, inputs, equations) for step in pairwise(path)],
                        path[1:-1] == (f"{last}m",) and path[1] not in heads and self._isomer_branches,
                    )
                    for path in found
                ]
        skipped = [
            Notice("skipped-isomer", {"parent": parent, "daughter": daughter, "isomer": isomer})
            for parent, daughter in steps
            if parent not in self.daughters and (isomer := self.library.skipped_isomer(parent, daughter))
        ]
        notices = (*definition.notices, *skipped)
        return replace(definition, inputs=inputs, equations=equations, chains=chains, notices=notices)

    def _nuclide_of(self, name: str, definition: Definition) -> str:
        alias = definition.equations.get(name)
        for nuclide, holder in self.half_lives.items():
            if holder == name or (alias and isinstance(alias.expression, Name) and alias.names == [holder]):
                return nuclide
        raise bad_input(
            'chain() needs to know which nuclide {name} is: write {name} = {{ half_life = "..." }}.',
            name=name,
        )

    def _branches(self, nuclide: str) -> dict[str, tuple[float, float, str]]:
        """Return the fraction, uncertainty and source of each daughter."""
        if nuclide in self.daughters:
            return {
                daughter: (fraction, 0.0, OWN_SOURCE)
                for daughter, fraction in self.daughters[nuclide].items()
            }
        return {b.daughter: (b.fraction, b.uncertainty, b.source) for b in self.library.daughters(nuclide)}

    def _half_life(self, nuclide: str, inputs: dict[str, Input], labels: bool) -> str:
        if nuclide not in self.half_lives:
            name = self.half_lives[nuclide] = f"{nuclide}.half_life"
            value, uncertainty, source = self.library.half_life(nuclide)
            if labels and any(
                inputs[each].unit not in ("", "s") for each in self.half_lives.values() if each in inputs
            ):
                raise bad_input(
                    'with units = "labels", {nuclide} needs an input in the unit of the others.',
                    nuclide=nuclide,
                )
            entry = _datum(name, value, uncertainty, source, NuclearDatum(nuclide, HALF_LIFE))
            inputs[name] = structs.replace(entry, unit="s", dimension=DIMENSIONLESS if labels else TIME)
        return self.half_lives[nuclide]

    def _fraction(
        self, parent: str, daughter: str, inputs: dict[str, Input], equations: dict[str, Formula]
    ) -> str:
        name, branches = f"{parent}.to.{daughter}", self._branches(parent)
        others = [each for each in branches if each != daughter]
        complete = len(others) == 1 and abs(sum(each[0] for each in branches.values()) - 1) < 1e-12
        # What one of two branches gains, the other loses.
        if complete and f"{parent}.to.{others[0]}" in inputs:
            equations[name] = Formula.parse("1 - other", name).bound({"other": f"{parent}.to.{others[0]}"})
        else:
            entry = _datum(
                name,
                *branches[daughter],
                NuclearDatum(parent, english("branching to {daughter}", daughter=daughter)),
            )
            inputs[name] = structs.replace(entry, kind="non-negative")
        return name


def _datum(name: str, value: float, uncertainty: float, source: str, datum: NuclearDatum) -> Input:
    spread = Spread(uncertainty) if uncertainty else None
    return Input(name=name, place=name, value=value, spread=spread, source=source, datum=datum)
