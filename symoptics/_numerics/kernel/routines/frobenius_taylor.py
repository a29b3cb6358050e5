"""The fast path for a shape that is rational in y = u**rate: the Frobenius series at y = 0, then Taylor steps to y = 1.

Each series is summed in a Moebius variable s, with y = y0 + length s/(1 + bend s). In q = 1/(y - y0) the singular
points lie in a disc; `bend` centres the series on that disc, which lengthens the steps. What this path cannot do
well, because the wavelength is short or a singular point is near the path, it leaves to `march`.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, exp, log, log1p, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_sqrt, modulus, reciprocal, size_of
from symoptics._numerics.kernel.routines.shape_slots import FIRST_POLE, RATE, SURFACE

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

RATIO = 0.5
LAST_RATIO = 0.62
TOLERANCE = 2e-15  # for a whole group of terms; the rest of the series is some ten times smaller
MAX_TERMS = 160
MAX_GROWTH = 48.0
# Past this phase, still to be crossed, adiabatic steps are the cheaper way.
MAX_PHASE = 800.0
MAX_TAYLOR_STEPS = 400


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
        blocked = blocked or (q.real * rest >= 1.0 and abs(q.imag) < 0.25 * q.real)
    centre = 0.5 * (low + high)
    radius = abs(centre)
    for j in range(SINGULARITIES + 1):
        radius = max(radius, modulus(seen[j] - centre))
    if (centre + radius / LAST_RATIO) * rest <= 1.0:
        return blocked, centre, rest
    return blocked, centre, 1.0 / (centre + radius / RATIO)


def rounding(w_size: float, v_size: float, phi: complex, offset: complex) -> float:
    """The error of v - phi w, from the sizes of the terms, less w's first. For p, w's terms cancel in v."""
    return (
        6.0
        * ROUNDOFF
        * ((v_size + size_of(offset) * w_size if P_POLARIZED else v_size) + size_of(phi) * (1.0 + w_size))
    )


def continuation(
    shape: Complexes, kappa: float, eps: complex, deps: complex, eta: complex, eta2: complex, beta: float, Y2: complex
) -> tuple[float, int, bool, complex, float, complex, complex]:
    """Gives the depth reached, the number of steps, the frame, phi, its noise, and the envelope as w exp(log_w)."""
    k = kappa / shape[RATE].real
    points = complexes(SINGULARITIES + 1)
    for j in range(POLES):
        points[j] = shape[FIRST_POLE + j]
    if P_POLARIZED:
        permittivity_zeros(shape, eps, deps, points)
    blocked = False
    centre = 0.0
    y = 1.0
    if SINGULARITIES > 0:
        blocked, centre, y = plan_step(points, 0.0, 1.0)
    steps = 0
    for _ in range(200):
        steps += 1
        length = y / (1.0 - centre * y)
        done, w, v, w_size, v_size = frobenius_sums(shape, k, eps, deps, eta, beta, centre * length, length)
        if done:
            break
        y *= 0.25 if steps < 8 else 0.01
    inverse_w = reciprocal(w)
    phi = v * inverse_w
    noise = rounding(w_size, v_size, phi, Y2) * size_of(inverse_w)
    relative = True
    log_w = 0j
    rest = 1.0 - y
    if rest == 0.0:
        return 0.0, steps, relative, phi, noise, w, log_w

    if CONTINUED:
        surface = size_of(eta2 + deps * shape[SURFACE])
        most = 1.0
        remaining = -log(y)
        for _ in range(MAX_TAYLOR_STEPS):
            blocked, centre, advance = plan_step(points, y, rest)
            if P_POLARIZED and size_of(phi + (Y2 if relative else -Y2)) < 0.7 * size_of(phi):
                noise += 4.0 * ROUNDOFF * size_of(Y2)
                phi += Y2 if relative else -Y2
                relative = not relative
            carrier = eta if relative else 0j
            change = deps * rational_shape(shape, y, rest)
            wavenumber = k * (0.8 * size_of(carrier) + sqrt(size_of(eta2 + change)))
            ahead = wavenumber * remaining + k * sqrt(min(surface, size_of(change) / y))
            if blocked or ahead > MAX_PHASE or not (size_of(w) < 1e150 and size_of(w) > 1e-150):
                break
            steps += 1
            advance = min(advance, most * y * min(4.0 / wavenumber, 8.0))
            # What is left is the exact complement of the nearer end, so that neither y nor 1 - y loses digits.
            new_rest = 0.0 if advance == rest else (1.0 - (y + advance) if y < 0.5 else rest - advance)
            new_y = y + advance if y < 0.5 and advance != rest else 1.0 - new_rest
            length = advance / (1.0 - centre * advance)
            done, part, v, w_size, v_size = taylor_sums(
                shape, k, eps, deps, eta, eta2, beta, relative, phi, y, rest, length, centre * length
            )
            if not done:
                most = 0.5 * advance / (y * min(4.0 / wavenumber, 8.0))
                continue
            inverse_w = reciprocal(part)
            phi = v * inverse_w
            crossed = log1p(advance / y)
            remaining -= crossed
            travel = k * crossed
            if P_POLARIZED:
                log_w += complex(0.0, travel) * (eta - carrier)
                v_size *= (
                    1.0
                    + size_of(change * reciprocal(eps + change))
                    + size_of(eps * reciprocal(eps + deps * rational_shape(shape, new_y, new_rest)))
                )
            fade = (inverse_w.real * inverse_w.real + inverse_w.imag * inverse_w.imag) * exp(
                -2.0 * travel * carrier.imag
            )
            noise = noise * fade + rounding(w_size, v_size, phi, Y2 if relative else 0j) * size_of(inverse_w)
            w *= part
            y = new_y
            rest = new_rest
            most = min(1.0, 1.5 * most)
            if rest == 0.0 or noise > 1e-9 * size_of(phi):
                break
    depth = (-log(y) if y < 0.5 else -log1p(-rest)) / shape[RATE].real
    return depth, steps, relative, phi, noise, w, log_w
