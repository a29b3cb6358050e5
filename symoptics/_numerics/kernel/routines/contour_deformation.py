"""For p, a zero of the permittivity is a singular point. Passing close to it loses digits, so the path goes round."""

from symoptics._numerics.kernel.language import Complexes, sqrt
from symoptics._numerics.kernel.routines.arithmetic import ROUNDOFF, modulus, reciprocal, size_of
from symoptics._numerics.kernel.routines.power_series import TERMS, variation
from symoptics._numerics.kernel.routines.slots import BETA, EPS, ETA, ETA_SQUARED, KAPPA


def path_round_zero(medium: Complexes, change: Complexes, step: complex, relative: bool) -> tuple[complex, float]:
    """Half of a path around a lone zero of the permittivity that lies just ahead, or 0 if there is none.

    If rounding hides on which side of the real axis the zero lies, it also gives the jump of Phi that is at stake.
    """
    eps = medium[EPS]
    index = sqrt(modulus(medium[ETA_SQUARED] + change[0])) + (modulus(medium[ETA]) if relative else 0.0)
    wavenumber = medium[KAPPA].real * index
    start = eps + change[0]
    zero = -start * reciprocal(change[1])
    radius = 3.0 * modulus(zero)
    if not (radius < 1.0 and wavenumber * modulus(step) * radius < 3.0):
        return 0j, 0.0
    # By Rouche's theorem there is then one zero within the radius, and this iteration finds it.
    if not variation(change, 2, TERMS, radius) < 0.2 * radius * size_of(change[1]):
        return 0j, 0.0
    for _ in range(24):
        bend = 0j
        for n in range(TERMS - 1, 1, -1):
            bend = bend * zero + change[n]
        zero = -start * reciprocal(change[1] + bend * zero)
    if not abs(zero.imag) < 0.25 * zero.real:
        return 0j, 0.0
    blur = (abs(eps.imag) + abs(change[0].imag)) * abs(change[1].real)
    blur += (abs(eps.real) + abs(change[0].real)) * abs(change[1].imag)
    blur *= 16.0 * ROUNDOFF / modulus(change[1]) / modulus(change[1])
    # A zero on the path is taken to be where a little loss would move it.
    side = -zero.imag if abs(zero.imag) > blur else change[1].real
    residue = medium[KAPPA].real * medium[BETA].real * medium[BETA].real * modulus(step) / modulus(change[1])
    leg = step * complex(zero.real, zero.real if side > 0.0 else -zero.real)
    return leg, 16.0 * residue if abs(zero.imag) < blur else 0.0  # the jump is 2 pi times the residue
