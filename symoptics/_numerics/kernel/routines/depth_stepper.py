"""Steps in depth, from the inside to the surface, for any smooth shape and any wavelength.

Over a step, with s from 0 to 1, w' = lam (a w + b v) and v' = lam (c w - (2 carrier + a) v), where a, b and c are
power series. In the relative frame the carrier is eta and phi = Phi - Y2; in the other it is 0 and phi = Phi.
Whichever phi is smaller is carried, so that nothing cancels. `noise` bounds its absolute error, which travels as
1/U^2.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_log, modulus, reciprocal, size_of
from symoptics._numerics.kernel.routines.epsilon_zero import detour
from symoptics._numerics.kernel.routines.power_series import (
    TERMS,
    converged_reach,
    reach_within,
    series_value,
    shorten,
    variation,
)
from symoptics._numerics.kernel.routines.status import (
    SINGULAR_SHAPE,
    SUCCESS,
    TOO_MANY_STEPS,
    UNSTABLE,
    VANISHING_PERMITTIVITY,
)
from symoptics._numerics.kernel.routines.taylor_step import taylor_step
from symoptics._numerics.kernel.routines.wkb_step import adiabatic_step

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import P_POLARIZED, RATIONAL, matrix_series, shape_series

MAX_STEPS = 20000
SKIN = 1e-24
TAYLOR_PHASE = 4.0
ADIABATIC_PHASE = 64.0


def shape_step(
    shape: Complexes, here: complex, step: complex, negligible: float, peak: float, out: Complexes
) -> tuple[float, float]:
    """The shape's series. Gives the part of the step that it covers, and how far it is off at the end of that part."""
    end = complexes(TERMS)
    reach = converged_reach(out, negligible, shape_series(shape, here, step, out, TERMS))
    for _ in range(8):
        if reach == 0.0:
            break
        _ = shape_series(shape, here + reach * step, step, end, 1)
        mismatch = size_of(series_value(out, TERMS, complex(reach, 0.0)) - end[0])
        # Rounding alone moves the end of the step by a part in 1e16 of the depth.
        slack = 64.0 * ROUNDOFF * size_of(here) * variation(out, 1, TERMS, reach) / (reach * size_of(step))
        if mismatch <= 1e-11 * (peak + size_of(end[0])) + slack:
            return reach, mismatch
        reach *= 0.5
    return 0.0, 0.0


def meets_pole(shape: Complexes, depth: float) -> bool:
    """Whether the shape alone, with no wave in it, stops the steps."""
    series = complexes(TERMS)
    here = depth
    length = depth
    for _ in range(MAX_STEPS):
        if here <= 0.0 or length < 1e-14 * here:
            break
        reach = shape_series(shape, complex(here, 0.0), complex(-length, 0.0), series, 12)
        here -= reach * length
        length = min(here, max(2.0 * reach, 1e-3) * length)
    return here > 0.0 and length < 1e-14 * here


def wave_reach(
    change: Complexes, b: Complexes, index2: complex, carrier: complex, phase: float, covered: float, reach: float
) -> tuple[bool, float]:
    """Whether the step can be adiabatic, and how much of it the wave allows. `phase` is kappa times its length."""
    smooth = reach_within(change, 0.2 * size_of(index2), TERMS, 0.8 * reach if reach < 1.0 or covered < 1.0 else 1.0)
    if P_POLARIZED:
        smooth = reach_within(b, 0.2 * size_of(b[0]), TERMS, smooth)
    if 2.0 * phase * smooth * sqrt(modulus(index2)) > ADIABATIC_PHASE:
        return True, smooth
    for _ in range(48):
        fastest = modulus(carrier) + sqrt(modulus(index2) + variation(change, 1, TERMS, reach))
        if phase * fastest * reach <= 1.01 * TAYLOR_PHASE:
            break
        reach = max(0.25 * reach, TAYLOR_PHASE / (phase * fastest))
    return False, reach


def sensitivity(Phi: complex, permittivity: complex, beta: float) -> float:
    """For p, how strongly a change of the permittivity drives Phi."""
    if beta == 0.0:
        return size_of(Phi * Phi)
    return size_of(Phi * Phi) + size_of(beta * beta * reciprocal(permittivity * permittivity))


