"""What a reduction arrives at."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class ForwardWave:
    """In the named quantities of the reduction."""

    U: sp.Expr
    """In u; it tends to exp(iκηx)."""
    surface: sp.Expr
    """Its value at the surface, w(1)."""
    slope: sp.Expr
    """w'(1)/w(1)."""
