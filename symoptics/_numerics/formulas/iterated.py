"""Nested depth integrals as data: a triangular system, in which each is a polynomial in those before it."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from symoptics._model.symbols import u, x


@dataclass(frozen=True)
class Link:
    """function(x) = ∫ₓ^∞ exp(kernel·(t − x))·integrand(t) dt, and `surface` names its value at x = 0."""

    function: sp.Symbol
    integrand: sp.Expr
    """A polynomial, with whole coefficients, in the sources and in earlier functions."""
    kernel: sp.Expr
    surface: sp.Symbol


@dataclass(frozen=True)
class IteratedIntegrals:
    sources: tuple[tuple[sp.Symbol, sp.Expr], ...]
    """Each name, and its formula in x."""
    links: tuple[Link, ...]

    def part(self, surfaces: Iterable[sp.Basic]) -> "IteratedIntegrals":
        """What is needed for these surface values."""
        wanted, links = set(surfaces), []
        for link in reversed(self.links):
            if link.surface in wanted or link.function in wanted:
                links.append(link)
                wanted |= link.integrand.free_symbols
        return IteratedIntegrals(tuple(pair for pair in self.sources if pair[0] in wanted), tuple(reversed(links)))

    @property
    def inputs(self) -> tuple[sp.Symbol, ...]:
        formulas = sp.Tuple(*(formula for _, formula in self.sources), *(link.kernel for link in self.links))
        return tuple(sorted(formulas.free_symbols - {x}, key=str))

    @property
    def nesting(self) -> int:
        levels: dict[sp.Symbol, int] = {}
        for link in self.links:
            levels[link.function] = 1 + max((levels.get(name, 0) for name in link.integrand.free_symbols), default=0)
        return max(levels.values(), default=0)


def in_depth(shape: sp.Expr) -> sp.Expr:
    """The formula in x alone."""
    shape = shape.replace(lambda part: part.is_Pow and part.base == u, lambda part: sp.exp(-x * part.exp))
    return shape.xreplace({sp.log(u): -x, u: sp.exp(-x)})
