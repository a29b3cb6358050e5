"""Lommel's integrals, ∫ yᵏU² dx, in closed form (Watson, Theory of Bessel Functions, §5.1).

For s polarization the admittance of a solved profile obeys Φ′ = iκ(Q − Φ²), with Q = η² + deps·shape. Where Q and the
source R are polynomials in y = exp(−rate·x), the equation of a correction,

    δ′ + 2iκΦδ = R,

may have a solution that is a polynomial in Φ and y. Powers of Φ above the second are matched from the top down. For
the rest, δ = a + bΦ + cΦ² leaves c‴/(2(iκ)²) − 2Qc′ − Q′c equal to a known polynomial, whose powers of y are matched
in turn. That always succeeds for Bessel's equation, where Q is linear in y.
"""

import sympy as sp

from symoptics._limits.algebra.laurent import Polynomial
from symoptics._limits.riccati import K
from symoptics._model.symbols import eta

Y, PHI = sp.Dummy("y"), sp.Dummy("Phi")
_K = Polynomial.atom(K)


class Lommel:
    def __init__(self, change: Polynomial, rate: sp.Expr) -> None:
        """`change` is deps·shape, in `Y`."""
        self._Q, self._rate = Polynomial.of(eta**2) + change, Polynomial.of(rate)
        self._slopes = {Y: self._rate * Polynomial.of(-Y), PHI: _K * (self._Q - Polynomial.atom(PHI, 2))}

    def correction(self, source: Polynomial) -> Polynomial | None:
        """δ, or None if it is no polynomial."""
        high, source = self._from_the_top(source, 2)
        left = source.by_power(PHI)
        if 3 in left and not left[3].vanishes():
            return None
        r0, r1, r2 = (left.get(power, Polynomial()) for power in range(3))
        half = _K**-1 * Polynomial.of(sp.S.Half)
        c = self._third_order(r0 - self._Q * r2 - self._slope(r1 - self._slope(r2) * _K**-1) * half)
        if c is None:
            return None
        b = (r2 - self._slope(c)) * _K**-1
        a = (r1 - self._slope(b)) * half - self._Q * c
        return high + a + b * Polynomial.atom(PHI) + c * Polynomial.atom(PHI, 2)

    def integral(self, integrand: Polynomial) -> Polynomial | None:
        """From x to infinity, where y = 0 and Φ = η; None if that is no polynomial."""
        found, integrand = self._from_the_top(integrand, 0)
        left = integrand.by_power(PHI)
        powers = left.get(0, Polynomial()).by_power(Y)
        if not (left.get(1, Polynomial()).vanishes() and powers.pop(0, Polynomial()).vanishes()):
            return None
        found += Polynomial.sum(part * Polynomial.of(-(Y**k) / k) * self._rate**-1 for k, part in powers.items())
        return found.by_power(Y).get(0, Polynomial()).replaced({PHI: Polynomial.atom(eta)}) - found

    def _slope(self, function: Polynomial) -> Polynomial:
        return function.derivative(lambda atom: self._slopes.get(atom, Polynomial()))

    def _from_the_top(self, source: Polynomial, weight: int) -> tuple[Polynomial, Polynomial]:
        """The powers above Φ**weight in the solution of f′ + weight·iκΦf = source, and the source that is left."""
        found = Polynomial()
        for power in range(max(source.by_power(PHI), default=0) - 1, weight, -1):
            top = source.by_power(PHI).get(power + 1, Polynomial())
            part = top * Polynomial.of(PHI**power / (K * (weight - power)))
            found, source = found + part, source - self._slope(part) - part * Polynomial.of(weight * K * PHI)
        return found, source

    def _third_order(self, source: Polynomial) -> Polynomial | None:
        degree, highest = max(self._Q.by_power(Y).items())
        found = Polynomial()
        for power in range(max(source.by_power(Y), default=0) - degree, -1, -1):
            top = source.by_power(Y).get(power + degree, Polynomial())
            c = top * (highest * self._rate) ** -1 * Polynomial.of(Y**power / (2 * power + degree))
            slope = self._slope(c)
            source -= self._slope(self._slope(slope)) * Polynomial.of(1 / (2 * K**2))
            found, source = found + c, source + self._Q * slope * 2 + self._slope(self._Q) * c
        return found if source.vanishes() else None
