"""Rewrites 1 − exp(a), (1 + a)**p − 1, 1 − tanh(a) and their kin, which cancel in a tail or at low fluence."""

from itertools import islice, product
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symoptics._model.erfc import erfc
from symoptics._model.symbols import x

_MAX_TRIALS = 100


class flushed(sp.Function):
    """Its first argument, or zero if that is only the rounding of the second."""

    @staticmethod
    def _imp_(total: Any, term: Any) -> Any:
        return total * (abs(total) >= 4e-16 * abs(term))

    def _eval_evalf(self, prec: int) -> None:
        return None


def well_conditioned(formula: sp.Expr) -> sp.Expr:
    """A function of x that keeps its relative accuracy, both at depth and as any parameter goes to zero."""

    def treated(node: sp.Expr) -> sp.Expr:
        if not node.has(x):
            return at_low_fluence(node)
        return node.func(*map(treated, node.args)) if node.args else node

    return _with_log1p(treated(without_cancellation(formula)))


def at_low_fluence(value: sp.Expr) -> sp.Expr:
    """A constant that stays accurate as any parameter goes to zero, as in a normalisation by 1 − exp(−g)."""
    for symbol in sorted(value.free_symbols, key=str):
        value = without_cancellation(value, symbol)
    return _with_log1p(value)


def _with_log1p(value: sp.Expr) -> sp.Expr:
    return value.replace(
        lambda node: isinstance(node, sp.log) and node.args[0].as_coeff_Add()[0] == 1,
        lambda node: log1p(node.args[0] - 1, evaluate=False),
    )


def without_cancellation(node: sp.Expr, small: sp.Symbol = x) -> sp.Expr:
    """Treats what depends on the symbol `small` as the part that may vanish: the depth, or a parameter."""
    if not node.args or not node.has(small):
        return node
    node = node.func(*(without_cancellation(argument, small) for argument in node.args))
    if not node.is_Add:
        return node
    constant, varying = node.as_independent(small, as_Add=True)
    terms = [term.as_independent(small, as_Add=False) for term in sp.Add.make_args(varying)]
    choices = [[(sp.S.Zero, function), *_splittings(function, small)] for _, function in terms]
    for choice in islice(product(*choices), 1, _MAX_TRIALS):
        limits = [weight * limit for (weight, _), (limit, _) in zip(terms, choice, strict=True)]
        left = constant + sp.Add(*limits)
        split = [(old, limit) for (_, old), (limit, rest) in zip(terms, choice, strict=True) if rest != old]
        if sp.expand(sp.posify(left)[0]) == 0 and (len(split) == 1 or all(_tends_to(*pair, small) for pair in split)):
            rounding = flushed(left, next(filter(None, limits))) if sp.expand(left) != 0 else 0
            return sp.Add(*(weight * rest for (weight, _), (_, rest) in zip(terms, choice, strict=True)), rounding)
    return node


def _tends_to(function: sp.Expr, limit: sp.Expr, small: sp.Symbol) -> bool:
    """Judged at one sample. A wrong guess costs digits at worst, since each rewriting is an identity."""
    symbols = sorted(function.free_symbols, key=str)
    sample = [(1e7 if small == x else 1e-7) if symbol == small else 1.0 for symbol in symbols]
    try:
        return abs(sp.lambdify(symbols, function - limit, "math", dummify=True)(*sample)) < 1e-3
    except (ArithmeticError, TypeError, ValueError):
        return False


def _splittings(function: sp.Expr, small: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """The ways to write it as a value that it may tend to, plus a remainder that is found directly."""
    if not (function.is_Function or function.is_Pow):
        return []
    a, one = function.args[0], sp.S.One
    start, rest = a.as_independent(small, as_Add=True)
    if isinstance(function, sp.exp):
        return [(one, expm1(a, evaluate=False))]
    if isinstance(function, sp.tanh):
        return [(sign, -2 * sign / (1 + sp.exp(2 * sign * a))) for sign in (one, -one)]
    if isinstance(function, sp.erf):
        return [(sign, -sign * erfc(sign * a)) for sign in (one, -one)]
    if isinstance(function, sp.log) and (start != 0 if small == x else start.is_positive):
        return [(sp.log(start), log1p(rest / start, evaluate=False))]
    if function.is_Pow and start != 0 and not (function.exp.is_Integer and function.exp > 0):
        if function.exp.has(small):
            return [(one, expm1(function.exp * sp.log(a), evaluate=False))]
        if small != x and not start.is_positive:
            return []  # taking out the factor could change the branch
        growth = expm1(function.exp * log1p(rest / start, evaluate=False), evaluate=False)
        return [(start**function.exp, start**function.exp * growth)]
    return []
