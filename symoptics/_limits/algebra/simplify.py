"""Formulas as a person would write them, by steps whose cost is bounded."""

from collections.abc import Iterable

import sympy as sp

from symoptics._model.definitions import irrational_parts
from symoptics._model.erfc import erfc
from symoptics._model.symbols import deps, eps

MAX_FACTORED = 40
"""Monomials. Factoring more is slow, and does not make them readable."""


def factored(expression: sp.Expr) -> sp.Expr:
    """Factored as a rational function, with whatever is not rational held fixed."""
    held = irrational_parts(expression) | {sp.I: sp.Dummy()}
    factors = sp.Mul.make_args(sp.factor(expression.xreplace(held)))
    restore = {slot: part for part, slot in held.items()}
    powers = (factor.as_base_exp() for factor in factors)
    return _product([(_collected(base).xreplace(restore), count) for base, count in powers])


def common_factor(parts: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of the parts, with the factors that they share taken out, and nothing multiplied out."""
    parts = [part for part in parts if part != 0]
    if len(parts) < 2:
        return sp.Add(*parts)
    numbers, rests = zip(*(part.as_coeff_Mul(rational=True) for part in parts), strict=True)
    powers = [dict(map(_whole_power, sp.Mul.make_args(rest))) for rest in rests]
    shared = {}
    for base in powers[0].keys() - {1}:
        counts = [power.get(base, 0) for power in powers]
        if all(count * counts[0] > 0 for count in counts):
            shared[base] = min(counts)
    if not shared:
        return sp.Add(*parts)
    number = sp.gcd(list(numbers))
    number = -number if all(n < 0 for n in numbers) else number
    inner = (
        sp.Mul(n / number, *(base ** (count - shared.get(base, 0)) for base, count in power.items()))
        for n, power in zip(numbers, powers, strict=True)
    )
    return sp.Mul(number, *(base**count for base, count in shared.items()), sp.Add(*inner))


def reflected(expression: sp.Expr) -> sp.Expr:
    """With 2 − erfc(−z) for each erfc(z) where that is shorter, as it is when the 2 cancels."""

    def in_sum(total: sp.Expr) -> sp.Expr:
        for call in sorted(total.atoms(erfc), key=sp.default_sort_key):
            terms = [term for term in sp.Add.make_args(total) if call in sp.Mul.make_args(term)]
            changes = (2 * term / call - term / call * erfc(-call.args[0]) - term for term in terms)
            total = shortest(total, sp.Add(total, *changes))
        return total

    return expression.replace(lambda node: node.is_Add and len(node.args) <= MAX_FACTORED and node.has(erfc), in_sum)


def shortest(*candidates: sp.Expr) -> sp.Expr:
    return min(candidates, key=sp.count_ops)


def _whole_power(factor: sp.Expr) -> tuple[sp.Expr, int]:
    return (factor.base, int(factor.exp)) if factor.is_Pow and factor.exp.is_Integer else (factor, 1)


def _collected(factor: sp.Expr) -> sp.Expr:
    """A sum, with its terms gathered by the two permittivities if that is shorter."""
    if not factor.is_Add or not factor.has(eps, deps) or len(factor.args) < 4:
        return factor
    groups = sp.Poly(factor, eps, deps).terms()
    return shortest(factor, sp.Add(*(eps**i * deps**j * sp.factor(part) for (i, j), part in groups)))


def _product(powers: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """With 1 − ν for ν − 1, so that a factor is positive where its symbols are small."""
    number, factors = sp.S.One, []
    for base, count in powers:
        flip = base.is_Add and count.is_Integer and base.as_coeff_Add()[0] < 0
        number, base = (number * (-1) ** count, -base) if flip else (number, base)
        factors.append(base**count)
    return sp.Mul(number, *factors)
