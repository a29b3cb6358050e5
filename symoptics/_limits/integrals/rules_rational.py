"""Rational functions of the variable t, by partial fractions.

    ∫₀ᵗ dt/(1 + p·t)ᵏ = t·Σ (1 + p·t)⁻ʲ/(k − 1),  summed over 0 < j < k.

Every pole is written as 1 + p·t, which runs straight from 1 as t leaves 0. So the principal logarithm of it is right
for any complex p that leaves the pole outside the medium.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symoptics._limits.algebra.laurent import ONE, Monomial, Polynomial
from symoptics._limits.algebra.simplify import common_factor, factored
from symoptics._limits.integrals.placeholders import NoClosedForm, placeholder
from symoptics._limits.integrals.substitution import Substitution
from symoptics._model.profiles.rational import y

ORIGIN = sp.oo
"""The p of dt/t, since p·dt/(1 + p·t) tends to it."""


class Constants(dict[sp.Expr, sp.Expr]):
    """Placeholders for what does not vary with depth, so that it is not multiplied out."""

    def of(self, value: sp.Expr) -> Polynomial:
        number, rest = value.as_coeff_Mul(rational=True)
        return Polynomial.of(number * (rest if rest.is_Atom else placeholder(self, rest)))


class PartialFractions:
    """Polynomials in t, 1/t, and a placeholder for each 1/(1 + p·t)."""

    def __init__(self, change: Substitution, constants: Constants, define: Callable[[sp.Expr], sp.Expr]) -> None:
        self._change, self._constants, self._define = change, constants, define
        self.t = change.variable
        self.poles: dict[sp.Expr, sp.Expr] = {}
        """1/(1 + p·t), and its p."""
        self.own: set[sp.Expr] = set()
        """Each p that comes from the substitution."""
        self.encircled: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        """Each p whose 1 + p·t may cross the cut: its partner q, and the h of 1 + h·y ∝ (1 + p·t)(1 + q·t)."""
        self._roots: dict[sp.Expr, list[sp.Expr]] = {}
        self._fractions: dict[Monomial, Polynomial] = {}

    @cached_property
    def log_y(self) -> dict[sp.Expr, int]:
        """d(log y), as the multiple of each p·dt/(1 + p·t)."""
        if self.t == y:
            return {ORIGIN: 1}
        self.own |= set(self.zeros(self._change.root, own=True)[1]) | set(self.zeros(self._change.y, own=True)[1])
        return self.zeros(self._change.y)[1]

    def zeros(self, function: sp.Expr, own: bool = False) -> tuple[sp.Expr, dict[sp.Expr, int]]:
        """a, and each p with its m, in function = a·Π(1 + p·t)ᵐ. The factor t has p = `ORIGIN`."""
        scale, counts = sp.S.One, dict[sp.Expr, int]()
        for factor, count in self._factors(function):
            first = sp.S.One if factor == self.t else factor.subs(self.t, 0)
            scale *= first**count
            for p in [ORIGIN] if factor == self.t else self._slopes(factor, own) if factor.has(self.t) else ():
                counts[p] = counts.get(p, 0) + count
        return scale, counts

    def read(self, function: sp.Expr) -> Polynomial:
        """A rational function of t."""
        factors = self._factors(function)
        above = [(factor, count) for factor, count in factors if count > 0 and factor.has(self.t)]
        scale, below = self.zeros(sp.Mul(*(factor**count for factor, count in factors if (factor, count) not in above)))
        result = self._constants.of(factored(scale))
        for p, count in below.items():
            result *= Polynomial.atom(self.t, count) if p is ORIGIN else Polynomial.atom(self.pole(p), -count)
        for factor, count in above:
            terms = sp.Poly(factor, self.t).terms()
            result *= Polynomial.sum(self._constants.of(c) * Polynomial.of(self.t**k) for (k,), c in terms) ** count
        return result

    def pole(self, p: sp.Expr) -> sp.Expr:
        return placeholder(self.poles, p)

    def form(self, p: sp.Expr) -> Polynomial:
        """The derivative of log(1 + p·t), or of log t."""
        return Polynomial.atom(self.t, -1) if p is ORIGIN else Polynomial.of(p * self.pole(p))

    def is_rational(self, atom: sp.Expr) -> bool:
        return atom == self.t or atom in self.poles

    def split(self, function: Polynomial) -> dict[Monomial, Polynomial]:
        """The coefficient of each power of t, and of each power of one pole."""
        parts = (c * self._split(part) for part, c in function.grouped(self.is_rational).items())
        return Polynomial.sum(parts).grouped(self.is_rational)

    def primitive(self, function: Polynomial) -> tuple[Polynomial, dict[sp.Expr, Polynomial]]:
        """The rational part of its integral over t, and the multiple of each `form` that remains."""
        parts, residues = [], {}
        for fraction, coefficient in self.split(function).items():
            ((atom, k),) = fraction or [(self.t, 0)]
            if (atom, k) == (self.t, -1):
                residues[ORIGIN] = coefficient
            elif atom == self.t:
                parts.append(coefficient * Polynomial.atom(self.t, k + 1) * Fraction(1, k + 1))
            elif k == 1:
                residues[self.poles[atom]] = coefficient * Polynomial.of(1 / self.poles[atom])
            else:
                parts.append(coefficient * Polynomial.of(self.t * sp.Add(*(atom**j for j in range(1, k))) / (k - 1)))
        return Polynomial.sum(parts), residues

    def _factors(self, function: sp.Expr) -> list[tuple[sp.Expr, int]]:
        """A function of y comes factored, save for a change in the power of y."""
        whole = function if self.t == y else factored(function)
        powers = [part.as_base_exp() if part.has(self.t) else (part, 1) for part in sp.Mul.make_args(whole)]
        if self.t == y and not all(base.is_polynomial(y) for base, _ in powers):
            powers = [part.as_base_exp() if part.has(y) else (part, 1) for part in sp.Mul.make_args(factored(whole))]
        return [(base, int(count)) for base, count in powers]

    def _slopes(self, factor: sp.Expr, own: bool) -> list[sp.Expr]:
        """Each p of a linear or a quadratic factor."""
        first, *rest = reversed(sp.Poly(factor, self.t).all_coeffs())
        if first == 0 or len(rest) > 2:
            raise NoClosedForm
        key = tuple(sp.cancel(part / first) for part in rest)
        if key not in self._roots:
            if self.t != y and not own and not all(part.is_real for part in self._change.coefficients):
                self._roots[key] = self._off_the_line(*key)
            elif len(rest) == 1:
                self._roots[key] = [self._constants.of(factored(key[0])).expression()]
            elif rest[0] == 0:
                p = self._constants.of(_either_root(-key[1])).expression()
                self._roots[key] = [p, -p]
            else:
                mean, spread = (
                    factored(part / first) for part in (rest[0], _either_root(rest[0] ** 2 - 4 * first * rest[1]))
                )
                self._roots[key] = [self._define(common_factor([mean, sign * spread]) / 2) for sign in (1, -1)]
        return self._roots[key]

    def _off_the_line(self, linear: sp.Expr, quadratic: sp.Expr = sp.S.Zero) -> list[sp.Expr]:
        """Where t runs on a curve, only the two images of a pole 1 + h·y are known. The nearer may be encircled."""
        change = self._change
        with suppress(ZeroDivisionError):
            h = factored(linear / change.y.diff(self.t).subs(self.t, 0))
            image = (1 + h * change.y) * sp.denom(sp.together(change.root))
            found = 1 + linear * self.t + quadratic * self.t**2
            if change.index == 2 and change.is_binomial and sp.cancel(found / image).is_number:
                spread = sp.sqrt(factored(1 - 4 * quadratic / linear**2))
                far, near = (self._define(factored(linear / 2) * (1 + sign * spread)) for sign in (-1, 1))
                self.encircled[near] = far, h
                return [far, near]
        raise NoClosedForm

    def _split(self, monomial: Monomial) -> Polynomial:
        whole, powers = Polynomial([(monomial, 1)]), dict(monomial)
        if len(monomial) < 2:
            return whole
        if monomial not in self._fractions:
            first, second = [atom for atom in (self.t, *self.poles) if atom in powers][:2]
            p, q = self.poles.get(first), self.poles[second]
            if p is not None:
                pair, parts = first * second, Polynomial.of(p * first - q * second) * Polynomial.of(p - q) ** -1
            elif powers[first] > 0:
                pair, parts = first * second, (ONE - Polynomial.atom(second)) * Polynomial.of(1 / q)
            else:
                pair, parts = second / first, Polynomial.of(1 / first - q * second)
            found = self.split(whole * Polynomial.of(1 / pair) * parts)
            self._fractions[monomial] = Polynomial.sum(c * Polynomial([(part, 1)]) for part, c in found.items())
        return self._fractions[monomial]


def _either_root(square: sp.Expr) -> sp.Expr:
    """A square root, with whole squares taken out. Its sign only swaps the two poles."""
    parts = [part.as_base_exp() for part in sp.Mul.make_args(factored(square))]
    outside = sp.Mul(*(base ** (count // 2) for base, count in parts if count.is_Integer and base.is_Add))
    return outside * sp.sqrt(factored(square) / outside**2)
