"""A precedence parser for equations."""

import math
import re
from typing import NoReturn

from radlimits.base.errors import RadlimitsError, bad_input
from radlimits.base.language import english, joined, tr
from radlimits.base.size_limits import MAX_FORMULA_CHARACTERS, MAX_FORMULA_NESTING
from radlimits.equations.syntax import (
    RANKS,
    SIGN_RANK,
    Binary,
    Call,
    Equation,
    Expression,
    Name,
    Number,
    Unary,
)

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"(?:[^\S\n]|#[^\n]*|[&\\][^\S\n]*(?:#[^\n]*)?(?:\n|\Z))*+"  # blanks, comments, continued lines
    r"(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_WORD}(?:\.{_WORD})*(?:\[[0-9]+\])?)"
    r"|(?P<end>\n|\Z)|(?P<sign>\*\*|.))"
)
_SPELLINGS = {
    "**": "^",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{MIDDLE DOT}": "*",
    "\N{MULTIPLICATION SIGN}": "*",
}
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]++(?!\.)")
_PLAIN_LIST = re.compile(r"\([-0-9,]++\)")  # as in max(1,2,3)
_ONE_NUMBER_OR_TWO = english(
    "this may be one number or two; decimals take a point, and two a space after the comma"
)
_TOO_DEEP = english(
    "this is nested more than {limit} deep; split it into several equations", limit=MAX_FORMULA_NESTING
)
_SHOWN_AROUND = 60


def is_name(text: str) -> bool:
    """Tell whether a model may give this name to a quantity."""
    return re.fullmatch(_WORD, text) is not None


def parse_expression(text: str, *, powers_from_left: bool = False) -> Expression:
    """Return the tree of one formula. `a^b^c` is `a^(b^c)` unless `powers_from_left`."""
    parser = _Parser(text, powers_from_left)
    expression = parser.expression()
    parser.end_of_line()
    if parser.more():
        parser.fail(tr("one formula is expected here"))
    return expression


def parse_equations(text: str) -> list[Equation]:
    """Return the equations of a text, one to a line.

    A line continues after `&`, `\\` or an operator, inside brackets, and into a line that starts with an
    operator.
    """
    parser = _Parser(text, powers_from_left=False)
    equations = []
    line, counted_to = 1, 0
    parser.skip_line_ends()
    while parser.more():
        start = parser.start
        line, counted_to = line + text.count("\n", counted_to, start), start
        name = parser.left_side()
        equations.append(Equation(name, parser.expression(), line, text[start : parser.previous_end]))
        parser.end_of_line()
    return equations


