"""The symbols in which every result is written, for `subs`, `diff` and `series`.

They carry no assumptions, so your own `sympy.Symbol("kappa")` is the same symbol.

Examples
--------
>>> so.derive("exponential").limit("long_wavelength").Sigma.diff(so.symbols.deps)
-I*kappa/(eta + eta1)
"""

from symoptics._model.symbols import (
    Sigma,
    beta,
    deps,
    eps,
    eps_sub,
    eta,
    eta1,
    f_3pa,
    f_sat,
    f_tpa,
    kappa,
    n1,
    thickness,
    u,
    x,
)

__all__ = ["Sigma", "beta", "deps", "eps", "eps_sub", "eta", "eta1", "f_3pa", "f_sat", "f_tpa", "kappa", "n1"]
__all__ += ["thickness", "u", "x"]
