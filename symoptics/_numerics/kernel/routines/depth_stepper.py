"""Steps in depth, from the inside to the surface, for any shape and any wavelength.

Each step expands the shape afresh, and crosses it by a Taylor series or, where the wave is short, by the WKB method.
`relative`, `phi` and `error` are those of `taylor_step`. The envelope w is U over exp(i kappa eta x).
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, inf, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_log, modulus, size_of
from symoptics._numerics.kernel.routines.contour_deformation import path_round_zero
from symoptics._numerics.kernel.routines.power_series import MAX_CUTS, TERMS, reach_within, shorten, variation
from symoptics._numerics.kernel.routines.shape_steps import (
    FAILED_SHARE,
    MAX_STEPS,
    NEGLIGIBLE,
    SHORTEST,
    SKIN,
    meets_pole,
    past_edge,
    shape_step,
)
from symoptics._numerics.kernel.routines.slots import ADMITTANCE, BETA, COUNTS, DEPS, EPS, ETA, ETA_SQUARED, KAPPA, PEAK
from symoptics._numerics.kernel.routines.status import (
    SINGULAR_SHAPE,
    SUCCESS,
    TOO_MANY_STEPS,
    UNSTABLE,
    VANISHING_PERMITTIVITY,
)
from symoptics._numerics.kernel.routines.taylor_step import TAYLOR_PHASE, sensitivity, smaller_of_two, taylor_step
from symoptics._numerics.kernel.routines.unpumped import unpumped_echo, unpumped_wave
from symoptics._numerics.kernel.routines.wkb_step import wkb_step

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FILM, FIRST_EDGE, P_POLARIZED, RATIONAL, matrix_series

WKB_PHASE = 32.0  # the least phase of a WKB step: below it, the asymptotic series does not reach a double's accuracy
SLOW_CHANGE = 0.2  # by what share of itself the permittivity may vary over a WKB step
TAYLOR_BUDGET = 3e4  # the phase that MAX_STEPS Taylor steps are sure to cover
WEAK_ECHO = 300.0  # a WKB step subtracts the echo of a film's back face, which may be so many times phi
LINEAR = 1e-3  # a relative error past this no longer travels linearly, so it has no bound


def step_reach(
    medium: Complexes, change: Complexes, phase: float, relative: bool, may_wkb: bool, whole: bool
) -> tuple[bool, float, float]:
    """Gives whether the step is a WKB one, and the shares of it that the medium and that the wave allow.

    `phase` is kappa times its length, and `whole` says that the shape's series covered all that was tried.
    """
    index2 = modulus(medium[ETA_SQUARED] + change[0])
    allowed = 1.0
    if P_POLARIZED and medium[BETA] != 0j:  # the series of 1/eps must converge
        allowed = reach_within(change, 0.4 * size_of(medium[EPS] + change[0]), TERMS, 1.0)
    if may_wkb and phase * sqrt(index2) > WKB_PHASE:
        smallest = min(index2, modulus(medium[EPS] + change[0])) if P_POLARIZED else index2
        smooth = reach_within(change, SLOW_CHANGE * smallest, TERMS, 1.0 if whole and allowed == 1.0 else 0.8 * allowed)
        if phase * smooth * sqrt(index2) > WKB_PHASE:
            return True, allowed, smooth
    reach = allowed
    for _ in range(MAX_CUTS):
        fastest = sqrt(index2 + variation(change, 1, TERMS, reach))
        fastest = max(fastest, modulus(medium[ETA])) if relative else fastest
        if phase * fastest * reach <= 1.01 * TAYLOR_PHASE:
            break
        reach = max(0.25 * reach, TAYLOR_PHASE / (phase * fastest))
    return False, allowed, reach


def by_wkb(
    shape: Complexes,
    medium: Complexes,
    change: Complexes,
    here: complex,
    there: complex,
    relative: bool,
    phi: complex,
    error: float,
) -> tuple[bool, complex, float, complex]:
    """Gives success, phi, its error, and the logarithm of the envelope's growth."""
    a = complexes(TERMS)
    b = complexes(TERMS)
    c = complexes(TERMS)
    _ = matrix_series(relative, medium[EPS], medium[ETA], medium[ETA_SQUARED], medium[BETA].real, change, a, b, c)
    lam = complex(0.0, medium[KAPPA].real) * (there - here)
    carrier = medium[ETA] if relative else 0j
    if FILM and relative:
        echo = unpumped_echo(shape, medium, here)
        phi += echo
        error += 8.0 * ROUNDOFF * size_of(echo)
    done, phi, w, log_w, error = wkb_step(a, b, c, carrier, lam, medium[ETA_SQUARED] + change[0], phi, error)
    if FILM and relative:
        echo = unpumped_echo(shape, medium, there)
        _, bar_error, _, _ = unpumped_wave(shape, medium, there)
        phi -= echo
        error += bar_error * min(1.0, 2.0 * size_of(echo) / (size_of(medium[ADMITTANCE]) + size_of(echo)))
    return done, phi, error, log_w + complex_log(w) + lam * (carrier - medium[ETA])


