"""Functions, integrals and sums, in the notation of the paper and the DLMF."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._printing.formula.glyphs import Glyph, glyph
from symoptics._printing.formula.line_breaking import AT_COMMA, AT_FACTOR, Piece, Row, deeper, joined
from symoptics._printing.formula.term_order import ROOTS

if TYPE_CHECKING:
    from symoptics._printing.formula.printer import Printer

_OPERATORS = {
    **{"log": "ln", "atan": "arctan", "atanh": "artanh", "asinh": "arsinh", "acosh": "arcosh", "asin": "arcsin"},
    **{"re": "Re", "im": "Im", "lerchphi": "Lerch", "Min": "min", "Max": "max", "Order": "O", "sign": "sgn"},
}
_WITH_AN_INDEX = {
    **{f"bessel{letter.lower()}": Glyph(letter, letter) for letter in "JYIK"},
    **{f"hankel{kind}": Glyph(f"H⁽{'¹²'[kind - 1]}⁾", f"H^{{({kind})}}") for kind in (1, 2)},
    "expint": Glyph("E", "E"),
    "polylog": Glyph("Li", r"\mathrm{Li}"),
}
_WITH_A_LETTER = {"gamma": "Gamma", "uppergamma": "Gamma", "lowergamma": "gamma", "zeta": "zeta", "DiracDelta": "delta"}


def call(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    """Classes are known by name, so that printing depends on no stage of the derivation."""
    for kind in type(node).__mro__:
        if kind.__name__ in _WRITERS:
            return _WRITERS[kind.__name__](printer, node, flat)
    name = type(node).__name__
    if name in _WITH_AN_INDEX:
        return _applied(printer, _WITH_AN_INDEX[name], [node.args[1:]], node.args[0])
    if name in _WITH_A_LETTER:
        return _applied(printer, glyph(_WITH_A_LETTER[name]), [node.args])
    head = Piece(printer.style.operator(_OPERATORS.get(name, re.sub("[^A-Za-z0-9]", "", name))))
    if len(node.args) != 1 and not node.is_Order:
        groups = [part if isinstance(part, sp.Tuple) else [part] for part in node.args]
        return [head, *printer.listed(groups if node.has(sp.Tuple) else [node.args])]
    argument = printer.row(node.args[0], flat or sp.count_ops(node.args[0]) < 4)
    if node.args[0].is_Symbol and isinstance(node, sp.sin | sp.cos | sp.re | sp.im):
        return [head, Piece(" "), *argument]
    return [head, *printer.style.bracketed(argument)]


def letters(expression: sp.Basic) -> set[str]:
    """The names whose letters its functions are printed with, such as J and Gamma."""
    kinds = {kind.__name__ for call in expression.atoms(sp.Function) for kind in type(call).__mro__}
    spellings = {**{name: look.text for name, look in _WITH_AN_INDEX.items()}, **_WITH_A_LETTER}
    spellings |= {"EnvelopeFunction": "w", "Heaviside": "Theta", "polygamma": "psi"}
    return {spellings[kind] for kind in kinds & spellings.keys()}


def _applied(printer: "Printer", name: Glyph, groups: Any, index: sp.Expr | None = None, order: int = 0) -> Row:
    style = printer.style
    below = "" if index is None else style.lowered(printer.code(index))
    return [Piece(style.of(name) + style.primes(order) + below), *printer.listed(groups)]


def _undefined(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    return _applied(printer, glyph(node.func.__name__), [node.args])


def _derivative(printer: "Printer", node: sp.Derivative, flat: bool) -> Row:
    if isinstance(node.expr, AppliedUndef) and len(node.expr.args) == 1:
        return _applied(printer, glyph(node.expr.func.__name__), [node.expr.args], order=node.derivative_count)
    signs = [
        Piece(printer.style.of(Glyph("∂", r"\partial")) + printer.style.lowered(printer.code(v)))
        for v in node.variables
    ]
    return [*signs, *printer.style.bracketed(printer.row(node.expr, flat))]


def _evaluated_at(printer: "Printer", node: sp.Subs, flat: bool) -> Row:
    inner = node.expr
    if isinstance(inner, sp.Derivative) and isinstance(inner.expr, AppliedUndef) and inner.expr.args == node.variables:
        return _applied(printer, glyph(inner.expr.func.__name__), [node.point], order=inner.derivative_count)
    place = ", ".join(f"{printer.code(v)} = {printer.code(p)}" for v, p in zip(node.variables, node.point, strict=True))
    return [*printer.style.bracketed(printer.row(inner, flat)), Piece(printer.style.lowered(place))]


def _hypergeometric(printer: "Printer", node: sp.hyper, flat: bool) -> Row:
    p, q = (printer.style.lowered(str(len(group))) for group in (node.ap, node.bq))
    name = Glyph(f"{p}F{q}", f"{{}}{p}F{q}")
    return _applied(printer, name, [node.ap, node.bq, [node.argument]])


def _heun(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    derived = type(node).__name__ == "HeunDerivative"
    function, order = (node.function, int(node.args[0])) if derived else (type(node), 0)
    arguments = iter(node.args[derived:])
    groups = [[next(arguments) for _ in range(count)] for count in function._groups]
    return _applied(printer, Glyph(*function._symbol), groups, order=order)


def _modulus(printer: "Printer", node: sp.Abs, flat: bool) -> Row:
    (inside,) = node.args
    negative = not inside.is_Add and inside.could_extract_minus_sign()
    return printer.style.bracketed(printer.row(-inside if negative else inside, flat), bars=True)


def _root(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    inside = printer.row(node.args[0], flat)
    root = printer.style.root(inside, simple=node.args[0].is_Symbol)
    return root if printer.fits(root) else [*printer.style.bracketed(inside), Piece(printer.style.raised("1/2"))]


def _ranging(printer: "Printer", node: sp.Integral | sp.Sum, flat: bool) -> Row:
    """An integral ends with its differential, and a sum runs over one product."""
    style, summed = printer.style, isinstance(node, sp.Sum)
    row = printer.row(node.function, flat)
    row = style.bracketed(row) if node.function.is_Add or node.function.could_extract_minus_sign() else row
    for variable, *ends in node.limits:
        low, high = [printer.code(end) for end in ends] if len(ends) == 2 else ("", "")
        low = f"{printer.code(variable)} = {low}" if summed else low
        sign = style.of(Glyph("∑", r"\sum") if summed else Glyph("∫", r"\int"))
        row = [Piece(sign + (style.lowered(low) + style.raised(high) if high else "") + " "), *row]
        if not summed:
            row.append(Piece(style.of(Glyph(" d", r"\,d")) + printer.code(variable), AT_FACTOR + 10))
    return row


def _indexed(printer: "Printer", node: sp.Indexed, flat: bool) -> Row:
    name = printer.style.of(glyph(node.base.name))
    return [Piece(name + printer.style.lowered(", ".join(map(printer.code, node.indices))))]


def _scheme(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    """Riemann's P-symbol: an array, or if that cannot be had, its columns in a list."""
    variable, *columns = node.args
    cells = [[printer.code(entry) for entry in column] for column in columns] + [["", printer.code(variable), ""]]
    widest = [Piece(max(column, key=printer.style.measure) + r"\quad ") for column in cells]
    if not printer.style.stacks or not printer.fits(widest, 0.85):
        return _applied(printer, glyph("P"), [*columns, [variable]])
    body = r" \\ ".join(" & ".join(row).rstrip(" &") for row in zip(*cells, strict=True))
    return [Piece(rf"P\begin{{Bmatrix}} {body} \end{{Bmatrix}}")]


