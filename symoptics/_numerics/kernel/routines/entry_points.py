"""The two entry points of a kernel: `prepare`, once for a set of shape parameters, and `solve`, for each point."""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, inf, isfinite, log, nan, sqrt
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
from symoptics._numerics.kernel.routines.frobenius_taylor import continuation
from symoptics._numerics.kernel.routines.power_series import TERMS
from symoptics._numerics.kernel.routines.shape_slots import (
    CONDITION,
    FIRST_LEVEL,
    FIRST_POLE,
    LEVELS,
    PEAK,
    RATE,
    SURFACE,
)
from symoptics._numerics.kernel.routines.start_depth import survey
from symoptics._numerics.kernel.routines.status import (
    ILLEGAL_MEDIUM,
    NOT_FINITE,
    OUT_OF_RANGE,
    SHAPE_OUT_OF_RANGE,
    SINGULAR_SHAPE,
    SUCCESS,
    UNSTABLE,
    VANISHING_PERMITTIVITY,
)

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import (
        CONTINUED,
        P_POLARIZED,
        PARAMETERS,
        POLES,
        RATIONAL,
        admittances,
        rational_shape,
        shape_constants,
        shape_poles,
        shape_series,
        squared_contrast,
        transmission,
    )


def prepare(parameters: Complexes, shape: Complexes) -> int:
    """Fills `shape` with all that depends on the shape parameters alone. Gives the status."""
    if PARAMETERS > 0:
        for j in range(PARAMETERS):
            if not isfinite(size_of(parameters[j])):
                return NOT_FINITE
    in_range = shape_constants(parameters, shape)
    if RATIONAL:
        if not (in_range and shape[RATE].imag == 0.0 and shape[RATE].real > 1e-30):
            return SHAPE_OUT_OF_RANGE
        if POLES > 0:
            shape_poles(shape)
            for j in range(POLES):
                if CONTINUED and shape[FIRST_POLE + j].imag == 0.0 and shape[FIRST_POLE + j].real > 1.0 + 1e-7:
                    return SINGULAR_SHAPE
        return SUCCESS if isfinite(size_of(rational_shape(shape, 1.0, 0.0))) else SINGULAR_SHAPE
    else:
        if not in_range:
            return SHAPE_OUT_OF_RANGE
        status = survey(shape)
        value = complexes(TERMS)
        _ = shape_series(shape, 0j, 0j, value, 1)
        if not isfinite(size_of(value[0])):
            _ = shape_series(shape, complex(1e-100, 0.0), 0j, value, 1)
        shape[SURFACE] = value[0]
        return (
            SINGULAR_SHAPE if status == SUCCESS and not size_of(value[0]) <= 1e3 * shape[PEAK].real + 1e-300 else status
        )


def starting_depth(shape: Complexes, kappa: float, strength: float, eta: complex) -> tuple[float, float]:
    """The shallowest level beyond which the shape does not matter, and the integral of |shape| beyond it."""
    depth = 0.0
    tail = 0.0
    for level in range(LEVELS):
        depth = shape[FIRST_LEVEL + level].real
        tail = shape[FIRST_LEVEL + level].imag
        lever = kappa * min(kappa * depth, 1.0 / size_of(eta)) * strength
        if max(lever, exp(-2.0 * kappa * eta.imag * depth)) < 100.0 * exp(23.0 * float(level)):
            break
    return depth, tail


def input_status(kappa: float, eps: complex, deps: complex, n1: float, beta: float) -> int:
    strength = size_of(eps) + size_of(deps)
    if kappa >= 1e-30 and kappa <= 1e30 and n1 >= 1e-30 and n1 <= 1e30 and abs(beta) < n1 and strength < 1e60:
        return SUCCESS
    if not isfinite(1e-3 * strength + 1e-3 * kappa + 1e-3 * n1 + 1e-3 * beta):
        return NOT_FINITE
    return OUT_OF_RANGE if kappa > 0.0 and abs(beta) < n1 else ILLEGAL_MEDIUM


def solve(
    shape: Complexes, kappa: float, eps: complex, deps: complex, n1: float, beta: float
) -> tuple[int, int, complex, complex, complex, complex, complex, float]:
    """Gives the status, the number of steps, Sigma, r, t, t_far, Phi, and the relative error of Sigma."""
    missing = complex(nan, nan)
    status = input_status(kappa, eps, deps, n1, beta)
    surface_change = deps * shape[SURFACE]
    if P_POLARIZED and status == SUCCESS and (size_of(eps) < 1e-60 or (beta != 0.0 and eps + surface_change == 0j)):
        status = VANISHING_PERMITTIVITY
    if status != SUCCESS:
        return status, 0, missing, missing, missing, missing, missing, nan
    eta2 = less_square(eps, beta)
    eta = wave_root(eta2)
    Y1, Y2 = admittances(eps, eta, n1 if beta == 0.0 else sqrt((n1 - beta) * (n1 + beta)), n1)

    if RATIONAL:
        depth, steps, relative, phi, noise, w, log_w = continuation(shape, kappa, eps, deps, eta, eta2, beta, Y2)
        peak = 0.0
    else:
        depth, tail = starting_depth(shape, kappa, size_of(deps), eta)
        steps = 0
        relative = True
        phi = 0j
        noise = kappa * size_of(deps) * tail
        if P_POLARIZED:
            noise *= size_of(Y2 * Y2) + size_of(beta * beta * reciprocal(eps * eps))
        w = 1.0 + 0j
        log_w = 0j
        peak = shape[PEAK].real
    if depth > 0.0 and (RATIONAL or (deps != 0j and peak > 0.0)):
        status, more, relative, phi, noise, log_part = march(
            shape, peak, kappa, eps, deps, eta, eta2, beta, Y2, depth, relative, phi, noise
        )
        steps += more
        log_w += log_part

    # Y1 - Y2 comes from the difference of squares, which has no cancellation near matched media or Brewster's angle.
    inverse_sum = reciprocal(Y1 + Y2)
    difference = Y1 - Y2
    if size_of(difference) < 0.25 * Y1:
        difference = squared_contrast(eps, n1, beta) * inverse_sum
    Phi = Y2 + phi if relative else phi
    shift = phi if relative else phi - Y2
    inverse_total = reciprocal(Y1 + Phi)
    r = (difference - phi if relative else Y1 - phi) * inverse_total
    field = (2.0 * Y1) * inverse_total
    t, t_far = transmission(field, Phi, eps, eps + surface_change, eta2 + surface_change, n1, beta)
    t_far *= reciprocal(w)
    if log_w != 0j:
        exponent = complex_log(t_far) - log_w
        t_far = complex(inf, inf) if exponent.real > log(1e308) else complex_exp(exponent)
    error = ROUNDOFF * (4.0 + 4.0 * (Y1 + size_of(Y2)) * size_of(inverse_sum))
    if noise > 0.0 or shift != 0j:
        noise *= 1.0 + 0.125 * shape[CONDITION].real
        error += 3.0 * (noise + (1e-300 if relative else 4.0 * ROUNDOFF * size_of(Y2))) / size_of(shift)
        error = error / (1.0 - error) if error < 0.5 else inf  # relative to the true value, which may be the smaller
    if status == SUCCESS and not isfinite(size_of(r) + noise):
        status = UNSTABLE
    if status != SUCCESS:
        return status, steps, missing, missing, missing, missing, missing, nan
    return SUCCESS, steps, shift * inverse_sum, r, t, t_far, Phi, error
