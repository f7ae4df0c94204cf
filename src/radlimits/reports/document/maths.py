"""Equations laid out once for both kinds of report, in pieces between which a line may break."""

from dataclasses import dataclass
from html import escape

from radlimits.base.language import Language, has_decimal_comma
from radlimits.equations.syntax import Binary, Call, Expression, Name, Number, operands, postorder

_GREEK_NAMES = (
    "alpha,beta,gamma,delta,eps,epsilon,zeta,eta,theta,kappa,lambda,mu,nu,xi,pi,rho,sigma,tau,phi,chi,psi,omega,"
    "Gamma,Delta,Theta,Lambda,Xi,Pi,Sigma,Phi,Psi,Omega"
)
_GREEK = dict(zip(_GREEK_NAMES.split(","), "αβγδεϵζηθκλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_SIGNS = {"+": "+", "-": "−", "*": "⋅"}
# A part that is wider (in characters) or nested deeper is written along the line, where it can break.
_WIDEST = 64
_DEEPEST = 8
# How tightly a part holds together; one below the rank that its place asks for gets brackets.
_SUM, _SIGNED, _QUOTIENT, _PRODUCT, _FRACTION, _POWER, _ATOM = range(7)


@dataclass(frozen=True)
class Piece:
    """A symbol with its `text`, or a construction (fraction, power, subscript, root, ...) of rows of pieces."""

    kind: str
    text: str = ""
    rows: "tuple[list[Piece], ...]" = ()


@dataclass
class _Part:
    pieces: list[Piece]
    width: int
    rank: int = _ATOM
    depth: int = 0

    @property
    def fits(self) -> bool:
        return self.width <= _WIDEST and self.depth < _DEEPEST


def equation_pieces(name: str, expression: Expression, language: Language = "en") -> list[Piece]:
    """Return `name = expression` as pieces, none of which is wider than a page."""
    stack: list[_Part] = []
    for node in postorder(expression):
        first = len(stack) - len(operands(node))
        stack[first:] = [_laid_out(node, stack[first:], language)]
    return _joined(_name(name), _symbol("operator", "="), stack[0]).pieces


def mathml(name: str, expression: Expression, language: Language = "en") -> str:
    """Return the equation as a series of math elements, since browsers break no line inside one."""
    runs: list[list[Piece]] = [[]]
    for piece in equation_pieces(name, expression, language):
        if runs[-1] and piece.kind != "operator" and runs[-1][-1].kind != "bracket":
            runs.append([])
        runs[-1].append(piece)
    return "<wbr>".join(f'<math displaystyle="true">{_row(run)}</math>' for run in runs)


def _laid_out(node: Expression, inner: list[_Part], language: Language) -> _Part:
    if isinstance(node, Number):
        return _number(node.value, language)
    if isinstance(node, Name):
        return _name(node.name)
    if isinstance(node, Call):
        return _call(node.function, inner, language)
    if isinstance(node, Binary):
        return _binary(node.operator, *inner)
    return _negated(inner[0])


def _symbol(kind: str, text: str) -> _Part:
    chunks = [text[start : start + _WIDEST // 2] for start in range(0, len(text), _WIDEST // 2)]
    return _Part([Piece(kind, chunk) for chunk in chunks], len(text) + (kind == "operator"))


def _joined(first: _Part, *others: _Part, rank: int = _ATOM) -> _Part:
    """Extend `first` in place, which keeps the work for a long sum linear."""
    for part in others:
        first.pieces += part.pieces
        first.width += part.width
        first.depth = max(first.depth, part.depth)
    first.rank = rank
    return first


def _built(kind: str, *parts: _Part, width: int, rank: int = _ATOM) -> _Part:
    piece = Piece(kind, rows=tuple(part.pieces for part in parts))
    return _Part([piece], width, rank, 1 + max(part.depth for part in parts))


def _bracketed(part: _Part) -> _Part:
    if part.fits:
        return _built("brackets", part, width=part.width + 2)
    return _joined(_symbol("bracket", "("), part, _symbol("bracket", ")"))


def _at_least(rank: int, part: _Part) -> _Part:
    return part if part.rank >= rank else _bracketed(part)


def _negated(part: _Part) -> _Part:
    return _joined(_symbol("sign", "−"), _at_least(_QUOTIENT, part), rank=_SIGNED)


def _number(value: float, language: Language) -> _Part:
    digits, _, exponent = repr(float(abs(value))).removesuffix(".0").partition("e")
    part = _symbol("number", digits.replace(".", ",") if has_decimal_comma(language) else digits)
    if exponent:
        power = _binary("^", _symbol("number", "10"), _number(int(exponent), language))
        part = power if digits == "1" else _binary("*", part, power)
    return _negated(part) if value < 0 else part


def _name(name: str) -> _Part:
    stem, _, index = name.partition("_")
    if not (stem and index) or "." in name or len(name) > _WIDEST // 2:
        return _symbol("name", _GREEK.get(name, name))
    parts = _symbol("name", _GREEK.get(stem, stem)), _symbol("word", _GREEK.get(index, index))
    return _built("subscript", *parts, width=sum(part.width for part in parts))


def _call(function: str, arguments: list[_Part], language: Language) -> _Part:
    inside = _Part([], 0)
    for argument in arguments:
        if inside.pieces:
            _joined(inside, _symbol("separator", ";" if has_decimal_comma(language) else ","))
        _joined(inside, argument)
    if function == "sqrt" and inside.fits:
        return _built("root", inside, width=inside.width + 2, rank=_POWER)
    if function == "abs" and inside.fits:
        return _built("bars", inside, width=inside.width + 2)
    call = _joined(_symbol("word", function), _bracketed(inside), rank=_POWER)
    return _built("group", call, width=call.width, rank=_POWER) if call.fits else call


def _binary(operator: str, left: _Part, right: _Part) -> _Part:
    if operator == "/":
        # Of two bars of one length, nobody could tell which divides last.
        left, right = (_bracketed(part) if part.rank == _FRACTION else part for part in (left, right))
        if left.fits and right.fits:
            return _built("fraction", left, right, width=max(left.width, right.width) + 1, rank=_FRACTION)
        slash = _symbol("operator", "/")
        return _joined(_at_least(_QUOTIENT, left), slash, _at_least(_POWER, right), rank=_QUOTIENT)
    if operator == "^":
        base = _at_least(_ATOM, left)
        if base.fits and right.fits and base.width + right.width <= _WIDEST:
            return _built("power", base, right, width=base.width + right.width, rank=_POWER)
        return _joined(base, _symbol("operator", "^"), _at_least(_ATOM, right), rank=_POWER)
    sign = _symbol("operator", _SIGNS[operator])
    if operator != "*":
        return _joined(left, sign, _at_least(_QUOTIENT, right), rank=_SUM)
    if left.rank == _SIGNED:
        return _joined(left, sign, _at_least(_PRODUCT, right), rank=_SIGNED)
    return _joined(_at_least(_PRODUCT, left), sign, _at_least(_PRODUCT, right), rank=_PRODUCT)


_MATHML = {
    "number": "<mn>{text}</mn>",
    "name": "<mi>{text}</mi>",
    "word": "<mtext>{text}</mtext>",
    "operator": '<mo form="infix" stretchy="false" lspace="0.22em" rspace="0.22em">{text}</mo>',
    "sign": '<mo lspace="0" rspace="0">{text}</mo>',
    "separator": '<mo lspace="0" rspace="0.25em">{text}</mo>',
    "bracket": '<mo stretchy="false">{text}</mo>',
    "group": "{0}",
    "brackets": "<mrow><mo>(</mo>{0}<mo>)</mo></mrow>",
    "bars": "<mrow><mo>|</mo>{0}<mo>|</mo></mrow>",
    "root": "<msqrt>{0}</msqrt>",
    "fraction": "<mfrac>{0}{1}</mfrac>",
    "power": "<msup>{0}{1}</msup>",
    "subscript": "<msub>{0}{1}</msub>",
}


def _row(pieces: list[Piece]) -> str:
    marked = (_MATHML[piece.kind].format(*map(_row, piece.rows), text=escape(piece.text)) for piece in pieces)
    return f"<mrow>{''.join(marked)}</mrow>"
