"""The one square root, in SymPy."""

from typing import Any

import sympy as sp

from symoptics._model.branches.numeric_root import wave_root
from symoptics._model.precision import from_imp

_SPARE_BITS = 10


class WaveRoot(sp.Function):
    """The root of a permittivity that defines a wave: its cut is the negative imaginary axis.

    That is the principal root, negated where both parts of its argument are negative.

    Examples
    --------
    >>> so.WaveRoot(-4), complex(so.WaveRoot(-3 - 4j))
    (2*I, (-1+2j))
    """

    nargs = 1
    _imp_ = staticmethod(wave_root)  # what lambdify calls, for NumPy and mpmath alike

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        if z.has(sp.zoo):  # else a vanishing factor beside this root would turn 0·∞ into 0
            return sp.nan
        if not z.is_number:
            return None
        signs = [part.is_negative for part in z.as_real_imag()]
        if all(signs):
            return -sp.sqrt(z)
        return sp.sqrt(z) if False in signs else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (2 * self)

    def _eval_power(self, exponent: sp.Expr) -> sp.Expr | None:
        return self.args[0] ** (exponent / 2) if exponent.is_even else None

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return from_imp(self, prec, prec + _SPARE_BITS)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        root = rf"\sqrt{{{printer._print(self.args[0])}}}"
        return root if exp is None else rf"\left({root}\right)^{{{exp}}}"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sp.Pow(self.args[0], sp.S.Half, evaluate=False))
