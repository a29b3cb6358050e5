"""The entry points of a kernel: `prepare`, once for a set of shape parameters, and `solve`, for each point.

The wave is carried from the depths to the surface, where the coefficients follow from its admittance Phi:

    r = (Y1 - Phi)/(Y1 + Phi),    Sigma = (Phi - bar)/(Y1 + bar),

with `bar` for Phi with no pump (Lopez, Sahota and Dodge, arXiv:2410.21496, Eqs. 29 to 35).
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, inf, isfinite, nan, sqrt
from symoptics._numerics.kernel.routines.arithmetic import (
    ROUNDOFF,
    complex_exp,
    complex_log,
    reciprocal,
    size_of,
    wave_root,
)
from symoptics._numerics.kernel.routines.compensated import less_square
from symoptics._numerics.kernel.routines.depth_stepper import march
from symoptics._numerics.kernel.routines.frobenius_taylor import continuation, planned_steps
from symoptics._numerics.kernel.routines.local_polynomials import cross_polynomials
from symoptics._numerics.kernel.routines.preparation import prepare_any_shape, prepare_rational_shape
from symoptics._numerics.kernel.routines.slots import (
    ADMITTANCE,
    BACK,
    BETA,
    CONDITION,
    DEPS,
    EPS,
    ETA,
    ETA_SQUARED,
    FIRST_LEVEL,
    FIRST_POLE,
    KAPPA,
    MEDIUM_SIZE,
    PEAK,
    SUBSTRATE,
    SURFACE,
    THICKNESS,
)
from symoptics._numerics.kernel.routines.status import (
    ILLEGAL_MEDIUM,
    NOT_FINITE,
    OUT_OF_RANGE,
    SUCCESS,
    UNSTABLE,
    VANISHING_PERMITTIVITY,
)
from symoptics._numerics.kernel.routines.taylor_step import sensitivity
from symoptics._numerics.kernel.routines.truncation_depth import truncation_level
from symoptics._numerics.kernel.routines.unpumped import unpumped_wave

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import (
        CONTINUED,
        FIELDS,
        FILM,
        P_POLARIZED,
        PARAMETERS,
        POLES,
        RATIONAL,
        TABLE,
        admittances,
        squared_contrast,
        transmission,
    )

# Within these sizes no product of the inputs overflows or underflows.
LARGEST_INPUT = 1e30
LARGEST_PERMITTIVITY = 1e60
UNDERFLOW = 1e-300
LARGEST_EXPONENT = 709.0
MODEST_EXPONENT = 200.0
SAFETY = 3.0  # the running bound on the error is of first order, and its norms are rough; the sweep needs under 1
FINAL_ROUNDINGS = 4.0  # in eta, in the admittances, and in the quotient that gives Sigma
CONDITION_SHARE = 0.125  # the bound already allows each coefficient of the shape about eight roundings
GOOD_ENOUGH = 3e-12  # a bound on the relative error past which the fast path's result is not taken


def prepare(parameters: Complexes, shape: Complexes) -> int:
    """Fills `shape` with all that depends on the shape parameters alone. Gives the status."""
    if PARAMETERS > 0:
        for j in range(PARAMETERS):
            if not isfinite(size_of(parameters[j])):
                return NOT_FINITE
    return prepare_rational_shape(parameters, shape) if RATIONAL else prepare_any_shape(parameters, shape)


def difficulty(shape: Complexes, kappa: float, eps: complex, deps: complex) -> float:
    """A number from 0 to 1 that rises with the work that a point will take."""
    grade = 0.0
    if not RATIONAL:  # the phase across one pump depth sets the number of steps
        phase = kappa * sqrt(size_of(eps) + size_of(deps))
        grade = phase / (1.0 + phase)
    elif P_POLARIZED and CONTINUED:
        grade = planned_steps(shape, eps, deps) / 16.0
    else:  # the ratio of a series that went all the way
        for j in range(POLES):
            grade = max(grade, size_of(shape[FIRST_POLE + j]) / size_of(2.0 - shape[FIRST_POLE + j]))
    return grade if grade >= 0.0 and grade < 1.0 else 1.0


def input_status(kappa: float, eps: complex, deps: complex, n1: float, beta: float, eps_sub: complex) -> int:
    strength = size_of(eps) + size_of(deps) + size_of(eps_sub) if FILM else size_of(eps) + size_of(deps)
    modest = (
        kappa >= 1.0 / LARGEST_INPUT and kappa <= LARGEST_INPUT and n1 >= 1.0 / LARGEST_INPUT and n1 <= LARGEST_INPUT
    )
    if modest and abs(beta) < n1 and strength < LARGEST_PERMITTIVITY:
        return SUCCESS
    if not isfinite(0.25 * strength + 0.25 * kappa + 0.25 * n1 + 0.25 * beta):
        return NOT_FINITE
    return OUT_OF_RANGE if kappa > 0.0 and abs(beta) < n1 else ILLEGAL_MEDIUM


def tail_error(medium: Complexes, level: complex, bar: complex) -> float:
    """What the shape beyond a truncation depth could add to Phi."""
    return medium[KAPPA].real * size_of(medium[DEPS]) * level.imag * sensitivity(medium, bar, 0j)


def wave_in_any_shape(
    shape: Complexes, medium: Complexes, top: float
) -> tuple[int, int, bool, complex, float, complex, complex]:
    """Gives the status, the number of steps, `relative`, phi, its error, and the envelope as w exp(log_w), at `top`."""
    phase = complex(0.0, medium[KAPPA].real) * medium[ETA]
    back = shape[THICKNESS].real if FILM else 0.0
    if medium[DEPS] == 0j or shape[PEAK] == 0j:
        _, _, _, w = unpumped_wave(shape, medium, complex(top, 0.0))
        return SUCCESS, 0, True, 0j, 0.0, w, -back * phase
    depth = max(shape[FIRST_LEVEL].real, top)
    bar, bar_error, _, w = unpumped_wave(shape, medium, complex(depth, 0.0))
    done, steps, relative, phi, error, growth, log_w = cross_polynomials(
        shape, medium, top, tail_error(medium, shape[FIRST_LEVEL], bar), bar, bar_error
    )
    if done and (TABLE or error <= GOOD_ENOUGH * size_of(phi)):
        return SUCCESS, steps, relative, phi, error, w * growth, log_w + ((depth - back) - top) * phase
    status, more, relative, phi, error, w, log_w = march_from_depth(shape, medium, top)
    return status, steps + more, relative, phi, error, w, log_w - back * phase


def march_from_depth(
    shape: Complexes, medium: Complexes, top: float
) -> tuple[int, int, bool, complex, float, complex, complex]:
    level = truncation_level(shape, medium)
    depth = max(level.real, top)
    bar, _, _, w = unpumped_wave(shape, medium, complex(depth, 0.0))
    status, steps, relative, phi, error, log_w = march(
        shape, medium, depth, top, True, 0j, tail_error(medium, level, bar)
    )
    return status, steps, relative, phi, error, w, log_w


def contrast(Y1: float, Y: complex, eps: complex, n1: float, beta: float) -> complex:
    """Y1 - Y. The difference of squares has no cancellation near matched media or Brewster's angle."""
    if size_of(Y1 - Y) < 0.25 * Y1:
        return squared_contrast(eps, n1, beta) * reciprocal(Y1 + Y)
    return Y1 - Y


