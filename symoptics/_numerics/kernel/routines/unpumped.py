"""The wave with no pump. In a half-space its V/U is Y2 at every depth; in a film it follows from the back face.

A uniform layer has the characteristic matrix of Born and Wolf, Principles of Optics, Sec. 1.6.2. It is written here
with m = exp(-2 lam eta) - 1, where lam is i kappa times the step, so that it holds for thin and for opaque layers.
"""

from typing import TYPE_CHECKING

from symoptics._numerics.kernel.language import Complexes
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, complex_exp, complex_expm1, reciprocal, size_of
from symoptics._numerics.kernel.routines.slots import ADMITTANCE, BACK, EPS, ETA, KAPPA, THICKNESS

if TYPE_CHECKING:
    from symoptics._numerics.kernel.routines.derived import FILM, P_POLARIZED


def unpumped_wave(shape: Complexes, medium: Complexes, depth: complex) -> tuple[complex, float, complex, complex]:
    """Gives V/U, its error, its change since the back face, and U over the forward wave that is 1 there."""
    if FILM:
        lam = complex(0.0, medium[KAPPA].real) * (depth - shape[THICKNESS])
        if lam == 0j:
            return medium[BACK], 4.0 * ROUNDOFF * size_of(medium[BACK]), 0j, 1.0 + 0j
        back = medium[BACK]
        Y2 = medium[ADMITTANCE]
        exponent = -2.0 * (lam * medium[ETA])
        half = 0.5 * complex_expm1(exponent)
        length = lam * medium[EPS] if P_POLARIZED else lam
        upper = length * (2.0 * half * reciprocal(exponent)) if size_of(exponent) > ROUNDOFF else length
        envelope = 1.0 + half + upper * back
        inverse = reciprocal(envelope)
        Phi = (back * (1.0 + half) - Y2 * half) * inverse
        terms = size_of(back) * (1.0 + size_of(half)) + size_of(Y2 * half)
        terms += size_of(Phi) * (1.0 + size_of(half) + size_of(upper * back))
        # The rounding of the phase, and that of V/U behind the film, reach here only as far as the echo does.
        echo = size_of((1.0 + 2.0 * half) * inverse * inverse)
        carried = echo * (size_of(back) + size_of(length * (back - Y2) * (back + Y2)))
        return (
            Phi,
            4.0 * ROUNDOFF * (terms * size_of(inverse) + carried),
            -(Y2 * half + upper * back * back) * inverse,
            envelope,
        )
    else:
        return medium[ADMITTANCE], 0.0, 0j, 1.0 + 0j


def unpumped_echo(shape: Complexes, medium: Complexes, depth: complex) -> complex:
    """V/U less Y2 in a film, without the subtraction."""
    _, _, _, envelope = unpumped_wave(shape, medium, depth)
    there_and_back = complex_exp(complex(0.0, 2.0 * medium[KAPPA].real) * medium[ETA] * (shape[THICKNESS] - depth))
    return (medium[BACK] - medium[ADMITTANCE]) * there_and_back * reciprocal(envelope)