class _Parser:
    """Reads one token ahead: `kind` is "number", "name", "end" or the sign itself."""

    def __init__(self, source: str, powers_from_left: bool) -> None:
        if len(source) > MAX_FORMULA_CHARACTERS:
            raise bad_input(
                "the text is longer than the limit of {limit:,} characters.", limit=MAX_FORMULA_CHARACTERS
            )
        self.source = source
        self.powers_from_left = powers_from_left
        self.open_brackets: list[int] = []
        self.depth = 0
        self.kind = self.text = ""
        self.start = self.end = self.previous_end = 0
        self.advance()

    def advance(self) -> None:
        if self.kind != "end":
            self.previous_end = self.end
        match = _TOKEN.match(self.source, self.end)
        assert match is not None
        assert match.lastgroup is not None
        kind = match.lastgroup
        self.text = match[kind]
        self.start, self.end = match.span(kind)
        self.kind = _SPELLINGS.get(self.text, self.text) if kind == "sign" else kind

    def more(self) -> bool:
        return self.start < len(self.source)

    def skip_line_ends(self) -> None:
        while self.kind == "end" and self.more():
            self.advance()

    def left_side(self) -> str:
        name = self.text
        if self.kind != "name" or not is_name(name):
            self.fail(tr('an equation starts with a plain name, as in "c = ..."'))
        self.advance()
        if self.kind != "=":
            self.fail(tr('"=" is expected after "{name}"; the left side is one name', name=name))
        self.advance()
        return name

    def end_of_line(self) -> None:
        if self.kind != "end":
            self.unexpected()
        self.skip_line_ends()

    def expression(self, lowest_rank: int = 1) -> Expression:
        self.depth += 1
        if self.depth > MAX_FORMULA_NESTING:
            self.fail(_TOO_DEEP)
        left = self.operand()
        while True:
            if self.kind == "end":
                self.join_continued_line()
            operator = self.kind
            rank = RANKS.get(operator, 0)
            if rank < lowest_rank:
                break
            self.advance()
            from_right = operator == "^" and not self.powers_from_left
            left = Binary(operator, left, self.expression(rank if from_right else rank + 1))
        self.depth -= 1
        return left

    def join_continued_line(self) -> None:
        line_end = self.kind, self.text, self.start, self.end
        self.skip_line_ends()
        if self.kind not in RANKS and not self.open_brackets:
            self.kind, self.text, self.start, self.end = line_end

    def operand(self) -> Expression:
        after_operator, broken_line = self.previous_end, self.kind == "end"
        self.skip_line_ends()
        kind, text, start = self.kind, self.text, self.start
        if kind == "end":
            self.fail(tr("the expression stops short"), after_operator)
        if kind not in ("number", "name", "(", "-", "+"):
            self.fail(tr('a number, a name or "(" is expected, not "{text}"', text=text))
        self.advance()
        if kind == "number":
            if math.isinf(float(text)):
                self.fail(tr("this number is too large"), start)
            return Number(float(text))
        if kind == "name":
            if broken_line and self.kind == "=":
                self.fail(tr("the expression stops short"), after_operator)
            return self.call(text) if self.kind == "(" else Name(text)
        if kind == "(":
            self.open_brackets.append(start)
            inner = self.expression()
            self.close_bracket()
            return inner
        signed = self.expression(SIGN_RANK)
        return Unary(signed) if kind == "-" else signed

    def call(self, function: str) -> Call:
        self.open_brackets.append(opened := self.start)
        arguments = []
        cut_number = None
        while self.kind in ("(", ","):
            self.advance()
            cut_number = cut_number or _DECIMAL_COMMA.match(self.source, self.start)
            arguments.append(self.expression())
            if self.kind == "(":
                break
        self.close_bracket()
        # These take any number of arguments, so nothing else would notice the slip in max(x, 0,5).
        is_open_ended = function in ("min", "max") and len(arguments) > 2
        if cut_number and is_open_ended and not _PLAIN_LIST.match(self.source, opened):
            self.fail(_ONE_NUMBER_OR_TWO, cut_number.start())
        return Call(function, tuple(arguments))

    def close_bracket(self) -> None:
        opened = self.open_brackets.pop()
        if self.kind != ")":
            if self.kind == "end" or "\n" in self.source[self.previous_end : self.start]:
                self.fail(tr("this bracket is never closed"), opened)
            self.unexpected()
        self.advance()

    def unexpected(self) -> NoReturn:
        if self.kind in ("number", "name", "("):
            self.fail(tr('an operator is missing before "{text}"; write a product with *', text=self.text))
        hints = {
            ")": tr("this bracket closes nothing"),
            ",": tr("a comma cannot stand here; decimals take a point, as in 0.5"),
            "=": tr('an equation has one "=", and a formula none'),
            ";": tr('put each equation on its own line, and part arguments by ","'),
            "%": tr('write a fraction, such as 0.05, in place of "%"'),
        }
        self.fail(hints.get(self.kind, tr("{text!r} cannot stand in an equation", text=self.text)))

    def fail(self, cause: str, position: int | None = None) -> NoReturn:
        position = self.start if position is None else position
        first = self.source.rfind("\n", 0, position) + 1
        before = self.source[max(first, position - _SHOWN_AROUND) : position].expandtabs(1)
        after = self.source[position : position + _SHOWN_AROUND].partition("\n")[0]
        line = self.source.count("\n", 0, position) + 1
        place = english("line {line}", line=line) if "\n" in self.source else ""
        pointer = f".\n    {before}{after}\n    {' ' * len(before)}^"
        error = RadlimitsError(joined([cause, pointer], ""), place)
        error.line, error.column = line if place else None, position - first + 1
        raise error