def march(
    shape: Complexes,
    peak: float,
    kappa: float,
    eps: complex,
    deps: complex,
    eta: complex,
    eta2: complex,
    beta: float,
    Y2: complex,
    depth: float,
    relative: bool,
    phi: complex,
    noise: float,
) -> tuple[int, int, bool, complex, float, complex]:
    """Gives the status, the number of steps, the frame, phi, its noise, and the logarithm of the envelope's growth."""
    change = complexes(TERMS)
    a = complexes(TERMS)
    b = complexes(TERMS)
    c = complexes(TERMS)
    here = complex(depth, 0.0)
    target = 0j
    rejoin = 0.0
    trial = 0.5 * depth
    log_w = 0j
    worst_leak = 0.0
    status = TOO_MANY_STEPS
    steps = 0
    for _ in range(MAX_STEPS):
        if here == target or (target == 0j and size_of(here) < SKIN):
            if target == 0j:
                status = SUCCESS
                break
            target = complex(rejoin if target.imag != 0.0 else 0.0, 0.0)
        steps += 1
        if trial < 1e-14 * size_of(here):
            near_zero = P_POLARIZED and size_of(eps + change[0]) < 1e-6 * size_of(eps)
            status = VANISHING_PERMITTIVITY if near_zero else SINGULAR_SHAPE
            break
        distance = modulus(target - here)
        all_the_way = trial >= distance
        step = target - here if all_the_way else (trial / distance) * (target - here)
        length = modulus(step)
        shift = Y2 if relative else -Y2
        if size_of(phi + shift) < 0.7 * size_of(phi):
            noise += 4.0 * ROUNDOFF * size_of(Y2)
            phi += shift
            relative = not relative
        carrier = eta if relative else 0j

        negligible = (
            1e-3 * size_of(phi) / (size_of(deps) * kappa * length * (1.0 + size_of(Y2 * Y2) if P_POLARIZED else 1.0))
        )
        covered, mismatch = shape_step(shape, here, step, min(negligible, 1e-3 * peak), peak, change)
        if covered == 0.0:
            trial = 1e-3 * length
            continue
        peak = max(peak, size_of(change[0]))
        shorten(change, covered)
        for n in range(TERMS):
            change[n] = deps * change[n]
        index2 = eta2 + change[0]
        if P_POLARIZED and beta != 0.0 and target == 0j:
            leg, in_doubt = detour(eps, change, covered * step, kappa * (sqrt(modulus(index2)) + modulus(carrier)))
            if leg != 0j and here.real + leg.real > 0.0:
                if in_doubt:
                    noise += 16.0 * kappa * beta * beta * covered * length / modulus(change[1])
                    if not noise < 1e-3 * size_of(phi):
                        status = VANISHING_PERMITTIVITY
                        break
                target = here + leg
                rejoin = max(0.0, here.real + 2.0 * leg.real)
                continue
        reach = matrix_series(relative, eps, eta, eta2, beta, change, a, b, c)
        if P_POLARIZED:
            reach = converged_reach(c, 1e-3 * size_of(phi) / (kappa * length), reach)
        if reach == 0.0:
            trial = 1e-3 * length
            continue

        # The next trial follows the medium and not the wave, so that a chance of an adiabatic step is seen.
        # For p it is longer still: a zero of the permittivity shows only in a series that reaches well past it.
        trial = (40.0 if P_POLARIZED and reach < 1.0 else 2.0) * covered * reach * length
        adiabatic, reach = wave_reach(change, b, index2, carrier, kappa * covered * length, covered, reach)
        arrives = covered * reach == 1.0 and all_the_way
        there = target if arrives else here + (covered * reach) * step
        # The step is the difference of two depths that can be represented, so no rounding of the depth accumulates.
        reach = modulus(there - here) / (covered * length)
        shorten(a, reach)
        shorten(b, reach)
        shorten(c, reach)
        lam = complex(0.0, kappa) * (there - here)

        if adiabatic:
            done, new_phi, w, log_part, new_noise = adiabatic_step(a, b, c, carrier, lam, index2, phi, noise)
        else:
            done, w, v, rounding = taylor_step(a, b, c, carrier, lam, phi)
            new_phi = v * reciprocal(w)
            log_part = 0j
            new_noise = (noise * exp(-2.0 * (lam * carrier).real) / modulus(w) + rounding) / modulus(w)
        if not done:
            trial = 0.5 * modulus(there - here)
            continue

        # The permittivity is uncertain, from the shape and from rounding. An adiabatic wave soon forgets that.
        jitter = size_of(deps) * mismatch + 2.0 * ROUNDOFF * (size_of(change[0]) + (0.0 if relative else size_of(eta2)))
        effective = size_of(lam)
        if adiabatic and lam.real == 0.0:
            effective = min(effective, 2.0 / sqrt(modulus(index2)))
        noise = new_noise + jitter * effective * (
            sensitivity(new_phi + Y2 if relative else new_phi, b[0], beta) if P_POLARIZED else 1.0
        )
        phi = new_phi
        log_w += log_part + complex_log(w) + lam * (carrier - eta)
        # This is the relative error of the backward wave. Once it is large, the noise no longer travels linearly.
        leak = noise * size_of(b[0]) / (sqrt(size_of(index2)) + size_of(b[0] * phi) + 1.0 / size_of(lam))
        worst_leak = max(worst_leak, leak)
        if not leak < 1e-3:
            status = UNSTABLE
            break
        trial = min(trial, 1e3 * modulus(there - here))
        here = there
    if RATIONAL and status != SUCCESS and meets_pole(shape, depth):
        status = SINGULAR_SHAPE
    # Gain may raise the noise on the way and lose it again; by then it is in t_far, so it is still reported.
    return status, steps, relative, phi, max(noise, worst_leak * size_of(phi)), log_w
