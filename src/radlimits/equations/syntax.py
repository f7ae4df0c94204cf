"""The tree of an expression, as it was typed."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

from msgspec import Struct


class Number(Struct, frozen=True):
    """A literal."""

    value: float


class Name(Struct, frozen=True):
    """A quantity, such as `eps`, `y90.Y90` or `y90.counts[3]`."""

    name: str


class Call(Struct, frozen=True):
    """A function and its arguments."""

    function: str
    arguments: "tuple[Expression, ...]"


class Unary(Struct, frozen=True):
    """A leading minus."""

    operand: "Expression"


class Binary(Struct, frozen=True):
    """One of `+ - * / ^`."""

    operator: str
    left: "Expression"
    right: "Expression"


Expression: TypeAlias = Number | Name | Call | Unary | Binary


class Equation(Struct, frozen=True):
    """`name = expression`, with the number of its first line and its text."""

    name: str
    expression: Expression
    line: int
    text: str


def operands(expression: Expression) -> tuple[Expression, ...]:
    """Return the expressions directly inside `expression`."""
    if isinstance(expression, Binary):
        return expression.left, expression.right
    if isinstance(expression, Call):
        return expression.arguments
    return (expression.operand,) if isinstance(expression, Unary) else ()


def postorder(expression: Expression) -> list[Expression]:
    """Return every part, operands before what uses them. A loop, since a long sum is a deep tree."""
    parts, pending = [], [expression]
    while pending:
        part = pending.pop()
        parts.append(part)
        pending.extend(operands(part))
    parts.reverse()
    return parts


def names_in(expression: Expression) -> Iterator[str]:
    """Yield each quantity that `expression` names, once, from left to right."""
    return iter(dict.fromkeys(part.name for part in postorder(expression) if isinstance(part, Name)))


def rewritten(expression: Expression, rewrite: Callable[[Expression], Expression]) -> Expression:
    """Return `expression` with `rewrite` applied to every part, from the inside out."""
    stack: list[Expression] = []
    for part in postorder(expression):
        first = len(stack) - len(operands(part))
        inner, stack[first:] = stack[first:], []
        rebuilt = part
        if isinstance(part, Binary):
            rebuilt = Binary(part.operator, *inner)
        elif isinstance(part, Call):
            rebuilt = Call(part.function, tuple(inner))
        elif isinstance(part, Unary):
            rebuilt = Unary(*inner)
        stack.append(rewrite(rebuilt))
    return stack[0]


def substituted(expression: Expression, meanings: Mapping[str, Expression]) -> Expression:
    """Return `expression` with some names replaced by what they mean."""
    return rewritten(
        expression, lambda part: meanings.get(part.name, part) if isinstance(part, Name) else part
    )


RANKS = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}
SIGN_RANK = 3
_ATOM_RANK = 5


def to_text(expression: Expression) -> str:
    """Return text that parses to `expression`, with no more brackets than it needs."""
    stack: list[tuple[str, int]] = []

    def pop(lowest_rank: int) -> str:
        text, rank = stack.pop()
        return text if rank >= lowest_rank else f"({text})"

    for part in postorder(expression):
        if isinstance(part, Number):
            stack.append((repr(part.value).removesuffix(".0"), SIGN_RANK if part.value < 0 else _ATOM_RANK))
        elif isinstance(part, Name):
            stack.append((part.name, _ATOM_RANK))
        elif isinstance(part, Unary):
            stack.append((f"-{pop(SIGN_RANK + 1)}", SIGN_RANK))
        elif isinstance(part, Call):
            arguments = [pop(0) for _ in part.arguments]
            stack.append((f"{part.function}({', '.join(reversed(arguments))})", _ATOM_RANK))
        elif part.operator == "^":
            exponent = pop(RANKS["^"])
            stack.append((f"{pop(_ATOM_RANK)}^{exponent}", RANKS["^"]))
        else:
            rank = RANKS[part.operator]
            right = pop(rank + 1)
            stack.append((f"{pop(rank)} {part.operator} {right}", rank))
    return stack[0][0]
