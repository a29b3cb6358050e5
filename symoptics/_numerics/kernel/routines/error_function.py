"""The error functions of a complex number, and of a power series."""

from symoptics._numerics.kernel.language import Complexes, complexes, exp, floor
from symoptics._numerics.kernel.routines.arithmetic import PI, complex_exp, reciprocal, size_of
from symoptics._numerics.kernel.routines.power_series import (
    TERMS,
    convolution,
    series_exp,
    series_product,
    series_quotient,
)

TWO_OVER_ROOT_PI = 1.1283791670955126


def complex_erfc(z: complex) -> complex:
    """The trapezoidal rule with spacing 1/2 and its pole correction (Chiarella and Reichel), good to exp(-4 pi^2)."""
    right = z if z.real >= 0.0 else -z
    square = right * right
    # Of two interleaved grids, take the one whose nodes are farther from the integrand's pole.
    place = 2.0 * abs(z.imag) - floor(2.0 * abs(z.imag))
    midpoints = place < 0.25 or place > 0.75
    total = 0j if midpoints else 0.5 * reciprocal(square)
    for k in range(14, 0, -1):
        node = 0.5 * float(k) - (0.25 if midpoints else 0.0)
        total += exp(-node * node) * reciprocal(square + node * node)
    value = (1.0 / PI) * right * total * complex_exp(-square)
    if right.real < 2.0 * PI:
        value += 2.0 * reciprocal(1.0 + (1.0 if midpoints else -1.0) * complex_exp(4.0 * PI * right))
    return value if z.real >= 0.0 else 2.0 - value


def complex_erf(z: complex) -> complex:
    if size_of(z) > 1.0:
        return 1.0 - complex_erfc(z)
    term = z
    total = z
    for n in range(1, 20):
        term = (-1.0 / float(n)) * term * z * z
        total += (1.0 / float(2 * n + 1)) * term
    return TWO_OVER_ROOT_PI * total


def series_erf(a: Complexes, out: Complexes, terms: int, reach: float) -> float:
    """Integrates the Gaussian."""
    exponent = complexes(TERMS)
    gaussian = complexes(TERMS)
    slope = complexes(TERMS)
    for n in range(terms):
        exponent[n] = -convolution(a, a, n)
    reach = series_exp(exponent, gaussian, terms, reach)
    out[0] = complex_erf(a[0])
    for n in range(1, terms):
        slope[n - 1] = float(n) * a[n]
        out[n] = (TWO_OVER_ROOT_PI / float(n)) * convolution(slope, gaussian, n - 1)
    return reach


def series_erfc(a: Complexes, log_out: Complexes, out: Complexes, terms: int, reach: float) -> float:
    """erfc(a) = exp(log_out) out. Laplace's continued fraction takes over before the value can underflow."""
    if a[0].real < 8.0:
        reach = series_erf(a, out, terms, reach)
        for n in range(terms):
            log_out[n] = 0j
            out[n] = -out[n]
        out[0] = complex_erfc(a[0])
        return reach
    top = complexes(TERMS)
    bottom = complexes(TERMS)
    series_product(a, a, log_out, terms)
    for n in range(terms):
        log_out[n] = -log_out[n]
        top[n] = 0j
        out[n] = 0j
    for level in range(24, -1, -1):
        top[0] = complex(0.5 * float(level) if level > 0 else 0.5 * TWO_OVER_ROOT_PI, 0.0)
        for n in range(terms):
            bottom[n] = a[n] + out[n]
        reach = series_quotient(top, bottom, out, terms, reach)
    return reach
