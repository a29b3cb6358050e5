"""Rational functions of square roots, with each root squared away and cleared from the denominator."""

import sympy as sp

from symoptics._limits.algebra.simplify import factored, shortest

_MAX_OPERATIONS = 400  # multiplying out a larger formula could take seconds
_MAX_DIVISORS = 6  # a sum of more fractions only grows over one denominator, and takes seconds to get there
_MAX_ROOTS = 4  # each one doubles the denominator


def rationalised(expression: sp.Expr) -> sp.Expr:
    """The shorter of the factored expression and its form (a + b·√q)/c. The imaginary unit counts as √−1."""
    if len({power.base for power in expression.atoms(sp.Pow) if power.exp.is_negative}) > _MAX_DIVISORS:
        return expression
    plain = factored(expression)
    roots: dict[sp.Expr, sp.Dummy] = {}
    others: dict[sp.Expr, sp.Dummy] = {}

    def held(node: sp.Expr) -> sp.Expr:
        if node == sp.I:
            return roots.setdefault(sp.S.NegativeOne, sp.Dummy())
        if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
            return roots.setdefault(node.base, sp.Dummy()) ** node.exp.p
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            return node.func(*map(held, node.args))
        return node if node.is_Rational or node.is_Symbol else others.setdefault(node, sp.Dummy())

    rational = held(plain)
    squares = {root: held(square) for square, root in list(roots.items())}
    if not 0 < len(roots) <= _MAX_ROOTS or len(roots) > len(squares) or sp.count_ops(plain) > _MAX_OPERATIONS:
        return plain
    restore = {root: sp.sqrt(square) for square, root in roots.items()} | {slot: part for part, slot in others.items()}
    candidates = [plain]
    for root, square in squares.items():
        (a, b), (c, d) = (_linear(side, root, square) for side in sp.fraction(sp.together(rational)))
        candidates.append(factored(factored((a + b * root) / (c + d * root)).xreplace(restore)))
        if (norm := sp.cancel(c**2 - d**2 * square)) != 0 and d != 0:
            a, b, c, d = a * c - b * d * square, b * c - a * d, norm, 0
        rational = factored((a + b * root) / (c + d * root))
    return shortest(*candidates, factored(rational.xreplace(restore)))


def _linear(polynomial: sp.Expr, root: sp.Dummy, square: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """a and b, where the polynomial is a + b·root."""
    terms = sp.Poly(polynomial, root).terms()
    even, odd = (sp.Add(*(c * square ** (k // 2) for (k,), c in terms if k % 2 == parity)) for parity in (0, 1))
    return even, odd
