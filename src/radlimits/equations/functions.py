"""The functions that equations may call, with their derivatives."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from radlimits.base.arrays import Values, where
from radlimits.equations.graph import EXP, EXPM1, Node, Operand, Operation


def _unary(name: str, compute: Callable[[Any], Any], slope: Callable[[Node, Node], Node]) -> Operation:
    """`slope` gives the derivative from the argument x and the result y."""
    return Operation(name, compute, lambda node, adjoint, position: adjoint * slope(node.arguments[0], node))


def _mean_decay(x: Values) -> Values:
    return where(x == 0, 1.0, -np.expm1(-x) / (x + (x == 0)))


def _mean_decay_slope(x: Values) -> Values:
    # The closed form cancels near 0; below 0.02 the series is good to 1e-14.
    series = -1 / 2 + x * (1 / 3 + x * (-1 / 8 + x * (1 / 30 + x * (-1 / 144 + x * (1 / 840 - x / 5760)))))
    small = abs(x) < 0.02
    return where(small, series, (np.exp(-x) - _mean_decay(x)) / (x + small))


def _pull_power(node: Node, adjoint: Node, position: int) -> Node:
    base, exponent = node.arguments
    if position == 0:
        return adjoint * exponent * power(base, exponent - 1)
    return adjoint * node * LOG(base + IS_ZERO(base))  # 0^x is flat in x


def _pull_choice(node: Node, adjoint: Node, position: int) -> Node | None:
    if position == 0:
        return None
    sides = (adjoint, 0.0) if position == 1 else (0.0, adjoint)
    return CHOOSE(node.arguments[0], *sides)


def _sum_of_products(*factors: Values) -> Values:
    total = factors[0] * factors[1]
    for left, right in zip(factors[2::2], factors[3::2], strict=True):
        total = total + left * right
    return total


def _sum_of_squared_products(*factors: Values) -> Values:
    total = 0.0
    for left, right in zip(factors[::2], factors[1::2], strict=True):
        product = left * right
        product *= product
        if isinstance(total, np.ndarray) and total.shape == np.shape(product):
            total += product  # a sum of ours, so no argument is changed
        else:
            total = total + product
    return total


SQRT = _unary("sqrt", np.sqrt, lambda x, y: 0.5 / y)
SQUARE = _unary("^", lambda x: x * x, lambda x, y: 2 * x)
LOG = _unary("log", np.log, lambda x, y: 1 / x)
ABS = _unary("abs", abs, lambda x, y: CHOOSE(x < 0, -1.0, 1.0))
SIN: Operation = _unary("sin", np.sin, lambda x, y: COS(x))
COS: Operation = _unary("cos", np.cos, lambda x, y: -SIN(x))
SINH: Operation = _unary("sinh", np.sinh, lambda x, y: COSH(x))
COSH: Operation = _unary("cosh", np.cosh, lambda x, y: SINH(x))
POWER = Operation("^", np.power, _pull_power)
MEAN_DECAY = _unary("fd", _mean_decay, lambda x, y: _MEAN_DECAY_SLOPE(x))
CHOOSE: Operation = Operation("choose", where, _pull_choice)

# These have no derivative: they serve conditions, and what is computed from uncertainties.
IS_ZERO = Operation("is_zero", lambda x: x == 0)
FROZEN = Operation("frozen", lambda x: x)
AT_LEAST = Operation("at_least", np.maximum)
SUM_OF_PRODUCTS = Operation("sum_of_products", _sum_of_products)
SUM_OF_SQUARED_PRODUCTS = Operation("sum_of_squared_products", _sum_of_squared_products)
_MEAN_DECAY_SLOPE: Operation = Operation("fd", _mean_decay_slope)


def power(base: Node, exponent: Operand) -> Node:
    """Return base^exponent."""
    exponent = exponent if isinstance(exponent, Node) else base.graph.number(exponent)
    if exponent.constant in (0, 1):
        return base if exponent.constant else base.graph.one
    if exponent.constant == 2:
        return SQUARE(base)
    return POWER(base, exponent)


def decay_factor(start: Node, duration: Node, decay_constant: Node) -> Node:
    """Return the mean of exp(-λt) over a count that begins at `start`, to full precision as λt goes to 0."""
    left = EXP(-decay_constant * start)
    return left if duration.constant == 0 else left * MEAN_DECAY(decay_constant * duration)


# Functions of a pure number that give a pure number.
PURE_FUNCTIONS: dict[str, Callable[[Node], Node]] = {
    "exp": EXP,
    "expm1": EXPM1,
    "log": LOG,
    "ln": LOG,
    "log10": _unary("log10", np.log10, lambda x, y: 1 / math.log(10) / x),
    "log2": _unary("log2", np.log2, lambda x, y: 1 / math.log(2) / x),
    "log1p": _unary("log1p", np.log1p, lambda x, y: 1 / (1 + x)),
    "sin": SIN,
    "cos": COS,
    "tan": _unary("tan", np.tan, lambda x, y: 1 + SQUARE(y)),
    "asin": _unary("asin", np.arcsin, lambda x, y: 1 / SQRT(1 - SQUARE(x))),
    "acos": _unary("acos", np.arccos, lambda x, y: -1 / SQRT(1 - SQUARE(x))),
    "atan": _unary("atan", np.arctan, lambda x, y: 1 / (1 + SQUARE(x))),
    "sinh": SINH,
    "cosh": COSH,
    "tanh": _unary("tanh", np.tanh, lambda x, y: 1 - SQUARE(y)),
}


def _extreme(name: str, compute: Callable[..., Any], sign: float) -> Callable[..., Node]:
    def pull(node: Node, adjoint: Node, position: int) -> Node:
        first, second = node.arguments
        return CHOOSE(sign * first < sign * second, *((adjoint, 0.0) if position else (0.0, adjoint)))

    operation = Operation(name, compute, pull)
    return lambda *arguments: reduce(operation, arguments)


FUNCTIONS: dict[str, Callable[..., Node]] = {
    **PURE_FUNCTIONS,
    "sqrt": SQRT,
    "abs": ABS,
    "min": _extreme("min", np.minimum, -1.0),
    "max": _extreme("max", np.maximum, 1.0),
    "fd": decay_factor,
}
