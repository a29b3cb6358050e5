"""A step of at most a wavelength, by the Taylor series of the fields. The notation is that of `march`."""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, isfinite
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, reciprocal, size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, series_value, variation

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import P_POLARIZED

WAVE_TERMS = 64


def taylor_step(
    a: Complexes, b: Complexes, c: Complexes, carrier: complex, lam: complex, phi: complex
) -> tuple[bool, complex, complex, float]:
    """Gives success, w and v at the end of the step, and the rounding error of v - phi w there."""
    w = complexes(WAVE_TERMS)
    v = complexes(WAVE_TERMS)
    w[0] = 1.0 + 0j
    v[0] = phi
    w_size = 1.0
    v_size = size_of(phi)
    last_loud = TERMS - 4
    for n in range(WAVE_TERMS - 1):
        w_slope = 0j if P_POLARIZED else v[n]
        v_slope = -2.0 * carrier * v[n]
        for j in range(min(n + 1, TERMS)):
            v_slope += c[j] * w[n - j]
            if P_POLARIZED:
                w_slope += a[j] * w[n - j] + b[j] * v[n - j]
                v_slope -= a[j] * v[n - j]
        w[n + 1] = (1.0 / float(n + 1)) * lam * w_slope
        v[n + 1] = (1.0 / float(n + 1)) * lam * v_slope
        w_size += size_of(w[n + 1])
        v_size += size_of(v[n + 1])
        if size_of(w[n + 1]) > 0.25 * ROUNDOFF * w_size or size_of(v[n + 1]) > 0.25 * ROUNDOFF * v_size:
            last_loud = max(last_loud, n)
        if n >= last_loud + 4:
            w_end = series_value(w, n + 2, 1.0 + 0j)
            v_end = series_value(v, n + 2, 1.0 + 0j)
            v_size += size_of(lam) * variation(c, 0, TERMS, 0.5)
            return (
                isfinite(w_size + v_size),
                w_end,
                v_end,
                4.0 * ROUNDOFF * (v_size + size_of(v_end * reciprocal(w_end)) * w_size),
            )
    return False, 1.0 + 0j, phi, 0.0
