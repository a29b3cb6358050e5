"""Sparse Laurent polynomials over arbitrary SymPy atoms, with bounded size.

SymPy's own rings need their generators in advance and no negative powers; an expansion finds its atoms on the way.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._model.generic_point import cancels

MAX_MONOMIALS = 2500
_MAX_PAIRS = 100_000
_ZERO = Fraction(0)

Monomial = frozenset[tuple[sp.Expr, int]]


class TooLarge(InputError):
    def __init__(self) -> None:
        super().__init__(f"one order of this expansion has too many parts (about {MAX_MONOMIALS}): ask for fewer terms")


class Polynomial:
    """A sum of rational multiples of monomials. Treat it as immutable."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Fraction | int]] = ()) -> None:
        total: dict[Monomial, Fraction] = {}
        for monomial, coefficient in terms:
            total[monomial] = total.get(monomial, _ZERO) + coefficient
        self.terms = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
        if len(self.terms) > MAX_MONOMIALS:
            raise TooLarge

    @classmethod
    def atom(cls, base: sp.Expr, power: int = 1) -> "Polynomial":
        return cls([(frozenset([(base, power)]), Fraction(1))])

    @classmethod
    def of(cls, value: Any) -> "Polynomial":
        """A number or an expression, with its sums and products multiplied out."""
        value = sp.S(value)
        if value.is_Rational:
            return cls([(frozenset(), Fraction(value.p, value.q))])
        if value.is_Add:
            return cls.sum(map(cls.of, value.args))
        if value.is_Mul:
            first, rest = value.as_two_terms()
            return cls.of(first) * cls.of(rest)
        if value.is_Pow and value.exp.is_Integer:
            whole = value.base.is_Add and value.exp != 2
            return cls.atom(value.base, int(value.exp)) if whole else cls.of(value.base) ** int(value.exp)
        return cls.atom(value)

    @classmethod
    def sum(cls, parts: Iterable["Polynomial"]) -> "Polynomial":
        return cls(term for part in parts for term in part.terms.items())

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.sum((self, other))

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + other * -1

    def __mul__(self, other: "Polynomial | Fraction | int") -> "Polynomial":
        if not isinstance(other, Polynomial):
            return Polynomial((monomial, coefficient * other) for monomial, coefficient in self.terms.items())
        if len(self.terms) * len(other.terms) > _MAX_PAIRS:
            raise TooLarge
        return Polynomial((_product(m, n), a * b) for m, a in self.terms.items() for n, b in other.terms.items())

    def __pow__(self, power: int) -> "Polynomial":
        """A negative power of a sum makes that sum an atom."""
        if power == 0:
            return ONE
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            return Polynomial([(frozenset((base, count * power) for base, count in monomial), coefficient**power)])
        if power < 0:
            return Polynomial.atom(self.expression(), power)
        return self * self ** (power - 1)

    def derivative(self, slope: Callable[[sp.Expr], "Polynomial"]) -> "Polynomial":
        """By the chain rule, given the derivative of each atom."""
        return Polynomial(
            (_product(_product(monomial, frozenset([(base, -1)])), factor), coefficient * count * weight)
            for monomial, coefficient in self.terms.items()
            for base, count in monomial
            for factor, weight in slope(base).terms.items()
        )

    def replaced(self, values: Mapping[sp.Expr, "Polynomial"]) -> "Polynomial":
        parts = []
        for monomial, coefficient in self.terms.items():
            part = Polynomial([(frozenset(pair for pair in monomial if pair[0] not in values), coefficient)])
            for base, count in monomial:
                part = part * values[base] ** count if base in values else part
            parts.append(part)
        return Polynomial.sum(parts)

    def atoms(self) -> set[sp.Expr]:
        return {base for monomial in self.terms for base, _ in monomial}

    def grouped(self, chosen: Callable[[sp.Expr], bool]) -> dict[Monomial, "Polynomial"]:
        """The coefficient of each monomial in the chosen atoms."""
        groups: dict[Monomial, list[tuple[Monomial, Fraction | int]]] = {}
        for monomial, coefficient in self.terms.items():
            key = frozenset(pair for pair in monomial if chosen(pair[0]))
            groups.setdefault(key, []).append((monomial - key, coefficient))
        return {key: Polynomial(terms) for key, terms in groups.items()}

    def by_power(self, atom: sp.Expr) -> dict[int, "Polynomial"]:
        """The coefficient of each power of one atom."""
        return {dict(key).get(atom, 0): part for key, part in self.grouped(lambda base: base == atom).items()}

    def expression(self) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(sp.Rational(coefficient), *(base**count for base, count in monomial))
                for monomial, coefficient in self.terms.items()
            )
        )

    def vanishes(self) -> bool:
        """Whether it is zero through a relation between its atoms: it then cancels at a generic point."""
        if len(self.terms) < 2:
            return not self.terms
        return cancels(self.terms.items())


def _product(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    powers = dict(first)
    for base, count in second:
        powers[base] = powers.get(base, 0) + count
        if not powers[base]:
            del powers[base]
    return frozenset(powers.items())


ONE = Polynomial.of(1)
