"""An integral over depth that stays an integral, and that `sympy.N` evaluates however deeply it is nested."""

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._numerics.formulas.precise import integral_value


class DepthIntegral(sp.Integral):
    """An integral from a depth to infinity, or to the back of a film. It is a `sympy.Integral` in every other way.

    Examples
    --------
    >>> so.derive("u/(1 + x**2)").limit("long_wavelength").Sigma.has(so.DepthIntegral)
    True
    """

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols or self.atoms(AppliedUndef):
            return None
        digits = 10 * (mp.libmp.prec_to_dps(prec) // 10 + 2)  # in steps, so that SymPy's repeated calls share a result
        return sp.Expr._from_mpmath(integral_value(self, {}, digits), prec)
