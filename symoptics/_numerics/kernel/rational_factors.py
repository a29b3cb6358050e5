"""A rational shape as the kernel holds it: in factors, each with two sets of coefficients.

Powers of y are right near y = 0. Near the surface they would cancel, so there a factor of degree k is written in the
products y^j (1 − y)^(k − j), whose last coefficient is its surface value, found symbolically.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symoptics._model.profiles.rational import Factors, RationalShape
from symoptics._model.profiles.rational import y as hidden_y
from symoptics._model.symbols import deps, eps
from symoptics._numerics.kernel.from_sympy import Function, as_complex, real
from symoptics._numerics.kernel.routines.slots import FIRST_POLE, RATE, SURFACE
from symoptics._numerics.kernel.shape_constants import LARGEST, Constants

Polynomial = list[sp.Expr]
"""Coefficients, from the constant term on."""


@dataclass(frozen=True)
class Factor:
    powers: tuple[sp.Expr, ...]
    products: tuple[sp.Expr, ...]

    @property
    def degree(self) -> int:
        return len(self.powers) - 1

    def at(self, y: sp.Expr, rest: sp.Expr) -> sp.Expr:
        return sp.Add(*(weight * y**j * rest ** (self.degree - j) for j, weight in enumerate(self.products)))


def _coefficients(factor: sp.Expr) -> tuple[Polynomial, Polynomial]:
    terms = sp.collect(factor, hidden_y, evaluate=False)
    powers = [terms.get(hidden_y**j, sp.S.Zero) for j in range(sp.degree(factor, hidden_y) + 1)]
    degree = len(powers) - 1
    products = [sum(math.comb(degree - i, j - i) * powers[i] for i in range(j + 1)) for j in range(degree + 1)]
    return [_compact(value) for value in powers], [_compact(value) for value in products]


def _compact(value: sp.Expr) -> sp.Expr:
    plain = value.is_polynomial() and sp.count_ops(value) < 100
    return sp.factor(value) if plain and not value.is_number else value


def fits_doubles(shape: RationalShape) -> bool:
    """Whether those coefficients that are numbers are in the range of the fast path."""
    sets = (values for factor, _ in (*shape.numerator, *shape.denominator) for values in _coefficients(factor))
    numbers = [value for values in (*sets, [shape.scale]) for value in values if value.is_number and value != 0]
    return all(1 / LARGEST < abs(sp.N(value)) < LARGEST for value in numbers)


def multiply(function: Function, stem: str, polynomials: Sequence[Polynomial]) -> Polynomial:
    result = [sp.S.One]
    for polynomial in polynomials:
        terms = [sp.S.Zero] * (len(result) + len(polynomial) - 1)
        for i, left in enumerate(result):
            for j, right in enumerate(polynomial):
                terms[i + j] += left * right
        result = [function.name(stem, term) for term in terms]
    return result


def combine(function: Function, stem: str, a: sp.Expr, first: Polynomial, b: sp.Expr, second: Polynomial) -> Polynomial:
    size = max(len(first), len(second))
    first, second = ([*side, *[sp.S.Zero] * (size - len(side))] for side in (first, second))
    return [function.name(stem, a * left + b * right) for left, right in zip(first, second, strict=True)]


class FactoredShape:
    """shape = scale·Π numerator/Π denominator; a multiple factor is listed as often as it occurs."""

    def __init__(self, shape: RationalShape, parameters: Sequence[sp.Symbol], resonant: bool) -> None:
        pole_degrees = [int(sp.degree(factor, hidden_y)) for factor, _ in shape.denominator]
        self.degree = shape.degree
        self.continued = max([*pole_degrees, shape.degree if resonant else 0]) <= 2
        # Where the roots have no simple formula, two opposite points stand for the circle that bounds them.
        self.poles = sum(pole_degrees) if self.continued else 2 * bool(pole_degrees)
        self.zeros = (shape.degree if self.continued else 2) if resonant else 0
        self.constants = Constants(parameters, FIRST_POLE + self.poles)
        self.constants.put(SURFACE, self._surface(shape))
        self.rate = self.constants.put(RATE, shape.rate)
        self.scale = self.constants.store(shape.scale)
        self.numerator, self.denominator = self._stored(shape.numerator), self._stored(shape.denominator)
        self._distinct = list(dict.fromkeys(self.denominator))
        for factor in self._distinct:
            self.constants.require_divisor(factor.powers[0])
        ends = (
            end for factor in (*self.numerator, *self.denominator) for end in (factor.products[0], factor.products[-1])
        )
        self.constants.watched = {self.rate, self.scale, *ends}

    @staticmethod
    def _surface(shape: RationalShape) -> sp.Expr:
        top, bottom = (
            sp.Mul(*(_coefficients(factor)[1][-1] ** count for factor, count in side))
            for side in (shape.numerator, shape.denominator)
        )
        return _compact(shape.scale) * top / bottom

    def _stored(self, factors: Factors) -> list[Factor]:
        """The factor y, if there is one, comes first."""
        stored = []
        for factor, count in sorted(factors, key=lambda item: item[0] != hidden_y):
            powers, products = (tuple(map(self.constants.store, values)) for values in _coefficients(factor))
            stored += [Factor(powers, products)] * count
        return stored

    def at(self, y: sp.Expr, rest: sp.Expr) -> sp.Expr:
        top, bottom = ([factor.at(y, rest) for factor in side] for side in (self.numerator, self.denominator))
        return self.scale * sp.Mul(*top) / sp.Mul(*bottom)

    def functions(self) -> list[str]:
        value = Function(
            "rational_shape(shape: Complexes, y: float, rest: float) -> complex", "The shape; rest = 1 - y."
        )
        value.add(f"return {as_complex(self.at(real('y'), real('rest')))}")

        poles = Function("shape_poles(shape: Complexes) -> None", "Stores 1/y for each pole of the shape.")
        self._roots(poles, [list(factor.powers) for factor in self._distinct], "shape", FIRST_POLE)

        zeros = Function(
            "permittivity_zeros(shape: Complexes, eps: complex, deps: complex, points: Complexes) -> None",
            "Stores 1/y for each zero of the permittivity.",
        )
        if self.zeros:
            top, bottom = (
                multiply(zeros, stem, [list(factor.powers) for factor in side])
                for stem, side in (("top", self.numerator), ("bottom", self.denominator))
            )
            self._roots(zeros, [combine(zeros, "term", eps, bottom, deps * self.scale, top)], "points", self.poles)
        return [value.source, poles.source, zeros.source]

    def _roots(self, function: Function, polynomials: list[Polynomial], array: str, place: int) -> None:
        if not self.continued:
            function.add("bound = 0.0")
            for first, *others in polynomials:
                ratios = [(as_complex(term / first), power) for power, term in enumerate(others, 1) if term != 0]
                function.add(*(f"bound = max(bound, root_bound({ratio}, {power}.0))" for ratio, power in ratios))
            function.add(f"{array}[{place}] = complex(bound, 0.0)", f"{array}[{place + 1}] = complex(-bound, 0.0)")
            return
        for polynomial in polynomials:
            if len(polynomial) == 2:
                function.add(f"{array}[{place}] = {as_complex(-polynomial[1] / polynomial[0])}")
            else:
                function.add(f"first, second = quadratic_roots({', '.join(map(as_complex, polynomial))})")
                function.add(f"{array}[{place}] = first", f"{array}[{place + 1}] = second")
            place += len(polynomial) - 1
