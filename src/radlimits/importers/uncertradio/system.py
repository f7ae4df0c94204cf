"""A project's equations and formulas, and what can be told from their form."""

import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from radlimits.base.errors import bad_input
from radlimits.base.size_limits import MAX_WRITTEN_OUT
from radlimits.equations.parser import parse_expression
from radlimits.equations.syntax import RANKS, Binary, Call, Expression, Name, Number, operands
from radlimits.importers.uncertradio.formulas import Definition, Formula, FormulaReader
from radlimits.importers.uncertradio.project import Code, Kind, Project, Symbol

UVAL = re.compile(r"\buval\(\s*(\w+)\s*\)")


class Rate(NamedTuple):
    """The two sides of an equation `count / time` whose count is an input."""

    counts: str
    time: str


class System:
    """The equations of a project by name, in their order."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.symbols = {symbol.name: symbol for symbol in project.symbols}
        self.gross_names = {output.gross.name for output in project.outputs if output.gross}
        self.reader = FormulaReader(project)
        self.spelled = project.spelled
        self.free_name = project.free_name
        self._formulas: dict[str, Formula] = {}
        self.equations: dict[str, Definition] = {}
        for line in project.equations:
            equation = self.reader.equation(line)
            earlier = self.equations.setdefault(equation.name, equation)
            if earlier is not equation:
                raise bad_input(
                    "line {number} already defines this symbol.",
                    line.place,
                    equation.name,
                    number=earlier.line.number,
                )
        self.used = {name for equation in self.equations.values() for name in equation.right.names}
        """The symbols that the equations, and the formulas read so far, name."""
        self.rates: dict[str, Rate] = {}
        for name, equation in self.equations.items():
            match equation.right.tree:
                case Binary("/", Name(count), Name(time)) if count not in self.equations and count != time:
                    self.rates[name] = Rate(count, time)

    def read_formula(self, text: str, place: str) -> Formula:
        """Return a formula of the uncertainty or the covariance table."""
        formula = self.reader.formula(text, place)
        self.used.update(formula.names)
        return formula

    def formula_of(self, symbol: Symbol) -> Formula:
        """Return the uncertainty formula of a symbol that has one, as typed."""
        if symbol.name not in self._formulas:
            self._formulas[symbol.name] = self.read_formula(symbol.formula, symbol.place)
        return self._formulas[symbol.name]

    def uncertainty_formula(self, symbol: Symbol, within: tuple[str, ...] = ()) -> str:
        """Return the formula of a symbol's absolute uncertainty, its sign dropped."""
        if symbol.name in within:
            raise bad_input("the formula needs uval({name}), its own result.", symbol.place, name=symbol.name)
        formula = self.formula_of(symbol)
        text = self.resolve_uncertainties(formula.text, (*within, symbol.name))
        if symbol.is_relative:
            return f"abs({symbol.name} * {bracketed(text)})"
        return text if self._is_never_negative(formula.tree) else f"abs({text})"

    def resolve_uncertainties(self, text: str, within: tuple[str, ...] = ()) -> str:
        """Replace uval() in a formula where UncertRadio does not take it from the propagation."""

        def resolve(call: re.Match[str]) -> str:
            symbol = self.symbols[call[1]]
            if symbol.kind == Kind.PARAMETER:
                return "0"
            if self.is_computed_gross(symbol):
                return bracketed(self.uncertainty_formula(symbol, within), before_power=True)
            return call[0]

        return UVAL.sub(resolve, text)

    def is_computed_gross(self, symbol: Symbol) -> bool:
        """Tell whether a gross quantity has both an equation and an uncertainty formula."""
        return bool(symbol.formula) and symbol.name in self.gross_names and symbol.name in self.equations

    def is_poisson(self, name: str) -> bool:
        """Tell whether an input's uncertainty is its square root."""
        symbol = self.symbols[name]
        if symbol.kind == Kind.MEAN or name in self.equations:
            return False
        if not symbol.formula:
            return symbol.code == Code.COUNT
        return self.has_formula(symbol, Call("sqrt", (Name(name),)))

    def has_formula(self, symbol: Symbol, tree: Expression) -> bool:
        """Tell whether `tree` is the formula of a symbol's absolute uncertainty."""
        return bool(symbol.formula) and not symbol.is_relative and self.formula_of(symbol).tree == tree

    def below(self, name: str, *, without: str = "") -> list[str]:
        """Return the symbols that `name` is computed from, at any depth, in the order of their first use.

        The equation of `without` is not followed.
        """
        found: dict[str, None] = {}
        pending = [name]
        while pending:
            if (operand := pending.pop()) not in found:
                found[operand] = None
                if operand != without:
                    pending.extend(reversed(self.operands_of(operand)))
        return list(found)[1:]

    def in_order(self, names: Iterable[str]) -> list[str]:
        """Return `names` and their operands, each after those that it is computed from."""
        try:
            return list(TopologicalSorter({name: self.operands_of(name) for name in names}).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            place = self.equations[circle[0]].line.place
            steps = " -> ".join(circle)
            raise bad_input("the definition is circular: {circle}.", place, circle=steps) from None

    def check_size(self, tree: Expression, name: str) -> None:
        """Refuse a formula made from the equations below `name` that is too long, as each may double it."""
        pending = [tree]
        for _ in range(MAX_WRITTEN_OUT):
            pending += operands(pending.pop())
            if not pending:
                return
        raise bad_input(
            "the equations below this one must be written out as one formula, which may have {limit:,} names, "
            "numbers and operators. Simplify them.",
            self.equations[name].line.place,
            name,
            limit=MAX_WRITTEN_OUT,
        )

    def tree_of(self, name: str) -> Expression | None:
        """Return the right side of the equation of `name`. An input has none."""
        return self.equations[name].right.tree if name in self.equations else None

    def minuend_of(self, name: str) -> str | None:
        """Return G, if the equation of `name` is `G - ...`, or G alone."""
        first = self.tree_of(name)
        while isinstance(first, Binary) and first.operator == "-":
            first = first.left
        return first.name if isinstance(first, Name) else None

    def operands_of(self, name: str) -> tuple[str, ...]:
        """Return the symbols in the equation of `name`. An input has none."""
        return self.equations[name].right.names if name in self.equations else ()

    def _is_never_negative(self, tree: Expression) -> bool:
        pending = [tree]
        while pending:
            match part := pending.pop():
                case Number() | Call("sqrt" | "abs" | "exp" | "uval" | "fd"):
                    pass
                case Binary(operator) if operator != "-":
                    pending.extend(operands(part))
                case Name(name) if name not in self.equations and name not in self.gross_names:
                    if (self.symbols[name].value or 0) < 0:
                        return False
                case _:
                    return False
        return True


def bracketed(text: str, *, before_power: bool = False) -> str:
    """Return `text` so that it can stand as a factor, or as any operand if `before_power`."""
    tree = parse_expression(text)
    binds_tightly = isinstance(tree, Binary) and not before_power and RANKS[tree.operator] > RANKS["+"]
    return text if binds_tightly or isinstance(tree, Number | Name | Call) else f"({text})"
