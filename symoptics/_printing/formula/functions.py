"""Functions, integrals and sums, in the notation of the paper and the DLMF."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._printing.formula.glyphs import Glyph, glyph
from symoptics._printing.formula.line_breaking import AT_FACTOR, Piece, Row
from symoptics._printing.formula.term_order import ROOTS

if TYPE_CHECKING:
    from symoptics._printing.formula.printer import Printer

_OPERATORS = {"log": "ln", "atan": "arctan", "atanh": "artanh", "re": "Re", "im": "Im", "lerchphi": "Lerch"}


def call(printer: "Printer", node: sp.Expr, flat: bool) -> Row:
    """Classes are known by name, so that printing depends on no stage of the derivation."""
    for kind in type(node).__mro__:
        if kind.__name__ in _WRITERS:
            return _WRITERS[kind.__name__](printer, node, flat)
    name = type(node).__name__
    head = Piece(printer.style.operator(_OPERATORS.get(name, name.replace("_", ""))))
    if len(node.args) != 1:
        return [head, *printer.listed([node.args])]
    argument = printer.row(node.args[0], flat or sp.count_ops(node.args[0]) < 4)
    if node.args[0].is_Symbol and isinstance(node, sp.sin | sp.cos | sp.re | sp.im):
        return [head, Piece(" "), *argument]
    return [head, *printer.style.bracketed(argument)]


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
    "besselj": lambda printer, node, _: _applied(printer, glyph("J"), [node.args[1:]], node.args[0]),
    "expint": lambda printer, node, _: _applied(printer, Glyph("E", "E"), [node.args[1:]], node.args[0]),
    "gamma": lambda printer, node, _: _applied(printer, glyph("Gamma"), [node.args]),
    "hyper": _hypergeometric,
    "polylog": lambda printer, node, _: _applied(printer, Glyph("Li", r"\mathrm{Li}"), [node.args[1:]], node.args[0]),
    "zeta": lambda printer, node, _: _applied(printer, glyph("zeta"), [node.args]),
}
