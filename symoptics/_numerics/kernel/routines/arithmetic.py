"""Complex functions, built from real ones so that every language gets the same branches and the same accuracy."""

from symoptics._numerics.kernel.language import atan2, cos, exp, expm1, log, log1p, sin, sqrt

ROUNDOFF = 1.1102230246251565e-16  # half the spacing of doubles at 1
PI = 3.141592653589793


def size_of(z: complex) -> float:
    """A cheap norm, between |z| and 1.42 |z|."""
    return abs(z.real) + abs(z.imag)


def squared(z: complex) -> float:
    """|z|^2."""
    return z.real * z.real + z.imag * z.imag


def modulus(z: complex) -> float:
    square = z.real * z.real + z.imag * z.imag
    if square > 1e-290 and square < 1e290:
        return sqrt(square)
    scale = size_of(z)
    if scale == 0.0:
        return 0.0
    return scale * sqrt((z.real / scale) * (z.real / scale) + (z.imag / scale) * (z.imag / scale))


def plain_reciprocal(z: complex) -> complex:
    """For a number whose square is known to be in range."""
    return (1.0 / (z.real * z.real + z.imag * z.imag)) * complex(z.real, -z.imag)


def reciprocal(z: complex) -> complex:
    square = z.real * z.real + z.imag * z.imag
    if square > 1e-290 and square < 1e290:
        return (1.0 / square) * complex(z.real, -z.imag)
    length = modulus(z)
    return complex(z.real / length / length, -z.imag / length / length)


def wave_root(z: complex) -> complex:
    """The square root with its cut on the negative imaginary axis: Im >= 0 for a passive medium."""
    larger = sqrt(0.5 * (modulus(z) + abs(z.real)))
    if larger == 0.0:
        return 0j
    smaller = 0.5 * z.imag / larger
    return complex(larger, smaller) if z.real >= 0.0 else complex(smaller, larger)


def complex_sqrt(z: complex) -> complex:
    """The principal root."""
    root = wave_root(z)
    return -root if z.real < 0.0 and z.imag < 0.0 else root


def complex_exp(z: complex) -> complex:
    length = exp(z.real)
    if z.imag == 0.0 or length == 0.0:
        return complex(length, 0.0)
    return complex(length * cos(z.imag), length * sin(z.imag))


def complex_expm1(z: complex) -> complex:
    """exp(z) - 1, without cancellation at small z."""
    if z.imag == 0.0:
        return complex(expm1(z.real), 0.0)
    half_sine = sin(0.5 * z.imag)
    return complex(expm1(z.real) * cos(z.imag) - 2.0 * half_sine * half_sine, exp(z.real) * sin(z.imag))


def complex_sin(z: complex) -> complex:
    odd = 0.5 * (expm1(z.imag) - expm1(-z.imag))
    return complex(sin(z.real) * (odd + exp(-z.imag) if odd > 0.0 else exp(z.imag) - odd), cos(z.real) * odd)


def complex_cos(z: complex) -> complex:
    odd = 0.5 * (expm1(z.imag) - expm1(-z.imag))
    return complex(cos(z.real) * (odd + exp(-z.imag) if odd > 0.0 else exp(z.imag) - odd), -sin(z.real) * odd)


def complex_tanh(z: complex) -> complex:
    """Without overflow at large z."""
    sign = -1.0 if z.real > 0.0 else 1.0
    odd = complex_expm1((2.0 * sign) * z)
    return (sign * odd) * reciprocal(2.0 + odd)


def complex_log(z: complex) -> complex:
    """The principal logarithm, whatever the sign of a zero imaginary part."""
    if z.imag == 0.0:
        return complex(log(abs(z.real)), PI if z.real < 0.0 else 0.0)
    return complex(log(modulus(z)), atan2(z.imag, z.real))


def complex_log1p(z: complex) -> complex:
    """log(1 + z), without cancellation at small z."""
    if size_of(z) > 0.5:
        return complex_log(1.0 + z)
    return complex(0.5 * log1p(z.real * (2.0 + z.real) + z.imag * z.imag), atan2(z.imag, 1.0 + z.real))


def integer_power(z: complex, power: int) -> complex:
    result = z
    for _ in range(1, power):
        result *= z
    return result
