"""One step of the direct integration, by Taylor series in the step's own variable τ, from 0 to 1.

With U = exp(iκηx)·w and V = exp(iκηx)·(Y₂w + v), and with rate = iκ·Δx, Maxwell's system is

    w' = rate·(drift·w + A·v),    v' = rate·(S·w − (drift + 2η)·v),

where drift = Y₂·ΔA and S = ΔB − Y₂²·ΔA vanish with the pump. So φ = v/w obeys a Riccati equation,

    φ' = rate·(S − 2(η + drift)·φ − A·φ²),    (log w)' = rate·(drift + A·φ).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath as mp

Series = list[Any]
MAX_GROWTH = 1e10  # of a term over the first; the working precision has twice as many digits to spare
_NEAR_NODE = 1e-5  # a step does not end where w is smaller, since φ = v/w has a pole at a node


class Outcome(NamedTuple):
    phi: Any
    log_growth: Any
    """Of w."""
    jump: Any = 0
    """How far the φ at the start of the step was moved."""


@dataclass(frozen=True)
class TaylorStep:
    S: Series
    A: Series
    drift: Series
    rate: Any
    eta: Any

    @property
    def phase(self) -> Any:
        """That of the local wave across the step."""
        return abs(self.rate * mp.sqrt((self.eta + self.drift[0]) ** 2 + self.A[0] * self.S[0]))

    def shortened(self, share: Any) -> "TaylorStep":
        S, A, drift = ([term * share**j for j, term in enumerate(part)] for part in (self.S, self.A, self.drift))
        return TaylorStep(S, A, drift, self.rate * share, self.eta)

    def linear_solution(self, phi: Any, small_w: Any, small_v: Any, max_terms: int) -> Outcome | None:
        """The series of w and v, until three terms in a row are small. None if the step is too long for that."""
        w, v, quiet = [mp.mpc(1)], [phi], 0
        for n in range(1, max_terms):
            w_slope = _convolved(self.drift, w) + _convolved(self.A, v)
            v_slope = _convolved(self.S, w) - _convolved(self.drift, v) - 2 * self.eta * v[-1]
            w.append(self.rate * w_slope / n)
            v.append(self.rate * v_slope / n)
            if abs(w[-1]) > MAX_GROWTH:
                return None
            quiet = quiet + 1 if abs(w[-1]) < small_w and abs(v[-1]) < small_v else 0
            if quiet > 2 and n > len(self.S):
                total = mp.fsum(w)
                return Outcome(mp.fsum(v) / total, mp.log(total)) if abs(total) > _NEAR_NODE else None
        return None

    def wkb_solution(self, start: Any, error: Any, small: Any, count: int) -> Outcome | None:
        """Across many wavelengths: the φ that does not oscillate, by Newton's iteration on `count` terms.

        None unless the wave is that solution, to within the `error` of `start`: a reflected wave must be followed.
        """
        S, drift = padded(self.S, count), padded(self.drift, count)
        phi = [start] + [mp.mpc(0)] * count
        for _ in range(count):
            slopes, loads, change = [], [], mp.mpf(0)
            for j in range(count):
                slopes.append(drift[j] + _convolved(self.A, phi[: j + 1]))
                loads.append(slopes[j] + drift[j] + (2 * self.eta if j == 0 else 0))
                residual = S[j] - _convolved(loads, phi[: j + 1]) - (j + 1) * phi[j + 1] / self.rate
                correction = residual / (2 * (slopes[0] + self.eta))
                phi[j] += correction
                slopes[j] += self.A[0] * correction
                loads[j] += self.A[0] * correction
                change += abs(correction)
            jump = abs(phi[0] - start)
            if jump > 100 * (change + small + error):
                return None
            if change < small:
                if abs(phi[count - 1]) + abs(phi[count - 2]) > 10 * small:
                    return None
                log_growth = self.rate * mp.fsum(slope / (j + 1) for j, slope in enumerate(slopes))
                return Outcome(mp.fsum(phi), log_growth, jump)
        return None


def padded(series: Series, count: int) -> Series:
    return series + [0] * (count - len(series))


def _convolved(series: Series, known: Sequence[Any]) -> Any:
    """The last known coefficient of the product."""
    return mp.fdot(zip(series, reversed(known), strict=False))


def taylor_from_circle(samples: Sequence[Any], circle: Sequence[Any]) -> Series:
    """Taylor coefficients from the values at the roots of unity `circle`, whose number is a power of 2, by the FFT."""

    def transform(values: Sequence[Any], stride: int) -> Series:
        if len(values) == 1:
            return list(values)
        even, odd = transform(values[::2], 2 * stride), transform(values[1::2], 2 * stride)
        odd = [value * circle[-k * stride] if k else value for k, value in enumerate(odd)]
        return [a + b for a, b in zip(even, odd, strict=True)] + [a - b for a, b in zip(even, odd, strict=True)]

    return [value / len(samples) for value in transform(samples, 1)]
