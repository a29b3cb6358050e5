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
QUIET_TERMS = 2  # negligible terms in a row that end a series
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


def uniform_step(A: complex, B: complex) -> tuple[complex, complex, float]:
    """cosh(q), sinh(q)/q, and their rounding, for q^2 = A B and |q| up to 6. Summed at q/4, then doubled twice."""
    square = 0.0625 * (A * B)
    even = 1.0 + 0j
    odd = 1.0 + 0j
    for n in range(10, 0, -1):
        even = 1.0 + (1.0 / float(2 * n * (2 * n - 1))) * (square * even)
        odd = 1.0 + (1.0 / float(2 * n * (2 * n + 1))) * (square * odd)
    for _ in range(2):
        doubled = 1.0 + 2.0 * (square * odd * odd)
        odd *= even
        even = doubled
        square *= 4.0
    return even, odd, (size_of(even) + size_of(odd)) * (1.0 + 0.5 * size_of(square))


def uniform_matrix(medium: Complexes, change: complex, lam: complex) -> tuple[complex, complex]:
    """lam A and lam B, where the permittivity has changed by so much."""
    if P_POLARIZED:
        eps = medium[EPS] + change
        return lam * eps, lam if medium[BETA] == 0j else lam * (medium[ETA_SQUARED] + change) * reciprocal(eps)
    else:
        return lam, lam * (medium[ETA_SQUARED] + change)


def driven_wave(
    medium: Complexes, change: Complexes, terms: int, lam: complex, level: complex, Phi: complex, tolerance: float
) -> tuple[bool, complex, complex, float, float]:
    """Gives success; what the variation of the medium adds to U and to V; and the sizes of the terms of each.

    `change` is the series of the change of permittivity. The uniform medium, which is left out, has the change `level`.
    """
    U = complexes(WAVE_TERMS)  # for p it holds U/eps, which is what the change multiplies
    V = complexes(WAVE_TERMS)
    A, B = uniform_matrix(medium, level, lam)
    first = change[0] - level
    if P_POLARIZED:
        inverse = 0j if medium[BETA] == 0j else reciprocal(medium[EPS] + change[0])
        weight = 0j if medium[BETA] == 0j else lam * medium[BETA] * medium[BETA] * reciprocal(medium[EPS] + level)
        v = Phi
    else:  # v is held times lam, which saves two products in each term
        B *= lam
        weight = lam * lam
        v = lam * Phi
    u = 1.0 + 0j
    du = 0j
    dv = 0j
    du_sum = 0j
    dv_sum = 0j
    du_size = 0.0
    dv_size = 0.0
    last_loud = float(terms - 1 - QUIET_TERMS)
    for n in range(WAVE_TERMS):
        drive = 0j
        pull = 0j
        for j in range(min(n, terms - 1), 0, -1):
            # Each product is formed apart, so that only one addition waits for the one before.
            product = change[j] * U[n - j]
            drive += product
            if P_POLARIZED:
                product = change[j] * V[n - j]
                pull += product
        share = 1.0 / float(n + 1)
        held = (u - drive) * inverse if P_POLARIZED else u
        U[n] = held
        drive = weight * (first * held + drive)
        if P_POLARIZED:
            V[n] = v
            pull = lam * (first * v + pull)
        next_u = share * (A * v + pull if P_POLARIZED else v)
        next_du = share * (A * dv + pull if P_POLARIZED else dv)
        v = share * (B * u + drive)
        dv = share * (B * du + drive)
        u = next_u
        du = next_du
        du_sum += du
        dv_sum += dv
        du_size += size_of(du)
        dv_size += size_of(dv)
        excess = max(size_of(du) - tolerance * du_size, size_of(dv) - tolerance * dv_size)
        last_loud = max(last_loud, float(n) if excess > 0.0 else 0.0)
        if float(n - QUIET_TERMS) >= last_loud:
            break
    done = last_loud < float(WAVE_TERMS - QUIET_TERMS) and isfinite(du_size + dv_size)
    unscale = 1.0 + 0j if P_POLARIZED else reciprocal(lam)
    return done, du_sum, unscale * dv_sum, du_size, size_of(unscale) * dv_size


def unpumped_step(medium: Complexes, lam: complex, bar: complex) -> tuple[complex, complex, float, float]:
    """U and V with no pump, from U = 1 and V = bar, and the sizes of their terms."""
    A, B = uniform_matrix(medium, 0j, lam)
    even, odd, size = uniform_step(A, B)
    return (
        even + A * bar * odd,
        bar * even + B * odd,
        size * (1.0 + size_of(A * bar)),
        size * (size_of(bar) + size_of(B)),
    )


def taylor_step(
    medium: Complexes,
    change: Complexes,
    terms: int,
    lam: complex,
    tolerance: float,
    relative: bool,
    phi: complex,
    error: float,
    bar: complex,
    bar_error: float,
) -> tuple[bool, complex, complex, float, complex, float]:
    """Gives success, the factor by which U grows, and the new phi, error, bar and bar_error.

    The field is that of a uniform medium, plus what the rest drives, which is summed to the relative `tolerance`.
    """
    level = 0j if relative else change[0]
    Phi = phi + bar if relative else phi
    done, dU, dV, dU_size, dV_size = driven_wave(medium, change, terms, lam, level, Phi, tolerance)
    A, B = uniform_matrix(medium, level, lam)
    even, odd, size = uniform_step(A, B)
    U = even + A * Phi * odd + dU
    over_U = reciprocal(U)
    U_error = (ROUNDOFF * size * (1.0 + size_of(A * Phi)) + tolerance * dU_size) * size_of(over_U)
    Ubar = even + A * bar * odd
    Vbar = bar * even + B * odd
    Ubar_size = size * (1.0 + size_of(A * bar))
    Vbar_size = size * (size_of(bar) + size_of(B))
    if FILM and not relative:
        Ubar, Vbar, Ubar_size, Vbar_size = unpumped_step(medium, lam, bar)
    over_Ubar = reciprocal(Ubar)
    error *= squared(over_U)
    if relative:
        phi = (phi + (dV * Ubar - dU * Vbar)) * (over_U * over_Ubar)
        error += 2.0 * tolerance * (dV_size * Ubar_size + dU_size * Vbar_size) * size_of(over_U * over_Ubar)
        error += 2.0 * size_of(phi) * (U_error + ROUNDOFF * Ubar_size * size_of(over_Ubar))
        if FILM:
            error += bar_error * size_of((over_U - over_Ubar) * (over_U + over_Ubar))
    else:
        phi = (Phi * even + B * odd + dV) * over_U
        error += 2.0 * (ROUNDOFF * size * (size_of(Phi) + size_of(B)) + tolerance * dV_size) * size_of(over_U)
        error += 2.0 * size_of(phi) * U_error
    if FILM:
        bar = Vbar * over_Ubar
        bar_error *= squared(over_Ubar)
        bar_error += 2.0 * ROUNDOFF * (Vbar_size + size_of(bar) * Ubar_size) * size_of(over_Ubar)
    return done, U, phi, error, bar, bar_error