def over_exponential(value: complex, exponent: complex) -> complex:
    """value/exp(exponent), which may be modest where the exponential alone overflows."""
    if abs(exponent.real) < MODEST_EXPONENT:
        return value * complex_exp(-exponent)
    total = complex_log(value) - exponent
    return complex(inf, inf) if total.real > LARGEST_EXPONENT else complex_exp(total)


def relative_error(shape: Complexes, shift: complex, error: float, denominator_error: float) -> float:
    """That of Sigma, from the error of shift = Phi - bar and the relative error of Y1 + bar."""
    bound = denominator_error
    if error > 0.0 or shift != 0j:
        bound += SAFETY * (error * (1.0 + CONDITION_SHARE * shape[CONDITION].real) + UNDERFLOW) / size_of(shift)
    return bound / (1.0 - bound) if bound < 0.5 else inf  # relative to the true value, which may be the smaller


def solve_point(
    shape: Complexes,
    kappa: float,
    eps: complex,
    deps: complex,
    n1: float,
    beta: float,
    eps_sub: complex,
    load: complex,
    top: float,
) -> tuple[int, int, complex, complex, complex, complex, complex, float]:
    """Gives the status, the number of steps, Sigma, r, t, t_far, Phi, and the relative error of Sigma.

    `load` is V/U behind a film, or NaN if that is the substrate's. A kernel for FIELDS stops at the depth `top`, and
    gives the logarithm of the envelope in place of Sigma.
    """
    missing = complex(nan, nan)
    status = input_status(kappa, eps, deps, n1, beta, eps_sub)
    surface_change = deps * shape[SURFACE]
    if P_POLARIZED and status == SUCCESS:
        smallest = min(size_of(eps), size_of(eps_sub)) if FILM else size_of(eps)
        if smallest * LARGEST_PERMITTIVITY < 1.0 or (beta != 0.0 and eps + surface_change == 0j):
            status = VANISHING_PERMITTIVITY
    if status != SUCCESS:
        return status, 0, missing, missing, missing, missing, missing, nan
    eta2 = less_square(eps, beta)
    eta = wave_root(eta2)
    eta1 = n1 if beta == 0.0 else sqrt((n1 - beta) * (n1 + beta))
    Y1, Y2 = admittances(eps, eta, eta1, n1)
    medium = complexes(MEDIUM_SIZE)
    medium[KAPPA] = complex(kappa, 0.0)
    medium[EPS] = eps
    medium[DEPS] = deps
    medium[BETA] = complex(beta, 0.0)
    medium[ETA] = eta
    medium[ETA_SQUARED] = eta2
    medium[ADMITTANCE] = Y2
    if FILM:
        _, Y3 = admittances(eps_sub, wave_root(less_square(eps_sub, beta)), eta1, n1)
        medium[BACK] = load if isfinite(load.real) else Y3

    if RATIONAL:
        depth, steps, relative, phi, error, w, log_w = continuation(shape, medium)
        if depth > 0.0:
            status, more, relative, phi, error, log_part = march(shape, medium, depth, 0.0, relative, phi, error)
            steps += more
            log_w += log_part
    else:
        status, steps, relative, phi, error, w, log_w = wave_in_any_shape(shape, medium, top)
    bar, bar_error, across, _ = unpumped_wave(shape, medium, complex(top, 0.0))
    Phi = bar + phi if relative else phi
    if status == SUCCESS and not isfinite(size_of(Phi) + error):
        status = UNSTABLE
    if status != SUCCESS:
        return status, steps, missing, missing, missing, missing, missing, nan
    if FIELDS:
        return SUCCESS, steps, log_w + complex_log(w), 0j, 0j, 0j, Phi, (error + bar_error) / (size_of(Phi) + Y1)

    if FILM:
        difference = (Y1 - load if isfinite(load.real) else contrast(Y1, Y3, eps_sub, n1, beta)) - across
    else:
        difference = contrast(Y1, Y2, eps, n1, beta)
    inverse_sum = reciprocal(Y1 + bar)
    inverse_total = reciprocal(Y1 + Phi)
    r = (difference - phi if relative else Y1 - phi) * inverse_total
    last = eps_sub if FILM else eps
    t, t_far = transmission(
        (2.0 * Y1) * inverse_total, Phi, last, eps + surface_change, eta2 + surface_change, n1, beta
    )
    t_far *= reciprocal(w)
    if log_w != 0j:
        t_far = over_exponential(t_far, log_w)
    shift = phi if relative else phi - bar
    if not relative:
        error += bar_error + FINAL_ROUNDINGS * ROUNDOFF * size_of(bar)
    rounding = FINAL_ROUNDINGS * ROUNDOFF * (1.0 + (Y1 + size_of(bar)) * size_of(inverse_sum))
    if not isfinite(size_of(r)):
        return UNSTABLE, steps, missing, missing, missing, missing, missing, nan
    error = relative_error(shape, shift, error, rounding + bar_error * size_of(inverse_sum))
    return SUCCESS, steps, shift * inverse_sum, r, t, t_far, Phi, error


def solve(
    shape: Complexes, kappa: float, eps: complex, deps: complex, n1: float, beta: float
) -> tuple[int, int, complex, complex, complex, complex, complex, float]:
    """Gives the status, the number of steps, Sigma, r, t, t_far, Phi, and the relative error of Sigma."""
    eps_sub = shape[SUBSTRATE] if FILM else 0j
    status, steps, Sigma, r, t, t_far, Phi, error = solve_point(
        shape, kappa, eps, deps, n1, beta, eps_sub, complex(nan, nan), 0.0
    )
    return status, steps, Sigma, r, t, t_far, Phi, error
