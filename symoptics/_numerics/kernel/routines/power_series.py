"""Arithmetic on truncated power series in the fraction s of a step.

An operation that could hide a narrow feature lowers `reach`, the largest s at which its series may be trusted. This
is what keeps a step from passing over a buried layer. A quantity that may overflow is held as exp(one series) times
another.
"""

from symoptics._numerics.kernel.language import Complexes, complexes, floor, log
from symoptics._numerics.kernel.routines.arithmetic import (
    PI,
    ROUNDOFF,
    complex_cos,
    complex_exp,
    complex_expm1,
    complex_log,
    complex_sin,
    reciprocal,
    size_of,
)

TERMS = 28  # a series that covers a quarter of its radius then reaches the rounding of a double
EXPONENT_RANGE = 2.5  # by how much an exponent or a phase may vary over one step
MAX_CUTS = 48  # times that a reach is lowered before the step is given up


def convolution(a: Complexes, b: Complexes, n: int) -> complex:
    """Term n of the product."""
    total = 0j
    for j in range(n + 1):
        total += a[j] * b[n - j]
    return total


def series_value(a: Complexes, terms: int, s: complex) -> complex:
    total = 0j
    for n in range(terms - 1, -1, -1):
        total = total * s + a[n]
    return total


def variation(a: Complexes, first: int, terms: int, s: float) -> float:
    """A bound, within the radius s, on the terms from `first` on."""
    total = 0.0
    for n in range(terms - 1, -1, -1):
        total = total * s + (size_of(a[n]) if n >= first else 0.0)
    return total


def reach_within(a: Complexes, allowed: float, terms: int, reach: float) -> float:
    """Lowers the reach until the series varies by no more than is allowed."""
    for _ in range(MAX_CUTS):
        if variation(a, 1, terms, reach) <= allowed:
            return reach
        reach *= 0.8
    return 0.0


def converged_reach(a: Complexes, negligible: float, reach: float) -> float:
    """Lowers the reach until the last terms are below the rounding of the sum, or of `negligible`."""
    for _ in range(MAX_CUTS):
        if variation(a, TERMS - 3, TERMS, reach) <= 2.0 * ROUNDOFF * (variation(a, 0, TERMS, reach) + negligible):
            return reach
        reach *= 0.85
    return 0.0


def recentre(a: Complexes, terms: int, s: float) -> None:
    """Makes `s` the new start of the step, by Horner's scheme."""
    for first in range(terms - 1):
        for n in range(terms - 2, first - 1, -1):
            a[n] = a[n] + s * a[n + 1]


def shorten(a: Complexes, reach: float) -> None:
    """Makes `reach` the new end of the step."""
    power = 1.0
    for n in range(TERMS):
        a[n] = power * a[n]
        power *= reach


def series_product(a: Complexes, b: Complexes, out: Complexes, terms: int) -> None:
    for n in range(terms):
        out[n] = convolution(a, b, n)


def series_quotient(a: Complexes, b: Complexes, out: Complexes, terms: int, reach: float) -> float:
    inverse = reciprocal(b[0])
    for n in range(terms):
        out[n] = 0j
        out[n] = (a[n] - convolution(b, out, n)) * inverse
    return reach_within(b, 0.4 * size_of(b[0]), terms, reach)


def series_exp(a: Complexes, out: Complexes, terms: int, reach: float) -> float:
    """The exponent may vary the more, the farther the result is from mattering."""
    out[0] = complex_exp(a[0])
    for n in range(1, terms):
        total = 0j
        for j in range(1, n + 1):
            total += (float(j) * a[j]) * out[n - j]
        out[n] = (1.0 / float(n)) * total
    return reach_within(a, max(EXPONENT_RANGE, max(-0.3 * a[0].real, -0.7 * (a[0].real + 100.0))), terms, reach)


def series_expm1(a: Complexes, log_out: Complexes, out: Complexes, terms: int, reach: float) -> float:
    """exp(a) - 1 = exp(log_out) out."""
    large = a[0].real > 1.0
    exponent = complexes(TERMS)
    for n in range(terms):
        log_out[n] = a[n] if large else 0j
        exponent[n] = -a[n] if large else a[n]
    reach = series_exp(exponent, out, terms, reach)
    out[0] = complex_expm1(exponent[0])
    if large:
        for n in range(terms):
            out[n] = -out[n]
    return reach


