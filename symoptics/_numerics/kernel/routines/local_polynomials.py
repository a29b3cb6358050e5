"""The fast path for any shape: its local polynomials are made once, and all points take Taylor steps along them.

A polynomial holds from a bottom depth, s = 0, to a top one, s = 1. Its record in `shape` is those two depths; its
number of terms and its error; its largest size, and the tolerance of a step along it, which is looser in the faint
depths; and its coefficients. The rows of a table are such records already.
Where the wavelength is short or the permittivity nearly vanishes, this path leaves the point to `march`.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, floor, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_log, modulus, size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, recentre, shorten, variation
from symoptics._numerics.kernel.routines.shape_steps import FAILED_SHARE, shape_step
from symoptics._numerics.kernel.routines.slots import BETA, COUNTS, DEPS, EPS, ETA_SQUARED, FIRST_LEVEL, KAPPA, PEAK
from symoptics._numerics.kernel.routines.taylor_step import TAYLOR_PHASE, sensitivity, smaller_of_two, taylor_step

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FIRST_EDGE, P_POLARIZED, RECORD

MAX_POLYNOMIALS = 96  # a shape that needs more has no fast path
HEADING = 3  # places in a record before its coefficients
MAX_PARTS = 24.0  # past so many steps along one polynomial, a WKB step is cheaper
MAX_TRIES = 64
DOUBTFUL = 3e-11  # a relative error of Phi, at any depth
FLOOR = 2.0  # times the peak: the size to whose rounding a fainter part of the shape is held
LOOSEST = 1e-3  # tolerance
FAINT = 1e-12  # a tolerance that is loose enough to pay for longer steps
FAINT_PHASE = 5.0
FAINT_LOSS = 50.0  # what cancellation loses in such a step, beyond that in an ordinary one
ZERO_DISTANCE = 0.45  # for p, by what share of itself the permittivity may vary over a step
LARGEST_GROWTH = 1e100  # of U, before it is moved to its logarithm


def record_place(shape: Complexes, k: int) -> int:
    """The polynomials follow the edges, deepest first."""
    return FIRST_EDGE + int(shape[COUNTS].real) + 1 + RECORD * k


def economise(a: Complexes, allowed: float) -> tuple[int, float]:
    """Chebyshev economisation for 0 <= s <= 1 (Numerical Recipes, Sec. 5.11), which saves a third of the terms.

    The top term goes out with a multiple of T_n(2s - 1) that is within `allowed`. Gives the terms left, and the error.
    """
    terms = TERMS
    dropped = 0.0
    leading = 0.5
    for _ in range(1, TERMS):
        leading *= 4.0
    for n in range(TERMS - 1, 0, -1):
        if not size_of(a[n]) <= allowed * leading:
            break
        term = a[n]
        for k in range(n, 0, -1):
            term *= -float(k * (2 * k - 1)) / float(2 * (n + k - 1) * (n - k + 1))
            a[k - 1] = a[k - 1] - term
        dropped += size_of(a[n]) / leading
        leading *= 0.25
        terms = n
    return terms, dropped


def make_polynomials(shape: Complexes) -> None:
    """From the first truncation depth to the surface. Each comes from a checked step, so none hides a buried layer."""
    series = complexes(TERMS)
    negligible = FLOOR * shape[PEAK].real
    here = shape[FIRST_LEVEL].real
    k = int(shape[COUNTS].real) - 1
    trial = here
    count = 0
    for _ in range(3 * MAX_POLYNOMIALS):
        top = shape[FIRST_EDGE + k].real
        if here <= top:
            if k == 0:
                shape[COUNTS] = complex(shape[COUNTS].real, float(count))
                break
            k -= 1
            trial = here
            continue
        if count == MAX_POLYNOMIALS:
            break
        length = min(trial, here - top)
        formula = int(shape[FIRST_EDGE + k].imag)
        start = complex(here, 0.0)
        reach, mismatch = shape_step(shape, formula, start, complex(-length, 0.0), negligible, shape[PEAK].real, series)
        trial = max(2.0 * reach, FAILED_SHARE) * length
        there = top if reach * length == here - top else here - reach * length
        if there < here:
            shorten(series, (here - there) / length)
            terms, dropped = economise(series, 0.25 * ROUNDOFF * (variation(series, 0, TERMS, 1.0) + negligible))
            size = variation(series, 0, terms, 1.0)
            place = record_place(shape, count)
            for n in range(terms):
                shape[place + HEADING + n] = series[n]
            shape[place] = complex(here, there)
            shape[place + 1] = complex(float(terms), mismatch + dropped + ROUNDOFF * size)
            shape[place + 2] = complex(size, min(ROUNDOFF * max(1.0, negligible / size), LOOSEST))
            count += 1
            here = there


def polynomial_series(
    shape: Complexes, place: int, here: float, step: float, factor: complex, out: Complexes, terms: int
) -> None:
    """`factor` times the polynomial of a record, at the depth here + step s."""
    inverse_width = 1.0 / (shape[place].imag - shape[place].real)
    for n in range(terms):
        out[n] = shape[place + HEADING + n]
    if here != shape[place].real:
        recentre(out, terms, inverse_width * (here - shape[place].real))
    for n in range(terms):
        out[n] = factor * out[n]
        factor *= inverse_width * step


def table_series(shape: Complexes, row: int, x: complex, step: complex, out: Complexes, terms: int) -> float:
    """What `shape_series` is for a table."""
    place = record_place(shape, row)
    inverse_width = 1.0 / (shape[place].imag - shape[place].real)
    s = inverse_width * (x - shape[place].real)
    h = inverse_width * step
    cubic = shape[place + HEADING + 3]
    square = shape[place + HEADING + 2] + s * cubic
    linear = shape[place + HEADING + 1] + s * square
    for n in range(4, terms):
        out[n] = 0j
    out[0] = shape[place + HEADING] + s * linear
    out[1] = h * (linear + s * (square + s * cubic))
    out[2] = h * h * (square + 2.0 * (s * cubic))
    out[3] = h * h * h * cubic
    return 1.0


def cross_polynomials(
    shape: Complexes, medium: Complexes, top: float, error: float, bar: complex, bar_error: float
) -> tuple[bool, int, bool, complex, float, complex, complex]:
    """From the first truncation depth up to `top`.

    Gives success, the number of steps, `relative`, phi, its error, and the growth of U as growth exp(log_growth).
    """
    change = complexes(TERMS)
    kappa = medium[KAPPA].real
    strength = modulus(medium[DEPS])
    index2 = modulus(medium[ETA_SQUARED])
    here = shape[FIRST_LEVEL].real
    relative = True
    phi = 0j
    growth = 1.0 + 0j
    log_growth = 0j
    steps = 0
    for k in range(int(shape[COUNTS].imag)):
        place = FIRST_EDGE + int(shape[COUNTS].real) + 1 + RECORD * k
        terms = int(shape[place + 1].real)
        end = min(here, max(shape[place].imag, top))
        faint = shape[place + 2].imag > FAINT
        tolerance = shape[place + 2].imag / (FAINT_LOSS if faint else 1.0)
        phase = kappa * (here - end) * sqrt(index2 + strength * shape[place + 2].real)
        parts = 1.0 + floor(phase / (FAINT_PHASE if faint else TAYLOR_PHASE))
        longest = (here - end) / parts
        length = longest
        for _ in range(MAX_TRIES):
            if here == end or not parts <= MAX_PARTS:
                break
            there = end if here - end < 1.01 * length else here - length
            polynomial_series(shape, place, here, there - here, medium[DEPS], change, terms)
            if P_POLARIZED and medium[BETA] != 0j:
                excess = variation(change, 1, terms, 1.0) / (ZERO_DISTANCE * modulus(medium[EPS] + change[0]))
                if not excess <= 1.0:
                    length *= max(0.9 / excess, 0.25)
                    continue
            steps += 1
            relative, phi, error = smaller_of_two(relative, phi, error, bar, bar_error)
            lam = complex(0.0, kappa * (there - here))
            done, U, phi, error, bar, bar_error = taylor_step(
                medium, change, terms, lam, tolerance, relative, phi, error, bar, bar_error
            )
            if not done:
                break
            # The permittivity is uncertain, from the shape and from rounding.
            doubt = strength * shape[place + 1].imag + (0.0 if relative else 2.0 * ROUNDOFF * index2)
            drive = sensitivity(medium, phi + bar if relative else phi, change[0])
            error += kappa * drive * (here - there) * (doubt + 2.0 * ROUNDOFF * size_of(change[0]))
            if not error <= DOUBTFUL * (size_of(phi) + size_of(bar)):
                break  # it may fade again on the way up, but by then it is in t_far, or no longer travels linearly
            growth *= U
            here = there
            length = min(2.0 * length, longest)
        if here != end:
            break
        if not (size_of(growth) < LARGEST_GROWTH and size_of(growth) * LARGEST_GROWTH > 1.0):
            log_growth += complex_log(growth)
            growth = 1.0 + 0j
    return here <= top, steps, relative, phi, error, growth, log_growth
