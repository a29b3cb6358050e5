"""The envelope of a rational shape in mpmath, from the polynomial equation that the reduction derived."""

from dataclasses import dataclass
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._exact.mpmath_eval import Values, number, polynomial
from symoptics._exact.special.frobenius_mp import Singularity, continued
from symoptics._model.profiles.rational import RationalShape, y
from symoptics._model.symbols import deps, eps


@dataclass(frozen=True)
class PolynomialEquation:
    """y·A w'' + B w' + C w = 0."""

    shape: RationalShape
    polarization: str
    polynomials: tuple[sp.Expr, ...]
    """A, B and C, in the model's symbols and in the variable of `shape`."""

    def follows_ray(self, values: Values) -> bool:
        """Whether y falls straight to 0 with depth. A complex rate makes it wind, and a negative one makes it grow."""
        rate = number(self.shape.rate, values)
        return bool(rate.imag == 0 and rate.real > 0)

    def solve(self, values: Values, end: Any) -> list[Any]:
        """w and w' at y = end, at the working precision."""
        if values[deps] == 0:
            return [mp.mpf(1), mp.mpf(0)]
        A, B, C = (polynomial(part, y, values) for part in self.polynomials)
        singularities = [Singularity(pole) for pole in self._poles(values)]
        if self.polarization == "p":
            cleared = polynomial(eps * self.shape.bottom + deps * self.shape.top, y, values)
            for zero in _roots(cleared):
                # Loss iδ moves the zero by −iδ/ε'.
                slope = mp.polyval(cleared[::-1], zero, derivative=True)[1] / number(
                    self.shape.bottom, {**values, y: zero}
                )
                singularities.append(Singularity(zero.real if _is_real(zero) else zero, -1 if slope.real > 0 else 1))
        return continued((A, B, C), singularities, end)

    def _poles(self, values: Values) -> list[Any]:
        return [root for factor, _ in self.shape.denominator for root in _roots(polynomial(factor, y, values))]


def _is_real(root: Any) -> bool:
    return bool(abs(root.imag) <= mp.ldexp(abs(root), -3 * mp.mp.prec // 4))


def _roots(coefficients: list[Any]) -> list[Any]:
    """Those other than 0."""
    present = [power for power, coefficient in enumerate(coefficients) if coefficient != 0]
    ascending = coefficients[present[0] : present[-1] + 1]
    if len(ascending) <= 2:
        return [-ascending[0] / last for last in ascending[1:]]
    if len(ascending) == 3:
        constant, linear, square = ascending
        radical = mp.sqrt(linear**2 - 4 * constant * square)
        half = -max(linear + radical, linear - radical, key=abs) / 2
        return [half / square, constant / half]
    with np.errstate(all="ignore"):
        rounded = np.array([complex(c / ascending[-1]) for c in reversed(ascending)])
    # The nudge lets the iteration leave the real axis, and parts roots that coincide in double precision.
    guesses = np.roots(rounded) if np.isfinite(rounded).all() else ()
    nudged = [
        mp.mpc(guess) * (1 + mp.mpc(index + 1, index + 2) / 10**9) for index, guess in enumerate(guesses) if guess
    ]
    try:
        return mp.polyroots(
            ascending[::-1], maxsteps=100 + 4 * mp.mp.prec, cleanup=False, extraprec=2 * mp.mp.prec, roots_init=nudged
        )
    except mp.libmp.NoConvergence:
        raise ComputationError("the singular points of the wave equation could not be located") from None
