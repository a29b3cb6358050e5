"""Whether a formula is identically zero, from its value at one point that has nothing special about it.

An analytic function that cancels to 40 digits there is zero everywhere, barring a coincidence of 1 in 10⁴⁰ (Schwartz,
J. ACM 27, 701 (1980)). Unlike `simplify`, this takes a time in proportion to the size of the formula.
"""

import zlib
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._model.precision import own_mpmath

_WORKING_DIGITS, _CANCELLED_DIGITS = 70, 40


def generic_residual(expression: sp.Expr) -> sp.Expr:
    """Zero if the expression is; otherwise the expression."""
    terms = ((frozenset([(term, 1)]), Fraction(1)) for term in sp.Add.make_args(expression))
    return sp.S.Zero if expression == 0 or cancels(terms) else expression


def cancels(terms: Iterable[tuple[Iterable[tuple[sp.Expr, int]], Fraction]]) -> bool:
    """Whether a sum is zero. Each term is some powers, and their coefficient."""
    with own_mpmath(_WORKING_DIGITS):
        try:
            parts = [
                mp.fprod(_value(base) ** count for base, count in powers) * number.numerator / number.denominator
                for powers, number in terms
            ]
        except (ZeroDivisionError, ValueError):
            return False
        return bool(abs(mp.fsum(parts)) <= mp.fsum(parts, absolute=True) * mp.mpf(10) ** -_CANCELLED_DIGITS)


@lru_cache(maxsize=16384)
def _value(node: sp.Expr) -> Any:
    if node.is_Symbol or isinstance(node, AppliedUndef | sp.Derivative | sp.Integral | sp.Subs):
        return mp.mpf(0.3) + mp.mpf(zlib.crc32(str(node).encode())) / 2**33  # between 0.3 and 0.8
    if node.is_Add:
        parts = [_value(part) for part in node.args]
        total = mp.fsum(parts)
        return total if abs(total) > mp.fsum(parts, absolute=True) * mp.mpf(10) ** (10 - _WORKING_DIGITS) else mp.mpf(0)
    if node.is_Mul:
        return mp.fprod(map(_value, node.args))
    if node.is_Pow:
        return mp.power(*map(_value, node.args))
    point = {symbol: sp.Float(_value(symbol), _WORKING_DIGITS) for symbol in node.free_symbols}
    value = node.xreplace(point).evalf(_WORKING_DIGITS)
    return mp.mpmathify(value._to_mpmath(mp.mp.prec)) if value.is_number and value.is_finite else mp.nan
