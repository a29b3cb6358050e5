"""Truncated series in the small parameter λ, and the expansion of a formula in them.

Each series knows the order from which it is unknown, so that no cancellation can pass off a lost order as zero.
A coefficient holds the scaled inputs themselves, with λ = 1. So a logarithm of one stands for ln λ, and has order 0.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.laurent import ONE, Polynomial, TooLarge
from symoptics._limits.algebra.singular_points import regular_form
from symoptics._model.branches.lossy import Lossy
from symoptics._model.branches.root_near import RootNear
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.symbols import eta, thickness

Order: TypeAlias = Any
"""A power of λ: a Fraction, or math.inf. Type checkers cannot do arithmetic on that union."""

_MAX_ORDERS = 100
_MULTIPLIED = 4  # a higher power of a sum stays whole
_MAX_QUOTED = 60  # characters of a formula in a message
_EXTRA_ORDERS = (0, 2, 8)  # tried in turn, to make up for those that cancel


class Irregular(InputError):
    """A formula has no expansion in powers. The message names the part at fault."""


class Series:
    """Σ parts[order]·λ**order + O(λ**limit)."""

    __slots__ = ("limit", "parts")

    def __init__(self, parts: Iterable[tuple[Order, Polynomial]] = (), limit: Order = math.inf) -> None:
        groups: dict[Order, list[Polynomial]] = {}
        for order, part in parts:
            if order < limit:
                groups.setdefault(order, []).append(part)
        if len(groups) > _MAX_ORDERS:
            raise TooLarge
        sums = ((order, Polynomial.sum(groups[order])) for order in sorted(groups))
        self.parts = {order: part for order, part in sums if part}
        self.limit = limit

    @classmethod
    def term(cls, value: sp.Expr | Polynomial, order: Order = Fraction(0)) -> "Series":
        return cls([(order, value if isinstance(value, Polynomial) else Polynomial.of(value))])

    @classmethod
    def sum(cls, parts: Iterable["Series"]) -> "Series":
        parts = list(parts)
        limit = min((part.limit for part in parts), default=math.inf)
        return cls((pair for part in parts for pair in part.parts.items()), limit)

    @property
    def lead(self) -> Order:
        return next(iter(self.parts), self.limit)

    def __add__(self, other: "Series") -> "Series":
        return Series.sum((self, other))

    def __sub__(self, other: "Series") -> "Series":
        return self + other.mapped(lambda part: part * -1)

    def __mul__(self, other: "Series") -> "Series":
        return self.times(other, math.inf)

    def times(self, other: "Series", limit: Order) -> "Series":
        limit = min(limit, self.limit + other.lead, other.limit + self.lead)
        pairs = ((i + j, a, b) for i, a in self.parts.items() for j, b in other.parts.items())
        return Series(((order, a * b) for order, a, b in pairs if order < limit), limit)

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> "Series":
        return Series(((order, change(part)) for order, part in self.parts.items()), self.limit)

    def pruned(self) -> "Series":
        return Series(((order, part) for order, part in self.parts.items() if not part.vanishes()), self.limit)

    def power(
        self, exponent: sp.Expr, span: Order, lead_power: Callable[[sp.Expr], Polynomial] | None = None
    ) -> "Series":
        """To `span` orders past the first. `lead_power` raises the first coefficient, if that has a name."""
        if exponent.is_Integer and 0 < exponent <= _MULTIPLIED and lead_power is None and self._has_sum_first:
            return reduce(lambda total, part: total.times(part, total.lead + part.lead + span), [self] * int(exponent))
        if not self.parts:
            raise Irregular("a quantity that cancels to every order tried")
        lead, first = self.lead, self.parts[self.lead]
        if lead and not exponent.is_Rational:
            raise Irregular(f"a power {exponent} of the small parameter")
        if lead_power is None:
            inverse = first**-1
            scale = first ** int(exponent) if exponent.is_Integer else Polynomial.of(first.expression() ** exponent)
        else:
            inverse, scale = lead_power(sp.S.NegativeOne), lead_power(exponent)
        rest = Series(((i - lead, part * inverse) for i, part in self.parts.items() if i != lead), self.limit - lead)
        binomial = rest.composed(lambda k: Polynomial.of(sp.ff(exponent, k) / sp.factorial(k)), span)
        return binomial * Series.term(scale, lead * Fraction(exponent.p, exponent.q) if lead else lead)

    @property
    def _has_sum_first(self) -> bool:
        """The binomial series would divide by that sum, which would then never cancel."""
        return not self.parts or len(self.parts[self.lead].terms) > 1

    def composed(self, coefficient: Callable[[int], Polynomial], limit: Order) -> "Series":
        """Σ coefficient(k)·self**k, for a series that tends to zero."""
        total: list[Series] = []
        power = Series.term(ONE)
        for k in range(_MAX_ORDERS):
            if not power.parts:
                return Series.sum([*total, power])
            total.append(power * Series.term(coefficient(k)))
            power = power.times(self, limit) if self.parts else self
        raise TooLarge


def expand(formula: sp.Expr, values: Mapping[sp.Symbol, Series], span: Order) -> Series:
    """The formula with series put for its symbols, to `span` orders past the first, less what cancellation takes."""
    if formula in values:
        return values[formula]
    if not formula.has(*values):
        return Series.term(formula)
    if formula.is_Add:
        return Series.sum(expand(part, values, span) for part in formula.args).pruned()
    if formula.is_Mul:
        product = Series.term(ONE)
        for part in formula.args:
            factor = expand(part, values, span)
            product = product.times(factor, product.lead + factor.lead + span)
        return product
    if formula.is_Pow and formula.exp.has(*values):
        return expand(sp.exp(formula.exp * sp.log(formula.base), evaluate=False), values, span)
    if formula.is_Pow:
        return expand(formula.base, values, span).power(formula.exp, span)
    if isinstance(formula, sp.csch | sp.coth):
        top = sp.cosh(formula.args[0]) if isinstance(formula, sp.coth) else sp.S.One
        return expand(top, values, span) * expand(sp.sinh(formula.args[0]), values, span).power(-sp.S.One, span)
    if isinstance(formula, WaveRoot | RootNear):
        return _root(formula, values, span)
    if not isinstance(formula, sp.Function) or any(part.has(*values) for part in formula.args[:-1]):
        raise Irregular(_short(formula))
    return _function(formula, values, span)


def _function(call: sp.Expr, values: Mapping[sp.Symbol, Series], span: Order) -> Series:
    """Taylor's series in the last argument; at a singular point, that of an identity which removes it."""
    argument = expand(call.args[-1], values, span)
    if isinstance(call, Lossy):
        return argument.mapped(lambda part: Polynomial.of(Lossy(part.expression())))
    if isinstance(call, sp.log) and argument.parts and argument.lead:
        first = argument.parts[argument.lead]
        rest = argument * Series.term(first**-1, -argument.lead)
        return Series.term(_logarithm(first.expression())) + _taylor_series(call, rest, span)
    if argument.limit <= 0:
        raise Irregular(_short(call))
    centre = sp.zoo if argument.lead < 0 else _centre(argument)
    if (identity := regular_form(call, centre, _terms_for(argument, span))) is not None:
        return expand(identity, values, span)
    if argument.lead < 0:
        raise Irregular(_short(call))
    return _taylor_series(call, argument, span)