def series_sine(a: Complexes, cosine: bool, frozen: bool, out: Complexes, terms: int, reach: float) -> float:
    """sin(a) or cos(a). If `frozen`, a constant stands for it, which leaves the envelope of an oscillating shape."""
    other = complexes(TERMS)
    sign = -1.0 if cosine else 1.0
    out[0] = complex(0.6 - 0.1 * sign, 0.0) if frozen else complex_cos(a[0]) if cosine else complex_sin(a[0])
    other[0] = complex_sin(a[0]) if cosine else complex_cos(a[0])
    for n in range(1, terms):
        out[n] = 0j
        other[n] = 0j
        if not frozen:
            for j in range(1, n + 1):
                out[n] = out[n] + (sign * float(j) / float(n)) * a[j] * other[n - j]
                other[n] = other[n] - (sign * float(j) / float(n)) * a[j] * out[n - j]
    return reach if frozen else reach_within(a, EXPONENT_RANGE, terms, reach)


def series_log(log_a: Complexes, a: Complexes, out: Complexes, terms: int, reach: float) -> float:
    """The principal logarithm of exp(log_a) a."""
    slope = complexes(TERMS)
    ratio = complexes(TERMS)
    for n in range(terms):
        slope[n] = float(n) * a[n]
    reach = series_quotient(slope, a, ratio, terms, reach)
    for n in range(1, terms):
        out[n] = log_a[n] + (1.0 / float(n)) * ratio[n]
    out[0] = log_a[0] + complex_log(a[0])
    if abs(out[0].imag) > PI:
        out[0] = out[0] - complex(0.0, 2.0 * PI * floor(0.5 + out[0].imag / (2.0 * PI)))
    return reach


def series_sum(
    log_a: Complexes,
    a: Complexes,
    log_b: Complexes,
    b: Complexes,
    log_out: Complexes,
    out: Complexes,
    terms: int,
    reach: float,
) -> float:
    """exp(log_a) a + exp(log_b) b = exp(log_out) out, with the exponent of the larger."""
    a_size = variation(a, 0, terms, reach)
    b_size = variation(b, 0, terms, reach)
    first = log_a[0].real + log(a_size) >= log_b[0].real + log(b_size)
    exponent = complexes(TERMS)
    ratio = complexes(TERMS)
    for n in range(terms):
        log_out[n] = log_a[n] if first else log_b[n]
        exponent[n] = log_b[n] - log_a[n] if first else log_a[n] - log_b[n]
        if a_size == 0.0 or b_size == 0.0:
            exponent[n] = 0j  # the exponent of a term that has cancelled means nothing, and might overflow
    # Where the smaller series is about to underflow, the ratio would overflow; part of it is applied afterwards.
    held_back = 1e200 if exponent[0].real > 500.0 else 1.0
    exponent[0] = exponent[0] - log(held_back)
    reach = series_exp(exponent, ratio, terms, reach)
    for n in range(terms):
        out[n] = a[n] + held_back * convolution(b, ratio, n) if first else b[n] + held_back * convolution(a, ratio, n)
    out[0] = flushed(out[0], a[0] if first else b[0])
    return reach


def keep_scale(log_a: Complexes, a: Complexes, slope: float, log_out: Complexes, out: Complexes, terms: int) -> None:
    """Where exp(log_a) a is so small that a function of it is a mere multiple, keeps that from underflowing."""
    if log_a[0].real + log(size_of(a[0])) < -230.0 and log_a[0].real < -200.0:
        for n in range(terms):
            log_out[n] = log_a[n]
            out[n] = slope * a[n]


def flushed(total: complex, term: complex) -> complex:
    """Zero for a sum that is only the rounding of a term, so that a shape which should vanish at depth does."""
    return 0j if size_of(total) < 4.0 * ROUNDOFF * size_of(term) else total
