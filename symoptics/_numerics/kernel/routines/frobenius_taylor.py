"""The fast path for a shape that is rational in y = u**rate: the Frobenius series at y = 0, then Taylor steps to y = 1.

Each series is summed in a Moebius variable s, with y = y0 + length s/(1 + bend s). In q = 1/(y - y0) the singular
points lie in a disc; `bend` centres the series on that disc, which lengthens the steps. What this path cannot do
well, because the wavelength is short or a singular point is near the path, it leaves to `march`.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, log, log1p, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_sqrt, modulus, reciprocal, size_of, squared
from symoptics._numerics.kernel.routines.slots import (
    ADMITTANCE,
    BETA,
    DEPS,
    EPS,
    ETA,
    ETA_SQUARED,
    FIRST_POLE,
    KAPPA,
    RATE,
    SURFACE,
)
from symoptics._numerics.kernel.routines.taylor_step import smaller_of_two

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import (
        CONTINUED,
        P_POLARIZED,
        POLES,
        SINGULARITIES,
        frobenius_sums,
        permittivity_zeros,
        rational_shape,
        taylor_sums,
    )

RATIO = 0.5  # by which the terms of a series fall; a smaller one needs more steps, and a larger one more terms
LAST_RATIO = 0.62  # allowed if it saves a step
TOLERANCE = 2e-15  # for a whole group of terms; the rest of the series is some ten times smaller
MAX_TERMS = 160
MAX_GROWTH = 48.0  # of the sum of the sizes of the terms over the sum, which is what cancellation loses
MAX_PHASE = 800.0  # past this phase, still to be crossed, WKB steps are the cheaper way
MAX_TAYLOR_STEPS = 400
NEAR_PATH = 0.02  # the angle within which a singular point ahead blocks the way
STEP_PHASE = 4.0  # of the envelope's faster wave, over one step
LARGEST_ENVELOPE = 1e150  # its square is still a double
LOSING_DIGITS = 1e-9  # a relative error at which the rest is left to `march`


def quadratic_roots(c0: complex, c1: complex, c2: complex) -> tuple[complex, complex]:
    """The reciprocals of the roots of c0 + c1 y + c2 y^2."""
    scale = 1.0 / (size_of(c0) + size_of(c1) + size_of(c2))
    root = complex_sqrt((scale * c1) * (scale * c1) - 4.0 * (scale * c0) * (scale * c2))
    larger = -0.5 * (
        scale * c1 + root if size_of(scale * c1 + root) > size_of(scale * c1 - root) else scale * c1 - root
    )
    if larger == 0j:
        return 0j, 0j
    return larger * reciprocal(scale * c0), scale * c2 * reciprocal(larger)


def root_bound(ratio: complex, power: float) -> float:
    """Fujiwara's bound on the reciprocal roots is the largest of these, over ratio = c_power/c_0."""
    return 2.0 * exp(log(size_of(ratio)) / power)


def plan_step(points: Complexes, y: float, rest: float) -> tuple[bool, float, float]:
    """Gives whether a singular point is near the path, the centre of the disc, and the length of the step in y."""
    seen = complexes(SINGULARITIES + 1)
    seen[SINGULARITIES] = complex(-1.0 / y if y > 0.0 else 0.0, 0.0)
    low = seen[SINGULARITIES].real
    high = 0.0
    blocked = False
    for j in range(SINGULARITIES):
        q = points[j] * reciprocal(1.0 - y * points[j]) if y > 0.0 else points[j]
        seen[j] = q
        low = min(low, q.real)
        high = max(high, q.real)
        blocked = blocked or (q.real * rest >= 1.0 and abs(q.imag) < NEAR_PATH * q.real)
    centre = 0.5 * (low + high)
    radius = abs(centre)
    for j in range(SINGULARITIES + 1):
        radius = max(radius, modulus(seen[j] - centre))
    if (centre + radius / LAST_RATIO) * rest <= 1.0:
        return blocked, centre, rest
    return blocked, centre, 1.0 / (centre + radius / RATIO)


def planned_steps(shape: Complexes, eps: complex, deps: complex) -> float:
    """How many steps the singular points alone call for."""
    points = complexes(SINGULARITIES + 1)
    for j in range(POLES):
        points[j] = shape[FIRST_POLE + j]
    permittivity_zeros(shape, eps, deps, points)
    y = 0.0
    steps = 0.0
    for _ in range(16):
        _, _, advance = plan_step(points, y, 1.0 - y)
        steps += 1.0
        if advance == 1.0 - y:
            break
        y += advance
    return steps


def rounding(w_size: float, v_size: float, phi: complex, offset: complex) -> float:
    """The error of v - phi w, from the sizes of the terms, less w's first. For p, w's terms cancel in v."""
    return (
        6.0
        * ROUNDOFF
        * ((v_size + size_of(offset) * w_size if P_POLARIZED else v_size) + size_of(phi) * (1.0 + w_size))
    )


