"""Iterated depth integrals as a triangular system: each is J(x) = ∫ₓ^end exp(ν(t − x))·m(t) dt, so J′ + νJ = −m."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._model.symbols import x

START = sp.Dummy("start")
"""Stands for x where an integral starts there, since x is the variable of the sources."""


@dataclass(frozen=True)
class Link:
    """function(x) = ∫ₓ^end exp(damping·(t − x))·integrand(t) dt, and `surface` names its value at x = 0."""

    function: sp.Symbol
    integrand: sp.Expr
    """A polynomial, with whole coefficients, in the sources and in earlier functions."""
    damping: sp.Expr
    surface: sp.Symbol


@dataclass(frozen=True)
class IteratedIntegrals:
    sources: tuple[tuple[sp.Symbol, sp.Expr], ...]
    """Each name, and its formula in x."""
    links: tuple[Link, ...]
    end: sp.Expr = sp.oo

    def part(self, surfaces: Iterable[sp.Basic]) -> "IteratedIntegrals":
        """What is needed for these surface values."""
        wanted, links = set(surfaces), []
        for link in reversed(self.links):
            if link.surface in wanted or link.function in wanted:
                links.append(link)
                wanted |= link.integrand.free_symbols
        return IteratedIntegrals(
            tuple(pair for pair in self.sources if pair[0] in wanted), tuple(reversed(links)), self.end
        )

    @property
    def inputs(self) -> tuple[sp.Symbol, ...]:
        formulas = sp.Tuple(*(formula for _, formula in self.sources), *(link.damping for link in self.links), self.end)
        return tuple(sorted(formulas.free_symbols - {x}, key=str))

    @property
    def nesting(self) -> int:
        levels: dict[sp.Symbol, int] = {}
        for link in self.links:
            levels[link.function] = 1 + max((levels.get(name, 0) for name in link.integrand.free_symbols), default=0)
        return max(levels.values(), default=0)


@lru_cache(maxsize=256)
def iterated_of(integral: sp.Integral) -> tuple[IteratedIntegrals, sp.Symbol]:
    """The system of a nested integral, and the name of its value. An inner one starts at the variable of the outer."""
    sources: dict[sp.Expr, sp.Symbol] = {}
    links: dict[tuple[sp.Expr, sp.Expr], Link] = {}
    _, origin, end = integral.limits[-1]

    def polynomial(node: sp.Expr, depth: sp.Symbol) -> sp.Expr:
        if not node.has(sp.Integral):
            return sources.setdefault(
                node.xreplace({x: START}).xreplace({depth: x + origin.xreplace({x: START})}), sp.Dummy()
            )
        if isinstance(node, sp.Integral):
            if node.limits[-1][1:] != (depth, end):
                raise InputError("an inner integral must run from the variable of the one around it to the same end")
            return link(node.function, node.limits).function
        if node.is_Piecewise:  # SymPy draws an inner integral into the pieces of the shape that multiplies it
            terms = []
            for piece in (piece for piece in node.args if piece.expr != 0):
                outer, inner = piece.expr.as_independent(sp.Integral, as_Add=False)
                alone = sp.Piecewise(*((outer if other is piece else 0, other.cond) for other in node.args))
                terms.append(polynomial(alone, depth) * polynomial(inner, depth))
            return sp.Add(*terms)
        if node.is_Pow:
            return polynomial(node.base, depth) ** node.exp
        nested = [part for part in node.args if part.has(sp.Integral)]
        plain = [part for part in node.args if not part.has(sp.Integral)]
        return node.func(*(polynomial(part, depth) for part in (*nested, *([node.func(*plain)] if plain else []))))

    def link(function: sp.Expr, limits: tuple[Any, ...]) -> Link:
        depth, start, _ = limits[-1]
        if len(limits) > 1:
            exponent, integrand = sp.S.Zero, link(function, limits[:-1]).function
        else:
            # A factor exp(ν(t − start)) is taken exactly, however many wavelengths the medium holds.
            factors = sp.Mul.make_args(function)
            carriers = [part for part in factors if isinstance(part, sp.exp) and _is_carrier(part, depth, start)]
            exponent = sp.Add(*(part.args[0].diff(depth) for part in carriers)).xreplace({x: START})
            integrand = polynomial(sp.Mul(*(part for part in factors if part not in carriers)), depth)
        return links.setdefault((integrand, exponent), Link(sp.Dummy(), integrand, exponent, sp.Dummy()))

    outermost = link(integral.function, integral.limits)
    pairs = tuple((name, formula) for formula, name in sources.items())
    return IteratedIntegrals(
        pairs, tuple(links.values()), end if end == sp.oo else (end - origin).xreplace({x: START})
    ), outermost.surface


def _is_carrier(factor: sp.exp, depth: sp.Symbol, start: sp.Expr) -> bool:
    slope = factor.args[0].diff(depth)
    matches = not slope.has(depth) and sp.expand(factor.args[0] - slope * (depth - start)) == 0
    return matches and (start != 0 or slope.has(sp.I))
