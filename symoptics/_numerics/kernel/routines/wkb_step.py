"""A WKB step: over many wavelengths, or many skin depths, at the cost of one.

Here phi is Phi - Y2 and the carrier is eta, or phi is Phi and the carrier is 0. a, b and c are power series in the
share s of the step, and lam is i kappa times its length.
The Riccati equation phi' = lam (c - 2 (carrier + a) phi - b phi^2) has two solutions that vary only as fast as the
medium does. Their power series are found by iteration, and any field is a sum of the two waves that belong to them.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, inf
from symoptics._numerics.kernel.routines.arithmetic import (
    ROUNDOFF,
    complex_exp,
    complex_sqrt,
    modulus,
    reciprocal,
    size_of,
)
from symoptics._numerics.kernel.routines.power_series import TERMS, convolution, series_value, variation

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import P_POLARIZED


def slow_solution(
    a: Complexes,
    b: Complexes,
    c: Complexes,
    carrier: complex,
    lam: complex,
    start: complex,
    negligible: float,
    phi: Complexes,
) -> tuple[bool, complex]:
    """Fills `phi`, from the root `start` of the right-hand side. Gives success, and the wave's log growth."""
    factor = complexes(TERMS)
    for n in range(TERMS):
        phi[n] = 0j
    phi[0] = start
    inverse_lam = reciprocal(lam)
    relaxation = 0.5 * reciprocal(carrier + a[0] + b[0] * start)
    settled = False
    for _ in range(32):
        moved = 0.0
        for n in range(TERMS):
            factor[n] = -2.0 * a[n] - convolution(b, phi, n) if P_POLARIZED else -phi[n]
            if n == 0:
                factor[0] = factor[0] - 2.0 * carrier
            residual = c[n] + convolution(factor, phi, n)
            if n < TERMS - 1:
                residual -= float(n + 1) * phi[n + 1] * inverse_lam
            correction = residual * relaxation
            phi[n] = phi[n] + correction
            factor[n] = factor[n] - b[0] * correction
            moved += size_of(correction)
        scale = variation(phi, 0, TERMS, 1.0) + negligible
        if moved <= 16.0 * ROUNDOFF * scale:
            settled = variation(phi, TERMS - 2, TERMS, 1.0) <= 16.0 * ROUNDOFF * scale
            break
    growth = 0j
    for n in range(TERMS - 1, -1, -1):
        growth += (1.0 / float(n + 1)) * (a[n] + convolution(b, phi, n) if P_POLARIZED else phi[n])
    return settled, lam * growth


def wkb_step(
    a: Complexes,
    b: Complexes,
    c: Complexes,
    carrier: complex,
    lam: complex,
    index2: complex,
    phi: complex,
    error: float,
) -> tuple[bool, complex, complex, complex, float]:
    """Gives success, the new phi, the factor w exp(log_w) by which the envelope grows, and the new error.

    `index2` is the square of the local index along the normal. Infinite error means that the wave was lost.
    """
    near = complexes(TERMS)
    far = complexes(TERMS)
    index = complex_sqrt(index2)
    middle = -carrier - a[0]
    outer = middle + index if size_of(middle + index) > size_of(middle - index) else middle - index
    small = -c[0] * reciprocal(outer)
    large = outer * reciprocal(b[0])
    on_small = size_of(phi - small) < size_of(phi - large)
    negligible = 1e-3 * size_of(phi)
    settled, log_w = slow_solution(a, b, c, carrier, lam, small if on_small else large, negligible, near)
    if not settled:
        return False, phi, 1.0 + 0j, 0j, error
    near_end = series_value(near, TERMS, 1.0 + 0j)
    rounding = 24.0 * ROUNDOFF * (variation(near, 0, TERMS, 1.0) + negligible)
    damping = -2.0 * (log_w + lam * carrier).real
    if size_of(phi - near[0]) <= error + rounding:
        return True, near_end, 1.0 + 0j, log_w, (error + size_of(phi - near[0])) * exp(damping) + rounding

    settled, log_far = slow_solution(a, b, c, carrier, lam, large if on_small else small, negligible, far)
    if not settled:
        return False, phi, 1.0 + 0j, 0j, error
    far_end = series_value(far, TERMS, 1.0 + 0j)
    inverse_gap = reciprocal(far[0] - near[0])
    lead = log_far - log_w
    # Both amplitudes are scaled by the wave that grows more, so that neither overflows.
    near_growth = complex_exp(-lead) if lead.real > 0.0 else 1.0 + 0j
    far_growth = 1.0 + 0j if lead.real > 0.0 else complex_exp(lead)
    near_part = (far[0] - phi) * inverse_gap * near_growth
    far_part = (phi - near[0]) * inverse_gap * far_growth
    w = near_part + far_part
    inverse_w = reciprocal(w)
    phase_error = 4.0 * ROUNDOFF * (size_of(log_w) + size_of(log_far) + 8.0)
    doubt = (error + rounding) * modulus(inverse_gap)
    if doubt * size_of(far_growth * inverse_w) > 1e-3:
        return True, phi, w, log_w, inf
    doubt = doubt * modulus(near_growth * far_growth) + phase_error * size_of(near_part * far_part)
    shift = (far_end - near_end) * far_part * inverse_w
    error = doubt * modulus((far_end - near_end) * inverse_w * inverse_w) + rounding + 24.0 * ROUNDOFF * size_of(shift)
    return True, near_end + shift, w, log_far if lead.real > 0.0 else log_w, error
