"""Closed forms of J(x) = ∫ₓ^∞ exp(ν(t − x))·m(t) dt, by a fixed set of rules that cannot hang.

They cover sums of xʲ·exp(−μx), and rational functions of y = exp(−rate·x) by partial fractions. The latter give
₂F₁, or for ν = 0 logarithms and polylogarithms. Every pole is written as 1 + p·y, which runs straight from 1 as y
goes from 0 to 1; so the principal branches are right for any complex p that leaves the pole outside the medium.
The rules for other shapes are in `tails`.
"""

import math
from collections.abc import Callable

import sympy as sp

from symoptics._limits.algebra.laurent import ONE, Monomial, Polynomial, TooLarge
from symoptics._limits.algebra.simplify import MAX_FACTORED, common_factor, factored, reflected, shortest
from symoptics._limits.integrals.rules_gaussian_power import NoClosedForm, Tails, placeholder
from symoptics._model.profiles.rational import rational_shape, y
from symoptics._model.symbols import u, x

_MAX_PARTS = 400


class Integrator:
    """Functions of depth are polynomials in x and in placeholders for exponentials, poles and special functions."""

    def __init__(self, rate: sp.Expr | None, define: Callable[[sp.Expr], sp.Expr]) -> None:
        self._rate: sp.Expr = rate
        self._define = define
        self.rates: dict[sp.Expr, sp.Expr] = {} if rate is None else {y: rate}
        self.tails = Tails(self.rates)
        self._poles: dict[sp.Expr, sp.Expr] = {}
        """1/(1 + p·y), and its p."""
        self._special: dict[sp.Expr, tuple[sp.Expr, int, sp.Expr]] = {}
        """(p, n, 0) is −Liₙ(−p·y), and (p, k, ν) is the integral of y/(1 + p·y)ᵏ."""
        self._constants: dict[sp.Expr, sp.Expr] = {}
        self._factors: dict[sp.Expr, Polynomial] = {}
        self._fractions: dict[Monomial, Polynomial] = {}

    def read(self, shape: sp.Expr) -> Polynomial:
        rational = None if self._rate is None else rational_shape(shape)
        if rational is None or not (step := sp.cancel(rational.rate / self._rate)).is_Integer or step < 1:
            return self._exponentials(shape.xreplace({u: sp.exp(-x)}))
        result = self._constant(rational.scale)
        for factor, count in rational.numerator:
            terms = sp.Poly(factor, y).terms()
            result *= Polynomial.sum(self._constant(c) * Polynomial.of(y ** (k * step)) for (k,), c in terms) ** count
        for factor, count in rational.denominator:
            result *= self._reciprocal(factor.xreplace({y: y**step})) ** count
        return result

    def integrate(self, integrand: Polynomial, kernel: sp.Expr) -> Polynomial:
        groups = integrand.grouped(self._varies)
        result = Polynomial.sum(constant * self._integral(part, kernel) for part, constant in groups.items())
        if len(result.terms) > _MAX_PARTS:
            raise TooLarge
        return result

    def is_elementary(self, function: Polynomial) -> bool:
        return all(
            self._special[atom][1:] == (1, 0) if atom in self._special else self.tails.is_elementary(atom)
            for atom in function.atoms()
        )

    def is_exponential(self, function: Polynomial) -> bool:
        return not any(atom in self._special or atom in self._poles or atom in self.tails for atom in function.atoms())

    def expression(self, function: Polynomial, depth: sp.Expr) -> sp.Expr:
        """Each special function appears once, with a factored coefficient."""
        values = {atom: sp.exp(-rate * depth) for atom, rate in self.rates.items()} | {x: depth}
        values |= {atom: 1 / (1 + p * y) for atom, p in self._poles.items()}
        fractions = {atom: values[atom] for atom in self._poles} | {a: 1 / v for a, v in self.tails.lines.items()}
        groups = function.grouped(lambda atom: atom in self._special or (atom in self.tails and atom not in fractions))
        parts = []
        for special, coefficient in groups.items():
            plain = coefficient.expression().xreplace(fractions)
            plain = (plain.xreplace(values) if depth == 0 else plain).xreplace(self._constants)
            plain = factored(plain) if len(coefficient.terms) <= MAX_FACTORED else plain
            parts.append(plain.xreplace(values) * sp.Mul(*(self._written(a, values) ** n for a, n in special)))
        return reflected(common_factor(parts))

    def slope(self, atom: sp.Expr) -> Polynomial:
        """The derivative of a placeholder, by which every closed form is checked."""
        if atom in self.rates:
            return Polynomial.of(-self.rates[atom]) * Polynomial.atom(atom)
        if atom in self._poles:
            return Polynomial.of(self._rate * self._poles[atom] * y * atom**2)
        if atom in self.tails:
            return self.tails.slope(atom)
        if atom not in self._special:
            return ONE if atom == x else Polynomial()
        p, n, kernel = self._special[atom]
        if kernel != 0:
            return Polynomial.of(-kernel * atom - y * self._pole(p) ** n)
        return Polynomial.of(-self._rate * (p * y * self._pole(p) if n == 1 else self._function(p, n - 1, kernel)))

    def at_generic_point(self, function: Polynomial) -> sp.Expr:
        """The exact value at rational values of the placeholders, which is zero only for a function that is."""
        poles = {atom: 1 / (1 + p * y) for atom, p in self._poles.items()}
        poles |= {atom: 1 / line for atom, line in self.tails.lines.items()}
        atoms = {atom: atom.xreplace(poles) for atom in function.atoms()}
        symbols = sorted(sp.Tuple(*atoms.values()).free_symbols, key=sp.default_sort_key)
        point = {symbol: sp.Rational(1009 + 62 * k * k, 733 + 37 * k) for k, symbol in enumerate(symbols)}
        values = {atom: Polynomial.of(formula.xreplace(point)) for atom, formula in atoms.items()}
        return sp.cancel(function.replaced(values).expression())

    def _varies(self, atom: sp.Expr) -> bool:
        return atom == x or atom in self.rates or atom in self._poles or atom in self._special or atom in self.tails

    def _constant(self, value: sp.Expr) -> Polynomial:
        return Polynomial.of(value if value.is_Atom else placeholder(self._constants, value))

    def _pole(self, p: sp.Expr) -> sp.Expr:
        return placeholder(self._poles, p)

    def _function(self, p: sp.Expr, n: int, kernel: sp.Expr) -> sp.Expr:
        return placeholder(self._special, (p, n, kernel))

    def _exponentials(self, node: sp.Expr) -> Polynomial:
        if node == x:
            return Polynomial.atom(x)
        if not node.has(x):
            return self._constant(node)
        if node.is_Add:
            return Polynomial.sum(map(self._exponentials, node.args))
        if node.is_Mul:
            return math.prod(map(self._exponentials, node.args), start=ONE)
        base, exponent = node.as_base_exp()
        if isinstance(base, sp.exp):
            base, exponent = sp.E, base.args[0] * exponent
        if base == sp.E and not (rate := -exponent.diff(x)).has(x):
            return self._constant(sp.exp(exponent.subs(x, 0))) * Polynomial.atom(placeholder(self.rates, rate))
        if exponent.is_Integer and exponent > 1:
            return self._exponentials(base) ** int(exponent)
        return self.tails.read(node)

    def _reciprocal(self, factor: sp.Expr) -> Polynomial:
        if factor not in self._factors:
            first, *rest = reversed(sp.Poly(factor, y).all_coeffs())
            if first == 0 or len(rest) > 2:
                raise NoClosedForm
            if len(rest) == 1:
                slopes = [factored(rest[0] / first)]
            else:
                root = _either_root(rest[0] ** 2 - 4 * first * rest[1])
                mean, spread = (factored(part / first) for part in (rest[0], root))
                slopes = [self._define(common_factor([mean, sign * spread]) / 2) for sign in (1, -1)]
            poles = (self._pole(self._constant(p).expression()) for p in slopes)
            self._factors[factor] = self._constant(factored(first)) ** -1 * Polynomial.of(sp.Mul(*poles))
        return self._factors[factor]

    def _integral(self, monomial: Monomial, kernel: sp.Expr) -> Polynomial:
        powers = dict(monomial)
        if any(atom in self.tails for atom in powers):
            return self.tails.integral(monomial, kernel, self.integrate)
        if any(atom in self._special for atom in powers):
            (atom, count), *others = monomial
            if others or count != 1 or kernel != 0 or self._special[atom][2] != 0:
                raise NoClosedForm
            p, n, _ = self._special[atom]
            return Polynomial.of(self._function(p, n + 1, kernel) / self._rate)
        if not any(atom in self._poles for atom in powers):
            degree = powers.pop(x, 0)
            rate = sp.Add(*(self.rates[atom] * count for atom, count in powers.items()))
            if rate.is_number and not sp.re(rate) > 0:
                raise NoClosedForm
            inverse, decay = Polynomial.of(1 / (rate - kernel)), sp.Mul(*(a**n for a, n in powers.items()))
            return Polynomial.sum(
                Polynomial.of(sp.ff(degree, k) * x ** (degree - k) * decay) * inverse ** (k + 1)
                for k in range(degree + 1)
            )
        if y not in powers or any(atom != y and atom not in self._poles for atom in powers):
            raise NoClosedForm
        fractions = self._partial_fractions(Polynomial([(monomial, 1)]) * Polynomial.atom(y, -1))
        return Polynomial.sum(c * self._basic(part, kernel) for part, c in fractions.grouped(self._varies).items())

    def _basic(self, fraction: Monomial, kernel: sp.Expr) -> Polynomial:
        """The integral of y times one partial fraction."""
        ((atom, k),) = fraction or [(y, 0)]
        if atom == y:
            return self._integral(frozenset([(y, k + 1)]), kernel)
        p = self._poles[atom]
        if kernel != 0:
            return Polynomial.atom(self._function(p, k, kernel))
        if k == 1:
            return Polynomial.of(self._function(p, 1, kernel) / (p * self._rate))
        return Polynomial.of(y * sp.Add(*(atom**j for j in range(1, k))) / ((k - 1) * self._rate))

    def _partial_fractions(self, function: Polynomial) -> Polynomial:
        return Polynomial.sum(c * self._split(part) for part, c in function.grouped(self._varies).items())

    def _split(self, monomial: Monomial) -> Polynomial:
        whole = Polynomial([(monomial, 1)])
        if len(monomial) < 2:
            return whole
        if monomial not in self._fractions:
            first, second = [atom for atom in (y, *self._poles) if atom in dict(monomial)][:2]
            p, q = self._poles.get(first), self._poles[second]
            pair = (1 - second) / q if p is None else (p * first - q * second) / (p - q)
            rest = whole * Polynomial.of(1 / (first * second))
            self._fractions[monomial] = self._partial_fractions(rest * Polynomial.of(pair))
        return self._fractions[monomial]

    def _written(self, atom: sp.Expr, values: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        if atom in self.tails:
            return self.tails.formula(atom).xreplace(values)
        p, n, kernel = self._special[atom]
        p, place = p.xreplace(self._constants), values[y]
        if kernel != 0:
            order = 1 - kernel / self._rate
            return place * sp.hyper((n, order), (order + 1,), -p * place) / (self._rate - kernel)
        if n > 1:
            return -sp.polylog(n, -p * place)
        if place != 1:
            return sp.log(1 + p * place)
        top, bottom = sp.fraction(factored(1 + p))
        return -sp.log(bottom) if top == 1 else sp.log(shortest(1 + p, top / bottom))


def _either_root(square: sp.Expr) -> sp.Expr:
    """A square root, with whole squares taken out. Its sign only swaps the two poles."""
    parts = [part.as_base_exp() for part in sp.Mul.make_args(factored(square))]
    outside = sp.Mul(*(base ** (count // 2) for base, count in parts if count.is_Integer and base.is_Add))
    return outside * sp.sqrt(factored(square) / outside**2)
