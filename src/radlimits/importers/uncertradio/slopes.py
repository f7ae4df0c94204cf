"""Derivatives written as formulas, for the few places where a model file has to state one."""

from radlimits.base.errors import bad_input
from radlimits.equations.syntax import Binary, Call, Expression, Name, Number, Unary, operands, postorder
from radlimits.importers.uncertradio.system import System

ZERO, ONE = Number(0.0), Number(1.0)


def slope(system: System, name: str, by: str) -> Expression:
    """Return the derivative of the symbol `name` by the symbol `by`, through all equations between them."""
    slopes: dict[str, Expression] = {by: ONE}
    for each in system.in_order((name, *system.below(name))):
        if each != by and any(operand in slopes for operand in system.operands_of(each)):
            equation = system.equations[each]
            found = _tree_slope(equation.right.tree, slopes)
            if found is None:
                raise bad_input(
                    "the derivative by {by} is needed as a formula, which this equation's functions do not "
                    "allow. State the covariance or the mean for an input instead.",
                    equation.line.place,
                    each,
                    by=by,
                )
            slopes[each] = found
    system.check_size(slopes.get(name, ZERO), name)
    return slopes.get(name, ZERO)


def _product(left: Expression, right: Expression) -> Expression:
    """Return left * right, leaving out what is 0 or 1."""
    if ZERO in (left, right):
        return ZERO
    if left == ONE:
        return right
    return left if right == ONE else Binary("*", left, right)


def quotient(left: Expression, right: Expression) -> Expression:
    """Return left / right, leaving out what is 0 or 1."""
    if isinstance(right, Binary) and right.operator == "/" and right.left == ONE:
        return _product(left, right.right)
    return left if left == ZERO or right == ONE else Binary("/", left, right)


def _combined(operator: str, left: Expression, right: Expression) -> Expression:
    if right == ZERO:
        return left
    if left == ZERO:
        return right if operator == "+" else Unary(right)
    return Binary(operator, left, right)


def _tree_slope(tree: Expression, slopes: dict[str, Expression]) -> Expression | None:
    stack: list[Expression] = []
    for part in postorder(tree):
        inner = [stack.pop() for _ in operands(part)][::-1]
        if isinstance(part, Name):
            stack.append(slopes.get(part.name, ZERO))
        elif all(each == ZERO for each in inner):
            stack.append(ZERO)
        elif (found := _chain_rule(part, inner)) is not None:
            stack.append(found)
        else:
            return None
    return stack[0]


def _chain_rule(part: Expression, inner: list[Expression]) -> Expression | None:
    match part:
        case Unary():
            return Unary(inner[0])
        case Binary("+" | "-" as operator):
            return _combined(operator, *inner)
        case Binary("*", left, right):
            return _combined("+", _product(inner[0], right), _product(left, inner[1]))
        case Binary("/", _, right):
            return quotient(_combined("-", inner[0], _product(part, inner[1])), right)
        case Binary("^", base, exponent):
            by_base = quotient(_product(exponent, inner[0]), base)
            return _product(part, _combined("+", by_base, _product(Call("log", (base,)), inner[1])))
        case Call("uval"):
            return ZERO
        case Call("exp"):
            return _product(part, inner[0])
        case Call("sqrt"):
            return quotient(inner[0], _product(Number(2.0), part))
        case Call("log" | "ln", (argument,)):
            return quotient(inner[0], argument)
        case Call("log10", (argument,)):
            return quotient(inner[0], _product(argument, Call("log", (Number(10.0),))))
        case Call("abs", (argument,)):
            return quotient(_product(part, inner[0]), argument)
    return None