def _cases(printer: "Printer", node: sp.Piecewise, flat: bool) -> Row:
    """One above the other, or if they do not fit so, in a list that can break."""
    style = printer.style
    cases = [
        (
            printer.row(value, flat=True),
            [Piece(style.words(" otherwise"))]
            if condition == sp.true
            else [Piece(style.words(" if "), AT_COMMA), *deeper(printer.statement(condition, flat=True))],
        )
        for value, condition in node.args
    ]
    body = r" \\ ".join(f"{joined(value)} & {joined(condition)}" for value, condition in cases)
    stacked = [Piece(rf"\begin{{cases}} {body} \end{{cases}}")]
    if style.stacks and not flat and printer.fits(stacked, 0.8):
        return stacked
    gap = [Piece("; "), Piece("", AT_COMMA)]
    return style.bracketed([piece for value, condition in cases for piece in (*gap, *deeper(value), *condition)][2:])


def _airy(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    name = type(node).__name__
    letters = name[len("airy") :][:2].title()
    return _applied(printer, Glyph(letters, rf"\mathrm{{{letters}}}"), [node.args], order=int(name.endswith("prime")))


def _with_suffix(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    (inside,) = node.args
    suffix = printer.style.of(Glyph("*", "^{*}")) if isinstance(node, sp.conjugate) else "!"
    row = printer.row(inside, flat)
    return [*(row if inside.is_Symbol else printer.style.bracketed(row)), Piece(suffix)]


_WRITERS: dict[str, Callable[["Printer", Any, bool], Row]] = {
    **dict.fromkeys(ROOTS, _root),
    "Abs": _modulus,
    "AppliedUndef": _undefined,
    "Derivative": _derivative,
    "EnvelopeFunction": lambda printer, node, _: _applied(printer, glyph("w"), [node.args[:1]], order=node.order),
    "HeunDerivative": _heun,
    "Indexed": _indexed,
    "Integral": _ranging,
    "RiemannP": _scheme,
    "Subs": _evaluated_at,
    "Sum": _ranging,
    "_Heun": _heun,
    "AiryBase": _airy,
    "Heaviside": lambda printer, node, _: _applied(printer, glyph("Theta"), [node.args[:1]]),
    "Piecewise": _cases,
    "conjugate": _with_suffix,
    "factorial": _with_suffix,
    "hyper": _hypergeometric,
    "polygamma": lambda printer, node, _: _applied(printer, glyph("psi"), [node.args[1:]], order=int(node.args[0])),
}
