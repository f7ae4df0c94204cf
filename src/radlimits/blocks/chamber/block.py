"""A chamber's predicted equivalent activities, as a block of an ordinary model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from radlimits.base.language import english
from radlimits.base.units import parse_unit
from radlimits.equations.frame import Frame
from radlimits.equations.graph import Node
from radlimits.model.block import Block, Context
from radlimits.model.diagnostics import Diagnostics
from radlimits.model.kinds import Kind

_KILOBECQUEREL = parse_unit("kBq")


class LinearResponse(NamedTuple):
    """One over an equivalent activity in kBq, and what each of some inputs adds to that."""

    value: float
    loadings: Mapping[str, float]


class ChamberDiagnostics(Diagnostics):
    """The equivalent activities that a chamber predicts. Nothing is fitted to the sample."""

    title = english("Chamber")
    fit_label = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class ChamberBlock(Block):
    """Its inputs are the independent errors of the curves and the decay data, so its results are correlated.

    Results are in kBq where units are labels.
    """

    terms: Mapping[str, LinearResponse]
    converts: bool
    has_counts = False

    @cached_property
    def results(self) -> list[str]:
        return [f"{self.name}.{term}" for term in self.terms]

    @cached_property
    def needs(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms.values() for name in term.loadings))

    def kinds(self, known: Mapping[str, Kind]) -> dict[str, Kind]:
        return dict.fromkeys(self.results, Kind(_KILOBECQUEREL.dimension, float(_KILOBECQUEREL.scale)))

    def estimate(self, context: Context) -> dict[str, Node]:
        scale = float(_KILOBECQUEREL.scale) if self.converts else 1.0
        return {
            result: scale
            / (context.graph.total(context.node(n) * each for n, each in term.loadings.items()) + term.value)
            for result, term in zip(self.results, self.terms.values(), strict=True)
        }

    def diagnostics(self, context: Context, frame: Frame) -> Diagnostics:
        return ChamberDiagnostics(fit="prediction")
