"""Maxwell's system in a uniform medium, where the characteristic matrix solves it (Born and Wolf, section 1.6).

    U' = iκ·A·V,  V' = iκ·B·U,    with A = 1 and B = ε − β² for s, and A = ε and B = 1 − β²/ε for p.

A and B are typed here, and not taken from the derivation, so that the direct integration can check them.
"""

from typing import Any

import mpmath as mp

from symoptics._base.errors import ComputationError
from symoptics._model.branches.numeric_root import wave_root


class UniformMedium:
    """A medium of permittivity `eps`, as one probe sees it."""

    def __init__(self, polarization: str, eps: Any, beta: Any) -> None:
        if polarization == "p" and eps == 0:
            raise ComputationError("eps = 0 has no finite admittance for p polarization")
        self.is_p, self.eps, self.beta = polarization == "p", eps, beta
        self.eta = wave_root(eps - beta**2)
        self.A = eps if self.is_p else mp.mpf(1)
        self.admittance = self.eta / self.A

    def changes(self, change: Any) -> tuple[Any, Any]:
        """What a change of the permittivity adds to A and to B."""
        if not self.is_p:
            return 0, change
        return change, self.beta and self.beta**2 * change / (self.eps * (self.eps + change))

    def carry(self, phi: Any, phase: Any, change: Any = 0) -> tuple[Any, Any]:
        """Carry φ = V/U − Y across Δx = phase/(iκ), with ε raised by `change`. Gives the new φ, and U's factor.

        For v = V − Y·U the system is (U, v)' = iκ·N·(U, v), where N = [[g, A], [S, −g]] has the eigenvalues ±q.
        """
        dA, dB = self.changes(change)
        g, A, S = self.eta + self.admittance * dA, self.A + dA, dB - dA * self.admittance**2
        q = mp.sqrt(g**2 + A * S)
        if abs(phase * q) <= 1:
            even, odd = mp.cosh(phase * q), phase * mp.sinc(1j * phase * q)
            U, v = even + odd * (g + A * phi), even * phi + odd * (S - g * phi)
        else:  # each wave apart, or the small one would be lost in an opaque layer
            q = q if abs(q + g) >= abs(q - g) else -q
            plus, minus, wave = q + g, A * S / (q + g), mp.exp(phase * q)
            U = (wave * (plus + A * phi) + (minus - A * phi) / wave) / (2 * q)
            v = (wave * (minus * phi + S) + (plus * phi - S) / wave) / (2 * q)
        return v / U, U