def advance(
    shape: Complexes,
    medium: Complexes,
    change: Complexes,
    here: complex,
    there: complex,
    wkb: bool,
    doubt: float,
    relative: bool,
    phi: complex,
    error: float,
) -> tuple[bool, complex, float, complex, float]:
    """One step, over which the permittivity is uncertain by `doubt`.

    Gives success, phi, its error, the logarithm of the envelope's growth, and the relative error of the backward wave.
    """
    lam = complex(0.0, medium[KAPPA].real) * (there - here)
    index2 = medium[ETA_SQUARED] + change[0]
    bar, bar_error, _, _ = unpumped_wave(shape, medium, here)
    exposed = size_of(lam)
    if wkb:
        done, phi, error, log_w = by_wkb(shape, medium, change, here, there, relative, phi, error)
        if lam.real == 0.0 and not FILM:  # a wave that travels one way soon forgets the medium behind it
            exposed = min(exposed, 2.0 / sqrt(modulus(index2)))
    else:
        done, U, phi, error, bar, _ = taylor_step(
            medium, change, TERMS, lam, ROUNDOFF, relative, phi, error, bar, bar_error
        )
        log_w = complex_log(U) - lam * medium[ETA]
    doubt += 2.0 * ROUNDOFF * (size_of(change[0]) + (0.0 if relative else size_of(medium[ETA_SQUARED])))
    error += doubt * exposed * sensitivity(medium, phi + bar if relative else phi, change[0])
    A = medium[EPS] + change[0] if P_POLARIZED else 1.0 + 0j
    return done, phi, error, log_w, error * size_of(A) / (sqrt(size_of(index2)) + size_of(A * phi) + 1.0 / size_of(lam))


def local_change(
    shape: Complexes,
    formula: int,
    medium: Complexes,
    here: complex,
    step: complex,
    phi: complex,
    peak: float,
    change: Complexes,
) -> tuple[float, float]:
    """Fills in the series of the change of permittivity. Gives the share of the step that it covers, and its error."""
    lever = size_of(medium[DEPS]) * medium[KAPPA].real * modulus(step)
    if P_POLARIZED:
        lever *= 1.0 + size_of(medium[ADMITTANCE] * medium[ADMITTANCE])
    negligible = NEGLIGIBLE * min(size_of(phi) / lever, peak)
    covered, mismatch = shape_step(shape, formula, here, step, negligible, peak, change)
    shorten(change, covered)
    for n in range(TERMS):
        change[n] = medium[DEPS] * change[n]
    return covered, size_of(medium[DEPS]) * mismatch