def _centre(argument: Series) -> sp.Expr:
    return argument.parts.get(Fraction(0), Polynomial()).expression()


def _terms_for(argument: Series, span: Order) -> int:
    """How many powers of its offset from the centre reach `span`."""
    return math.ceil(span / min((abs(order) for order in argument.parts if order), default=span)) + 1


def _taylor_series(call: sp.Expr, argument: Series, span: Order) -> Series:
    centre, function = _centre(argument), call.func(*call.args[:-1], _ARGUMENT)
    offset = Series(((order, part) for order, part in argument.parts.items() if order), argument.limit)

    def coefficient(k: int) -> Polynomial:
        if isinstance(call, sp.polylog) and centre == 0:  # its derivatives are 0/0 there
            return Polynomial.of(k and sp.Integer(k) ** -call.args[0])
        value = _taylor(function, k).xreplace({_ARGUMENT: centre})
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise Irregular(_short(call))
        return Polynomial.of(value)

    return offset.composed(coefficient, span if coefficient(0) else span + offset.lead)


def _logarithm(value: sp.Expr) -> sp.Expr:
    """With −ln f for ln(1/f), so that an order is a polynomial in one logarithm."""
    for factor in sp.Mul.make_args(value):
        if isinstance(factor, sp.exp) and factor.args[0].subs(thickness, 1).is_real:
            return factor.args[0] + _logarithm(value / factor)
    top, bottom = sp.fraction(value)
    return sp.log(top) - sp.log(bottom) if top.is_positive else sp.log(value)


def _root(call: sp.Expr, values: Mapping[sp.Symbol, Series], span: Order) -> Series:
    """The branch is that of the first order. A guide that it outgrows leaves the root with Im ≥ 0."""
    square = expand(call.args[0], values, span)
    if not square.parts:
        raise Irregular(_short(call))
    first, guide = square.parts[square.lead].expression(), call.args[1:]
    if guide and 2 * expand(guide[0], values, span).lead > square.lead:
        guide = (sp.I,)
    root = eta if first == eta**2 and guide in ((), (eta,)) else call.func(first, *guide)
    return square.power(sp.S.Half, span, lambda power: Polynomial.of(root ** (2 * power)))


def _short(part: sp.Expr) -> str:
    text = str(part)
    return text if len(text) <= _MAX_QUOTED else f"{type(part).__name__}(...)"


def expand_fully(formula: sp.Expr, values: Mapping[sp.Symbol, Series], span: Order) -> Series:
    """As `expand`, but it makes up for cancellation."""
    step = min(abs(value.lead) for value in values.values() if value.lead)
    for extra in _EXTRA_ORDERS:
        try:
            series = expand(formula, values, span + extra * step).pruned()
        except Irregular:
            if extra == _EXTRA_ORDERS[-1]:
                raise
            continue
        if series.parts and series.limit >= series.lead + span:
            return Series(series.parts.items(), series.lead + span)
    raise Irregular("a quantity that cancels to every order tried")


_ARGUMENT = sp.Dummy("z")


@lru_cache(maxsize=1024)
def _taylor(function: sp.Expr, k: int) -> sp.Expr:
    return function if k == 0 else sp.expand(_taylor(function, k - 1).diff(_ARGUMENT) / k)
