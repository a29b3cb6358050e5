"""A SymPy expression on NumPy arrays, with a running bound on its relative rounding error.

The bound shows where a closed form has cancelled, near a removable singularity, so that another route can be taken.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy.special
import sympy as sp

ROUNDING = 2e-16
_SPECIAL_ROUNDING = 4e-15  # of SciPy's complex special functions


class Number(NamedTuple):
    value: Any
    error: Any = 0.0


@lru_cache(maxsize=4096)
def in_floating_point(expression: sp.Expr) -> bool:
    """Whether NumPy and SciPy have every function in it, for complex arguments."""
    return not expression.has(sp.hyper, sp.expint, sp.Integral) and all(
        c.args[0] == 2 for c in expression.atoms(sp.polylog)
    )


def number(node: sp.Expr, known: dict[sp.Expr, Number]) -> Number:
    """`known` holds the symbols, and collects the powers and functions met on the way."""
    if node in known:
        return known[node]
    if node.is_Atom:
        return Number(np.complex128(node), 0.0 if node.is_Integer or node == sp.I else ROUNDING / 2)
    if node.is_Add:
        total: Any = 0
        error: Any = 0
        for part in (number(argument, known) for argument in node.args):
            total, error = total + part.value, error + np.abs(part.value) * (part.error + ROUNDING / 2)
        # A sum that cancels to nothing must keep its error through a product.
        total = np.where(total == 0, error * 1e-30, total)
        return Number(total, error / np.fmax(np.abs(total), 1e-300))
    if node.is_Mul:
        return _product(node.args, known)
    known[node] = _power(node, known) if node.is_Pow else _function(node, known)
    return known[node]


def _product(factors: tuple[sp.Expr, ...], known: dict[sp.Expr, Number]) -> Number:
    value, error, logarithm = 1, 0, None
    for factor in factors:
        base, count = factor.as_base_exp()
        if isinstance(base, sp.gamma):  # their ratio is modest where each of them overflows
            z = number(base.args[0], known)
            part = scipy.special.loggamma(z.value) * int(count)
            logarithm = part if logarithm is None else logarithm + part
            to_pole = np.abs(z.value - np.minimum(np.round(z.value.real), 0))
            slope = 1 / to_pole + np.log1p(np.abs(z.value)) + 3  # a bound on the digamma function, which is slow
            error = error + slope * np.abs(z.value) * z.error + _SPECIAL_ROUNDING
            error = error + np.abs(part) * ROUNDING
        else:
            part = number(factor, known)
            value, error = value * part.value, error + part.error + ROUNDING
    return Number(value if logarithm is None else value * np.exp(logarithm), error)


def _power(node: sp.Pow, known: dict[sp.Expr, Number]) -> Number:
    base = number(node.base, known)
    if node.exp.is_Rational:
        whole = base.value if node.exp.is_Integer else np.sqrt(base.value) if node.exp.q == 2 else None
        value = base.value ** float(node.exp) if whole is None else whole**node.exp.p
        return Number(value, (base.error + ROUNDING) * max(1.0, abs(float(node.exp))))
    power = number(node.exp, known)
    error = np.abs(power.value) * (base.error + np.abs(np.log(base.value)) * (power.error + ROUNDING))
    return Number(base.value**power.value, error + ROUNDING)


def _function(node: sp.Function, known: dict[sp.Expr, Number]) -> Number:
    if hasattr(node, "_imp_"):  # a square root with a rule for its sign
        parts = [number(argument, known) for argument in node.args]
        return Number(node._imp_(*(part.value for part in parts)), parts[0].error + ROUNDING)
    if isinstance(node, sp.log) and node.args[0].is_Add and sp.S.One in node.args[0].args:
        z = number(node.args[0] - 1, known)
        value, slope, noise = scipy.special.log1p(z.value), 1 / (1 + z.value), 0.0
    elif isinstance(node, sp.polylog):
        z = number(node.args[1], known)
        value, slope, noise = scipy.special.spence(1 - z.value), np.log(1 - z.value) / z.value, _SPECIAL_ROUNDING
    else:
        z = number(node.args[0], known)
        (value, slope), noise = _elementary(node.func)(z.value), 0.0
    change = np.abs(slope * z.value) * (z.error + ROUNDING) + noise
    return Number(value, change / np.fmax(np.abs(value), 1e-300) + ROUNDING + noise)


@cache
def _elementary(function: type[sp.Function]) -> Callable[[Any], Any]:
    z = sp.Dummy()
    return sp.lambdify(z, [function(z), function(z).diff(z)], ["scipy", "numpy"])
