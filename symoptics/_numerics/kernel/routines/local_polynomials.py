"""The fast path for any shape: its local polynomials are made once, and all points take Taylor steps along them.

A polynomial holds from a bottom depth, s = 0, to a top one, s = 1. Its record in `shape` is those two depths; its
number of terms and its error; its largest size; and its coefficients. The rows of a table are such records already.
Where the wavelength is short or the permittivity nearly vanishes, this path leaves the point to `march`.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes, complexes, floor, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_log, modulus, size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, recentre, shorten, variation
from symoptics._numerics.kernel.routines.shape_steps import FAILED_SHARE, NEGLIGIBLE, shape_step
from symoptics._numerics.kernel.routines.slots import BETA, COUNTS, DEPS, EPS, ETA_SQUARED, FIRST_LEVEL, KAPPA, PEAK
from symoptics._numerics.kernel.routines.taylor_step import TAYLOR_PHASE, sensitivity, smaller_of_two, taylor_step

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FIRST_EDGE, P_POLARIZED, RECORD

MAX_POLYNOMIALS = 96  # a shape that needs more has no fast path
HEADING = 3  # places in a record before its coefficients
MAX_PARTS = 24.0  # past so many steps along one polynomial, a WKB step is cheaper
MAX_TRIES = 64
ZERO_DISTANCE = 0.45  # for p, by what share of itself the permittivity may vary over a step
LARGEST_GROWTH = 1e100  # of U, before it is moved to its logarithm


def record_place(shape: Complexes, k: int) -> int:
    """The polynomials follow the edges, deepest first."""
    return FIRST_EDGE + int(shape[COUNTS].real) + 1 + RECORD * k


def make_polynomials(shape: Complexes) -> None:
    """From the first truncation depth to the surface. Each comes from a checked step, so none hides a buried layer."""
    series = complexes(TERMS)
    negligible = NEGLIGIBLE * shape[PEAK].real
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
            size = variation(series, 0, TERMS, 1.0)
            terms = 1
            place = record_place(shape, count)
            for n in range(TERMS):
                shape[place + HEADING + n] = series[n]
                if size_of(series[n]) > 0.25 * ROUNDOFF * (size + negligible):
                    terms = n + 1
            shape[place] = complex(here, there)
            shape[place + 1] = complex(float(terms), mismatch + variation(series, terms, TERMS, 1.0) + ROUNDOFF * size)
            shape[place + 2] = complex(size, 0.0)
            count += 1
            here = there


def polynomial_series(
    shape: Complexes, place: int, here: complex, step: complex, factor: complex, out: Complexes, terms: int
) -> None:
    """`factor` times the polynomial of a record, at the depth here + step s."""
    inverse_width = 1.0 / (shape[place].imag - shape[place].real)
    for n in range(terms):
        out[n] = shape[place + HEADING + n]
    if here.real != shape[place].real or here.imag != 0.0:
        recentre(out, terms, inverse_width * (here - shape[place].real))
    for n in range(terms):
        out[n] = factor * out[n]
        factor *= inverse_width * step


def table_series(shape: Complexes, row: int, x: complex, step: complex, out: Complexes, terms: int) -> float:
    """What `shape_series` is for a table."""
    for n in range(RECORD - HEADING, terms):
        out[n] = 0j
    polynomial_series(shape, record_place(shape, row), x, step, 1.0 + 0j, out, RECORD - HEADING)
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
        parts = 1.0 + floor(kappa * (here - end) * sqrt(index2 + strength * shape[place + 2].real) / TAYLOR_PHASE)
        longest = (here - end) / parts
        length = longest
        for _ in range(MAX_TRIES):
            if here == end or not parts <= MAX_PARTS:
                break
            there = end if here - end < 1.01 * length else here - length
            polynomial_series(shape, place, complex(here, 0.0), complex(there - here, 0.0), medium[DEPS], change, terms)
            if P_POLARIZED and medium[BETA] != 0j:
                excess = variation(change, 1, terms, 1.0) / (ZERO_DISTANCE * modulus(medium[EPS] + change[0]))
                if not excess <= 1.0:
                    length *= max(0.9 / excess, 0.25)
                    continue
            steps += 1
            relative, phi, error = smaller_of_two(relative, phi, error, bar, bar_error)
            lam = complex(0.0, kappa * (there - here))
            done, U, phi, error, bar, bar_error = taylor_step(
                medium, change, terms, lam, relative, phi, error, bar, bar_error
            )
            if not done:
                break
            # The permittivity is uncertain, from the shape and from rounding.
            doubt = strength * shape[place + 1].imag + (0.0 if relative else 2.0 * ROUNDOFF * index2)
            drive = sensitivity(medium, phi + bar if relative else phi, change[0])
            error += kappa * drive * (here - there) * (doubt + 2.0 * ROUNDOFF * size_of(change[0]))
            growth *= U
            here = there
            length = min(2.0 * length, longest)
        if here != end:
            break
        if not (size_of(growth) < LARGEST_GROWTH and size_of(growth) * LARGEST_GROWTH > 1.0):
            log_growth += complex_log(growth)
            growth = 1.0 + 0j
    return here <= top, steps, relative, phi, error, growth, log_growth
