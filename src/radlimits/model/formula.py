"""A parsed formula, with the place where the user wrote it."""

from collections.abc import Mapping

from msgspec import Struct

from radlimits.base.errors import located
from radlimits.base.language import english
from radlimits.equations.parser import parse_expression
from radlimits.equations.syntax import Call, Expression, Name, postorder


class Formula(Struct, frozen=True):
    """`steps` are the parts of the expression, operands first.

    `local` maps names as typed to the quantities that they stand for here: `time`, in the third row of the
    block `y90`, is `y90.time[3]`. So one parse serves every row.
    """

    steps: tuple[Expression, ...]
    place: str
    typed_names: tuple[str, ...]
    functions: tuple[str, ...]
    local: Mapping[str, str] = {}

    @classmethod
    def of(cls, expression: Expression, place: str) -> "Formula":
        """Return the formula of a tree."""
        steps = tuple(postorder(expression))
        names = dict.fromkeys(step.name for step in steps if isinstance(step, Name))
        functions = dict.fromkeys(step.function for step in steps if isinstance(step, Call))
        return cls(steps, place, tuple(names), tuple(functions))

    @classmethod
    def parse(cls, text: str | float, place: str) -> "Formula":
        """Return the formula of a text or a number."""
        with located(place):
            return cls.of(parse_expression(str(text)), place)

    @classmethod
    def naming(cls, name: str, place: str) -> "Formula":
        """Return the formula that is one quantity."""
        return cls((Name(name),), place, (name,), ())

    @property
    def expression(self) -> Expression:
        """The whole tree."""
        return self.steps[-1]

    @property
    def names(self) -> list[str]:
        """The quantities that the formula uses."""
        return [self.local.get(name, name) for name in self.typed_names]

    @property
    def chains(self) -> list[tuple[str, str]]:
        """The first and the last member of each chain() in it."""
        if "chain" not in self.functions:
            return []
        calls = [
            step.arguments[:2] for step in self.steps if isinstance(step, Call) and step.function == "chain"
        ]
        ends = [[self.resolve(each.name) for each in call if isinstance(each, Name)] for call in calls]
        return [(pair[0], pair[1]) for pair in ends if len(pair) == 2]

    def resolve(self, typed: str) -> str:
        """Return the quantity that a typed name stands for."""
        return self.local.get(typed, typed)

    def bound(self, local: Mapping[str, str], place: str | None = None) -> "Formula":
        """Return the same formula, with names that stand for other quantities."""
        return Formula(self.steps, place or self.place, self.typed_names, self.functions, local)


def equation_place(name: str) -> str:
    """Return how errors name the equation of a quantity."""
    return english("equation for {name}", name=name)
