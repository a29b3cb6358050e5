"""SymPy expressions at a point of mpmath numbers."""

from collections.abc import Mapping
from functools import reduce
from itertools import zip_longest
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._model.precision import MAX_GUARD_BITS
from symoptics._model.symbols import ROOTS

Values = Mapping[sp.Expr, Any]
_SATURATING = (sp.erf, sp.erfc, sp.tanh, sp.coth)


def number(expression: sp.Expr, values: Values) -> Any:
    """`values` holds the symbols, and any other part whose value is known."""
    if expression in values:
        return values[expression]
    if expression.is_Rational:
        return mp.mpf(expression.p) / expression.q
    if expression.is_Atom:
        return expression._to_mpmath(mp.mp.prec)
    if isinstance(expression, sp.hyper):
        upper, lower = ([number(part, values) for part in group] for group in (expression.ap, expression.bq))
        return mp.hyper(upper, lower, number(expression.argument, values))
    parts = [number(part, values) for part in expression.args]
    if expression.is_Add:
        return _sum(expression, parts, values)
    if expression.is_Mul:
        return mp.fprod(parts)
    if expression.is_Pow:
        return mp.power(*parts)
    return (getattr(expression, "_imp_", None) or getattr(mp, type(expression).__name__))(*parts)


def _sum(expression: sp.Expr, parts: list[Any], values: Values) -> Any:
    """Done again if most digits cancel: runs that had all rounded erfc(−30) to 2 would agree, and be wrong."""
    total = mp.fsum(parts)
    lost = max(map(mp.mag, parts)) - mp.mag(total)
    if lost > mp.mp.prec / 2 and expression.has(*_SATURATING):
        with mp.extraprec(int(min(lost, MAX_GUARD_BITS))):
            return mp.fsum(number(part, values) for part in expression.args)
    return total


def polynomial(expression: sp.Expr, variable: sp.Symbol, values: Values) -> list[Any]:
    """The coefficients, in ascending order, of a polynomial that need not be expanded."""
    if expression == variable:
        return [mp.mpf(0), mp.mpf(1)]
    if not expression.has(variable):
        return [number(expression, values)]
    if expression.is_Pow:
        return reduce(_product, [polynomial(expression.base, variable, values)] * int(expression.exp))
    parts = [polynomial(part, variable, values) for part in expression.args]
    if expression.is_Mul:
        return reduce(_product, parts)
    return [mp.fsum(column) for column in zip_longest(*parts, fillvalue=0)]


def _product(left: list[Any], right: list[Any]) -> list[Any]:
    return [
        mp.fdot((c, right[power - index]) for index, c in enumerate(left) if 0 <= power - index < len(right))
        for power in range(len(left) + len(right) - 1)
    ]


def model_values(point: Mapping[str, Any]) -> dict[sp.Expr, Any]:
    """The inputs by their symbols, with eta, and with eta1 if n1 is given."""
    values = {sp.Symbol(name): value for name, value in point.items()}
    return values | {name: number(root, values) for name, root in ROOTS.items() if root.free_symbols <= set(values)}
