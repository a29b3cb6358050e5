"""Products of logarithms and polylogarithms over linear factors (Lewin, Polylogarithms and Associated Functions, 1981).

With Lₚ = log(1 + p·t), integration by parts leaves only integrals ∫M·dLₚ, where M is a product of these functions:

    log y,    Lₚ,    Liₙ(z) with 1 − z = (1 + p·t)/(1 + q·t),    and ∫₀ᵗ (Lₚ − Lᵣ)²·dL_q with r = 0 or q.

Each has a weight (1, 1, n and 3), and its derivative is a sum of such M·dLₚ with one weight less. So the integral is
sought among all the products of one weight more, which is a linear system with rational coefficients. It always has a
solution up to weight 2, and up to weight 3 for two poles.

With one pole, no argument meets a cut. With two, an argument may cross the cut z > 1, though only once. Then
W = log(1 − z) − (its continuous value) is ±2πi and not 0, and Liₙ(z) continues as Liₙ(z) + W·logⁿ⁻¹(z)/(n − 1)!.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

import sympy as sp

from symoptics._limits.algebra.laurent import ONE, Monomial, Polynomial
from symoptics._limits.integrals.placeholders import NoClosedForm, placeholder
from symoptics._limits.integrals.rules_rational import ORIGIN, PartialFractions

MAX_WEIGHT = 6
_MAX_PRODUCTS = 300  # unknowns of one linear system
_NONE = sp.S.Zero
"""The p of a factor that is absent, since 1 + 0·t = 1."""

Differential = dict[sp.Expr, Polynomial]
"""The coefficient of each dLₚ."""


class Transcendental(NamedTuple):
    kind: str
    """ "log y", "log", "polylog" or "square"."""
    weight: int
    poles: tuple[sp.Expr, ...]


class Polylogarithms:
    """Placeholders for these functions, and their integrals."""

    def __init__(self, fractions: PartialFractions) -> None:
        self._fractions = fractions
        self.functions: dict[sp.Expr, Transcendental] = {}
        self.log_y = placeholder(self.functions, Transcendental("log y", 1, ()))
        self._systems: dict[tuple, list[tuple[Monomial, Polynomial, Polynomial]]] = {}

    def log(self, p: sp.Expr) -> Polynomial:
        return Polynomial() if p == _NONE else self._atom("log", 1, p)

    def polylog(self, n: int, p: sp.Expr, q: sp.Expr) -> Polynomial:
        """Liₙ((q − p)·t/(1 + q·t)). Landen's identity, DLMF 25.12.3, leaves one dilogarithm for each pair."""
        if n == 1:
            return self.log(q) - self.log(p)
        if n == 2 and (p, q) != self._ordered(p, q):
            return (self.polylog(2, q, p) + self.polylog(1, p, q) ** 2 * Fraction(1, 2)) * -1
        return self._atom("polylog", n, p, q)

    def slope(self, atom: sp.Expr) -> Polynomial:
        """The derivative with respect to t."""
        return Polynomial.sum(part * self._fractions.form(p) for p, part in self._differential(atom).items())

    def primitive(self, function: Polynomial) -> Polynomial:
        """The integral over t. Each pass integrates by parts, and so lowers the weight of what remains."""
        found = []
        while function:
            remaining = []
            for product, coefficient in function.grouped(self.functions.__contains__).items():
                whole = Polynomial([(product, 1)])
                rational, residues = self._fractions.primitive(coefficient)
                found.append(rational * whole)
                found += [c * self._over_factor(product, p) for p, c in residues.items() if not c.vanishes()]
                remaining.append(rational * whole.derivative(self.slope) * -1)
            function = Polynomial.sum(remaining)
        return Polynomial.sum(found)

    def formula(
        self, atom: sp.Expr, t: sp.Expr, tidy: Callable[[sp.Expr], sp.Expr], log: Callable[[sp.Expr], sp.Expr],
        winding: Callable[[sp.Expr, tuple[sp.Expr, ...]], sp.Expr],
    ) -> sp.Expr:  # fmt: skip
        """`tidy` writes an argument, `log` writes Lₚ, and `winding` writes a W that arises from these poles."""
        kind, n, poles = self.functions[atom]
        if kind == "log":
            return log(poles[0])
        if kind == "polylog":
            p, q = poles
            z = tidy((q - p) * t / (1 + q * t))
            if _NONE in poles:
                return sp.polylog(n, z)
            W = winding(sp.log(tidy((1 + p * t) / (1 + q * t))) - log(p) + log(q), poles)
            return sp.polylog(n, z) + W * sp.log(z) ** (n - 1) / sp.factorial(n - 1)
        # With z in proportion to (1 + p·t)/(1 + r·t), the factor 1 − z is in proportion to (1 + q·t)^sign.
        p, r, q = poles
        start, sign = (q / (q - p), 1) if r == _NONE else (q / p, -1)
        z, start, ratio = tidy(start * (1 + p * t) / (1 + r * t)), tidy(start), log(p) - (log(r) if r == q else 0)
        W = winding(sp.log(tidy(1 - z)) - sp.log(tidy(1 - start)) - sign * log(q), ())
        polylogs = 2 * ratio * sp.polylog(2, z) - 2 * sp.polylog(3, z) + 2 * sp.polylog(3, start)
        return sign * (ratio**2 * sp.log(tidy(1 - z)) + polylogs - W * sp.log(start) ** 2)

    def _atom(self, kind: str, weight: int, *poles: sp.Expr) -> Polynomial:
        return Polynomial.atom(placeholder(self.functions, Transcendental(kind, weight, poles)))

    def _ordered(self, *poles: sp.Expr) -> tuple[sp.Expr, ...]:
        """As they arose, so that the result does not depend on the names of placeholders."""
        return tuple(sorted(poles, key=[*self._fractions.poles.values(), _NONE].index))

    def _differential(self, atom: sp.Expr) -> Differential:
        kind, n, poles = self.functions[atom]
        if kind == "log y":
            return {p: ONE * count for p, count in self._fractions.log_y.items()}
        if kind == "log":
            return {poles[0]: ONE}
        if kind == "square":
            return {poles[2]: (self.log(poles[0]) - self.log(poles[1])) ** 2}
        lower = self.polylog(n - 1, *poles)
        return {ORIGIN: lower} | ({} if poles[1] == _NONE else {poles[1]: lower * -1})

    def _over_factor(self, product: Monomial, p: sp.Expr) -> Polynomial:
        """∫product·dLₚ, by Gaussian elimination. The marker of dLₚ is `_marker`."""
        functions = [(self.functions[atom], count) for atom, count in product]
        weight = 1 + sum(function.weight * count for function, count in functions)
        with_log_y = self.log_y in dict(product) or not product
        poles = {p, *(q for function, _ in functions for q in function.poles)}
        poles = (poles | (self._fractions.log_y.keys() if with_log_y else set())) - {ORIGIN, _NONE}
        if weight > MAX_WEIGHT or (weight > 1 and poles & self._fractions.encircled.keys()):
            raise NoClosedForm
        for q in sorted(poles, key=sp.default_sort_key):
            self._fractions.pole(q)
        rows = self._system(self._ordered(*poles), weight, with_log_y)
        left, found = _reduced(Polynomial([(product, 1)]) * self._marker(p), Polynomial(), rows)
        if left:
            raise NoClosedForm
        return found * -1

    def _marker(self, p: sp.Expr) -> Polynomial:
        return Polynomial.atom(self._fractions.t if p is ORIGIN else self._fractions.pole(p))

    def _system(self, poles: tuple[sp.Expr, ...], weight: int, with_log_y: bool) -> list:
        """In echelon form: a pivot, the differential of a sum of products, and that sum."""

        def differential(atom: sp.Expr) -> Polynomial:
            return Polynomial.sum(part * self._marker(p) for p, part in self._differential(atom).items())

        if (key := (poles, weight, with_log_y)) not in self._systems:
            functions = [*([Polynomial.atom(self.log_y)] if with_log_y else []), *self._candidates(poles, weight)]
            atoms, rows = [atom for function in functions for atom in function.atoms()], list[tuple]()
            for count, product in enumerate(self._products(atoms, weight)):
                if count > _MAX_PRODUCTS:
                    raise NoClosedForm
                left, total = _reduced(product.derivative(differential), product, rows)
                if left:
                    pivot, number = next(iter(left.terms.items()))
                    rows.append((pivot, left * (1 / number), total * (1 / number)))
            self._systems[key] = rows
        return self._systems[key]

    def _candidates(self, poles: tuple[sp.Expr, ...], weight: int) -> Iterator[Polynomial]:
        """The simplest first, since the elimination prefers those."""
        yield from map(self.log, poles)
        if weight > 1:
            yield from (self.polylog(2, *pair) for pair in sorted(combinations((*poles, _NONE), 2), key=_has_two))
        for n in range(3, weight + 1):
            yield from (self.polylog(n, *pair) for pair in sorted(permutations((*poles, _NONE), 2), key=_has_two))
        for p, q in combinations(poles, 2) if weight > 2 else ():
            yield from (self._atom("square", 3, *triple) for triple in ((p, q, q), (p, _NONE, q), (q, _NONE, p)))

    def _products(self, atoms: list[sp.Expr], weight: int) -> Iterator[Polynomial]:
        if weight == 0:
            yield ONE
        for index, atom in enumerate(atoms):
            if (rest := weight - self.functions[atom].weight) >= 0:
                yield from (Polynomial.atom(atom) * other for other in self._products(atoms[: index + 1], rest))


def _reduced(left: Polynomial, total: Polynomial, rows: list) -> tuple[Polynomial, Polynomial]:
    for pivot, differential, function in rows:
        if number := left.terms.get(pivot):
            left, total = left - differential * number, total - function * number
    return left, total


def _has_two(poles: tuple[sp.Expr, ...]) -> bool:
    return _NONE not in poles
