"""An integral over depth that stays an integral, and that `sympy.N` evaluates however deeply it is nested."""

from functools import lru_cache
from typing import Any

import mpmath as mp
import sympy as sp

from symoptics._model.branches.lossy import Lossy
from symoptics._model.symbols import x
from symoptics._numerics.formulas.iterated import IteratedIntegrals, Link
from symoptics._numerics.formulas.quadrature import integrate_precisely


class DepthIntegral(sp.Integral):
    """From a depth to infinity. An inner one starts at the variable of the one around it."""

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols or self.limits[-1][1:] != (0, sp.oo):
            return None
        digits = 10 * (mp.libmp.prec_to_dps(prec) // 10 + 2)  # in steps, so that SymPy's repeated calls share a result
        return sp.Expr._from_mpmath(_value(self, digits), prec)


@lru_cache(maxsize=256)
def _value(integral: DepthIntegral, digits: int) -> Any:
    sources: dict[sp.Expr, sp.Symbol] = {}
    links: dict[tuple[sp.Expr, sp.Expr], Link] = {}

    def polynomial(node: sp.Expr, depth: sp.Symbol) -> sp.Expr:
        if not node.has(DepthIntegral):
            return sources.setdefault(node.xreplace({depth: x}), sp.Dummy())
        if isinstance(node, DepthIntegral):
            return link(node.function, node.limits).function
        if node.is_Pow:
            return polynomial(node.base, depth) ** node.exp
        nested = [part for part in node.args if part.has(DepthIntegral)]
        plain = [part for part in node.args if not part.has(DepthIntegral)]
        return node.func(*(polynomial(part, depth) for part in (*nested, *([node.func(*plain)] if plain else []))))

    def link(function: sp.Expr, limits: tuple[Any, ...]) -> Link:
        depth, start, _ = limits[-1]
        kernel = sp.S.Zero
        if len(limits) > 1:
            integrand = link(function, limits[:-1]).function
        else:
            factors = sp.Mul.make_args(function)
            carriers = [part for part in factors if start != 0 and isinstance(part, sp.exp) and part.has(start)]
            kernel = -sp.Add(*(part.args[0].diff(start) for part in carriers))
            integrand = polynomial(sp.Mul(*(part for part in factors if part not in carriers)), depth)
        return links.setdefault((integrand, kernel), Link(sp.Dummy(), integrand, kernel, sp.Dummy()))

    lifted = {call: call.evalf(digits + 10) for call in integral.atoms(Lossy)}
    outermost = link(integral.function, integral.limits)
    iterated = IteratedIntegrals(
        tuple((name, formula.xreplace(lifted)) for formula, name in sources.items()), tuple(links.values())
    )
    return integrate_precisely(iterated, (), digits)[outermost.surface]
