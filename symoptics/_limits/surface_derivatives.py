"""The value and the derivatives of a shape at the surface."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import sympy as sp

from symoptics._limits.algebra.lambda_series import Irregular, Series, expand_fully
from symoptics._limits.algebra.laurent import ONE, Polynomial
from symoptics._limits.algebra.simplify import MAX_FACTORED, factored
from symoptics._model.profiles.profile import Profile
from symoptics._model.profiles.rational import RationalShape, y
from symoptics._model.symbols import u, x


def is_normalised(profile: Profile) -> bool:
    """Whether the shape is 1 at the surface, for any parameters."""
    value = profile.surface_value
    return bool(value == 1 or (sp.count_ops(value) <= MAX_FACTORED and sp.cancel(value - 1) == 0))


def derivatives(profile: Profile) -> Iterator[sp.Expr]:
    """s(0), s′(0), s″(0), ...; it raises `Irregular` at the first that does not exist."""
    return _taylor_derivatives(profile.shape) if profile.rational is None else _rational_derivatives(profile.rational)


def _rational_derivatives(shape: RationalShape) -> Iterator[sp.Expr]:
    ring, (top, bottom, variable) = sp.sring([shape.top / shape.scale, shape.bottom, y], field=True)
    surface = sp.Mul(*(factored(factor.subs(y, 1)) ** power for factor, power in shape.denominator))
    for n in count():
        value = top.subs(variable, 1)
        value = factored(value.as_expr()) if len(value) <= MAX_FACTORED else value.as_expr()
        yield sp.Mul(factored(shape.scale), (-shape.rate) ** n, value, surface ** -(n + 1))
        top = variable * (top.diff(variable) * bottom - ring(n + 1) * top * bottom.diff(variable))


def _taylor_derivatives(shape: sp.Expr) -> Iterator[sp.Expr]:
    shape, series = shape.xreplace({u: sp.exp(-x)}), Series(limit=Fraction(0))
    for n in count():
        if series.limit <= n:
            series = expand_fully(shape, {x: Series.term(ONE, Fraction(1))}, Fraction(n + 2))
        if any(order < 0 or (order < n and order % 1) for order in series.parts):
            raise Irregular(f"the shape, which has no derivative of order {n} at the surface")
        part = series.parts.get(Fraction(n), Polynomial())
        value = part.expression() * sp.factorial(n)
        yield factored(value) if len(part.terms) <= MAX_FACTORED else value