def frobenius_start(
    shape: Complexes, medium: Complexes, points: Complexes
) -> tuple[float, int, complex, float, complex]:
    """The series at y = 0, as far as it converges well. Gives that y, the number of tries, phi, its error, and w."""
    k = medium[KAPPA].real / shape[RATE].real
    centre = 0.0
    y = 1.0
    if SINGULARITIES > 0:
        _, centre, y = plan_step(points, 0.0, 1.0)
    steps = 0
    for _ in range(200):
        steps += 1
        length = y / (1.0 - centre * y)
        done, w, v, w_size, v_size = frobenius_sums(
            shape, k, medium[EPS], medium[DEPS], medium[ETA], medium[BETA].real, centre * length, length
        )
        if done:
            break
        y *= 0.25 if steps < 8 else 0.01
    inverse_w = reciprocal(w)
    phi = v * inverse_w
    return y, steps, phi, rounding(w_size, v_size, phi, medium[ADMITTANCE]) * size_of(inverse_w), w


def step_in_y(
    shape: Complexes,
    medium: Complexes,
    relative: bool,
    phi: complex,
    y: float,
    rest: float,
    advance: float,
    centre: float,
) -> tuple[bool, float, float, complex, complex, float]:
    """One Taylor step from y, with rest = 1 - y. Gives success, the new y and rest, w's growth, phi, and its error."""
    eps = medium[EPS]
    deps = medium[DEPS]
    # What is left is the exact complement of the nearer end, so that neither y nor 1 - y loses digits.
    new_rest = 0.0 if advance == rest else (1.0 - (y + advance) if y < 0.5 else rest - advance)
    new_y = y + advance if y < 0.5 and advance != rest else 1.0 - new_rest
    length = advance / (1.0 - centre * advance)
    k = medium[KAPPA].real / shape[RATE].real
    done, w, v, w_size, v_size = taylor_sums(
        shape,
        k,
        eps,
        deps,
        medium[ETA],
        medium[ETA_SQUARED],
        medium[BETA].real,
        relative,
        phi,
        y,
        rest,
        length,
        centre * length,
    )
    if P_POLARIZED:  # the recurrence holds the permittivity as a factor, which magnifies rounding where it is small
        change = deps * rational_shape(shape, y, rest)
        at_end = eps + deps * rational_shape(shape, new_y, new_rest)
        v_size *= 1.0 + size_of(change * reciprocal(eps + change)) + size_of(eps * reciprocal(at_end))
    inverse_w = reciprocal(w)
    new_phi = v * inverse_w
    error = rounding(w_size, v_size, new_phi, medium[ADMITTANCE] if relative else 0j) * size_of(inverse_w)
    return done, new_y, new_rest, w, new_phi, error


def continuation(shape: Complexes, medium: Complexes) -> tuple[float, int, bool, complex, float, complex, complex]:
    """Gives the depth reached, the number of steps, `relative`, phi, its error, and the envelope as w exp(log_w)."""
    points = complexes(SINGULARITIES + 1)
    for j in range(POLES):
        points[j] = shape[FIRST_POLE + j]
    if P_POLARIZED:
        permittivity_zeros(shape, medium[EPS], medium[DEPS], points)
    y, steps, phi, error, w = frobenius_start(shape, medium, points)
    relative = True
    log_w = 0j
    rest = 1.0 - y
    if rest == 0.0:
        return 0.0, steps, relative, phi, error, w, log_w

    if CONTINUED:
        k = medium[KAPPA].real / shape[RATE].real
        surface = size_of(medium[ETA_SQUARED] + medium[DEPS] * shape[SURFACE])
        caution = 1.0
        remaining = -log(y)
        for _ in range(MAX_TAYLOR_STEPS):
            blocked, centre, advance = plan_step(points, y, rest)
            if P_POLARIZED:
                relative, phi, error = smaller_of_two(relative, phi, error, medium[ADMITTANCE], 0.0)
            carrier = medium[ETA] if relative else 0j
            change = medium[DEPS] * rational_shape(shape, y, rest)
            wavenumber = k * (0.8 * size_of(carrier) + sqrt(size_of(medium[ETA_SQUARED] + change)))
            ahead = wavenumber * remaining + k * sqrt(min(surface, size_of(change) / y))
            if (
                blocked
                or ahead > MAX_PHASE
                or not (size_of(w) < LARGEST_ENVELOPE and size_of(w) > 1.0 / LARGEST_ENVELOPE)
            ):
                break
            steps += 1
            longest = y * min(STEP_PHASE / wavenumber, 8.0)
            advance = min(advance, caution * longest)
            done, new_y, new_rest, growth, new_phi, step_error = step_in_y(
                shape, medium, relative, phi, y, rest, advance, centre
            )
            if not done:
                caution = 0.5 * advance / longest
                continue
            crossed = log1p(advance / y)
            remaining -= crossed
            if P_POLARIZED:
                log_w += complex(0.0, k * crossed) * (medium[ETA] - carrier)
            error = error * exp(-2.0 * k * crossed * carrier.imag) / squared(growth) + step_error
            phi = new_phi
            w *= growth
            y = new_y
            rest = new_rest
            caution = min(1.0, 1.5 * caution)
            if rest == 0.0 or error > LOSING_DIGITS * size_of(phi):
                break
    depth = (-log(y) if y < 0.5 else -log1p(-rest)) / shape[RATE].real
    return depth, steps, relative, phi, error, w, log_w
