"""The nine dispersion formulas of the refractiveindex.info database. Wavelengths are in μm."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

TERM_ENDS: dict[int, Sequence[int]] = {
    **dict.fromkeys((1, 2, 3), range(1, 18, 2)),
    4: (1, 5, *range(9, 18, 2)),
    **dict.fromkeys((5, 6), range(1, 12, 2)),
    7: range(1, 7),
    8: (1, 3, 4),
    9: (1, 3, 6),
}
"""For each formula, the numbers of coefficients that complete a term."""


def formula_index(number: int, coefficients: NDArray[Any], wavelength: NDArray[Any]) -> NDArray[Any]:
    """The refractive index; imaginary where the formula makes n² negative. Missing terms are zero."""
    c = np.concatenate([coefficients, np.zeros(17 - len(coefficients))])
    square = wavelength**2

    def terms(term: Callable[..., Any], start: int = 1, stop: int = 17, size: int = 2) -> Any:
        # A term with no strength is skipped, since its unused coefficients may put a pole at this wavelength.
        return sum(c[i] * term(*c[i + 1 : i + size]) for i in range(start, stop, size) if c[i])

    def root(value: Any) -> Any:
        return np.sqrt(value + 0j * wavelength)

    match number:
        case 1:  # Sellmeier
            return root(1 + c[0] + terms(lambda resonance: square / (square - resonance**2)))
        case 2:  # Sellmeier, with squared resonances
            return root(1 + c[0] + terms(lambda resonance: square / (square - resonance)))
        case 3:  # polynomial
            return root(c[0] + terms(lambda power: wavelength**power))
        case 4:  # the database's own
            poles = terms(lambda power, base, exponent: wavelength**power / (square - base**exponent), 1, 9, 4)
            return root(c[0] + poles + terms(lambda power: wavelength**power, 9))
        case 5:  # Cauchy
            return c[0] + terms(lambda power: wavelength**power) + 0j * wavelength
        case 6:  # gases
            return 1 + c[0] + terms(lambda resonance: 1 / (resonance - 1 / square)) + 0j * wavelength
        case 7:  # Herzberger
            pole = 1 / (square - 0.028)
            return c[0] + c[1] * pole + c[2] * pole**2 + c[3] * square + c[4] * square**2 + c[5] * square**3 + 0j
        case 8:  # "retro": the Lorentz-Lorenz ratio
            ratio = c[0] + terms(lambda resonance: square / (square - resonance), 1, 3) + c[3] * square
            return root((1 + 2 * ratio) / (1 - ratio))
        case _:  # "exotic"
            band = terms(lambda centre, width: (wavelength - centre) / ((wavelength - centre) ** 2 + width), 3, 6, 3)
            return root(c[0] + terms(lambda resonance: 1 / (square - resonance), 1, 3) + band)