def march_piece(
    shape: Complexes,
    formula: int,
    medium: Complexes,
    bottom: float,
    top: float,
    relative: bool,
    phi: complex,
    error: float,
) -> tuple[int, int, bool, complex, float, complex]:
    """Across one smooth piece. For p, `target` leaves the real axis to pass round a zero of the permittivity."""
    change = complexes(TERMS)
    kappa = medium[KAPPA].real
    peak = 0.0 if RATIONAL else shape[PEAK].real
    here = complex(bottom, 0.0)
    end = complex(top, 0.0)
    target = end
    rejoin = top
    trial = 0.5 * bottom
    log_w = 0j
    worst = 0.0
    for steps in range(MAX_STEPS):
        if target == end and size_of(here - end) < SKIN:
            # Gain may raise the error on the way and lose it again; by then it is in t_far, so it is still reported.
            return SUCCESS, steps, relative, phi, max(error, worst * size_of(phi)), log_w
        if here == target:
            target = complex(rejoin if target.imag != 0.0 else top, 0.0)
            continue
        if trial < SHORTEST * size_of(here):
            depth, trial = past_edge(here.real, top, bottom)
            if RATIONAL or depth == here.real:
                near_zero = P_POLARIZED and size_of(medium[EPS] + change[0]) < 1e-6 * size_of(medium[EPS])
                return VANISHING_PERMITTIVITY if near_zero else SINGULAR_SHAPE, steps, relative, phi, inf, log_w
            error += kappa * (here.real - depth) * (size_of(medium[DEPS]) * peak + size_of(phi * medium[ETA]))
            here = complex(depth, 0.0)
            continue
        distance = modulus(target - here)
        step = target - here if trial >= distance else (trial / distance) * (target - here)
        bar, bar_error, _, _ = unpumped_wave(shape, medium, here)
        relative, phi, error = smaller_of_two(relative, phi, error, bar, bar_error)
        covered, doubt = local_change(shape, formula, medium, here, step, phi, peak, change)
        length = covered * modulus(step)
        if covered > 0.0:
            peak = max(peak, size_of(change[0]) / size_of(medium[DEPS]))
            if P_POLARIZED and medium[BETA] != 0j and target == end:
                leg, side_error = path_round_zero(medium, change, covered * step, relative)
                if leg != 0j and here.real + leg.real > top:
                    error += side_error
                    if side_error > 0.0 and not error < LINEAR * size_of(phi):
                        return VANISHING_PERMITTIVITY, steps, relative, phi, inf, log_w
                    target = here + leg
                    rejoin = max(top, here.real + 2.0 * leg.real)
                    continue
        may_wkb = not (FILM and relative) or kappa * modulus(medium[ETA]) * distance > TAYLOR_BUDGET
        may_wkb = may_wkb or size_of(bar - medium[ADMITTANCE]) <= WEAK_ECHO * size_of(phi) + bar_error
        wkb, allowed, reach = step_reach(medium, change, kappa * length, relative, may_wkb, covered == 1.0)
        there = target if covered * reach == 1.0 and trial >= distance else here + (covered * reach) * step
        if there == here:
            trial = FAILED_SHARE * modulus(step)
            continue
        # The step is the difference of two depths that can be represented, so no rounding of the depth accumulates.
        shorten(change, modulus(there - here) / length)
        done, new_phi, new_error, log_part, leak = advance(
            shape, medium, change, here, there, wkb, doubt, relative, phi, error
        )
        if not done:
            trial = 0.5 * modulus(there - here)
            continue
        if not leak < LINEAR:
            return UNSTABLE, steps, relative, phi, inf, log_w
        # The next trial follows the medium and not the wave, so that a chance of a WKB step is seen.
        # For p it is longer still: a zero of the permittivity shows only in a series that reaches well past it.
        trial = min((40.0 if allowed < 1.0 else 2.0) * allowed * length, modulus(there - here) / FAILED_SHARE)
        worst = max(worst, leak)
        phi = new_phi
        error = new_error
        log_w += log_part
        here = there
    return TOO_MANY_STEPS, MAX_STEPS, relative, phi, inf, log_w


def march(
    shape: Complexes, medium: Complexes, depth: float, top: float, relative: bool, phi: complex, error: float
) -> tuple[int, int, bool, complex, float, complex]:
    """From `depth` up to `top`.

    Gives the status, the number of steps, `relative`, phi, its error, and the logarithm of the envelope's growth.
    """
    if RATIONAL:
        status, steps, relative, phi, error, log_w = march_piece(shape, 0, medium, depth, top, relative, phi, error)
        if status != SUCCESS and meets_pole(shape, depth):
            status = SINGULAR_SHAPE
    else:
        status = SUCCESS
        steps = 0
        log_w = 0j
        for k in range(int(shape[COUNTS].real) - 1, -1, -1):
            edge = max(shape[FIRST_EDGE + k].real, top)
            if status == SUCCESS and edge < depth:
                formula = int(shape[FIRST_EDGE + k].imag)
                status, more, relative, phi, error, log_part = march_piece(
                    shape, formula, medium, depth, edge, relative, phi, error
                )
                steps += more
                log_w += log_part
                depth = edge
    return status, steps, relative, phi, error, log_w
