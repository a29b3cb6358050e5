"""A step of a fraction of a wavelength, by the Taylor series of the fields.

Over the step, s runs from 0 to 1, and lam is i kappa times its length. Maxwell's equations are

    U' = lam A V,    V' = lam B U,    with A = 1, B = eps - beta^2 for s, and A = eps, B = 1 - beta^2/eps for p.

The step carries `phi`: Phi = V/U, or, if `relative`, Phi less its value `bar` with no pump. Whichever is smaller is
carried, so that nothing cancels. The difference is the Wronskian of the two waves over U Ubar, and the Wronskian grows
only by what the pump drives, so it keeps its accuracy however weak the pump. An error in phi travels as 1/U^2.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, isfinite
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, reciprocal, size_of, squared
from symoptics._numerics.kernel.routines.slots import BETA, EPS, ETA_SQUARED

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FILM, P_POLARIZED

WAVE_TERMS = 64
TAYLOR_PHASE = 2.0  # of one step; the Wronskian loses exp(2 phase) roundings to cancellation
QUIET_TERMS = 3  # negligible terms in a row that end a series
SWITCH_RATIO = 0.7  # below 1, so that the choice between Phi and its difference does not flicker


def smaller_of_two(
    relative: bool, phi: complex, error: float, bar: complex, bar_error: float
) -> tuple[bool, complex, float]:
    """Goes over from Phi to Phi - bar, or back, if that is the smaller."""
    other = phi + bar if relative else phi - bar
    if size_of(other) < SWITCH_RATIO * size_of(phi):
        return not relative, other, error + bar_error + 4.0 * ROUNDOFF * size_of(bar)
    return relative, phi, error


def sensitivity(medium: Complexes, Phi: complex, change: complex) -> float:
    """How strongly a change of the permittivity drives Phi."""
    if P_POLARIZED:
        if medium[BETA] == 0j:
            return size_of(Phi * Phi)
        normal = medium[BETA] * reciprocal(medium[EPS] + change)
        return size_of(Phi * Phi) + size_of(normal * normal)
    else:
        return 1.0


def unpumped_series(A: complex, B: complex, bar: complex) -> tuple[complex, complex, float, float]:
    """U and V after a uniform step, from U = 1 and V = bar, and the sizes of their terms. A and B hold lam."""
    square = A * B
    even = 1.0 + 0j
    odd = 1.0 + 0j
    for n in range(12, 0, -1):  # enough for TAYLOR_PHASE
        even = 1.0 + (1.0 / float(2 * n * (2 * n - 1))) * (square * even)
        odd = 1.0 + (1.0 / float(2 * n * (2 * n + 1))) * (square * odd)
    size = 1.0 + 0.7 * size_of(square)  # bounds cosh(phase)
    return (
        even + A * bar * odd,
        bar * even + B * odd,
        size * (1.0 + size_of(A * bar)),
        size * (size_of(bar) + size_of(B)),
    )


def pumped_series(
    medium: Complexes, change: Complexes, terms: int, lam: complex, A0: complex, B0: complex, Phi: complex
) -> tuple[bool, complex, complex, complex, complex, float, float, float, float]:
    """Gives success; U and V at the end of the step; the parts of them that the pump drove; and the four sizes.

    `change` is the series of the change of permittivity. A0 and B0 are lam times A and B with no pump.
    """
    U = complexes(WAVE_TERMS)  # for p it holds U/eps, which is what the pump multiplies
    V = complexes(WAVE_TERMS)
    B = medium[ETA_SQUARED] + change[0]
    if P_POLARIZED:
        A = medium[EPS] + change[0]
        inverse = 0j if medium[BETA] == 0j else reciprocal(A)
        oblique = medium[BETA].real * medium[BETA].real
        unpumped_weight = oblique * reciprocal(medium[EPS])
        B = 1.0 + 0j if medium[BETA] == 0j else B * inverse
    u = 1.0 + 0j
    v = Phi
    du = 0j
    dv = 0j
    u_sum = u
    v_sum = v
    du_sum = 0j
    dv_sum = 0j
    u_size = 1.0
    v_size = size_of(v)
    du_size = 0.0
    dv_size = 0.0
    last_loud = float(terms - 2)
    for n in range(WAVE_TERMS):
        drive = 0j
        pull = 0j
        for j in range(1, min(n + 1, terms)):
            drive += change[j] * U[n - j]
            if P_POLARIZED:
                pull += change[j] * V[n - j]
        share = 1.0 / float(n + 1)
        rate = share * lam
        if P_POLARIZED:
            U[n] = (u - drive) * inverse
            V[n] = v
            next_du = share * (A0 * dv) + rate * (change[0] * v + pull)
            dv = share * (B0 * du) + rate * (unpumped_weight * (change[0] * U[n] + drive))
            next_u = rate * (A * v + pull)
            v = rate * (B * u + oblique * (inverse * drive))
        else:
            U[n] = u
            next_du = share * (A0 * dv)
            dv = share * (B0 * du) + rate * (change[0] * u + drive)
            next_u = rate * v
            v = rate * (B * u + drive)
        u = next_u
        du = next_du
        u_sum += u
        v_sum += v
        du_sum += du
        dv_sum += dv
        u_size += size_of(u)
        v_size += size_of(v)
        du_size += size_of(du)
        dv_size += size_of(dv)
        loud = size_of(u) > ROUNDOFF * u_size or size_of(v) > ROUNDOFF * v_size
        if loud or size_of(du) > ROUNDOFF * du_size or size_of(dv) > ROUNDOFF * dv_size:
            last_loud = max(last_loud, float(n))
        if float(n - QUIET_TERMS) >= last_loud:
            break
    done = last_loud < float(WAVE_TERMS - QUIET_TERMS) and isfinite(u_size + v_size + du_size + dv_size)
    return done, u_sum, v_sum, du_sum, dv_sum, u_size, v_size, du_size, dv_size


def taylor_step(
    medium: Complexes,
    change: Complexes,
    terms: int,
    lam: complex,
    relative: bool,
    phi: complex,
    error: float,
    bar: complex,
    bar_error: float,
) -> tuple[bool, complex, complex, float, complex, float]:
    """Gives success, the factor by which U grows, and the new phi, error, bar and bar_error."""
    A0 = lam * medium[EPS] if P_POLARIZED else lam
    B0 = lam * medium[ETA_SQUARED] * reciprocal(medium[EPS]) if P_POLARIZED else lam * medium[ETA_SQUARED]
    if size_of(A0 * B0) > 2.0 * TAYLOR_PHASE * TAYLOR_PHASE:  # only where the unpumped wave is not needed
        A0 = 0j
        B0 = 0j
    done, U, V, dU, dV, U_size, V_size, dU_size, dV_size = pumped_series(
        medium, change, terms, lam, A0, B0, phi + bar if relative else phi
    )
    Ubar, Vbar, Ubar_size, Vbar_size = unpumped_series(A0, B0, bar)
    over_U = reciprocal(U)
    over_Ubar = reciprocal(Ubar)
    new_error = error * squared(over_U)
    if relative:
        new_phi = (phi + (dV * Ubar - dU * Vbar)) * (over_U * over_Ubar)
        rounding = (dV_size * Ubar_size + dU_size * Vbar_size) * size_of(over_U * over_Ubar)
        rounding += size_of(new_phi) * (U_size * size_of(over_U) + Ubar_size * size_of(over_Ubar))
        if FILM:
            new_error += bar_error * size_of((over_U - over_Ubar) * (over_U + over_Ubar))
    else:
        new_phi = V * over_U
        rounding = (V_size + size_of(new_phi) * U_size) * size_of(over_U)
    if FILM:
        bar = Vbar * over_Ubar
        bar_error = bar_error * squared(over_Ubar)
        bar_error += 2.0 * ROUNDOFF * (Vbar_size + size_of(bar) * Ubar_size) * size_of(over_Ubar)
    return done, U, new_phi, new_error + 2.0 * ROUNDOFF * rounding, bar, bar_error
