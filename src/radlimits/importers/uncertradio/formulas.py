"""UncertRadio's equation language, rewritten as ours with as few changes as possible."""

import re
from typing import NamedTuple

from radlimits.base.errors import bad_input, located, suggestion
from radlimits.base.language import joined, tr
from radlimits.equations.functions import FUNCTIONS
from radlimits.equations.parser import parse_expression
from radlimits.equations.syntax import Call, Expression, Name, Number, names_in, rewritten, to_text
from radlimits.importers.uncertradio.chains import read_chain
from radlimits.importers.uncertradio.project import Line, Project

_FUNCTIONS = frozenset({*FUNCTIONS, "uval", "sumeval", "linfit", "gamspk1", "kalfit", "sdecay"})
_COUNTED_FIT = re.compile(r"(linfit|gamspk1)\s*\(([^()]*)\)", re.IGNORECASE)
# The look-behind keeps the exponent of "1.E-1" from being a word.
_WORD = re.compile(r"(?<![\w.])([^\W\d]\w*)(\s*\()?")
_BRACKET_OR_COMMA = re.compile(r"\w*\s*\(|[),]")
_SEVERAL_ARGUMENTS = ("fd", "min", "max", "kalfit", "sdecay")


class Formula(NamedTuple):
    """An expression in our language: its text, its tree and its symbols from left to right."""

    text: str
    tree: Expression
    names: tuple[str, ...]


class Definition(NamedTuple):
    """An equation. `head` is its text up to the right side."""

    name: str
    head: str
    right: Formula
    line: Line


class SumEval(NamedTuple):
    """The mean or the sum of several symbols."""

    name: str
    is_mean: bool
    parts: tuple[str, ...]


class FormulaReader:
    """Reads the formulas of one project. Each symbol gets the spelling that it has in the symbol table."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.sum_eval: SumEval | None = None
        self.calibration: str | None = None
        """The name of the block that the calls of KALFIT now go to, if there were any."""

    def equation(self, line: Line) -> Definition:
        """Return the equation in `line`. A SumEval is written out, and noted in `sum_eval`."""
        left, equals, right = line.text.partition("=")
        typed = left.strip()
        if not equals or not typed:
            raise bad_input(
                'an equation has the form "name = expression". To continue one, end its line with "&".',
                line.place,
            )
        with located(joined([line.place, typed[:40]])):
            name = self._project.symbol_named(typed)
            fit = _COUNTED_FIT.fullmatch(right.strip())
            formula = self._counted_fit(fit[1].lower(), fit[2]) if fit else self._read(right.strip())
            if "sumeval(" in formula.text:
                formula = self._write_out_sum(name, formula)
        blanks = right[: len(right) - len(right.lstrip())]
        return Definition(name, f"{left.replace(typed, name)}={blanks}", formula, line)

    def formula(self, text: str, place: str) -> Formula:
        """Return the formula of an uncertainty or a covariance, where a comma may be a decimal mark."""
        with located(place):
            formula = self._read(_with_decimal_points(text) if "," in text else text)
            if "sumeval(" in formula.text:
                raise bad_input("SumEval can only stand in an equation.")
        return formula

    def _read(self, typed: str) -> Formula:
        if "#" in typed:
            raise bad_input('"#" cannot stand in an equation: a project has no comments.')
        names: dict[str, None] = {}

        def respell(word: re.Match[str]) -> str:
            if not word[2]:
                names[name := self._project.symbol_named(word[1])] = None
                return name
            if word[1].lower() not in _FUNCTIONS:
                hint = suggestion(word[1], _FUNCTIONS) or joined(["", tr("A product needs its *.")], " ")
                raise bad_input('there is no function "{name}".{hint}', name=word[1][:40], hint=hint)
            return f"{word[1].lower()}("

        text = _WORD.sub(respell, typed)
        tree = parse_expression(text, powers_from_left=True)
        # Our powers group from the right, so a^b^c needs brackets.
        if text.count("^") + text.count("**") > 1 and to_text(parse_expression(text)) != to_text(tree):
            text = to_text(tree)
        if "linfit(" in text or "gamspk1(" in text:
            raise bad_input("Linfit and Gamspk1 must be the whole right side of an equation.")
        if "kalfit(" in text or "sdecay(" in text:
            tree = rewritten(tree, self._native_call)
            return Formula(to_text(tree), tree, tuple(names_in(tree)))
        return Formula(text, tree, tuple(names))

    def _counted_fit(self, function: str, arguments: str) -> Formula:
        """Return a call that its block will replace. Of its arguments only Gamspk1's live time counts."""
        names: tuple[str, ...] = ()
        if function == "gamspk1":
            if arguments.count(",") != 1:
                raise bad_input("Gamspk1(E, tlive) takes two symbols.")
            names = (self._project.symbol_named(arguments.partition(",")[2].strip()),)
        tree = Call(function, tuple(map(Name, names)))
        return Formula(to_text(tree), tree, names)

    def _native_call(self, part: Expression) -> Expression:
        match part:
            case Call("sdecay"):
                return read_chain(self._project).write_out(part)
            case Call("kalfit", (Number(1 | 2 as direction), argument)):
                block = self.calibration = self._project.free_name("calibration")
                return Call(block if direction == 1 else f"{block}.inverse", (argument,))
            case Call("kalfit"):
                raise bad_input("write KALFIT(1, x) to read the curve, or KALFIT(2, y) to read it backwards.")
        return part

    def _write_out_sum(self, name: str, formula: Formula) -> Formula:
        if self.sum_eval:
            raise bad_input(
                "SumEval can stand only once, and already defines {name}.", name=self.sum_eval.name
            )
        match formula.tree:
            case Call("sumeval", (Number(1 | 2 as mode), Number(count), *arguments)) if arguments:
                parts = tuple(part.name for part in arguments if isinstance(part, Name))
                if len(set(parts)) == len(arguments) == count:
                    self.sum_eval = SumEval(name, mode == 1, parts)
                    is_weighted = mode == 1 and len(parts) > 1
                    text = f"weighted_mean({', '.join(parts)})" if is_weighted else " + ".join(parts)
                    return Formula(text, parse_expression(text), parts)
        raise bad_input(
            "SumEval(mode, n, A1, ..., An) must be the whole right side, with mode 1 (mean) or 2 (sum) and n "
            "different symbols."
        )


def _with_decimal_points(text: str) -> str:
    """Turn each comma into a point, except those that part a function's arguments."""
    parts_arguments = [False]

    def convert(token: re.Match[str]) -> str:
        if token[0] == ",":
            return "," if parts_arguments[-1] else "."
        if token[0] != ")":
            parts_arguments.append(token[0].rstrip("( \t").lower() in _SEVERAL_ARGUMENTS)
        elif len(parts_arguments) > 1:
            parts_arguments.pop()
        return token[0]

    return _BRACKET_OR_COMMA.sub(convert, text)
